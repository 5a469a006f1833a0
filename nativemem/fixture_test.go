package nativemem

import (
	"cmp"
	"encoding/binary"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

const (
	kib = 1 << 10
	mib = 1 << 20

	testSeed Seed = 0x5eed
	// memberHeaps is the number of heaps in a member: one for each partition.
	memberHeaps = 271
)

func openPool(tb testing.TB, limitBytes int64) *Pool {
	tb.Helper()
	p, err := NewPool(Config{LimitBytes: limitBytes})
	require.NoError(tb, err)
	tb.Cleanup(func() { require.NoError(tb, p.Close()) })
	return p
}

func openTable(tb testing.TB, limitBytes int64) *Table {
	tb.Helper()
	return openPool(tb, limitBytes).NewHeap().NewTable(testSeed)
}

// memberTables returns one table in each of a member's heaps.
func memberTables(p *Pool) (tables []*Table, heaps []*Heap) {
	for range memberHeaps {
		h := p.NewHeap()
		tables, heaps = append(tables, h.NewTable(testSeed)), append(heaps, h)
	}
	return tables, heaps
}

func keyOf(n int) []byte { return binary.LittleEndian.AppendUint64(make([]byte, 0, 8), uint64(n)) }

func numberOf(e Entry) int { return int(binary.LittleEndian.Uint64(e.Key())) }

func cursorOf(n int) Cursor { return (&Table{seed: testSeed}).Hash(keyOf(n)).Cursor() }

// inScanOrder returns the numbers below n whose keys lie in a range of cursors.
func inScanOrder(n int, from, to Cursor) (numbers []int) {
	for i := range n {
		if c := cursorOf(i); from <= c && c < to {
			numbers = append(numbers, i)
		}
	}
	slices.SortFunc(numbers, func(a, b int) int { return cmp.Compare(cursorOf(a), cursorOf(b)) })
	return numbers
}

func put(t *Table, key, value []byte) error {
	_, err := t.Put(t.Hash(key), key, nil, value)
	return err
}

func mustPut(tb testing.TB, t *Table, key, value []byte) {
	if err := put(t, key, value); err != nil {
		tb.Helper()
		tb.Fatalf("put beside %d entries: %v", t.Len(), err)
	}
}

func get(t *Table, key []byte) (Entry, bool) { return t.Get(t.Hash(key), key) }

func remove(t *Table, key []byte) bool { return t.Delete(t.Hash(key), key) }

func fill(tb testing.TB, t *Table, n, valueBytes int) {
	tb.Helper()
	value := make([]byte, valueBytes)
	for i := range n {
		mustPut(tb, t, keyOf(i), value)
	}
}

func scanFrom(t *Table, from Cursor, visit func(Entry)) {
	for more := true; more; {
		from, more = t.Scan(from, visit)
	}
}

// kernelResidentBytes asks the kernel how much of the pool's mappings is in memory.
func kernelResidentBytes(tb testing.TB, mappings ...[]byte) (total int64) {
	tb.Helper()
	for _, m := range mappings {
		pages := make([]byte, ceilDiv(len(m), os.Getpagesize()))
		_, _, errno := unix.Syscall(unix.SYS_MINCORE,
			uintptr(unsafe.Pointer(&m[0])), uintptr(len(m)), uintptr(unsafe.Pointer(&pages[0])))
		require.Zero(tb, errno)
		for _, page := range pages {
			total += int64(page&1) * int64(os.Getpagesize())
		}
	}
	return total
}

// statusBytes returns a size from /proc/self/status.
func statusBytes(tb testing.TB, field string) int64 {
	tb.Helper()
	_, rest, found := strings.Cut(readText(os.DirFS("/"), "/proc/self/status"), "\n"+field+":")
	require.True(tb, found, field)
	n, err := strconv.ParseInt(strings.Fields(rest)[0], 10, 64)
	require.NoError(tb, err)
	return n * kib
}
