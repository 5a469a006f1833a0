package nativemem

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestScanVisitsOnceWhileTheTableGrowsAndShrinks(t *testing.T) {
	const stable, wave = 1500, 8000
	for seed := range uint64(4) {
		table, random := openTable(t, 16*mib), rand.New(rand.NewPCG(seed, 0))
		fill(t, table, stable, 10)
		visits, depths := map[int]int{}, map[int]bool{}
		present := 0 // passing keys follow the stable ones, and come back
		for cursor, more, step := Cursor(0), true, 0; more; step++ {
			cursor, more = table.Scan(cursor, func(e Entry) { visits[numberOf(e)]++ })
			target := step % 2 * random.IntN(wave)
			for ; present < target; present++ {
				mustPut(t, table, keyOf(stable+present), nil)
			}
			for ; present > target; present-- {
				remove(table, keyOf(stable+present-1))
			}
			depths[table.root.depth()] = true
		}
		require.Greater(t, len(depths), 1, "the directory must have changed")
		for n := range stable + wave {
			if visits[n] > 1 || n < stable && visits[n] == 0 {
				t.Fatalf("seed %d: key %d was visited %d times", seed, n, visits[n])
			}
		}
	}
}

func TestScanStartsExactlyAtAnyCursorInAnyTableOfTheSeed(t *testing.T) {
	const n = 3000
	plain, churned := openTable(t, 16*mib), openTable(t, 8*mib)
	fill(t, plain, n, 0)
	fill(t, churned, 8*n, 30)
	for i := n; i < 8*n; i++ {
		remove(churned, keyOf(i))
	}
	var all []Cursor
	for _, i := range inScanOrder(n, 0, EndCursor) {
		all = append(all, cursorOf(i))
	}
	starts := []Cursor{0, EndCursor/2 - 1, EndCursor / 2, EndCursor - 1, EndCursor, 1 << 32, ^Cursor(0)}
	for i := 0; i < n; i += 97 {
		starts = append(starts, all[i]-1, all[i], all[i]+1)
	}
	for _, start := range starts {
		skipped, _ := slices.BinarySearch(all, start)
		var got []Cursor
		tables := [2]*Table{plain, churned}
		for cursor, more, step := start, true, 0; more; step++ {
			table := tables[step%2] // each continues from the other's cursor
			cursor, more = table.Scan(cursor, func(e Entry) { got = append(got, table.Hash(e.Key()).Cursor()) })
			if more && len(got) > 0 {
				require.Less(t, got[len(got)-1], cursor)
			}
		}
		require.True(t, slices.Equal(all[skipped:], got), "from %d", start)
	}
}

func TestScanStepsAreShort(t *testing.T) {
	table := openTable(t, 16*mib)
	fill(t, table, 10_000, 0)
	for cursor, more := Cursor(0), true; more; {
		visits := 0
		cursor, more = table.Scan(cursor, func(Entry) { visits++ })
		require.Less(t, visits, scanStepEntries+4)
	}
}
