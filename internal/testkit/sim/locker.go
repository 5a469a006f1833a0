package sim

import (
	"errors"
	"math"
	"time"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

// contest is the history of one key's lock.
type contest struct {
	key     key
	tenures []*tenure
	// waits are the calls that respect the lock, and were answered.
	waits []attempts
	// unresolved means that somebody gave up on a call, and may hold the lock.
	unresolved bool
}

// tenure is a time in which a locker is sure to hold the lock.
type tenure struct {
	grant    *operation
	from, to time.Duration
}

// locker takes a lock and writes under it, or writes without it.
type locker struct {
	*actor
	contest *contest
}

func (l *locker) round(done func()) {
	timeout := millis(pick(l.rand, 0, 300*ms, 3*second, 8*second, 8*second))
	if l.chance(0.3) {
		l.call(operation{kind: maps.TryPut, terms: store.Terms{Timeout: timeout}}, false, func(write attempts) {
			l.noteWait(write)
			done()
		})
		return
	}
	lease := pick(l.rand, store.Forever, store.Forever, store.Forever, 1500)
	l.call(operation{kind: maps.TryLock, terms: store.Terms{Timeout: timeout, TTL: lease}}, true, func(lock attempts) {
		l.noteWait(lock)
		l.contest.unresolved = l.contest.unresolved || lock.last.err != nil
		if lock.last.ok {
			l.hold(lock, done)
		} else {
			done()
		}
	})
	if c := l.connection; l.story != graceful && c != nil && l.chance(0.1) {
		l.after(l.between(0, 3*second), nil, func() {
			if !c.closed && !c.member.paused {
				c.close(dropped)
			}
		})
	}
}

func (l *locker) noteWait(a attempts) {
	if a.last.err == nil {
		l.contest.waits = append(l.contest.waits, a)
	}
}

func (l *locker) hold(lock attempts, done func()) {
	t := &tenure{grant: lock.last, from: lock.last.ended, to: math.MaxInt64}
	lease := lock.last.terms.TTL
	if lease != store.Forever {
		t.to = lock.first.began + lease.Duration() - ms
	}
	l.contest.tenures = append(l.contest.tenures, t)
	unlock := func() {
		t.to = min(t.to, l.now)
		l.call(operation{kind: maps.Unlock}, true, func(unlock attempts) {
			switch err := unlock.last.err; {
			case !errors.Is(err, fault.NotLockOwner):
				l.contest.unresolved = l.contest.unresolved || err != nil
			case lease == store.Forever && !unlock.doubted:
				l.complainf(l.key, "the holder lost its lock:\n%v\n%v", lock.last, unlock.last)
			}
			done()
		})
	}
	l.call(operation{kind: maps.TryPut}, false, func(write attempts) {
		if write.last.err == nil && !write.last.ok && write.last.ended < t.to {
			l.complainf(l.key, "the holder could not write:\n%v\n%v", lock.last, write.last)
		}
		l.after(l.between(0, pick(l.rand, 10*ms, 500*ms, 2*second, 10*second)), nil, unlock)
	})
}

// checkContest requires one holder at a time, who keeps others' writes out, and no holder in the end.
func (w *world) checkContest(c *contest) {
	for _, t := range c.tenures {
		for _, other := range c.tenures {
			if t != other && t.from <= other.from && other.from < min(t.to, other.to) {
				w.complainf(c.key, "two held the lock:\n%v\n%v", t.grant, other.grant)
			}
		}
		for _, wait := range c.waits {
			if write := wait.last; write.kind == maps.TryPut && write.ok && t.from < write.began && write.ended < t.to {
				w.complainf(c.key, "a write passed the lock:\n%v\n%v", t.grant, write)
			}
		}
	}
	owner := w.ownerOf(w.members()[0].view.Rows[c.key.partition])
	if owner.isLocked(c.key) && !c.unresolved {
		w.runFor(2 * second) // a lease
		if owner.isLocked(c.key) {
			w.complainf(c.key, "the lock is held, and nobody knows that they hold it")
		}
	}
	if w.story == graceful && !w.ledger.parted {
		w.checkWaits(c)
	}
}

// checkWaits requires that moves and graceful stops cost no waiter its place or its deadline.
func (w *world) checkWaits(c *contest) {
	slack := 2*retryPause + w.hopsTime()
	for _, wait := range c.waits {
		first, last := wait.queued, wait.last
		if first == nil {
			continue
		}
		timeout := last.terms.Timeout.Duration()
		if !last.ok && (last.ended < wait.first.began+timeout-10*ms || last.ended > first.queued+timeout+slack) {
			w.complainf(c.key, "a call with a timeout of %v gave up after %v: %v", timeout, last.ended-first.began, last)
		}
		for _, later := range c.waits {
			bothGranted := last.kind == maps.TryLock && last.ok && later.last.kind == maps.TryLock && later.last.ok
			if bothGranted && first.queuedAt < later.first.calledAt && later.last.returnedAt < last.returnedAt {
				w.complainf(c.key, "a waiter was overtaken:\n%v\n%v", first, later.first)
			}
		}
	}
}

func (m *member) isLocked(k key) bool {
	_, locked := m.slots[k.partition].Store().LockHolder(m.objects[k.policy], k.data().Body())
	return locked
}
