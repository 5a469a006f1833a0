package invoke

import (
	"errors"

	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/opthread"
)

// job is what the rings carry. Each kind is a pointer, so queueing one allocates nothing.
type job interface {
	run(w *worker)
	hint() store.Hint
}

// queuedCall is a call that has yet to reach its partition.
type queuedCall call.Call

func (q *queuedCall) run(w *worker) {
	if c := (*call.Call)(q); c.Partition == call.AllPartitions {
		w.scatter(c)
	} else {
		w.engine.slots[c.Partition].Run(&w.Thread, c)
	}
}

func (q *queuedCall) hint() store.Hint { return q.Hint(q.Partition) }

// answeredCall is a call that has its result, on its way to a response thread.
type answeredCall call.Call

func (a *answeredCall) run(w *worker)  { (*call.Call)(a).Finish(&w.Thread) }
func (*answeredCall) hint() store.Hint { return store.Hint{} }

// task is housekeeping.
type task func(*worker)

func (t task) run(w *worker)  { t(w) }
func (task) hint() store.Hint { return store.Hint{} }

// urgent is work that needs nothing of its thread.
type urgent func()

func (u urgent) run(*worker)    { u() }
func (urgent) hint() store.Hint { return store.Hint{} }

// worker is the Caller of one of the engine's threads.
type worker struct{ *Caller }

func (e *Engine) newWorker(thread opthread.ThreadInfo) opthread.Worker[job] {
	w := &worker{e.NewCaller()}
	if thread.Kind == opthread.GenericThread {
		return e.watchGeneric(w, thread.Name)
	}
	if thread.Kind == opthread.PartitionThread {
		w.Route = call.Queued
		w.HandOff = func(c *call.Call) bool { return w.queue().SubmitResponse(c.Partition, (*answeredCall)(c)) == nil }
	}
	return w
}

func (w *worker) Prepare(batch []job) {
	w.prefetch(len(batch), func(i int) store.Hint { return batch[i].hint() })
}

func (w *worker) Run(j job) { j.run(w) }

// Panicked can only log. An operation's own panic is caught where it executes,
// so this one came while the call was changing hands.
func (w *worker) Panicked(_ job, err *opthread.PanicError) {
	w.engine.log.Error("an operation thread recovered from a panic", "error", err, "stack", string(err.Stack))
}

func isFull(err error) bool { return errors.Is(err, opthread.ErrFull) }
