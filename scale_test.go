package cobnut_test

import (
	"runtime"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// These tests measure the whole process, so none of them runs in parallel.

// registrationKind is something that can be added to a grid, any number of times, and removed.
type registrationKind struct {
	name string
	many int // enough for a cost that grows to show
	add  func(tb testing.TB, g cobnut.Grid, i int) (remove func())
}

func registrationKinds() []registrationKind {
	return []registrationKind{
		{"key listener", 1000, addKeyListener},
		{"entry listener", 1000, func(tb testing.TB, g cobnut.Grid, _ int) func() { return addEntryListener(tb, g, "m") }},
		{"map with a listener", 250, func(tb testing.TB, g cobnut.Grid, i int) func() {
			return addEntryListener(tb, g, "m"+strconv.Itoa(i))
		}},
		{"topic with a listener", 250, func(tb testing.TB, g cobnut.Grid, i int) func() {
			cancel, err := cobnut.TopicOf[int](g, strconv.Itoa(i)).Listen(tb.Context(), func(cobnut.Message[int]) {})
			require.NoError(tb, err)
			return cancel
		}},
		{"object listener", 1000, func(tb testing.TB, g cobnut.Grid, _ int) func() {
			cancel, err := cobnut.ListenObjects(tb.Context(), g, func(cobnut.ObjectEvent) {})
			require.NoError(tb, err)
			return cancel
		}},
		{"executor", 1000, func(tb testing.TB, g cobnut.Grid, i int) func() {
			executor := cobnut.ExecutorOf(g, strconv.Itoa(i))
			require.NoError(tb, executor.Shutdown(tb.Context()))
			return func() { require.NoError(tb, executor.Destroy(tb.Context())) }
		}},
		{"map with a near cache", 250, addNearCachedMap},
	}
}

func addKeyListener(tb testing.TB, g cobnut.Grid, key int) (remove func()) {
	cancel, err := cobnut.MapOf[int, int](g, "m").ListenKey(tb.Context(), key, cobnut.ListenOptions{}, func(cobnut.EntryEvent[int, int]) {})
	require.NoError(tb, err)
	return cancel
}

func addEntryListener(tb testing.TB, g cobnut.Grid, name string) (remove func()) {
	cancel, err := cobnut.MapOf[int, int](g, name).Listen(tb.Context(), cobnut.ListenOptions{}, func(cobnut.EntryEvent[int, int]) {})
	require.NoError(tb, err)
	return cancel
}

// addNearCachedMap has invalidations numbered in most partitions.
func addNearCachedMap(tb testing.TB, g cobnut.Grid, i int) (destroy func()) {
	m := cobnut.MapOf[int, int](g, "near"+strconv.Itoa(i))
	active := func() bool {
		stats, _ := m.NearCacheStats()
		return stats.Active
	}
	for deadline := time.Now().Add(wiretest.Timeout); !active(); time.Sleep(50 * time.Microsecond) {
		require.True(tb, time.Now().Before(deadline), "the near cache is not active")
	}
	require.NoError(tb, m.PutAll(tb.Context(), func(yield func(int, int) bool) {
		for key := 0; key < 64 && yield(key, key); {
			key++
		}
	}))
	return func() { require.NoError(tb, m.Destroy(tb.Context())) }
}

// startRegistrationGrid returns a member of two, or a client whose member must tell the other what it wants.
func startRegistrationGrid(tb testing.TB, way string) cobnut.Grid {
	near := config.DefaultNearCache()
	c := wiretest.StartCluster(tb, 2, wiretest.FewPartitions, wiretest.WithMap("near*", config.Map{BackupCount: 1, NearCache: near}))
	if way == "member" {
		return c.Members[0]
	}
	return wiretest.ConnectClient(tb, c.Members[0].Addr(), wiretest.OneConnection, func(cfg *config.Client) {
		cfg.NearCaches = map[string]config.NearCache{"near*": near}
	})
}

func allocatedBytes(f func()) int64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return int64(after.TotalAlloc - before.TotalAlloc)
}

func TestARegistrationAllocatesNoMoreBesideManyOthers(t *testing.T) {
	const rounds = 25
	for _, kind := range registrationKinds() {
		for _, way := range []string{"member", "client"} {
			t.Run(kind.name+"/"+way, func(t *testing.T) {
				g, next := startRegistrationGrid(t, way), 0
				add := func() (remove func()) {
					next++
					return kind.add(t, g, next)
				}
				// The least of three leaves out a table that happened to grow.
				cost := func() int64 {
					churn := func() {
						for range rounds {
							add()()
						}
					}
					return min(allocatedBytes(churn), allocatedBytes(churn), allocatedBytes(churn)) / rounds
				}
				add()
				alone := cost()
				for range kind.many {
					add()
				}
				require.Less(t, cost(), 2*alone)
			})
		}
	}
}

func TestADestroyedMapKeepsNothingOfItsNearCache(t *testing.T) {
	// What stays is the directory's note of the removal, and the threads' few latest maps.
	const count, mostBytesEach = 100, 2 << 10
	for _, way := range []string{"member", "client"} {
		t.Run(way, func(t *testing.T) {
			g := startRegistrationGrid(t, way)
			churn := func(from int) {
				for i := range count {
					addNearCachedMap(t, g, from+i)()
				}
			}
			churn(0)
			// An earlier test's memory, freed late, could hide the growth of one round.
			for round := 1; round <= 2; round++ {
				before := wiretest.LiveHeapBytes()
				churn(round * count)
				require.EventuallyWithT(t, func(t *assert.CollectT) {
					assert.Less(t, (wiretest.LiveHeapBytes()-before)/count, int64(mostBytesEach))
				}, wiretest.Timeout, 10*time.Millisecond)
			}
		})
	}
}

func TestADisconnectCostsNoMoreThanItsListenersDid(t *testing.T) {
	const listeners, batch = 30_000, 1000
	member := wiretest.Start(t, wiretest.FewPartitions)
	client, idle := wiretest.Connect(t, member.Addr()), wiretest.LiveHeapBytes()
	adding := allocatedBytes(func() {
		for first := 0; first < listeners; first += batch {
			var ids []int64
			for key := range batch {
				r := &protocol.MapAddEntryListenerToKeyRequest{Name: []byte("m"), Key: wiretest.Data(first + key), ListenerFlags: 1, LocalOnly: true}
				ids = append(ids, client.Queue(r, wiretest.NoPartition))
			}
			for _, id := range ids {
				_, err := protocol.DecodeUUIDResponse(client.Await(id))
				require.NoError(t, err)
			}
		}
	})
	held := wiretest.LiveHeapBytes() - idle
	removing := allocatedBytes(func() {
		require.NoError(t, client.Conn.Close())
		require.Eventually(t, func() bool { return wiretest.LiveHeapBytes()-idle < held/10 }, wiretest.Timeout, 10*time.Millisecond)
	})
	require.Less(t, removing, adding)
}
