package opthread

import (
	"github.com/cobnut-grid/cobnut/partition"
	"github.com/cobnut-grid/cobnut/ring"
)

// maxBatch bounds how many operations run between two flushes, and so how many
// a priority operation can find ahead of it.
const maxBatch = 128

// An inbox is one thread's source of work.
type inbox[T any] interface {
	// take returns the next batch, which is empty if nothing is ready, and each
	// operation's partition, if it has one. Both are valid until the next take.
	take() (ops []T, partitions []partition.ID)
	// empty is false while any operation is queued or being offered.
	empty() bool
	// len is about how many operations wait. Any goroutine may call it.
	len() int
}

// routed is an operation on its way to a partition thread.
type routed[T any] struct {
	op        T
	partition partition.ID
}

// partitionQueue is the side of a partition thread that producers use.
type partitionQueue[T any] struct {
	normal, priority *ring.MPSC[routed[T]]
	parker           *parker
}

// partitionInbox works in rounds. A round drains a batch of normal operations,
// then counts the priority queue, and runs that many before the batch. Looking in
// this order means that a normal operation never overtakes a priority one that
// was submitted before it; counting once means that neither queue can starve.
type partitionInbox[T any] struct {
	partitionQueue[T]

	held []routed[T] // this round's normal operations, in normalBuf
	owed int         // priority operations still to run before them

	normalBuf, priorityBuf [maxBatch]routed[T]
	ops                    [maxBatch]T
	partitions             [maxBatch]partition.ID
}

func (in *partitionInbox[T]) take() ([]T, []partition.ID) {
	if len(in.held) == 0 && in.owed == 0 {
		in.held = in.normalBuf[:in.normal.Drain(in.normalBuf[:])]
		in.owed = in.priority.Len()
	}
	batch := in.held
	if in.owed > 0 {
		batch = in.takeOwed()
	} else {
		in.held = nil
	}
	for i := range batch {
		in.ops[i], in.partitions[i] = batch[i].op, batch[i].partition
	}
	clear(batch)
	return in.ops[:len(batch)], in.partitions[:len(batch)]
}

func (in *partitionInbox[T]) takeOwed() []routed[T] {
	var p spinWait
	for {
		if n := in.priority.Drain(in.priorityBuf[:min(in.owed, maxBatch)]); n > 0 {
			in.owed -= n
			return in.priorityBuf[:n]
		}
		p.wait() // a producer has claimed the slot and is about to fill it
	}
}

func (in *partitionInbox[T]) empty() bool {
	return in.normal.Len() == 0 && in.priority.Len() == 0
}

//go:norace
func (in *partitionInbox[T]) len() int { return in.normal.Len() + in.priority.Len() + len(in.held) }

// genericQueue is a queue that several generic threads share.
type genericQueue[T any] struct {
	queue   *ring.MPMC[T]
	parkers []*parker // of the threads that serve it, in the order to try them
}

func (l *genericQueue[T]) wakeOne() {
	for _, p := range l.parkers {
		if p.wake() {
			return
		}
	}
}

// genericInbox takes one operation at a time: generic operations may be slow,
// and the rest of a batch would wait while other threads sit idle.
type genericInbox[T any] struct {
	queues []*genericQueue[T] // the most urgent first
	op     [1]T
}

func (in *genericInbox[T]) take() ([]T, []partition.ID) {
	for _, queue := range in.queues {
		if queue.queue.Drain(in.op[:]) == 1 {
			in.passOnWakeUp()
			return in.op[:], nil
		}
	}
	return nil, nil
}

// passOnWakeUp covers a producer that woke this thread for an operation other
// than the one it took.
func (in *genericInbox[T]) passOnWakeUp() {
	for _, queue := range in.queues {
		if queue.queue.Len() > 0 {
			queue.wakeOne()
		}
	}
}

func (in *genericInbox[T]) empty() bool { return in.len() == 0 }

func (in *genericInbox[T]) len() (n int) {
	for _, queue := range in.queues {
		n += queue.queue.Len()
	}
	return n
}
