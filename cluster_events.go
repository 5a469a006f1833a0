package cobnut

import (
	"github.com/cobnut-grid/cobnut/internal/services/clusterevent"
	"github.com/cobnut-grid/cobnut/internal/services/event"
	"github.com/cobnut-grid/cobnut/partition"
)

// MembershipEvent says that a member has joined or left.
type MembershipEvent struct {
	Member MemberInfo
	Joined bool
	// Members is the cluster afterwards, the oldest first.
	Members []MemberInfo
}

// OnMembership calls listener for each change of membership, until cancel.
//
// Like those of OnMigration and OnPartitionLost, the listener runs on an event
// thread, in the order of the events. It may block, which holds up later events.
func (m *Member) OnMembership(listener func(MembershipEvent)) (cancel func()) {
	return event.Listen(m.inner.Events, &m.inner.ClusterEvents.Memberships, func(e clusterevent.Membership) {
		listener(MembershipEvent{infoOf(&e.Member), e.Joined, infosOf(e.View.Roster)})
	})
}

// MigrationPhase is the kind of a [MigrationEvent].
type MigrationPhase uint8

// A run of moves starts, moves some replicas and finishes.
const (
	MigrationStarted  = MigrationPhase(clusterevent.Started)
	ReplicaMoved      = MigrationPhase(clusterevent.Moved)
	MigrationFinished = MigrationPhase(clusterevent.Finished)
)

// MigrationEvent reports on a run of moves.
type MigrationEvent struct {
	Phase MigrationPhase
	// Done and Pending count the partitions of the run.
	Done, Pending int
	// With ReplicaMoved, a rank of a partition, 0 for its owner, has changed hands.
	// From is nobody for a new copy, and To for one that is no longer kept.
	Partition, Rank int
	From, To        MemberInfo
}

// OnMigration calls listener as partitions move anywhere in the cluster, until cancel.
func (m *Member) OnMigration(listener func(MigrationEvent)) (cancel func()) {
	return event.Listen(m.inner.Events, &m.inner.ClusterEvents.Migrations, func(e clusterevent.Migration) {
		run := e.View.Rebalance
		listener(MigrationEvent{MigrationPhase(e.Phase), run.Done, run.Pending, int(e.Partition), e.Rank, infoOf(e.From), infoOf(e.To)})
	})
}

// PartitionLostEvent says that a partition's owner has failed.
type PartitionLostEvent struct {
	Partition int
	// LostBackups counts the backups that failed with it. Maps with no more backups
	// than that have lost their entries in the partition.
	LostBackups int
	// AllLost means that no copy was left, so every map has.
	AllLost bool
}

// OnPartitionLost calls listener for each partition whose owner fails, until cancel.
func (m *Member) OnPartitionLost(listener func(PartitionLostEvent)) (cancel func()) {
	return event.Listen(m.inner.Events, &m.inner.ClusterEvents.Losses, func(e clusterevent.Loss) {
		listener(PartitionLostEvent{int(e.Partition), e.Ranks - 1, e.Ranks == partition.MaxReplicas})
	})
}
