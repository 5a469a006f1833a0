package nearcache

import (
	"math/rand/v2"
	"sync/atomic"
	"time"

	"github.com/cobnut-grid/cobnut/config"
)

// aging decides when an entry expires, and how it ranks for eviction: the lowest goes.
// Both are coarse on purpose, so that a hit on a hot entry almost never writes to it.
type aging struct {
	policy       config.EvictionPolicy
	expires      bool
	ttl, maxIdle time.Duration
	start        time.Time
	// tick is the clock of LRU. Only additions move it, since only they evict.
	tick atomic.Uint32
}

// now is 0 if nothing expires, which saves reading the clock.
func (a *aging) now() time.Duration {
	if !a.expires {
		return 0
	}
	return time.Since(a.start)
}

func (a *aging) expired(made, used, now time.Duration) bool {
	return a.ttl > 0 && now-made >= a.ttl || a.maxIdle > 0 && now-used >= a.maxIdle
}

// isNewUse lets an entry idle out up to 1/64 early.
func (a *aging) isNewUse(used, now time.Duration) bool {
	return a.maxIdle > 0 && now-used > a.maxIdle/64
}

func (a *aging) firstRank() uint32 {
	if a.policy == config.EvictLRU {
		return a.tick.Load()
	}
	return 0
}

// rankAfterHit counts the first hits for LFU exactly, and then their logarithm.
func (a *aging) rankAfterHit(rank uint32) uint32 {
	const exactHits = 8
	switch {
	case a.policy == config.EvictLRU:
		return a.tick.Load()
	case a.policy == config.EvictLFU && (rank < exactHits || rand.Uint64()&(1<<(rank-exactHits)-1) == 0):
		return rank + 1
	}
	return rank
}

// below holds across a wrap of the tick.
func below(rank, other uint32) bool { return int32(rank-other) < 0 }

// sampleSize is how many entries an eviction chooses from.
func (a *aging) sampleSize() int {
	if a.policy == config.EvictRandom {
		return 1
	}
	return 15
}
