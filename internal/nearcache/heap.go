package nearcache

import (
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"time"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/partition"
)

// heapStore keeps entries on the Go heap, where a reader needs no lock: the
// collector keeps alive whatever it has found.
type heapStore struct {
	aging      *aging
	partitions []index[entry]
	// copies is 2 where a decoded value, taken to be of the same size, is kept too.
	copies int64

	_       [64]byte
	entries []*entry // in no order, for sampling
	bytes   int64
	// fronts counts each view's entries, so that clear can reach them all.
	fronts map[front]int
}

// entry is immutable once it is in an index, but for its atomics and position.
type entry struct {
	rank     atomic.Uint32
	present  bool
	used     atomic.Int64
	made     time.Duration
	value    serial.Data
	key      key
	position int
	// alias is the typed entry that this one is part of, if any.
	alias alias
}

// front is a view's own way to its entries.
type front interface{ clear() }

type alias interface {
	front() front
	// unlink takes the entry out of its front.
	unlink()
}

// use reports whether e may still be served, and notes that it was.
func (a *aging) use(e *entry) bool {
	if a.expires {
		now, used := a.now(), time.Duration(e.used.Load())
		if a.expired(e.made, used, now) {
			return false
		}
		if a.isNewUse(used, now) {
			e.used.Store(int64(now))
		}
	}
	rank := e.rank.Load()
	if next := a.rankAfterHit(rank); next != rank {
		e.rank.Store(next)
	}
	return true
}

func (s *heapStore) find(k key) *entry {
	if e := s.partitions[k.partition].find(k.hash); e != nil && e.key.data.Equal(k.data) {
		return e
	}
	return nil
}

func (s *heapStore) read(k key, dst []byte) ([]byte, bool) {
	if e := s.find(k); e != nil && s.aging.use(e) {
		return append(dst, e.value...), true
	}
	return dst, false
}

func (s *heapStore) cost(k key, value serial.Data) int64 {
	const overheadBytes = 320 // the entry, and its slots in two indexes
	return overheadBytes + s.copies*int64(len(k.data)+len(value))
}

func (s *heapStore) add(k key, value serial.Data) bool {
	data := slices.Concat(k.data, value)
	e := &entry{present: value != nil, made: s.aging.now(), value: data[len(k.data):], key: k, position: len(s.entries)}
	e.key.data = data[:len(k.data)]
	e.used.Store(int64(e.made))
	e.rank.Store(s.aging.firstRank())
	s.entries, s.bytes = append(s.entries, e), s.bytes+s.cost(k, value)
	s.partitions[k.partition].set(k.hash, e)
	return true
}

// replace puts typed, which is not yet shared, in the place of e.
func (s *heapStore) replace(e, typed *entry, a alias) {
	typed.present, typed.made, typed.value, typed.key, typed.position, typed.alias = e.present, e.made, e.value, e.key, e.position, a
	typed.used.Store(e.used.Load())
	typed.rank.Store(e.rank.Load())
	s.entries[e.position] = typed
	s.partitions[e.key.partition].set(e.key.hash, typed)
	s.fronts[a.front()]++
}

// remove goes by the hash alone, since the index has room for one entry of each.
func (s *heapStore) remove(k key) (removed, expired bool) {
	e := s.partitions[k.partition].find(k.hash)
	if e == nil {
		return false, false
	}
	s.delete(e)
	return true, s.expired(e, s.aging.now())
}

func (s *heapStore) expired(e *entry, now time.Duration) bool {
	return s.aging.expired(e.made, time.Duration(e.used.Load()), now)
}

func (s *heapStore) delete(e *entry) {
	s.partitions[e.key.partition].delete(e.key.hash)
	if e.alias != nil {
		e.alias.unlink()
		f := e.alias.front()
		s.fronts[f]--
		if s.fronts[f] == 0 {
			delete(s.fronts, f)
		}
	}
	last := len(s.entries) - 1
	s.entries[e.position], s.entries[last].position = s.entries[last], e.position
	s.entries[last] = nil
	s.entries, s.bytes = s.entries[:last], s.bytes-s.cost(e.key, e.value)
}

func (s *heapStore) evict() {
	n, sample := len(s.entries), s.aging.sampleSize()
	var victim *entry
	for i := range min(n, sample) {
		if n > sample {
			i = rand.IntN(n)
		}
		if e := s.entries[i]; victim == nil || below(e.rank.Load(), victim.rank.Load()) {
			victim = e
		}
	}
	s.delete(victim)
}

func (s *heapStore) drop(p partition.ID) {
	for _, e := range s.partitions[p].all() {
		s.delete(e)
	}
}

func (s *heapStore) sweep(p partition.ID) {
	now := s.aging.now()
	for _, e := range s.partitions[p].all() {
		if s.expired(e, now) {
			s.delete(e)
		}
	}
}

func (s *heapStore) clear() {
	for p := range s.partitions {
		s.partitions[p].clear()
	}
	for f := range s.fronts {
		f.clear()
	}
	clear(s.fronts)
	s.entries, s.bytes = nil, 0
}

func (s *heapStore) keys(p partition.ID, visit func(serial.Data)) {
	for _, e := range s.partitions[p].all() {
		if e.present {
			visit(e.key.data)
		}
	}
}

func (s *heapStore) usage() (int, int64) { return len(s.entries), s.bytes }
