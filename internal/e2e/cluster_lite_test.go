package e2e

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func TestLiteMemberMovesNothingUntilItIsPromoted(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 2, wiretest.FewPartitions)
	before := tableOf(t, c.Members[0], 23)
	lite, passing := c.Add(wiretest.Lite), c.Add(wiretest.Lite)
	fillNumbers(t, numbers(lite, "m"), 500)
	c.Stop(passing)
	c.AwaitSafe()
	require.True(t, lite.Self().Lite)
	require.Equal(t, before, tableOf(t, lite, 23))
	usage, err := lite.Usage(t.Context())
	require.NoError(t, err)
	require.Equal(t, cobnut.Usage{Member: lite.Self()}, usage[2])

	require.NoError(t, lite.Promote(t.Context()))
	require.False(t, lite.Self().Lite)
	c.AwaitSafe()
	require.Equal(t, []int{7, 8, 8}, shares(tableOf(t, lite, 23), 0))
	requireNumbers(t, numbers(lite, "m"), 500)
}

func TestOnlyLiteMembersHaveNoDataMember(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 2, wiretest.FewPartitions, wiretest.Lite)
	lite := c.Members[1]
	m, client := numbers(lite, "m"), wiretest.Connect(t, lite.Addr())
	requireNoDataMember := func() {
		t.Helper()
		require.ErrorIs(t, m.Set(t.Context(), 1, 1), cobnut.ErrNoDataMember)
		_, err := m.Size(t.Context())
		require.ErrorIs(t, err, cobnut.ErrNoDataMember)
		get := client.Queue(&protocol.MapGetRequest{Name: []byte("m"), Key: data("k")}, client.PartitionOf(data("k")))
		require.Equal(t, protocol.CodeNoDataMember, client.AwaitError(get).Code)
		require.Zero(t, locate(t, lite, 1).Owner)
	}
	requireNoDataMember()

	for _, end := range []func(...wiretest.Member){c.Stop, c.Crash} {
		holder := c.Add(func(cfg *config.Config) { cfg.Lite = false })
		c.AwaitSafe()
		fillNumbers(t, m, 100)
		end(holder)
		c.AwaitSafe()
		requireNoDataMember()
	}

	const promoteLiteMember = 0x200900
	require.NoError(t, protocol.DecodeEmptyResponse(client.Call(wiretest.Bare(promoteLiteMember), wiretest.NoPartition)))
	require.Eventually(t, func() bool { return m.Set(t.Context(), 0, 0) == nil }, wiretest.Timeout, wiretest.Tick)
	requireNumbers(t, m, 1)
}
