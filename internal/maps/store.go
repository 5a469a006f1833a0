package maps

import (
	"math/rand/v2"

	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/partition"
)

// Store holds one partition's entries, of every map, in one heap.
type Store struct {
	id        partition.ID
	seed      nativemem.Seed
	heap      *nativemem.Heap
	fragments []*fragment
}

// NewStore returns an empty store.
func NewStore(id partition.ID, pool *nativemem.Pool) *Store {
	return &Store{id: id, seed: nativemem.Seed(rand.Uint64()), heap: pool.NewHeap()}
}

// find returns m's fragment, or nil.
func (s *Store) find(m *Map) *fragment { return m.fragments[s.id].Load() }

// open returns m's fragment, and creates it if need be.
func (s *Store) open(m *Map) *fragment {
	if f := s.find(m); f != nil {
		return f
	}
	f := &fragment{owner: m, table: s.heap.NewTable(s.seed), position: len(s.fragments)}
	s.fragments = append(s.fragments, f)
	m.fragments[s.id].Store(f)
	return f
}

func (s *Store) drop(f *fragment) {
	f.owner.fragments[s.id].Store(nil)
	f.table.Drop()
	last := len(s.fragments) - 1
	s.fragments[f.position], s.fragments[last].position = s.fragments[last], f.position
	s.fragments[last] = nil
	s.fragments = s.fragments[:last]
}
