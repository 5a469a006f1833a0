package server

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/local"
	"github.com/cobnut-grid/cobnut/netio"
)

// batchRequests is how many requests have their cache misses overlapped. More
// would push the first ones out of the cache before they run.
const batchRequests = 32

// session is one client connection.
type session struct {
	server  *Server
	conn    *netio.Conn
	limiter *local.Limiter
	heard   atomic.Bool // set by the read loop, cleared by the silence timer

	// Any thread's.
	eventBytes    atomic.Int64 // no less than the events in the outbox
	registrations registrations
	// ctx ends, and cancellation is cancelled, when the connection does.
	ctx          context.Context
	cancel       context.CancelFunc
	cancellation call.Cancellation

	// These serve [Server.DrainClients].
	takesLastReplies bool                     // fixed before the session is added to the server
	called           atomic.Bool              // set by each call that finishes while the member is leaving
	withheld         atomic.Pointer[withheld] // nil unless replies are kept back

	// The read loop's.
	splitter      protocol.Splitter
	handshakeDone func() // nil once the client has authenticated
	client        uuid.UUID
	incarnation   call.Incarnation // that it authenticated with
	closing       bool
	overloadedAt  time.Time // since when the limiter has held its requests up
	silence       *time.Timer
}

// Open serves a connection from the byte after the protocol's preamble. It
// calls handshakeDone when the client has authenticated.
func (s *Server) Open(conn *netio.Conn, handshakeDone func()) netio.Handler {
	ctx, cancel := context.WithCancel(s.ctx)
	return &session{
		ctx:           ctx,
		cancel:        cancel,
		server:        s,
		conn:          conn,
		limiter:       s.cfg.Engine.Local.Limiter,
		splitter:      protocol.Splitter{MaxMessageBytes: s.cfg.HandshakeBytes},
		handshakeDone: handshakeDone,
	}
}

func (s *session) authenticated() bool { return s.handshakeDone == nil }

func (s *session) OnData(conn *netio.Conn, in []byte) (consumed int) {
	if !s.heard.Load() {
		s.heard.Store(true)
	}
	if s.server.cfg.StoodStill() && conn.PeerClosed() {
		// The client gave these requests up long ago, and may have made newer ones elsewhere.
		s.close(errGivenUp)
		return len(in)
	}
	l := s.server.loops[conn.ReadLoop()]
	defer l.FlushOn(conn)
	for more := true; more && !s.closing; {
		var n int
		n, more = s.serve(l, in[consumed:])
		consumed += n
		if n > 0 { // a joined message that has to wait stays declared
			conn.SetKeptInput(s.splitter.HeldBytes())
		}
	}
	return consumed
}

// serve handles the front of in: one fragment, one request that the session
// answers itself, or a run of map requests.
func (s *session) serve(l *loop, in []byte) (consumed int, more bool) {
	m, n, err := s.splitter.Next(in)
	overdrawn := s.conn.Overdrawn()
	switch {
	case err != nil:
		s.rejectStream(l, err)
		return 0, false
	case m == nil && n > 0:
		return n, true
	case overdrawn && s.isLargeInput(in, m):
		s.conn.Retry()
		return 0, false
	case m == nil || s.conn.Spent():
		return 0, false
	case !s.authenticated():
		s.authenticate(l, m)
		return n, true
	}
	if s.server.hasLane && !overdrawn && !s.server.leaving.Load() {
		if batch := s.readDirect(l, in); len(batch) > 0 {
			defer l.dropViews(batch)
			return s.serveDirect(l, batch)
		}
	}
	first := s.decodeCall(l, m)
	switch {
	case first == nil:
		s.serveControl(l, m)
		return n, true
	case overdrawn && mayHaveLargeResult(first):
		s.release(&l.Thread, first)
		s.conn.Retry()
		return 0, false
	case overdrawn:
		in = in[:n] // a batch of one, so that each request is looked at
	}
	s.fillBatch(l, first, in, n)
	return s.startBatch(l)
}

// fillBatch decodes the whole map requests that follow first, which ends at
// in[end]. It looks ahead with a splitter of its own, so the session's is not
// disturbed if part of the batch has to be offered again.
func (s *session) fillBatch(l *loop, first *call.Call, in []byte, end int) {
	l.batch, l.ends = append(l.batch[:0], first), append(l.ends[:0], end)
	ahead := protocol.Splitter{MaxMessageBytes: s.splitter.MaxMessageBytes}
	for len(l.batch) < batchRequests && end < len(in) {
		m, n, _ := ahead.Next(in[end:]) // the session's splitter will meet any error
		if m == nil {
			return
		}
		c := s.decodeCall(l, m)
		if c == nil {
			return
		}
		end += n
		l.batch, l.ends = append(l.batch, c), append(l.ends, end)
	}
}

// startBatch starts the batch in order, as far as the connection's budget and
// the partitions' queues allow. The rest stays in the input.
func (s *session) startBatch(l *loop) (consumed int, more bool) {
	defer clear(l.batch)
	l.Prefetch(l.batch)
	for i, c := range l.batch {
		if !s.tryStart(l, c) {
			for _, c := range l.batch[i:] {
				s.release(&l.Thread, c)
			}
			return consumed, false
		}
		consumed = l.ends[i]
	}
	return consumed, true
}

func (s *session) tryStart(l *loop, c *call.Call) bool {
	switch limiter := s.limiter; {
	case s.conn.Spent():
		return false
	case c.Result.Err != nil:
		c.Finish(&l.Thread)
	case limiter.Full():
		if s.overloadedAt.IsZero() {
			s.overloadedAt = time.Now()
		}
		if time.Since(s.overloadedAt) < limiter.Timeout {
			s.conn.Retry()
			return false
		}
		c.Fail(&l.Thread, limiter.Overload())
	case !l.TryStart(c):
		s.conn.Retry()
		return false
	case limiter != nil:
		s.overloadedAt = time.Time{}
	}
	return true
}

// Hold charges a call that outlives its batch to the connection's budget.
func (s *session) Hold(c *call.Call) {
	s.conn.Hold(c.HeldBytes)
	s.limiter.Add(1)
}

// Release implements [call.Releaser]. The call waits for a lock, and the official
// Go client would not send the unlock that may be behind it.
func (s *session) Release(bytes int) {
	s.conn.Acknowledge()
	s.refund(bytes)
}

func (s *session) refund(bytes int) {
	s.conn.Release(bytes)
	s.limiter.Add(-1)
}

// Complete sends a call's result.
func (s *session) Complete(t *call.Thread, c *call.Call) {
	if s.server.leaving.Load() && s.completeLeaving(t, c) {
		return
	}
	heldBytes := 0
	if c.Charged() {
		heldBytes = c.HeldBytes
		s.limiter.Add(-1)
	}
	t.EndReply(appendResponse(t.BeginReply(s.conn), c), heldBytes)
	t.Recycle(c)
}

// completeLeaving notes a call for [Server.DrainClients]. It returns true if it has withheld the reply.
func (s *session) completeLeaving(t *call.Thread, c *call.Call) bool {
	s.called.Store(true)
	w := s.withheld.Load()
	if w == nil {
		if errors.Is(c.Result.Err, fault.Shutdown) {
			s.server.refused.Store(true)
		}
		return false
	}
	reply := appendResponse(nil, c)
	s.conn.Hold(cap(reply))
	w.add(reply)
	s.release(t, c)
	return true
}

func (s *session) release(t *call.Thread, c *call.Call) {
	if c.Charged() {
		s.refund(c.HeldBytes)
	}
	t.Recycle(c)
}

// rejectStream ends a connection whose input cannot be split into messages.
func (s *session) rejectStream(l *loop, err error) {
	if tooLarge, ok := errors.AsType[*protocol.TooLargeError](err); ok && tooLarge.HasCorrelationID && s.authenticated() {
		message := err.Error() + " (cobnut.message.max.bytes)"
		l.Send(s.conn, protocol.AppendError(l.Scratch[:0], tooLarge.CorrelationID, protocol.CodeMaxMessageSizeExceeded, message))
	}
	if _, ok := errors.AsType[*protocol.TooLargeError](err); ok && !s.authenticated() {
		err = fmt.Errorf("%w (hazelcast.client.protocol.max.message.bytes)", err)
	}
	s.logger().Warn("closing a client connection", "error", err)
	s.close(err)
}

func (s *session) close(cause error) {
	s.closing = true
	s.conn.CloseAfterFlush(cause)
}

// watchSilence closes the connection once the client has sent nothing for the
// configured time, or for up to a quarter longer.
func (s *session) watchSilence() {
	const checks = 4
	period := s.server.cfg.ClientSilence / checks
	var quiet atomic.Int32
	s.silence = time.AfterFunc(time.Hour, func() {
		if s.heard.Swap(false) {
			quiet.Store(0)
		} else if quiet.Add(1) >= checks {
			s.conn.Close(errSilent)
			return
		}
		s.silence.Reset(period)
	})
	s.silence.Reset(period)
}

var errSilent = errors.New("the client was silent for longer than hazelcast.client.max.no.heartbeat.seconds")

var errGivenUp = errors.New("the client closed the connection while the member stood still")

// withdrawCalls keeps the session's calls that wait from running.
func (s *session) withdrawCalls() {
	s.cancel()
	s.cancellation.Cancel()
}

func (s *session) OnClose(_ *netio.Conn, cause error) {
	s.withdrawCalls()
	if !s.authenticated() {
		return
	}
	s.silence.Stop()
	s.server.unwatch(s)
	s.server.removeSession(s)
	s.registrations.removeAll(s.server.slow)
	switch {
	case errors.Is(cause, io.EOF) || errors.Is(cause, netio.ErrStopped):
		s.logger().Debug("a client disconnected")
	case errors.Is(cause, errEventsUnread):
		s.logger().Warn("closed a client connection", "cause", cause)
	default:
		s.logger().Info("a client connection ended", "cause", cause)
	}
}

func (s *session) logger() *slog.Logger {
	log := s.server.cfg.Logger.With("remote", s.conn.RemoteAddr().String())
	if s.authenticated() {
		log = log.With("client", s.client.String())
	}
	return log
}
