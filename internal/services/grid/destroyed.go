package grid

import (
	"sync"
	"time"

	"github.com/cobnut-grid/cobnut/internal/store"
)

// destroyedMaps holds the maps that may be destroyed, and yet keep the sequences of their
// invalidations. Those can go once a map is not listed and has no near cache, in either
// order, so a map is added when either happens. The maps that the member stores bound it.
type destroyedMaps struct {
	mu    sync.Mutex
	maps  map[*store.Object]struct{}
	added signal
}

func (d *destroyedMaps) add(m *store.Object) {
	if m.Interest().Has(store.Invalidated) || !m.Stored() {
		return
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.maps == nil {
		d.maps = map[*store.Object]struct{}{}
	}
	d.maps[m] = struct{}{}
	d.added.raise()
}

func (d *destroyedMaps) take() map[*store.Object]struct{} {
	d.mu.Lock()
	defer d.mu.Unlock()
	taken := d.maps
	d.maps = nil
	return taken
}

// forgetDestroyedMaps runs on every member, since each hears in its own time that the last near cache has gone.
func (g *Grid) forgetDestroyedMaps() {
	const retryInterval = time.Second
	for {
		select {
		case <-g.destroyed.added:
		case <-g.ctx.Done():
			return
		}
		failed := false
		for m := range g.destroyed.take() {
			if _, listed := g.directory.Get(Object{MapService, m.Name()}.key()); listed || !m.Stored() {
				continue
			}
			if g.run(g.ctx, store.ForgetSequences(m)) != nil {
				g.destroyed.add(m)
				failed = true
			}
		}
		if failed && !g.pause(retryInterval) {
			return
		}
	}
}
