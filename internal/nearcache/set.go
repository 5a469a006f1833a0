package nearcache

import (
	"context"
	"fmt"
	"log/slog"
	stdmaps "maps"
	"sync"
	"time"
	"weak"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/engine/local"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/internal/services/listen"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/partition"
)

// Cluster is how a cache reaches its map.
type Cluster struct {
	Calls *local.Pool
	Map   *store.Object
	// Subscribe returns once no later event can be missed without an interruption.
	Subscribe func(context.Context, listen.Subscription) (cancel func(), _ error)
	// Sequences asks every owner about this one map.
	Sequences func(context.Context) ([]grid.Sequences, error)
	// Wanted, unless it is nil, says whether a partition's entries are to be cached now.
	Wanted func(partition.ID) bool
}

// Set is the near caches of a member or a client. It runs nothing until one is opened.
type Set struct {
	upkeep   config.NearCacheUpkeep
	log      *slog.Logger
	ctx      context.Context
	cancel   context.CancelFunc
	trimming sync.WaitGroup

	mu     sync.Mutex
	caches map[string]running
	// resting holds the caches of destroyed maps for as long as a view does. A name
	// never has two caches, which would not see each other's writes at once.
	resting map[string]weak.Pointer[Cache]
	pruneAt int             // the size at which resting is next rid of the caches that are gone
	pool    *nativemem.Pool // made for the first native cache
}

// running is a cache with its goroutines.
type running struct {
	*Cache
	// stop ends them, waits for that, and leaves a cache that passes every call on.
	stop func()
}

// NewSet returns a set that must be closed.
func NewSet(upkeep config.NearCacheUpkeep, log *slog.Logger) *Set {
	s := &Set{upkeep: upkeep, log: log, caches: map[string]running{}, resting: map[string]weak.Pointer[Cache]{}}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	return s
}

// Open returns the cache of that name, or nil once the set is closed. It does not
// wait for the cluster: a new cache passes calls on until it hears invalidations.
func (s *Set) Open(name string, cfg config.NearCache, cluster Cluster) (*Cache, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if r, ok := s.caches[name]; ok || s.ctx.Err() != nil {
		return r.Cache, nil
	}
	if c := s.resting[name].Value(); c != nil {
		s.resume(c)
		return c, nil
	}
	c, err := s.create(name, cfg, cluster)
	if err != nil {
		return nil, fmt.Errorf("the near cache of %q: %w", name, err)
	}
	return c, nil
}

// create needs mu.
func (s *Set) create(name string, cfg config.NearCache, cluster Cluster) (_ *Cache, err error) {
	if cfg.Format == config.FormatNative && s.pool == nil {
		s.pool, err = nativemem.NewPool(nativemem.Config{LimitBytes: s.upkeep.NativeBytes})
		if err != nil {
			return nil, err
		}
		s.trimming.Go(func() { repeat(s.ctx, time.Second, time.Second, s.pool.Trim) })
	}
	c := newCache(cfg, cluster, s.upkeep.ToleratedMisses, s.pool)
	if cfg.Format == config.FormatNative && c.limits.freeBytes >= s.pool.LimitBytes() {
		return nil, fmt.Errorf("%d MB cannot stay free of %d bytes (cobnut.nearcache.native.max.bytes)", cfg.Eviction.Size, s.pool.LimitBytes())
	}
	c.set, c.name = s, name
	file, err := c.lockKeys()
	if err != nil {
		return nil, err
	}
	s.run(c, file)
	return c, nil
}

// lockKeys returns nil for a cache with no preloader.
func (c *Cache) lockKeys() (*keyFile, error) {
	if !c.cfg.Preloader.Enabled {
		return nil, nil
	}
	return lockKeyFile(c.cfg.Preloader.Directory, c.name)
}

// run needs mu.
func (s *Set) run(c *Cache, file *keyFile) {
	ctx, cancel := context.WithCancel(s.ctx)
	var goroutines sync.WaitGroup
	log := s.log.With("map", c.name)
	c.reset(!c.cfg.InvalidateOnChange)
	if file != nil {
		goroutines.Go(func() { c.preload(ctx, file, log) })
	}
	if c.cfg.InvalidateOnChange {
		goroutines.Go(func() { c.follow(ctx, s.upkeep.Reconciliation, log) })
	}
	if c.aging.expires {
		goroutines.Go(func() { repeat(ctx, s.upkeep.SweepDelay, s.upkeep.SweepInterval, c.sweep) })
	}
	delete(s.resting, c.name)
	s.caches[c.name] = running{c, func() {
		cancel()
		goroutines.Wait()
		c.reset(false)
	}}
}

// Rest is for the cache of a destroyed map. It empties the cache and ends its goroutines
// and its subscription, until the next call or Open. Meanwhile only views keep it alive.
func (c *Cache) Rest() {
	s := c.set
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ctx.Err() != nil || c.resting.Swap(true) {
		return
	}
	s.caches[c.name].stop()
	delete(s.caches, c.name)
	if len(s.resting) >= s.pruneAt {
		stdmaps.DeleteFunc(s.resting, func(_ string, other weak.Pointer[Cache]) bool { return other.Value() == nil })
		s.pruneAt = 2 * len(s.resting)
	}
	s.resting[c.name] = weak.Make(c)
}

// wake undoes Rest.
func (c *Cache) wake() {
	if c.resting.Load() {
		c.set.mu.Lock()
		defer c.set.mu.Unlock()
		c.set.resume(c)
	}
}

// resume needs mu.
func (s *Set) resume(c *Cache) {
	if !c.resting.Swap(false) || s.ctx.Err() != nil {
		return
	}
	file, err := c.lockKeys()
	if err != nil {
		s.log.Warn("a near cache starts again without its preloader", "map", c.name, "error", err)
	}
	s.run(c, file)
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
	s.trimming.Wait()
	for _, c := range s.caches {
		c.stop()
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
