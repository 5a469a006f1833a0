//go:build race || invariants

package nativemem

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestFreedMemoryIsPoisoned(t *testing.T) {
	for _, valueBytes := range []int{100, 20 * kib} {
		table := openTable(t, mib)
		fill(t, table, 3, valueBytes)
		e, _ := get(table, keyOf(1))
		require.False(t, isPoisoned(e.Value()))
		remove(table, keyOf(1))
		require.True(t, isPoisoned(e.Value()), "after Delete")

		e, _ = get(table, keyOf(2))
		table.heap.Reset()
		require.True(t, isPoisoned(e.Value()), "after Reset")
	}
}

func TestMisusePanics(t *testing.T) {
	freeTwice := func(size int) func(*Table) {
		return func(table *Table) {
			h := table.heap
			r, _ := h.alloc(size)
			*h.header(r) = newHeader(kindLongEntry, 0)
			h.free(r)
			h.free(r)
		}
	}
	for name, c := range map[string]struct {
		fault  string
		misuse func(*Table)
	}{
		"double free in a live run": {"block freed twice", freeTwice(112)},
		"double free of a last one": {"block freed twice", freeTwice(500)},
		"double free of a sole one": {"block freed twice", freeTwice(20 * kib)},
		"double free of pages": {"pages freed twice", func(table *Table) {
			s, _ := table.heap.pool.take(2, 2)
			table.heap.pool.give(s)
			table.heap.pool.give(s)
		}},
		"write after free": {"block written after it was freed", func(table *Table) {
			e, _ := get(table, keyOf(1))
			remove(table, keyOf(1))
			e.Value()[50] = 1
			_ = put(table, keyOf(1), make([]byte, 100))
		}},
		"wrong hash": {"hash is not the table's hash of the key", func(table *Table) { table.Get(1, keyOf(1)) }},
		"borrowed value": {"argument aliases the pool", func(table *Table) {
			e, _ := get(table, keyOf(1))
			_ = put(table, keyOf(2), e.Value())
		}},
		"change in a scan": {"heap changed during a scan", func(table *Table) {
			table.Scan(0, func(e Entry) { remove(table, e.Key()) })
		}},
	} {
		t.Run(name, func(t *testing.T) {
			table := openTable(t, mib)
			fill(t, table, 3, 100)
			require.PanicsWithValue(t, "nativemem: "+c.fault, func() { c.misuse(table) })
		})
	}
}
