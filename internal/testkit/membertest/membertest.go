// Package membertest starts members in this process for the tests of their parts,
// such as the cluster and the services. Tests of what users see use wiretest.
package membertest

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/member"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// Partitions is the partition count of every member.
const Partitions = 7

// Cluster starts size members, and returns them, the oldest first, once the cluster is safe.
func Cluster(tb testing.TB, size int) (members []*member.Member) {
	tb.Helper()
	for range size {
		members = Grow(tb, members)
	}
	return members
}

// Grow appends a new member to members, and waits until the cluster is safe. It
// crashes when the test ends.
func Grow(tb testing.TB, members []*member.Member) []*member.Member {
	tb.Helper()
	cfg := config.Default()
	cfg.Network.Bind, cfg.Network.Port, cfg.Admin.Addr = wiretest.Host(), 0, config.AdminOff
	cfg.PartitionCount, cfg.IO.Threads, cfg.Limits.MemoryBytes = Partitions, 1, 64<<20
	cfg.Logger = wiretest.NewLog(tb).Logger()
	for _, m := range members {
		cfg.Network.Join = append(cfg.Network.Join, m.Addr)
	}
	added := new(member.Member)
	require.NoError(tb, added.Start(tb.Context(), cfg, nil))
	tb.Cleanup(func() { Crash(added) })
	members = append(members, added)
	for _, m := range members {
		require.Eventually(tb, func() bool {
			view := m.View()
			return view != nil && len(view.Roster.Members) == len(members) && m.Cluster.Safe()
		}, wiretest.Timeout, wiretest.Tick)
	}
	return members
}

// Crash stops m without a word to the others.
func Crash(m *member.Member) {
	_ = m.Stop(Cancelled()) // which says that it was cut short
}

// Cancelled returns a context that has ended.
func Cancelled() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}
