package client

import (
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
)

// A coordinator that dies may have told its own clients of a list that its
// successor never saw, so the two give one version to different lists.
func TestAMemberListsVersionCountsOnlyOnItsConnection(t *testing.T) {
	c := &Client{changed: make(chan struct{})}
	tell := func(from *conn, version int32) (taken bool) {
		id := uuid.New()
		c.cluster.source = from
		event := protocol.MembersViewEvent{Version: version, MemberInfos: []protocol.MemberInfo{{UUID: id}}}
		require.NoError(t, c.onView(from, event.Append(nil, 1, int32(noPartition))))
		return c.Members()[0].UUID == id
	}
	coordinator, successor := new(conn), new(conn)
	require.True(t, tell(coordinator, 6))
	require.False(t, tell(coordinator, 6))
	require.True(t, tell(successor, 6))
	require.False(t, tell(successor, 5))
	require.True(t, tell(successor, 7))
}
