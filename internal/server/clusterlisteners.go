package server

import (
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/services/clusterevent"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

// speaksFor reports whether this member is the one to tell a listener of cluster
// news. A client that registers with every member hears it from the oldest alone.
func speaksFor(view *replica.View, localOnly bool) bool {
	return !localOnly || view.Roster.Members[0].Ordinal == view.Self
}

func selfUUID(view *replica.View) uuid.UUID { return view.Roster.Member(view.Self).UUID }

func uuidOf(m *coordinator.Member) uuid.UUID {
	if m == nil {
		return uuid.Nil
	}
	return m.UUID
}

func (s *session) addPartitionLostListener(reply []byte, m protocol.Message, r *protocol.ClientAddPartitionLostListenerRequest) ([]byte, error) {
	id, localOnly := m.CorrelationID(), r.LocalOnly
	return s.register(reply, m, func() func() {
		return s.server.cfg.ClusterEvents.Losses.Subscribe(func(loss clusterevent.Loss) {
			if speaksFor(loss.View, localOnly) {
				event := protocol.PartitionLostEvent{PartitionID: int32(loss.Partition), LostBackupCount: int32(loss.Ranks - 1), Source: selfUUID(loss.View)}
				s.push(event.Append(nil, id, noPartition))
			}
		})
	})
}

func (s *session) addMapPartitionLostListener(reply []byte, m protocol.Message, r *protocol.MapAddPartitionLostListenerRequest) ([]byte, error) {
	target, err := s.server.cfg.Engine.Objects.Open(maps.ID, r.Name)
	if err != nil {
		return nil, err
	}
	id, localOnly := m.CorrelationID(), r.LocalOnly
	return s.register(reply, m, func() func() {
		return s.server.cfg.ClusterEvents.Losses.Subscribe(func(loss clusterevent.Loss) {
			if speaksFor(loss.View, localOnly) && loss.Ranks > target.Copies() {
				event := protocol.MapPartitionLostEvent{PartitionID: int32(loss.Partition), UUID: selfUUID(loss.View)}
				s.push(event.Append(nil, id, noPartition))
			}
		})
	})
}

func (s *session) addMigrationListener(reply []byte, m protocol.Message, r *protocol.ClientAddMigrationListenerRequest) ([]byte, error) {
	id, localOnly := m.CorrelationID(), r.LocalOnly
	return s.register(reply, m, func() func() {
		return s.server.cfg.ClusterEvents.Migrations.Subscribe(func(e clusterevent.Migration) {
			if e.Phase == clusterevent.Started {
				s.server.tellWatchers() // clients look up the members that the moves name
			}
			if speaksFor(e.View, localOnly) {
				s.push(appendMigration(nil, id, e))
			}
		})
	})
}

func appendMigration(dst []byte, correlationID int64, e clusterevent.Migration) []byte {
	const typeStarted, typeFinished = 0, 1
	// Java keeps the order of events that name one partition, and of no others.
	const eventPartition = 0
	run := e.View.Rebalance
	state := protocol.MigrationState{
		StartTime: time.Unix(0, run.Started).UnixMilli(), TotalElapsedTime: e.Elapsed.Milliseconds(),
		PlannedMigrations: int32(run.Done + run.Pending), CompletedMigrations: int32(run.Done),
	}
	switch e.Phase {
	case clusterevent.Started:
		return (&protocol.MigrationEvent{MigrationState: state, Type: typeStarted}).Append(dst, correlationID, eventPartition)
	case clusterevent.Finished:
		return (&protocol.MigrationEvent{MigrationState: state, Type: typeFinished}).Append(dst, correlationID, eventPartition)
	default:
		event := protocol.ReplicaMigrationEvent{
			MigrationState: state, PartitionID: int32(e.Partition), ReplicaIndex: int32(e.Rank),
			SourceUUID: uuidOf(e.From), DestUUID: uuidOf(e.To), Success: true,
		}
		return event.Append(dst, correlationID, eventPartition)
	}
}
