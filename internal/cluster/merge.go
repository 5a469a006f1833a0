package cluster

import (
	"cmp"
	"errors"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// rejoin replaces a node whose side has lost, and merges what it held in the background.
func (c *Cluster) rejoin(old *node, lost coordinator.Rejoin) *node {
	c.log.Warn("this member was on the losing side of a split, and will join the other side as a new member",
		"winner", lost.Winner.Members[0].Addr, "members", len(lost.Winner.Members))
	c.merging.Add(1)
	c.defeat = c.defeat.Then(lost)
	view := old.stop()
	was := clockReading{view.Cluster, c.cfg.Engine.TimeOfDay(), time.Now()}
	c.cfg.Engine.SetView(nil)
	c.cfg.OnView(nil)
	remnants := c.cfg.Engine.Abandon()

	n := c.seeds.restart(lost.Winner, func() *node { return c.startNode(view.Roster.ListVersion, lost.Winner) })
	merger := replica.NewMerger(remnants, c.defeat)
	c.running.Go(func() {
		defer c.merging.Add(-1)
		if err := c.merge(merger, was); err != nil {
			c.log.Warn("the member stopped before it had merged its entries")
		}
	})
	return n
}

// clockReading is what a cluster's clock showed at some moment.
type clockReading struct {
	cluster   uuid.UUID
	timeOfDay store.Millis
	at        time.Time
}

// leadOver returns how far r's clock is ahead of an earlier reading's. Two sides of
// one cluster have one clock. A small lead is taken for none, since a member's copy
// of the clock is behind by the time that a message took.
func (r clockReading) leadOver(earlier clockReading) store.Millis {
	const doubt store.Millis = 1000
	lead := r.timeOfDay - earlier.timeOfDay - store.MillisOf(r.at.Sub(earlier.at))
	if r.cluster == earlier.cluster || -doubt < lead && lead < doubt {
		return 0
	}
	return lead
}

// merge goes on until every entry is stored, since they exist nowhere else.
func (c *Cluster) merge(merger *replica.Merger, was clockReading) error {
	const firstPause, longestPause = 10 * time.Millisecond, 30 * time.Second
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		progressed, failure := c.mergePass(merger, was)
		switch {
		case merger.Done():
			c.log.Info("the member has merged its entries into the cluster")
			return nil
		case errors.Is(failure, fault.Shutdown) || c.ctx.Err() != nil:
			return errStopped
		case progressed:
			pause = firstPause
		case pause > time.Second:
			c.log.Warn("could not merge some entries, and will try again", "error", failure)
		}
		select {
		case <-time.After(pause):
		case <-c.ctx.Done():
		}
	}
}

// mergePass offers each map of each partition once, and returns the last failure.
func (c *Cluster) mergePass(merger *replica.Merger, was clockReading) (progressed bool, failure error) {
	for !errors.Is(failure, fault.Shutdown) {
		winner, err := c.View(c.ctx)
		if err != nil {
			return progressed, err
		}
		merger.ClockLead = clockReading{winner.Cluster, c.cfg.Engine.TimeOfDay(), time.Now()}.leadOver(was)
		p, op, more := merger.Batch(winner)
		if !more {
			break
		}
		result := c.cfg.Engine.Local.DoIn(c.ctx, call.Call{Op: op, Partition: p, Incarnation: winner.Incarnation})
		merger.Finish(&result)
		progressed = progressed || result.Err == nil || result.Count > 0
		failure = cmp.Or(result.Err, failure)
	}
	return progressed, failure
}
