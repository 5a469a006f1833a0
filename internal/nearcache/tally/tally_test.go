package tally

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestNoIncrementIsLost(t *testing.T) {
	c := New()
	var running sync.WaitGroup
	for range 8 {
		running.Go(func() {
			for range 10_000 {
				c.Inc()
			}
		})
	}
	running.Wait()
	require.EqualValues(t, 80_000, c.Sum())
}
