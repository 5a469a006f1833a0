package cluster

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"sync"

	"github.com/cobnut-grid/cobnut/internal/coordinator"
	"github.com/cobnut-grid/cobnut/internal/fault"
	"github.com/cobnut-grid/cobnut/internal/replica"
	"github.com/cobnut-grid/cobnut/internal/wire"
	"github.com/cobnut-grid/cobnut/partition"
)

// Service names something that a member, and not a partition, can be asked.
type Service uint8

// The services.
const (
	UsageService Service = iota
	serviceCount
)

// Handler serves a request, which it must copy if it keeps it. It runs on a read
// loop or on the asking goroutine, and must not block. It must call reply once,
// from any thread.
type Handler func(from partition.Member, request []byte, reply Reply)

// Reply answers a request.
type Reply func(result []byte, err error)

// Handle sets a service's handler. It must come before Join.
func (c *Cluster) Handle(s Service, h Handler) { c.services[s] = h }

// maxSlowRequests bounds the requests that Slow serves at once.
const maxSlowRequests = 1024

// Slow makes a Handler of a function that may block. Each request gets a goroutine.
func (c *Cluster) Slow(serve func(from partition.Member, request []byte) ([]byte, error)) Handler {
	return func(from partition.Member, request []byte, reply Reply) {
		request = bytes.Clone(request)
		switch {
		case c.slow.TryGo(func() { reply(serve(from, request)) }):
		case c.ctx.Err() != nil:
			reply(nil, fault.MemberLeft)
		default:
			reply(nil, fault.Overload.Errorf("a member is already serving %d requests from others", maxSlowRequests))
		}
	}
}

// A service's frame is its kind, the service, an id, and the request or the reply.
// The id of a request that wants no reply is 0.
const (
	requestFrame = 0x80 + iota
	replyFrame
)

func serviceHead(kind byte, s Service, id uint64) []byte {
	return binary.AppendUvarint([]byte{kind, byte(s)}, id)
}

type answer struct {
	result []byte
	err    error
}

// asks holds the requests that wait for a reply on one link. Each has a goroutine waiting.
type asks struct {
	mu      sync.Mutex
	lastID  uint64
	waiting map[uint64]chan<- answer
}

func (a *asks) add(to chan<- answer) uint64 {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.waiting == nil {
		a.waiting = map[uint64]chan<- answer{}
	}
	a.lastID++
	a.waiting[a.lastID] = to
	return a.lastID
}

func (a *asks) take(id uint64) chan<- answer {
	a.mu.Lock()
	defer a.mu.Unlock()
	to := a.waiting[id]
	delete(a.waiting, id)
	return to
}

// Ask sends a request to a member of view, which may be this one, and waits for
// the reply. After [fault.MemberLeft] the request may or may not have been served.
func (c *Cluster) Ask(ctx context.Context, view *replica.View, to partition.Member, s Service, request []byte) ([]byte, error) {
	answered := make(chan answer, 1)
	var ended <-chan struct{}
	if to == view.Self {
		c.services[s](to, request, func(result []byte, err error) { answered <- answer{result, err} })
	} else {
		out, err := c.awaitLink(ctx, view, to)
		if err != nil {
			return nil, err
		}
		id := out.asks.add(answered)
		defer out.asks.take(id)
		out.conn.Write(serviceHead(requestFrame, s, id), request)
		ended = out.ended
	}
	select {
	case a := <-answered:
		return a.result, a.err
	case <-ended:
		if len(answered) > 0 {
			a := <-answered
			return a.result, a.err
		}
		return nil, fault.MemberLeft
	case <-c.ctx.Done():
		return nil, errStopped
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// Answer is one member's result.
type Answer struct {
	From   coordinator.Member
	Result []byte
}

// AskAll asks every member, this one too, and returns their answers, the oldest
// member's first. It repeats the request over a broken link, so that must be
// harmless. A member that leaves meanwhile is left out.
func (c *Cluster) AskAll(ctx context.Context, s Service, request []byte) ([]Answer, error) {
	view, err := c.View(ctx)
	if err != nil {
		return nil, err
	}
	members := view.Roster.Members
	results, errs := make([][]byte, len(members)), make([]error, len(members))
	var asking sync.WaitGroup
	for i, m := range members {
		asking.Go(func() {
			err := c.poll(ctx, func() bool {
				results[i], errs[i] = c.Ask(ctx, view, m.Ordinal, s, request)
				return !errors.Is(errs[i], fault.MemberLeft) || c.hasLeft(view, m.Ordinal)
			})
			errs[i] = cmp.Or(err, errs[i])
		})
	}
	asking.Wait()
	var answers []Answer
	for i, m := range members {
		if errs[i] == nil {
			answers = append(answers, Answer{m, results[i]})
		} else if !errors.Is(errs[i], fault.MemberLeft) {
			return nil, errs[i]
		}
	}
	return answers, nil
}

func (c *Cluster) hasLeft(since *replica.View, m partition.Member) bool {
	now := c.cfg.Engine.View()
	return now == nil || now.Peers != since.Peers || now.Roster.Member(m) == nil
}

// awaitLink waits for a link that has room.
func (c *Cluster) awaitLink(ctx context.Context, view *replica.View, to partition.Member) (out *dataLink, _ error) {
	n := c.node.Load()
	gone := false
	err := c.poll(ctx, func() bool {
		gone, out = c.hasLeft(view, to), n.outbound(to)
		return gone || out != nil && !out.conn.Closed() && !out.conn.Congested()
	})
	if err == nil && gone {
		err = fault.MemberLeft
	}
	return out, err
}

func (d *dataLink) onServiceFrame(frame []byte) error {
	r := wire.NewReader(frame)
	kind, s, id := r.Byte(), Service(r.Byte()), r.Uint()
	switch {
	case r.Err() != nil || s >= serviceCount:
		return wire.ErrMalformed
	case kind == requestFrame:
		d.cluster.services[s](d.link.Peer, r.Rest(), func(result []byte, err error) {
			if id != 0 {
				d.conn.Write(fault.Append(serviceHead(replyFrame, s, id), err), result)
			}
		})
	case kind == replyFrame:
		if err, to := fault.Read(&r), d.asks.take(id); to != nil {
			to <- answer{bytes.Clone(r.Rest()), err}
		}
	default:
		return wire.ErrMalformed
	}
	return nil
}
