package cluster

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/base/netaddr"
	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/cluster/link"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

const (
	dialTimeout  = 2 * time.Second
	firstRedial  = time.Millisecond
	latestRedial = 200 * time.Millisecond
)

var (
	errNotOnRoster = errors.New("the dialler is not on this member's roster")
	errRemoved     = errors.New("the member is no longer on the roster")
	errReplaced    = errors.New("the member has dialled again")
)

// peers never changes once it is shared.
type peers map[partition.Member]*peer

// peer is a node's data links to one other member. Each dials the other, so that
// a member can stop reading requests and still get the replies that it waits for.
type peer struct {
	coordinator.Identity
	ordinal partition.Member
	cancel  context.CancelFunc
	out     atomic.Pointer[dataLink] // nil while there is none
	// clockLead is no more than how far its time of day is ahead of this member's, or nil
	// before its first heartbeat. Each heartbeat renews it, since the clocks drift.
	clockLead atomic.Pointer[store.Millis]

	mu     sync.Mutex
	in     *dataLink
	closed bool
}

func (n *node) followRoster(roster *coordinator.Roster) {
	old, next := *n.peers.Load(), peers{}
	for _, member := range roster.Members {
		p := old[member.Ordinal]
		if p == nil && member.UUID != n.self {
			ctx, cancel := context.WithCancel(n.ctx)
			p = &peer{Identity: member.Identity, ordinal: member.Ordinal, cancel: cancel}
			defer n.running.Go(func() { n.keepLinked(ctx, p) }) // once it can be looked up
		}
		if p != nil {
			next[member.Ordinal] = p
		}
	}
	n.peers.Store(&next)
	for ordinal, p := range old {
		if next[ordinal] == nil {
			p.close()
		}
	}
}

// close drops the calls that are still on their way, whose failure is about to be reported.
func (p *peer) close() {
	if out := p.out.Load(); out != nil {
		out.conn.Abort(errRemoved)
	}
	p.cancel()
	p.refuseInbound()
}

func (p *peer) refuseInbound() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.closed = true
	if p.in != nil {
		p.in.conn.Close(errRemoved)
	}
}

// keepLinked dials again at once when the link breaks: a refusal is the quickest
// news of a death.
func (n *node) keepLinked(ctx context.Context, p *peer) {
	engine := n.cluster.cfg.Engine
	for pause := firstRedial; ctx.Err() == nil; pause = min(2*pause, latestRedial) {
		if out := n.dial(ctx, p); out != nil {
			p.out.Store(out)
			engine.WakeAll()
			n.introduce(ctx, p)
			select {
			case <-out.ended:
			case <-ctx.Done():
				out.conn.Close(errRemoved)
			}
			p.out.Store(nil)
			engine.WakeAll()
			pause = firstRedial
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
		}
	}
}

func (n *node) dial(ctx context.Context, p *peer) (out *dataLink) {
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	opened, since := make(chan *dataLink, 1), n.now()
	_, err := n.cluster.cfg.Links.Dial(ctx, p.Addr, link.Data, n.self, p.UUID, func(conn *link.Conn) link.Handler {
		d := newDataLink(n.cluster, conn, p.ordinal)
		opened <- d
		return d
	})
	if err == nil {
		return <-opened
	}
	if nobodyThere(err) {
		n.post(coordinator.Refused{Addr: p.Addr, Since: since})
	}
	return nil
}

// nobodyThere reports whether a dial has shown that no member of this cluster is at the address.
func nobodyThere(err error) bool {
	_, mismatch := errors.AsType[*link.MismatchError](err)
	return mismatch || errors.Is(err, syscall.ECONNREFUSED)
}

// introduce has a newcomer join the gossip of the few oldest members.
func (n *node) introduce(ctx context.Context, p *peer) {
	const sponsors = 3
	view := n.cluster.cfg.Engine.View()
	if view == nil || n.detector == nil || p.ordinal > view.Self {
		return
	}
	if members := view.Roster.Members; p.ordinal <= members[min(sponsors, len(members))-1].Ordinal {
		if addr, err := netaddr.Resolve(ctx, p.Addr); err == nil {
			n.detector.Introduce(addr)
		}
	}
}

func (n *node) acceptData(conn *link.Conn, to uuid.UUID) (link.Handler, error) {
	for _, p := range *n.peers.Load() {
		if p.UUID == conn.Peer && to == n.self {
			if in := newDataLink(n.cluster, conn, p.ordinal); p.setInbound(in) {
				return in, nil
			}
		}
	}
	return nil, errNotOnRoster
}

func (p *peer) inbound() *dataLink {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.in
}

func (p *peer) setInbound(in *dataLink) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.in != nil {
		p.in.conn.Close(errReplaced)
	}
	p.in = in
	return !p.closed
}

func (n *node) outbound(to partition.Member) *dataLink {
	if p := (*n.peers.Load())[to]; p != nil {
		return p.out.Load()
	}
	return nil
}

func (n *node) noteClock(member uuid.UUID, clock store.Millis) {
	view := n.cluster.cfg.Engine.View()
	if view == nil {
		return
	}
	if listed := view.Roster.Find(member); listed != nil {
		if p := (*n.peers.Load())[listed.Ordinal]; p != nil {
			p.clockLead.Store(new(clock - n.cluster.cfg.Engine.TimeOfDay()))
		}
	}
}

// ClockOf implements [replica.Peers].
func (n *node) ClockOf(member partition.Member) (store.Millis, bool) {
	if p := (*n.peers.Load())[member]; p != nil {
		if lead := p.clockLead.Load(); lead != nil {
			return n.cluster.cfg.Engine.TimeOfDay() + *lead, true
		}
	}
	return 0, false
}

// Link implements [replica.Peers].
func (n *node) Link(to partition.Member) *replica.Link {
	if out := n.outbound(to); out != nil && !out.conn.Closed() {
		return &out.link
	}
	return nil
}
