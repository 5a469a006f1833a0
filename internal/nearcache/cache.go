// Package nearcache keeps copies of a map's entries in the process that reads them.
// It is the same over a member and a client.
//
// A [Set] has one [Cache] for each map, which every call on that map passes through
// and which deals in serialized data. A [View] adds Go types to it. All may be used
// from any goroutine. Changes take a cache's one lock, briefly; hits do not.
package nearcache

import (
	"cmp"
	"hash/maphash"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/nearcache/tally"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/partition"
)

// Cache is the near cache of one map.
type Cache struct {
	// Hits read these, and write only their processor's cell of a counter.
	aging        aging
	hits, misses tally.Counter
	seed         maphash.Seed
	storage      storage
	heap         *heapStore // the store, unless it is native
	cfg          config.NearCache
	cluster      Cluster
	limits       limits
	views        sync.Map // of reflect.Type to *View
	set          *Set
	name         string
	resting      atomic.Bool // written under set.mu

	_          [64]byte
	mu         sync.Mutex
	partitions []partitionState
	// active is false, and the store empty, while invalidations may not be arriving.
	active bool
	// interruptions tells a reconciliation that it began too early to make the cache active.
	interruptions int
	interrupted   chan struct{}
	// wideWrites counts the writes under way that may change any key.
	wideWrites int
	// missed is the sum of the partitions', and may reach tolerated.
	missed, tolerated int64
	addedSinceTick    int
	stats             Stats
}

// Stats counts since the cache was made, but for Active, Entries and Bytes.
type Stats struct {
	Active                                                       bool
	Entries                                                      int
	Bytes                                                        int64
	Hits, Misses, Evictions, Expirations, Invalidations, Repairs int64
}

// limits is every size policy in one form.
type limits struct {
	entries int
	bytes   int64
	// freeBytes of pool must stay free.
	freeBytes int64
	pool      *nativemem.Pool
}

func limitsOf(cfg config.NearCache, pool *nativemem.Pool) limits {
	const defaultBytes, defaultNativeEntries = 256 << 20, 10_000
	l := limits{entries: math.MaxInt, bytes: cmp.Or(cfg.MaxBytes, defaultBytes), pool: pool}
	switch size := int64(cfg.Eviction.Size); cfg.Eviction.SizePolicy {
	case config.UsedMegabytes:
		l.bytes = min(cmp.Or(cfg.MaxBytes, math.MaxInt64), size<<20)
	case config.UsedPercent:
		l.bytes = min(cmp.Or(cfg.MaxBytes, math.MaxInt64), pool.LimitBytes()*size/100)
	case config.FreeMegabytes:
		l.bytes, l.freeBytes = cmp.Or(cfg.MaxBytes, pool.LimitBytes()), size<<20
	case config.FreePercent:
		l.bytes, l.freeBytes = cmp.Or(cfg.MaxBytes, pool.LimitBytes()), pool.LimitBytes()*size/100
	default:
		if cfg.Format == config.FormatNative {
			l.entries = defaultNativeEntries
		}
		l.entries = cmp.Or(int(size), l.entries)
	}
	return l
}

// newCache needs a pool only for the native format.
func newCache(cfg config.NearCache, cluster Cluster, toleratedMisses int, pool *nativemem.Pool) *Cache {
	partitions := cluster.Calls.Partitions
	c := &Cache{
		aging: aging{policy: cfg.Eviction.Policy, expires: cfg.TimeToLive > 0 || cfg.MaxIdle > 0, ttl: cfg.TimeToLive, maxIdle: cfg.MaxIdle, start: time.Now()},
		hits:  tally.New(), misses: tally.New(), seed: maphash.MakeSeed(),
		cfg: cfg, cluster: cluster, limits: limitsOf(cfg, pool),
		partitions:  make([]partitionState, partitions),
		interrupted: make(chan struct{}, 1), tolerated: int64(toleratedMisses),
	}
	if cfg.Format == config.FormatNative {
		c.storage = newNativeStore(&c.aging, pool, partitions)
		return c
	}
	c.heap = &heapStore{aging: &c.aging, partitions: make([]index[entry], partitions), copies: 1, fronts: map[front]int{}}
	c.storage = c.heap
	if cfg.Format == config.FormatObject {
		c.heap.copies = 2
	}
	return c
}

// Stats returns the counts so far.
func (c *Cache) Stats() Stats {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := c.stats
	s.Active, s.Hits, s.Misses = c.active, c.hits.Sum(), c.misses.Sum()
	s.Entries, s.Bytes = c.storage.usage()
	return s
}

func (c *Cache) keyOf(data serial.Data) key {
	return c.keyIn(partition.Of(data.PartitionHash(), len(c.partitions)), data)
}

func (c *Cache) keyIn(p partition.ID, data serial.Data) key {
	return key{data, p, maphash.Bytes(c.seed, data.Body())}
}

// read is a hit or a miss. It appends nothing for a key that is known to have no value.
func (c *Cache) read(k key, dst []byte) (_ []byte, hit bool) {
	dst, hit = c.storage.read(k, dst)
	if hit {
		c.hits.Inc()
	} else {
		c.misses.Inc()
	}
	return dst, hit
}

// add caches a value if room can be made for it. It needs mu.
func (c *Cache) add(k key, value serial.Data) {
	// Pages come free later than entries, so a full pool is worth only so many of them.
	const mostEvictionsForPool = 32
	if _, expired := c.storage.remove(k); expired {
		c.stats.Expirations++
	}
	l, cost := &c.limits, c.storage.cost(k, value)
	if cost > l.bytes {
		return
	}
	for forPool := 0; ; c.stats.Evictions++ {
		entries, bytes := c.storage.usage()
		if entries < l.entries && bytes+cost <= l.bytes {
			if (l.freeBytes == 0 || l.pool.FreeBytes()-cost >= l.freeBytes) && c.storage.add(k, value) {
				c.advanceTick(entries)
				return
			}
			forPool++
		}
		if entries == 0 || c.aging.policy == config.EvictNone || forPool > mostEvictionsForPool {
			return
		}
		c.storage.evict()
	}
}

// advanceTick gives LRU about 64 steps for each turnover of the cache. It needs mu.
func (c *Cache) advanceTick(entries int) {
	c.addedSinceTick++
	if c.addedSinceTick > entries/64 {
		c.addedSinceTick = 0
		c.aging.tick.Add(1)
	}
}

// removing runs f, and adds the entries that it removes to count. It needs mu.
func (c *Cache) removing(count *int64, f func()) {
	before, _ := c.storage.usage()
	f()
	after, _ := c.storage.usage()
	*count += int64(before - after)
}

// eachPartition holds the lock for one partition at a time.
func (c *Cache) eachPartition(f func(partition.ID)) {
	for p := range c.partitions {
		c.mu.Lock()
		f(partition.ID(p))
		c.mu.Unlock()
	}
}

func (c *Cache) sweep() {
	c.eachPartition(func(p partition.ID) { c.removing(&c.stats.Expirations, func() { c.storage.sweep(p) }) })
}

// reset empties the cache. None of its goroutines may be running.
func (c *Cache) reset(active bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.active = active
	c.invalidateAll()
}
