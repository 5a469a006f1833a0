package config

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"
)

// NearCache configures the copies of a map's entries that one process keeps for
// its own reads. Start from [DefaultNearCache].
type NearCache struct {
	Enabled bool
	Format  NearCacheFormat
	// SerializeKeys finds an entry by its serialized key, and not by the Go value.
	// FormatNative always does, and so do keys that hold pointers, slices or interfaces.
	SerializeKeys bool
	// CacheLocalEntries makes a member also cache the entries that it holds itself.
	CacheLocalEntries bool
	// InvalidateOnChange drops an entry when another process changes it.
	InvalidateOnChange bool
	LocalUpdate        LocalUpdatePolicy
	// A copy expires TimeToLive after it was made, or MaxIdle after its last use. 0 is never.
	TimeToLive, MaxIdle time.Duration
	// Eviction counts entries or, with FormatNative, may measure memory. A count of 0
	// is no limit, or 10,000 with FormatNative. With EvictNone a full cache takes no more.
	Eviction Eviction
	// MaxBytes bounds the cache whatever Eviction says. 0 means 256 MiB.
	MaxBytes int64
	// Preloader is for clients only.
	Preloader Preloader
}

// NearCacheFormat is how a near cache holds values.
type NearCacheFormat uint8

// The formats.
const (
	// FormatBinary decodes a value for each reader.
	FormatBinary NearCacheFormat = iota
	// FormatObject gives readers one decoded value, which they must not change.
	FormatObject
	// FormatNative is FormatBinary off the Go heap.
	FormatNative
)

// LocalUpdatePolicy is what a process's own write does to its near cache.
type LocalUpdatePolicy uint8

// The local update policies.
const (
	InvalidateOnUpdate LocalUpdatePolicy = iota
	CacheOnUpdate
)

// Preloader keeps a near cache's keys in a file, and fetches them again after a restart.
type Preloader struct {
	Enabled bool
	// Directory is made if it is missing. Empty is the working directory.
	Directory                        string
	StoreInitialDelay, StoreInterval time.Duration
}

// DefaultNearCache returns an enabled near cache with Hazelcast's defaults.
func DefaultNearCache() NearCache {
	return NearCache{
		Enabled:            true,
		InvalidateOnChange: true,
		Eviction:           Eviction{Policy: EvictLRU},
		Preloader:          Preloader{StoreInitialDelay: 10 * time.Minute, StoreInterval: 10 * time.Minute},
	}
}

func disabledNearCache() NearCache {
	n := DefaultNearCache()
	n.Enabled = false
	return n
}

func (n *NearCache) properties() []property {
	return append(n.Eviction.properties(), []property{
		{"in-memory-format", choice(&n.Format, "BINARY", "OBJECT", "NATIVE")},
		{"serialize-keys", boolean(&n.SerializeKeys)},
		{"invalidate-on-change", boolean(&n.InvalidateOnChange)},
		{"local-update-policy", choice(&n.LocalUpdate, "INVALIDATE", "CACHE_ON_UPDATE")},
		{"time-to-live-seconds", duration(&n.TimeToLive, time.Second, 0)},
		{"max-idle-seconds", duration(&n.MaxIdle, time.Second, 0)},
		{"max-bytes", orZero(&n.MaxBytes, size(&n.MaxBytes, 4<<10, maxMemory))},
		{"enabled", boolean(&n.Enabled)},
	}...)
}

// memberProperties are relative to the map.
func (n *NearCache) memberProperties() []property {
	properties := append(n.properties(), property{"cache-local-entries", boolean(&n.CacheLocalEntries)})
	for i := range properties {
		properties[i].name = "near-cache." + properties[i].name
	}
	return properties
}

func (n *NearCache) check() error {
	switch e := n.Eviction; {
	case e.SizePolicy == EntriesPerMember:
		return nil
	case e.SizePolicy == EntriesPerPartition:
		return errors.New("a near cache's max-size-policy cannot be PER_PARTITION; use ENTRY_COUNT")
	case n.Format != FormatNative:
		return errors.New("a near cache's max-size-policy must be ENTRY_COUNT unless its in-memory-format is NATIVE; max-bytes bounds its memory")
	case e.Size == 0:
		return errors.New("a near cache whose max-size-policy measures memory needs an eviction size")
	case e.Size == 100 && e.SizePolicy == FreePercent:
		return errors.New("a near cache that must leave 100% of the memory free can hold nothing")
	default:
		return e.check()
	}
}

func (n *NearCache) checkOnMember() error {
	if n.Preloader.Enabled {
		return errors.New("only a client's near cache can have a preloader")
	}
	return n.check()
}

// NearCacheUpkeep holds what all the near caches of a member or a client share.
type NearCacheUpkeep struct {
	// ToleratedMisses is how many invalidations a cache may know to be lost before it
	// drops their partitions' entries, without waiting for a reconciliation.
	ToleratedMisses int
	// Reconciliation is how often a cache asks the cluster what it has missed. It is 0,
	// for never, or at least MinReconciliation.
	Reconciliation, MinReconciliation time.Duration
	// Expired entries are swept out after SweepDelay, and then every SweepInterval.
	SweepDelay, SweepInterval time.Duration
	// NativeBytes bounds the caches of FormatNative together, apart from a member's store.
	NativeBytes int64
}

func defaultNearCacheUpkeep() NearCacheUpkeep {
	return NearCacheUpkeep{
		ToleratedMisses: 10,
		Reconciliation:  time.Minute, MinReconciliation: 30 * time.Second,
		SweepDelay: 5 * time.Second, SweepInterval: 5 * time.Second,
		NativeBytes: 512 << 20,
	}
}

func (u *NearCacheUpkeep) properties() []property {
	return []property{
		{"hazelcast.invalidation.max.tolerated.miss.count", number(&u.ToleratedMisses, 0, math.MaxInt32)},
		{"hazelcast.invalidation.reconciliation.interval.seconds", duration(&u.Reconciliation, time.Second, 0)},
		{"hazelcast.invalidation.min.reconciliation.interval.seconds", duration(&u.MinReconciliation, time.Second, 0)},
		{"hazelcast.internal.nearcache.expiration.task.initial.delay.seconds", duration(&u.SweepDelay, time.Second, 0)},
		{"hazelcast.internal.nearcache.expiration.task.period.seconds", duration(&u.SweepInterval, time.Second, time.Millisecond)},
		{"cobnut.nearcache.native.max.bytes", size(&u.NativeBytes, 1<<20, maxMemory)},
	}
}

func (u *NearCacheUpkeep) check() error {
	if u.Reconciliation > 0 && u.Reconciliation < u.MinReconciliation {
		return fmt.Errorf("property hazelcast.invalidation.reconciliation.interval.seconds: %v is neither 0 nor at least %v (hazelcast.invalidation.min.reconciliation.interval.seconds)",
			u.Reconciliation, u.MinReconciliation)
	}
	return nil
}

// clientNearCaches is the section of a client, where naming a cache enables it.
func clientNearCaches(entries *map[string]NearCache) section {
	return named[NearCache]{"hz-client.near-cache.", entries, DefaultNearCache(), (*NearCache).clientProperties}
}

func (n *NearCache) clientProperties() []property {
	const longestPath = 4096
	p := &n.Preloader
	interval := duration(&p.StoreInterval, time.Second, time.Millisecond)
	checkInterval := interval.check
	interval.check = func() error {
		if !p.Enabled {
			return nil
		}
		return checkInterval()
	}
	// These come first, since one name ends in that of another property.
	return append([]property{
		{"preloader.enabled", boolean(&p.Enabled)},
		{"preloader.directory", text(&p.Directory, 0, longestPath)},
		{"preloader.store-initial-delay-seconds", duration(&p.StoreInitialDelay, time.Second, 0)},
		{"preloader.store-interval-seconds", interval},
	}, n.properties()...)
}

func checkClientNearCaches(entries map[string]NearCache) error {
	var errs []error
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		n := entries[name]
		err := n.check()
		if n.CacheLocalEntries {
			err = errors.New("a client has no local entries to cache")
		}
		if err != nil {
			errs = append(errs, fmt.Errorf("near cache %q: %w", name, err))
		}
	}
	return errors.Join(errs...)
}
