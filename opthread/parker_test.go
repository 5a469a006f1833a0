package opthread

import (
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFutexOnlyWithRoomInGOMAXPROCS(t *testing.T) {
	setProcs(t, 8)
	assert.Equal(t, onChannel, chooseParkMode(8, 13))
	assert.Equal(t, onChannel, chooseParkMode(2, 7))
	assert.Equal(t, onFutex, chooseParkMode(2, 6))
}

func TestParkerKeepsAWakeUpThatComesJustBeforeSleep(t *testing.T) {
	forEachParkMode(t, func(t *testing.T, mode parkMode) {
		p := newParker(mode)
		assert.False(t, p.wake(), "not parked")
		assert.False(t, p.park(func() bool { return true }))
		assert.False(t, p.wake(), "found work, so not parked")
		for range 3 {
			assert.True(t, p.park(func() bool {
				assert.True(t, p.wake())
				assert.False(t, p.wake(), "only one waker signals")
				return false
			}))
		}
	})
}

// Each operation is submitted as its thread goes to sleep after the last one,
// at a varying distance, and no later one would make up for a lost wake-up.
func TestNoLostWakeUp(t *testing.T) {
	forEachParkMode(t, func(t *testing.T, mode parkMode) {
		pool := startWith(t, Config{PartitionCount: 1, GenericThreads: 1}, mode, hooks{})
		for name, submit := range queues(pool) {
			var ran atomic.Int64
			op := func() { ran.Add(1) }
			for i := range int64(2000) {
				for range i % 16 {
					pause()
				}
				if err := submit(op); err != nil {
					t.Fatal(err)
				}
				var p spinWait
				for begin := time.Now(); ran.Load() == i; p.wait() {
					if time.Since(begin) > deadline {
						t.Fatalf("%s: wake-up %d was lost", name, i)
					}
				}
			}
		}
	})
}

// The operations of a round wait for each other, so each needs its own thread.
func TestGenericWorkNeverWaitsWhileAThreadIsParked(t *testing.T) {
	const threads = 3
	forEachParkMode(t, func(t *testing.T, mode parkMode) {
		pool := startWith(t, Config{PartitionCount: 1, GenericThreads: threads}, mode, hooks{})
		for range 500 {
			var arrived atomic.Int32
			var submitters sync.WaitGroup
			together := make(chan struct{})
			for range threads {
				submitters.Go(func() {
					assert.NoError(t, pool.SubmitGeneric(func() {
						if arrived.Add(1) == threads {
							close(together)
						}
						<-together
					}))
				})
			}
			submitters.Wait()
			receive(t, together)
		}
	})
}

func TestGenericThreadPassesOnAWakeUp(t *testing.T) {
	pool := startPool(t, Config{PartitionCount: 1, GenericThreads: 2})
	awaitParked(t, pool)
	second, done := make(chan struct{}), make(chan struct{})
	// Two producers, whose wake-ups both went to the same thread.
	require.True(t, pool.generic.queue.Offer(func() { <-second; close(done) }))
	require.NoError(t, pool.SubmitGeneric(func() { close(second) }))
	receive(t, done)
}
