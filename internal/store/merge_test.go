package store

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEntriesThatDoNotFitHoldUpNoOthers(t *testing.T) {
	const small, large = 2000, 5
	loser, winner := newMember(t, setup{}), newMember(t, setup{memoryBytes: 1 << 20})
	for i := range small + large {
		value := data("v")
		if i < large {
			value = filler(2 << 20)
		}
		loser.do(0, Op{Kind: Set, Key: data(strconv.Itoa(i)), Value: value})
	}
	remnant := loser.stores[0].Detach()
	pass := func(to *member) {
		for op, more := remnant.Next(); more; op, more = remnant.Next() {
			op.Object = to.object
			result, _ := to.try(0, op)
			remnant.Finish(&op, &result)
		}
	}
	for range large + 1 {
		pass(winner)
	}
	require.EqualValues(t, small, winner.usage().Entries)
	require.False(t, remnant.Empty())

	roomy := newMember(t, setup{})
	pass(roomy)
	require.EqualValues(t, large, roomy.usage().Entries, "only what is left is offered again")
	require.True(t, remnant.Empty())
}
