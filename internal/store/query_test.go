package maps

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
)

func TestFetchFitsItsBatchesToTheResultLimit(t *testing.T) {
	const count = 300
	m := newMember(t, setup{resultBytes: 10_000})
	for key := range count {
		m.set(0, key, key*30)
	}
	whole, _ := m.try(0, Op{Kind: Entries})
	require.ErrorIs(t, whole.Err, fault.ResultTooLarge)

	seen := map[string]bool{}
	for r := (Result{OK: true}); r.OK; {
		r = m.do(0, Op{Kind: FetchEntries, Terms: Terms{Reference: r.Count, Count: 100}})
		require.True(t, len(r.Data) > 0 || !r.OK, "an empty batch ends a client's iteration")
		for key := range Pairs(r.Data).All() {
			require.False(t, seen[text(key)])
			seen[text(key)] = true
		}
	}
	require.Len(t, seen, count)

	m.do(0, Op{Kind: Clear})
	m.set(0, 0, 20_000)
	r, _ := m.try(0, Op{Kind: FetchEntries, Terms: Terms{Count: 100}})
	require.ErrorIs(t, r.Err, fault.ResultTooLarge, "an entry that can never be sent")
}

func TestProcessorWhoseResultIsTooLargeChangesNothing(t *testing.T) {
	m := newMember(t, setup{resultBytes: 1000})
	m.set(0, 0, 2000)
	for _, op := range []Op{{Kind: Process, Key: data("0")}, {Kind: ProcessAll}} {
		op.Value = data("delete")
		r, _ := m.try(0, op)
		require.ErrorIs(t, r.Err, fault.ResultTooLarge)
		require.True(t, m.has(0, 0))
	}
}

func TestFetchSetsAsideABatchAndNotTheWholeResultLimit(t *testing.T) {
	for _, valueBytes := range []int{10, 100 << 10, 3 << 20} {
		m := newMember(t, setup{})
		for key := range min(10_000, 8<<20/valueBytes) {
			set := Op{Kind: Set, Map: m.m, Key: data(strconv.Itoa(key)), Value: filler(valueBytes)}
			require.NoError(t, set.Admit())
			m.do(0, set)
		}
		fetch := Op{Kind: FetchEntries, Map: m.m, Terms: Terms{Count: 1 << 20}}
		r, _ := m.try(0, fetch)
		require.NoError(t, r.Err)
		require.LessOrEqual(t, len(r.Data), fetch.ResultBytesBound(false))
		require.Less(t, fetch.ResultBytesBound(false), 2*valueBytes+2<<20)
	}
}
