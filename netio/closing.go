package netio

import (
	"errors"
	"io"
	"time"

	"golang.org/x/sys/unix"
)

// stopPollInterval is how often a stopping engine asks whether a peer has
// acknowledged the last of its output. No event reports that.
const stopPollInterval = 2 * time.Millisecond

// lingerState tracks a connection that is to close once its output is delivered.
type lingerState struct {
	deadline   time.Time // moves on while the peer takes output
	delivered  int64     // bytes acknowledged when deadline was set
	shut       bool      // our end of the stream is sent
	quietSince time.Time
	received   int64 // Conn.received at quietSince
}

// windDown serves a connection whose handler gets no more input.
func (l *readLoop) windDown(c *Conn) {
	c.in.replace(c, nil)
	c.returnPass()
	c.paused = false
	l.watch(c, c.peerDone)

	flushing := c.phase.Load() == phaseFlushing
	if !flushing && !c.peerDone {
		return
	}
	if flushing {
		c.seal()
	}
	c.watching.Store(true)
	c.Flush()

	now := time.Now()
	drained := c.pending.Load() <= 0 || flushing && c.QueuedBytes() == 0
	if drained && (c.peerDone || c.peerHasAll(now)) || c.lingeredOut(now) {
		c.Close(io.EOF) // unless CloseAfterFlush gave a cause
		return
	}
	if drained && c.engine.stopping.Load() {
		c.nudgeAfter(stopPollInterval)
	} else {
		c.nudgeAfter(c.engine.timeouts.quiet)
	}
}

// peerHasAll ends the outgoing stream, and reports whether the socket can be
// closed although the peer has not closed its end. Input that meets a closed
// socket is answered by a reset, which destroys output still on its way.
func (c *Conn) peerHasAll(now time.Time) bool {
	s := &c.lingering
	if !s.shut {
		s.shut = true
		_ = unix.Shutdown(c.fd, unix.SHUT_WR) // on a broken socket the next read fails too
	}
	if received := c.received.Load(); s.quietSince.IsZero() || received != s.received {
		s.quietSince, s.received = now, received
	}
	quiet := c.engine.timeouts.quiet
	if c.engine.stopping.Load() {
		quiet = stopPollInterval
	}
	const finBytes = 1 // the end of the stream counts as a byte
	return now.Sub(s.quietSince) >= quiet && unacknowledgedBytes(c.fd) <= finBytes
}

func (c *Conn) lingeredOut(now time.Time) bool {
	s := &c.lingering
	if delivered := c.sent.Load() - unacknowledgedBytes(c.fd); s.deadline.IsZero() || delivered > s.delivered {
		s.deadline, s.delivered = now.Add(c.engine.timeouts.linger), delivered
	}
	return now.After(s.deadline)
}

// checkPeer looks for the end of a connection that is not being read.
func (c *Conn) checkPeer() {
	shut, err := socketState(c.fd)
	switch {
	case err != nil && c.peerDone:
		c.Close(io.EOF)
	case err != nil:
		c.Close(err)
	case shut && !c.peerShut:
		c.peerShut = true
		c.nudge()
	}
}

// PeerClosed asks the kernel whether the peer has closed its end, perhaps behind unread
// input. It is for the handler's OnData.
func (c *Conn) PeerClosed() bool {
	shut, err := socketState(c.fd)
	return shut || err != nil
}

// finish closes the descriptor, unless a sender may still use its number. That
// sender nudges when it lets go.
func (l *readLoop) finish(c *Conn) {
	c.mu.Lock()
	sending, sendingLoop, cause := c.out.sending, c.out.loop, c.cause
	if !sending {
		c.charge(-int64(c.out.size))
		c.out.discard(c.pool, c.out.size)
	}
	c.mu.Unlock()
	if sending {
		if sendingLoop != nil {
			sendingLoop.post(c)
		}
		return
	}

	l.drop(c)
	if errors.Is(cause, errVanished) || c.aborted.Load() {
		// Otherwise the kernel keeps the output, and delivers it if the peer comes back.
		_ = unix.SetsockoptLinger(c.fd, unix.SOL_SOCKET, unix.SO_LINGER, &unix.Linger{Onoff: 1})
	}
	_ = unix.Close(c.fd) // Linux frees the number whatever this returns
	c.finished = true
	if c.timer != nil {
		c.timer.Stop()
	}
	c.in.replace(c, nil)
	c.leaveBudget()
	c.engine.forget(c)
	c.callOnClose(cause)
	c.engine.unclosed.Done()
}
