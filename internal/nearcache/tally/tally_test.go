package tally

import (
	"runtime"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestNoIncrementIsLost(t *testing.T) {
	c := New()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2 * len(c.cells)))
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
