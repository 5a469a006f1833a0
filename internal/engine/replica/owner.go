package replica

import (
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/internal/base/fifo"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// owner is what a partition keeps while the member owns it.
type owner struct {
	followers []*follower
	// pending holds the calls that have run, in order, until followers catch up.
	pending fifo.Queue[pending]
	lines   lines
	// scans holds the calls that have yielded, and that later calls need not wait for.
	scans      fifo.Queue[*call.Call]
	move       move
	syncWindow syncWindow
	unsynced   bool
	nextDigest time.Duration
}

// own takes up a row that names this member as the owner.
func (p *Partition) own(t *call.Thread, old *partition.Row) {
	if p.owner == nil {
		p.takeOver(old)
	} else if len(p.owner.followers) == 0 {
		// Writes are not counted while there is no follower, so they count as one now. Otherwise:
		//  1. B ceases to be a follower at position 5, and has yet to drop its copy.
		//  2. A writes alone, and stays at 5.
		//  3. B becomes a follower again. Their positions match, so it never gets those writes.
		p.advance()
	}
	o := p.owner
	for _, f := range o.followers {
		switch {
		case p.row.FailedAt > old.Version && p.row.Replicas.Rank(f.member) == noRank:
			p.failWritesOwedBy(t, f, "a member that holds a backup has failed")
			o.markFollowerFailed(f)
		case p.row.Replicas == old.Replicas && p.view.Roster.Member(f.member) == nil: // a target
			o.markFollowerFailed(f)
		}
	}
	earlier := o.followers
	o.followers, o.move = nil, move{}
	for _, member := range slices.Concat(p.row.Replicas[:], p.row.Target[:]) {
		is := func(f *follower) bool { return f.member == member }
		if member == 0 || member == p.view.Self || slices.ContainsFunc(o.followers, is) {
			continue
		}
		rank := p.row.Replicas.Rank(member)
		f := &follower{member: member, completeRank: rank}
		if i := slices.IndexFunc(earlier, is); i >= 0 {
			f = earlier[i]
		}
		f.rank, f.sentRank = rank, p.row.Depth(member)
		o.followers = append(o.followers, f)
		if f.sentRank < p.row.RanksLostSince(p.position.version) {
			// A follower that is to hold lost objects must not match this position. Otherwise:
			//  1. X has no backups. Its owner A has copied it to C, the target of a move.
			//  2. A fails, the move is called off, and the backup B takes over without X.
			//  3. C becomes a target again before it has dropped X. Its position matches B's, so it
			//     keeps entries that the owner does not have.
			p.advance()
		}
	}
	for _, f := range o.followers {
		p.open(t, f)
	}
	p.progress(t)
}

func (p *Partition) takeOver(old *partition.Row) {
	// Of an object that was lost, the store has at most part of an unfinished copy.
	lost := p.row.RanksLostSince(old.Version)
	p.dropBelow(lost)
	if p.completeRank > lost {
		// The store is not what its position says, so no follower may match it. Otherwise:
		//  1. B is being sent a copy. Its position follows the stream, though it lacks chunks.
		//  2. The owner fails, and B takes over.
		//  3. C, a complete backup, is at B's position. It is sent no copy, and the two differ.
		p.advance()
	}
	p.completeRank, p.stream.open, p.stream.parts, p.drain = 0, false, nil, drain{wasOwner: true}
	p.store.SetOwning(true)
	share := p.cfg.DigestInterval / time.Duration(len(p.view.Rows))
	p.owner = &owner{syncWindow: syncWindow{state: uint32(p.id)}, nextDigest: p.cfg.Host.Now() + p.cfg.DigestInterval - time.Duration(p.id)*share}
	p.reservePlaces()
}

func (p *Partition) advance() { p.position = position{p.row.Version, p.position.count + 1} }

// resign ends ownership, if the member had it.
func (p *Partition) resign(t *call.Thread) {
	o := p.owner
	if o == nil {
		return
	}
	p.setUnsynced(false)
	again := p.takeBackWaiters()
	for o.scans.Len() > 0 {
		again = append(again, timedCall{call: o.scans.Pop()})
	}
	p.deferred.each(func(c *call.Call) { c.Result.Reset() }) // those that have yielded begin again
	p.store.SetOwning(false)
	p.owner, p.alone = nil, false
	for o.pending.Len() > 0 {
		// Even a write that changed nothing must not run again. Otherwise:
		//  1. A client sends a remove of k, which finds nothing, and then a put of k. Both are pending.
		//  2. The partition passes to a backup that has the put.
		//  3. The remove runs again there, after the put, and takes its value.
		if next := o.pending.Pop(); !next.call.Repeatable() {
			next.call.Fail(t, p.indeterminate(next.call, "its member lost the partition before the backups answered"))
		} else {
			next.call.Begun = next.call.Writes()
			again = append(again, next.timedCall)
		}
	}
	p.putBack(again)
}

func (p *Partition) tryExecute(t *call.Thread, c *call.Call) bool {
	o := p.owner
	if o.move.frozen || !p.covered(c) {
		return false
	}
	p.serveWoken(t, c.Object)
	if p.mustJoinLine(c) {
		p.wait(t, c, string(c.Key.Body()))
		return true
	}
	if c.Writes() {
		for _, f := range o.followers {
			if f.full && c.Is(store.Stores) && f.isSyncFor(c.Object) && f.lacks(c.Object) {
				c.Fail(t, fault.OutOfMemory.Errorf("%v: the member that holds a backup of partition %d is out of memory (cobnut.memory.max.bytes)", c.Object, p.id))
				return true
			}
			if !f.canTakeWrite(c.Object) {
				return false
			}
		}
	}

	return p.executeCall(t, c)
}

func (p *Partition) covered(c *call.Call) bool {
	quorum := c.Quorum()
	return quorum == 0 || p.view.Peers.Covered(quorum, p.row.FailedAt)
}

// progress follows anything that changes what the followers hold.
func (p *Partition) progress(t *call.Thread) {
	p.release(t)
	if p.row.Moving() {
		p.advanceMove(t)
	}
	behind := false
	for _, f := range p.owner.followers {
		behind = behind || f.rank < noRank && (!f.confirmed || f.completeRank > f.rank)
	}
	p.setUnsynced(behind)
}

func (p *Partition) setUnsynced(unsynced bool) {
	switch was := &p.owner.unsynced; {
	case unsynced && !*was:
		*was = true
		p.view.Peers.CountUnsynced(+1)
	case !unsynced && *was:
		*was = false
		p.view.Peers.CountUnsynced(-1)
	}
}

// ownerIsBusy reports whether anything is in flight that might be lost.
func (p *Partition) ownerIsBusy() bool {
	o := p.owner
	return o.pending.Len() > 0 || o.unsynced || p.row.Moving() ||
		slices.ContainsFunc(o.followers, func(f *follower) bool { return f.taken < f.sent })
}
