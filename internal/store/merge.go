package maps

import (
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
)

// Remnant is a copy of a partition from the losing side of a split, on its way
// to the winner. No operation can reach it. One goroutine at a time may use it.
type Remnant struct {
	store *Store
	// turn is the index of the fragment that is being offered.
	turn int
	// cursors has, for each fragment, where its next batch begins.
	cursors map[*fragment]Cursor
}

// Detach ends the use of s, and returns what it held.
func (s *Store) Detach() *Remnant {
	for _, f := range s.fragments {
		s.unlist(f)
	}
	return &Remnant{store: s, cursors: map[*fragment]Cursor{}}
}

// Keep frees the maps that keep does not select.
func (r *Remnant) Keep(keep func(m *Map, copies int) bool) {
	r.store.DropIf(func(m *Map, copies int) bool { return !keep(m, copies) })
}

// Empty reports whether every entry has been merged.
func (r *Remnant) Empty() bool { return len(r.store.fragments) == 0 }

// Next returns a Merge operation for some entries, or false when each map has had its
// turn. The call after that begins again, with what is left.
func (r *Remnant) Next() (Op, bool) {
	const batchBytes = 128 << 10
	for s := r.store; r.turn < len(s.fragments); {
		f := s.fragments[r.turn]
		records, covered := f.appendRange(nil, r.cursors[f], batchBytes)
		switch {
		case len(records) > 0:
			return Op{Kind: Merge, Map: f.owner, Value: serial.Data(records)}, true
		case f.len() == 0:
			s.drop(f)
		case covered.From > 0:
			delete(r.cursors, f)
		}
	}
	r.turn = 0
	return Op{}, false
}

// Finish frees the entries of batch that the winner has dealt with. After a failure it
// is the next map's turn, and this one will go on behind the entry that failed.
func (r *Remnant) Finish(batch *Op, result *Result) {
	f, merged := r.store.fragments[r.turn], int64(0)
	_ = Records(batch.Value).each(func(next record) error { // they were made here, and are well formed
		r.cursors[f] = f.table.Hash(next.key).Cursor() + 1
		if result.Err != nil && merged == result.Count {
			r.turn++
			return result.Err
		}
		f.table.Delete(f.table.Hash(next.key), next.key)
		merged++
		return nil
	})
}

// Shifted returns a Merge with the times of its entries moved to a clock that is ahead by so much.
func (op *Op) Shifted(by Millis) Op {
	shifted := *op
	if by == 0 {
		return shifted
	}
	shifted.Value = slices.Clone(op.Value)
	_ = Records(shifted.Value).each(func(r record) error { // they were made here, and are well formed
		m := parseMeta(r.meta)
		for _, field := range [...]int{updatedAt, usedAt} {
			if m[field] != 0 {
				m[field] = max(m[field]+int64(by), 1)
			}
		}
		if m[useOrder] != 0 {
			m[useOrder] = min(max(m[useOrder]+int64(by)*int64(time.Millisecond/useTick), 1), maxField)
		}
		m.append(r.meta[:0])
		return nil
	})
	return shifted
}

// merge stores those of the loser's entries that the map's policy prefers. It stops
// at the first that does not fit, and counts those before it.
func (x *execution) merge() error {
	err := Records(x.op.Value).each(func(r record) error {
		err := x.mergeEntry(r)
		if err == nil {
			x.result.Count++
		}
		return err
	})
	x.result.Starved = false // its sender tries again, with only the rest
	return err
}

func (x *execution) mergeEntry(r record) error {
	if r.kind != putRecord {
		return wire.ErrMalformed
	}
	f, theirs := x.find(x.m), parseMeta(r.meta)
	ours, present := f.get(r.key)
	switch policy := x.m.Merge; {
	case policy == config.MergeDiscard, theirs.deadline() != Forever && theirs.deadline() <= x.now():
	case !present, x.expired(f, ours), policy == config.MergePassThrough,
		policy == config.MergeLatestUpdate && theirs[updatedAt] > ours.meta()[updatedAt]:
		x.m.noteValue(int64(hashFieldBytes + len(r.value)))
		return x.write(r, Merged)
	}
	return nil
}
