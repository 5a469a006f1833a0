package nativemem

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// A copy between tables with one seed arrives in hash order and crowds the index.
func TestKeysMayArriveInScanOrder(t *testing.T) {
	const half, step = EndCursor / 2, EndCursor / 64
	for _, r := range [][2]Cursor{{0, 8 * step}, {half - step/4, half + step}, {half - 2*step, half}, {EndCursor - step, EndCursor}} {
		numbers := inScanOrder(100_000, r[0], r[1])
		for _, direction := range []string{"up", "down"} {
			t.Run(fmt.Sprint(r, direction), func(t *testing.T) {
				table := openTable(t, 16*mib)
				for _, n := range numbers {
					mustPut(t, table, keyOf(n), nil)
				}
				audit(t, table.heap.pool, table.heap)
				for _, n := range numbers {
					require.True(t, remove(table, keyOf(n)))
				}
				require.Zero(t, table.heap.pool.Stats().UsedBytes)
			})
			slices.Reverse(numbers)
		}
	}
}

func TestKeysWithOneFingerprintStayApart(t *testing.T) {
	table, first, pairs := openTable(t, mib), map[Cursor]int{}, 0
	for n := 0; pairs < 5; n++ {
		twin, ok := first[cursorOf(n)]
		first[cursorOf(n)] = n
		if !ok {
			continue
		}
		pairs++
		mustPut(t, table, keyOf(twin), []byte("twin"))
		_, ok = get(table, keyOf(n))
		require.False(t, ok)
		mustPut(t, table, keyOf(n), []byte("other"))
		e, _ := get(table, keyOf(twin))
		require.Equal(t, "twin", string(e.Value()))
		require.True(t, remove(table, keyOf(twin)))
		e, _ = get(table, keyOf(n))
		require.Equal(t, "other", string(e.Value()))
	}
}

func TestIndexShrinksWithTheTable(t *testing.T) {
	const n, kept = 40_000, 100
	ascending := make([]int, n)
	for i := range ascending {
		ascending[i] = i
	}
	for name, order := range map[string][]int{"random": ascending, "scan": inScanOrder(n, 0, EndCursor)} {
		t.Run(name, func(t *testing.T) {
			table := openTable(t, 16*mib)
			fill(t, table, n, 0)
			for _, i := range order[:n-kept] {
				remove(table, keyOf(i))
			}
			audit(t, table.heap.pool, table.heap)
			require.Less(t, table.heap.pool.Stats().UsedBytes, int64(48*kib))
		})
	}
}

// A sweep leaves each segment's last entries at its end, where no smaller one holds them.
func TestDeletingInScanOrderSeldomRebuildsASegment(t *testing.T) {
	const n = 20_000
	table, rebuilds := openTable(t, 16*mib), 0
	fill(t, table, n, 0)
	for _, i := range inScanOrder(n, 0, EndCursor) {
		fp := fingerprint(cursorOf(i))
		before := table.linkFor(fp).ref()
		remove(table, keyOf(i))
		if table.linkFor(fp).ref() != before {
			rebuilds++
		}
	}
	require.Less(t, rebuilds, n/50)
}

func TestOutOfMemoryLeavesTheOldValue(t *testing.T) {
	table, old := openTable(t, 64*kib), bytes.Repeat([]byte("old"), 10*kib)
	mustPut(t, table, keyOf(-1), old)
	for n := 0; put(table, keyOf(n), nil) == nil; {
		n++
	}
	err := put(table, keyOf(-1), make([]byte, 40*kib))
	require.ErrorIs(t, err, ErrOutOfMemory)
	require.ErrorContains(t, err, "limit of 65536 bytes")
	e, _ := get(table, keyOf(-1))
	require.Equal(t, old, e.Value())

	mustPut(t, table, keyOf(-1), old[:10*kib]) // shrinks in place, and frees the rest
	mustPut(t, table, keyOf(-2), old[:15*kib])
	audit(t, table.heap.pool, table.heap)
}

func TestLengthBounds(t *testing.T) {
	table, long := openTable(t, 32*mib), make([]byte, maxKeyBytes+1)
	require.ErrorContains(t, put(table, long, nil), "key of 16777216 bytes")
	_, err := table.Put(table.Hash(nil), nil, long[:maxMetaBytes+1], nil)
	require.ErrorContains(t, err, "meta of 256 bytes")
	require.NotErrorIs(t, err, ErrOutOfMemory)
	require.Zero(t, table.Len())

	mustPut(t, table, long[1:], []byte("v"))
	e, _ := get(table, long[1:])
	require.Equal(t, "v", string(e.Value()))
}

func TestDeleteTakesABorrowedKey(t *testing.T) {
	table := openTable(t, mib)
	fill(t, table, 2000, 20)
	for n := range 2000 {
		e, _ := get(table, keyOf(n))
		require.True(t, remove(table, e.Key()))
	}
	require.Zero(t, table.heap.pool.Stats().UsedBytes)
}

func TestPutOnADroppedTablePanics(t *testing.T) {
	table := openTable(t, mib)
	table.Drop()
	require.PanicsWithValue(t, "nativemem: Put on a dropped table", func() { _ = put(table, nil, nil) })
}

func TestOperationsDoNotAllocate(t *testing.T) {
	table, value := openTable(t, 64*mib), make([]byte, 20*kib)
	keys := make([][]byte, 5000)
	for i := range keys {
		keys[i] = keyOf(i)
	}
	// One run, so that a rare allocation in a split or a merge is not averaged away.
	require.Zero(t, testing.AllocsPerRun(1, func() {
		for i, key := range keys {
			mustPut(t, table, key, value[:100])
			mustPut(t, table, key, value[:100+i%100/99*16*kib])
			Prefetch([]Hint{table.Hint(table.Hash(key))})
			get(table, key)
		}
		scanFrom(table, 0, func(Entry) {})
		for _, key := range keys {
			remove(table, key)
		}
	}))
}

func TestClassesAreTheSmallestThatFit(t *testing.T) {
	for size := 1; size <= maxClassBytes; size++ {
		c := classFor(size)
		if c >= classCount || c.blockBytes() < size || c > 0 && (c-1).blockBytes() >= size {
			t.Fatalf("%d bytes get class %d", size, c)
		}
	}
	for c := range class(classCount) {
		require.Less(t, c.runPages(1<<30), 1<<8, "runOffsets holds a byte")
	}
}
