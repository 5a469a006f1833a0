package config

import (
	"fmt"
	"math"
)

// Eviction makes a map drop entries to stay within a size. With any policy but
// EvictNone, it also does so when the member's memory is nearly full.
type Eviction struct {
	Policy     EvictionPolicy
	SizePolicy SizePolicy
	// Size is in the unit of SizePolicy. 0 is no limit.
	Size int
}

// EvictionPolicy chooses the entry to drop, from a small random sample.
type EvictionPolicy uint8

// The eviction policies.
const (
	EvictNone EvictionPolicy = iota
	EvictLRU
	EvictLFU
	EvictRandom
)

// SizePolicy says what a size measures. All memory is the off-heap store's.
type SizePolicy uint8

// The size policies.
const (
	// EntriesPerMember counts the entries that a member owns.
	EntriesPerMember SizePolicy = iota
	EntriesPerPartition
	// UsedMegabytes measures the map's entries on a member, backups included.
	// UsedPercent is the same as a share of the member's memory limit.
	UsedMegabytes
	UsedPercent
	// FreeMegabytes and FreePercent are what must stay free of that limit.
	FreeMegabytes
	FreePercent
)

func (e *Eviction) properties() []property {
	return []property{
		{"eviction.eviction-policy", choice(&e.Policy, "NONE", "LRU", "LFU", "RANDOM")},
		{"eviction.max-size-policy", synonyms(&e.SizePolicy, [][]string{
			EntriesPerMember:    {"PER_NODE", "ENTRY_COUNT"},
			EntriesPerPartition: {"PER_PARTITION"},
			UsedMegabytes:       {"USED_HEAP_SIZE", "USED_NATIVE_MEMORY_SIZE"},
			UsedPercent:         {"USED_HEAP_PERCENTAGE", "USED_NATIVE_MEMORY_PERCENTAGE"},
			FreeMegabytes:       {"FREE_HEAP_SIZE", "FREE_NATIVE_MEMORY_SIZE"},
			FreePercent:         {"FREE_HEAP_PERCENTAGE", "FREE_NATIVE_MEMORY_PERCENTAGE"},
		})},
		{"eviction.size", number(&e.Size, 0, math.MaxInt32)},
	}
}

func (e *Eviction) check() error {
	if (e.SizePolicy == UsedPercent || e.SizePolicy == FreePercent) && e.Size > 100 {
		return fmt.Errorf("an eviction size of %d is not a percentage", e.Size)
	}
	return nil
}
