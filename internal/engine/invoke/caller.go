package invoke

import (
	"context"

	"github.com/cobnut-grid/cobnut/internal/base/stats"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/local"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/netio"
	"github.com/cobnut-grid/cobnut/opthread"
)

// Caller starts calls from one thread at a time. It leaves wake-ups and socket
// writes for Flush, so that a batch pays for each only once.
type Caller struct {
	call.Thread
	engine    *Engine
	submitter *opthread.Submitter[job] // made on first use
	hints     []store.Hint
	sampler   stats.Sampler
}

// NewCaller returns a caller. It needs no closing.
func (e *Engine) NewCaller() *Caller {
	return &Caller{Thread: e.calls.NewThread(), engine: e, sampler: e.observed.latency.NewSampler()}
}

// Prefetch overlaps the cache misses of a batch that is about to be started. Without
// caller-runs that is left to the partition threads, whose caches need the entries.
// It must not be used once the engine's memory is unmapped.
func (cr *Caller) Prefetch(batch []*call.Call) {
	if cr.engine.callerRuns {
		cr.prefetch(len(batch), func(i int) store.Hint { return batch[i].Hint(batch[i].Partition) })
	}
}

func (cr *Caller) prefetch(count int, hint func(i int) store.Hint) {
	if count < 2 {
		return
	}
	hints := cr.hints[:0]
	for i := range count {
		hints = append(hints, hint(i))
	}
	nativemem.Prefetch(hints)
	cr.hints = hints
}

func (cr *Caller) queue() *opthread.Submitter[job] {
	if cr.submitter == nil {
		cr.submitter = cr.engine.threads.NewSubmitter()
	}
	return cr.submitter
}

// TryStart hands c to the engine, which may finish it before TryStart returns.
// It never blocks. If the queue is full it returns false, and c, which may have
// been kept, stays with the caller.
func (cr *Caller) TryStart(c *call.Call) bool {
	cr.sampler.Offer(&c.Sample)
	threads := cr.engine.threads
	if c.Partition != call.AllPartitions && c.Short() && threads.TryEnter(c.Partition) {
		cr.runEntered(c)
		return true
	}
	c.Keep(cr.engine.mayForward())
	// From here the call belongs to the thread that drains it.
	var err error
	if c.Partition == call.AllPartitions {
		err = threads.SubmitGeneric((*queuedCall)(c))
	} else {
		err = cr.queue().Submit(c.Partition, (*queuedCall)(c))
	}
	if isFull(err) {
		cr.engine.observed.queueFull.Add(1)
		return false
	}
	if err != nil {
		c.Fail(&cr.Thread, fault.Shutdown)
	}
	return true
}

// Start is TryStart for a thread that may wait for room. If ctx ends first, c
// fails without having run.
func (cr *Caller) Start(ctx context.Context, c *call.Call) {
	if cr.TryStart(c) {
		return
	}
	cr.Flush()
	if err := local.Poll(ctx, func() bool { return cr.TryStart(c) }); err != nil {
		c.Fail(&cr.Thread, err)
	}
}

// Flush ends a batch.
func (cr *Caller) Flush() {
	if cr.submitter != nil {
		cr.submitter.Wake()
	}
	cr.Links.Flush()
	cr.FlushOutput()
}

// FlushOn is Flush for conn's OnData. What goes to other members waits for the
// loop's other ready connections, which are likely to add to it.
func (cr *Caller) FlushOn(conn *netio.Conn) {
	conn.Postpone(&cr.Links)
	cr.Flush()
}

func (cr *Caller) runEntered(c *call.Call) {
	defer cr.engine.threads.Leave(c.Partition)
	cr.engine.slots[c.Partition].Run(&cr.Thread, c)
}
