package server

import (
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/partition"
)

// A partition has no owner when its last holder has gone, and all other members are lite or leaving.
func TestClientsGetOnlyWholePartitionTables(t *testing.T) {
	member := coordinator.Member{Identity: coordinator.Identity{UUID: uuid.New(), Addr: "127.0.0.1:5701"}, Ordinal: 1}
	roster := &coordinator.Roster{Members: []coordinator.Member{member}}
	viewOf := func(version partition.Version, owners ...partition.Member) *replica.View {
		state := &coordinator.State{Roster: roster, Table: partition.Table{Version: version}}
		for _, owner := range owners {
			state.Rows = append(state.Rows, &partition.Row{Replicas: partition.Replicas{owner}, Epoch: version})
		}
		return &replica.View{State: state}
	}
	before, partial, whole := viewOf(1, 1, 1, 1), viewOf(2, 1, 0, 1), viewOf(3, 1, 1, 1)

	require.Empty(t, partitionOwners(partial))
	require.Empty(t, announce(partial).events(watcher{told: before}))

	want := protocol.PartitionsViewEvent{Version: 3, Partitions: []protocol.PartitionOwner{{UUID: member.UUID, Partitions: []int32{0, 1, 2}}}}
	require.Equal(t, want.Append(nil, 0, noPartition), announce(whole).events(watcher{told: partial}))
}
