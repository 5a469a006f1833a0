package store

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"time"

	"github.com/cobnut-grid/cobnut/internal/base/invariants"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/partition"
)

// Host is what a Store needs of its partition. No method may block.
type Host interface {
	TimeOfDay() Millis
	// PreciseTimeOfDay is the same clock, not rounded. Any thread may call these two.
	PreciseTimeOfDay() time.Duration
	// SweepAt asks for a call of [Store.SweepDue] no later than at.
	SweepAt(at Millis)
	// SweepSoon asks for one at once. Any thread may call it.
	SweepSoon()
}

// Store holds one copy of a partition: its entries of every object, in one heap.
type Store struct {
	// Every operation uses these three, which share a cache line.
	tx        Tx // the operation that runs now
	id        partition.ID
	lockCount int

	seed nativemem.Seed
	host Host
	pool *nativemem.Pool
	heap *nativemem.Heap

	fragments      []*fragment
	owning         bool
	lockedKeyBytes int
	pastClaims     pastClaims
	due            Millis // no fragment needs a sweep before it
	lastUse        useTime
	makingRoom     bool
	random         rand.PCG
	metaBuf        [maxMetaBytes]byte
	sequenceBuf    [binary.MaxVarintLen64]byte

	evictionRequested atomic.Bool // some fragment has a request; set by any thread
}

// NewStore returns an empty store. Every copy of a partition needs the same seed.
func NewStore(id partition.ID, pool *nativemem.Pool, seed nativemem.Seed, host Host) *Store {
	s := &Store{id: id, seed: seed, host: host, pool: pool, heap: pool.NewHeap(), due: Forever}
	s.tx.store = s
	s.random.Seed(uint64(seed), uint64(id))
	return s
}

// SetOwning says whether this is the owner's copy, the only one that expires and evicts.
func (s *Store) SetOwning(owning bool) {
	s.owning = owning
	for _, f := range s.fragments {
		f.derived = nil // a backup's entries change behind its back
		f.account()
	}
}

// find returns o's fragment, or nil.
func (s *Store) find(o *Object) *fragment { return o.fragments[s.id].Load() }

// open returns o's fragment, and creates it if need be.
func (s *Store) open(o *Object, copies int) *fragment {
	f := s.find(o)
	if f == nil {
		f = &fragment{object: o, store: s, table: s.heap.NewTable(s.seed), index: int32(len(s.fragments))}
		s.fragments = append(s.fragments, f)
		o.fragments[s.id].Store(f)
	}
	if f.copies != int32(copies) { // a needless write would take the line from prefetching threads
		f.copies = int32(copies)
	}
	return f
}

// unlist takes f out of everything that is shared with other partitions.
func (s *Store) unlist(f *fragment) {
	f.uncountValues()
	if f.object.fragments[s.id].CompareAndSwap(f, nil) && f.extras != nil {
		s.dropLocks(f)
		f.count(Usage{})
		f.stopOffering()
	}
}

func (s *Store) drop(f *fragment) {
	invariants.Assert(s.fragments[f.index] == f, "a fragment is dropped once, from where it is listed")
	s.unlist(f)
	f.table.Drop()
	last := len(s.fragments) - 1
	s.fragments[f.index], s.fragments[last].index = s.fragments[last], f.index
	s.fragments[last] = nil
	s.fragments = s.fragments[:last]
}

// empty drops f with its entries and locks, and keeps its sequence.
func (s *Store) empty(f *fragment) {
	s.drop(f)
	if f.extras != nil && f.sequence != 0 {
		kept := s.open(f.object, int(f.copies)).extend()
		kept.sequence, kept.clearedAt, kept.owesGap = f.sequence, f.clearedAt, f.owesGap
	}
}

// tidy drops f if it is vacant, so that its object can be forgotten.
func (s *Store) tidy(f *fragment) {
	if f != nil && f.vacant() {
		s.drop(f)
	}
}

// DropIf drops the objects that match, given their number of backups.
func (s *Store) DropIf(match func(o *Object, copies int) bool) {
	doomed := slices.DeleteFunc(slices.Clone(s.fragments), func(f *fragment) bool { return !match(f.object, int(f.copies)) })
	if len(doomed) < len(s.fragments) {
		for _, f := range doomed {
			s.drop(f)
		}
		return
	}
	for _, f := range doomed {
		s.unlist(f)
	}
	s.fragments = nil
	s.heap.Reset() // frees whole pages, without visiting an entry
}

// Has reports whether the store holds anything of o.
func (s *Store) Has(o *Object) bool { return !s.find(o).vacant() }

// Objects lists those that have anything in the store.
func (s *Store) Objects() []*Object {
	var objects []*Object
	for _, f := range s.fragments {
		if !f.vacant() {
			objects = append(objects, f.object)
		}
	}
	return objects
}

// Usage is an amount of data. Bytes leaves out the index.
type Usage struct{ Entries, Bytes int64 }

// Add adds other to u.
func (u *Usage) Add(other Usage) { u.Entries, u.Bytes = u.Entries+other.Entries, u.Bytes+other.Bytes }

// Usage adds up every object.
func (s *Store) Usage() (sum Usage) {
	for _, f := range s.fragments {
		sum.Add(Usage{f.len(), f.table.Bytes()})
	}
	return sum
}

// Sequence returns the number of o's last invalidation.
func (s *Store) Sequence(o *Object) int64 {
	if f := s.find(o); f != nil && f.extras != nil {
		return f.sequence
	}
	return 0
}

// EachUsage visits the objects that have entries in the store.
func (s *Store) EachUsage(visit func(*Object, Usage)) {
	for _, f := range s.fragments {
		if entries := f.len(); entries > 0 {
			visit(f.object, Usage{entries, f.table.Bytes()})
		}
	}
}
