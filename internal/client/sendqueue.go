package client

import (
	"cmp"
	"errors"
	"slices"
	"sync"
	"time"

	"golang.org/x/sys/cpu"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
)

// longestHold bounds the wait for a send queue's calls in flight. One of them may be
// waiting for a lock whose unlock is among those that are held.
const longestHold = time.Second

var errNoConnection = errors.New("no member could be reached")

// sendQueue keeps one partition's invocations in order. All that are in flight went
// the same way. When the way changes, or one has to be tried again, later ones
// wait until those in flight are back, and then all go in the order of their ids.
type sendQueue struct {
	mu       sync.Mutex
	conn     *conn
	inFlight int
	turn     uint64 // rises when the send queue stops waiting for those in flight

	waiting   []*invocation
	notBefore time.Time // the end of the pause after a refusal
	holdUntil time.Time
	expires   time.Time // no deadline in waiting is earlier
	closed    bool
	// mayWithdraw is set while one of those waiting is withdrawable.
	mayWithdraw bool
	_           cpu.CacheLinePad
}

func (c *Client) queueOf(v *invocation) *sendQueue {
	if v.partition == noPartition {
		return &c.queues[len(c.queues)-1]
	}
	return &c.queues[v.partition]
}

// ordered leaves out tasks and calls that block, which may take any time.
func (v *invocation) ordered() bool {
	return v.partition != noPartition && v.call != nil && !v.blocks()
}

// start sees to it that v finishes. It returns the connection to flush, if any,
// and whether v is all that is in flight there.
func (c *Client) start(t *call.Thread, v *invocation) (_ *conn, alone bool) {
	v.id = c.lastID.Add(1)
	c.unfinished.Add(1)
	if c.stopping.Load() {
		c.finish(t, v, nil, errShutdown)
		return nil, false
	}
	message := c.encode(t.Scratch[:0], v)
	t.KeepScratch(message)

	q := c.queueOf(v)
	q.mu.Lock()
	conn := c.routes.Load().to(v)
	if conn != nil && (v.partition == noPartition || len(q.waiting) == 0 && (q.inFlight == 0 || q.conn == conn)) {
		if sent, alone := q.send(conn, v, message); sent {
			q.mu.Unlock()
			return conn, alone
		}
	}
	v.cause = errNoConnection
	c.holdAndUnlock(t, q, v)
	return nil, false
}

// send needs mu. If it succeeds, v belongs to the connection.
func (q *sendQueue) send(conn *conn, v *invocation, message []byte) (sent, alone bool) {
	ordered := v.ordered()
	if ordered {
		v.turn = q.turn + 1
	} else if v.blocks() {
		v.sentAt = time.Now()
	}
	sent, alone = conn.send(v, message)
	switch {
	case !sent:
		v.turn = 0
	case ordered:
		q.conn = conn
		q.inFlight++
	}
	return sent, alone
}

// uncount needs mu. It reports whether the send queue was waiting for just that.
func (q *sendQueue) uncount(v *invocation) (drained bool) {
	counted := v.turn == q.turn+1
	v.turn = 0
	if counted {
		q.inFlight--
	}
	return counted && q.inFlight == 0 && len(q.waiting) > 0
}

// noteReturned notes that v is no longer in flight.
func (c *Client) noteReturned(v *invocation) {
	if v.turn == 0 {
		return
	}
	q := c.queueOf(v)
	q.mu.Lock()
	drained := q.uncount(v)
	q.mu.Unlock()
	if drained {
		c.wakeSender.raise()
	}
}

// retry puts v back in its send queue, which pauses for longer with each try.
func (c *Client) retry(t *call.Thread, v *invocation, cause error) {
	const mostDoublings = 20
	now := time.Now()
	v.noteSentBack(now, c.cfg.Calls.RetryPause)
	v.cause, v.tries = cause, v.tries+1
	if !v.deadline.IsZero() && now.After(v.deadline) {
		c.noteReturned(v)
		c.giveUp(t, v, c.timeout(v))
		return
	}
	until := now.Add(min(time.Millisecond<<min(v.tries-1, mostDoublings), c.cfg.Calls.RetryPause))
	q := c.queueOf(v)
	q.mu.Lock()
	q.uncount(v)
	if until.After(q.notBefore) {
		q.notBefore = until
	}
	c.holdAndUnlock(t, q, v)
}

func (c *Client) timeout(v *invocation) error {
	return fault.Timeout.Errorf("the call was given up after %v (hazelcast.client.invocation.timeout.seconds): %v", c.cfg.Calls.Timeout, v.cause)
}

func (c *Client) holdAndUnlock(t *call.Thread, q *sendQueue, v *invocation) {
	if q.closed {
		q.mu.Unlock()
		c.giveUp(t, v, errShutdown)
		return
	}
	now, first := time.Now(), len(q.waiting) == 0
	if v.deadline.IsZero() {
		v.deadline = now.Add(c.cfg.Calls.Timeout)
	}
	if first {
		q.holdUntil = now.Add(longestHold)
	}
	if first || v.deadline.Before(q.expires) {
		q.expires = v.deadline
	}
	q.waiting = append(q.waiting, v)
	q.mayWithdraw = q.mayWithdraw || v.withdrawable()
	q.mu.Unlock()
	if first {
		c.wakeSender.raise()
	}
}

// sendWaiting runs for the client's life. It polls only while something waits.
func (c *Client) sendWaiting() {
	const pollInterval = 5 * time.Millisecond
	t := c.calls.NewThread()
	for {
		var again <-chan time.Time
		waiting, now := false, time.Now()
		for i := range c.queues {
			q := &c.queues[i]
			q.mu.Lock()
			withdrawn := q.takeWithdrawn()
			c.release(&t, q, now)
			expired := q.expire(now)
			waiting = waiting || len(q.waiting) > 0
			q.mu.Unlock()
			for _, v := range withdrawn {
				c.giveUp(&t, v, errWithdrawn)
			}
			for _, v := range expired {
				c.giveUp(&t, v, c.timeout(v))
			}
		}
		t.Output.Flush()
		if waiting {
			again = time.After(pollInterval)
		}
		select {
		case <-again:
		case <-c.wakeSender:
		case <-c.life.Done():
			return
		}
	}
}

// release sends what waits in q, if it is time. It needs q.mu.
func (c *Client) release(t *call.Thread, q *sendQueue, now time.Time) {
	routes := c.routes.Load()
	if len(q.waiting) == 0 || len(routes.conns) == 0 || now.Before(q.notBefore) || q.inFlight > 0 && now.Before(q.holdUntil) {
		return
	}
	q.turn, q.inFlight = q.turn+1, 0
	slices.SortFunc(q.waiting, byID)
	for i, v := range q.waiting {
		conn, message := routes.to(v), c.encode(t.Scratch[:0], v)
		t.KeepScratch(message)
		if sent, _ := q.send(conn, v, message); !sent {
			q.waiting, q.holdUntil = slices.Delete(q.waiting, 0, i), now.Add(longestHold)
			return
		}
		t.Output.Add(conn.socket)
	}
	q.waiting = nil
}

func byID(a, b *invocation) int { return cmp.Compare(a.id, b.id) }

// expire takes out the invocations whose time is up. It needs mu.
func (q *sendQueue) expire(now time.Time) (expired []*invocation) {
	if len(q.waiting) == 0 || now.Before(q.expires) {
		return nil
	}
	q.expires = time.Time{}
	q.waiting = slices.DeleteFunc(q.waiting, func(v *invocation) bool {
		if !now.Before(v.deadline) {
			expired = append(expired, v)
			return true
		}
		if q.expires.IsZero() || v.deadline.Before(q.expires) {
			q.expires = v.deadline
		}
		return false
	})
	return expired
}

func (c *Client) closeQueues() {
	t := c.calls.NewThread()
	for i := range c.queues {
		q := &c.queues[i]
		q.mu.Lock()
		waiting := q.waiting
		q.waiting, q.closed = nil, true
		q.mu.Unlock()
		for _, v := range waiting {
			c.giveUp(&t, v, errShutdown)
		}
	}
}
