package replica

import (
	"cmp"
	stdmaps "maps"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/call"
	"github.com/cobnut-grid/cobnut/internal/fault"
	"github.com/cobnut-grid/cobnut/internal/fifo"
	"github.com/cobnut-grid/cobnut/internal/maps"
)

// lockLines holds the calls that wait for key locks, in a line for each key.
// They are not replicated: when ownership passes, they go to the next owner.
type lockLines struct {
	lines map[lockKey]*fifo.Queue[lockWaiter]
	// ready lists the lines whose locks have been released. Until a line has had
	// its turn, newcomers join it though the lock is free.
	ready   []lockKey
	serving bool
	// nextTimeout is 0, or no later than any waiter gives up.
	nextTimeout time.Duration
}

type lockKey struct {
	m   *maps.Map
	key string
}

type lockWaiter struct {
	call         *call.Call
	since, until time.Duration // until is 0 for never
	bytes        int
}

func (p *Partition) heldByAnother(c *call.Call) bool {
	locked, own := p.store.LockStatus(&c.Op)
	return locked && !own
}

func (p *Partition) mustQueue(c *call.Call) bool {
	l := &p.owner.locks
	if !p.store.HasLocks() && len(l.lines) == 0 || l.serving || !c.Kind.RespectsLocks() {
		return false
	}
	if locked, own := p.store.LockStatus(&c.Op); locked {
		return !own
	}
	return l.lines[lockKey{c.Map, string(c.Key.Body())}] != nil
}

func (p *Partition) queueForLock(t *call.Thread, c *call.Call) {
	if c.Patience() == 0 {
		c.Finish(t)
		return
	}
	c.Keep(false)
	// The result counts too: all the waiters of a key may get theirs at once.
	w := lockWaiter{call: c, since: p.cfg.Host.Now(), bytes: c.TrimmedBytes() + c.ResultBytesBound(false)}
	if !p.cfg.LockWaits.take(w.bytes) {
		c.Fail(t, fault.Overload.Errorf("too many calls wait for locks (cobnut.lock.waiters.max.bytes); this one, on map %q, did not run", c.Map.Name()))
		return
	}
	c.Uncharge()
	if from, forwarded := c.Origin.(*Link); forwarded {
		from.send(t, header{kind: kindParked, seq: uint64(c.ID)}.start(t, p.id, nil), nil)
	}
	l := &p.owner.locks
	if c.Patience() != maps.Forever {
		w.until = w.since + c.Patience().Duration()
		l.noteTimeout(w.until)
		p.cfg.Host.WakeAt(p.id, w.until)
	}
	key := lockKey{c.Map, string(c.Key.Body())}
	if l.lines[key] == nil {
		if l.lines == nil {
			l.lines = map[lockKey]*fifo.Queue[lockWaiter]{}
		}
		l.lines[key] = new(fifo.Queue[lockWaiter])
	}
	l.lines[key].Push(w)
	p.alone = false
}

func (l *lockLines) noteTimeout(at time.Duration) {
	if at != 0 && (l.nextTimeout == 0 || at < l.nextTimeout) {
		l.nextTimeout = at
	}
}

func (p *Partition) noteUnlocked(m *maps.Map, keys []string) {
	l := &p.owner.locks
	for _, key := range keys {
		if l.lines[lockKey{m, key}] != nil {
			l.ready = append(l.ready, lockKey{m, key})
			p.wakeSoon()
		}
	}
}

// takeFromLine removes the waiters that take has dealt with.
func (p *Partition) takeFromLine(key lockKey, take func(*lockWaiter) bool) {
	l := &p.owner.locks
	line := l.lines[key]
	if line == nil {
		return
	}
	line.Filter(func(w *lockWaiter) bool {
		taken := take(w)
		if taken {
			p.cfg.LockWaits.give(w.bytes)
		}
		return !taken
	})
	if line.Len() == 0 {
		delete(l.lines, key)
	}
}

// takeFromLines goes through the lines in an order that a simulation can repeat.
func (p *Partition) takeFromLines(take func(*lockWaiter) bool) {
	for _, key := range slices.SortedFunc(stdmaps.Keys(p.owner.locks.lines), func(a, b lockKey) int {
		return cmp.Or(cmp.Compare(a.m.Name(), b.m.Name()), cmp.Compare(a.key, b.key))
	}) {
		p.takeFromLine(key, take)
	}
}

func (p *Partition) tendLockLines(t *call.Thread, now time.Duration) {
	l := &p.owner.locks
	l.ready = slices.DeleteFunc(l.ready, func(key lockKey) bool { return p.serveLine(t, key) })
	if len(l.ready) > 0 {
		p.cfg.Host.WakeAt(p.id, now+pollInterval)
	}
	if l.nextTimeout != 0 && now >= l.nextTimeout {
		l.nextTimeout = 0
		p.takeFromLines(func(w *lockWaiter) bool {
			if w.until == 0 || now < w.until {
				l.noteTimeout(w.until)
				return false
			}
			w.call.Resume(t)
			return true
		})
	}
	if l.nextTimeout != 0 {
		p.cfg.Host.WakeAt(p.id, l.nextTimeout)
	}
}

// serveLine runs, in order, each waiter that the lock allows: those up to the first
// that takes it, and then any more of that owner's. It returns false if one had
// to wait for something else.
func (p *Partition) serveLine(t *call.Thread, key lockKey) (done bool) {
	l := &p.owner.locks
	l.serving, done = true, true
	defer func() { l.serving = false }()
	p.takeFromLine(key, func(w *lockWaiter) bool {
		if !done || p.heldByAnother(w.call) {
			return false
		}
		done = p.try(t, w.call)
		return done
	})
	return done
}

func (p *Partition) failLockWaiters(t *call.Thread, match func(*call.Call) bool, err error) {
	p.takeFromLines(func(w *lockWaiter) bool {
		if !match(w.call) {
			return false
		}
		w.call.Fail(t, err)
		return true
	})
}

func (p *Partition) recallLockWaiters() (waiters []waiter) {
	p.takeFromLines(func(w *lockWaiter) bool {
		spendPatience(w.call, p.cfg.Host.Now()-w.since)
		waiters = append(waiters, waiter{call: w.call})
		return true
	})
	return waiters
}

func spendPatience(c *call.Call, waited time.Duration) {
	if c.Patience() != maps.Forever {
		c.Timeout = max(c.Timeout-maps.Millis(waited.Milliseconds()), 0)
	}
}

// LockCallers calls visit for everyone who holds or awaits a lock, if the member owns the partition.
func (p *Partition) LockCallers(visit func(uuid.UUID)) {
	if p.owner == nil {
		return
	}
	for _, caller := range p.store.LockHolders() {
		visit(caller)
	}
	for _, line := range p.owner.locks.lines {
		for i := range line.Len() {
			visit(line.At(i).call.Caller)
		}
	}
}

// ReleaseLocksOf takes the locks of callers that are gone, and ends their waits.
// What it cannot release just now, it leaves.
func (p *Partition) ReleaseLocksOf(t *call.Thread, gone func(uuid.UUID) bool) {
	if p.owner == nil {
		return
	}
	p.failLockWaiters(t, func(c *call.Call) bool { return gone(c.Caller) }, fault.MemberLeft.New("the caller is no longer connected"))
	releases := map[lockHolder]struct{}{}
	for m, caller := range p.store.LockHolders() {
		if gone(caller) {
			releases[lockHolder{m, caller}] = struct{}{}
		}
	}
	for holder := range releases {
		p.runOwn(t, &maps.Op{Kind: maps.ReleaseLocks, Map: holder.m, Terms: maps.Terms{Caller: holder.caller}})
	}
}

type lockHolder struct {
	m      *maps.Map
	caller uuid.UUID
}
