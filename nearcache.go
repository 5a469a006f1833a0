package cobnut

import (
	"context"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/nearcache"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/internal/services/listen"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/partition"
)

// NearCacheStats describes a map's near cache in this process. All views of the map share it.
type NearCacheStats struct {
	// Active is false while the cache cannot be sure to hear of changes: just after the map
	// is first opened, and after a lost connection or member. Calls then go to the cluster.
	Active bool
	// Entries includes keys that are known to have no value. Bytes is an estimate.
	Entries int
	Bytes   int64
	// Hits and Misses count keys that were read. The rest count entries that were
	// dropped: Repairs those for which an invalidation may have been lost.
	Hits, Misses, Evictions, Expirations, Invalidations, Repairs int64
}

// NearCacheStats returns the statistics of m's near cache, if it has one.
func (m *Map[K, V]) NearCacheStats() (_ NearCacheStats, ok bool) {
	if m.near == nil {
		return NearCacheStats{}, false
	}
	return NearCacheStats(m.near.Stats()), true
}

// nearCachePlan is what a backend wants of one map's near cache.
type nearCachePlan struct {
	set *nearcache.Set
	cfg config.NearCache
	// wanted is [nearcache.Cluster.Wanted].
	wanted func(partition.ID) bool
	// onInterruption tells of changes in the cluster that may have cost invalidations.
	onInterruption func(func()) (cancel func())
}

func (m *Map[K, V]) openNearCache() error {
	b, name, handle := m.grid.backend(), m.name, m.handle
	plan, err := b.planNearCache(name)
	if err != nil || !plan.cfg.Enabled {
		return err
	}
	cache, err := plan.set.Open(name, plan.cfg, nearcache.Cluster{
		Calls: m.calls, Map: handle, Wanted: plan.wanted,
		Subscribe: func(ctx context.Context, s listen.Subscription) (func(), error) {
			unsubscribe, err := b.subscribe(ctx, handle, s)
			if err != nil {
				return nil, err
			}
			unwatch := plan.onInterruption(s.Interrupted)
			return func() {
				unwatch()
				unsubscribe()
			}, nil
		},
		Sequences: func(ctx context.Context) ([]grid.Sequences, error) { return b.sequences(ctx, []string{name}) },
	})
	if cache != nil {
		m.near = nearcache.DefaultView[K, V](cache)
	}
	return err
}

// withOwnNearView parts m from the Go keys and values that views with other codecs have cached.
func (m *Map[K, V]) withOwnNearView() *Map[K, V] {
	if m.near != nil {
		m.near = nearcache.NewView[K](m.near.Cache, m.values.Decode)
	}
	return m
}

// getNear is Get after a miss by the Go key.
func (m *Map[K, V]) getNear(ctx context.Context, key K) (value V, ok bool, err error) {
	r := m.request(maps.Get).key(key)
	defer r.Release()
	if r.err != nil {
		return value, false, r.err
	}
	return m.near.Get(ctx, r.Request, key, func(err error) error { return m.serializationError("value", err) })
}
