package replica

import (
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// runOwn runs one of the owner's own operations, unless a call would have to wait.
func (p *Partition) runOwn(t *call.Thread, op *store.Op) (ran bool) {
	for _, f := range p.owner.followers {
		if !f.canTakeWrite(op.Object) {
			return false
		}
	}
	return p.forceOwn(t, op)
}

// forceOwn is runOwn whatever state the followers are in.
func (p *Partition) forceOwn(t *call.Thread, op *store.Op) (ran bool) {
	if quorum := op.Quorum(); p.owner.move.frozen || quorum > 0 && !p.view.Peers.Covered(quorum, p.row.FailedAt) {
		return false
	}
	var result store.Result
	p.execute(t, op, &result)
	if result.Err != nil {
		p.cfg.Logger.Error("housekeeping failed", "object", op.Object.String(), "partition", p.id, "error", result.Err)
	}
	return result.Err == nil
}

// sweep expires entries and leases, and evicts for other partitions.
func (p *Partition) sweep(t *call.Thread, now time.Duration) {
	postponed := false
	switch due := p.store.SweepDue(func(op *store.Op) { postponed = !p.runOwn(t, op) || postponed }); {
	case postponed:
		p.cfg.Host.WakeAt(p.id, now+tickInterval)
	case due != store.Forever:
		(&storeHost{p.id, p.cfg.Host}).SweepAt(due)
	}
}

// evictFor makes room for a backup that has run out of memory, more at each retry, and
// reports whether calls should wait for that. makingRoom means that the backup's member is
// evicting too. The owner does not leave it all to that member. Otherwise:
//  1. B cannot fit a write, so this partition's writes wait for B.
//  2. B's coldest entries are in this partition, so it sends the owner a MakeRoom.
//  3. That is a write too, and waits for B.
func (p *Partition) evictFor(t *call.Thread, f *follower, makingRoom bool) (wait bool) {
	canHelp := func(object *store.Object) bool {
		return f.isSyncFor(object) && object.Eviction.Policy != config.EvictNone
	}
	// The backup's member knows better which entries are the coldest, so it gets the first try.
	if !makingRoom || f.evictionRetries > 0 {
		for range 1 + f.evictionRetries {
			if object := p.store.ColdestToSpare(canHelp); object != nil {
				p.forceOwn(t, &store.Op{Kind: store.MakeRoom, Object: object})
			}
		}
	}
	wait = makingRoom || slices.ContainsFunc(p.store.Objects(), canHelp)
	// The owner may have evicted an object's last entry since the write that f could not take.
	for i := range p.owner.pending.Len() {
		wait = wait || canHelp(p.owner.pending.At(i).call.Object)
	}
	return wait
}

// askOwnerToEvict is the part that a backup has in eviction.
func (p *Partition) askOwnerToEvict(t *call.Thread) {
	p.store.AskOwner(func(op store.Op, done func(*store.Result)) {
		c := t.NewCall()
		c.Op, c.Partition, c.Origin, c.Incarnation = op, p.id, evictionAsker(done), p.incarnation
		p.Run(t, c)
	})
}

// evictionAsker is the origin of a MakeRoom.
type evictionAsker func(*store.Result)

func (evictionAsker) Hold(*call.Call) {}

func (done evictionAsker) Complete(t *call.Thread, c *call.Call) {
	done(&c.Result)
	t.Recycle(c)
}

// storeHost implements [store.Host]. It never changes, since other partitions' threads use it.
type storeHost struct {
	id partition.ID
	Host
}

func (h *storeHost) SweepSoon() { h.WakeAt(h.id, 0) }

func (h *storeHost) SweepAt(at store.Millis) {
	if at == 0 { // another partition waits for memory
		h.SweepSoon()
	} else {
		h.WakeAt(h.id, h.Now()+max(at-h.TimeOfDay(), 0).Duration())
	}
}
