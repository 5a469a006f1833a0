package load

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestZipfianKeysFollowTheLaw(t *testing.T) {
	const keys, draws, skew = 1000, 400_000, 0.99
	c, random := newChooser(keys, skew), rand.New(rand.NewPCG(1, 2))
	counts := make([]float64, keys)
	for range draws {
		counts[c.pick(random)]++
	}
	var drawn, expected float64
	for k, count := range counts {
		drawn, expected = drawn+count/draws, expected+math.Pow(float64(k+1), -skew)/c.zeta
		require.InDelta(t, expected, drawn, 0.02, "the share of the hottest %d", k+1)
	}
}

func TestEachKeyHasAValueOfItsOwn(t *testing.T) {
	v := newValues(10)
	first := string(v.of(1))
	require.True(t, v.check(1, []byte(first)))
	require.False(t, v.check(2, []byte(first)))
	require.Equal(t, "key:000000012345", string(new(keyBuffer).of(12345)))
}
