package bench

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"sync"
	"testing"

	"github.com/maypok86/otter/v2"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

const cachedKeys = 10_000

// BenchmarkNearCacheHit reads keys that are all cached, at random. A time is that of one
// hit as one reader sees it, so it stays the same as long as readers scale.
//
// Every cache but otter-unbounded has a limit on its size, as a near cache always does.
// That one keeps no order of use, and so shows what a bare concurrent map costs.
func BenchmarkNearCacheHit(b *testing.B) {
	b.Run("string", func(b *testing.B) { compareHits(b, wiretest.Key) })
	b.Run("int", func(b *testing.B) { compareHits(b, func(i int) int { return i }) })
}

func compareHits[K comparable](b *testing.B, keyOf func(int) K) {
	keys := make([]K, cachedKeys)
	for i := range keys {
		keys[i] = keyOf(i)
	}
	contenders := []struct {
		name string
		get  func(K) bool
	}{
		{"OBJECT", nearCache(b, config.FormatObject, keys)},
		{"otter", otterCache(&otter.Options[K, []byte]{MaximumSize: 2 * cachedKeys}, keys)},
		{"otter-unbounded", otterCache(&otter.Options[K, []byte]{}, keys)},
		{"BINARY", nearCache(b, config.FormatBinary, keys)},
		{"NATIVE", nearCache(b, config.FormatNative, keys)},
	}
	for _, readers := range []int{1, 2} {
		for _, c := range contenders {
			b.Run(fmt.Sprintf("readers=%d/%s", readers, c.name), func(b *testing.B) { read(b, readers, keys, c.get) })
		}
	}
}

func read[K any](b *testing.B, readers int, keys []K, get func(K) bool) {
	const steps = 1 << 15
	orders := make([][]K, readers)
	for r := range orders {
		random := rand.New(rand.NewPCG(1, uint64(r)))
		for range steps {
			orders[r] = append(orders[r], keys[random.IntN(len(keys))])
		}
	}
	b.ReportAllocs()
	b.ResetTimer()
	before := wiretest.CPUTime(b, os.Getpid())
	var running sync.WaitGroup
	for _, order := range orders {
		running.Go(func() {
			for i := range b.N {
				if !get(order[i%steps]) {
					b.Error("a key has no value")
					return
				}
			}
		})
	}
	running.Wait()
	// Unlike the elapsed time, this means something on a busy machine too.
	b.ReportMetric(float64(wiretest.CPUTime(b, os.Getpid())-before)/float64(b.N*readers), "cpu-ns/hit")
}

func value() []byte { return make([]byte, 100) }

func otterCache[K comparable](options *otter.Options[K, []byte], keys []K) func(K) bool {
	cache := otter.Must(options)
	for _, key := range keys {
		cache.Set(key, value())
	}
	return func(key K) bool {
		_, ok := cache.GetIfPresent(key)
		return ok
	}
}

func nearCache[K any](b *testing.B, format config.NearCacheFormat, keys []K) func(K) bool {
	near := config.DefaultNearCache()
	near.Format, near.CacheLocalEntries, near.Eviction.Size = format, true, 2*cachedKeys
	member := wiretest.Start(b, func(cfg *config.Config) { cfg.Maps = map[string]config.Map{"m": {NearCache: near}} })
	ctx, m := context.Background(), cobnut.MapOf[K, []byte](member, "m")
	stats := func() cobnut.NearCacheStats {
		s, _ := m.NearCacheStats()
		return s
	}
	require.Eventually(b, func() bool { return stats().Active }, wiretest.Timeout, wiretest.Tick)
	get := func(key K) bool {
		_, ok, err := m.Get(ctx, key)
		return ok && err == nil
	}
	for _, key := range keys {
		require.NoError(b, m.Set(ctx, key, value()))
		require.True(b, get(key))
	}
	b.Cleanup(func() { require.EqualValues(b, len(keys), stats().Misses, "only the filling may miss") })
	return get
}
