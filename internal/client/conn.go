package client

import (
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/netio"
)

// eventHandler takes a view of an event, on the read loop. An error closes the connection.
type eventHandler func(*call.Thread, protocol.Message) error

// conn is a connection to one member.
type conn struct {
	client *Client
	socket *netio.Conn
	dirty  signal // there is output for the flusher
	gone   chan struct{}
	heard  atomic.Bool // since the maintenance loop last looked

	// The read loop only.
	thread   call.Thread
	splitter protocol.Splitter

	// Under Client.mu.
	member            uuid.UUID
	heardAt, pingedAt time.Time
	pinging           bool
	retiredAt         time.Time
	registrations     map[*listener]*registration
	refused           map[*listener]time.Time // when to ask for each again

	mu       sync.Mutex
	pending  map[int64]*invocation
	handlers map[int64]eventHandler
	ending   error // why it takes no more requests
}

func (c *Client) newConn(socket *netio.Conn) *conn {
	n := &conn{
		client: c, socket: socket, dirty: make(signal, 1), gone: make(chan struct{}), thread: c.calls.NewThread(),
		splitter:      protocol.Splitter{MaxMessageBytes: int(c.cfg.Limits.MessageBytes), AllowFragments: true},
		registrations: map[*listener]*registration{}, refused: map[*listener]time.Time{},
		pending: map[int64]*invocation{}, handlers: map[int64]eventHandler{},
	}
	n.thread.HandOff = c.responders.offer
	// Reading is what frees output, so it must never pause. The output is bounded
	// because it is a copy of invocations that have not finished.
	socket.Unmeter()
	socket.Queue([]byte(protocol.Preamble))
	c.flushers.Go(n.flush)
	return n
}

// send queues v's message, and reports whether nothing else is in flight.
func (n *conn) send(v *invocation, message []byte) (sent, alone bool) {
	n.mu.Lock()
	sent, alone = n.ending == nil, len(n.pending) == 0
	if sent {
		n.pending[v.id] = v
	}
	n.mu.Unlock()
	if sent {
		n.socket.Queue(message)
	}
	return sent, alone
}

// sendDirect sends a request that is about this connection, and gives its events,
// if it has any, to onEvent. If it reports false, done is never called.
func (n *conn) sendDirect(v *invocation, onEvent eventHandler) bool {
	v.id, v.partition, v.direct = n.client.lastID.Add(1), noPartition, true
	if onEvent != nil {
		n.mu.Lock()
		n.handlers[v.id] = onEvent
		n.mu.Unlock()
	}
	sent, _ := n.send(v, n.client.encode(nil, v))
	n.flushSoon()
	return sent
}

func (n *conn) dropHandler(id int64) {
	n.mu.Lock()
	defer n.mu.Unlock()
	delete(n.handlers, id)
}

func (n *conn) flushSoon() { n.dirty.raise() }

// flush writes for the callers that are not alone. It first lets the goroutines
// that are ready add their requests, so that one system call carries them all.
func (n *conn) flush() {
	for {
		select {
		case <-n.dirty:
		case <-n.gone:
			return
		}
		runtime.Gosched()
		select {
		case <-n.dirty:
		default:
		}
		n.socket.Flush()
	}
}

// drain refuses new requests, and closes the connection once the rest are answered.
func (n *conn) drain(cause error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.ending == nil {
		n.ending = cause
	}
	if len(n.pending) == 0 {
		n.socket.Close(cause)
	}
}

// take returns the invocation that a response is for, or nil.
func (n *conn) take(id int64) *invocation {
	n.mu.Lock()
	defer n.mu.Unlock()
	v := n.pending[id]
	delete(n.pending, id)
	if n.ending != nil && len(n.pending) == 0 {
		n.socket.Close(n.ending)
	}
	return v
}

// OnData implements [netio.Handler].
func (n *conn) OnData(_ *netio.Conn, in []byte) (consumed int) {
	n.heard.Store(true)
	for {
		m, size, err := n.splitter.Next(in[consumed:])
		if m != nil {
			err = n.dispatch(m)
		}
		if err != nil {
			n.abort(err)
			return len(in)
		}
		if size == 0 {
			return consumed
		}
		consumed += size
	}
}

func (n *conn) dispatch(m protocol.Message) error {
	const roleMask, firstEventRole = 0xff, 2
	if m.Type()&roleMask < firstEventRole {
		if v := n.take(m.CorrelationID()); v != nil {
			n.client.answered(n, v, m)
		}
		return nil
	}
	n.mu.Lock()
	handler := n.handlers[m.CorrelationID()]
	n.mu.Unlock()
	if handler == nil {
		return nil
	}
	return handler(&n.thread, m)
}

// abort ends a stream that cannot be read on. A call whose response is too large
// fails, or else it would be repeated and end the next connection too.
func (n *conn) abort(cause error) {
	n.socket.Close(cause)
	if large, ok := errors.AsType[*protocol.TooLargeError](cause); ok && large.HasCorrelationID {
		if v := n.take(large.CorrelationID); v != nil {
			n.client.fail(&n.thread, v, fault.ResultTooLarge.Errorf("%v (cobnut.message.max.bytes)", cause))
		}
	}
}

// OnClose implements [netio.Handler].
func (n *conn) OnClose(_ *netio.Conn, cause error) {
	cause = fmt.Errorf("the connection to %v closed: %w", n.socket.RemoteAddr(), cause)
	n.mu.Lock()
	pending := n.pending
	n.pending, n.ending = nil, cause
	n.mu.Unlock()
	close(n.gone)
	n.client.forget(n, cause)
	for _, v := range slices.SortedFunc(maps.Values(pending), byID) {
		n.client.lost(&n.thread, v, cause)
	}
}
