package server

import (
	"bytes"
	"slices"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
)

func TestTheMemberListComesAsEarlyAsOneSegmentAllows(t *testing.T) {
	self := coordinator.Member{Ordinal: 1, Identity: coordinator.Identity{UUID: uuid.UUID{1}, Addr: "127.0.0.1:1"}}
	other := coordinator.Member{Ordinal: 2, Identity: coordinator.Identity{UUID: uuid.UUID{2}, Addr: "127.0.0.1:2"}}
	small, medium, large := bytes.Repeat([]byte("s"), 100), bytes.Repeat([]byte("m"), 1000), bytes.Repeat([]byte("l"), 1100)
	lastWrite := func(members []coordinator.Member, replies ...[]byte) []byte {
		view := &replica.View{Self: self.Ordinal, State: &coordinator.State{Roster: &coordinator.Roster{ListVersion: 4, Members: members}}}
		w := withheld{watcher: watcher{correlationID: 9, told: view}}
		for _, reply := range replies {
			w.add(reply)
		}
		return w.lastWrite()
	}
	both := []coordinator.Member{self, other}
	list := (&protocol.MembersViewEvent{Version: 5, MemberInfos: []protocol.MemberInfo{memberInfo(&other)}}).Append(nil, 9, noPartition)

	require.Equal(t, slices.Concat(large, list, medium, small), lastWrite(both, small, large, medium))
	require.Equal(t, slices.Concat(list, small), lastWrite(both, small))
	require.Empty(t, lastWrite(both), "without replies the list has nothing to protect")
	require.Equal(t, small, lastWrite(both[:1], small), "a client is never told of an empty cluster")
}
