package store

import (
	"bytes"
	stdmaps "maps"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/cobnut-grid/cobnut/internal/codec/wire"
)

// Range is the keys of an object from one cursor up to another.
type Range struct{ From, To Cursor }

// Everything is all keys.
func Everything() Range { return Range{0, EndCursor} }

// AppendRange appends o's entries from a cursor on, until about limitBytes are
// reached, and returns the range that they make up. The first range also
// carries the locks and the sequence.
func (s *Store) AppendRange(dst Records, o *Object, from Cursor, limitBytes int) (Records, Range) {
	f := s.find(o)
	if from == 0 {
		dst = f.appendState(dst)
	}
	return f.appendRange(dst, from, limitBytes)
}

func (f *fragment) appendState(dst Records) Records {
	if f == nil || f.extras == nil {
		return dst
	}
	for _, key := range slices.Sorted(stdmaps.Keys(f.locks)) {
		dst = dst.append(f.locks[key].record([]byte(key)))
	}
	if f.sequence != 0 {
		dst = dst.append(record{kind: sequenceRecord, value: wire.AppendInt(nil, f.sequence)})
	}
	return dst
}

func (f *fragment) appendRange(dst Records, from Cursor, limitBytes int) (Records, Range) {
	limit := len(dst) + limitBytes
	to := f.walk(Range{from, EndCursor}, func(e Entry) bool {
		dst = dst.appendEntry(e)
		return len(dst) < limit
	})
	return dst, Range{from, to}
}

// ReplaceRange makes a range of o equal to the owner's. It works in place, so
// at no moment does the store lack an entry that both copies had.
func (s *Store) ReplaceRange(o *Object, copies int, r Range, records Records) error {
	f := s.find(o)
	var wanted map[string]struct{}
	var stale [][]byte
	f.walk(r, func(e Entry) bool {
		if wanted == nil {
			wanted = records.keys()
		}
		if _, ok := wanted[string(e.raw.Key())]; !ok {
			stale = append(stale, bytes.Clone(e.raw.Key()))
		}
		return true
	})
	for _, key := range stale {
		f.delete(key)
	}
	if r.From == 0 && f != nil && f.extras != nil {
		s.dropLocks(f)
		f.sequence = 0
	}
	locksBefore := s.lockCount
	err := s.Apply(o, copies, records)
	if s.lockCount > locksBefore {
		// What this copy remembers may have been undone:
		//  1. It applies an unlock, and the owner fails before the next owner has it.
		//  2. The next owner's copy brings the lock back, and later this copy takes over.
		//  3. The client repeats its unlock, which would pass for done.
		s.pastClaims = pastClaims{}
	}
	return err
}

func (rs Records) keys() map[string]struct{} {
	keys := map[string]struct{}{}
	_ = rs.each(func(r record) error { // Apply reports what is malformed
		if r.kind == putRecord {
			keys[string(r.key)] = struct{}{}
		}
		return nil
	})
	return keys
}

// Digest sums up some entries. Two copies with the same writes have the same.
type Digest struct {
	// Values covers keys, values, locks and the sequence.
	Values uint64
	// Deadlines covers what a write fixes of an entry's expiry, and Uses what reads change.
	Deadlines, Uses uint64
}

// Digest sums up o's entries in r, or in as much of r as makes about limitBytes,
// and returns the range that it covered.
func (s *Store) Digest(o *Object, r Range, limitBytes int) (sum Digest, covered Range) {
	f := s.find(o)
	if r.From == 0 {
		if state := f.appendState(nil); state != nil {
			sum.Values = xxh3.Hash(state)
		}
	}
	var buf [maxMetaBytes]byte
	to := f.walk(r, func(e Entry) bool {
		key := xxh3.Hash(e.raw.Key())
		sum.Values += xxh3.HashSeed(e.raw.Value(), key+uint64(e.raw.Tag()))
		if stored := e.meta(); stored.deadline() != Forever {
			fixed := meta{updatedAt: stored[updatedAt], ttl: stored[ttl], maxIdle: stored[maxIdle]}
			used := meta{usedAt: stored[usedAt] / useStep(stored[maxIdle])}
			sum.Deadlines += xxh3.HashSeed(fixed.append(buf[:0]), key)
			sum.Uses += xxh3.HashSeed(used.append(buf[:0]), key)
		}
		limitBytes -= len(e.raw.Key()) + len(e.raw.Value())
		return limitBytes > 0
	})
	return sum, Range{r.From, to}
}
