package opthread

import (
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/partition"
)

func TestFullQueueRefusesAndLeavesNoTrace(t *testing.T) {
	for _, name := range []string{"normal", "priority", "submitter", "generic", "generic priority"} {
		pool := startPool(t, Config{PartitionCount: 1, GenericThreads: 1, QueueCapacity: 2, CallerRuns: true})
		queues := queues(pool)
		releases := []func(){occupy(t, queues["normal"]), occupy(t, queues["generic"]), occupy(t, queues["generic priority"])}
		var ran atomic.Int32
		op := func() { ran.Add(1) }
		require.NoError(t, queues[name](op))
		require.NoError(t, queues[name](op))
		require.ErrorIs(t, queues[name](op), ErrFull)

		for _, release := range releases {
			release()
		}
		eventually(t, func() bool { return pool.TryEnter(0) })
		pool.Leave(0)
		pool.Stop()
		assert.EqualValues(t, 2, ran.Load(), name)
	}
}

func TestPartitionOutOfRange(t *testing.T) {
	pool := startPool(t, Config{PartitionCount: 3, CallerRuns: true})
	for _, p := range []partition.ID{-1, 3} {
		assert.ErrorContains(t, pool.Submit(p, nil), "outside 0..2")
		assert.ErrorContains(t, pool.SubmitPriority(p, nil), "outside 0..2")
		assert.ErrorContains(t, pool.NewSubmitter().Submit(p, nil), "outside 0..2")
		assert.False(t, pool.TryEnter(p))
	}
}

func TestPriorityOvertakesAllButTheCurrentBatch(t *testing.T) {
	const each = 3 * maxBatch
	pool := startPool(t, Config{PartitionCount: 1})
	release := occupy(t, queues(pool)["normal"])
	var order, want []int
	for i := range each {
		require.NoError(t, pool.Submit(0, func() { order = append(order, each+i) }))
		require.NoError(t, pool.SubmitPriority(0, func() { order = append(order, i) }))
		want = append(want, i, each+i)
	}
	release()
	pool.Stop()
	slices.Sort(want)
	assert.Equal(t, want, order)
}

func TestEndlessPriorityWorkDoesNotStarveNormalWork(t *testing.T) {
	pool := startPool(t, Config{PartitionCount: 1})
	var again task
	again = func() { _ = pool.SubmitPriority(0, again) }
	again()
	done := make(chan struct{})
	require.NoError(t, pool.Submit(0, func() { close(done) }))
	receive(t, done)
}

func TestPriorityGenericThreadIsKeptForPriorityWork(t *testing.T) {
	pool := startPool(t, Config{PartitionCount: 1, GenericThreads: 1})
	releaseGeneric := occupy(t, pool.SubmitGeneric)
	ran := make(chan string, 2)
	report := func(queue string) task { return func() { ran <- queue + " on " + threadStatus("Name") } }

	require.NoError(t, pool.SubmitGeneric(report("normal")))
	require.NoError(t, pool.SubmitGenericPriority(report("priority")))
	assert.Equal(t, "priority on cob-generic-1", receive(t, ran))

	occupy(t, pool.SubmitGenericPriority)
	require.NoError(t, pool.SubmitGenericPriority(report("priority")))
	releaseGeneric()
	assert.Equal(t, "priority on cob-generic-0", receive(t, ran))
	assert.Equal(t, "normal on cob-generic-0", receive(t, ran))
}

func TestTryEnter(t *testing.T) {
	assert.False(t, startPool(t, Config{PartitionCount: 1}).TryEnter(0), "caller-runs is off")

	pool := startPool(t, Config{PartitionCount: 4, PartitionThreads: 1, CallerRuns: true})
	occupy(t, queues(pool)["normal"])
	require.NoError(t, pool.Submit(1, func() {}))
	require.NoError(t, pool.SubmitPriority(2, func() {}))
	assert.False(t, pool.TryEnter(0), "running")
	assert.False(t, pool.TryEnter(1), "queued")
	assert.False(t, pool.TryEnter(2), "queued with priority")
	require.True(t, pool.TryEnter(3), "free, though its thread is busy")
	assert.False(t, pool.TryEnter(3), "held")
	pool.Leave(3)
}

func TestLeaveWithoutEnterPanics(t *testing.T) {
	var g gate
	assert.PanicsWithValue(t, "opthread: Leave without a successful TryEnter", g.leave)
}

func TestThreadWaitsForTheCallerWithOneP(t *testing.T) {
	setProcs(t, 1)
	prepared, sawLeft := make(chan struct{}), make(chan bool, 1)
	pool := startWith(t, Config{PartitionCount: 1, CallerRuns: true}, onChannel, hooks{prepare: func([]task) { close(prepared) }})
	left := false
	require.True(t, pool.TryEnter(0))
	require.NoError(t, pool.Submit(0, func() { sawLeft <- left }))
	receive(t, prepared)
	left = true
	pool.Leave(0)
	assert.True(t, receive(t, sawLeft))
}

// The partitions' state is unguarded, so -race checks exclusion as well.
func TestOrderAndExclusionAcrossEnterAndSubmit(t *testing.T) {
	const partitions, callers, each = 3, 4, 6000
	forEachParkMode(t, func(t *testing.T, mode parkMode) {
		pool := startWith(t, Config{PartitionCount: partitions, CallerRuns: true, QueueCapacity: 8}, mode, hooks{})
		var state [partitions]struct {
			next  [callers]int
			total int
		}
		var entered, misordered atomic.Int64
		var wg sync.WaitGroup
		for c := range callers {
			wg.Go(func() {
				for i := range each {
					p := partition.ID(i % partitions)
					op := func() {
						if state[p].next[c] != i/partitions {
							misordered.Add(1)
						}
						state[p].next[c]++
						state[p].total++
					}
					if i%16 != 15 && pool.TryEnter(p) {
						op()
						pool.Leave(p)
						entered.Add(1)
					} else {
						assert.NoError(t, untilRoom(func() error { return pool.Submit(p, op) }))
					}
				}
			})
		}
		wg.Wait()
		pool.Stop()
		assert.Zero(t, misordered.Load())
		assert.Positive(t, entered.Load())
		for _, s := range state {
			assert.Equal(t, callers*each/partitions, s.total)
		}
	})
}

func TestSubmitterWakesOnWakeOrWhenFull(t *testing.T) {
	pool := startPool(t, Config{PartitionCount: 2, QueueCapacity: 2})
	s, ran := pool.NewSubmitter(), make(chan struct{}, 8)
	op := func() { ran <- struct{}{} }
	for range 20 {
		awaitParked(t, pool)
		require.NoError(t, s.Submit(0, op))
		require.NoError(t, s.Submit(1, op))
		s.Wake()
		receive(t, ran)
		receive(t, ran)
	}
	awaitParked(t, pool)
	for range cap(ran) {
		eventually(t, func() bool { return s.Submit(0, op) == nil })
	}
}

func TestNoAllocationPerOperation(t *testing.T) {
	forEachParkMode(t, func(t *testing.T, mode parkMode) {
		pool := startWith(t, Config{PartitionCount: 2, CallerRuns: true}, mode, hooks{})
		done := make(chan struct{}, 1)
		op := func() { done <- struct{}{} }
		for name, submit := range queues(pool) {
			assert.Zero(t, testing.AllocsPerRun(20, func() {
				require.True(t, submit(op) == nil && pool.TryEnter(1))
				pool.Leave(1)
				<-done
			}), name)
		}
	})
}
