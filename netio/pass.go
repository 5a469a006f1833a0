package netio

import (
	"errors"
	"slices"
	"time"
)

// A half-read message frees its memory only by being read to the end. So while
// the total budget is tight, connections that keep more input than their share
// queue for a pass, and its holder reads on until its handler consumes something.
// A holder that stops sending while others wait is closed.

// passMinBytes is what the holder must receive in each stall timeout.
const passMinBytes = 256 << 10

var errStalled = errors.New("netio: stalled in the middle of a large message while the total buffer budget is spent")

// passState is a connection's own view of the pass.
type passState struct {
	queued   bool      // in budget.passQueue
	deadline time.Time // zero unless it has begun to use the pass
	received int64     // Conn.received when deadline was set
}

// mayGrowInput reports whether c may be read, given the input that it keeps. If
// not, a nudge follows when it may.
func (c *Conn) mayGrowInput() bool {
	if !c.overShare() {
		c.returnPass()
		return true
	}
	b := c.budget
	b.mu.Lock()
	if !c.pass.queued {
		c.pass.queued = true
		b.passQueue = append(b.passQueue, c)
	}
	allowed := b.passQueue[0] == c || !c.overShare()
	if !allowed {
		b.paused[c] = struct{}{}
	}
	b.mu.Unlock()
	if !allowed {
		c.pass.deadline = time.Time{}
	} else if c.pass.deadline.IsZero() {
		c.renewPass()
	}
	return allowed
}

func (c *Conn) overShare() bool {
	return int64(c.in.capacity()) > c.budget.share.Load() && !c.unmetered.Load()
}

func (c *Conn) renewPass() {
	stall := c.engine.timeouts.stall
	c.pass.deadline, c.pass.received = time.Now().Add(stall), c.received.Load()
	c.nudgeAfter(stall)
}

// checkPassUse closes a holder that keeps others waiting for nothing.
func (c *Conn) checkPassUse() {
	switch {
	case c.pass.deadline.IsZero() || time.Now().Before(c.pass.deadline):
	case !c.overShare():
		c.returnPass()
	case c.received.Load()-c.pass.received < passMinBytes && c.budget.waitsBehind(c):
		c.engine.config.Logger.Warn("closing a connection", "remote", c.remote, "cause", errStalled)
		c.Close(errStalled)
	default:
		c.renewPass()
	}
}

func (b *budget) waitsBehind(c *Conn) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return len(b.passQueue) > 1 && b.passQueue[0] == c
}

// returnPass gives up the pass, or the place in its queue.
func (c *Conn) returnPass() {
	if !c.pass.queued {
		return
	}
	c.pass = passState{}
	b := c.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	i := slices.Index(b.passQueue, c)
	b.passQueue = slices.Delete(b.passQueue, i, i+1)
	if i == 0 && len(b.passQueue) > 0 {
		b.passQueue[0].nudge()
	}
}
