package netio

import (
	"errors"
	"time"
)

// Each connection may have one message in flight whatever its size, and what a
// closed one held stays in memory until it is released. So the budget also adds
// up what is owed: every connection's pending bytes, closed or not. Equal shares
// keep that under twice the total; beyond it the budget is overdrawn. A connection
// counts for the total at most, so no one or two of them can hold the others up.
//
// Held bytes are released without further input, but output leaves only if its
// peer reads. So a sweep closes the large users that do not, and every overdraft ends.

var errNotReading = errors.New("netio: the peer takes no output while the total buffer budget is overdrawn")

// Overdrawn reports whether the held bytes and waiting output of all connections
// exceed twice the total budget. A handler should then [Conn.Retry] rather than read
// on in a large message or start on a large reply, unless held requests may be
// waiting for that. Meanwhile a connection is closed if more than its [Conn.Share]
// of output waits and its peer takes less than 256 KiB in five seconds.
func (c *Conn) Overdrawn() bool { return c.budget.overdrawn.Load() }

// Share returns the total budget divided among the connections.
func (c *Conn) Share() int64 {
	b := c.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.totalBytes / max(b.conns, 1)
}

// debtOf returns what a connection with that value of Conn.pending owes.
func (b *budget) debtOf(pending int64) int64 {
	if pending < closedBias/2 {
		pending -= closedBias
	}
	return min(wholeChunks(pending), b.totalBytes)
}

func (c *Conn) owe(n int64) {
	b := c.budget
	if n == 0 {
		return
	}
	b.owed.Add(n)
	crossed := func() bool { return b.owed.Load()-b.totalBytes > b.totalBytes != b.overdrawn.Load() }
	if !crossed() {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	for crossed() { // as in budget.add
		b.overdrawn.Store(!b.overdrawn.Load())
	}
	if b.overdrawn.Load() && !b.sweeping {
		b.sweeping = true
		c.engine.sweepSoon(nil)
	}
}

// retryDelay is longer in an overdraft, which a crowd may be waiting out.
func (c *Conn) retryDelay() time.Duration {
	if c.Overdrawn() {
		return 10 * time.Millisecond
	}
	return time.Millisecond
}

// progress is how much a connection had sent at some time.
type progress struct {
	sent int64
	at   time.Time
}

func (e *Engine) sweepSoon(suspects map[*Conn]progress) {
	const sweepsPerStall = 10
	time.AfterFunc(e.timeouts.stall/sweepsPerStall, func() { e.sweep(suspects) })
}

// sweep closes the suspects that have made no progress in time, and repeats while the overdraft lasts.
func (e *Engine) sweep(suspects map[*Conn]progress) {
	b := e.budget
	b.mu.Lock()
	needed := b.overdrawn.Load() && !e.stopping.Load()
	b.sweeping = needed
	b.mu.Unlock()
	if !needed {
		return
	}
	now, remaining := time.Now(), map[*Conn]progress{}
	for _, c := range e.snapshot() {
		if c.unmetered.Load() || int64(c.QueuedBytes()) <= c.Share() {
			continue
		}
		switch last, known := suspects[c]; {
		case !known || c.sent.Load()-last.sent >= passMinBytes:
			remaining[c] = progress{c.sent.Load(), now}
		case now.Sub(last.at) < e.timeouts.stall:
			remaining[c] = last
		default:
			e.config.Logger.Warn("closing a connection", "remote", c.remote, "cause", errNotReading)
			c.Close(errNotReading)
		}
	}
	e.sweepSoon(remaining)
}
