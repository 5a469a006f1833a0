package netio

import (
	"errors"
	"slices"
	"time"
)

// A half-read message frees its memory only by being read to the end. So while
// the total budget is tight, connections that keep more input than their share
// queue for a pass, and its holder reads on until its handler consumes something.
// Input that the handler only moves to its own memory (see [Conn.SetKeptInput]) frees
// nothing, so the pass stays with a holder whose handler has come to keep more.
// A holder whose message stops growing while others wait is closed.

// passMinBytes is how much the holder's input must grow in each stall timeout.
const passMinBytes = 256 << 10

var errStalled = errors.New("netio: stalled in the middle of a large message while the total buffer budget is spent")

// passState is a connection's own view of the pass.
type passState struct {
	queued   bool      // in budget.passQueue
	kept     int       // Conn.kept when it was queued
	deadline time.Time // zero unless it has begun to use the pass
	input    int       // Conn.inputBytes when deadline was set
}

// SetKeptInput declares that the handler keeps n bytes of the input that it has
// consumed, such as the first parts of a message, and needs more input to let
// them go. Each call replaces the last. Like unconsumed input, and unlike what
// [Conn.Hold] declares, they count toward the total budget only.
func (c *Conn) SetKeptInput(n int) {
	n = max(n, 0)
	if n == c.kept {
		return
	}
	c.budget.add(int64(n - c.kept))
	c.kept = n
	if n == 0 {
		c.returnPass()
	}
}

func (c *Conn) inputBytes() int { return len(c.in.bytes()) + c.kept }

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
		c.pass.queued, c.pass.kept = true, c.kept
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
	return int64(c.in.capacity()+c.kept) > c.budget.share.Load() && !c.unmetered.Load()
}

func (c *Conn) renewPass() {
	stall := c.engine.timeouts.stall
	c.pass.deadline, c.pass.input = time.Now().Add(stall), c.inputBytes()
	c.nudgeAfter(stall)
}

// checkPassUse closes a holder that keeps others waiting for nothing.
func (c *Conn) checkPassUse() {
	switch {
	case c.pass.deadline.IsZero() || time.Now().Before(c.pass.deadline):
	case !c.overShare():
		c.returnPass()
	case c.inputBytes()-c.pass.input < passMinBytes && c.budget.waitsBehind(c):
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
