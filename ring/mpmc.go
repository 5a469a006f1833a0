package ring

import "sync/atomic"

// MPMC is a bounded queue for many producers and many consumers.
//
// Consumers finish out of order, so head cannot tell producers which slots are
// free, as it does in [MPSC]. Each slot says so itself, after Dmitry Vyukov's
// bounded queue: its stamp goes vacant(p), filled(p), vacant(p+Cap) and so on,
// and only grows. Whoever advances tail or head past p owns the slot until it
// stores the next stamp.
type MPMC[T any] struct {
	_     pad
	slots []slot[T] // a power of two long

	_    pad
	tail atomic.Uint64 // producers: the next position to claim, and closedBit

	_    pad
	head atomic.Uint64 // consumers: the next position to take
	_    pad
}

// Two stamps per position keep "filled" apart from "vacant for the next lap"
// even in a ring of one slot.
func vacant(pos uint64) uint64 { return 2 * pos }
func filled(pos uint64) uint64 { return 2*pos + 1 }

// NewMPMC returns an empty ring whose capacity is rounded up to a power of two.
// It panics unless capacity is between 1 and 1<<30.
func NewMPMC[T any](capacity int) *MPMC[T] {
	q := &MPMC[T]{slots: newSlots[T](capacity)}
	for i := range q.slots {
		q.slots[i].stamp.Store(vacant(uint64(i)))
	}
	return q
}

func (q *MPMC[T]) at(pos uint64) *slot[T] { return &q.slots[pos&uint64(len(q.slots)-1)] }

// Offer appends v, or reports false if the ring is full or closed.
func (q *MPMC[T]) Offer(v T) bool {
	for {
		pos := q.tail.Load()
		s := q.at(pos)
		if s.stamp.Load() < vacant(pos) { // still on the last lap, or pos has closedBit
			return false
		}
		if q.tail.CompareAndSwap(pos, pos+1) {
			s.value = v
			s.stamp.Store(filled(pos))
			return true
		}
	}
}

// Poll takes the oldest value, or reports false if none is ready.
func (q *MPMC[T]) Poll() (T, bool) {
	var one [1]T
	n := q.Drain(one[:])
	return one[0], n == 1
}

// Drain moves up to len(dst) of the oldest values into dst and returns how many.
// They were neighbours in the ring: no other consumer gets one from between them.
func (q *MPMC[T]) Drain(dst []T) int {
	var zero T
	pos, n := q.claimFilled(len(dst))
	for i := range n {
		s := q.at(pos)
		dst[i], s.value = s.value, zero
		s.stamp.Store(vacant(pos + uint64(len(q.slots))))
		pos++
	}
	return n
}

// claimFilled advances head over a run of at most limit filled slots.
func (q *MPMC[T]) claimFilled(limit int) (first uint64, n int) {
	for {
		first = q.head.Load()
		end := first
		for end-first < uint64(limit) && q.at(end).stamp.Load() == filled(end) {
			end++
		}
		if end == first {
			if q.head.Load() == first { // else another consumer took the slot; look again
				return first, 0
			}
		} else if q.head.CompareAndSwap(first, end) {
			return first, int(end - first)
		}
	}
}

// Close makes every later Offer fail. What was accepted can still be taken, and
// once Len reports zero after Close, nothing more will arrive.
func (q *MPMC[T]) Close() { q.tail.Or(closedBit) }

// Len returns how many slots producers have claimed, filled yet or not, and
// consumers have not. It is an estimate while other calls are in progress.
func (q *MPMC[T]) Len() int { return claimed(&q.head, &q.tail, len(q.slots)) }

// Cap returns how many values the ring can hold.
func (q *MPMC[T]) Cap() int { return len(q.slots) }
