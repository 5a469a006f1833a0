package cluster_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/cluster"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/member"
	"github.com/cobnut-grid/cobnut/internal/testkit/membertest"
	"github.com/cobnut-grid/cobnut/partition"
)

func answerers(t *testing.T, m *member.Member) (ids []uuid.UUID) {
	t.Helper()
	answers, err := m.Cluster.AskAll(t.Context(), cluster.UsageService, nil)
	require.NoError(t, err)
	for _, a := range answers {
		require.NotEmpty(t, a.Result)
		ids = append(ids, a.From.UUID)
	}
	return ids
}

func TestAskAllAnswersOldestFirstAndLeavesOutAMemberThatHasGone(t *testing.T) {
	members := membertest.Cluster(t, 3)
	var ids []uuid.UUID
	for _, m := range members[0].View().Roster.Members {
		ids = append(ids, m.UUID)
	}
	require.Equal(t, ids, answerers(t, members[2]))

	gone := members[1].Engine.Self()
	membertest.Crash(members[1])
	require.Equal(t, slices.DeleteFunc(ids, func(id uuid.UUID) bool { return id == gone }), answerers(t, members[2]))
}

func TestAServicesErrorCrossesTheLinkAndLeavesItWorking(t *testing.T) {
	members := membertest.Cluster(t, 2)
	c, view, other := members[0].Cluster, members[0].View(), members[1].View().Self
	_, local := c.Ask(t.Context(), view, view.Self, cluster.SequenceService, bytes.Repeat([]byte("\x01m"), 1<<14+1))
	_, remote := c.Ask(t.Context(), view, other, cluster.SequenceService, bytes.Repeat([]byte("\x01m"), 1<<14+1))
	require.ErrorIs(t, remote, fault.Invalid)
	require.EqualError(t, remote, local.Error())
	require.Len(t, answerers(t, members[0]), 2)
}

func TestAStoppedMemberAsksNobody(t *testing.T) {
	m := membertest.Cluster(t, 1)[0]
	view := m.View()
	membertest.Crash(m)
	_, err := m.Cluster.Ask(t.Context(), view, view.Self, cluster.UsageService, nil)
	require.ErrorIs(t, err, fault.Shutdown)
	_, err = m.Cluster.AskAll(t.Context(), cluster.UsageService, nil)
	require.ErrorIs(t, err, fault.Shutdown)
}

func TestSlowCopiesItsRequestsAndRefusesBeyondItsBound(t *testing.T) {
	const bound = 1024
	c, release := membertest.Cluster(t, 1)[0].Cluster, make(chan struct{})
	handler := c.Slow(func(_ partition.Member, request []byte) ([]byte, error) {
		<-release
		return request, nil
	})
	type outcome struct {
		result string
		err    error
	}
	outcomes := make(chan outcome, bound+1)
	for range bound + 1 {
		request := []byte("kept")
		handler(0, request, func(result []byte, err error) { outcomes <- outcome{string(result), err} })
		clear(request)
	}
	refused := len(outcomes) // more than one if the member is serving a request of its own
	close(release)
	require.Positive(t, refused)
	require.Less(t, refused, 10)
	for range refused {
		require.ErrorIs(t, (<-outcomes).err, fault.Overload)
	}
	for range bound + 1 - refused {
		require.Equal(t, outcome{result: "kept"}, <-outcomes)
	}
}
