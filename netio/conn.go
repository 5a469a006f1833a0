package netio

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
)

// A Handler receives one connection's input. Its methods run on the
// connection's read loop, never concurrently, and must not block. A panic in one
// closes that connection alone, and is logged.
type Handler interface {
	// OnData is offered every byte not yet consumed, and returns how many it
	// consumed. in is valid only during the call. What is left is offered again
	// when more arrives, or when a pause or a Retry ends.
	OnData(c *Conn, in []byte) (consumed int)
	// OnClose is called exactly once, after the last OnData. The cause is
	// [io.EOF] if the peer closed in good order.
	OnClose(c *Conn, cause error)
}

// A phase is how far a connection is on its way to being closed. It only rises.
type phase = int32

const (
	phaseOpen     phase = iota
	phaseFlushing       // input is discarded, and the connection closes once its output is delivered
	phaseClosed         // the read loop closes the descriptor as soon as nobody is sending
)

// A Conn is one TCP connection. ReadLoop, Postpone, Retry, SetKeptInput and Detach may be
// called only from within OnData. Every other method may be called from any thread,
// never waits for the network, and is harmless after the connection has closed.
//
// Other threads never touch the read side. They record what they want and nudge
// the read loop, which then compares the connection's state with those wishes.
// So a nudge too many does no harm.
type Conn struct {
	// Fixed before the read loop first sees the connection.
	engine        *Engine
	budget        *budget
	pool          *pool
	fd            int
	local, remote netip.AddrPort
	handler       Handler

	reader     atomic.Pointer[readLoop]  // the owner; only the owner changes it
	nextReader atomic.Pointer[readLoop]  // where the balancer wants it
	writer     atomic.Pointer[writeLoop] // takes output that is not written through
	nudged     atomic.Bool               // in a read loop's mailbox
	aborted    atomic.Bool
	unmetered  atomic.Bool
	wantsAck   atomic.Bool
	sawSpent   atomic.Bool // Spent said yes, so the handler may have left whole messages
	watching   atomic.Bool // the read loop waits for pending to fall

	readState // the owner only

	// Bytes so far.
	received, sent, sentByLoop atomic.Int64

	pending atomic.Int64 // held plus queued bytes; far below zero once closed
	phase   atomic.Int32 // written under mu

	mu    sync.Mutex // never held across a system call
	cause error
	out   outbox
}

// LocalAddr returns this end's address.
func (c *Conn) LocalAddr() netip.AddrPort { return c.local }

// Acknowledge has TCP confirm the input now. It is for a request that will not be
// answered soon: the kernel waits 40 ms for an answer to carry its confirmation,
// and meanwhile a peer with Nagle's algorithm on holds its next request back.
func (c *Conn) Acknowledge() {
	c.wantsAck.Store(true)
	c.nudge()
}

// RemoteAddr returns the peer's address.
func (c *Conn) RemoteAddr() netip.AddrPort { return c.remote }

// ReadLoop returns the index of the loop that runs this call of OnData, for
// per-loop scratch state. The next call may run on another.
func (c *Conn) ReadLoop() int { return c.reader.Load().index }

// Retry says that the handler cannot take more now. Reading stops, and what this
// call of OnData leaves is offered again in about a millisecond, even if that is nothing.
// While [Conn.Overdrawn], that takes ten.
func (c *Conn) Retry() { c.retry = true }

// Detach takes the socket out of the engine. The handler must copy the bytes of
// in that it needs; OnClose follows with [ErrDetached]. Detach fails, and changes
// nothing, while output is waiting.
func (c *Conn) Detach() (net.Conn, error) {
	detached, err := duplicateAsConn(c.fd)
	if err != nil {
		return nil, fmt.Errorf("netio: detach: %w", err)
	}
	c.mu.Lock()
	switch {
	case c.phase.Load() >= phaseFlushing:
		err = net.ErrClosed
	case c.out.size > 0:
		err = errors.New("output is waiting")
	default:
		c.cause = ErrDetached
		c.phase.Store(phaseClosed)
	}
	c.mu.Unlock()
	if err != nil {
		_ = detached.Close()
		return nil, fmt.Errorf("netio: detach: %w", err)
	}
	return detached, nil
}

// CloseAfterFlush stops reading, sends what is queued, and closes in such a way
// that the peer gets it all. It does not wait for held requests, and gives up on
// a peer that takes nothing for ten seconds.
func (c *Conn) CloseAfterFlush(cause error) { c.advance(phaseFlushing, cause) }

// Close closes the connection at once and drops its output. OnClose gets the
// first cause that was given, or [net.ErrClosed] for nil.
func (c *Conn) Close(cause error) { c.advance(phaseClosed, cause) }

// Abort is Close that also drops the output which the kernel has yet to deliver, so
// that none arrives long after, when a broken network has healed.
func (c *Conn) Abort(cause error) {
	c.aborted.Store(true)
	c.Close(cause)
}

func (c *Conn) advance(to phase, cause error) {
	c.mu.Lock()
	if c.phase.Load() < to {
		c.phase.Store(to)
	}
	if c.cause == nil {
		c.cause = cause
		if cause == nil {
			c.cause = net.ErrClosed
		}
	}
	c.mu.Unlock()
	c.nudge()
}

// nudge has the read loop look at the connection soon.
func (c *Conn) nudge() {
	if !c.nudged.Load() && !c.nudged.Swap(true) {
		c.reader.Load().post(c)
	}
}

func (c *Conn) callOpen(open func(*Conn) Handler) {
	defer c.closeOnPanic()
	c.handler = open(c)
	if c.handler == nil {
		c.Close(nil)
	}
}

func (c *Conn) callOnData(in []byte) int {
	defer c.closeOnPanic()
	consumed := c.handler.OnData(c, slices.Clip(in))
	if consumed < 0 || consumed > len(in) {
		panic(fmt.Sprintf("OnData consumed %d of %d bytes", consumed, len(in)))
	}
	return consumed
}

func (c *Conn) callOnClose(cause error) {
	defer c.closeOnPanic()
	if c.handler != nil {
		c.handler.OnClose(c, cause)
	}
}

func (c *Conn) closeOnPanic() {
	if r := recover(); r != nil {
		c.engine.config.Logger.Error("closing a connection whose handler panicked",
			"remote", c.remote, "panic", r, "stack", string(debug.Stack()))
		c.Close(fmt.Errorf("netio: handler panicked: %v", r))
	}
}
