package opthread

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestLoadsShowWhatWaitsAndTheTimeAtWork(t *testing.T) {
	pool := startPool(t, Config{PartitionCount: 4, PartitionThreads: 2, CallerRuns: true})
	entered, release := make(chan struct{}), make(chan struct{})
	began := time.Now()
	require.NoError(t, pool.Submit(0, func() { close(entered); <-release }))
	receive(t, entered)
	held := time.Now()
	for range 3 {
		require.NoError(t, pool.Submit(2, func() {}))
	}
	thread, waiting := pool.Holder(0)
	atLeast, loads := time.Since(held), pool.Loads()
	close(release)
	require.Equal(t, "cob-part-0", thread)
	require.Equal(t, 3, waiting)
	require.Equal(t, 4, loads[0].Queued)
	require.GreaterOrEqual(t, loads[0].Busy, atLeast)
	require.LessOrEqual(t, loads[0].Busy, time.Since(began))
	require.Zero(t, loads[1].Busy)

	require.Eventually(t, func() bool {
		last := loads[0]
		loads = pool.Loads()
		return loads[0].Queued == 0 && loads[0].Busy == last.Busy
	}, deadline, time.Millisecond, "the clock stops with the work")
}

func TestHolderCountsWhatWaitsForACaller(t *testing.T) {
	pool := startPool(t, Config{PartitionCount: 4, PartitionThreads: 2, CallerRuns: true})
	require.True(t, pool.TryEnter(1))
	defer pool.Leave(1)
	_, waiting := pool.Holder(1)
	require.Zero(t, waiting)
	require.NoError(t, pool.Submit(1, func() {}))
	require.NoError(t, pool.Submit(3, func() {}))
	require.Eventually(t, func() bool {
		thread, waiting := pool.Holder(1)
		return thread == "" && waiting == 2
	}, deadline, time.Millisecond)
}
