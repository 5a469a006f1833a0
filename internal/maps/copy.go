package maps

import (
	"bytes"

	"github.com/zeebo/xxh3"
)

// Range is the keys of a map from one cursor up to another.
type Range struct{ From, To Cursor }

// AppendRange appends m's entries from a cursor on, until about limitBytes are
// reached, and returns the range that they make up.
func (s *Store) AppendRange(dst Records, m *Map, from Cursor, limitBytes int) (Records, Range) {
	return s.find(m).appendRange(dst, from, limitBytes)
}

func (f *fragment) appendRange(dst Records, from Cursor, limitBytes int) (Records, Range) {
	limit := len(dst) + limitBytes
	to := f.walk(from, EndCursor, func(e entry) bool {
		dst = dst.append(e.record())
		return len(dst) < limit
	})
	return dst, Range{from, to}
}

// ReplaceRange makes a range of m equal to the owner's. It works in place, so
// at no moment does the store lack an entry that both copies had.
func (s *Store) ReplaceRange(m *Map, copies int, r Range, records Records) error {
	f := s.find(m)
	var wanted map[string]struct{}
	var stale [][]byte
	f.walk(r.From, r.To, func(e entry) bool {
		if wanted == nil {
			wanted = records.keys()
		}
		if _, ok := wanted[string(e.Key())]; !ok {
			stale = append(stale, bytes.Clone(e.Key()))
		}
		return true
	})
	for _, key := range stale {
		f.delete(key)
	}
	return s.Apply(m, copies, records)
}

func (rs Records) keys() map[string]struct{} {
	keys := map[string]struct{}{}
	_ = rs.each(func(r record) error { // Apply reports what is malformed
		keys[string(r.key)] = struct{}{}
		return nil
	})
	return keys
}

// Digest sums up m's entries in r, or in as much of r as makes about limitBytes,
// and returns the range that it covered.
func (s *Store) Digest(m *Map, r Range, limitBytes int) (sum uint64, covered Range) {
	to := s.find(m).walk(r.From, r.To, func(e entry) bool {
		sum += xxh3.HashSeed(e.Value(), xxh3.Hash(e.Key()))
		limitBytes -= len(e.Key()) + len(e.Value())
		return limitBytes > 0
	})
	return sum, Range{r.From, to}
}
