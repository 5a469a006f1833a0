package maps

import (
	"slices"

	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/partition"
)

// Store holds one copy of a partition: its entries of every map, in one heap.
type Store struct {
	id        partition.ID
	seed      nativemem.Seed
	clock     func() Millis
	heap      *nativemem.Heap
	fragments []*fragment
	journal   *Records // of the operation under way
}

// NewStore returns an empty store. Every copy of a partition needs the same
// seed. clock tells the time of day.
func NewStore(id partition.ID, pool *nativemem.Pool, seed nativemem.Seed, clock func() Millis) *Store {
	return &Store{id: id, seed: seed, clock: clock, heap: pool.NewHeap()}
}

// find returns m's fragment, or nil.
func (s *Store) find(m *Map) *fragment { return m.fragments[s.id].Load() }

// open returns m's fragment, and creates it if need be.
func (s *Store) open(m *Map, copies int) *fragment {
	f := s.find(m)
	if f == nil {
		f = &fragment{owner: m, table: s.heap.NewTable(s.seed), position: len(s.fragments)}
		s.fragments = append(s.fragments, f)
		m.fragments[s.id].Store(f)
	}
	if f.copies != copies { // a needless write would take the line from prefetching threads
		f.copies = copies
	}
	return f
}

func (s *Store) drop(f *fragment) {
	f.owner.fragments[s.id].CompareAndSwap(f, nil)
	f.table.Drop()
	last := len(s.fragments) - 1
	s.fragments[f.position], s.fragments[last].position = s.fragments[last], f.position
	s.fragments[last] = nil
	s.fragments = s.fragments[:last]
}

// DropIf drops the maps that match, given their number of backups.
func (s *Store) DropIf(match func(m *Map, copies int) bool) {
	doomed := slices.DeleteFunc(slices.Clone(s.fragments), func(f *fragment) bool { return !match(f.owner, f.copies) })
	if len(doomed) < len(s.fragments) {
		for _, f := range doomed {
			s.drop(f)
		}
		return
	}
	for _, f := range doomed {
		f.owner.fragments[s.id].CompareAndSwap(f, nil)
	}
	s.fragments = nil
	s.heap.Reset() // frees whole pages, without visiting an entry
}

// Has reports whether the store holds anything of m.
func (s *Store) Has(m *Map) bool { return s.find(m).len() > 0 }

// Maps lists the maps that have anything in the store.
func (s *Store) Maps() []*Map {
	var maps []*Map
	for _, f := range s.fragments {
		if s.Has(f.owner) {
			maps = append(maps, f.owner)
		}
	}
	return maps
}

// Usage is an amount of data. Bytes leaves out the index.
type Usage struct{ Entries, Bytes int64 }

// Add adds other to u.
func (u *Usage) Add(other Usage) { u.Entries, u.Bytes = u.Entries+other.Entries, u.Bytes+other.Bytes }

// Usage adds up every map.
func (s *Store) Usage() (sum Usage) {
	for _, f := range s.fragments {
		sum.Add(Usage{f.len(), f.table.Bytes()})
	}
	return sum
}
