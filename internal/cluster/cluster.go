// Package cluster drives the coordinator's state machine, and connects a
// member's partitions to those of the others.
//
// A [Cluster] lasts as long as the member. Within it, a node is one identity:
// a machine, a failure detector and a data link to each other member. A member
// whose side loses a merge ends its node and starts another.
//
// Every exported method may be called from any goroutine.
package cluster

import (
	"context"
	"errors"
	"log/slog"
	"math/rand/v2"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/base/workers"
	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/cluster/gossip"
	"github.com/cobnut-grid/cobnut/internal/cluster/link"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/invoke"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/netio"
	"github.com/cobnut-grid/cobnut/partition"
)

// Config describes a Cluster.
type Config struct {
	// Machine lacks what is fresh for each node.
	Machine coordinator.Config
	// Links lacks Accept and OnMismatch.
	Links  link.Config
	Engine *invoke.Engine
	// OnView is told of each view in turn, and of nil when the member's side has
	// lost a merge. It must not block.
	OnView func(*replica.View)
	// WallClock may step. It gives the cluster's clock its first time, and each node
	// its age. Nil is the host's.
	WallClock func() time.Time
	Logger    *slog.Logger
}

// Place is where a member is, once it listens.
type Place struct {
	// Addr is the host:port that others dial, and Resolved its IP address.
	Addr     string
	Resolved netip.AddrPort
	// Listening is the address of its socket, and FixedPort whether an earlier run could have had it.
	Listening netip.AddrPort
	FixedPort bool
	Group     string
	Gossip    *gossip.Transport
	Seeds     []Seed
}

// isOwn reports whether addr is known to lead to this member.
func (p *Place) isOwn(addr netip.AddrPort) bool {
	everywhere := p.Listening.Addr().IsUnspecified() && addr.Port() == p.Listening.Port()
	return addr == p.Resolved || addr == p.Listening || everywhere && addr.Addr().IsLoopback()
}

// mayBeExpected reports whether a cluster may be calling the place. Only on loopback can that be ruled out.
func (p *Place) mayBeExpected() bool {
	switch {
	case !p.FixedPort:
		return false
	case isLoopback(p.Addr) && p.Listening.Addr().IsLoopback():
		return isMarked(p.Addr)
	default:
		return true
	}
}

// Cluster is a member's part in its cluster.
type Cluster struct {
	cfg      Config
	log      *slog.Logger
	loops    []*loop // by read loop
	services [serviceCount]Handler
	onNotice func(*call.Thread, []byte) error
	// slow serves requests, and unlinked sends those that wait for a link.
	slow, unlinked *workers.Group

	// Set by Join, before node.
	place   Place
	control *control
	seeds   *seeds

	node atomic.Pointer[node]
	// intent holds a coordinator.Intent, and outlives a node.
	intent atomic.Uint32
	// merging counts the merges that are not finished.
	merging       atomic.Int32
	pauseDetector pauseDetector
	defeat        *replica.Defeat // the latest; only the goroutine that rejoins uses it

	ctx     context.Context // ends with Stop
	cancel  context.CancelFunc
	running sync.WaitGroup
}

// New returns a cluster that refuses other members until Join.
func New(cfg Config) *Cluster {
	if cfg.WallClock == nil {
		cfg.WallClock = time.Now
	}
	c := &Cluster{cfg: cfg, log: cfg.Logger, slow: workers.NewGroup(maxSlowRequests), unlinked: workers.NewGroup(maxSlowRequests)}
	cfg.Engine.SetTimeOfDay(store.Millis(cfg.WallClock().UnixMilli())) // until the member joins somebody
	c.Handle(UsageService, c.Slow(c.serveUsage))
	c.Handle(receiptService, func(_ partition.Member, _ []byte, reply Reply) { reply(nil, nil) })
	c.cfg.Links.Accept, c.cfg.Links.OnMismatch = c.accept, newRefusals(c.log).note
	c.ctx, c.cancel = context.WithCancel(context.Background())
	c.control = newControl(c)
	c.pauseDetector.started = time.Now()
	for range cfg.Links.Network.ReadLoops() {
		c.loops = append(c.loops, newLoop(cfg.Engine))
	}
	return c
}

// Open serves a member's connection from the byte after its preamble.
func (c *Cluster) Open(conn *netio.Conn, handshakeDone func()) netio.Handler {
	return c.cfg.Links.Open(conn, handshakeDone)
}

var errNotReady = errors.New("the member is starting or stopping")

func (c *Cluster) accept(conn *link.Conn, to uuid.UUID) (link.Handler, error) {
	n := c.node.Load()
	switch {
	case n == nil:
		return nil, errNotReady
	case conn.Purpose == link.Control:
		return c.control.accept(conn), nil
	default:
		return n.acceptData(conn, to)
	}
}

// Join returns once the member is in a cluster, if need be one of its own.
func (c *Cluster) Join(ctx context.Context, place Place) error {
	refusal := make(chan error, 1)
	c.place, c.seeds = place, newSeeds(c, place.Seeds, refusal)
	n := c.startNode(0, nil)
	c.running.Go(func() { c.supervise(n) })
	c.running.Go(c.seeds.resolveForEver)
	select {
	case <-n.joined:
		c.seeds.joined()
		if list := c.Unanswered(); list != "" {
			c.log.Warn("NOBODY ON THE JOIN LIST ANSWERED: this member starts a cluster of its own and goes on trying the list; a later merge can drop what is written here",
				"join", list)
		}
		return nil
	case err := <-refusal:
		return err
	case <-c.ctx.Done():
		return errStopped
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (c *Cluster) startNode(listVersion int32, winner *coordinator.Side) *node {
	cfg := c.cfg.Machine
	cfg.Self.Identity = coordinator.Identity{UUID: c.cfg.Engine.Self(), Addr: c.place.Addr, Started: c.cfg.WallClock().UnixNano()}
	cfg.Self.Group, cfg.Cluster, cfg.Seed, cfg.ListVersion = c.place.Group, uuid.New(), rand.Uint64(), listVersion
	cfg.Self.Warming, cfg.Winner, cfg.AwaitCall = true, winner, c.place.mayBeExpected()
	n := newNode(c, cfg)
	c.node.Store(n)
	n.post(coordinator.Intent(c.intent.Load()))
	return n
}

// supervise ticks each node in turn, and takes it down when it has ended.
func (c *Cluster) supervise(n *node) {
	ticker := time.NewTicker(coordinator.TickInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			n.step(nil) // here, since waking another thread would cost an idle member more than the step
			c.control.closeUnused()
			n.watchBackups()
			interval := n.tickInterval()
			c.pauseDetector.beat(interval)
			ticker.Reset(interval)
		case lost := <-n.lost:
			n = c.rejoin(n, lost)
		case <-c.ctx.Done():
			n.stop()
			return
		}
	}
}

// Stop cuts the member off from the others. Unless Leave has succeeded, they take it for a crash.
func (c *Cluster) Stop() {
	c.cancel()
	c.control.stop()
	c.slow.Stop()
	c.unlinked.Stop()
	c.running.Wait()
}

// Safe reports whether every copy exists and nothing is moving.
func (c *Cluster) Safe() bool {
	n := c.node.Load()
	return n != nil && n.safe.Load() && c.merging.Load() == 0
}

// View returns the present view. During a merge it waits for the next.
func (c *Cluster) View(ctx context.Context) (view *replica.View, _ error) {
	if c.ctx.Err() != nil {
		return nil, errStopped
	}
	err := c.await(ctx, func(v *replica.View) bool {
		view = v
		return true
	})
	return view, err
}

// await returns when ready accepts a view.
func (c *Cluster) await(ctx context.Context, ready func(*replica.View) bool) error {
	return c.poll(ctx, func() bool {
		view := c.cfg.Engine.View()
		return view != nil && ready(view)
	})
}

// poll is for waits that are rare, and need not be prompter than a millisecond or two.
func (c *Cluster) poll(ctx context.Context, done func() bool) error {
	for pause := 200 * time.Microsecond; !done(); pause = min(pause+pause/4, 20*time.Millisecond) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-c.ctx.Done():
			return errStopped
		case <-time.After(pause):
		}
	}
	return nil
}
