package soak

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
)

const (
	watchedMap = "watched"
	// watchedKeys is enough to have some in nearly every partition.
	watchedKeys = 1000
)

// watched is a map with listeners and near caches, which are opened once and must work after every fault.
type watched struct {
	plain  *cobnut.Map[int32, int64]
	cached []*cobnut.Map[int32, int64]
	keys   []int32
	// lastValue makes each value new. Audits write negative ones.
	lastValue atomic.Int64
	events    atomic.Int64
	// probes counts, for each client's listener and each key, the audits' writes that it has heard.
	probes [][watchedKeys]atomic.Int64
	audits int64
}

func newWatched(t *testing.T, c clients) *watched {
	views := mapsOf[int32, int64](c, watchedMap)
	w := &watched{plain: views[0], cached: views[1:], probes: make([][watchedKeys]atomic.Int64, len(views))}
	for key := range int32(watchedKeys) {
		w.keys = append(w.keys, key)
	}
	for i, m := range views {
		cancel, err := m.Listen(t.Context(), cobnut.ListenOptions{}, func(e cobnut.EntryEvent[int32, int64]) {
			w.events.Add(1)
			if e.Value.Value < 0 {
				w.probes[i][e.Key].Add(1)
			}
		})
		require.NoError(t, err)
		t.Cleanup(cancel)
	}
	return w
}

func (w *watched) start(r *round) {
	r.pace("watched", 20*time.Millisecond, func(ctx context.Context) error {
		return w.plain.Set(ctx, rand.Int32N(watchedKeys), w.lastValue.Add(1))
	})
	for _, m := range w.cached {
		r.pace("near caches", 20*time.Millisecond, func(ctx context.Context) (err error) {
			for i := 0; i < 10 && err == nil; i++ {
				_, _, err = m.Get(ctx, rand.Int32N(watchedKeys))
			}
			return err
		})
		r.pace("passing listeners", 500*time.Millisecond, func(ctx context.Context) error {
			cancel, err := m.ListenKey(ctx, rand.Int32N(watchedKeys), cobnut.ListenOptions{}, func(cobnut.EntryEvent[int32, int64]) {})
			if err == nil {
				cancel()
			}
			return err
		})
	}
}

// audit looks for copies that the fault left stale, and then changes every key under the full caches.
func (w *watched) audit(t *testing.T) {
	eventually(t, "near caches after the fault", w.converged)
	w.audits++
	once(t, "watched", func(ctx context.Context) error {
		probes := map[int32]int64{}
		for _, key := range w.keys {
			probes[key] = -w.audits
		}
		return w.plain.PutAll(ctx, maps.All(probes))
	})
	eventually(t, "listeners", w.heardAll)
	eventually(t, "near caches after new writes", w.converged)
}

func (w *watched) heardAll(context.Context) error {
	for client := range w.probes {
		for key := range watchedKeys {
			if heard := w.probes[client][key].Load(); heard != w.audits {
				return fmt.Errorf("client %d has heard %d of the audits' %d writes to key %d", client, heard, w.audits, key)
			}
		}
	}
	return nil
}

// converged requires that each near cache answers for every key itself, and with the owner's value.
func (w *watched) converged(ctx context.Context) error {
	truth, err := getAll(ctx, w.plain, w.keys)
	if err != nil {
		return err
	}
	var missed error
	for _, m := range w.cached {
		before, _ := m.NearCacheStats()
		for _, key := range w.keys {
			if value, _, err := m.Get(ctx, key); err != nil || value != truth[key] {
				return cmp.Or(err, fmt.Errorf("key %d is cached as %d, and is %d", key, value, truth[key]))
			}
		}
		if after, _ := m.NearCacheStats(); after.Hits-before.Hits < watchedKeys {
			missed = errors.Join(missed, fmt.Errorf("a cache does not fill: %+v", after))
		}
	}
	return missed
}

func (w *watched) String() string {
	var hits, invalidations int64
	for _, m := range w.cached {
		stats, _ := m.NearCacheStats()
		hits, invalidations = hits+stats.Hits, invalidations+stats.Invalidations
	}
	return fmt.Sprintf("listeners: %d events; near caches: %d hits and %d invalidations", w.events.Load(), hits, invalidations)
}
