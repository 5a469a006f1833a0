package affinity

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestSetHoldsExactlyItsCPUs(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cpus := rapid.SliceOf(rapid.IntRange(0, 20)).Draw(t, "cpus")
		set := NewSet(cpus...)
		want := slices.Compact(slices.Sorted(slices.Values(cpus)))
		require.True(t, slices.Equal(want, set.CPUs()), "got %v", set)
		require.Equal(t, len(want), set.Len())
		for cpu := -1; cpu <= 21; cpu++ {
			require.Equal(t, slices.Contains(cpus, cpu), set.Contains(cpu), "CPU %d", cpu)
		}
	})
}

func TestSetEdges(t *testing.T) {
	assert.Equal(t, "0-3,8", NewSet(8, 3, 1, 0, 2, 1).String())
	assert.Equal(t, Set{}, NewSet())
	assert.Empty(t, Set{}.String())
	assert.Panics(t, func() { NewSet(-1) })
}
