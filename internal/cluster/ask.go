package cluster

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"sync"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/partition"
)

// asks holds the requests that wait for a reply on one link. Whoever serves them bounds them.
type asks struct {
	mu      sync.Mutex
	lastID  uint64
	waiting map[uint64]Reply
	closed  bool
}

func (d *dataLink) ask(s Service, request []byte, done Reply) {
	a := &d.asks
	a.mu.Lock()
	if a.closed {
		a.mu.Unlock()
		done(nil, fault.MemberLeft)
		return
	}
	if a.waiting == nil {
		a.waiting = map[uint64]Reply{}
	}
	a.lastID++
	id := a.lastID
	a.waiting[id] = done
	a.mu.Unlock()
	d.conn.Write(serviceHead(requestFrame, s, id), request)
}

func (a *asks) take(id uint64) Reply {
	a.mu.Lock()
	defer a.mu.Unlock()
	done := a.waiting[id]
	delete(a.waiting, id)
	return done
}

func (a *asks) close() {
	a.mu.Lock()
	waiting := a.waiting
	a.waiting, a.closed = nil, true
	a.mu.Unlock()
	for _, done := range waiting {
		done(nil, fault.MemberLeft)
	}
}

// Send sends a request, which it keeps, to a member of view, which may be this one.
// It never blocks. After [fault.MemberLeft] the request may or may not have been served.
func (c *Cluster) Send(view *replica.View, to partition.Member, s Service, request []byte, done Reply) {
	if c.ctx.Err() != nil {
		done(nil, errStopped)
		return
	}
	if to == view.Self {
		c.services[s](to, request, done)
		return
	}
	if out := c.readyLink(view, to); out != nil {
		out.ask(s, request, done)
		return
	}
	waiting := c.unlinked.TryGo(func() {
		if out, err := c.awaitLink(c.ctx, view, to); err == nil {
			out.ask(s, request, done)
		} else {
			done(nil, fault.MemberLeft)
		}
	})
	if !waiting {
		done(nil, fault.Overload.Errorf("the member is stopping, or %d requests already wait for links to others", maxSlowRequests))
	}
}

// Ask is Send for a goroutine that waits for the reply.
func (c *Cluster) Ask(ctx context.Context, view *replica.View, to partition.Member, s Service, request []byte) ([]byte, error) {
	type outcome struct {
		result []byte
		err    error
	}
	answered := make(chan outcome, 1)
	c.Send(view, to, s, request, func(result []byte, err error) { answered <- outcome{bytes.Clone(result), err} })
	select {
	case o := <-answered:
		return o.result, o.err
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

// readyLink returns the link to a member of view, if there is one with room.
func (c *Cluster) readyLink(view *replica.View, to partition.Member) *dataLink {
	if out := view.Peers.(*node).outbound(to); out != nil && !out.conn.Closed() && !out.conn.Congested() {
		return out
	}
	return nil
}

// AwaitLink returns once notices can be sent to a member, or it has left.
func (c *Cluster) AwaitLink(to partition.Member) {
	if view := c.cfg.Engine.View(); view != nil && to != view.Self {
		_ = c.poll(c.ctx, func() bool { return c.hasLeft(view, to) || view.Peers.Link(to) != nil }) // or this one has stopped
	}
}

func (c *Cluster) awaitLink(ctx context.Context, view *replica.View, to partition.Member) (out *dataLink, _ error) {
	gone := false
	err := c.poll(ctx, func() bool {
		gone, out = c.hasLeft(view, to), c.readyLink(view, to)
		return gone || out != nil
	})
	if err == nil && gone {
		err = fault.MemberLeft
	}
	return out, err
}
