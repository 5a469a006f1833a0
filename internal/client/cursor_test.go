package client

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestACursorStandsForItsPointers(t *testing.T) {
	var c cursors
	require.Equal(t, []pointer{{Key: math.MaxInt32, Value: -1}}, c.pointers(0))
	grown := []pointer{{Key: 3, Value: 16}, {Key: 30, Value: 32}}
	for _, pointers := range [][]pointer{{{}}, {{Key: math.MaxInt32, Value: math.MaxInt32}}, {{Key: 5, Value: 16}}, grown} {
		cursor, more := c.after(pointers)
		require.True(t, more)
		require.Equal(t, pointers, c.pointers(cursor))
	}
	_, more := c.after([]pointer{{Key: 3, Value: 16}, {Key: -1, Value: 32}})
	require.False(t, more)

	for range 2 * keptLists {
		c.after(grown)
	}
	require.Len(t, c.lists, keptLists)
}
