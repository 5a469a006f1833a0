package cobnut_test

import (
	"math/rand/v2"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
	"github.com/cobnut-grid/cobnut/nativemem"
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
			if left -= got; got < batch {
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
	keys := []byte(strings.Join(makeKeys(benchKeys), ""))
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
	keys, buf := makeKeys(benchKeys), make([]byte, benchValueBytes)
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
