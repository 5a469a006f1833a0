package nearcache

import (
	"context"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/grid"
	"github.com/cobnut-grid/cobnut/internal/listen"
	"github.com/cobnut-grid/cobnut/internal/local"
	"github.com/cobnut-grid/cobnut/internal/maps"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/partition"
)

// Cluster is how a cache reaches its map.
type Cluster struct {
	Calls *local.Pool
	Map   *maps.Map
	// Subscribe returns once no later event can be missed without an interruption.
	Subscribe func(context.Context, listen.Subscription) (cancel func(), _ error)
	// Sequences asks every owner about this one map.
	Sequences func(context.Context) ([]grid.Sequences, error)
	// Wanted, unless it is nil, says whether a partition's entries are to be cached now.
	Wanted func(partition.ID) bool
}

// Set is the near caches of a member or a client. It runs nothing until one is opened.
type Set struct {
	upkeep  config.NearCacheUpkeep
	log     *slog.Logger
	ctx     context.Context
	cancel  context.CancelFunc
	running sync.WaitGroup

	mu     sync.Mutex
	caches map[string]*Cache
	pool   *nativemem.Pool // made for the first native cache
}

// NewSet returns a set that must be closed.
func NewSet(upkeep config.NearCacheUpkeep, log *slog.Logger) *Set {
	s := &Set{upkeep: upkeep, log: log, caches: map[string]*Cache{}}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	return s
}

// Open returns the cache of that name, or nil once the set is closed. It does not
// wait for the cluster: a new cache passes calls on until it hears invalidations.
func (s *Set) Open(name string, cfg config.NearCache, cluster Cluster) (*Cache, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if c := s.caches[name]; c != nil || s.ctx.Err() != nil {
		return c, nil
	}
	c, err := s.start(name, cfg, cluster)
	if err != nil {
		return nil, fmt.Errorf("the near cache of %q: %w", name, err)
	}
	s.caches[name] = c
	return c, nil
}

// start needs mu.
func (s *Set) start(name string, cfg config.NearCache, cluster Cluster) (_ *Cache, err error) {
	if cfg.Format == config.FormatNative && s.pool == nil {
		if s.pool, err = nativemem.NewPool(nativemem.Config{LimitBytes: s.upkeep.NativeBytes}); err != nil {
			return nil, err
		}
		s.running.Go(func() { repeat(s.ctx, time.Second, time.Second, s.pool.Trim) })
	}
	c, log := newCache(cfg, cluster, s.upkeep.ToleratedMisses, s.pool), s.log.With("map", name)
	if cfg.Format == config.FormatNative && c.limits.freeBytes >= s.pool.LimitBytes() {
		return nil, fmt.Errorf("%d MB cannot stay free of %d bytes (cobnut.nearcache.native.max.bytes)", cfg.Eviction.Size, s.pool.LimitBytes())
	}
	if cfg.Preloader.Enabled {
		file, err := lockKeyFile(cfg.Preloader.Directory, name)
		if err != nil {
			return nil, err
		}
		s.running.Go(func() { c.preload(s.ctx, file, log) })
	}
	if cfg.InvalidateOnChange {
		s.running.Go(func() { c.follow(s.ctx, s.upkeep.Reconciliation, log) })
	}
	if c.aging.expires {
		s.running.Go(func() { repeat(s.ctx, s.upkeep.SweepDelay, s.upkeep.SweepInterval, c.sweep) })
	}
	return c, nil
}

// Stats returns each open cache's statistics, by the name of its map.
func (s *Set) Stats() map[string]Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	all := make(map[string]Stats, len(s.caches))
	for name, c := range s.caches {
		all[name] = c.Stats()
	}
	return all
}

// Close empties every cache for good, and releases its memory, goroutines and files.
// It may be called again.
func (s *Set) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.cancel()
	s.running.Wait()
	for _, c := range s.caches {
		c.close()
	}
	if s.pool != nil {
		if err := s.pool.Close(); err != nil {
			s.log.Error("could not unmap the near caches' memory", "error", err)
		}
		s.pool = nil
	}
}

func repeat(ctx context.Context, delay, interval time.Duration, f func()) {
	for ; pause(ctx, delay); delay = interval {
		f()
	}
}
