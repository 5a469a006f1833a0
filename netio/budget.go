package netio

import (
	"math"
	"sync"
	"sync/atomic"
)

// cacheLinePad keeps words with different writers apart, also where lines are fetched in pairs.
type cacheLinePad [128]byte

// A budget decides how much a connection may use.
//
// The total is tight from when it passes its limit until it is back to seven
// eighths. Meanwhile a connection is allowed an equal share of the limit, so the
// large users pause and the small ones notice nothing. Pending bytes count toward
// the total in whole chunks, which keeps small replies off the shared counter.
//
// Lock order: Conn.mu, budget.mu, loop.mu.
type budget struct {
	connBytes, totalBytes int64

	// Written under mu, and seldom.
	allowance atomic.Int64 // the pending bytes at which a connection is spent
	share     atomic.Int64 // the input a connection may keep without the pass
	tight     atomic.Bool
	overdrawn atomic.Bool

	_    cacheLinePad
	used atomic.Int64
	owed atomic.Int64 // see overdraft.go
	_    cacheLinePad

	mu        sync.Mutex
	conns     int64
	paused    map[*Conn]struct{} // to nudge when the total is no longer tight
	passQueue []*Conn            // the first holds the pass
	sweeping  bool               // a sweep is due or under way
}

func newBudget(connBytes, totalBytes int64) *budget {
	b := &budget{connBytes: connBytes, totalBytes: totalBytes, paused: map[*Conn]struct{}{}}
	b.publish()
	return b
}

func (b *budget) add(n int64) {
	if b.totalBytes == 0 || n == 0 {
		return
	}
	b.used.Add(n)
	if !b.crossed() {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	// Looking again after each change catches an add that still saw the old state.
	for b.crossed() {
		b.tight.Store(!b.tight.Load())
		b.publish()
		if !b.tight.Load() {
			for c := range b.paused {
				c.nudge()
			}
			clear(b.paused)
		}
	}
}

func (b *budget) crossed() bool {
	if b.tight.Load() {
		return b.used.Load() <= b.totalBytes-b.totalBytes/8
	}
	return b.used.Load() > b.totalBytes
}

func (b *budget) publish() {
	share := int64(math.MaxInt64)
	if b.tight.Load() {
		share = max(b.totalBytes/max(b.conns, 1), chunkBytes)
	}
	b.share.Store(share)
	b.allowance.Store(min(share, b.connBytes))
}

func (b *budget) join() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.conns++
	b.publish()
}

func (b *budget) leave(c *Conn) {
	b.mu.Lock()
	defer b.mu.Unlock()
	delete(b.paused, c)
	b.conns--
	b.publish()
}

// pauseIfSpent reports whether c is spent, and if so notes it for a nudge when
// the total stops being tight.
func (b *budget) pauseIfSpent(c *Conn) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	if !c.spent() {
		return false
	}
	if b.totalBytes > 0 {
		b.paused[c] = struct{}{} // even if the total is not tight yet: it may be when pending falls
	}
	return true
}

// Hold charges n bytes of requests in flight to the connection's budget. A peer
// that half-closes is kept until they are released, or until it has been sent
// nothing for ten seconds.
func (c *Conn) Hold(n int) { c.charge(int64(n)) }

// Release undoes a Hold.
func (c *Conn) Release(n int) {
	c.charge(-int64(n))
	c.resumeIfAffordable()
}

// Spent reports whether the budget is spent, in which case the handler should
// stop consuming. Reading then pauses, and resumes by itself.
func (c *Conn) Spent() bool {
	if !c.spent() {
		return false
	}
	c.sawSpent.Store(true)
	return true
}

// Unmeter exempts the connection from pausing for budgets. It is for links whose
// peer waits for us to read, such as those that carry acknowledgements. Their
// memory still counts toward the total.
func (c *Conn) Unmeter() {
	c.unmetered.Store(true)
	c.nudge()
}

func (c *Conn) spent() bool {
	return c.pending.Load() >= c.budget.allowance.Load() && !c.unmetered.Load()
}

func (c *Conn) charge(n int64) {
	now := c.pending.Add(n)
	if before := now - n; (now^before)&^(chunkBytes-1) != 0 {
		c.budget.add(wholeChunks(now) - wholeChunks(before))
		c.owe(c.budget.debtOf(now) - c.budget.debtOf(before))
	}
}

func wholeChunks(n int64) int64 { return max(n, 0) &^ (chunkBytes - 1) }

// resumeIfAffordable follows every fall of pending. The read loop sets watching
// before it looks at pending, so one of the two sees the other's write.
func (c *Conn) resumeIfAffordable() {
	if c.watching.Load() && !c.spent() {
		c.nudge()
	}
}

// awaitBudget reports whether the budget is spent. If so, a nudge follows when
// that ends.
func (c *Conn) awaitBudget() bool {
	c.watching.Store(true)
	if c.spent() && c.budget.pauseIfSpent(c) {
		return true
	}
	c.watching.Store(false)
	return false
}

// closedBias is added to a closed connection's pending bytes. It is whole chunks.
const closedBias = math.MinInt64 / 2

// leaveBudget returns all that a closed connection was charged. From here on its
// held bytes count toward the overdraft only.
func (c *Conn) leaveBudget() {
	c.SetKeptInput(0)
	c.returnPass()
	c.budget.leave(c)
	c.budget.add(-wholeChunks(c.pending.Add(closedBias) - closedBias))
}
