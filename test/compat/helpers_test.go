package compat

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/driver"
)

type value = command.Value

var (
	str     = command.String
	null    = command.Null()
	yes, no = command.Bool(true), command.Bool(false)

	key, otherKey, absent = str("key"), str("other"), str("absent")
	v1, v2, v3            = str("one"), str("two"), str("three")
)

func count(n int) value { return command.Int32(int32(n)) }

func numbered(prefix string, i int) value { return str(prefix + strconv.Itoa(i)) }

// noise returns size bytes in which a misplaced or repeated block would show.
func noise(size int) value {
	b := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size)}).Read(b) // never fails
	return command.Bytes(b)
}

// expectEntries requires getAll(keys) to return want, which has keys and values
// in turn. The order of the entries does not matter.
func expectEntries(t *testing.T, m driver.Object, keys []value, want ...value) {
	t.Helper()
	require.Equal(t, sortedEntries(want), sortedEntries(m.Do("map.getAll", keys...).Items))
}

func sortedEntries(items []value) [][]value {
	return slices.SortedFunc(slices.Chunk(items, 2), func(a, b []value) int {
		return cmp.Or(cmp.Compare(a[0].Type, b[0].Type), cmp.Compare(a[0].Text, b[0].Text))
	})
}

// inBatches calls do with the bounds of each batch in [0, total), as the
// range operations take them.
func inBatches(total, batch int, do func(from, to value, size int)) {
	for from := 0; from < total; from += batch {
		to := min(from+batch, total)
		do(command.Int64(int64(from)), command.Int64(int64(to)), to-from)
	}
}

// writeRange stores "key-i" -> "value-i" with range.put or range.putAll.
func writeRange(m driver.Object, op string, total, batch int) {
	inBatches(total, batch, func(from, to value, _ int) { m.Do(op, from, to) })
}

// expectRange reads those entries back with range.get or range.getAll.
func expectRange(t *testing.T, m driver.Object, op string, total, batch int) {
	t.Helper()
	m.Expect(count(total), "map.size")
	inBatches(total, batch, func(from, to value, size int) { m.Expect(count(size), op, from, to) })
}
