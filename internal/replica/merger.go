package replica

import (
	"encoding/binary"
	"sync/atomic"

	"github.com/cobnut-grid/cobnut/internal/coordinator"
	"github.com/cobnut-grid/cobnut/internal/maps"
	"github.com/cobnut-grid/cobnut/partition"
)

// Defeat is one time that a member's side lost, and leads to the later ones.
type Defeat struct {
	coordinator.Rejoin
	next atomic.Pointer[Defeat]
}

// Then returns the defeat after d, which is nil before the first. It must come
// before the member gives up its view.
func (d *Defeat) Then(lost coordinator.Rejoin) *Defeat {
	next := &Defeat{Rejoin: lost}
	if d != nil {
		d.next.Store(next)
	}
	return next
}

// Merger offers a member's remnants to the winner, a batch at a time. If that side
// loses too, it chooses again: what one side had lost, the next may have changed.
// One goroutine at a time may use it.
type Merger struct {
	// ClockLead is how far the winner's clock is ahead of the one that the entries were written by.
	ClockLead maps.Millis

	remnants []*Remnant // by partition
	defeat   *Defeat
	chosen   bool
	stamp    int64 // of the view that they were chosen for
	at       partition.ID
	batch    maps.Op // has no Map between batches
}

// NewMerger takes what [Partition.Abandon] returned for each partition.
func NewMerger(remnants []*Remnant, defeat *Defeat) *Merger {
	return &Merger{remnants: remnants, defeat: defeat}
}

// Batch returns the operation to run next, which stays the same until Advance, or
// false when none is left. The operation fails if the member has rejoined since view.
func (g *Merger) Batch(view *View) (partition.ID, maps.Op, bool) {
	if !g.chosen || g.stamp != view.stamp() {
		g.choose(view)
	}
	for g.batch.Map == nil && int(g.at) < len(g.remnants) {
		if r := g.remnants[g.at]; r != nil {
			g.batch, _ = r.Next()
		}
		if g.batch.Map == nil {
			g.at++
		}
	}
	g.batch.Reference = g.stamp
	return g.at, g.batch.Shifted(g.ClockLead), g.batch.Map != nil
}

// Advance follows a batch that has been stored.
func (g *Merger) Advance() { g.batch = maps.Op{} }

func (g *Merger) choose(view *View) {
	var shared partition.Version
	if view.Cluster == g.defeat.Winner.Cluster {
		shared = g.defeat.Shared
	}
	for later := g.defeat.next.Load(); later != nil; later = later.next.Load() {
		shared = min(shared, later.Shared)
	}
	again := g.chosen
	if g.chosen, g.stamp = true, view.stamp(); again && shared == 0 {
		return // another cluster knows nothing of these entries
	}
	for p, r := range g.remnants {
		if r == nil {
			continue
		}
		wanted := r.wantedBy(view.Rows[p], shared)
		r.Keep(wanted)
		if m := g.batch.Map; m != nil && p == int(g.at) && !wanted(m, m.Copies()) {
			g.Advance()
		}
	}
}

// stamp stands for the member's identity, which is new each time that it joins.
func (v *View) stamp() int64 {
	id := v.Roster.Member(v.Self).UUID
	return int64(binary.LittleEndian.Uint64(id[8:]))
}
