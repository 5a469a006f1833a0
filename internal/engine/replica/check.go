package replica

import "github.com/cobnut-grid/cobnut/internal/base/invariants"

// thingsPerCheck is about how much a wake-up spends on checks, on average. So a partition with
// many waiters is checked less often, and its wake-ups do not cost in proportion to them.
const thingsPerCheck = 64

// check asserts what must hold at the end of a wake-up. It is for [invariants.On].
func (p *Partition) check() {
	if p.checksToSkip > 0 {
		p.checksToSkip--
		return
	}
	visited := p.forward.check()
	for _, q := range p.deferred.queues {
		invariants.Assert(q.calls.Len() > 0, "an object has a queue only while it has deferred calls")
	}
	if p.store != nil {
		visited += p.store.Check()
	}
	if p.owner != nil {
		p.checkOwner()
		visited += p.checkPending() + p.owner.lines.check()
	}
	p.checksToSkip = visited / thingsPerCheck
}

func (f *forwarder) check() (visited int) {
	bounced, inLine := 0, 0
	for id, sent := range f.calls {
		invariants.Assert(id <= f.lastID, "forwarded calls are numbered in order")
		invariants.Assert(!sent.inLine || !sent.bounced && !sent.withdrawn, "a call in line is neither bounced nor withdrawn")
		if sent.bounced {
			bounced++
		}
		if sent.inLine {
			inLine++
		}
	}
	invariants.Assert(bounced == f.bounced && inLine == f.inLine, "the forwarder counts its calls that are bounced or in line")
	return len(f.calls)
}

// writesSince is how far the position is past count, or negative if it is before. It allows
// for wrapping, since an owner goes on from a count that a peer gave it.
func (p *Partition) writesSince(count uint64) int64 { return int64(p.position.count - count) }

func (p *Partition) checkOwner() {
	o := p.owner
	invariants.Assert(p.row.Replicas.Owner() == p.view.Self, "an owner is named by its row")
	invariants.Assert(p.completeRank == 0 && !p.stream.open, "an owner has every object, and follows nobody")
	invariants.Assert(!o.move.frozen || o.move.sealed, "a move is sealed before it freezes the partition")
	invariants.Assert(!o.move.sealed || p.writesSince(o.move.sealedAt) >= 0, "a move is sealed at a position that was reached")
	for _, f := range o.followers {
		invariants.Assert(f.sentRank <= f.rank, "calls wait for a follower only for objects that it is sent")
		invariants.Assert(f.taken <= f.sent && f.linesSent <= f.sent, "a follower takes only what was sent")
		invariants.Assert(p.writesSince(f.requiredCount) >= 0, "a follower must confirm only writes that were made")
		invariants.Assert(f.link != nil || f.pass == nil && !f.confirmed, "a follower without a stream has no sync pass, and has not answered")
	}
}

func (p *Partition) checkPending() (visited int) {
	pending, later := &p.owner.pending, int64(0)
	for i := pending.Len() - 1; i >= 0; i-- {
		since := p.writesSince(pending.At(i).count)
		invariants.Assert(since >= later, "pending calls are in the order of their positions, up to the present one")
		later = since
	}
	return pending.Len()
}

func (ls *lines) check() (visited int) {
	invariants.Assert(!ls.serving, "no waiter is running")
	forLocks, timed := 0, 0
	for key, l := range ls.byKey {
		invariants.Assert(l.lineKey == key && l.places.Front() != nil, "a key has a line only while somebody waits on it")
		for n := l.places.Front(); n != nil; n = n.Next() {
			pl := n.Value
			invariants.Assert(pl.line == l && pl.amongAll == n && l.byOwner[pl.owner] != nil, "a place knows its line, and is listed by its owner")
			invariants.Assert((pl.call == nil) != (pl.amongAlike == nil), "a place has either a call or a reservation")
			invariants.Assert(pl.call != nil || pl.due != 0, "a reservation ends")
			if pl.due != 0 {
				invariants.Assert(ls.timers[pl.timer] == pl, "a place knows its timer")
				invariants.Assert(ls.timers[(pl.timer-1)/2].due <= pl.due, "the timers are a heap")
				timed++
			}
			if pl.forLock {
				forLocks++
			}
			visited++
		}
	}
	invariants.Assert(timed == len(ls.timers), "every timer is a place's")
	invariants.Assert(forLocks == ls.lockWaiters, "the lines count the waiters for locks")
	return visited
}
