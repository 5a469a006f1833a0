package e2e

import (
	"math"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func skipUnderRaceDetector(t *testing.T) {
	if raceDetectorOn() {
		t.Skip("the race detector changes what is allocated: sync.Pool drops items on purpose")
	}
}

// requireNoAllocation counts the allocations of every thread. Pools fill up and
// timers fire now and then, so it takes the quietest of a few rounds, and allows
// that one for each hundred operations.
func requireNoAllocation(t *testing.T, what string, run func(n int) error) {
	t.Helper()
	const operations, rounds, allowed = 2000, 10, 2000 / 100
	fewest := uint64(math.MaxUint64)
	for round := 0; round < rounds && fewest >= allowed; round++ {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := run(operations)
		runtime.ReadMemStats(&after)
		require.NoError(t, err)
		fewest = min(fewest, after.Mallocs-before.Mallocs)
	}
	require.Less(t, fewest, uint64(allowed), "allocations in %d of %s", operations, what)
}

func TestEmbeddedGetAndSetAllocateNothing(t *testing.T) {
	skipUnderRaceDetector(t)
	wiretest.EachMode(t, func(t *testing.T, mode wiretest.Option) {
		ctx, m := t.Context(), cobnut.MapOf[string, []byte](wiretest.Start(t, mode), "m")
		keys, buf := wiretest.Keys(1000), make([]byte, 100)
		requireNoAllocation(t, "Set", func(n int) (err error) {
			for i := 0; i < n && err == nil; i++ {
				err = m.Set(ctx, keys[i%len(keys)], buf)
			}
			return err
		})
		requireNoAllocation(t, "AppendGet", func(n int) (err error) {
			for i := 0; i < n && err == nil; i++ {
				buf, _, err = cobnut.AppendGet(ctx, m, buf[:0], keys[i%len(keys)])
			}
			return err
		})
		require.Len(t, buf, 100)
	})
}

func TestServedGetAndSetAllocateNothing(t *testing.T) {
	skipUnderRaceDetector(t)
	wiretest.EachMode(t, func(t *testing.T, mode wiretest.Option) {
		load := wiretest.NewLoad(t, wiretest.Start(t, mode).Addr(), wiretest.Workload{Conns: 1, Depth: 1, Keys: 1000, ValueBytes: 100})
		require.NoError(t, load.Fill())
		requireNoAllocation(t, "set", load.Set)
		requireNoAllocation(t, "get", load.Get)
		load.Depth = 32
		require.NoError(t, load.Set(5000)) // until each thread's pool holds a batch
		requireNoAllocation(t, "pipelined set", load.Set)
		requireNoAllocation(t, "pipelined get", load.Get)
	})
}

func TestGoHeapDoesNotGrowWithEntries(t *testing.T) {
	skipUnderRaceDetector(t)
	const entries = 100_000
	load := wiretest.NewLoad(t, wiretest.Start(t).Addr(), wiretest.Workload{Conns: 2, Depth: 64, Keys: 5000, ValueBytes: 100})
	require.NoError(t, load.Fill())
	before := wiretest.LiveHeapBytes()
	load.Keys += entries
	require.NoError(t, load.Fill())
	require.Less(t, wiretest.LiveHeapBytes()-before, int64(2*entries))
}
