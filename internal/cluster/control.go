package cluster

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/cluster/link"
	"github.com/cobnut-grid/cobnut/internal/store"
)

const (
	// maxBacklog bounds the messages that wait for a dial. The oldest go first.
	maxBacklog = 8
	// A connection to a stranger is dialled afresh after strangerAge. One that a
	// split has cut would go on backing off long after the network had healed.
	strangerAge = 5 * time.Second
	// An inbound connection is closed after inboundSilence.
	inboundSilence = 30 * time.Second
)

var errUnused = errors.New("the control connection is not in use")

// control carries the machines' messages, one way, to whoever is at an address.
// It drops what it cannot deliver.
type control struct {
	cluster *Cluster

	mu       sync.Mutex
	outbound map[string]*outbound
	inbound  map[*inbound]struct{}
	stopped  bool
}

type outbound struct {
	conn    *link.Conn // nil while dialling
	backlog [][]byte
	opened  time.Time
}

func newControl(c *Cluster) *control {
	return &control{cluster: c, outbound: map[string]*outbound{}, inbound: map[*inbound]struct{}{}}
}

func (c *control) send(addr string, frame []byte) {
	c.mu.Lock()
	defer c.mu.Unlock()
	out := c.outbound[addr]
	switch {
	case c.stopped:
	case out == nil || out.conn != nil && out.conn.Closed():
		out = &outbound{backlog: [][]byte{frame}}
		c.outbound[addr] = out
		c.cluster.running.Go(func() { c.dial(addr, out) })
	case out.conn == nil:
		out.backlog = append(out.backlog[max(0, len(out.backlog)+1-maxBacklog):], frame)
	case !out.conn.Congested():
		out.conn.Write(frame)
	}
}

func (c *control) dial(addr string, out *outbound) {
	cluster := c.cluster
	n := cluster.node.Load()
	since := n.now()
	ctx, cancel := context.WithTimeout(cluster.ctx, dialTimeout)
	defer cancel()
	conn, err := cluster.cfg.Links.Dial(ctx, addr, link.Control, n.self, uuid.Nil, func(*link.Conn) link.Handler { return mute{} })
	if cluster.seeds.dialled(addr, err) && nobodyThere(err) {
		n.post(coordinator.Refused{Addr: addr, Since: since})
	}

	c.mu.Lock()
	defer c.mu.Unlock()
	if err != nil {
		delete(c.outbound, addr)
		return
	}
	for _, frame := range out.backlog {
		conn.Write(frame)
	}
	*out = outbound{conn: conn, opened: time.Now()}
}

func (c *control) closeUnused() {
	members := map[string]bool{}
	if view := c.cluster.cfg.Engine.View(); view != nil {
		for _, member := range view.Roster.Members {
			members[member.Addr] = member.Ordinal != view.Self
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for addr, out := range c.outbound {
		if out.conn != nil && (out.conn.Closed() || !members[addr] && time.Since(out.opened) > strangerAge) {
			out.conn.CloseAfterFlush(errUnused)
			delete(c.outbound, addr)
		}
	}
	for in := range c.inbound {
		if in.quietTicks.Add(1) > int32(inboundSilence/coordinator.TickInterval) {
			in.conn.Close(errUnused)
		}
	}
}

// stop leaves the connections to the network, which sends what they hold before it closes them.
func (c *control) stop() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.stopped = true
}

// mute handles the dialler's end, where nothing arrives.
type mute struct{}

func (mute) OnFrames([][]byte) (int, error) {
	return 0, errors.New("a control connection spoke out of turn")
}
func (mute) OnDrained()    {}
func (mute) OnClose(error) {}

type inbound struct {
	control    *control
	conn       *link.Conn
	quietTicks atomic.Int32
}

func (c *control) accept(conn *link.Conn) link.Handler {
	conn.Unmeter()
	in := &inbound{control: c, conn: conn}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.inbound[in] = struct{}{}
	return in
}

func (in *inbound) OnFrames(frames [][]byte) (int, error) {
	in.quietTicks.Store(0)
	cluster := in.control.cluster
	for i, frame := range frames {
		msg, err := coordinator.Decode(frame, cluster.cfg.Machine.Partitions)
		if err != nil {
			return i, err
		}
		// The side that the member has left may still send it updates, on another clock.
		n, engine := cluster.node.Load(), cluster.cfg.Engine
		if msg.Update != nil && engine.View() == nil && msg.Update.Welcomes(n.self, cluster.cfg.Machine.Partitions) {
			engine.SetTimeOfDay(store.Millis(msg.Clock))
		}
		if msg.Heartbeat != nil {
			n.noteClock(msg.From.UUID, store.Millis(msg.Clock))
		}
		n.deliver(msg, len(frame))
	}
	return len(frames), nil
}

func (*inbound) OnDrained() {}

func (in *inbound) OnClose(error) {
	in.control.mu.Lock()
	defer in.control.mu.Unlock()
	delete(in.control.inbound, in)
}
