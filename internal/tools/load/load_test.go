package load_test

import (
	"bytes"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
	"github.com/cobnut-grid/cobnut/internal/tools/load"
)

func workload() load.Workload {
	return load.Workload{Connections: 4, Depth: 8, Threads: 2, Keys: 500, ValueBytes: 100, ReadShare: 0.5, Duration: 50 * time.Millisecond}
}

func open(t *testing.T, m wiretest.Member, w load.Workload) *load.Generator {
	g, err := load.Open(t.Context(), &load.Grid{Addr: m.Addr(), ClusterName: "dev", Map: "m"}, w)
	require.NoError(t, err)
	t.Cleanup(g.Close)
	return g
}

func run(t *testing.T, g *load.Generator) *load.Result {
	r, err := g.Run(t.Context())
	require.NoError(t, err)
	require.Positive(t, r.Requests)
	require.Equal(t, r.Requests, g.Done())
	return r
}

func TestFillsAClusterAndReadsItBack(t *testing.T) {
	c := wiretest.StartCluster(t, 2, func(cfg *config.Config) { cfg.PartitionCount = 7 })
	for _, valueBytes := range []int{0, 3, 100, 700_000} {
		w := workload()
		w.ValueBytes, w.Keys = valueBytes, 40
		g := open(t, c.Members[0], w)
		require.NoError(t, g.Fill(t.Context()))
		entries, err := cobnut.MapOf[string, []byte](c.Members[1], "m").EntrySet(t.Context())
		require.NoError(t, err)
		require.Len(t, entries, w.Keys)
		require.Len(t, entries[0].Key, load.KeyBytes)
		require.Len(t, entries[0].Value, valueBytes)
		r := run(t, g)
		require.Zero(t, r.Misses+r.Wrong+r.Failed)
		require.LessOrEqual(t, r.Latency(50), r.Latency(100))
	}

	w := workload()
	w.Connections = 1
	require.ErrorContains(t, open(t, c.Members[0], w).Fill(t.Context()), "at least one for each member")
}

func TestCountsMissesWrongValuesAndRefusals(t *testing.T) {
	m := wiretest.Start(t, func(cfg *config.Config) { cfg.Limits.ValueBytes = 200 })
	w := workload()
	w.Keys, w.ReadShare = 1, 1
	g := open(t, m, w)
	r := run(t, g)
	require.Equal(t, r.Requests, r.Misses)

	require.NoError(t, cobnut.MapOf[string, []byte](m, "m").Set(t.Context(), "key:000000000000", bytes.Repeat([]byte{'?'}, w.ValueBytes)))
	r = run(t, g)
	require.Equal(t, r.Requests, r.Wrong)

	w.ValueBytes, w.ReadShare = 300, 0
	r = run(t, open(t, m, w))
	require.Equal(t, r.Requests, r.Failed)
	require.ErrorContains(t, r.FirstFailure, "cobnut.value.max.bytes")
}

// A lock stalls the one key. A closed loop would send a single request meanwhile.
func TestAFixedRateCountsTheWaitOfRequestsThatWereNotSent(t *testing.T) {
	const stall = 300 * time.Millisecond
	m := wiretest.Start(t)
	g := open(t, m, load.Workload{Connections: 1, Depth: 1, Threads: 1, Keys: 1, Rate: 1000, Duration: 100 * time.Millisecond})
	locked := time.Now()
	_, err := cobnut.MapOf[string, []byte](m, "m").Lock(t.Context(), "key:000000000000", cobnut.Lease(stall))
	require.NoError(t, err)
	left := stall - time.Since(locked)
	r := run(t, g)
	require.EqualValues(t, 100, r.Requests)
	require.Greater(t, r.Latency(50), (left-g.Duration)/2)
}

func TestBadWorkloadsAreRefused(t *testing.T) {
	for name, spoil := range map[string]func(*load.Workload){
		"at least 1": func(w *load.Workload) { w.Depth = 0 },
		"Zipf":       func(w *load.Workload) { w.Zipf = 1 },
		"reads":      func(w *load.Workload) { w.ReadShare = 90 },
		"duration":   func(w *load.Workload) { w.Duration = 0 },
		"1 GiB":      func(w *load.Workload) { w.ValueBytes = 1 << 30 },
	} {
		w := workload()
		spoil(&w)
		require.ErrorContains(t, w.Check(), name)
	}
}

func TestOffersAndPollsQueues(t *testing.T) {
	const backlog, capacity = 20, 30
	m := wiretest.Start(t, func(cfg *config.Config) { cfg.Queues = map[string]config.Queue{"default": {MaxSize: capacity}} })
	w := workload()
	w.Keys, w.Backlog = 1, backlog
	g, err := load.Open(t.Context(), &load.Queues{Grid: load.Grid{Addr: m.Addr(), ClusterName: "dev"}}, w)
	require.NoError(t, err)
	t.Cleanup(g.Close)
	require.NoError(t, g.Fill(t.Context()))

	g.ReadShare = 0
	r := run(t, g)
	require.EqualValues(t, capacity-backlog-1, r.Requests-r.Failed)
	require.ErrorContains(t, r.FirstFailure, "full")

	g.ReadShare = 1
	r = run(t, g)
	require.EqualValues(t, capacity, r.Requests-r.Misses)
	require.Zero(t, r.Wrong+r.Failed)
}
