package invoke

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/cobnut-grid/cobnut/internal/base/invariants"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// gather is the origin of the parts of a call that spans partitions. Its type combines their results.
type gather struct {
	mu         sync.Mutex
	engine     *Engine
	whole      *call.Call
	remaining  int
	mayHaveRun bool // some part
}

// gathers lets a stopping member finish the calls that span partitions. Otherwise a
// Clear could empty some partitions, and then have its announcement refused.
type gathers struct {
	open     atomic.Int64
	refusing atomic.Bool
}

// RefuseGathers makes later calls that span partitions fail without running, and
// reports whether the others have finished.
func (e *Engine) RefuseGathers() (idle bool) {
	e.gathers.refusing.Store(true)
	return e.gathers.open.Load() == 0
}

// scatter starts one part of whole in each partition that it concerns. It runs
// on a generic thread, which may wait for room in the partitions' queues.
func (cr *Caller) scatter(whole *call.Call) {
	count := cr.engine.PartitionCount()
	g := &gather{engine: cr.engine, whole: whole, remaining: count + 1}
	cr.engine.gathers.open.Add(1)
	if cr.engine.gathers.refusing.Load() {
		whole.Result.Err = fault.Shutdown
		g.finish(&cr.Thread)
		return
	}
	op := whole.Op
	var shares []store.Pairs
	if op.Pairs != nil {
		shares = make([]store.Pairs, count)
		for key, value := range op.Pairs.All() {
			p := partition.Of(key.PartitionHash(), count)
			shares[p] = shares[p].Append(key, value)
		}
	}

	skipped := 0
	for p := range count {
		if shares != nil && shares[p] == nil {
			skipped++
			continue
		}
		part := cr.NewCall()
		part.Op, part.Partition, part.Origin, part.OwnsArgs = op, partition.ID(p), g, true
		part.Incarnation, part.Cancellation, part.Admitted = whole.Incarnation, whole.Cancellation, true
		if shares != nil {
			part.Pairs = shares[p]
		}
		cr.Start(context.Background(), part)
	}
	g.done(&cr.Thread, skipped+1)
}

// Hold has nothing to add: the whole call was charged for its parts.
func (*gather) Hold(*call.Call) {}

func (g *gather) Complete(t *call.Thread, part *call.Call) {
	g.mu.Lock()
	g.mayHaveRun = g.mayHaveRun || !didNotRun(part.Result.Err)
	g.whole.Combine(&g.whole.Result, &part.Result)
	g.mu.Unlock()
	t.Recycle(part)
	g.done(t, 1)
}

func (g *gather) done(t *call.Thread, parts int) {
	g.mu.Lock()
	g.remaining -= parts
	remaining := g.remaining
	g.mu.Unlock()
	invariants.Assert(remaining >= 0, "each part of a gather finishes once")
	switch {
	case remaining > 0:
	case g.whole.Operation().Then != 0:
		// Some partitions may have been emptied even after an error. This thread
		// may be in the middle of one, and so cannot wait for room in a queue.
		g.engine.followUps.Go(g.followUp)
	default:
		g.doubtRefusal()
		g.finish(t)
	}
}

func (g *gather) finish(t *call.Thread) {
	g.whole.Finish(t)
	g.engine.gathers.open.Add(-1)
}

func didNotRun(err error) bool {
	return errors.Is(err, fault.Shutdown) || errors.Is(err, fault.Timeout) || errors.Is(err, fault.Overload)
}

// doubtRefusal keeps a client from repeating a processor that some partitions have run.
func (g *gather) doubtRefusal() {
	c := g.whole
	if c.Is(store.RunsHandler) && g.mayHaveRun && didNotRun(c.Result.Err) {
		c.Result.Err = fault.Indeterminate.Errorf("the processor ran on only some partitions of %v: %v", c.Object, c.Result.Err)
	}
}

// followUp runs the operation that follows all the parts, such as one that tells listeners.
func (g *gather) followUp() {
	whole, cr := g.whole, g.engine.NewCaller()
	op := store.Op{Kind: whole.Operation().Then, Cause: whole.Kind, Object: whole.Object, Terms: store.Terms{Caller: whole.Caller, Count: whole.Result.Count}}
	var err error
	for again := true; again; { // it is owed to the listeners, under any identity
		c := call.Call{Op: op, Partition: whole.Object.Home(), Incarnation: g.engine.Incarnation(), Admitted: true}
		err = g.engine.Local.DoIn(context.Background(), c).Err
		again = err != nil && c.Incarnation != g.engine.Incarnation()
	}
	whole.Result.Err = cmp.Or(whole.Result.Err, err)
	g.finish(&cr.Thread)
	cr.Flush()
}
