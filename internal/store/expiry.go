package maps

import (
	"bytes"
)

// sweepStep is the grid to which sweeps are put off, so that each finds more to do.
const sweepStep Millis = 250

// expired is false for a locked entry, which stays as its holder left it.
func (x *execution) expired(f *fragment, e entry) bool {
	stored := e.Meta()
	if len(stored) == 0 || stored[0]&(1<<ttl|1<<maxIdle) == 0 {
		return false
	}
	m := parseMeta(stored)
	return m.deadline() <= x.now() && f.lockOf(e.Key()).endedBy(x.now())
}

// size leaves out the entries that have expired and are yet to be swept.
func (x *execution) size() int64 {
	f := x.find(x.m)
	size := f.len()
	if size == 0 || f.extras == nil || f.deadlines.earliest() == Forever {
		return size
	}
	f.deadlines.eachDue(1, x.now(), func(r Range) {
		f.walk(r, func(e entry) bool {
			if x.expired(f, e) {
				size--
			}
			return true
		})
	})
	return size
}

// useStep is the span of time in which backups hear of only the first use, so a
// promoted one is behind by less than that.
func (m *meta) useStep() int64 {
	const longestStep, stepsPerIdleTime = 1000, 8
	return max(min(m[maxIdle]/stepsPerIdleTime, longestStep), 1)
}

func (f *fragment) noteDeadline(at Cursor, deadline Millis) {
	if deadline != Forever {
		f.extend().deadlines.note(at, deadline, f.table.Len())
		f.store.noteDue(f.store.sweepTime(deadline))
	}
}

// sweepTime gives each partition a grid of its own, so that they do not all sweep at once.
func (s *Store) sweepTime(deadline Millis) Millis {
	if deadline == Forever {
		return Forever
	}
	return deadline + (sweepStep+Millis(s.id)%sweepStep-deadline%sweepStep)%sweepStep
}

func (s *Store) noteDue(at Millis) {
	if at < s.due {
		if s.due = at; s.owning {
			s.host.SweepAt(at)
		}
	}
}

func (f *fragment) due() Millis {
	switch {
	case f.requested.Load() != 0:
		return 0
	case f.extras == nil:
		return Forever
	default:
		return min(f.leaseDue, f.store.sweepTime(f.deadlines.earliest()))
	}
}

// SweepDue gives run a Sweep of each map that needs one, and returns when the next is due.
// A sweep does a bounded amount, so that may be at once.
func (s *Store) SweepDue(run func(*Op)) Millis {
	if !s.evictionRequested.Swap(false) && (s.due == Forever || s.due > s.host.TimeOfDay()) {
		return s.due
	}
	now := s.host.TimeOfDay()
	var due []*Map // a sweep may drop its fragment
	for _, f := range s.fragments {
		if f.due() <= now {
			due = append(due, f.owner)
		}
	}
	for _, m := range due {
		run(&Op{Kind: Sweep, Map: m})
	}
	s.due = Forever
	for _, f := range s.fragments {
		s.due = min(s.due, f.due())
	}
	return s.due
}

func (x *execution) sweep() {
	f := x.find(x.m)
	if f == nil {
		return
	}
	if f.requested.Load() != 0 {
		x.evictOnRequest(f)
	}
	if f.extras == nil {
		return
	}
	const bucketsPerSweep = 16
	for range bucketsPerSweep {
		if f.deadlines.earliest() > x.now() {
			break
		}
		x.sweepBucket(f)
	}
	x.endLeases(f)
	x.tidy(x.find(x.m))
}

func (x *execution) sweepBucket(f *fragment) {
	var expired [][]byte
	f.deadlines.revise(f.table.Len(), func(r Range) Millis {
		next := Forever
		f.walk(r, func(e entry) bool {
			if m := e.meta(); m.deadline() > x.now() {
				next = min(next, m.deadline())
			} else if f.lockOf(e.Key()) == nil { // otherwise its release notes it again
				expired = append(expired, bytes.Clone(e.Key()))
			}
			return true
		})
		return next
	})
	x.removeKeys(expired, Expired)
}
