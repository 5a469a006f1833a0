package opthread

import (
	"io"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/affinity"
)

func TestBatchesArePreparedBoundedAndFlushed(t *testing.T) {
	var prepared, flushedAfter []int
	ran := 0
	pool := startWith(t, Config{PartitionCount: 1}, onChannel, hooks{
		prepare: func(batch []task) { prepared = append(prepared, len(batch)) },
		flush:   func() { flushedAfter = append(flushedAfter, ran) },
	})
	release := occupy(t, queues(pool)["normal"])
	for range maxBatch + 5 {
		require.NoError(t, pool.Submit(0, func() { ran++ }))
	}
	release()
	pool.Stop()
	assert.Equal(t, []int{1, maxBatch, 5}, prepared)
	assert.Equal(t, []int{0, maxBatch, maxBatch + 5}, flushedAfter)
}

func TestFinishedOperationsAreNotKeptAlive(t *testing.T) {
	pool := startPool(t, Config{PartitionCount: 1})
	for _, submit := range queues(pool) {
		var collected atomic.Bool
		payload := new([64]byte)
		runtime.AddCleanup(payload, collected.Store, true)
		require.NoError(t, submit(func() { payload[0]++ }))
		eventually(t, func() bool { runtime.GC(); return collected.Load() })
	}
}

func explode() { panic(io.ErrUnexpectedEOF) }

func TestFailureInRunFailsThatOperationOnly(t *testing.T) {
	for _, queue := range []string{"normal", "priority", "generic"} {
		t.Run(queue, func(t *testing.T) {
			var failures []*PanicError
			var survivors []string
			var pool *Pool[task]
			cfg := Config{PartitionCount: 1, GenericThreads: 1, Affinity: lastCPU(t), CallerRuns: true}
			pool = startWith(t, cfg, onChannel, hooks{panicked: func(err *PanicError) {
				failures = append(failures, err)
				if queue != "generic" {
					assert.False(t, pool.TryEnter(0), "the partition is still held")
				}
			}})
			submit := queues(pool)[queue]
			survive := func() { survivors = append(survivors, threadStatus("Name")+" "+threadStatus("Cpus_allowed_list")) }
			done := make(chan struct{})

			require.NoError(t, submit(survive))
			release := occupy(t, submit)
			for _, op := range []task{explode, survive, runtime.Goexit, runtime.Goexit, survive, func() { close(done) }, explode} {
				require.NoError(t, submit(op))
			}
			release()
			receive(t, done)
			eventually(t, func() bool { return pool.TryEnter(0) })
			pool.Leave(0)
			pool.Stop()

			assert.Equal(t, []string{survivors[0], survivors[0], survivors[0]}, survivors)
			require.Len(t, failures, 4)
			assert.ErrorIs(t, failures[0], io.ErrUnexpectedEOF)
			assert.EqualError(t, failures[0], "operation panicked: unexpected EOF")
			assert.Contains(t, string(failures[0].Stack), "opthread.explode")
			assert.ErrorIs(t, failures[1], errGoexit)
			assert.Contains(t, string(failures[1].Stack), "runtime.Goexit")
		})
	}
}

func TestGoexitInTheLastOperationStillFlushes(t *testing.T) {
	flushes := 0
	pool := startWith(t, Config{PartitionCount: 1}, onChannel, hooks{panicked: func(*PanicError) {}, flush: func() { flushes++ }})
	require.NoError(t, pool.Submit(0, runtime.Goexit))
	pool.Stop()
	assert.Equal(t, 1, flushes)
}

func TestReplacementThreadRunsUnpinnedIfItsCPUIsGone(t *testing.T) {
	pool := startWith(t, Config{PartitionCount: 1, Affinity: lastCPU(t), Idle: Spin}, onChannel, hooks{panicked: func(*PanicError) {}})
	pool.threads[0].info.Store(&ThreadInfo{PartitionThread, "cob-part-0", affinity.NewSet(4000)})
	ran := make(chan string, 1)
	require.NoError(t, pool.Submit(0, runtime.Goexit))
	require.NoError(t, pool.Submit(0, func() { ran <- threadStatus("Name") }))
	assert.Equal(t, "cob-part-0", receive(t, ran))
	assert.Equal(t, ThreadInfo{Name: "cob-part-0"}, pool.Threads()[0])
	awaitParked(t, pool)
}

func TestIdleStrategyAppliesToPinnedThreadsOnly(t *testing.T) {
	awaitParked(t, startPool(t, Config{PartitionCount: 1, Idle: Spin}))

	for _, idle := range []IdleStrategy{Park, Backoff, Spin} {
		pool := startPool(t, Config{PartitionCount: 1, Affinity: lastCPU(t), Idle: idle})
		ran := make(chan int, 1)
		for i := range 3 {
			if idle != Spin {
				awaitParked(t, pool)
			}
			require.NoError(t, pool.Submit(0, func() { ran <- i }))
			assert.Equal(t, i, receive(t, ran))
		}
		pool.Stop()
		assert.Equal(t, idle, pool.threads[0].idler.strategy)
		assert.Equal(t, Park, pool.threads[1].idler.strategy)
	}
}
