package replica

import (
	"slices"
	"sync/atomic"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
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
//
// It goes through the partitions and their objects in passes. A batch that fails ends its
// object's turn, so it holds up nothing else. One goroutine at a time may use a Merger.
type Merger struct {
	// ClockLead is how far the winner's clock is ahead of the one that the entries were written by.
	ClockLead store.Millis

	remnants []*Remnant // by partition
	defeat   *Defeat
	// chosenFor is the incarnation whose side they were chosen for. A merge is never the first's.
	chosenFor call.Incarnation
	at        partition.ID
	batch     store.Op
}

// NewMerger takes what [Partition.Abandon] returned for each partition.
func NewMerger(remnants []*Remnant, defeat *Defeat) *Merger {
	return &Merger{remnants: remnants, defeat: defeat}
}

// Batch returns the operation to run next, under view's incarnation, or false at the
// end of a pass. Finish must follow each operation.
func (g *Merger) Batch(view *View) (partition.ID, store.Op, bool) {
	if g.chosenFor != view.Incarnation {
		g.choose(view)
	}
	for ; int(g.at) < len(g.remnants); g.at++ {
		if r := g.remnants[g.at]; r != nil {
			var more bool
			g.batch, more = r.Next()
			if more {
				return g.at, g.batch.Shifted(g.ClockLead), true
			}
		}
	}
	g.at = 0
	return 0, store.Op{}, false
}

// Finish takes the result of the last batch.
func (g *Merger) Finish(result *store.Result) { g.remnants[g.at].Finish(&g.batch, result) }

// Done reports whether nothing is left to merge.
func (g *Merger) Done() bool {
	return !slices.ContainsFunc(g.remnants, func(r *Remnant) bool { return r != nil && !r.Empty() })
}

func (g *Merger) choose(view *View) {
	var shared partition.Version
	if view.Cluster == g.defeat.Winner.Cluster {
		shared = g.defeat.Shared
	}
	for later := g.defeat.next.Load(); later != nil; later = later.next.Load() {
		shared = min(shared, later.Shared)
	}
	again := g.chosenFor != 0
	g.chosenFor = view.Incarnation
	if again && shared == 0 {
		return // another cluster knows nothing of these entries
	}
	for p, r := range g.remnants {
		if r != nil {
			r.Keep(r.wantedBy(view.Rows[p], shared))
		}
	}
}
