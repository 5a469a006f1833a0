package replica

import (
	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
)

// move is how far an owner has come with the target in one version of its row.
type move struct {
	// sealed means that calls wait for the targets too, since the position sealedAt. That
	// comes before the report. Otherwise:
	//  1. A reports that the target C has caught up.
	//  2. A acknowledges a write that only the old backup B has.
	//  3. The next row replaces B by C, and A fails before the write reaches C.
	sealed   bool
	sealedAt uint64
	// frozen means that the partition is to pass to another owner, and no call runs here. Otherwise:
	//  1. A reports that B has caught up, and the coordinator makes B the owner.
	//  2. B hears of that first, and acknowledges k = 2.
	//  3. A answers a read of k with 1.
	frozen bool
	// reported is cleared at each tick, so that a lost report is repeated.
	reported bool
}

// advanceMove waits for the targets' copies, seals the move, waits for every follower to reach
// that position, and reports. A target that is out of memory fails the move.
func (p *Partition) advanceMove(t *call.Thread) {
	o := p.owner
	for _, f := range o.followers {
		if p.row.Target.Rank(f.member) == noRank {
			continue
		}
		if f.retryAt != 0 {
			p.report(false)
			return
		}
		if !f.confirmed || f.completeRank > f.sentRank {
			return
		}
	}
	if !o.move.sealed {
		o.move = move{sealed: true, sealedAt: p.position.count, frozen: p.row.Target.Owner() != p.view.Self}
		for _, f := range o.followers {
			f.rank, f.requiredCount = f.sentRank, p.position.count
			if f.count < f.requiredCount {
				p.ping(t, f)
			}
		}
	}
	for _, f := range o.followers {
		if !f.confirmed || f.count < o.move.sealedAt {
			return
		}
	}
	if !o.move.frozen || p.handOverLines(t) && o.pending.Len() == 0 {
		p.report(true)
	}
}

// handOverLines reports whether the next owner has all that it can be told of the waiters.
func (p *Partition) handOverLines(t *call.Thread) bool {
	nextOwner := p.row.Target.Owner()
	for _, f := range p.owner.followers {
		if f.member != nextOwner || !p.owner.lines.any() || p.view.Roster.LevelOf(nextOwner) < coordinator.LevelTypes {
			continue
		}
		if f.linesSent == 0 {
			p.sendLines(t, f)
			f.linesSent = f.sent
		}
		return f.taken >= f.linesSent
	}
	return true
}

func (p *Partition) report(ready bool) {
	if move := &p.owner.move; !move.reported {
		move.reported = true
		p.view.Peers.Report(coordinator.Report{Partition: p.id, Version: p.row.Version, Ready: ready})
	}
}
