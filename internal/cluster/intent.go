package cluster

import (
	"context"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/partition"
)

const errStopped = fault.Shutdown

func (c *Cluster) declare(intent coordinator.Intent) {
	c.intent.Or(uint32(intent))
	if n := c.node.Load(); n != nil { // or else the first takes it up
		n.post(intent)
	}
}

// AskPromotion asks that a lite member become one that holds data.
func (c *Cluster) AskPromotion() { c.declare(coordinator.Promote) }

// Promote is AskPromotion that waits for the outcome.
func (c *Cluster) Promote(ctx context.Context) error {
	c.AskPromotion()
	return c.await(ctx, func(v *replica.View) bool { return !v.Roster.Member(v.Self).Lite })
}

// Warm says that the member, under its identity in view, may be given partitions.
func (*Cluster) Warm(view *replica.View) { view.Peers.(*node).post(coordinator.Warm) }

// AwaitWarm returns once no member that is to hold data is warming.
func (c *Cluster) AwaitWarm(ctx context.Context) error {
	return c.await(ctx, func(v *replica.View) bool {
		return !slices.ContainsFunc(v.Roster.Members, func(m coordinator.Member) bool {
			return m.Warming && m.HoldsData() && m.Ordinal != v.Self
		})
	})
}

// HandOver returns once the member holds nothing that another could take.
// It goes on serving, by forwarding.
func (c *Cluster) HandOver(ctx context.Context) error {
	c.declare(coordinator.HandOver)
	return c.await(ctx, func(v *replica.View) bool { return v.HandedOver(v.Roster.Member(v.Self)) && c.merging.Load() == 0 })
}

// Drain makes later calls fail without running, and waits for the others.
func (c *Cluster) Drain(ctx context.Context) error {
	return c.poll(ctx, func() bool {
		var busy atomic.Bool
		busy.Store(!c.cfg.Engine.RefuseGathers())
		err := c.cfg.Engine.EachPartition(func(t *call.Thread, _ partition.ID, p *replica.Partition) {
			p.Refuse(t)
			if !p.Idle() {
				busy.Store(true)
			}
		})
		return err != nil || !busy.Load()
	})
}

// Leave returns once the member is off the roster.
func (c *Cluster) Leave(ctx context.Context) error {
	// The others close their links to a member that has left, whatever is still unread.
	c.node.Load().afterReceipts(func() { c.declare(coordinator.Depart) })
	if err := c.poll(ctx, func() bool { return c.node.Load().left.Load() }); err != nil {
		return err
	}
	// A member that found the port closed before it had heard would report a crash.
	// Each shows that it has heard by hanging up, as does one that has left too.
	ctx, cancel := context.WithTimeout(ctx, longestGoodbye)
	defer cancel()
	others := slices.Collect(maps.Values(*c.node.Load().peers.Load()))
	for _, p := range others {
		p.refuseInbound()
	}
	_ = c.poll(ctx, func() bool { // the member has left all the same
		return !slices.ContainsFunc(others, func(p *peer) bool { return p.out.Load() != nil })
	})
	return nil
}

// longestGoodbye bounds the wait for the others to hear that a member has left.
const longestGoodbye = time.Second
