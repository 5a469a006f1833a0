package replica

import (
	"github.com/cobnut-grid/cobnut/internal/base/stats"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/opthread"
)

// Activity is what others may see of a partition without holding it.
type Activity struct {
	// Watch has an operation's number for its code, and its object's name for its subject.
	Watch opthread.Watch
	// Ran counts operations by their [store.Op.Index].
	Ran [][call.RouteCount]stats.Counter
}

// Activity may be called from any thread.
func (p *Partition) Activity() *Activity { return p.activity }

// executeWatched is [store.Store.Execute], counted and in the detector's sight.
func (p *Partition) executeWatched(t *call.Thread, op *store.Op, r *store.Result, j *store.Journal) {
	p.ran[op.Index()][t.Route].Inc()
	p.activity.Watch.Run(op.Kind.Number(), op.Object.NameRef(), func() { p.store.Execute(op, r, j) })
}
