package cobnut_test

import (
	"math/rand/v2"
	"os"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/opthread"
	"github.com/cobnut-grid/cobnut/ring"
)

// Unless a benchmark says otherwise, it picks at random from a million 16-byte
// keys with 100-byte values.
const benchKeys, benchValueBytes = 1_000_000, 100

// versus alternates rounds of n operations between ours and a peer, so that both
// meet the same noise. A speed above 1 means that ours is the faster.
func versus(b *testing.B, n int, ours func(n int), peerName string, peer func(n int)) {
	var oursTook, peerTook time.Duration
	for b.Loop() {
		begin := time.Now()
		ours(n)
		between := time.Now()
		peer(n)
		oursTook, peerTook = oursTook+between.Sub(begin), peerTook+time.Since(between)
	}
	b.ReportMetric(float64(oursTook)/float64(b.N*n), "ns/op")
	b.ReportMetric(float64(peerTook)/float64(b.N*n), peerName+"-ns/op")
	b.ReportMetric(float64(peerTook)/float64(oursTook), "speed/"+peerName)
}

// BenchmarkRing streams values from one goroutine to another.
func BenchmarkRing(b *testing.B) {
	const capacity, batch = 4096, 128
	queue, channel := ring.NewMPSC[int](capacity), make(chan int, capacity)
	versus(b, 1_000_000, func(n int) {
		go func() {
			for i := range n {
				for !queue.Offer(i) {
					runtime.Gosched()
				}
			}
		}()
		for drained, left := make([]int, batch), n; left > 0; {
			got := queue.Drain(drained)
			left -= got
			if got < batch {
				runtime.Gosched()
			}
		}
	}, "channel", func(n int) {
		go func() {
			for i := range n {
				channel <- i
			}
		}()
		for range n {
			<-channel
		}
	})
}

// BenchmarkStore is one off-heap table, with no partitions or serialization.
func BenchmarkStore(b *testing.B) {
	pool, err := nativemem.NewPool(nativemem.Config{LimitBytes: 1 << 30})
	require.NoError(b, err)
	defer pool.Close()
	table, value := pool.NewHeap().NewTable(1), make([]byte, benchValueBytes)
	keys := []byte(strings.Join(wiretest.Keys(benchKeys), ""))
	keyBytes := len(keys) / benchKeys
	keyAt := func(i int) []byte { return keys[i*keyBytes:][:keyBytes] }
	put := func(b *testing.B, key []byte) {
		if _, err := table.Put(table.Hash(key), key, nil, value); err != nil {
			b.Fatal(err)
		}
	}
	for i := range benchKeys {
		put(b, keyAt(i))
	}

	b.Run("get", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			key := keyAt(rand.IntN(benchKeys))
			entry, ok := table.Get(table.Hash(key), key)
			if !ok {
				b.Fatal("a key is missing")
			}
			copy(value, entry.Value())
		}
	})
	b.Run("put", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			put(b, keyAt(rand.IntN(benchKeys)))
		}
	})
}

// BenchmarkEmbedded compares one goroutine's calls with those on a sync.Map.
// Both copy a value in and out. One case lets sync.Map only find the value,
// without reading it, which an off-heap map cannot offer.
func BenchmarkEmbedded(b *testing.B) {
	const round = 100_000
	ctx, m := b.Context(), cobnut.MapOf[string, []byte](wiretest.Start(b), "m")
	keys, buf := wiretest.Keys(benchKeys), make([]byte, benchValueBytes)
	var peer sync.Map
	for _, key := range keys {
		require.NoError(b, m.Set(ctx, key, buf))
		// Its own copy of the key, or comparing keys would only compare pointers.
		peer.Store(strings.Clone(key), make([]byte, benchValueBytes))
	}
	runtime.GC()

	atRandom := func(b *testing.B, op func(key string) bool) func(int) {
		return func(n int) {
			for range n {
				if !op(keys[rand.IntN(benchKeys)]) {
					b.Fatal("an operation failed")
				}
			}
		}
	}
	compare := func(name string, ours, theirs func(key string) bool) {
		b.Run(name, func(b *testing.B) { versus(b, round, atRandom(b, ours), "sync.Map", atRandom(b, theirs)) })
	}
	get := func(key string) (ok bool) {
		buf, ok, _ = cobnut.AppendGet(ctx, m, buf[:0], key)
		return ok
	}
	compare("get", get, func(key string) bool {
		value, ok := peer.Load(key)
		return ok && copy(buf, value.([]byte)) == benchValueBytes
	})
	compare("get-beside-bare-load", get, func(key string) bool {
		_, ok := peer.Load(key)
		return ok
	})
	compare("set", func(key string) bool { return m.Set(ctx, key, buf) == nil }, func(key string) bool {
		peer.Store(key, append([]byte(nil), buf...))
		return true
	})
}

// BenchmarkEvictingSet writes new keys to a full map, so that each write evicts.
func BenchmarkEvictingSet(b *testing.B) {
	const filling = 400_000
	for _, c := range []struct {
		name   string
		policy config.EvictionPolicy
		size   int
	}{
		{"LRU-1000", config.EvictLRU, 1000},
		{"LRU-100000", config.EvictLRU, 100_000},
		{"LFU-100000", config.EvictLFU, 100_000},
		{"LRU-memory-limit", config.EvictLRU, 0},
	} {
		b.Run(c.name, func(b *testing.B) {
			member := wiretest.Start(b, wiretest.MemoryOf(32<<20), wiretest.EvictingMap("m", c.policy, config.EntriesPerMember, c.size))
			ctx, m, value := b.Context(), cobnut.MapOf[int, []byte](member, "m"), make([]byte, benchValueBytes)
			key := 0
			set := func() {
				key++
				if err := m.Set(ctx, key, value); err != nil {
					b.Fatal(err)
				}
			}
			for key < filling {
				set()
			}
			for b.Loop() {
				set()
			}
			held, err := m.Size(ctx)
			require.NoError(b, err)
			b.ReportMetric(float64(held), "entries")
		})
	}
}

// BenchmarkHandOff is an embedded get of one hot key, so nearly all of it is the
// way to the partition and back.
func BenchmarkHandOff(b *testing.B) {
	b.Run("caller-runs", func(b *testing.B) { handOff(b) })
	b.Run("unpinned", func(b *testing.B) { handOff(b, wiretest.Spine) })
	for _, idle := range []opthread.IdleStrategy{opthread.Park, opthread.Backoff, opthread.Spin} {
		b.Run("pinned-"+idle.String(), func(b *testing.B) {
			cpu, _ := splitCPUs(b)
			// The pinned thread keeps a processor, and the member asks for one more.
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(affinity.Cores() + 1))
			handOff(b, func(cfg *config.Config) {
				cfg.Threads.PartitionAffinity, cfg.Threads.Idle = affinity.List{affinity.NewSet(cpu)}, idle
			})
		})
	}
	b.Run("goroutine-by-channel", func(b *testing.B) {
		requests, replies := make(chan int), make(chan int)
		defer close(requests)
		go func() {
			for request := range requests {
				replies <- request
			}
		}()
		for b.Loop() {
			requests <- 1
			<-replies
		}
	})
}

func handOff(b *testing.B, options ...wiretest.Option) {
	ctx, m := b.Context(), cobnut.MapOf[int, int](wiretest.Start(b, options...), "m")
	require.NoError(b, m.Set(ctx, 1, 1))
	b.ReportAllocs()
	before := wiretest.CPUTime(b, os.Getpid())
	for b.Loop() {
		if _, ok, err := m.Get(ctx, 1); !ok {
			b.Fatal("the get failed:", err)
		}
	}
	b.ReportMetric(float64(wiretest.CPUTime(b, os.Getpid())-before)/float64(b.N), "cpu-ns/op")
}
