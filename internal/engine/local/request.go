// Package local starts calls for the goroutines of this process, and waits for
// them or hands their results on. It is the same over a member and a client.
//
// A [Pool] may be used from any goroutine, a [Request] by one at a time.
package local

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// Starter starts calls from one goroutine at a time.
type Starter interface {
	NewCall() *call.Call
	// Start sees to it that c finishes. If that is after Start has returned, it
	// keeps c first, on this goroutine. If ctx ends while it waits for room, c fails.
	Start(ctx context.Context, c *call.Call)
	Flush()
}

// Identity is who the process is, to locks and near caches. It never changes once it is shared.
type Identity struct {
	UUID        uuid.UUID
	Incarnation call.Incarnation
}

// Config describes a Pool.
type Config struct {
	NewStarter func() Starter
	Partitions int
	Self       func() *Identity
	// BudgetBytes bounds the asynchronous calls in flight. The others have a goroutine each.
	BudgetBytes int64
	Limiter     *Limiter
	// AbandonedBytes, unless it is 0, bounds the calls that go on though their
	// goroutines have stopped waiting. Past it new calls fail, except for unlocks.
	AbandonedBytes int64
	// AbandonedProperty names that setting.
	AbandonedProperty string
}

// Pool makes requests.
type Pool struct {
	Config
	requests       sync.Pool
	heldBytes      atomic.Int64
	abandonedBytes atomic.Int64
}

// Request is one call together with what starts it. Fill in Call, then use Do or Go.
type Request struct {
	Call *call.Call

	pool      *Pool
	starter   Starter
	finished  chan struct{} // has room for the one signal
	kept      bool          // the call will finish later
	mustHear  bool          // it is never abandoned; see withdraw
	abandoned bool          // it has yet to, and nobody waits
	bytes     int64         // of a kept call
	settled   atomic.Bool   // set by the first of its finishing and its abandoning
	// cancellation is cancelled when the context ends, after which the request is not used again.
	cancellation call.Cancellation
}

// NewRequest returns an empty request, which the caller must Release.
func (p *Pool) NewRequest() *Request {
	r, ok := p.requests.Get().(*Request)
	if !ok {
		r = &Request{pool: p, starter: p.NewStarter(), finished: make(chan struct{}, 1)}
		r.Call = r.starter.NewCall()
	}
	return r
}

// Release ends the use of r and of its result. An abandoned request still
// belongs to whoever will finish it, and is left to the collector.
func (r *Request) Release() {
	const keepBytes = 4 << 20
	if !r.cancellation.Cancelled() {
		r.Call.Reset(keepBytes)
		r.pool.requests.Put(r)
	}
}

// Route returns op's partition, or [call.AllPartitions]. It returns false if that is for op's caller to name.
func (p *Pool) Route(op *store.Op) (partition.ID, bool) {
	switch {
	case op.Is(store.ByKey):
		return partition.Of(op.Key.PartitionHash(), p.Partitions), true
	case op.Is(store.AtHome):
		return op.Object.Home(), true
	default:
		return call.AllPartitions, op.Is(store.Everywhere)
	}
}

func (r *Request) admit(ctx context.Context) error {
	c := r.Call
	c.OwnsArgs = true
	if id, routed := r.pool.Route(&c.Op); routed {
		c.Partition = id
	}
	self := r.pool.Self()
	c.Incarnation = self.Incarnation
	if c.Writes() {
		c.Caller = self.UUID
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := c.Admit(); err != nil {
		return err
	}
	if p := r.pool; p.AbandonedBytes > 0 && p.abandonedBytes.Load() >= p.AbandonedBytes && !releasesLock(c) {
		return fault.Overload.Errorf("calls whose contexts have ended still hold the %d bytes that %s allows; this one did not run", p.AbandonedBytes, p.AbandonedProperty)
	}
	return r.pool.Limiter.Await(ctx)
}

// releasesLock reports whether c is an unlock, which may be what the abandoned calls wait for.
func releasesLock(c *call.Call) bool {
	return c.Is(store.ByKey) && c.Writes() && c.Repeatable() && !c.Is(store.RespectsLocks)
}

// Do runs the call and waits for it. If ctx ends first the call is withdrawn, unless it is under way.
// The result is to be read only after a nil error.
func (r *Request) Do(ctx context.Context) error {
	if err := r.admit(ctx); err != nil {
		return err
	}
	return r.run(ctx)
}

// DoIn runs one of the member's own calls, which has its partition and its incarnation,
// and waits for it. The limiter does not hold it up. The result has no Data.
func (p *Pool) DoIn(ctx context.Context, c call.Call) store.Result {
	if err := ctx.Err(); err != nil {
		return store.Result{Err: err}
	}
	r := p.NewRequest()
	defer r.Release()
	r.Call.Op, r.Call.Partition, r.Call.Incarnation, r.Call.Admitted, r.Call.OwnsArgs = c.Op, c.Partition, c.Incarnation, c.Admitted, true
	if err := r.run(ctx); r.abandoned {
		return store.Result{Err: err}
	}
	result := r.Call.Result
	result.Data = nil
	return result
}

func (r *Request) run(ctx context.Context) error {
	c := r.Call
	c.Origin, c.Cancellation, r.kept, r.mustHear = (*waiter)(r), &r.cancellation, false, c.Is(store.MayWait|store.Consumes)
	r.starter.Start(ctx, c)
	r.starter.Flush()
	if r.kept {
		select {
		case <-r.finished:
		case <-ctx.Done():
			if r.mustHear {
				return r.withdraw(ctx)
			}
			r.abandoned = true
			r.cancellation.Cancel()
			if !r.settled.Swap(true) {
				r.pool.abandonedBytes.Add(r.bytes)
			}
			return ctx.Err()
		}
	}
	return c.Result.Err
}

// withdraw waits to learn whether the call has run all the same. A take that had would lose its item.
func (r *Request) withdraw(ctx context.Context) error {
	r.cancellation.Cancel()
	<-r.finished
	if r.Call.Result.Err != nil && !errors.Is(r.Call.Result.Err, fault.Indeterminate) {
		return ctx.Err()
	}
	return r.Call.Result.Err
}

// waiter is the origin of a call whose goroutine waits for it.
type waiter Request

func (w *waiter) Hold(c *call.Call) {
	w.kept, w.bytes = true, int64(c.Bytes()+cap(c.Pairs))
	w.settled.Store(false)
	w.pool.Limiter.Add(1)
}

func (w *waiter) Release(int) { w.pool.Limiter.Add(-1) }

func (w *waiter) Complete(_ *call.Thread, c *call.Call) {
	if c.Charged() {
		w.Release(0)
	}
	if c.HeldBytes > 0 {
		if w.settled.Swap(true) {
			w.pool.abandonedBytes.Add(-w.bytes)
		}
		w.finished <- struct{}{}
	}
}

// Receiver gets the result of an asynchronous call, and owns it from then on.
type Receiver interface {
	// Receive runs on whichever thread finishes the call, and must not block.
	Receive(store.Result)
}

// Go starts the call. It waits only while too much is in flight.
func (r *Request) Go(ctx context.Context, to Receiver) {
	p := r.pool
	err := r.admit(ctx)
	if err == nil {
		err = Poll(ctx, func() bool { return p.heldBytes.Load() < p.BudgetBytes })
	}
	if err != nil {
		to.Receive(store.Result{Err: err})
		return
	}
	c := r.Call
	c.Origin = &asyncOrigin{p, to}
	r.starter.Start(ctx, c)
	r.starter.Flush()
	r.Call = r.starter.NewCall()
}

type asyncOrigin struct {
	pool *Pool
	to   Receiver
}

func (o *asyncOrigin) Hold(c *call.Call) {
	o.pool.heldBytes.Add(int64(c.HeldBytes))
	o.pool.Limiter.Add(1)
}

func (o *asyncOrigin) Release(bytes int) {
	o.pool.heldBytes.Add(-int64(bytes))
	o.pool.Limiter.Add(-1)
}

func (o *asyncOrigin) Complete(t *call.Thread, c *call.Call) {
	if c.Charged() {
		o.Release(c.HeldBytes)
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
