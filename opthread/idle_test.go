package opthread

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestIdleStrategyAsText(t *testing.T) {
	for want, name := range map[IdleStrategy]string{Park: "park", Backoff: "backoff", Spin: "spin"} {
		text, err := want.MarshalText()
		require.NoError(t, err)
		assert.Equal(t, name, string(text))

		got := Spin + 1
		require.NoError(t, got.UnmarshalText([]byte(strings.ToUpper(name))))
		assert.Equal(t, want, got)
	}
	assert.EqualError(t, new(IdleStrategy).UnmarshalText([]byte("nap")), `unknown idle strategy "nap": use park, backoff or spin`)
	_, err := IdleStrategy(9).MarshalText()
	assert.ErrorContains(t, err, "IdleStrategy(9)")
}

func TestIdlerRoundsBeforeParking(t *testing.T) {
	const never = 10_000
	for strategy, want := range map[IdleStrategy]int{Park: 0, Backoff: backoffSpins + backoffYields, Spin: never} {
		idler := NewIdler(strategy)
		for range 2 {
			rounds := 0
			for rounds < never && !idler.Idle() {
				rounds++
			}
			assert.Equal(t, want, rounds, strategy)
			assert.Equal(t, strategy != Spin, idler.Idle(), "%v until reset", strategy)
			idler.Reset()
		}
	}
}
