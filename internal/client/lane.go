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
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

// longestHold bounds the wait for a lane's calls in flight. One of them may be
// waiting for a lock whose unlock is among those that are held.
const longestHold = time.Second

var errNoConnection = errors.New("no member could be reached")

// lane keeps one partition's invocations in order. All that are in flight went
// the same way. When the way changes, or one has to be tried again, later ones
// wait until those in flight are back, and then all go in the order of their ids.
type lane struct {
	mu       sync.Mutex
	conn     *conn
	inFlight int
	turn     uint64 // rises when the lane stops waiting for those in flight

	waiting   []*invocation
	notBefore time.Time // the end of the pause after a refusal
	holdUntil time.Time
	expires   time.Time // no deadline in waiting is earlier
	closed    bool
	_         cpu.CacheLinePad
}

func (c *Client) laneOf(v *invocation) *lane {
	if v.partition == noPartition {
		return &c.lanes[len(c.lanes)-1]
	}
	return &c.lanes[v.partition]
}

// ordered leaves out tasks and locks, which may take any time.
func (v *invocation) ordered() bool {
	return v.partition != noPartition && v.call != nil && v.call.Kind != maps.TryLock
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

	l := c.laneOf(v)
	l.mu.Lock()
	conn := c.routes.Load().to(v)
	if conn != nil && (v.partition == noPartition || len(l.waiting) == 0 && (l.inFlight == 0 || l.conn == conn)) {
		if sent, alone := l.send(conn, v, message); sent {
			l.mu.Unlock()
			return conn, alone
		}
	}
	v.cause = errNoConnection
	c.holdAndUnlock(t, l, v)
	return nil, false
}

// send needs mu. If it succeeds, v belongs to the connection.
func (l *lane) send(conn *conn, v *invocation, message []byte) (sent, alone bool) {
	ordered := v.ordered()
	if ordered {
		v.turn = l.turn + 1
	}
	switch sent, alone = conn.send(v, message); {
	case !sent:
		v.turn = 0
	case ordered:
		l.conn = conn
		l.inFlight++
	}
	return sent, alone
}

// land needs mu. It reports whether the lane was waiting for just that.
func (l *lane) land(v *invocation) (drained bool) {
	counted := v.turn == l.turn+1
	if v.turn = 0; counted {
		l.inFlight--
	}
	return counted && l.inFlight == 0 && len(l.waiting) > 0
}

// landed notes that v is no longer in flight.
func (c *Client) landed(v *invocation) {
	if v.turn == 0 {
		return
	}
	l := c.laneOf(v)
	l.mu.Lock()
	drained := l.land(v)
	l.mu.Unlock()
	if drained {
		c.wakeLanes.raise()
	}
}

// retry puts v back in its lane, which pauses for longer with each try.
func (c *Client) retry(t *call.Thread, v *invocation, cause error) {
	const mostDoublings = 20
	v.cause, v.tries = cause, v.tries+1
	now := time.Now()
	if !v.deadline.IsZero() && now.After(v.deadline) {
		c.landed(v)
		c.giveUp(t, v, c.timeout(v))
		return
	}
	until := now.Add(min(time.Millisecond<<min(v.tries-1, mostDoublings), c.cfg.Calls.RetryPause))
	l := c.laneOf(v)
	l.mu.Lock()
	if l.land(v); until.After(l.notBefore) {
		l.notBefore = until
	}
	c.holdAndUnlock(t, l, v)
}

func (c *Client) timeout(v *invocation) error {
	return fault.Timeout.Errorf("the call was given up after %v (hazelcast.client.invocation.timeout.seconds): %v", c.cfg.Calls.Timeout, v.cause)
}

func (c *Client) holdAndUnlock(t *call.Thread, l *lane, v *invocation) {
	if l.closed {
		l.mu.Unlock()
		c.giveUp(t, v, errShutdown)
		return
	}
	now, first := time.Now(), len(l.waiting) == 0
	if v.deadline.IsZero() {
		v.deadline = now.Add(c.cfg.Calls.Timeout)
	}
	if first {
		l.holdUntil = now.Add(longestHold)
	}
	if first || v.deadline.Before(l.expires) {
		l.expires = v.deadline
	}
	l.waiting = append(l.waiting, v)
	l.mu.Unlock()
	if first {
		c.wakeLanes.raise()
	}
}

// sendWaiting runs for the client's life. It polls only while something waits.
func (c *Client) sendWaiting() {
	const pollInterval = 5 * time.Millisecond
	t := c.calls.NewThread()
	for {
		var again <-chan time.Time
		waiting, now := false, time.Now()
		for i := range c.lanes {
			l := &c.lanes[i]
			l.mu.Lock()
			c.release(&t, l, now)
			expired := l.expire(now)
			waiting = waiting || len(l.waiting) > 0
			l.mu.Unlock()
			for _, v := range expired {
				c.giveUp(&t, v, c.timeout(v))
			}
		}
		if t.Output.Flush(); waiting {
			again = time.After(pollInterval)
		}
		select {
		case <-again:
		case <-c.wakeLanes:
		case <-c.life.Done():
			return
		}
	}
}

// release sends what waits in l, if it is time. It needs l.mu.
func (c *Client) release(t *call.Thread, l *lane, now time.Time) {
	routes := c.routes.Load()
	if len(l.waiting) == 0 || len(routes.conns) == 0 || now.Before(l.notBefore) || l.inFlight > 0 && now.Before(l.holdUntil) {
		return
	}
	l.turn, l.inFlight = l.turn+1, 0
	slices.SortFunc(l.waiting, byID)
	for i, v := range l.waiting {
		conn, message := routes.to(v), c.encode(t.Scratch[:0], v)
		t.KeepScratch(message)
		if sent, _ := l.send(conn, v, message); !sent {
			l.waiting, l.holdUntil = slices.Delete(l.waiting, 0, i), now.Add(longestHold)
			return
		}
		t.Output.Add(conn.socket)
	}
	l.waiting = nil
}

func byID(a, b *invocation) int { return cmp.Compare(a.id, b.id) }

// expire takes out the invocations whose time is up. It needs mu.
func (l *lane) expire(now time.Time) (expired []*invocation) {
	if len(l.waiting) == 0 || now.Before(l.expires) {
		return nil
	}
	l.expires = time.Time{}
	l.waiting = slices.DeleteFunc(l.waiting, func(v *invocation) bool {
		if !now.Before(v.deadline) {
			expired = append(expired, v)
			return true
		}
		if l.expires.IsZero() || v.deadline.Before(l.expires) {
			l.expires = v.deadline
		}
		return false
	})
	return expired
}

func (c *Client) closeLanes() {
	t := c.calls.NewThread()
	for i := range c.lanes {
		l := &c.lanes[i]
		l.mu.Lock()
		waiting := l.waiting
		l.waiting, l.closed = nil, true
		l.mu.Unlock()
		for _, v := range waiting {
			c.giveUp(&t, v, errShutdown)
		}
	}
}
