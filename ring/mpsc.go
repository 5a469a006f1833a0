package ring

import "sync/atomic"

// prefetchSlots is how far ahead a producer fetches slots, whose cache lines the
// consumer has had since the last lap.
const prefetchSlots = 32

// MPSC is a bounded queue for many producers and a single consumer.
//
// Positions only grow, and head <= tail <= head+Cap. A producer claims a
// position by advancing tail, writes the value, and publishes it by stamping
// the slot with position+1. The consumer takes stamped slots in order and gives
// them all back with one store to head, so a batch costs it one atomic write.
// Producers read head only when limit, their last view of it, runs out.
type MPSC[T any] struct {
	_     pad
	slots []slot[T] // a power of two long

	_     pad
	tail  atomic.Uint64 // producers: the next position to claim, and closedBit
	limit atomic.Uint64 // producers: positions below it are known to be vacant

	_    pad
	head atomic.Uint64 // consumer: the next position to take
	_    pad
}

// NewMPSC returns an empty ring whose capacity is rounded up to a power of two.
// It panics unless capacity is between 1 and 1<<30.
func NewMPSC[T any](capacity int) *MPSC[T] {
	return &MPSC[T]{slots: newSlots[T](capacity)}
}

// Offer appends v, or reports false if the ring is full or closed.
func (q *MPSC[T]) Offer(v T) bool {
	size := uint64(len(q.slots))
	for {
		pos := q.tail.Load()
		if pos >= q.limit.Load() {
			limit := q.head.Load() + size
			if pos >= limit {
				return false
			}
			q.limit.Store(limit) // may replace a newer limit, which only costs a reload
		}
		if q.tail.CompareAndSwap(pos, pos+1) {
			s := &q.slots[pos&(size-1)]
			s.value = v
			publish(&s.stamp, pos+1, &q.slots[(pos+prefetchSlots)&(size-1)].stamp)
			return true
		}
	}
}

// Poll takes the oldest value, or reports false if none is ready.
func (q *MPSC[T]) Poll() (T, bool) {
	var one [1]T
	n := q.Drain(one[:])
	return one[0], n == 1
}

// Drain moves up to len(dst) of the oldest values into dst and returns how many.
func (q *MPSC[T]) Drain(dst []T) int {
	var zero T
	slots, mask := q.slots, uint64(len(q.slots)-1)
	pos, n := q.head.Load(), 0
	for ; n < len(dst); n++ {
		s := &slots[pos&mask]
		if s.stamp.Load() != pos+1 {
			break
		}
		dst[n], s.value = s.value, zero
		pos++
	}
	if n > 0 {
		q.head.Store(pos)
	}
	return n
}

// Close makes every later Offer fail. What was accepted can still be taken, and
// once Len reports zero after Close, nothing more will arrive.
func (q *MPSC[T]) Close() { q.tail.Or(closedBit) }

// Len returns how many slots are claimed, filled yet or not. It is an estimate
// while other calls are in progress.
func (q *MPSC[T]) Len() int { return claimed(&q.head, &q.tail, len(q.slots)) }

// Cap returns how many values the ring can hold.
func (q *MPSC[T]) Cap() int { return len(q.slots) }
