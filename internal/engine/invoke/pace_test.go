package invoke

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/partition"
)

func TestWakeUpsTakeTurnsInOrderAndOnce(t *testing.T) {
	var pc pacer
	require.Equal(t, []partition.ID{4}, pc.add(nil, 4, 0))
	for _, p := range []partition.ID{2, 6, 2, 4} {
		require.Empty(t, pc.add(nil, p, 0))
	}
	for _, next := range []partition.ID{2, 6, 4} {
		pc.begin(0)
		require.Equal(t, []partition.ID{next}, pc.end(nil, 0))
	}
	require.Empty(t, pc.end(nil, 0))
	require.Equal(t, []partition.ID{2}, pc.add(nil, 2, 0))
}

func TestATurnThatCallsKeptWaitingIsFollowedByALongerOne(t *testing.T) {
	var pc pacer
	for p := range partition.ID(6) {
		pc.add(nil, p, 0)
	}
	now := 2 * turnTime
	pc.begin(now)
	turn := pc.end(nil, now)
	require.Equal(t, []partition.ID{1, 2, 3}, turn)

	var next []partition.ID
	for range turn {
		require.Empty(t, next)
		pc.begin(now)
		now += 10 * turnTime
		next = pc.end(nil, now)
	}
	require.Equal(t, []partition.ID{4}, next, "their own time earns them nothing")
}
