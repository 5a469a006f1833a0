package load

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

type phase uint8

const (
	filling phase = iota
	measuring
)

// silenceTimeout is how long a server may answer nothing at all.
const silenceTimeout = time.Minute

// thread drives some of the connections from one goroutine.
type thread struct {
	g      *Generator
	epoll  int
	conns  []*conn
	keys   *chooser
	random *rand.Rand
	values values
	key    keyBuffer

	scratch []byte
	events  []unix.EpollEvent

	// For one run. Times are since started.
	phase    phase
	started  time.Time
	now      time.Duration
	interval time.Duration // between one connection's requests, at a fixed rate
	inFlight int
	result   *Result
}

func newThread(g *Generator, index int, keys *chooser) (*thread, error) {
	epoll, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		return nil, os.NewSyscallError("epoll_create1", err)
	}
	return &thread{
		g: g, epoll: epoll, keys: keys, random: rand.New(rand.NewPCG(uint64(index), goldenRatio)), values: newValues(g.ValueBytes),
		scratch: make([]byte, 256<<10), events: make([]unix.EpollEvent, 256),
	}, nil
}

func (t *thread) adopt(index int, socket *net.TCPConn, session Session) error {
	fd, err := detach(socket)
	if err != nil {
		return err
	}
	t.conns = append(t.conns, &conn{fd: fd, index: index, session: session})
	return t.watch(len(t.conns)-1, unix.EPOLL_CTL_ADD)
}

func (t *thread) watch(i, op int) error {
	event := unix.EpollEvent{Events: unix.EPOLLIN, Fd: int32(i)}
	if t.conns[i].blocked {
		event.Events |= unix.EPOLLOUT
	}
	return os.NewSyscallError("epoll_ctl", unix.EpollCtl(t.epoll, op, t.conns[i].fd, &event))
}

func (t *thread) close() {
	for _, c := range t.conns {
		_ = unix.Close(c.fd)
	}
	_ = unix.Close(t.epoll)
}

func (t *thread) begin(p phase) {
	g := t.g
	t.phase, t.result, t.interval, t.inFlight = p, newResult(), 0, 0
	if p == measuring && g.Rate > 0 {
		t.interval = max(time.Duration(float64(g.Connections)/g.Rate*float64(time.Second)), 1)
	}
	for _, c := range t.conns {
		c.requests, c.oldest, c.due = make([]request, g.Depth), 0, t.interval*time.Duration(c.index)/time.Duration(g.Connections)
		for c.free.Len() > 0 {
			c.free.Pop()
		}
		for slot := range g.Depth {
			c.free.Push(slot)
		}
	}
	t.started, t.now = time.Now(), 0
}

// run returns when every request that was due has been answered.
func (t *thread) run(ctx context.Context, p phase) (*Result, error) {
	t.begin(p)
	var idle, heard time.Duration
	next, err := t.sendAll()
	for err == nil && (t.inFlight > 0 || next != never) {
		before := time.Since(t.started)
		ready := t.wait(next - before)
		t.now = time.Since(t.started)
		idle += t.now - before
		if len(ready) > 0 || t.inFlight == 0 {
			heard = t.now
		}
		answered := t.result.Requests
		for i := 0; i < len(ready) && err == nil; i++ {
			err = t.serve(int(ready[i].Fd))
		}
		t.g.done.Add(t.result.Requests - answered)
		switch {
		case err != nil:
		case t.now-heard > silenceTimeout:
			err = fmt.Errorf("the server has answered nothing for %v", silenceTimeout)
		case t.interval > 0:
			next, err = t.sendAll()
		}
		if len(ready) == 0 {
			idle += time.Since(t.started) - t.now
		}
		if err == nil {
			err = ctx.Err()
		}
	}
	t.result.Elapsed = time.Since(t.started)
	t.result.Busy = 1 - idle.Seconds()/t.result.Elapsed.Seconds()
	return t.result, err
}

const never = time.Duration(1<<63 - 1)

// wait spins through the last two milliseconds, since a timer would send late.
func (t *thread) wait(until time.Duration) []unix.EpollEvent {
	const longest, spin = 100 * time.Millisecond, 2 * time.Millisecond
	if t.g.Spin {
		until = 0
	}
	n, _ := unix.EpollWait(t.epoll, t.events, int(max(min(until-spin, longest), 0).Milliseconds())) // only a signal can fail it
	return t.events[:max(n, 0)]
}

// sendAll returns when a connection that has room is next due.
func (t *thread) sendAll() (next time.Duration, _ error) {
	next = never
	for i, c := range t.conns {
		if err := t.send(i); err != nil {
			return 0, err
		}
		if t.interval > 0 && c.free.Len() > 0 && c.due < t.g.Duration {
			next = min(next, c.due)
		}
	}
	return next, nil
}

// send fills the connection's free slots, as far as requests are due.
func (t *thread) send(i int) error {
	c := t.conns[i]
	for c.free.Len() > 0 {
		r, ok, err := t.nextRequest(c)
		if err != nil {
			return err
		}
		if !ok {
			break
		}
		slot := c.free.Pop()
		c.requests[slot] = r
		if r.isGet {
			c.out = c.session.AppendGet(c.out, slot, t.key.of(r.key))
		} else {
			c.out = c.session.AppendSet(c.out, slot, t.key.of(r.key), t.values.of(r.key))
		}
		t.inFlight++
	}
	all, err := c.flush()
	if err == nil && c.blocked == all {
		c.blocked = !all
		err = t.watch(i, unix.EPOLL_CTL_MOD)
	}
	return err
}

func (t *thread) nextRequest(c *conn) (r request, ok bool, _ error) {
	r = request{inFlight: true, since: t.now}
	switch {
	case t.phase == filling:
		ok = len(c.toFill) > 0
		if ok {
			r.key, c.toFill = int(c.toFill[0]), c.toFill[1:]
		}
		return r, ok, nil
	case t.interval > 0:
		if c.due > t.now || c.due >= t.g.Duration {
			return r, false, nil
		}
		r.since, c.due = c.due, c.due+t.interval
	case t.now >= t.g.Duration:
		return r, false, nil
	}
	r.isGet = t.random.Float64() < t.g.ReadShare
	const draws = 1 << 20
	for range draws {
		r.key = t.keys.pick(t.random)
		if c.session.Serves(t.key.of(r.key)) {
			return r, true, nil
		}
	}
	return r, false, errors.New("a member owns none of the keys; use more keys")
}

// serve takes a connection's replies, and sends what they make room for.
func (t *thread) serve(i int) error {
	c := t.conns[i]
	in, err := c.read(t.scratch)
	if err != nil {
		return err
	}
	t.now = time.Since(t.started)
	rest := in
	for len(rest) > 0 {
		reply, n, err := c.session.Parse(rest)
		if err == nil && n > 0 && reply.Slot != NoSlot {
			err = t.settle(c, reply)
		}
		if err != nil {
			return err
		}
		rest = rest[n:]
		if n == 0 {
			break
		}
	}
	c.keep(in, rest)
	return t.send(i)
}

func (t *thread) settle(c *conn, reply Reply) error {
	slot := reply.Slot
	if slot == InOrder {
		slot, c.oldest = c.oldest, (c.oldest+1)%len(c.requests)
	}
	if slot < 0 || slot >= len(c.requests) || !c.requests[slot].inFlight {
		return errors.New("the server answered a request that was not in flight")
	}
	r, result := &c.requests[slot], t.result
	switch {
	case reply.Err != nil:
		result.Failed++
		if result.FirstFailure == nil {
			result.FirstFailure = reply.Err
		}
	case !r.isGet:
	case !reply.Found:
		result.Misses++
	case !t.values.check(r.key, reply.Value):
		result.Wrong++
	}
	result.Requests++
	_ = result.latency.RecordValue(int64(min(t.now-r.since, time.Hour))) // which is within its range
	r.inFlight = false
	c.free.Push(slot)
	t.inFlight--
	return nil
}
