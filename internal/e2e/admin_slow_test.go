package e2e

import (
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/observe/status"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// stall is a processor that holds its thread until it is released.
type stall struct {
	*cobnut.Processor[int, int, struct{}, struct{}]
	entered, released chan struct{}
	release           func()
}

func startStallable(t *testing.T, size int, options ...wiretest.Option) (*wiretest.Cluster, *stall) {
	s := &stall{entered: make(chan struct{}), released: make(chan struct{})}
	s.release = sync.OnceFunc(func() { close(s.released) })
	s.Processor = cobnut.NewProcessor("stall", s.holdThread)
	c := wiretest.StartClusterWith(t, size, []cobnut.Handler{s.Processor}, options...)
	t.Cleanup(s.release)
	return c, s
}

func (s *stall) holdThread(*cobnut.MutableEntry[int, int], struct{}) (struct{}, error) {
	close(s.entered)
	<-s.released
	return struct{}{}, nil
}

func (s *stall) start(t *testing.T, m *cobnut.Map[int, int], key int) {
	s.OnKeyAsync(t.Context(), m, key, struct{}{})
	<-s.entered
}

// findSlow picks a processor's group, since on a busy machine anything can be slow.
func findSlow(s *status.Status, member int) *status.SlowGroup {
	groups := s.Members[member].Report.Slow
	if i := slices.IndexFunc(groups, func(g status.SlowGroup) bool { return g.Operation == "executeOnKey" }); i >= 0 {
		return &groups[i]
	}
	return nil
}

func TestAdminShowsASlowOperationWhileItHoldsItsThread(t *testing.T) {
	c, slow := startStallable(t, 2, wiretest.FewPartitions, func(cfg *config.Config) {
		cfg.SlowOperations.Threshold, cfg.SlowOperations.LogStacks = 100*time.Millisecond, true
	})
	prices := numbers(c.Members[0], "prices")
	fillNumbers(t, prices, 100)
	id := locate(t, c.Members[0], 1).ID
	owner := awaitStatus(t, c.Members[0], counted).Partitions[id].Owner
	other := c.Members[1-owner]

	slow.start(t, prices, 1)
	for range 5 {
		prices.GetAsync(t.Context(), 1)
	}
	s := awaitStatus(t, other, func(s *status.Status) bool {
		group := findSlow(s, owner)
		return group != nil && group.Invocations[0].Waiting >= 5
	})
	group := findSlow(&s, owner)
	invocation := group.Invocations[0]
	require.Contains(t, group.Stack, "(*stall).holdThread")
	require.True(t, invocation.Running)
	require.Equal(t, "prices", invocation.Map)
	require.Equal(t, id, invocation.Partition)
	require.Regexp(t, `^cob-part-\d+$`, invocation.Thread)
	require.GreaterOrEqual(t, invocation.Seconds, 0.1)
	require.True(t, s.Members[owner].Report.Stale)
	require.EqualValues(t, 100, s.Maps[0].Owned.Entries, "the last known")
	require.Contains(t, s.Warnings[0], "slow operation")
	require.Positive(t, scrapeMetrics(t, c.Members[owner])["slow_operations_running"])
	c.Members[owner].Log.Await(t, "slow operation", "operation=executeOnKey on=prices", "holdThread")

	slow.release()
	awaitStatus(t, other, func(s *status.Status) bool { return counted(s) && !findSlow(s, owner).Invocations[0].Running })
}

func TestAdminSeesAGenericThreadThatWaitsForRoom(t *testing.T) {
	c, slow := startStallable(t, 1, wiretest.FewPartitions, func(cfg *config.Config) {
		cfg.SlowOperations.Threshold, cfg.Threads.Partition = 100*time.Millisecond, 1
		cfg.HealthMonitor = config.HealthMonitor{Level: config.HealthSilent, Interval: 20 * time.Millisecond, MemoryPercent: 100, CPUPercent: 100}
	})
	m := c.Members[0]
	prices := numbers(m, "prices")
	slow.start(t, prices, 1)
	const ringSlots = 4096
	go func() { // the last ones block if housekeeping has taken slots
		for range ringSlots {
			prices.GetAsync(t.Context(), 1)
		}
	}()
	m.Log.Await(t, "load is high", "invocations_percent=100")
	cleared := make(chan error, 1)
	go func() { cleared <- prices.Clear(t.Context()) }()
	m.Log.Await(t, "slow operation", "operation=clear on=prices partition=-1 thread=cob-generic", "hint=")
	require.Positive(t, scrapeMetrics(t, m)["queue_full_total"])
	slow.release()
	require.NoError(t, <-cleared)
}

func TestAdminHealthMonitorSpeaksByItsLevel(t *testing.T) {
	start := func(level config.HealthLevel) wiretest.Member {
		return wiretest.Start(t, wiretest.FewPartitions, func(cfg *config.Config) {
			cfg.HealthMonitor.Level, cfg.HealthMonitor.Interval, cfg.Limits.MemoryBytes = level, 10*time.Millisecond, 64<<20
		})
	}
	off, silent, noisy := start(config.HealthOff), start(config.HealthSilent), start(config.HealthNoisy)
	noisy.Log.Await(t, "INFO", "the member's load", "memory_percent=0")
	for _, m := range []wiretest.Member{off, silent} {
		require.Empty(t, m.Log.Find("high=memory"))
		for key := range 48 {
			require.NoError(t, cobnut.MapOf[int, []byte](m, "blobs").Set(t.Context(), key, make([]byte, 1<<20)))
		}
	}
	silent.Log.Await(t, "WARN", "the member's load is high", "high=memory")
	require.Empty(t, silent.Log.Find("INFO", "the member's load"))
	require.Empty(t, off.Log.Find("the member's load"))
}
