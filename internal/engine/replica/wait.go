package replica

import (
	stdmaps "maps"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// mustJoinLine reports whether c must wait for its key's lock. It does so even for a free
// lock, if the key has a line. Otherwise:
//  1. X unlocks k, and its line is due to be served at the next wake-up.
//  2. A new call takes the lock first.
//  3. Under steady load, the line never moves.
func (p *Partition) mustJoinLine(c *call.Call) bool {
	ls := &p.owner.lines
	if !p.store.HasLocks() && ls.lockWaiters == 0 || ls.serving || !c.Is(store.RespectsLocks) {
		return false
	}
	if holder, locked := p.store.LockHolder(c.Object, c.Key.Body()); locked {
		return holder != c.LockOwner()
	}
	return ls.byKey[lineKey{c.Object, string(c.Key.Body())}] != nil
}

// wait puts c at the end of a key's line, or in the place that is reserved for it.
func (p *Partition) wait(t *call.Thread, c *call.Call, on string) {
	ls, key := &p.owner.lines, lineKey{c.Object, on}
	pl := ls.reservedFor(key, c)
	if pl == nil && c.MaxWait() == 0 {
		p.store.NoteGivenUp(&c.Op)
		p.awaitBackups(t, c, false)
		return
	}
	c.Keep(false)
	bytes := c.TrimmedBytes()
	if !c.Is(store.Consumes) { // all the waiters of a key may get the same value at once
		bytes += c.ResultBytesBound(false)
	}
	if !p.cfg.Waits.take(bytes, ls.spareBytes(key, c)) {
		c.Fail(t, fault.Overload.Errorf("too many calls wait for locks or queues (cobnut.lock.waiters.max.bytes); this one, on %v, did not run", c.Object))
		return
	}
	c.Uncharge()
	c.StartBy = 0
	if from, forwarded := c.Origin.(*Link); forwarded {
		from.send(t, header{kind: kindInLine, seq: uint64(c.ID)}.start(t, p.id, nil), nil)
	}
	now := p.cfg.Host.Now()
	if pl == nil {
		pl = ls.join(key, c.LockOwner(), timeoutAfter(now, c.MaxWait()))
	} else {
		ls.vacate(pl)
		p.markReady(pl.line)
	}
	pl.bytes += bytes
	pl.line.bytes += bytes
	ls.occupy(pl, c, now, p.onCancel(c, func(t *call.Thread) {
		if pl.call != nil {
			p.failWaiter(t, pl, errWithdrawn)
		}
	}))
	if pl.due != 0 {
		p.cfg.Host.WakeAt(p.id, pl.due)
	}
	p.alone, p.mayHaveLines = p.alone && !pl.forLock, true
}

// spareBytes is how much of the allowance c must leave. A line that is not for a lock takes
// at most three quarters of what it finds, so one full queue does not stop all waiting.
func (ls *lines) spareBytes(key lineKey, c *call.Call) int {
	if l := ls.byKey[key]; l != nil && !c.Is(store.RespectsLocks) {
		return l.bytes / 3
	}
	return 0
}

func timeoutAfter(now time.Duration, wait store.Millis) time.Duration {
	if wait == store.Forever {
		return 0
	}
	return now + wait.Duration()
}

func (p *Partition) leaveLine(pl *place) {
	p.cfg.Waits.give(pl.bytes)
	pl.line.bytes -= pl.bytes
	if pl.call == nil { // those behind a reservation may have waited only for it
		p.markReady(pl.line)
	}
	p.owner.lines.leave(pl)
}

func (p *Partition) failWaiter(t *call.Thread, pl *place, err error) {
	c := pl.call
	p.leaveLine(pl)
	if c != nil {
		c.Fail(t, err)
	}
}

func (p *Partition) markReady(l *line) {
	if !l.isReady {
		l.isReady, p.alone = true, false
		p.owner.lines.ready.Push(l)
		p.wakeSoon()
	}
}

func (p *Partition) tendLines(t *call.Thread, now time.Duration) {
	ls := &p.owner.lines
	if p.owner.move.frozen {
		return // the next owner has reserved every place, and expects every call
	}
	p.dropWaitersOfClosedLinks(t)
	for range ls.ready.Len() {
		l := *ls.ready.At(0)
		l.isReady = !p.serve(t, l)
		ls.ready.Pop()
		if l.isReady {
			ls.ready.Push(l)
			p.cfg.Host.WakeAt(p.id, now+pollInterval)
		}
	}
	for len(ls.timers) > 0 && ls.timers[0].due <= now {
		p.timeOut(t, ls.timers[0])
	}
	if len(ls.timers) > 0 {
		p.cfg.Host.WakeAt(p.id, ls.timers[0].due)
	}
}

// timeOut ends a reservation, or a call's wait. A call that stood behind a reservation has
// a last try, or it would report an empty queue beside an item that nobody may come for.
func (p *Partition) timeOut(t *call.Thread, pl *place) {
	c := pl.call
	if c != nil && !pl.forLock && len(pl.line.reserved) > 0 && p.tryWaiter(t, pl) {
		return
	}
	p.leaveLine(pl)
	if c != nil {
		p.store.NoteGivenUp(&c.Op)
		c.Resume(t)
	}
}

// serveWoken gives an object's woken lines their turn ahead of its next call. Otherwise:
//  1. Consumers wait, and an offer wakes their line for the partition's next wake-up.
//  2. Later offers find the queue full, and a later poll takes the consumers' item.
//
// Lines for locks keep their order by mustJoinLine. They may hold processors, which
// must not run on a caller's thread.
func (p *Partition) serveWoken(t *call.Thread, object *store.Object) {
	ls := &p.owner.lines
	for i := 0; i < ls.ready.Len() && !ls.serving; i++ {
		l := *ls.ready.At(i)
		if first := frontOf(&l.places); l.object == object && first != nil && first.call != nil && !first.forLock && first.call.Short() {
			p.serve(t, l)
		}
	}
}

func (p *Partition) dropWaitersOfClosedLinks(t *call.Thread) {
	var dead []*place
	for link, places := range p.owner.lines.forwarded {
		if link.Closed() {
			dead = slices.AppendSeq(dead, stdmaps.Values(places))
		}
	}
	slices.SortFunc(dead, func(a, b *place) int { return int(a.since - b.since) })
	for _, pl := range dead {
		p.failWaiter(t, pl, errBounce)
	}
}

// serve runs waiters in order, until one asks to wait again. Once one has taken the key's
// lock, it runs only that owner's. It returns false if one had to wait for something else.
func (p *Partition) serve(t *call.Thread, l *line) (done bool) {
	for {
		next := frontOf(&l.places)
		if holder, locked := p.store.LockHolder(l.object, []byte(l.key)); locked {
			next = frontOf(l.byOwner[holder])
		}
		if next == nil || next.call == nil {
			return true
		}
		if !p.tryWaiter(t, next) {
			return p.owner.lines.firstWaitsAgain
		}
	}
}

// tryWaiter takes the call out of its line even if a processor ends the thread.
func (p *Partition) tryWaiter(t *call.Thread, pl *place) (taken bool) {
	ls := &p.owner.lines
	ls.serving, ls.firstWaitsAgain, taken = true, false, true
	defer func() {
		ls.serving = false
		if taken {
			p.leaveLine(pl)
		}
	}()
	return p.resumeCall(t, pl.call)
}

func (p *Partition) failWaiters(t *call.Thread, match func(*place) bool, err error) {
	for _, pl := range p.owner.lines.all() {
		if match(pl) {
			p.failWaiter(t, pl, err)
		}
	}
}

// takeBackWaiters empties the lines, for calls that will go to another owner.
func (p *Partition) takeBackWaiters() (waiters []timedCall) {
	for _, pl := range p.owner.lines.all() {
		if pl.call != nil {
			pl.call.SpendWait(p.cfg.Host.Now() - pl.since)
			waiters = append(waiters, timedCall{call: pl.call})
		}
		p.leaveLine(pl)
	}
	return waiters
}

// LockCallers calls visit for everyone who holds or awaits a lock, if the member owns the partition.
func (p *Partition) LockCallers(visit func(uuid.UUID)) {
	if p.owner == nil {
		return
	}
	for _, caller := range p.store.LockHolders() {
		visit(caller)
	}
	for _, l := range p.owner.lines.byKey {
		if frontOf(&l.places).forLock {
			for owner := range l.byOwner {
				visit(owner.Caller)
			}
		}
	}
}

// ReleaseLocksOf takes the locks of callers that are gone, and ends their waits.
// What it cannot release just now, it leaves.
func (p *Partition) ReleaseLocksOf(t *call.Thread, gone func(uuid.UUID) bool) {
	if p.owner == nil {
		return
	}
	p.failWaiters(t, func(pl *place) bool { return gone(pl.owner.Caller) }, errWithdrawn)
	releases := map[lockHolder]struct{}{}
	for object, caller := range p.store.LockHolders() {
		if gone(caller) {
			releases[lockHolder{object, caller}] = struct{}{}
		}
	}
	for holder := range releases {
		p.runOwn(t, &store.Op{Kind: store.ReleaseLocks, Object: holder.object, Terms: store.Terms{Caller: holder.caller}})
	}
}

type lockHolder struct {
	object *store.Object
	caller uuid.UUID
}
