package cluster

import (
	"context"
	"sync/atomic"

	"github.com/cobnut-grid/cobnut/internal/call"
	"github.com/cobnut-grid/cobnut/internal/coordinator"
	"github.com/cobnut-grid/cobnut/internal/fault"
	"github.com/cobnut-grid/cobnut/internal/replica"
	"github.com/cobnut-grid/cobnut/partition"
)

const errStopped = fault.Shutdown

func (c *Cluster) ask(w coordinator.Wish) {
	c.wish.Or(uint32(w))
	if n := c.node.Load(); n != nil { // or else the first takes it up
		n.post(w)
	}
}

// AskPromotion asks that a lite member become one that holds data.
func (c *Cluster) AskPromotion() { c.ask(coordinator.Promote) }

// Promote is AskPromotion that waits for the outcome.
func (c *Cluster) Promote(ctx context.Context) error {
	c.AskPromotion()
	return c.await(ctx, func(v *replica.View) bool { return !v.Roster.Member(v.Self).Lite })
}

// HandOver returns once the member holds nothing that another could take.
// It goes on serving, by forwarding.
func (c *Cluster) HandOver(ctx context.Context) error {
	c.ask(coordinator.HandOver)
	return c.await(ctx, func(v *replica.View) bool { return v.HandedOver(v.Roster.Member(v.Self)) && c.merging.Load() == 0 })
}

// Drain makes later calls fail without running, and waits for the others.
func (c *Cluster) Drain(ctx context.Context) error {
	return c.poll(ctx, func() bool {
		var busy atomic.Bool
		err := c.cfg.Engine.EachPartition(func(_ *call.Thread, _ partition.ID, p *replica.Partition) {
			if p.Refuse(); !p.Idle() {
				busy.Store(true)
			}
		})
		return err != nil || !busy.Load()
	})
}

// Leave returns once the member is off the roster.
func (c *Cluster) Leave(ctx context.Context) error {
	c.ask(coordinator.Depart)
	return c.poll(ctx, func() bool { return c.node.Load().left.Load() })
}
