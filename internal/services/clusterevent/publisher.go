// Package clusterevent turns a member's successive views of its cluster into events and
// log lines. Every member works them out for itself, so none has to be sent.
package clusterevent

import (
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/services/event"
	"github.com/cobnut-grid/cobnut/partition"
)

// Membership says that a member has joined or left. View is the one after.
type Membership struct {
	View   *replica.View
	Member coordinator.Member
	Joined bool
}

// Phase is the kind of a Migration.
type Phase uint8

// The phases. A run of moves has one start and one finish.
const (
	Started Phase = iota
	Moved
	Finished
)

// Migration reports on a run of moves, whose progress is in View.Rebalance.
type Migration struct {
	View  *replica.View
	Phase Phase
	// Elapsed is the time since this member heard of the run.
	Elapsed time.Duration
	// With Moved, a rank of a partition has changed hands. Either member may be nil.
	Partition partition.ID
	Rank      int
	From, To  *coordinator.Member
}

// Loss says that a partition's owner has failed, and its first Ranks-1 backups
// with it. The maps with fewer than Ranks backups have lost their entries there.
type Loss struct {
	View      *replica.View
	Partition partition.ID
	Ranks     int
}

// Publisher turns views into events. One thread at a time may call Observe.
type Publisher struct {
	Views       event.Feed[*replica.View]
	Memberships event.Feed[Membership]
	Migrations  event.Feed[Migration]
	Losses      event.Feed[Loss]

	// FewestBackups is that of the least protected map or queue in the configuration.
	FewestBackups int
	// Backups is what each map's name or pattern in the configuration asks for, and QueueBackups each queue's.
	Backups, QueueBackups map[string]int
	Logger                *slog.Logger

	last     atomic.Pointer[replica.View]
	lost     atomic.Int64
	logged   Shortfall // the last that was logged
	runBegan time.Time // of the latest run of moves; the time in a view is by another member's clock
}

// Latest returns the last view that was not nil.
func (pub *Publisher) Latest() *replica.View { return pub.last.Load() }

// LostPartitions counts the times that a partition lost every copy of some map.
func (pub *Publisher) LostPartitions() int64 { return pub.lost.Load() }

// Observe takes the next view, which is nil while the member is in no cluster.
func (pub *Publisher) Observe(view *replica.View) {
	pub.Views.Publish(view)
	if view == nil {
		return
	}
	old := pub.last.Swap(view)
	if old == nil || old.Roster != view.Roster {
		pub.reportRoster(old, view)
	}
	defer pub.reportShortfall(view, old == nil && len(view.Roster.Members) == 1)
	if old == nil || old.Peers != view.Peers {
		pub.runBegan = time.Now()
		return // the tables have no common history
	}
	pub.reportLosses(old, view)
	pub.reportMoves(old, view)
}

func (pub *Publisher) reportRoster(old, view *replica.View) {
	size := len(view.Roster.Members)
	if old == nil {
		if size > 1 {
			pub.Logger.Info("joined a cluster", "members", size, "oldest", view.Roster.Members[0].Addr)
		}
		return
	}
	for _, m := range old.Roster.Members {
		if view.Roster.Find(m.UUID) != nil {
			continue
		}
		if departure := view.Roster.Departure(m.UUID); departure != nil && departure.Failed && m.Ordinal != old.Self {
			pub.Logger.Warn("a member has failed", "address", m.Addr, "uuid", m.UUID.String(), "members", size)
		} else {
			pub.Logger.Info("a member has left", "address", m.Addr, "uuid", m.UUID.String(), "members", size)
		}
		pub.Memberships.Publish(Membership{view, m, false})
	}
	for _, m := range view.Roster.Members {
		if old.Roster.Find(m.UUID) == nil {
			pub.Logger.Info("a member has joined", "address", m.Addr, "uuid", m.UUID.String(), "lite", m.Lite, "members", size)
			pub.Memberships.Publish(Membership{view, m, true})
		}
	}
}

func (pub *Publisher) reportLosses(old, view *replica.View) {
	if view.FailedAt <= old.Version || view.HandedOver(view.Roster.Member(view.Self)) {
		return
	}
	var lost []partition.ID
	worst := 0
	for p, row := range view.Rows {
		if ranks := row.RanksLostSince(old.Version); ranks > 0 {
			pub.Losses.Publish(Loss{view, partition.ID(p), ranks})
			if ranks > pub.FewestBackups {
				lost, worst = append(lost, partition.ID(p)), max(worst, ranks)
			}
		}
	}
	pub.lost.Add(int64(len(lost)))
	if len(lost) > 0 {
		const listed = 20
		pub.Logger.Error("partitions have lost every copy of the maps that have too few backups",
			"backups_at_most", worst-1, "count", len(lost), "first", lost[:min(len(lost), listed)])
	}
}

func (pub *Publisher) reportMoves(old, view *replica.View) {
	run := view.Rebalance
	if run == old.Rebalance {
		return
	}
	if run.Started != old.Rebalance.Started {
		if old.Rebalance.Pending > 0 {
			pub.Migrations.Publish(Migration{View: finished(old), Phase: Finished, Elapsed: time.Since(pub.runBegan)})
		}
		pub.runBegan = time.Now()
		pub.Logger.Info("moving partitions", "count", run.Done+run.Pending)
		pub.Migrations.Publish(Migration{View: view, Phase: Started})
	}
	elapsed := time.Since(pub.runBegan)
	for p, row := range view.Rows {
		before := old.Rows[p]
		if row == before || row.FailedAt > old.Version {
			continue
		}
		for rank, to := range row.Replicas {
			if from := before.Replicas[rank]; from != to {
				pub.Migrations.Publish(Migration{view, Moved, elapsed, partition.ID(p), rank, old.Roster.Member(from), view.Roster.Member(to)})
			}
		}
	}
	if run.Pending == 0 {
		pub.Logger.Info("every partition is in place", "moved", run.Done, "took", elapsed.Round(time.Millisecond))
		pub.Migrations.Publish(Migration{View: view, Phase: Finished, Elapsed: elapsed})
	}
}

// finished stands in for the last view of a run, which this member has missed.
func finished(midway *replica.View) *replica.View {
	view, state := *midway, *midway.State
	view.State, state.Rebalance.Done, state.Rebalance.Pending = &state, state.Rebalance.Done+state.Rebalance.Pending, 0
	return &view
}
