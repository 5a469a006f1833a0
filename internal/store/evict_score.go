package store

import (
	"bytes"
	"math"
	"time"

	"github.com/cobnut-grid/cobnut/config"
)

// useTime is when an entry was last used, in ticks of the cluster's clock, so it can be
// compared across partitions, maps and members. It fills a meta field in the year 2109.
// Members of the first release write a small count there instead, which reads as long ago.
type useTime int64

const (
	useTick = time.Millisecond / 64
	// maxUseLead is how far a busy store's use times may run ahead of the clock.
	maxUseLead = useTime(16 * time.Millisecond / useTick)
)

// useTimeNow is for any thread.
func (s *Store) useTimeNow() useTime { return useTime(s.host.PreciseTimeOfDay() / useTick) }

// nextUse returns the time for a use. Uses within one tick get successive times, which
// keeps a burst in order.
func (s *Store) nextUse() int64 {
	now := s.useTimeNow()
	s.lastUse = min(max(s.lastUse+1, now), now+maxUseLead)
	return int64(s.lastUse)
}

// rank orders the entries of one map for eviction, and the lowest is called the coldest.
// It is the hits, which only LFU counts, above the time of the last use. Entries of
// different maps are compared by that time alone.
type rank uint64

const (
	useTimeBits        = 8 * fieldBytes
	maxRankedHits      = 1<<(64-useTimeBits) - 2
	noRank        rank = math.MaxUint64 // above every entry's
)

func makeRank(hits int64, used useTime) rank {
	return rank(min(hits, maxRankedHits))<<useTimeBits | rank(used&maxField)
}

func (m *meta) rank() rank { return makeRank(m[hits], useTime(m[useOrder])) }

func (r rank) hits() int64   { return int64(r >> useTimeBits) }
func (r rank) used() useTime { return useTime(r & maxField) }

// cutoff is the highest rank that is about as cold as r: a quarter younger, and with a
// quarter more hits. Without that slack nearly every eviction would need another partition.
func (r rank) cutoff(now useTime) rank {
	return makeRank(r.hits()+r.hits()/4, r.used()+max(now-r.used(), 0)/4)
}

const sampleEntries = 16

// sample is the outcome of a look at some of a fragment's unlocked entries.
type sample struct {
	victim Entry
	// candidates counts the entries that could have been the victim.
	candidates int
	// coldest is the lowest rank among those, and runnerUp the lowest among all the others.
	coldest, runnerUp rank
}

// spare names an entry that a sample must not choose, by its key or its rank. The zero
// value names none.
type spare struct {
	key  []byte
	rank rank
}

func (s spare) is(e Entry, r rank) bool {
	return r != 0 && r == s.rank || bytes.Equal(e.raw.Key(), s.key)
}

// sample chooses a victim by the map's policy.
func (f *fragment) sample(spared spare) sample {
	s := sample{coldest: noRank, runnerUp: noRank}
	random, atRandom := &f.store.random, f.object.Eviction.Policy == config.EvictRandom
	consider := func(e Entry) bool {
		if f.lockOf(e.raw.Key()) != nil {
			return true
		}
		m := e.meta()
		r := m.rank()
		if spared.is(e, r) {
			s.runnerUp = min(s.runnerUp, r)
			return true
		}
		s.candidates++
		if atRandom && random.Uint64()%uint64(s.candidates) == 0 || !atRandom && r < s.coldest {
			s.victim = e
		}
		s.coldest, s.runnerUp = min(s.coldest, r), min(s.runnerUp, max(s.coldest, r))
		return s.candidates < sampleEntries
	}
	// A range of this width holds a sample on average. It must be filled up where
	// keys are sparse, or those few would be evicted however much they are used.
	width := EndCursor * sampleEntries / Cursor(max(f.len(), sampleEntries))
	from := Cursor(random.Uint64()) % EndCursor
	for left := EndCursor; left > 0 && s.candidates < sampleEntries; {
		step := min(width, left, EndCursor-from)
		f.walk(Range{from, from + step}, consider)
		from, left = (from+step)%EndCursor, left-step
	}
	return s
}

// lowest is the lowest rank that the sample met.
func (s *sample) lowest() rank { return min(s.coldest, s.runnerUp) }
