package replica

import (
	"cmp"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// This file decides what becomes of a call: it runs here, is forwarded, is deferred or fails.

// Run takes c, and sees to it that it finishes.
func (p *Partition) Run(t *call.Thread, c *call.Call) {
	if p.alone && c.Epoch == 0 && c.Incarnation == p.incarnation && c.Quorum() == 0 && !p.store.HasLocks() && c.Short() && p.isGranted(c.Object) {
		journal := p.execute(t, &c.Op, &c.Result)
		if c.Result.Outcome == store.Finished {
			c.Finish(t)
		} else if !p.conclude(t, c, journal) {
			c.Keep(false)
			p.deferCall(c)
		}
		return
	}
	p.withdrawCancelled(t)
	switch {
	case p.refusing && c.Epoch == 0 && !c.Admitted:
		c.Fail(t, fault.Shutdown)
	case p.isStale(c):
		c.Fail(t, errBounce)
	case p.deferred.holds(c.Object) || !p.try(t, c):
		c.Keep(p.owner == nil)
		p.deferCall(c)
	}
}

// isStale reports whether c was forwarded to an earlier owner. It goes back at once,
// and not in its turn. Otherwise:
//  1. A partition passes from A to B, and from B to C.
//  2. A's own call waits for the return of those that A sent to B, and B's for those sent to A.
//  3. On each member those stand behind the member's own call, until it times out.
func (p *Partition) isStale(c *call.Call) bool {
	return c.Epoch != 0 && p.view != nil && c.Epoch < p.row.Epoch
}

func (p *Partition) bounceDeferred(t *call.Thread, match func(*call.Call) bool) {
	p.deferred.remove(func(c *call.Call) bool {
		bounces := match(c)
		if bounces {
			c.Fail(t, errBounce)
		}
		return bounces
	})
}

// try returns false if c has to wait.
func (p *Partition) try(t *call.Thread, c *call.Call) bool {
	if c.Incarnation < p.incarnation && c.Writes() {
		c.Fail(t, errRejoined)
		return true
	}
	if p.view == nil || c.Incarnation > p.incarnation || c.Epoch > p.row.Epoch {
		return false
	}
	if from, forwarded := c.Origin.(*Link); forwarded {
		if c.Epoch < p.row.Epoch || from.Closed() || p.row.Replicas.Owner() != p.view.Self {
			c.Fail(t, errBounce)
			return true
		}
		if c.StartBy != 0 && p.cfg.Host.TimeOfDay() > c.StartBy {
			c.Fail(t, p.timeout(c))
			return true
		}
		if from.Congested() || c.Writes() && p.view.Peers.JustWoke() {
			return false
		}
	}
	switch size, quorum := len(p.view.Roster.Members), c.Quorum(); {
	case !p.isGranted(c.Object):
		return p.askFor(t, c)
	case (size < quorum || p.row.Replicas.Owner() == 0) && p.view != p.cfg.Host.View():
		return false // the view that the partition has yet to take up may be better
	case size < quorum:
		c.Fail(t, fault.SplitBrain.Errorf("%v needs %d members for this call (split-brain-protection), and the cluster has %d", c.Object, quorum, size))
	case p.row.Replicas.Owner() == 0:
		c.Fail(t, fault.NoDataMember.New("no member of the cluster holds data: all are lite members"))
	case p.row.Replicas.Owner() != p.view.Self:
		return p.readBackup(t, c) || p.tryForward(t, c)
	default:
		// Calls that went to an earlier owner may come back, and go first.
		return p.owner != nil && len(p.forward.calls) == 0 && p.tryExecute(t, c)
	}
	return true
}

func needOf(o *store.Object) coordinator.Need {
	return coordinator.Need{Level: coordinator.Level(o.Type().Level), Replicas: 1 + o.Copies()}
}

// isGranted reports whether the cluster is ready for o. The types of level 0 have their
// replicas from the members' configurations.
func (p *Partition) isGranted(o *store.Object) bool {
	return o.Type().Level == 0 || p.view.Granted.Covers(needOf(o))
}

// askFor asks the coordinator for what c's object needs, and returns false; or it fails c.
func (p *Partition) askFor(t *call.Thread, c *call.Call) (taken bool) {
	need := needOf(c.Object)
	for _, member := range cmp.Or(p.cfg.Host.View(), p.view).Roster.Members {
		if member.Level < need.Level {
			c.Fail(t, fault.Unsupported.Errorf("%v cannot be used until every member is upgraded: the member at %s is of a version that lacks that structure", c.Object, member.Addr))
			return true
		}
	}
	p.view.Peers.Ask(need)
	return false
}
