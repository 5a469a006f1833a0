// Package load is a load generator for key-value servers. It checks every value
// that it reads, and counts latency so that a stalled server cannot hide.
//
// Each of its threads polls its share of the connections and allocates nothing for
// a request, so that one core can keep a fast server busy. What differs between
// servers is behind [Target].
package load

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"
)

// Workload describes a run.
type Workload struct {
	// Connections each have up to Depth requests in flight. Threads share them.
	Connections, Depth, Threads int
	// Keys is the number of distinct keys, each 16 bytes long.
	Keys int
	// Backlog is how many more times than once Fill sets each key. It is for [Queues].
	Backlog int
	// Zipf skews the choice of keys, with an exponent below 1 such as 0.99. At 0 all are equally likely.
	Zipf       float64
	ValueBytes int
	// ReadShare is the share of gets, from 0 to 1. The rest are sets.
	ReadShare float64
	// Rate is the requests per second of all connections together, whose latency then
	// counts from when each was due. At 0 each reply makes room for the next request.
	Rate     float64
	Duration time.Duration
	// Spin keeps each thread polling, so that no reply waits for it to be woken.
	Spin bool
}

// Check names the first number that is out of range.
func (w *Workload) Check() error {
	const maxInFlightBytes = 1 << 30
	switch {
	case w.Connections < 1 || w.Depth < 1 || w.Threads < 1 || w.Keys < 1:
		return errors.New("connections, depth, threads and keys must each be at least 1")
	case w.Keys > maxKeys:
		return fmt.Errorf("there can be at most %d keys", maxKeys)
	case w.Backlog < 0 || w.Backlog >= maxKeys/w.Keys && w.Backlog > 0:
		return fmt.Errorf("the backlog must not be negative, or more than %d items in all", maxKeys)
	case !(w.Zipf >= 0 && w.Zipf < 1):
		return errors.New("the Zipf exponent must be at least 0 and below 1")
	case !(w.ReadShare >= 0 && w.ReadShare <= 1):
		return errors.New("the share of reads must be between 0 and 1")
	case !(w.Rate >= 0) || w.Duration <= 0 || w.ValueBytes < 0:
		return errors.New("the rate and the value size must not be negative, and the duration must be positive")
	case float64(w.Connections)*float64(w.Depth)*float64(w.ValueBytes+requestOverheadBytes) > maxInFlightBytes:
		return errors.New("connections times depth times value size must be at most 1 GiB")
	}
	return nil
}

// Target is a server, or a cluster of them.
type Target interface {
	// Connect opens the nth connection, ready for requests.
	Connect(ctx context.Context, n int) (*net.TCPConn, Session, error)
}

// Session speaks a protocol on one connection. One goroutine at a time uses it.
type Session interface {
	// Serves reports whether the key belongs on this connection.
	Serves(key []byte) bool
	// AppendGet and AppendSet append a request. Its slot, below the depth, comes back in its reply.
	AppendGet(dst []byte, slot int, key []byte) []byte
	AppendSet(dst []byte, slot int, key, value []byte) []byte
	// Parse reads the reply at the front of in. It consumes nothing until that is whole.
	Parse(in []byte) (r Reply, consumed int, err error)
}

// Reply is a server's answer.
type Reply struct {
	// Slot is InOrder from a protocol that answers in the order of the requests, or NoSlot.
	Slot int
	// Value is a view of what a get found.
	Value []byte
	Found bool
	// Err is the server's refusal.
	Err error
}

// Slots that name no request.
const (
	InOrder = -1
	NoSlot  = -2 // not an answer to anything
)

// Result is what a run measured.
type Result struct {
	Requests int64
	// Misses found no value, Wrong found another than was written, and Failed were refused.
	Misses, Wrong, Failed int64
	FirstFailure          error
	Elapsed               time.Duration
	// Busy is the share of the time that the busiest thread spent working. Near 1,
	// the generator was the limit and not the server.
	Busy    float64
	latency *hdrhistogram.Histogram
}

func newResult() *Result {
	const digits = 2
	return &Result{latency: hdrhistogram.New(100, int64(time.Hour), digits)}
}

// PerSecond is the rate of answered requests.
func (r *Result) PerSecond() float64 { return float64(r.Requests) / r.Elapsed.Seconds() }

// Latency returns a percentile, from 0 to 100, to two digits.
func (r *Result) Latency(percentile float64) time.Duration {
	return time.Duration(r.latency.ValueAtQuantile(percentile))
}

func (r *Result) add(other *Result) {
	r.Requests, r.Misses, r.Wrong, r.Failed = r.Requests+other.Requests, r.Misses+other.Misses, r.Wrong+other.Wrong, r.Failed+other.Failed
	r.Elapsed, r.Busy = max(r.Elapsed, other.Elapsed), max(r.Busy, other.Busy)
	if r.FirstFailure == nil {
		r.FirstFailure = other.FirstFailure
	}
	r.latency.Merge(other.latency)
}

// Generator holds open connections to a target.
type Generator struct {
	Workload
	threads []*thread
	done    atomic.Int64
}

// Open connects. The generator must be closed.
func Open(ctx context.Context, target Target, w Workload) (_ *Generator, err error) {
	if err := w.Check(); err != nil {
		return nil, err
	}
	g := &Generator{Workload: w}
	defer func() {
		if err != nil {
			g.Close()
		}
	}()
	keys := newChooser(w.Keys, w.Zipf)
	for n := range w.Connections {
		if n < w.Threads {
			t, err := newThread(g, n, keys)
			if err != nil {
				return nil, err
			}
			g.threads = append(g.threads, t)
		}
		socket, session, err := target.Connect(ctx, n)
		if err == nil {
			err = g.threads[n%w.Threads].adopt(n, socket, session)
		}
		if err != nil {
			return nil, fmt.Errorf("connection %d: %w", n+1, err)
		}
	}
	return g, nil
}

// Close closes the connections.
func (g *Generator) Close() {
	for _, t := range g.threads {
		t.close()
	}
}

// Done counts the requests that the present Fill or Run has finished. Any goroutine may call it.
func (g *Generator) Done() int64 { return g.done.Load() }

// Fill sets every key once, and Backlog times more, as fast as it can.
func (g *Generator) Fill(ctx context.Context) error {
	g.assignKeys()
	r, err := g.each(func(t *thread) (*Result, error) { return t.run(ctx, filling) })
	if err == nil && r.Failed > 0 {
		err = fmt.Errorf("%d sets failed, the first with: %w", r.Failed, r.FirstFailure)
	}
	if err == nil && r.Requests != int64(g.Keys*(1+g.Backlog)) {
		err = fmt.Errorf("the connections reach the owners of only %d of the %d keys; use at least one for each member", r.Requests/int64(1+g.Backlog), g.Keys)
	}
	return err
}

// assignKeys gives each key to one of the connections that serve it, in turn.
func (g *Generator) assignKeys() {
	var key keyBuffer
	next := 0
	for i := range g.Keys * (1 + g.Backlog) {
		k := i % g.Keys
		for range g.Connections {
			c := g.threads[next%g.Threads].conns[next/g.Threads]
			next = (next + 1) % g.Connections
			if c.session.Serves(key.of(k)) {
				c.toFill = append(c.toFill, int32(k))
				break
			}
		}
	}
}

// Run runs the workload, whose Depth, ReadShare, Rate and Duration may have been
// changed since Open.
func (g *Generator) Run(ctx context.Context) (*Result, error) {
	if err := g.Check(); err != nil {
		return nil, err
	}
	return g.each(func(t *thread) (*Result, error) { return t.run(ctx, measuring) })
}

func (g *Generator) each(run func(*thread) (*Result, error)) (*Result, error) {
	g.done.Store(0)
	results, errs := make([]*Result, len(g.threads)), make([]error, len(g.threads))
	var running sync.WaitGroup
	for i, t := range g.threads {
		running.Go(func() { results[i], errs[i] = run(t) })
	}
	running.Wait()
	total := newResult()
	for _, r := range results {
		total.add(r)
	}
	return total, errors.Join(errs...)
}
