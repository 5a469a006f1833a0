package maps

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/testkit/storetest"
)

func TestFetchFitsItsBatchesToTheResultLimit(t *testing.T) {
	const count = 300
	m := newPartition(t, config.Map{}, storetest.Limits{ResultBytes: 10_000})
	for key := range count {
		fill(m, key, key*30)
	}
	whole, _ := m.Try(store.Op{Kind: Entries})
	require.ErrorIs(t, whole.Err, fault.ResultTooLarge)

	seen := map[string]bool{}
	for r := (store.Result{OK: true}); r.OK; {
		r = m.Do(store.Op{Kind: FetchEntries, Terms: store.Terms{Cursor: r.Cursor, Count: 100}})
		require.True(t, len(r.Data) > 0 || !r.OK, "an empty batch ends a client's iteration")
		for key := range store.Pairs(r.Data).All() {
			require.False(t, seen[text(key)])
			seen[text(key)] = true
		}
	}
	require.Len(t, seen, count)

	m.Do(store.Op{Kind: Clear})
	fill(m, 0, 20_000)
	r, _ := m.Try(store.Op{Kind: FetchEntries, Terms: store.Terms{Count: 100}})
	require.ErrorIs(t, r.Err, fault.ResultTooLarge, "an entry that can never be sent")
}

func TestProcessorWhoseResultIsTooLargeChangesNothing(t *testing.T) {
	m := newPartition(t, config.Map{}, storetest.Limits{ResultBytes: 1000})
	fill(m, 0, 2000)
	for _, op := range []store.Op{{Kind: Process, Key: data("0")}, {Kind: ProcessAll}} {
		op.Value = data("delete")
		r, _ := m.Try(op)
		require.ErrorIs(t, r.Err, fault.ResultTooLarge)
		require.True(t, m.Do(store.Op{Kind: ContainsKey, Key: data("0")}).OK)
	}
}

func TestFetchSetsAsideABatchAndNotTheWholeResultLimit(t *testing.T) {
	for _, valueBytes := range []int{10, 100 << 10, 3 << 20} {
		m := newPartition(t, config.Map{}, storetest.Limits{})
		for key := range min(10_000, 8<<20/valueBytes) {
			set := store.Op{Kind: Set, Object: m.Object, Key: data(strconv.Itoa(key)), Value: data(strings.Repeat("x", valueBytes))}
			require.NoError(t, set.Admit())
			m.Do(set)
		}
		fetch := store.Op{Kind: FetchEntries, Object: m.Object, Terms: store.Terms{Count: 1 << 20}}
		r, _ := m.Try(fetch)
		require.NoError(t, r.Err)
		require.LessOrEqual(t, len(r.Data), fetch.ResultBytesBound(false))
		require.Less(t, fetch.ResultBytesBound(false), 2*valueBytes+2<<20)
	}
}

func TestAScanYieldsAndStillMeetsEachEntryOnce(t *testing.T) {
	const count = 3 * store.SliceEntries
	m := newPartition(t, config.Map{}, storetest.Limits{})
	for key := range count {
		fill(m, key, 1)
	}
	op, slices := store.Op{Kind: Keys, Object: m.Object}, 1
	var r store.Result
	for m.Execute(&op, &r, new(store.Journal)); r.Outcome == store.Yielded; slices++ {
		for key := range count / 2 { // which splits the table under the scan
			fill(m, count*slices+key, 1)
		}
		m.Execute(&op, &r, new(store.Journal))
	}
	require.GreaterOrEqual(t, slices, 3)
	met := map[string]int{}
	for key := range store.Pairs(r.Data).All() {
		met[text(key)]++
	}
	for key := range count {
		require.Equal(t, 1, met[strconv.Itoa(key)], "key %d", key)
	}
}
