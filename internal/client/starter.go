package client

import (
	"context"
	"sync"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/partition"
)

// starter is the client's [local.Starter].
type starter struct {
	call.Thread
	client *Client
}

// Start implements [local.Starter].
func (s *starter) Start(_ context.Context, c *call.Call) {
	c.Keep(false)
	switch {
	case c.Operation().Reply == store.NoRequest:
		c.Fail(&s.Thread, fault.Unsupported.Errorf("operation %d is not one that a client can ask for", c.Kind))
	case c.Kind == maps.GetAll || c.Kind == maps.PutAll:
		s.scatter(c)
	case c.Kind == maps.ProcessKeys && len(c.Pairs) == 0:
		c.Finish(&s.Thread)
	default:
		// A call that is alone is written by its own goroutine, which is soonest.
		// The rest share the flusher's system calls.
		if conn, alone := s.invoke(c); alone {
			s.Output.Add(conn.socket)
		} else if conn != nil {
			conn.flushSoon()
		}
	}
}

// Flush implements [local.Starter].
func (s *starter) Flush() { s.Output.Flush() }

func (s *starter) invoke(c *call.Call) (_ *conn, alone bool) {
	v, ok := s.client.free.Get().(*invocation)
	if !ok {
		v = new(invocation)
	}
	v.call, v.name, v.partition = c, append(v.name, c.Object.UserName()...), c.Partition
	if !c.Repeatable() {
		v.effect = writes
	}
	return s.client.start(&s.Thread, v)
}

// scatter sends each partition its share of whole's keys.
func (s *starter) scatter(whole *call.Call) {
	shares := map[partition.ID]store.Pairs{}
	for key, value := range whole.Pairs.All() {
		p := partition.Of(key.PartitionHash(), s.client.Local.Partitions)
		shares[p] = shares[p].Append(key, value)
	}
	if len(shares) == 0 {
		whole.Finish(&s.Thread)
		return
	}
	op, g := whole.Op, &gather{whole: whole, remaining: len(shares)}
	for p, share := range shares {
		part := s.NewCall()
		part.Op, part.Partition, part.Origin, part.OwnsArgs = op, p, g, true
		part.Pairs = share
		part.Keep(false)
		if conn, _ := s.invoke(part); conn != nil {
			s.Output.Add(conn.socket)
		}
	}
}

// gather is the origin of a call's parts. It joins their pairs and keeps the first error.
type gather struct {
	mu        sync.Mutex
	whole     *call.Call
	remaining int
}

// Hold has nothing to add: the whole call was charged for its parts.
func (*gather) Hold(*call.Call) {}

func (g *gather) Complete(t *call.Thread, part *call.Call) {
	g.mu.Lock()
	g.whole.Combine(&g.whole.Result, &part.Result)
	g.remaining--
	last := g.remaining == 0
	g.mu.Unlock()
	t.Recycle(part)
	if last {
		g.whole.Finish(t)
	}
}
