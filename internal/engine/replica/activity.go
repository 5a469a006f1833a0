package replica

import (
	"github.com/cobnut-grid/cobnut/internal/base/stats"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	maps "github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/opthread"
)

// Activity is what others may see of a partition without holding it.
type Activity struct {
	// Watch has a [maps.Kind] for its code, and a map's name for its subject.
	Watch opthread.Watch
	Ran   [maps.KindCount][call.RouteCount]stats.Counter
}

// Activity may be called from any thread.
func (p *Partition) Activity() *Activity { return &p.activity }

// watched is [maps.Store.Execute], counted and in the detector's sight.
func (p *Partition) watched(t *call.Thread, op *maps.Op, r *maps.Result, j *maps.Journal) {
	p.activity.Ran[op.Kind][t.Route].Inc()
	p.activity.Watch.Run(uint8(op.Kind), op.Map.NameRef(), func() { p.store.Execute(op, r, j) })
}
