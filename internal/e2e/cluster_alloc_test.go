package e2e

import (
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func TestReplicatedAndForwardedCallsAllocateNothing(t *testing.T) {
	skipUnderRaceDetector(t)
	wiretest.EachMode(t, func(t *testing.T, mode wiretest.Option) {
		c := wiretest.StartCluster(t, 2, wiretest.FewPartitions, mode)
		load := wiretest.NewLoad(t, c.Members[0].Addr(), wiretest.Workload{Conns: 1, Depth: 32, Keys: 200, ValueBytes: 100})
		require.NoError(t, load.Fill())
		requireNoAllocationByCalls(t, "pipelined set", 2000, load.Set)
		requireNoAllocationByCalls(t, "pipelined get", 2000, load.Get)

		ctx, m := t.Context(), cobnut.MapOf[string, []byte](c.Members[0], wiretest.LoadMap)
		keys, value := wiretest.Keys(load.Keys), make([]byte, load.ValueBytes)
		requireNoAllocationByCalls(t, "Set", 200, func(n int) (err error) {
			for i := 0; i < n && err == nil; i++ {
				err = m.Set(ctx, keys[i%len(keys)], value)
			}
			return err
		})
	})
}

// requireNoAllocationByCalls leaves out what heartbeats and gossip allocate, which
// depends on how long the calls take. Pools and queues still grow now and then, so
// it takes the best of some rounds, and allows one allocation for each fifty calls.
func requireNoAllocationByCalls(t *testing.T, what string, calls int, run func(n int) error) {
	t.Helper()
	const rounds = 10
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	defer func(rate int) { runtime.MemProfileRate = rate }(runtime.MemProfileRate)
	var sites map[string]int64
	for range rounds {
		runtime.MemProfileRate = 0
		before := allocationSites()
		require.NoError(t, run(calls)) // which fills the pools that the collection has emptied
		runtime.MemProfileRate = 1
		err := run(calls)
		runtime.MemProfileRate = 0
		require.NoError(t, err)
		var total int64
		sites = map[string]int64{}
		for site, n := range allocationSites() {
			if n > before[site] {
				sites[site], total = n-before[site], total+n-before[site]
			}
		}
		if total <= int64(calls/50) {
			return
		}
	}
	t.Errorf("allocations in %d of %s: %v", calls, what, sites)
}

// allocationSites counts the profiled allocations by function, save those for membership.
func allocationSites() map[string]int64 {
	membership := []string{"/memberlist.", "/gossip.", "/coordinator.", "/cluster.(*node).drain", "/cluster.(*inbound)", "/cluster.(*Cluster).supervise", "/cluster.(*seeds)"}
	runtime.GC() // which publishes the profile
	n, _ := runtime.MemProfile(nil, true)
	records := make([]runtime.MemProfileRecord, 2*n+100)
	n, _ = runtime.MemProfile(records, true)
	sites := map[string]int64{}
	for _, record := range records[:n] {
		var stack []string
		for frames, more := runtime.CallersFrames(record.Stack()), true; more; {
			var frame runtime.Frame
			frame, more = frames.Next()
			if !strings.HasPrefix(frame.Function, "runtime.") {
				stack = append(stack, frame.Function)
			}
		}
		text := strings.Join(stack, " ")
		if len(stack) > 0 && !slices.ContainsFunc(membership, func(part string) bool { return strings.Contains(text, part) }) {
			sites[stack[0]] += record.AllocObjects
		}
	}
	return sites
}
