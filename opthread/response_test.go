package opthread

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/partition"
)

func respond(pool *Pool[task], p partition.ID) func(task) error {
	submitter := pool.NewSubmitter()
	return func(op task) error {
		defer submitter.Wake()
		return submitter.SubmitResponse(p, op)
	}
}

func TestThereAreNoResponseThreadsByDefault(t *testing.T) {
	require.ErrorIs(t, respond(startPool(t, Config{PartitionCount: 1}), 0)(func() { t.Error("it ran") }), ErrFull)
	_, err := Start(Config{PartitionCount: 1, ResponseThreads: -1}, hooks{}.forThread)
	require.ErrorContains(t, err, "ResponseThreads is -1")
}

func TestResponseAffinityNamesAndPinsTheThreads(t *testing.T) {
	cpus := lastCPU(t)
	threads := startPool(t, Config{PartitionCount: 1, ResponseThreads: 3, ResponseAffinity: cpus}).Threads()
	require.Contains(t, threads, ThreadInfo{Kind: ResponseThread, Name: "cob-resp-0", CPUs: cpus[0]})
	for _, thread := range threads {
		require.NotEqual(t, "cob-resp-1", thread.Name)
	}
}

func TestResponsesKeepTheirOrderAndHoldUpNothingElse(t *testing.T) {
	forEachParkMode(t, func(t *testing.T, mode parkMode) {
		pool := startWith(t, Config{PartitionCount: 2, ResponseThreads: 2, QueueCapacity: 2, CallerRuns: true}, mode, hooks{})
		awaitParked(t, pool)
		first, ran := respond(pool, 0), make(chan int, 4)
		release := occupy(t, first)
		require.NoError(t, first(func() { ran <- 1 }))
		require.NoError(t, first(func() { ran <- 2 }))
		require.ErrorIs(t, first(func() { ran <- 3 }), ErrFull)

		require.True(t, pool.TryEnter(0), "a response does not hold its partition")
		pool.Leave(0)
		require.NoError(t, respond(pool, 1)(func() { ran <- 0 }))
		require.Zero(t, receive(t, ran))

		release()
		pool.Stop()
		require.Equal(t, []int{1, 2}, []int{receive(t, ran), receive(t, ran)})
		require.ErrorIs(t, first(func() { ran <- 4 }), ErrStopped)
		require.Empty(t, ran)
	})
}
