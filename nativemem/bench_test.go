package nativemem

import (
	"encoding/binary"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

// The stored sizes of a 16-byte string key and a 100-byte value.
const storedKeyBytes, storedValueBytes = 24, 108

const benchKeys = 1 << 20

// storedKey is rewritten in place, so that fetching a key misses no cache.
type storedKey [storedKeyBytes]byte

func (k *storedKey) of(n int) []byte {
	binary.LittleEndian.PutUint64(k[:], uint64(n))
	return k[:]
}

// scattered visits every number below benchKeys in an order unlike that of loading.
func scattered(i int) int { return i * 0x9e3779b1 % benchKeys }

func BenchmarkMillionKeys(b *testing.B) {
	var key storedKey
	value := make([]byte, storedValueBytes)
	table, peer := openTable(b, 1<<30), map[string][]byte{}
	for n := range benchKeys {
		mustPut(b, table, key.of(n), value)
		peer[string(key.of(n))] = slices.Clone(value)
	}
	// Both sides copy the value out on a get, and into the old one's place on a put.
	for _, c := range []struct {
		name      string
		operation func(key []byte) (ok bool)
	}{
		{"get/table", func(key []byte) bool {
			e, _ := get(table, key)
			return copy(value, e.Value()) > 0
		}},
		{"get/map", func(key []byte) bool { return copy(value, peer[string(key)]) > 0 }},
		{"put/table", func(key []byte) bool { return put(table, key, value) == nil }},
		{"put/map", func(key []byte) bool { return copy(peer[string(key)], value) > 0 }},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				if !c.operation(key.of(scattered(i))) {
					b.Fatal("a key is missing")
				}
			}
		})
	}
}

// BenchmarkResidentBytes counts, by the kernel's word, all of the pool's mappings.
func BenchmarkResidentBytes(b *testing.B) {
	const entries = 2_000_000
	var key storedKey
	value := make([]byte, storedValueBytes)
	for b.Loop() {
		p := openPool(b, 16<<30)
		tables, _ := memberTables(p)
		for n := range entries {
			k := key.of(n)
			mustPut(b, tables[uint32(tables[0].Hash(k))%memberHeaps], k, value)
		}
		p.preparer.Wait()
		b.ReportMetric(float64(kernelResidentBytes(b, p.arena.mappings...))/entries, "resident-B/entry")
		b.ReportMetric(float64(p.Stats().UsedBytes)/entries, "used-B/entry")
		require.NoError(b, p.Close())
	}
}

// BenchmarkLongestPut grows one table to four million entries. The thread's CPU
// time includes page faults, but not the time for which it was preempted.
func BenchmarkLongestPut(b *testing.B) {
	const entries = 4_000_000
	value := make([]byte, storedValueBytes)
	b.Run("table", func(b *testing.B) {
		for b.Loop() {
			table := openTable(b, 4<<30)
			reportLongest(b, entries, func(key []byte) { mustPut(b, table, key, value) })
			require.NoError(b, table.heap.pool.Close())
		}
	})
	b.Run("map", func(b *testing.B) {
		for b.Loop() {
			peer := map[string][]byte{}
			reportLongest(b, entries, func(key []byte) { peer[string(key)] = slices.Clone(value) })
		}
	})
}

// reportLongest reads the costly CPU clock once per batch, so its figure is an upper bound.
func reportLongest(b *testing.B, entries int, insert func(key []byte)) {
	const batch = 16
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	threadTime := func() time.Duration {
		var now unix.Timespec
		_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now) // this clock always exists
		return time.Duration(now.Nano())
	}
	var key storedKey
	var wall, cpu time.Duration
	for n, lastWall, lastCPU := 0, time.Now(), threadTime(); n < entries; n += batch {
		for i := range batch {
			insert(key.of(n + i))
		}
		nowWall, nowCPU := time.Now(), threadTime()
		wall, cpu = max(wall, nowWall.Sub(lastWall)), max(cpu, nowCPU-lastCPU)
		lastWall, lastCPU = nowWall, nowCPU
	}
	b.ReportMetric(float64(cpu.Microseconds()), "longest-cpu-µs")
	b.ReportMetric(float64(wall.Microseconds()), "longest-wall-µs")
}
