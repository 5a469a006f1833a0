package client

import (
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
)

// listener is a subscription that the client makes on every connection. With smart
// routing each member reports its own partitions, and otherwise the one reports all.
type listener struct {
	add         request
	remove      func(registration uuid.UUID) request
	onEvent     eventHandler
	interrupted func() // may be nil
	// answered wakes the one call that waits for this listener, and none of those for others.
	answered signal

	// Under Client.mu.
	established bool  // its subscriber has been told that it listens
	refusal     error // of a member, before that
}

// registration is a listener on one connection. It is under Client.mu.
type registration struct {
	correlationID int64
	id            uuid.UUID // nil until the member has answered
}

func (l *listener) interrupt() {
	if l.interrupted != nil {
		l.interrupted()
	}
}

// listen returns once every member that can be reached has the listener.
func (c *Client) listen(ctx context.Context, l *listener) (cancel func(), _ error) {
	if c.stopping.Load() {
		return nil, errShutdown
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	l.answered = make(signal, 1)
	c.mu.Lock()
	c.listeners[l] = struct{}{}
	for _, n := range c.conns {
		c.register(n, l)
	}
	c.mu.Unlock()

	ctx, stop := context.WithTimeoutCause(ctx, c.cfg.Calls.Timeout,
		fault.Timeout.New("the members did not take the listener in time (hazelcast.client.invocation.timeout.seconds)"))
	defer stop()
	var refusal error
	err := c.await(ctx, l.answered, func() bool {
		refusal, l.established = l.refusal, c.settled()
		for _, n := range c.conns {
			r := n.registrations[l]
			l.established = l.established && (!n.retiredAt.IsZero() || r != nil && r.id != uuid.Nil)
		}
		return l.established || refusal != nil
	})
	err = cmp.Or(err, refusal)
	if err != nil {
		c.unlisten(l)
		return nil, err
	}
	return sync.OnceFunc(func() { c.unlisten(l) }), nil
}

// registerAll gives a new connection the listeners. It needs mu.
func (c *Client) registerAll(n *conn) {
	for l := range c.listeners {
		c.register(n, l)
	}
}

// retryRefused asks again for the listeners that n's member has refused, and reports
// whether any has to wait. It needs mu.
func (c *Client) retryRefused(n *conn, now time.Time) (later bool) {
	for l, retryAt := range n.refused {
		if now.After(retryAt) {
			delete(n.refused, l)
			c.register(n, l)
		}
	}
	return len(n.refused) > 0
}

// register needs mu.
func (c *Client) register(n *conn, l *listener) {
	r := new(registration)
	v := &invocation{request: l.add, done: func(m protocol.Message, err error) {
		if c.registered(n, l, r, m, err) {
			l.interrupt()
		}
	}}
	if n.sendDirect(v, l.onEvent) {
		r.correlationID, n.registrations[l] = v.id, r
	} else {
		n.dropHandler(v.id)
	}
}

// registered takes a member's answer, and reports whether it ends a gap in l's events.
func (c *Client) registered(n *conn, l *listener, r *registration, m protocol.Message, err error) (late bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	defer l.answered.raise()
	if err == nil {
		r.id, err = protocol.DecodeUUIDResponse(m)
	}
	switch {
	case err != nil:
		n.dropHandler(r.correlationID)
		if n.registrations[l] == r {
			n.refused[l] = time.Now().Add(c.cfg.Calls.RetryPause)
			c.wakeMaintenance.raise()
		}
		if outcomeOf(protocol.ErrorCode(fault.KindOf(err)), false) == failed {
			l.refusal = err
		}
		return false
	case n.registrations[l] != r: // it was cancelled meanwhile
		n.deregister(l, r)
		return false
	default:
		return l.established
	}
}

func (c *Client) unlisten(l *listener) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.listeners, l)
	for _, n := range c.conns {
		if r := n.registrations[l]; r != nil {
			delete(n.registrations, l)
			delete(n.refused, l)
			n.deregister(l, r)
		}
	}
}

// deregister needs no answer: at worst the registration ends with the connection.
func (n *conn) deregister(l *listener, r *registration) {
	n.dropHandler(r.correlationID)
	if r.id != uuid.Nil {
		n.sendDirect(&invocation{request: l.remove(r.id), done: func(protocol.Message, error) {}}, nil)
	}
}

// establishedListeners needs Client.mu.
func (n *conn) establishedListeners() (all []*listener) {
	for l := range n.registrations {
		if l.established {
			all = append(all, l)
		}
	}
	return all
}
