package cluster

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/cluster/gossip"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/partition"
)

// These bound the control messages that wait for a step, though one may be of any
// size. The machine makes up for those that are dropped.
const maxInboxMessages, maxInboxBytes = 4096, 64 << 20

// node is the member under one identity.
type node struct {
	cluster *Cluster
	self    uuid.UUID
	started time.Time

	mu         sync.Mutex
	inbox      []coordinator.Event
	inboxBytes int    // of its messages, as they were sent
	drainFunc  func() // made once, so that an idle member allocates nothing
	scheduled  bool   // a step is queued or running

	// stepping guards the machine, and all that its effects change.
	stepping sync.Mutex
	machine  *coordinator.Machine // nil once the node has stopped
	events   []coordinator.Event
	effects  []coordinator.Effect
	view     *replica.View
	detector *gossip.Detector
	// oldJoiner is the last address that was logged as too old. It keeps asking.
	oldJoiner string
	marks     marks

	peers      atomic.Pointer[peers]
	lease      atomic.Pointer[coordinator.Lease]
	unsynced   atomic.Int32
	lag        lag
	safe       atomic.Bool
	left       atomic.Bool
	expects    atomic.Bool  // the machine's last Expect was not empty
	quietUntil atomic.Int64 // no failed move is logged before this now()
	joined     chan struct{}
	lost       chan coordinator.Rejoin

	ctx     context.Context
	cancel  context.CancelFunc
	running sync.WaitGroup
}

func newNode(c *Cluster, cfg coordinator.Config) *node {
	n := &node{
		cluster: c, self: cfg.Self.UUID, started: time.Now(), machine: coordinator.New(cfg), marks: marks{},
		joined: make(chan struct{}), lost: make(chan coordinator.Rejoin, 1),
	}
	n.ctx, n.cancel = context.WithCancel(c.ctx)
	n.peers.Store(&peers{})
	n.drainFunc = n.drain
	return n
}

func (n *node) now() time.Duration { return time.Since(n.started) }

// tickInterval is long for a member that has been alone for a while, and has nobody to watch or call.
func (n *node) tickInterval() time.Duration {
	const settling, whenAlone = 2 * time.Second, 8 * coordinator.TickInterval
	if view := n.cluster.cfg.Engine.View(); view != nil && len(view.Roster.Members) == 1 && n.now() > settling && !n.expects.Load() {
		return whenAlone
	}
	return coordinator.TickInterval
}

// post gives the machine an event, or with nil only a step. It never blocks:
// steps run on the engine's priority queue.
func (n *node) post(event coordinator.Event) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if event != nil {
		n.inbox = append(n.inbox, event)
	}
	n.schedule()
}

// deliver is post for another machine's message, which is dropped if too many wait.
func (n *node) deliver(msg *coordinator.Message, bytes int) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if len(n.inbox) < maxInboxMessages && n.inboxBytes < maxInboxBytes {
		n.inbox, n.inboxBytes = append(n.inbox, msg), n.inboxBytes+bytes
	}
	n.schedule()
}

// schedule needs mu.
func (n *node) schedule() { n.scheduled = n.scheduled || n.cluster.cfg.Engine.Urgently(n.drainFunc) }

func (n *node) drain() {
	for first := true; ; first = false {
		n.mu.Lock()
		events := n.inbox
		n.inbox, n.inboxBytes, n.scheduled = nil, 0, first || len(events) > 0
		more := n.scheduled
		n.mu.Unlock()
		if !more {
			return
		}
		n.step(events)
	}
}

func (n *node) step(events []coordinator.Event) {
	n.stepping.Lock()
	defer n.stepping.Unlock()
	if n.machine == nil {
		return
	}
	// The count is read here because its changes could be posted out of order.
	n.events = append(append(n.events[:0], events...), coordinator.Unsynced(n.unsynced.Load() > 0))
	defer clear(n.events)
	n.effects = n.machine.Step(n.now(), n.events, n.effects[:0])
	n.safe.Store(n.machine.Safe())
	for _, effect := range n.effects {
		switch e := effect.(type) {
		case coordinator.Send:
			e.Message.Clock = int64(n.cluster.cfg.Engine.TimeOfDay())
			n.cluster.control.send(e.Addr, e.Message.Encode())
		case coordinator.Install:
			n.install(e.State)
		case *coordinator.Lease:
			n.lease.Store(e)
		case coordinator.Expect:
			n.expects.Store(len(e) > 0)
			n.marks.set(e)
		case coordinator.Rejoin:
			n.lost <- e
		case coordinator.TooOld:
			n.warnOfOldJoiner(e.Addr)
		case coordinator.Left:
			n.left.Store(true)
		}
	}
	clear(n.effects)
	if events == nil {
		n.marks.takeFree()
	}
}

func (n *node) install(state *coordinator.State) {
	c, old := n.cluster, n.view
	n.view = &replica.View{State: state, Self: state.Roster.Find(n.self).Ordinal, Incarnation: c.cfg.Engine.Incarnation(), Peers: n}
	// The view comes first: a link may bring messages as soon as it is accepted.
	c.cfg.Engine.SetView(n.view)
	if old == nil {
		n.startGossip(state.Cluster)
		defer close(n.joined)
	}
	if old == nil || old.Roster != state.Roster {
		n.followRoster(state.Roster)
	}
	c.cfg.OnView(n.view)
}

func (n *node) startGossip(cluster uuid.UUID) {
	c := n.cluster
	var err error
	n.detector, err = c.place.Gossip.Start(gossip.Config{
		Self: n.self, Cluster: cluster, Key: c.cfg.Links.Secret.Key("gossip"), Advertise: c.place.Resolved, Logger: c.log,
		OnChange: func(member uuid.UUID, alive bool) { n.post(coordinator.Gossip{Member: member, Alive: alive}) },
	})
	if err != nil {
		c.log.Error("gossip did not start, so only heartbeats will tell who is alive", "error", err)
	}
}

// stop returns the last view, which is nil if the node never joined.
func (n *node) stop() *replica.View {
	n.stepping.Lock()
	n.machine = nil
	n.marks.set(nil)
	n.safe.Store(false)
	n.stepping.Unlock()
	n.cancel()
	for _, p := range *n.peers.Swap(&peers{}) {
		p.close()
	}
	n.running.Wait()
	if n.detector != nil {
		n.detector.Close()
	}
	return n.view
}

// Report implements [replica.Peers]. A partition changes owners only once its events
// have arrived, or the next owner's, on another link, could overtake them.
func (n *node) Report(r coordinator.Report) {
	if !r.Ready {
		n.warnOfFailedMove(r.Partition)
	}
	if view := n.cluster.cfg.Engine.View(); r.Ready && view != nil && view.Rows[r.Partition].Target.Owner() != view.Self {
		n.afterReceipts(func() { n.post(r) })
	} else {
		n.post(r)
	}
}

func (n *node) warnOfFailedMove(p partition.ID) {
	const quietTime = 30 * time.Second
	if now, until := n.now(), n.quietUntil.Load(); int64(now) >= until && n.quietUntil.CompareAndSwap(until, int64(now+quietTime)) {
		n.cluster.log.Warn("moves wait, because a member that is to hold a copy is out of memory (cobnut.memory.max.bytes)", "partition", p)
	}
}

func (n *node) warnOfOldJoiner(addr string) {
	if addr != n.oldJoiner {
		n.oldJoiner = addr
		n.cluster.log.Warn("a member cannot join until it is upgraded: this cluster has used a data structure that its version lacks", "address", addr)
	}
}

// Ask implements [replica.Peers].
func (n *node) Ask(need coordinator.Need) { n.post(need) }

// Covered implements [replica.Peers].
func (n *node) Covered(quorum int, failedAt partition.Version) bool {
	return n.lease.Load().Covers(quorum, n.now(), failedAt)
}
