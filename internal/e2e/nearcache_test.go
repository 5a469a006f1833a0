package e2e

import (
	"context"
	"maps"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

var nearSetter = cobnut.NewProcessor("set", func(e *cobnut.MutableEntry[int, int], value int) (struct{}, error) {
	e.Set(value)
	return struct{}{}, nil
})

// nearVariants are near caches, by the names of their maps.
func nearVariants() map[string]config.NearCache {
	variants := map[string]config.NearCache{}
	for name, change := range map[string]func(*config.NearCache){
		"binary":     func(*config.NearCache) {},
		"object":     func(n *config.NearCache) { n.Format, n.LocalUpdate = config.FormatObject, config.CacheOnUpdate },
		"serialized": func(n *config.NearCache) { n.Format, n.SerializeKeys = config.FormatObject, true },
		"native":     func(n *config.NearCache) { n.Format, n.LocalUpdate = config.FormatNative, config.CacheOnUpdate },
		"deaf":       func(n *config.NearCache) { n.Format, n.InvalidateOnChange = config.FormatObject, false },
	} {
		n := config.DefaultNearCache()
		change(&n)
		variants[name+"*"] = n
	}
	return variants
}

func nearOnMember(cfg *config.Config) {
	for pattern, n := range nearVariants() {
		n.CacheLocalEntries = true
		wiretest.WithMap(pattern, config.Map{BackupCount: 1, NearCache: n})(cfg)
	}
}

func nearOnClient(cfg *config.Client) { cfg.NearCaches = nearVariants() }

func nearStats[K, V any](m *cobnut.Map[K, V]) cobnut.NearCacheStats {
	s, _ := m.NearCacheStats()
	return s
}

func openNear[K, V any](t *testing.T, g cobnut.Grid, name string) *cobnut.Map[K, V] {
	t.Helper()
	m := cobnut.MapOf[K, V](g, name)
	require.Eventually(t, func() bool { return nearStats(m).Active }, wiretest.Timeout, wiretest.Tick)
	return m
}

// awaitNear waits until the keys 0..n-1 all read as want says, where 0 is no value, from the cache.
func awaitNear(t *testing.T, m *cobnut.Map[int, int], n int, want func(key int) int) {
	t.Helper()
	require.EventuallyWithT(t, func(c *assert.CollectT) {
		before := nearStats(m).Hits
		for key := range n {
			got, _, err := m.Get(t.Context(), key)
			require.NoError(c, err)
			assert.Equal(c, want(key), got, "key %d", key)
		}
		assert.EqualValues(c, n, nearStats(m).Hits-before, "hits")
	}, wiretest.Timeout, wiretest.Tick)
}

func always(value int) func(int) int { return func(int) int { return value } }

// startNearGrids returns a cluster whose first member has no near caches, and one of each way in that has.
func startNearGrids(t *testing.T) (*wiretest.Cluster, map[string]cobnut.Grid) {
	c := wiretest.StartClusterWith(t, 1, []cobnut.Handler{nearSetter}, wiretest.FewPartitions)
	grids := map[string]cobnut.Grid{"member": c.Add(nearOnMember), "lite": c.Add(nearOnMember, wiretest.Lite)}
	c.AwaitSafe()
	grids["client"] = wiretest.ConnectClient(t, c.Members[0].Addr(), nearOnClient)
	grids["one connection"] = wiretest.ConnectClient(t, c.Members[0].Addr(), nearOnClient, wiretest.OneConnection)
	return c, grids
}

// nearWrites each change key 0 from 1 to the value that they return, where 0 is none.
func nearWrites(ctx context.Context) map[string]func(*cobnut.Map[int, int]) (int, error) {
	type numbers = *cobnut.Map[int, int]
	second := func(_ bool, err error) error { return err }
	third := func(_ int, _ bool, err error) error { return err }
	return map[string]func(numbers) (int, error){
		"Set":           func(m numbers) (int, error) { return 2, m.Set(ctx, 0, 2) },
		"Put":           func(m numbers) (int, error) { return 2, third(m.Put(ctx, 0, 2)) },
		"PutIfAbsent":   func(m numbers) (int, error) { return 1, third(m.PutIfAbsent(ctx, 0, 2)) },
		"Replace":       func(m numbers) (int, error) { return 2, third(m.Replace(ctx, 0, 2)) },
		"ReplaceIfSame": func(m numbers) (int, error) { return 2, second(m.ReplaceIfSame(ctx, 0, 1, 2)) },
		"not the same":  func(m numbers) (int, error) { return 1, second(m.ReplaceIfSame(ctx, 0, 3, 2)) },
		"TrySet":        func(m numbers) (int, error) { return 2, second(m.TrySet(ctx, 0, 2, 0)) },
		"Delete":        func(m numbers) (int, error) { return 0, second(m.Delete(ctx, 0)) },
		"Remove":        func(m numbers) (int, error) { return 0, third(m.Remove(ctx, 0)) },
		"RemoveIfSame":  func(m numbers) (int, error) { return 0, second(m.RemoveIfSame(ctx, 0, 1)) },
		"Evict":         func(m numbers) (int, error) { return 0, second(m.Evict(ctx, 0)) },
		"PutAll":        func(m numbers) (int, error) { return 2, m.PutAll(ctx, maps.All(map[int]int{0: 2, 1: 2})) },
		"Clear":         func(m numbers) (int, error) { return 0, m.Clear(ctx) },
		"EvictAll":      func(m numbers) (int, error) { return 0, m.EvictAll(ctx) },
		"Destroy":       func(m numbers) (int, error) { return 0, m.Destroy(ctx) },
		// Nothing waits for these: the next read must queue up behind them.
		"SetAsync":    func(m numbers) (int, error) { m.SetAsync(ctx, 0, 3); m.PutAsync(ctx, 0, 2); return 2, nil },
		"DeleteAsync": func(m numbers) (int, error) { m.DeleteAsync(ctx, 0); return 0, nil },
		"OnKeyAsync":  func(m numbers) (int, error) { nearSetter.OnKeyAsync(ctx, m, 0, 2); return 2, nil },
		"OnKey":       func(m numbers) (int, error) { _, err := nearSetter.OnKey(ctx, m, 0, 2); return 2, err },
		"OnKeys":      func(m numbers) (int, error) { _, err := nearSetter.OnKeys(ctx, m, []int{0, 1}, 2); return 2, err },
		"OnAll":       func(m numbers) (int, error) { _, err := nearSetter.OnAll(ctx, m, 2); return 2, err },
	}
}

func TestNearCacheFollowsEveryKindOfWrite(t *testing.T) {
	inParallel(t)
	c, grids := startNearGrids(t)
	for way, g := range grids {
		for pattern, variant := range nearVariants() {
			t.Run(way+"/"+pattern, func(t *testing.T) {
				t.Parallel()
				name := pattern + way
				m, other := openNear[int, int](t, g, name), numbers(c.Members[0], name)
				for kind, write := range nearWrites(t.Context()) {
					require.NoError(t, m.Set(t.Context(), 0, 1))
					awaitNear(t, m, 1, always(1))
					want, err := write(m)
					require.NoError(t, err, kind)
					for range 2 {
						got, _, err := cobnut.MapOf[int64, int64](g, name).Get(t.Context(), 0)
						require.NoError(t, err)
						require.EqualValues(t, want, got, "another view, after %s", kind)
						same, _, err := m.Get(t.Context(), 0)
						require.NoError(t, err)
						require.Equal(t, want, same, "after %s", kind)
					}
					if variant.InvalidateOnChange {
						require.NoError(t, other.Set(t.Context(), 0, 1))
						awaitNear(t, m, 1, always(1))
						_, err = write(other)
						require.NoError(t, err, kind)
						awaitNear(t, m, 1, always(want))
					}
				}
				require.Zero(t, nearStats(m).Repairs, "no invalidation was lost")
			})
		}
	}
}

func TestEveryReadUsesTheNearCache(t *testing.T) {
	inParallel(t)
	_, grids := startNearGrids(t)
	ctx := t.Context()
	for way, g := range grids {
		for pattern, variant := range nearVariants() {
			m := openNear[string, string](t, g, pattern+way)
			for _, key := range []string{"a", "b", "c"} {
				require.NoError(t, m.Set(ctx, key, key+key))
			}
			for range 2 {
				got, err := m.GetAsync(ctx, "a").Wait(ctx)
				require.NoError(t, err)
				require.Equal(t, cobnut.Maybe[string]{Value: "aa", OK: true}, got)
				buf, _, err := cobnut.AppendGet(ctx, m, []byte("="), "b")
				require.NoError(t, err)
				require.Equal(t, "=bb", string(buf))
				requireAbsent(t, m, "none")
				all, err := m.GetAll(ctx, "a", "c", "none")
				require.NoError(t, err)
				require.ElementsMatch(t, []entry{{Key: "a", Value: "aa"}, {Key: "c", Value: "cc"}}, all)
			}
			for key, want := range map[string]bool{"c": true, "none": false} {
				got, err := m.ContainsKey(ctx, key)
				require.NoError(t, err)
				require.Equal(t, want, got)
			}
			misses := map[config.LocalUpdatePolicy]int64{config.InvalidateOnUpdate: 4, config.CacheOnUpdate: 1}[variant.LocalUpdate]
			s := nearStats(m)
			require.Equal(t, cobnut.NearCacheStats{Active: true, Entries: 4, Bytes: s.Bytes, Hits: 14 - misses, Misses: misses}, s, pattern+way)
		}
		_, ok := cobnut.MapOf[int, int](g, "plain").NearCacheStats()
		require.False(t, ok)
	}
}

func TestNearCacheKeepsViewsWithOtherCodecsApart(t *testing.T) {
	member, ctx := wiretest.Start(t, nearOnMember), t.Context()
	prefixed := func(prefix string) cobnut.Codec[string] {
		return cobnut.Codec[string]{
			Append: func(dst []byte, s string) ([]byte, error) { return append(dst, prefix+s...), nil },
			Decode: func(data []byte) (string, error) { return prefix + string(data), nil },
		}
	}
	for pattern := range nearVariants() {
		m := openNear[string, string](t, member, pattern)
		views := []*cobnut.Map[string, string]{m, m.WithKeyCodec(prefixed("k")), cobnut.PartitionBy(m, func(string) int { return 1 })}
		for round := range 2 {
			for i, view := range views {
				require.NoError(t, view.Set(ctx, "key", strconv.Itoa(round+i)))
			}
			for i := range 2 * len(views) {
				requireValue(t, views[i%len(views)], "key", strconv.Itoa(round+i%len(views)))
			}
		}
		a, b := m.WithValueCodec(prefixed("a")), m.WithValueCodec(prefixed("b"))
		require.NoError(t, a.Set(ctx, "key", "!"))
		for range 2 {
			requireValue(t, a, "key", "aa!")
			requireValue(t, b, "key", "ba!")
			_, _, err := cobnut.MapOf[string, int](member, pattern).Get(ctx, "key")
			require.ErrorIs(t, err, cobnut.ErrSerialization)
		}
	}
}

func TestAnObjectHitAllocatesNothingAndOtherFormatsCopy(t *testing.T) {
	type place struct {
		City  string
		Floor int8
	}
	member, ctx := wiretest.Start(t, nearOnMember), t.Context()
	for name, shared := range map[string]bool{"object": true, "serialized": true, "binary": false, "native": false} {
		m, written := openNear[place, []byte](t, member, name), []byte("v")
		get := func() []byte {
			value, _, _ := m.Get(ctx, place{"Oslo", 3})
			return value
		}
		require.NoError(t, m.Set(ctx, place{"Oslo", 3}, written))
		written[0] = 'x'
		require.Equal(t, "v", string(get()))
		first, second := get(), get()
		require.Equal(t, shared, &first[0] == &second[0], name)
		if name == "object" {
			require.Zero(t, testing.AllocsPerRun(100, func() { get() }))
		}
	}
}

func TestAWriteThatOutlivesItsCallerKeepsItsKeyOutOfTheNearCache(t *testing.T) {
	inParallel(t)
	c, grids := startNearGrids(t)
	for way, g := range grids {
		m, other := openNear[int, int](t, g, "deaf"+way), numbers(c.Members[0], "deaf"+way)
		require.NoError(t, m.Set(t.Context(), 0, 1))
		held, err := other.Lock(t.Context(), 0)
		require.NoError(t, err)
		awaitNear(t, m, 1, always(1))
		impatient, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
		require.ErrorIs(t, m.Set(impatient, 0, 2), context.DeadlineExceeded)
		cancel()
		requireValue(t, m, 0, 1)
		require.NoError(t, other.Unlock(held, 0))
		awaitNear(t, m, 1, always(2))
	}
}

func TestAMemberCachesOnlyWhatOthersHoldByDefault(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 2, wiretest.FewPartitions,
		wiretest.WithMap("m", config.Map{BackupCount: 1, NearCache: config.DefaultNearCache()}),
		wiretest.WithMap("backups", config.Map{BackupCount: 1, ReadBackupData: true, NearCache: config.DefaultNearCache()}))
	for name, entries := range map[string]int{"m": 1, "backups": 0} {
		m := openNear[int, int](t, c.Members[0], name)
		requireAbsent(t, m, keyOwnedBy(t, c.Members[0]))
		require.Zero(t, nearStats(m).Entries)
		requireAbsent(t, m, keyOwnedBy(t, c.Members[1]))
		require.Equal(t, entries, nearStats(m).Entries)
	}
}

// With a reconciliation only every minute, a lost invalidation would outlast the test's timeout.
func TestNearCachesKeepUpThroughMovesAndCrashes(t *testing.T) {
	inParallel(t)
	const keys = 100
	c, grids := startNearGrids(t)
	writer := numbers(c.Members[0], "object")
	var cached []*cobnut.Map[int, int]
	for _, g := range grids {
		cached = append(cached, openNear[int, int](t, g, "object"))
	}
	round := 0
	writeAll := func() {
		round++
		for key := range keys {
			for writer.Set(t.Context(), key, round) != nil && t.Context().Err() == nil {
				time.Sleep(wiretest.Tick) // its owner has crashed
			}
			_, _, _ = cached[key%len(cached)].Get(t.Context(), key) // only to race with the change
		}
	}
	var extra wiretest.Member
	for _, change := range []func(){func() { extra = c.Add() }, func() { c.Stop(extra) }, func() { extra = c.Add() }, func() { c.Crash(extra) }} {
		var writing sync.WaitGroup
		settled := make(chan struct{})
		writing.Go(func() {
			for writeAll(); !isClosed(settled) && t.Context().Err() == nil; {
				writeAll()
			}
		})
		change()
		c.AwaitSafe()
		close(settled)
		writing.Wait()
		for range 2 {
			for _, m := range cached {
				awaitNear(t, m, keys, always(round))
			}
			writeAll()
		}
	}
}

func TestNearCachesForgetWhatACrashHasLost(t *testing.T) {
	inParallel(t)
	const keys = 100
	near := config.DefaultNearCache()
	c := wiretest.StartCluster(t, 2, wiretest.FewPartitions, wiretest.WithMap("binary", config.Map{NearCache: near}))
	lite := c.Add(wiretest.Lite)
	c.AwaitSafe()
	cached := []*cobnut.Map[int, int]{
		openNear[int, int](t, lite, "binary"),
		openNear[int, int](t, wiretest.ConnectClient(t, lite.Addr(), nearOnClient), "binary"),
		openNear[int, int](t, wiretest.ConnectClient(t, lite.Addr(), nearOnClient, wiretest.OneConnection), "binary"),
	}
	fillNumbers(t, cached[0], keys)
	left := map[int]int{}
	for key := range keys {
		if locate(t, lite, key).Owner == c.Members[0].Self() {
			left[key] = key
		}
	}
	for _, m := range cached {
		awaitNear(t, m, keys, func(key int) int { return key })
	}
	c.Crash(c.Members[1])
	for _, m := range cached {
		awaitNear(t, m, keys, func(key int) int { return left[key] })
	}
}

func TestNearCachesOnBothSidesFollowAMerge(t *testing.T) {
	inParallel(t)
	const keys = 50
	near := config.DefaultNearCache()
	near.CacheLocalEntries = true
	options := []wiretest.Option{wiretest.FewPartitions, wiretest.WithMap("binary", config.Map{BackupCount: 1, NearCache: near})}
	smaller, bridge := wiretest.StartCluster(t, 0, options...), wiretest.FreeAddrs(t, wiretest.Host(), 1)[0]
	loser, larger := smaller.Add(wiretest.Join(bridge)), wiretest.StartCluster(t, 2, options...)
	var cached []*cobnut.Map[int, int]
	for side, member := range []wiretest.Member{loser, larger.Members[0]} {
		for key := side; key < keys; key += 2 {
			require.NoError(t, numbers(member, "binary").Set(t.Context(), key, 1))
		}
		for _, g := range []cobnut.Grid{member, wiretest.ConnectClient(t, member.Addr(), nearOnClient)} {
			m := openNear[int, int](t, g, "binary")
			awaitNear(t, m, keys, func(key int) int { return (key + side + 1) % 2 })
			cached = append(cached, m)
		}
	}
	wiretest.StartRelay(t, bridge, larger.Members[1].Addr())
	wiretest.AwaitSafe(t, append(larger.Members, loser)...)
	for value := 1; value <= 2; value++ {
		for _, m := range cached {
			awaitNear(t, m, keys, always(value))
		}
		for key := range keys {
			require.NoError(t, numbers(larger.Members[1], "binary").Set(t.Context(), key, value+1))
		}
	}
}

func TestAClientsNearCacheSurvivesALostConnection(t *testing.T) {
	inParallel(t)
	member := wiretest.Start(t)
	line := startFaultyLine(t, member.Addr())
	m := openNear[int, int](t, wiretest.ConnectClient(t, line.addr, nearOnClient, wiretest.OneConnection), "object")
	awaitNear(t, m, 1, always(0))
	line.deaf.Store(true)
	lost := m.SetAsync(t.Context(), 0, 1)
	require.Eventually(t, func() bool {
		ok, _ := numbers(member, "object").ContainsKey(t.Context(), 0)
		return ok
	}, wiretest.Timeout, wiretest.Tick)
	line.cut()
	_, err := lost.Wait(t.Context())
	require.ErrorIs(t, err, cobnut.ErrIndeterminate)
	line.mend()
	requireValue(t, m, 0, 1)
	awaitNear(t, m, 1, always(1))
	require.NoError(t, numbers(member, "object").Set(t.Context(), 0, 2))
	awaitNear(t, m, 1, always(2))
}

func TestAClientPreloadsTheKeysOfTheOneBeforeIt(t *testing.T) {
	inParallel(t)
	const keys = 300
	member, near := wiretest.Start(t), config.DefaultNearCache()
	near.Preloader = config.Preloader{Enabled: true, Directory: t.TempDir(), StoreInterval: 10 * time.Millisecond}
	preloading := func(cfg *config.Client) { cfg.NearCaches = map[string]config.NearCache{"default": near} }
	path := filepath.Join(near.Preloader.Directory, "nearcache-..%2Fm.keys")
	fillNumbers(t, numbers(member, "../m"), keys)
	first, second := wiretest.ConnectClient(t, member.Addr(), preloading), wiretest.ConnectClient(t, member.Addr(), preloading)
	m := openNear[int, int](t, first, "../m")
	requireNumbers(t, m, keys)
	_, _, err := cobnut.MapOf[int, int](second, "../m").Get(t.Context(), 0)
	require.ErrorContains(t, err, path)

	const framingBytes, keyBytes = 16, 20
	require.Eventually(t, func() bool {
		file, err := os.Stat(path)
		return err == nil && file.Size() == framingBytes+keys*keyBytes
	}, wiretest.Timeout, wiretest.Tick)
	require.NoError(t, first.Shutdown(t.Context()))
	_, _, err = m.Get(t.Context(), 0)
	require.ErrorIs(t, err, cobnut.ErrShutdown)

	m = cobnut.MapOf[int, int](second, "../m")
	require.Eventually(t, func() bool { return nearStats(m).Entries == keys }, wiretest.Timeout, wiretest.Tick)
	requireNumbers(t, m, keys)
	require.Zero(t, nearStats(m).Misses)
}

func TestDestroyReleasesTheNearCacheUntilTheMapIsUsedAgain(t *testing.T) {
	member := wiretest.Start(t, nearOnMember)
	for _, g := range []cobnut.Grid{member, wiretest.ConnectClient(t, member.Addr(), nearOnClient)} {
		m := openNear[int, int](t, g, "binary")
		require.NoError(t, m.Destroy(t.Context()))
		require.False(t, nearStats(m).Active)
		require.NoError(t, m.Set(t.Context(), 0, 1))
		awaitNear(t, m, 1, always(1))
	}
}
