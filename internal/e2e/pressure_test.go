package e2e

import (
	"context"
	"fmt"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func backPressure(enabled bool) wiretest.Option {
	return func(cfg *config.Config) { cfg.BackPressure.Enabled = enabled }
}

// withStalledBackup returns a member, and one of its keys, whose backup has stopped reading.
func withStalledBackup(t *testing.T, options ...wiretest.Option) (_ *wiretest.Cluster, key int, resume func()) {
	c := wiretest.StartCluster(t, 1, append(options, wiretest.FewPartitions)...)
	_, relay := addBehindRelay(t, c)
	return c, keyOwnedBy(t, c.Members[0]), relay.Stall()
}

func longBackupTimeout(cfg *config.Config) { cfg.Cluster.BackupTimeout = time.Hour }

func TestBackPressureCapsCallsInFlight(t *testing.T) {
	inParallel(t)
	const most, timeout = (23 + 1) * 2, 300 * time.Millisecond
	c, key, resume := withStalledBackup(t, longBackupTimeout, func(cfg *config.Config) {
		cfg.BackPressure = config.BackPressure{Enabled: true, CallsPerPartition: 2, Timeout: timeout, SyncWindow: 100}
	})
	ctx, m, client := t.Context(), numbers(c.Members[0], "m"), wiretest.Connect(t, c.Members[0].Addr())
	var inFlight []func() error
	for i := range most {
		inFlight = append(inFlight, errorOf(ctx, m.SetAsync(ctx, key, i)))
	}
	serve := func() error {
		k := wiretest.Data(key)
		return protocol.DecodeEmptyResponse(client.Call(&protocol.MapSetRequest{Name: []byte("m"), Key: k, Value: k}, client.PartitionOf(k)))
	}
	for _, set := range []func() error{func() error { return m.Set(ctx, key, -1) }, serve} {
		began := time.Now()
		requireRefusal(t, set(), cobnut.ErrOverload, protocol.CodeHazelcastOverload, "hazelcast.backpressure.max.concurrent.invocations.per.partition")
		require.GreaterOrEqual(t, time.Since(began), timeout)
	}
	client.Ping() // which is exempt
	brief, cancel := context.WithTimeout(ctx, time.Millisecond)
	defer cancel()
	require.ErrorIs(t, m.Set(brief, key, -1), context.DeadlineExceeded)

	resume()
	for _, outcome := range inFlight {
		require.NoError(t, outcome())
	}
	requireValue(t, m, key, most-1)
	require.NoError(t, serve())
}

func TestSyncWindowMakesSomeWritesWaitForAsyncBackups(t *testing.T) {
	inParallel(t)
	for _, enabled := range []bool{false, true} {
		const writes = 1500
		c, key, resume := withStalledBackup(t, longBackupTimeout, backPressure(enabled), wiretest.WithMap("m", config.Map{AsyncBackupCount: 1}))
		ctx, m := t.Context(), numbers(c.Members[0], "m")
		var futures []*cobnut.Future[struct{}]
		for i := range writes {
			futures = append(futures, m.SetAsync(ctx, key, i))
		}
		requireValue(t, m, key, writes-1)
		last := -1
		for i, f := range futures {
			if !isClosed(f.Done()) {
				require.InDelta(t, 100, i-last, 25)
				last = i
			}
		}
		require.Equal(t, enabled, last >= 0)
		require.Equal(t, enabled, last >= writes-125)
		resume()
		for _, f := range futures {
			require.NoError(t, errorOf(ctx, f)())
		}
	}
}

func TestOwnersMemoryLevelsOffWhileItsBackupIsStopped(t *testing.T) {
	const valueBytes, values = 1 << 20, 40
	for _, policy := range []config.Map{{BackupCount: 1}, {AsyncBackupCount: 1}} {
		for _, enabled := range []bool{false, true} {
			t.Run(fmt.Sprintf("sync %d, back pressure %t", policy.BackupCount, enabled), func(t *testing.T) {
				// The writes soon fail, so that the whole flood passes.
				c, key, _ := withStalledBackup(t, backPressure(enabled), wiretest.WithMap("m", policy), func(cfg *config.Config) {
					cfg.Limits.ConnectionBytes, cfg.Cluster.BackupTimeout, cfg.Cluster.CallTimeout = 4<<20, time.Millisecond, 20*time.Millisecond
				})
				m, value := cobnut.MapOf[int, []byte](c.Members[0], "m"), make([]byte, valueBytes)
				client, k := wiretest.Connect(t, c.Members[0].Addr()), wiretest.Data(key)
				request := &protocol.MapSetRequest{Name: []byte("m"), Key: k, Value: wiretest.Data(value)}
				before := wiretest.LiveHeapBytes()
				var running sync.WaitGroup
				running.Go(func() {
					for range values {
						m.SetAsync(t.Context(), key, value)
					}
				})
				for range values {
					client.Queue(request, client.PartitionOf(k))
					client.Flush()
				}
				running.Wait()
				require.Less(t, wiretest.LiveHeapBytes()-before, int64(30<<20), "of a flood of 80 MiB")
			})
		}
	}
}

func TestReadsDoNotPileUpForAStoppedAsyncBackup(t *testing.T) {
	// Backups are told of one read of each key in each step.
	const keys, keyBytes, step, steps = 40, 60 << 10, 60 * time.Millisecond, 12
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions, wiretest.WithMap("m", config.Map{AsyncBackupCount: 1, MaxIdle: 8 * step}),
		func(cfg *config.Config) { cfg.Limits.ConnectionBytes = 2 << 20 })
	_, relay := addBehindRelay(t, c)
	m := cobnut.MapOf[string, int](c.Members[0], "m")
	var owned []string
	for i := 0; len(owned) < keys; i++ {
		if key := strconv.Itoa(i) + stringOfSize(keyBytes); locate(t, c.Members[0], key).Owner == c.Members[0].Self() {
			owned = append(owned, key)
			require.NoError(t, m.Set(t.Context(), key, 0))
		}
	}
	relay.Stall()
	before := wiretest.LiveHeapBytes()
	for range steps {
		_, err := m.GetAll(t.Context(), owned...)
		require.NoError(t, err)
		time.Sleep(step)
	}
	require.Less(t, wiretest.LiveHeapBytes()-before, int64(keys*keyBytes*steps/3))
}
