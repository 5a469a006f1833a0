package nativemem

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// These tests index made-up slots: keys with such hashes take too long to find.

func indexedSlots(t *Table) (all []slot) {
	for fp := fingerprint(0); fp < 1<<fingerprintBits; fp += t.linkFor(fp).width() {
		all = append(all, t.heap.slots(t.linkFor(fp))...)
	}
	return slices.DeleteFunc(all, func(s slot) bool { return s == emptySlot })
}

func TestSplitsKeepTheFirstAndLastFingerprintOfEachSegment(t *testing.T) {
	const parts, width = 2048, 1 << fingerprintBits / 2048
	table := openTable(t, mib)
	var want []slot
	for i := range fingerprint(parts) {
		for _, s := range []slot{newSlot(i*width, 1), newSlot((i+1)*width-1, 1)} {
			require.NoError(t, table.addSlot(s))
			want = append(want, s)
		}
	}
	require.Equal(t, want, indexedSlots(table))
}

func TestTooManyEqualFingerprintsAreRefusedAndNoneIsLost(t *testing.T) {
	table, added := openTable(t, 32*mib), 0
	var err error
	for ; err == nil; added++ {
		err = table.addSlot(newSlot(12345, ref(added)))
	}
	require.ErrorIs(t, err, errIndexFull)
	require.Len(t, indexedSlots(table), added-1)
}
