package store

import (
	"bytes"
)

// sweepStep is the grid to which sweeps are put off, so that each finds more to do.
const sweepStep Millis = 250

// expired is false for a locked entry, which stays as its holder left it.
func (tx *Tx) expired(f *fragment, e Entry) bool {
	stored := storedMeta(e.raw.Meta())
	return stored.hasAny(1<<ttl|1<<maxIdle) && stored.deadline() <= tx.Now() && f.lockOf(e.raw.Key()).endedBy(tx.Now())
}

// Size counts the entries, without those that have expired and are yet to be swept.
func (tx *Tx) Size() int64 {
	if tx.store.lockCount > 0 {
		tx.endLeases()
	}
	f := tx.fragment()
	size := f.len()
	if size == 0 || f.extras == nil || f.deadlines.earliest() == Forever {
		return size
	}
	f.deadlines.eachDue(1, tx.Now(), func(r Range) {
		f.walk(r, func(e Entry) bool {
			if tx.expired(f, e) {
				size--
			}
			return true
		})
	})
	return size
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
		s.due = at
		if s.owning {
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
	case f.owesGap:
		return 0
	default:
		return min(f.leaseDue, f.store.sweepTime(f.deadlines.earliest()))
	}
}

// SweepDue gives run a Sweep of each object that needs one, and returns when the next is due.
// A sweep does a bounded amount, so that may be at once.
func (s *Store) SweepDue(run func(*Op)) Millis {
	if !s.evictionRequested.Swap(false) && (s.due == Forever || s.due > s.host.TimeOfDay()) {
		return s.due
	}
	now := s.host.TimeOfDay()
	var due []*Object // a sweep may drop its fragment
	for _, f := range s.fragments {
		if f.due() <= now {
			due = append(due, f.object)
		}
	}
	for _, o := range due {
		run(&Op{Kind: Sweep, Object: o})
	}
	s.due = Forever
	for _, f := range s.fragments {
		s.due = min(s.due, f.due())
	}
	return s.due
}

func (tx *Tx) sweep() {
	f := tx.fragment()
	if f == nil {
		return
	}
	if f.requested.Load() != 0 {
		tx.evictOnRequest(f)
	}
	if f.extras == nil {
		return
	}
	if f.owesGap {
		tx.skipSequence(f)
	}
	const bucketsPerSweep = 16
	for range bucketsPerSweep {
		if f.deadlines.earliest() > tx.Now() {
			break
		}
		tx.sweepBucket(f)
	}
	tx.endLeases()
	tx.store.tidy(tx.fragment())
}

func (tx *Tx) sweepBucket(f *fragment) {
	var expired [][]byte
	f.deadlines.revise(f.table.Len(), func(r Range) Millis {
		next := Forever
		f.walk(r, func(e Entry) bool {
			if m := e.meta(); m.deadline() > tx.Now() {
				next = min(next, m.deadline())
			} else if f.lockOf(e.raw.Key()) == nil { // otherwise its release notes it again
				expired = append(expired, bytes.Clone(e.raw.Key()))
			}
			return true
		})
		return next
	})
	tx.removeKeys(expired, Expired)
}
