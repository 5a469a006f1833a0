package invoke

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/cobnut-grid/cobnut/internal/call"
	"github.com/cobnut-grid/cobnut/internal/maps"
	"github.com/cobnut-grid/cobnut/partition"
)

// embedded is what the goroutines of an embedding program share.
type embedded struct {
	requests sync.Pool
	// Only asynchronous calls are counted. The others have a goroutine each.
	heldBytes   atomic.Int64
	budgetBytes int64
}

// Request is one call by a goroutine of the embedding program, together with
// the Caller that starts it. Fill in Call, then use Do or Go.
type Request struct {
	Call *call.Call

	caller    *Caller
	finished  chan struct{} // has room for the one signal
	held      bool          // the call will finish later
	abandoned bool          // it has yet to, and nobody waits
}

// NewRequest returns an empty request, which the caller must Release.
func (e *Engine) NewRequest() *Request {
	r, ok := e.embedded.requests.Get().(*Request)
	if !ok {
		r = &Request{caller: e.NewCaller(), finished: make(chan struct{}, 1)}
		r.Call = r.caller.NewCall()
	}
	return r
}

// Release ends the use of r and of its result. An abandoned request still
// belongs to the engine, and is left to the collector.
func (r *Request) Release() {
	const keepBytes = 4 << 20
	if !r.abandoned {
		r.Call.Reset(keepBytes)
		r.caller.engine.embedded.requests.Put(r)
	}
}

// admit routes the call: by its key, or else to all partitions.
func (r *Request) admit(ctx context.Context) error {
	c := r.Call
	c.OwnsArgs, c.Partition = true, call.AllPartitions
	if c.Key != nil {
		c.Partition = partition.Of(c.Key.PartitionHash(), r.caller.engine.PartitionCount())
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return c.Admit()
}

// Do runs the call and waits for it. If ctx ends first the call may still run.
// The result is to be read only after a nil error.
func (r *Request) Do(ctx context.Context) error {
	if err := r.admit(ctx); err != nil {
		return err
	}
	return r.run(ctx)
}

// DoIn runs one of the member's own operations in a partition, and waits for it.
func (e *Engine) DoIn(ctx context.Context, p partition.ID, op maps.Op) error {
	r := e.NewRequest()
	defer r.Release()
	r.Call.Op, r.Call.Partition, r.Call.OwnsArgs = op, p, true
	return r.run(ctx)
}

func (r *Request) run(ctx context.Context) error {
	c := r.Call
	c.Origin, r.held = r, false
	r.caller.Start(ctx, c)
	r.caller.Flush()
	if r.held {
		select {
		case <-r.finished:
		case <-ctx.Done():
			r.abandoned = true
			return ctx.Err()
		}
	}
	return c.Result.Err
}

// Hold implements [call.Origin].
func (r *Request) Hold(*call.Call) { r.held = true }

// Complete implements [call.Origin].
func (r *Request) Complete(_ *call.Thread, c *call.Call) {
	if c.HeldBytes > 0 {
		r.finished <- struct{}{}
	}
}

// Receiver gets the result of an asynchronous call, and owns it from then on.
type Receiver interface {
	// Receive runs on one of the member's threads, and must not block.
	Receive(maps.Result)
}

// Go starts the call. It waits only while too much is in flight.
func (r *Request) Go(ctx context.Context, to Receiver) {
	shared := &r.caller.engine.embedded
	err := r.admit(ctx)
	if err == nil {
		err = poll(ctx, func() bool { return shared.heldBytes.Load() < shared.budgetBytes })
	}
	if err != nil {
		to.Receive(maps.Result{Err: err})
		return
	}
	c := r.Call
	c.Origin = &asyncOrigin{shared, to}
	r.caller.Start(ctx, c)
	r.caller.Flush()
	r.Call = r.caller.NewCall()
}

type asyncOrigin struct {
	shared *embedded
	to     Receiver
}

func (o *asyncOrigin) Hold(c *call.Call) { o.shared.heldBytes.Add(int64(c.HeldBytes)) }

func (o *asyncOrigin) Complete(t *call.Thread, c *call.Call) {
	if c.HeldBytes > 0 {
		o.shared.heldBytes.Add(-int64(c.HeldBytes))
	}
	result := c.Result
	if len(result.Data) > 0 {
		c.Result.Data = nil
	} else {
		result.Data = nil
	}
	t.Recycle(c)
	o.to.Receive(result)
}
