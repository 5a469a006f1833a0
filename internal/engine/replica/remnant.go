package replica

import (
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// Remnant is what a member had of a partition when its side lost a merge.
type Remnant struct {
	*store.Remnant
	row  *partition.Row
	rank int
}

// Abandon makes the partition as new, for a member that will join afresh, and
// returns what it had, or nil. The host's view must be nil and its links closed.
// Reads wait for the next view, and writes that have not run fail. Otherwise:
//  1. A is cut off, with a client's write of k = 1 deferred.
//  2. The client gives A up, and writes k = 2 through the other side.
//  3. A joins that side, and runs k = 1.
func (p *Partition) Abandon(t *call.Thread) *Remnant {
	p.leaveCluster(t)
	var remnant *Remnant
	if p.view != nil {
		remnant = &Remnant{p.store.Detach(), p.row, p.row.Replicas.Rank(p.view.Self)}
		if p.row.Target.Owner() == p.view.Self && p.completeRank == 0 {
			remnant.rank = 0 // the owner may have seen the move end, and count on this copy
		}
		remnant.Keep(func(_ *store.Object, copies int) bool { return remnant.rank <= copies })
	}
	*p = Partition{
		id: p.id, cfg: p.cfg, incarnation: p.incarnation + 1, completeRank: noRank,
		deferred: p.deferred, withdrawals: p.withdrawals, activity: p.activity, ran: p.ran, refusing: p.refusing,
	}
	p.deferred.remove(func(c *call.Call) bool {
		writes := c.Writes()
		if writes {
			c.Fail(t, errRejoined)
		}
		return writes
	})
	return remnant
}

// wantedBy tells which objects the winner has a use for, given its row and a
// version that both sides had, which is 0 if they were different clusters.
//
// What the winner has lost since then is worth having from any copy. Otherwise
// the loser knows more only if it went on under a row of its own, and never of a
// object that it could not write. Merging more would bring deleted entries back:
//  1. B has a copy of k, and is cut off. It writes nothing.
//  2. The winner deletes k.
//  3. B offers k, and the winner, which has no entry to prefer, takes it.
func (r *Remnant) wantedBy(winner *partition.Row, shared partition.Version) func(object *store.Object, copies int) bool {
	lost := winner.RanksLostSince(shared)
	return func(object *store.Object, copies int) bool {
		if shared == 0 {
			return r.rank == 0
		}
		return copies < lost || r.rank == 0 && r.row.Version > shared && object.WriteQuorum == 0
	}
}
