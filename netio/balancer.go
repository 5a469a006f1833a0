package netio

import (
	"context"
	"slices"
	"sync"
	"time"
)

// minImbalanceBytes is the difference between two loops, in one interval, below
// which nothing is worth moving.
const minImbalanceBytes = 64 << 10

// A load is one connection's traffic on one loop during an interval.
type load struct {
	loop  int
	bytes int64
}

// planMove picks the load whose move from the busiest loop to the quietest evens
// them best. A move must take a tenth off the busier of the two, so a lone busy
// connection stays, and noise moves nothing back and forth.
func planMove(loads []load, loopCount int) (which, to int, ok bool) {
	totals := make([]int64, loopCount)
	for _, l := range loads {
		totals[l.loop] += l.bytes
	}
	most, least := slices.Max(totals), slices.Min(totals)
	if most-least < minImbalanceBytes {
		return 0, 0, false
	}
	best := most - most/10
	for i, l := range loads {
		if peak := max(most-l.bytes, least+l.bytes); totals[l.loop] == most && peak < best {
			which, best, ok = i, peak, true
		}
	}
	return which, slices.Index(totals, least), ok
}

// traffic is what a connection has cost its two loops so far.
type traffic struct{ read, written int64 }

func startBalancer(e *Engine) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		ticker := time.NewTicker(e.config.BalanceInterval)
		defer ticker.Stop()
		var seen map[*Conn]traffic
		for {
			select {
			case <-ticker.C:
				seen = e.balance(seen)
			case <-ctx.Done():
				return
			}
		}
	})
	return func() {
		cancel()
		running.Wait()
	}
}

// balance makes at most one move on each side, judging by the traffic since
// before, and returns the counts for the next round.
func (e *Engine) balance(before map[*Conn]traffic) map[*Conn]traffic {
	conns := e.snapshot()
	now := make(map[*Conn]traffic, len(conns))
	reads, writes := make([]load, len(conns)), make([]load, len(conns))
	for i, c := range conns {
		t := traffic{read: c.received.Load(), written: c.sentByLoop.Load()}
		now[c] = t
		reads[i] = load{c.reader.Load().index, t.read - before[c].read}
		writes[i] = load{c.writer.Load().index, t.written - before[c].written}
	}
	if i, to, ok := planMove(reads, e.readersInUse); ok {
		conns[i].moveReading(e.readers[to])
	}
	if i, to, ok := planMove(writes, len(e.writers)); ok {
		conns[i].moveWriting(e.writers[to])
	}
	return now
}

// moveReading has the owner hand c over between two calls of its handler.
func (c *Conn) moveReading(to *readLoop) {
	c.nextReader.Store(to)
	c.nudge()
}

// moveWriting takes effect when the present sender's turn ends.
func (c *Conn) moveWriting(to *writeLoop) { c.writer.Store(to) }
