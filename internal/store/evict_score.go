package store

import (
	"bytes"
	"math"
	"time"

	"github.com/cobnut-grid/cobnut/config"
)

// useTime is when an entry was last used, in ticks of the cluster's clock, so it can be
// compared across partitions, objects and members. It fills a meta field in the year 2109.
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
func (s *Store) nextUse() int64 { return s.nextUseAt(s.host.PreciseTimeOfDay()) }

func (s *Store) nextUseAt(timeOfDay time.Duration) int64 {
	now := useTime(timeOfDay / useTick)
	s.lastUse = min(max(s.lastUse+1, now), now+maxUseLead)
	return int64(s.lastUse)
}

// score orders the entries of one object for eviction, and the lowest is called the coldest.
// It is the hits, which only LFU counts, above the time of the last use. Entries of
// different objects are compared by that time alone.
type score uint64

const (
	useTimeBits         = 8 * fieldBytes
	maxScoredHits       = 1<<(64-useTimeBits) - 2
	noScore       score = math.MaxUint64 // above every entry's
)

func makeScore(hits int64, used useTime) score {
	return score(min(hits, maxScoredHits))<<useTimeBits | score(used&maxField)
}

func (m *meta) score() score { return makeScore(m[hits], useTime(m[useOrder])) }

func (r score) hits() int64   { return int64(r >> useTimeBits) }
func (r score) used() useTime { return useTime(r & maxField) }

// cutoff is the highest score that is about as cold as r: a quarter younger, and with a
// quarter more hits. Without that slack nearly every eviction would need another partition.
func (r score) cutoff(now useTime) score {
	return makeScore(r.hits()+r.hits()/4, r.used()+max(now-r.used(), 0)/4)
}

const sampleEntries = 16

// sample is the outcome of a look at some of a fragment's unlocked entries.
type sample struct {
	victim Entry
	// candidates counts the entries that could have been the victim.
	candidates int
	// coldest is the lowest score among those, and runnerUp the lowest among all the others.
	coldest, runnerUp score
}

// spare names an entry that a sample must not choose, by its key or its score. The zero
// value names none.
type spare struct {
	key   []byte
	score score
}

func (s spare) is(e Entry, r score) bool {
	return r != 0 && r == s.score || bytes.Equal(e.raw.Key(), s.key)
}

// sample chooses a victim by the object's policy.
func (f *fragment) sample(spared spare) sample {
	s := sample{coldest: noScore, runnerUp: noScore}
	random, atRandom := &f.store.random, f.object.Eviction.Policy == config.EvictRandom
	consider := func(e Entry) bool {
		if f.lockOf(e.raw.Key()) != nil {
			return true
		}
		m := e.meta()
		r := m.score()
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

// lowest is the lowest score that the sample met.
func (s *sample) lowest() score { return min(s.coldest, s.runnerUp) }
