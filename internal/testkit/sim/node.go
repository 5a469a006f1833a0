package sim

import (
	"fmt"
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// node is a member under one identity. It implements [replica.Peers].
type node struct {
	*world
	member  *member
	id      coordinator.Identity
	started time.Duration
	stopped bool
	// removed means that a quorum has gone on without it, and clients have given it up.
	removed bool

	machine   *coordinator.Machine
	inbox     []coordinator.Event
	effects   []coordinator.Effect
	scheduled bool
	lease     *coordinator.Lease
	unsynced  int
	ordinal   partition.Member
	peers     []*peer // oldest first
}

// peer is a node's links to another member, and its gossip's opinion of it.
type peer struct {
	coordinator.Member
	host    *host
	out, in *socket
	removed bool

	alive bool
	// lostAt is when gossip will take it for dead, unless it is heard again.
	lostAt time.Duration
}

func newNode(m *member, listVersion int32, winner *coordinator.Side) *node {
	w := m.world
	n := &node{world: w, member: m, started: w.now}
	n.id = coordinator.Identity{UUID: w.newUUID(), Addr: m.host.addr}
	wallClockError := time.Duration(n.id.UUID[0]%3) * time.Hour // so it steps either way between runs
	n.id.Started = int64(epoch + w.now + wallClockError)
	self := coordinator.Member{Identity: n.id, Replicas: w.replicas(), Level: coordinator.OwnLevel, Lite: m.lite}
	if w.groups > 0 {
		self.Group = fmt.Sprint("g", m.host.index%w.groups)
	}
	n.machine = coordinator.New(coordinator.Config{
		Self: self, Partitions: w.partitions, Cluster: w.newUUID(), Seed: w.rand.Uint64(), ListVersion: listVersion, Winner: winner,
		Quorum: w.quorum, MovesPerMember: w.movesPerMember, TableInterval: 15 * second, MaxSilence: 60 * second,
	})
	seeds := w.seeds()
	if winner != nil {
		for _, member := range winner.Members {
			if !slices.Contains(seeds, member.Addr) {
				seeds = append(seeds, member.Addr)
			}
		}
	}
	n.post(m.intent)
	n.post(coordinator.Seeds(seeds))
	n.every(coordinator.TickInterval, n.step)
	n.every(500*ms, n.gossip)
	return n
}

func (n *node) String() string { return fmt.Sprintf("%s#%d", n.id.Addr, n.ordinal) }

func (n *node) clock() time.Duration { return n.now - n.started }

func (n *node) every(interval time.Duration, do func()) {
	var tick func()
	tick = func() {
		if !n.stopped {
			n.after(interval, n.member, tick)
			do()
		}
	}
	n.after(n.between(0, interval), n.member, tick)
}

func (n *node) post(e coordinator.Event) {
	n.inbox = append(n.inbox, e)
	if !n.scheduled {
		n.scheduled = true
		n.after(n.jitter(n.lag), n.member, n.step)
	}
}

func (n *node) step() {
	if n.stopped {
		return
	}
	n.effects = n.machine.Step(n.clock(), n.inbox, n.effects[:0])
	n.inbox, n.scheduled = n.inbox[:0], false
	for _, effect := range n.effects {
		switch e := effect.(type) {
		case coordinator.Send:
			n.sendControl(n, e.Addr, e.Message)
		case coordinator.Install:
			n.install(e.State)
		case *coordinator.Lease:
			n.lease = e
		case coordinator.Rejoin:
			n.member.rejoin(e)
		case coordinator.Left:
			n.tracef("%v has left", n)
			n.member.exit()
		}
	}
}

func (n *node) install(state *coordinator.State) {
	m, old := n.member, n.member.view
	n.ordinal = state.Roster.Find(n.id.UUID).Ordinal
	n.checkInstall(n, old, state)
	m.view = &replica.View{State: state, Self: n.ordinal, Incarnation: m.incarnation, Peers: n}
	if old == nil || old.Roster != state.Roster {
		n.followRoster(state.Roster)
		m.wakeAll()
	}
	n.giveUpRemoved(state)
	for p, row := range state.Rows {
		if old != nil && old.Rows[p] != row {
			m.WakeAt(partition.ID(p), 0)
			n.stepOfMove(state, partition.ID(p))
		}
	}
}

func (n *node) followRoster(roster *coordinator.Roster) {
	for _, p := range n.peers {
		if roster.Member(p.Ordinal) == nil {
			p.close()
		}
	}
	var next []*peer
	for _, member := range roster.Members {
		p := n.peer(member.Ordinal)
		if member.Ordinal == n.ordinal {
			continue
		}
		if p == nil {
			p = &peer{Member: member, host: n.byAddr[member.Addr]}
			n.dial(p, ms)
		}
		next = append(next, p)
	}
	n.peers = next
}

func (n *node) peer(ordinal partition.Member) *peer {
	i, ok := slices.BinarySearchFunc(n.peers, ordinal, func(p *peer, o partition.Member) int { return int(p.Ordinal) - int(o) })
	if !ok {
		return nil
	}
	return n.peers[i]
}

func (p *peer) close() {
	p.removed = true
	if s := p.out; s != nil && !s.node.member.host.reaches(p.host) {
		s.other.loseInbound(0) // it is aborted
	}
	for _, s := range []*socket{p.out, p.in} {
		if s != nil {
			s.close()
		}
	}
}

func (n *node) stop() {
	n.stopped = true
	for _, p := range n.peers {
		p.close()
	}
}

// dial goes on until there is a link to p, or p is removed.
func (n *node) dial(p *peer, pause time.Duration) {
	n.after(pause+n.delay(), n.member, func() {
		switch acceptor := p.host.member; {
		case p.removed:
			return
		case !n.member.host.reaches(p.host) || acceptor != nil && acceptor.paused:
			pause = n.between(200*ms, 2*second)
		case acceptor == nil:
			n.refusedBy(p.host)
		case acceptor.node.accept(n, p):
			return
		}
		n.dial(p, max(pause, min(2*pause, 200*ms)))
	})
}

func (n *node) refusedBy(h *host) {
	refused := coordinator.Refused{Addr: h.addr, Since: n.clock()}
	n.after(n.delay(), n.member, func() { n.post(refused) })
}

func (n *node) accept(dialler *node, to *peer) bool {
	from := n.peer(dialler.ordinal)
	if to.UUID != n.id.UUID || from == nil || from.UUID != dialler.id.UUID {
		return false
	}
	if from.in != nil {
		from.in.close()
	}
	from.in, to.out = newSocket(n, from), newSocket(dialler, to)
	from.in.other, to.out.other = to.out, from.in
	dialler.member.wakeAll()
	return true
}

func (n *node) onClosed(s *socket) {
	if p := n.peer(s.link.Peer); p != nil && p.out == s && !n.stopped {
		p.out = nil
		n.member.wakeAll()
		n.dial(p, ms)
	}
}

// gossip tells the truth, late.
func (n *node) gossip() {
	for _, p := range n.peers {
		m := p.host.member
		heard := m != nil && m.node.id.UUID == p.UUID && !m.paused && n.member.host.reaches(p.host)
		switch {
		case heard:
			p.lostAt = 0
		case p.lostAt == 0:
			p.lostAt = n.now + n.between(2*second, 5*second)
		}
		if alive := heard || p.alive && n.now < p.lostAt; alive != p.alive {
			p.alive = alive
			n.post(coordinator.Gossip{Member: p.UUID, Alive: alive})
		}
	}
}

func (n *node) Link(to partition.Member) *replica.Link {
	if p := n.peer(to); p != nil && p.out != nil && !p.out.closed {
		return &p.out.link
	}
	return nil
}

// ClockOf is exact, since all members have one clock.
func (n *node) ClockOf(partition.Member) (store.Millis, bool) { return n.member.TimeOfDay(), true }

func (n *node) Ask(need coordinator.Need) { n.post(need) }

func (n *node) JustWoke() bool { return n.now < n.member.wokeAt+100*ms }

func (n *node) Report(r coordinator.Report) {
	n.tracef("%v reports %+v", n, r)
	n.post(r)
}

func (n *node) Covered(quorum int, failedAt partition.Version) bool {
	return n.lease.Covers(quorum, n.clock(), failedAt)
}

func (n *node) CountUnsynced(delta int) {
	n.unsynced += delta
	if n.unsynced == 0 || n.unsynced == delta {
		n.post(coordinator.Unsynced(n.unsynced > 0))
	}
}
