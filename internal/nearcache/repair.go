package nearcache

import (
	"context"
	"log/slog"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/internal/services/listen"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// partitionState is guarded by the cache's lock.
type partitionState struct {
	flights map[uint64]flight
	heard
	// missed counts the gaps below last since the partition was last dropped.
	missed int64
}

// heard is the highest sequence that the cache has accounted for, in a history.
type heard struct {
	history uuid.UUID
	last    int64
}

// deliver takes an invalidation.
func (c *Cache) deliver(_ *call.Thread, from *listen.Origin, e *store.Event) {
	if from.Partition < 0 || int(from.Partition) >= len(c.partitions) {
		c.interrupt()
		return
	}
	own := e.Source == c.cluster.Calls.Self().UUID
	c.mu.Lock()
	defer c.mu.Unlock()
	if e.Key == nil {
		c.invalidateAll()
	} else {
		c.invalidate(c.keyIn(from.Partition, e.Key), own)
	}
	switch p := &c.partitions[from.Partition]; {
	case p.history != from.History:
		p.heard = heard{from.History, e.Number}
		c.repair(from.Partition)
	case e.Number > p.last:
		gap := e.Number - p.last - 1
		p.last, p.missed, c.missed = e.Number, p.missed+gap, c.missed+gap
		if c.missed > c.tolerated {
			c.repairGaps()
		}
	}
}

// repairGaps needs mu.
func (c *Cache) repairGaps() {
	for p := range c.partitions {
		if c.partitions[p].missed > 0 {
			c.repair(partition.ID(p))
		}
	}
}

// interrupt empties the cache until a reconciliation that begins after it has succeeded.
func (c *Cache) interrupt() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.active = false
	c.interruptions++
	c.removing(&c.stats.Repairs, c.storage.clear)
	c.invalidateAll()
	select {
	case c.interrupted <- struct{}{}:
	default:
	}
}

// follow keeps the cache in step with the cluster until ctx ends.
func (c *Cache) follow(ctx context.Context, interval time.Duration, log *slog.Logger) {
	var unsubscribe func()
	subscribed := persist(ctx, log, "a near cache could not subscribe to invalidations, and caches nothing until it can", func() (err error) {
		unsubscribe, err = c.cluster.Subscribe(ctx, listen.Subscription{Mask: store.Invalidated, Deliver: c.deliver, Interrupted: c.interrupt})
		return err
	})
	if !subscribed {
		return
	}
	defer unsubscribe()
	var due <-chan time.Time
	if interval > 0 {
		ticker := time.NewTicker(interval)
		defer ticker.Stop()
		due = ticker.C
	}
	for persist(ctx, log, "a near cache could not ask which invalidations it has missed", func() error { return c.reconcile(ctx) }) {
		select {
		case <-due:
		case <-c.interrupted:
		case <-ctx.Done():
			return
		}
	}
}

// reconcile drops every partition that it cannot show to have heard all about.
func (c *Cache) reconcile(ctx context.Context) error {
	// inTransit lets invalidations that are on their way arrive, so that a partition is
	// not dropped merely for being written to.
	const inTransit = 100 * time.Millisecond
	before := make([]heard, len(c.partitions))
	c.mu.Lock()
	c.repairGaps()
	for p := range before {
		before[p] = c.partitions[p].heard
	}
	active, interruptions := c.active, c.interruptions
	c.mu.Unlock()

	answers, err := c.cluster.Sequences(ctx)
	if err != nil {
		return err
	}
	if active && !pause(ctx, inTransit) {
		return ctx.Err()
	}
	owners := byPartition(answers, len(before))
	c.eachPartition(func(id partition.ID) {
		p, owner := &c.partitions[id], owners[id]
		wentBack := owner.history == before[id].history && owner.last < before[id].last
		if owner.history == uuid.Nil { // it was between owners
			c.repair(id)
		} else if owner.history != p.history || owner.last > p.last || wentBack {
			p.heard = owner
			c.repair(id)
		}
	})
	c.mu.Lock()
	defer c.mu.Unlock()
	c.repairGaps()
	c.active = c.interruptions == interruptions
	return nil
}

func byPartition(answers []grid.Sequences, partitions int) []heard {
	owners := make([]heard, partitions)
	for _, a := range answers {
		if a.Partition >= 0 && int(a.Partition) < partitions && len(a.Last) == 1 && a.Last[0] >= owners[a.Partition].last {
			owners[a.Partition] = heard{a.History, a.Last[0]}
		}
	}
	return owners
}

// persist tries f until it succeeds, and reports false if ctx ends first. It warns
// once, when the failures have outlasted a passing change in the cluster.
func persist(ctx context.Context, log *slog.Logger, warning string, f func() error) bool {
	const firstWait, longestWait, quietTries = 10 * time.Millisecond, time.Second, 8
	for tries, wait := 1, firstWait; ; tries, wait = tries+1, min(2*wait, longestWait) {
		err := f()
		if err == nil {
			return true
		}
		if !pause(ctx, wait) {
			return false
		}
		if tries == quietTries {
			log.Warn(warning, "error", err)
		}
	}
}

// pause reports false if ctx ends first.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}
