package opthread

import (
	"runtime/debug"
	"sync/atomic"

	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/partition"
)

// A thread feeds one Worker from one inbox. Its place in the batch is kept here
// and not on the stack, so that it can carry on after a panic, and after a
// runtime.Goexit has taken the goroutine and its OS thread away.
type thread[T any] struct {
	info   atomic.Pointer[ThreadInfo]
	worker Worker[T]
	inbox  inbox[T]
	parker *parker
	gates  []gate       // nil unless callers can hold this thread's partitions
	closed *atomic.Bool // the rings accept nothing more

	_          pad // only this thread writes the rest
	idler      Idler
	busy       busyClock
	ops        []T // the current batch
	partitions []partition.ID
	next       int  // index in ops of the first operation that has not ended
	finished   bool // loop returned
	_          pad
}

func (t *thread[T]) launch() (*affinity.Thread, error) {
	info := t.info.Load()
	return affinity.Go(info.Name, info.CPUs, t.loop)
}

// supervise returns when the loop has finished and its OS thread is gone. Until
// then it replaces each OS thread that an operation ends with runtime.Goexit.
func (t *thread[T]) supervise(current *affinity.Thread) {
	for current.Wait(); !t.finished; current.Wait() {
		var err error
		current, err = t.launch()
		if err != nil {
			// The process has lost those CPUs. Accepted operations must still run.
			info := t.info.Load()
			t.info.Store(&ThreadInfo{Kind: info.Kind, Name: info.Name})
			t.idler = NewIdler(Park)
			current, err = t.launch()
			if err != nil {
				panic(err)
			}
		}
	}
}

func (t *thread[T]) loop() {
	if len(t.ops) > 0 { // left by the OS thread that this one replaces
		t.finishBatch()
	}
	for t.awaitBatch() {
		t.worker.Prepare(t.ops)
		t.finishBatch()
	}
	t.finished = true
}

// awaitBatch reports false when there will be no more work.
func (t *thread[T]) awaitBatch() bool {
	t.idler.Reset()
	var offering spinWait // for a producer that has claimed a slot and not filled it
	for {
		t.ops, t.partitions = t.inbox.take()
		if len(t.ops) > 0 {
			t.busy.set(true)
			return true
		}
		t.busy.set(false)
		switch {
		case t.closed.Load():
			if t.inbox.empty() {
				return false
			}
			offering.wait()
		case !t.idler.Idle():
		case t.parker.park(t.hasWork):
			offering = spinWait{}
		default:
			offering.wait()
		}
	}
}

func (t *thread[T]) hasWork() bool { return !t.inbox.empty() || t.closed.Load() }

func (t *thread[T]) finishBatch() {
	for t.next < len(t.ops) {
		t.runUntilPanic()
	}
	clear(t.ops)
	t.ops, t.next = nil, 0
	t.worker.Flush()
}

// runUntilPanic runs the rest of the batch under one deferred call.
func (t *thread[T]) runUntilPanic() {
	defer func() {
		if t.next == len(t.ops) {
			return
		}
		err := &PanicError{Value: recover(), Stack: debug.Stack()}
		if err.Value == nil {
			err.Value = errGoexit
		}
		defer t.endOp() // also if Panicked calls runtime.Goexit
		t.worker.Panicked(t.ops[t.next], err)
	}()
	for t.next < len(t.ops) {
		if t.gates != nil {
			t.gates[t.partitions[t.next]].awaitCaller()
		}
		t.worker.Run(t.ops[t.next])
		t.endOp()
	}
}

func (t *thread[T]) endOp() {
	if t.gates != nil {
		t.gates[t.partitions[t.next]].removeQueued() // callers may enter from here on
	}
	t.next++
}
