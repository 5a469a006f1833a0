package opthread

import (
	"errors"
	"fmt"

	"github.com/cobnut-grid/cobnut/partition"
	"github.com/cobnut-grid/cobnut/ring"
)

// A refused operation never runs, and stays with its submitter.
var (
	// ErrFull means that the operation's ring has no room just now.
	ErrFull = errors.New("opthread: the queue is full")
	// ErrStopped means that Stop has been called.
	ErrStopped = errors.New("opthread: the pool is stopped")
)

// Submit queues op for p's thread and wakes that thread. It never blocks. It
// fails with [ErrFull] or [ErrStopped], or if the pool has no partition p.
func (pool *Pool[T]) Submit(p partition.ID, op T) error {
	q := &pool.queues[pool.threadOf(p)]
	err := pool.enqueue(q.normal, p, op)
	q.parker.wake()
	return err
}

// SubmitPriority is like Submit, but op overtakes the normal operations that
// wait behind the thread's current batch.
func (pool *Pool[T]) SubmitPriority(p partition.ID, op T) error {
	q := &pool.queues[pool.threadOf(p)]
	err := pool.enqueue(q.priority, p, op)
	q.parker.wake()
	return err
}

// SubmitGeneric queues op for any generic thread. It never blocks, and fails
// with [ErrFull] or [ErrStopped].
func (pool *Pool[T]) SubmitGeneric(op T) error {
	return pool.submitGeneric(&pool.generic, op)
}

// SubmitGenericPriority is like SubmitGeneric, but op overtakes the normal
// operations that wait, and can run on the threads kept for priority work.
func (pool *Pool[T]) SubmitGenericPriority(op T) error {
	return pool.submitGeneric(&pool.genericPriority, op)
}

// TryEnter takes partition p for the caller, who may then run an operation
// itself and must call Leave. It fails if p has operations queued or stays
// held for a few microseconds, if Config.CallerRuns is off, or once the pool is
// stopping; submit instead.
func (pool *Pool[T]) TryEnter(p partition.ID) bool {
	return uint(p) < uint(len(pool.gates)) && pool.gates[p].tryEnter()
}

// Leave gives back a partition that TryEnter took.
func (pool *Pool[T]) Leave(p partition.ID) { pool.gates[p].leave() }

// threadOf returns a valid index even for an id that enqueue will refuse.
func (pool *Pool[T]) threadOf(p partition.ID) int {
	return int(uint32(p) % uint32(len(pool.queues)))
}

func (pool *Pool[T]) enqueue(queue *ring.MPSC[routed[T]], p partition.ID, op T) error {
	if uint(p) >= uint(pool.partitionCount) {
		return fmt.Errorf("opthread: partition %d is outside 0..%d", p, pool.partitionCount-1)
	}
	if pool.gates != nil {
		pool.gates[p].addQueued()
	}
	if queue.Offer(routed[T]{op, p}) {
		return nil
	}
	if pool.gates != nil {
		pool.gates[p].removeQueued()
	}
	return pool.refusal()
}

func (pool *Pool[T]) submitGeneric(q *genericQueue[T], op T) error {
	if !q.queue.Offer(op) {
		return pool.refusal()
	}
	q.wakeOne()
	return nil
}

func (pool *Pool[T]) refusal() error {
	if pool.stopping.Load() {
		return ErrStopped
	}
	return ErrFull
}

// A Submitter queues a run of operations and then wakes each of their threads
// once, so that a parked thread starts on a whole batch. It is for one goroutine
// at a time.
type Submitter[T any] struct {
	pool    *Pool[T]
	toWake  []*parker // of the threads given work since the last Wake
	touched []bool    // by partition thread, then by response thread: it is in toWake
}

// NewSubmitter returns a Submitter for the pool. It needs no closing.
func (pool *Pool[T]) NewSubmitter() *Submitter[T] {
	n := len(pool.queues) + len(pool.responses)
	return &Submitter[T]{pool: pool, toWake: make([]*parker, 0, n), touched: make([]bool, n)}
}

// Submit is like [Pool.Submit], but a parked thread may not run op until Wake is
// called. A refusal does wake the thread, so that a full ring always drains.
func (s *Submitter[T]) Submit(p partition.ID, op T) error {
	i := s.pool.threadOf(p)
	q := &s.pool.queues[i]
	if err := s.pool.enqueue(q.normal, p, op); err != nil {
		q.parker.wake()
		return err
	}
	s.owe(i, q.parker)
	return nil
}

// SubmitResponse queues op for the response thread that serves p, which runs it
// without holding p. With no response threads it fails with [ErrFull].
func (s *Submitter[T]) SubmitResponse(p partition.ID, op T) error {
	responses := s.pool.responses
	if len(responses) == 0 {
		return ErrFull
	}
	i := int(uint32(p) % uint32(len(responses)))
	if !responses[i].normal.Offer(routed[T]{op, p}) {
		responses[i].parker.wake()
		return s.pool.refusal()
	}
	s.owe(len(s.pool.queues)+i, responses[i].parker)
	return nil
}

func (s *Submitter[T]) owe(thread int, wakeUp *parker) {
	if !s.touched[thread] {
		s.touched[thread] = true
		s.toWake = append(s.toWake, wakeUp)
	}
}

// Wake wakes the threads that were given work since the last call.
func (s *Submitter[T]) Wake() {
	if len(s.toWake) == 0 {
		return
	}
	for _, p := range s.toWake {
		p.wake()
	}
	clear(s.touched)
	s.toWake = s.toWake[:0]
}
