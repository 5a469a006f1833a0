package nearcache

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/partition"
)

// nativeStore keeps entries off the Go heap, in a table for each partition.
//
// Any change to a heap may move its entries, so unlike a heapStore's readers these
// lock one of the stripes while they copy a value out.
type nativeStore struct {
	aging   *aging
	seed    nativemem.Seed
	stripes [nativeStripes]stripe
	// tables[p] is guarded by p's stripe, and is nil until it is needed. The holder
	// of the cache's lock, being the only writer, may read the pointer without that.
	tables  []*nativemem.Table
	entries int
	bytes   int64
}

const nativeStripes = 16

type stripe struct {
	sync.Mutex
	heap *nativemem.Heap
	_    [112]byte
}

// meta is what is kept beside a value: the key's hash field, the rank, and if
// entries expire, when it was made and last used.
type meta []byte

const (
	rankAt, madeAt, usedAt = 4, 8, 16
	metaBytes              = 24
)

func (m meta) rank() uint32        { return binary.LittleEndian.Uint32(m[rankAt:]) }
func (m meta) setRank(rank uint32) { binary.LittleEndian.PutUint32(m[rankAt:], rank) }
func (m meta) time(at int) time.Duration {
	return time.Duration(binary.LittleEndian.Uint64(m[at:]))
}
func (m meta) setTime(at int, t time.Duration) { binary.LittleEndian.PutUint64(m[at:], uint64(t)) }

func newNativeStore(a *aging, pool *nativemem.Pool, partitions int) *nativeStore {
	s := &nativeStore{aging: a, seed: nativemem.Seed(rand.Uint64()), tables: make([]*nativemem.Table, partitions)}
	for i := range s.stripes {
		s.stripes[i].heap = pool.NewHeap()
	}
	return s
}

func (s *nativeStore) lock(p partition.ID) *stripe {
	st := &s.stripes[p%nativeStripes]
	st.Lock()
	return st
}

func (s *nativeStore) expired(m meta, now time.Duration) bool {
	return s.aging.expires && s.aging.expired(m.time(madeAt), m.time(usedAt), now)
}

// find needs the stripe.
func (s *nativeStore) find(k key) (e nativemem.Entry, ok bool) {
	if t := s.tables[k.partition]; t != nil {
		return t.Get(t.Hash(k.data.Body()), k.data.Body())
	}
	return e, false
}

func (s *nativeStore) read(k key, dst []byte) ([]byte, bool) {
	now := s.aging.now()
	defer s.lock(k.partition).Unlock()
	e, ok := s.find(k)
	if !ok || s.expired(e.Meta(), now) {
		return dst, false
	}
	m := meta(e.Meta())
	m.setRank(s.aging.rankAfterHit(m.rank()))
	if s.aging.expires {
		m.setTime(usedAt, now)
	}
	return append(dst, e.Value()...), true
}

func (s *nativeStore) cost(k key, value serial.Data) int64 {
	n := int64(len(k.data) + len(value))
	return n + n/8 + 2*metaBytes // size classes round up
}

// change keeps the totals. It needs the stripe.
func (s *nativeStore) change(t *nativemem.Table, f func()) {
	entries, bytes := t.Len(), t.Bytes()
	f()
	s.entries, s.bytes = s.entries+t.Len()-entries, s.bytes+t.Bytes()-bytes
}

func (s *nativeStore) add(k key, value serial.Data) bool {
	m := make(meta, metaBytes)
	copy(m[:rankAt], k.data)
	m.setRank(s.aging.firstRank())
	m.setTime(madeAt, s.aging.now())
	m.setTime(usedAt, m.time(madeAt))
	if !s.aging.expires {
		m = m[:madeAt]
	}
	st := s.lock(k.partition)
	defer st.Unlock()
	if s.tables[k.partition] == nil {
		s.tables[k.partition] = st.heap.NewTable(s.seed)
	}
	t := s.tables[k.partition]
	var err error
	s.change(t, func() { _, err = t.Put(t.Hash(k.data.Body()), k.data.Body(), m, value) })
	return err == nil
}

func (s *nativeStore) remove(k key) (removed, expired bool) {
	defer s.lock(k.partition).Unlock()
	e, ok := s.find(k)
	if ok {
		expired = s.expired(e.Meta(), s.aging.now())
		s.delete(k.partition, k.data.Body())
	}
	return ok, expired
}

// delete needs the stripe.
func (s *nativeStore) delete(p partition.ID, body []byte) {
	t := s.tables[p]
	s.change(t, func() { t.Delete(t.Hash(body), body) })
}

// evict samples from a random place onwards: hash order has nothing to do with rank.
func (s *nativeStore) evict() {
	var victim struct {
		partition partition.ID
		body      []byte
		rank      uint32
	}
	wanted, seen := min(s.aging.sampleSize(), s.entries), 0
	for p := partition.ID(rand.IntN(len(s.tables))); seen < wanted; p = (p + 1) % partition.ID(len(s.tables)) {
		t := s.tables[p]
		if t == nil {
			continue
		}
		st := s.lock(p)
		var from nativemem.Cursor
		if t.Len() > wanted {
			from = rand.N(nativemem.EndCursor)
		}
		for more := t.Len() > 0; more && seen < wanted; {
			from, more = t.Scan(from, func(e nativemem.Entry) {
				if rank := meta(e.Meta()).rank(); seen == 0 || below(rank, victim.rank) {
					victim.partition, victim.body, victim.rank = p, append(victim.body[:0], e.Key()...), rank
				}
				seen++
			})
		}
		st.Unlock()
	}
	defer s.lock(victim.partition).Unlock()
	s.delete(victim.partition, victim.body)
}

func (s *nativeStore) drop(p partition.ID) {
	defer s.lock(p).Unlock()
	if t := s.tables[p]; t != nil {
		s.entries, s.bytes, s.tables[p] = s.entries-t.Len(), s.bytes-t.Bytes(), nil
		t.Drop()
	}
}

// scan needs the stripe.
func (s *nativeStore) scan(p partition.ID, visit func(nativemem.Entry)) {
	var from nativemem.Cursor
	for more := s.tables[p] != nil; more; {
		from, more = s.tables[p].Scan(from, visit)
	}
}

func (s *nativeStore) sweep(p partition.ID) {
	defer s.lock(p).Unlock()
	var bodies [][]byte
	now := s.aging.now()
	s.scan(p, func(e nativemem.Entry) {
		if s.expired(e.Meta(), now) {
			bodies = append(bodies, bytes.Clone(e.Key()))
		}
	})
	for _, body := range bodies {
		s.delete(p, body)
	}
}

// clear leaves no table, so readers touch no native memory until the next add.
func (s *nativeStore) clear() {
	for i := range s.stripes {
		st := s.lock(partition.ID(i))
		used := false
		for p := i; p < len(s.tables); p += nativeStripes {
			used, s.tables[p] = used || s.tables[p] != nil, nil
		}
		if used {
			st.heap.Reset()
		}
		st.Unlock()
	}
	s.entries, s.bytes = 0, 0
}

func (s *nativeStore) keys(p partition.ID, visit func(serial.Data)) {
	defer s.lock(p).Unlock()
	var data []byte
	s.scan(p, func(e nativemem.Entry) {
		if len(e.Value()) > 0 {
			data = append(append(data[:0], e.Meta()[:rankAt]...), e.Key()...)
			visit(data)
		}
	})
}

func (s *nativeStore) usage() (int, int64) { return s.entries, s.bytes }
