package cobnut

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/partition"
)

func (b memberBackend) planNearCache(name string) (nearCachePlan, error) {
	cfg, err := b.MapConfig(name)
	if err != nil || !cfg.NearCache.Enabled {
		return nearCachePlan{}, err
	}
	cacheOwned, readsBackups := cfg.NearCache.CacheLocalEntries, cfg.ReadBackupData
	return nearCachePlan{set: b.NearCaches, cfg: cfg.NearCache, onInterruption: b.onInterruption, wanted: func(id partition.ID) bool {
		view := b.Engine.View()
		if view == nil {
			return false
		}
		replicas := view.Rows[id].Replicas
		if replicas.Owner() == view.Self {
			return cacheOwned
		}
		// A backup may still hold a value whose invalidation has come and gone.
		return !readsBackups || !slices.Contains(replicas[:], view.Self)
	}}, nil
}

// sequences first makes sure that every member knows what this one listens to,
// which those of a cluster that it has merged into may not.
func (b memberBackend) sequences(ctx context.Context, names []string) (all []grid.Sequences, _ error) {
	view, err := b.Cluster.View(ctx)
	if err != nil {
		return nil, err
	}
	if err := b.Grid.Hub.Confirm(ctx); err != nil {
		return nil, err
	}
	for _, m := range view.Roster.Members {
		owned, err := b.Grid.Sequences(ctx, m.UUID, names)
		if err != nil {
			return nil, err
		}
		all = append(all, owned...)
	}
	return all, nil
}

// onInterruption calls f when a member has failed, with whatever it had yet to
// send, and when this one leaves its cluster or joins another.
func (b memberBackend) onInterruption(f func()) (cancel func()) {
	var last atomic.Pointer[replica.View]
	last.Store(b.Engine.View())
	return b.ClusterEvents.Views.Subscribe(func(view *replica.View) {
		if old := last.Swap(view); view == nil || old == nil || old.Peers != view.Peers || old.FailedAt != view.FailedAt {
			f()
		}
	})
}
