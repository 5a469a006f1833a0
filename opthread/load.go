package opthread

import (
	"sync/atomic"
	"time"

	"github.com/cobnut-grid/cobnut/partition"
)

// Load is how much one thread has to do. It is read without stopping the thread,
// so it may be off by a batch.
type Load struct {
	ThreadInfo
	// Queued counts the operations that it has yet to finish, and Capacity is the
	// size of its ring. Generic threads each count the rings that they share.
	Queued, Capacity int
	// Busy is all the time that it has had work, whether or not it had a CPU.
	Busy time.Duration
}

// Loads describes the threads, in the order of [Pool.Threads].
func (pool *Pool[T]) Loads() []Load {
	loads := make([]Load, len(pool.threads))
	for i, t := range pool.threads {
		loads[i] = Load{*t.info.Load(), t.queued(), pool.generic.queue.Cap(), t.busy.total()}
	}
	return loads
}

// Holder is for a partition that is held. It names the thread that holds it, or
// returns "" for a caller, and counts the operations that wait for that reason.
func (pool *Pool[T]) Holder(p partition.ID) (thread string, waiting int) {
	t := pool.threads[pool.threadOf(p)]
	if pool.gates != nil {
		if word := pool.gates[p].word.Load(); word&busyBit != 0 {
			if word < oneQueued {
				return "", 0
			}
			return "", t.queued() // the thread has stopped at one of p's, with all that is behind it
		}
	}
	return t.info.Load().Name, max(t.queued()-1, 0)
}

//go:norace
func (t *thread[T]) queued() int { return t.inbox.len() + max(len(t.ops)-t.next, 0) }

// busyClock adds up a thread's time at work. The thread reads the time only when
// it finds work after having had none, and the other way round.
type busyClock struct {
	epoch time.Time
	// word is twice the total. At work it is odd, and the total lacks the time since epoch.
	word atomic.Int64
}

// set is for the thread alone.
func (c *busyClock) set(busy bool) {
	switch word := c.word.Load(); {
	case busy == (word&1 == 1):
	case busy:
		c.word.Store(word - 2*int64(time.Since(c.epoch)) + 1)
	default:
		c.word.Store(word + 2*int64(time.Since(c.epoch)) - 1)
	}
}

func (c *busyClock) total() time.Duration {
	for {
		word := c.word.Load()
		total := time.Duration(word >> 1)
		if word&1 == 1 {
			total += time.Since(c.epoch)
		}
		if c.word.Load() == word {
			return total
		}
	}
}
