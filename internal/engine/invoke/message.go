package invoke

import (
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// Budget is charged for the messages of one connection that wait in the rings.
type Budget interface {
	Hold(bytes int)
	Release(bytes int)
}

// Deliver hands a batch of messages from one member to their partitions, in order,
// and returns how many it took before a queue was full. It never blocks, and
// keeps none of their bytes.
func (cr *Caller) Deliver(batch []replica.Message, budget Budget) (taken int) {
	if cr.engine.callerRuns {
		cr.prefetch(len(batch), func(i int) store.Hint { return batch[i].Hint() })
	}
	for i := range batch {
		if msg := &batch[i]; msg.Short() && cr.engine.threads.TryEnter(msg.Partition) {
			cr.receiveEntered(msg)
		} else if !cr.enqueue(msg, budget) {
			return i
		}
	}
	return len(batch)
}

func (cr *Caller) receiveEntered(msg *replica.Message) {
	defer cr.engine.threads.Leave(msg.Partition)
	cr.engine.slots[msg.Partition].Receive(&cr.Thread, msg)
}

// queuedMessage is a copy of a message that has yet to reach its partition.
type queuedMessage struct {
	replica.Message
	buf    []byte
	budget Budget
}

func (cr *Caller) enqueue(msg *replica.Message, budget Budget) (taken bool) {
	q, ok := cr.engine.messages.Get().(*queuedMessage)
	if !ok {
		q = new(queuedMessage)
	}
	q.buf, q.budget = msg.CopyTo(&q.Message, q.buf[:0]), budget
	budget.Hold(len(q.buf))
	err := cr.queue().Submit(msg.Partition, q)
	if err != nil {
		cr.engine.recycle(q)
	}
	return !isFull(err)
}

func (e *Engine) recycle(q *queuedMessage) {
	const keepBytes = 256 << 10
	q.budget.Release(len(q.buf))
	if cap(q.buf) <= keepBytes {
		*q = queuedMessage{buf: q.buf}
		e.messages.Put(q)
	}
}

func (q *queuedMessage) run(w *worker) {
	defer w.engine.recycle(q)
	w.engine.slots[q.Partition].Receive(&w.Thread, &q.Message)
}

func (q *queuedMessage) hint() store.Hint { return q.Hint() }
