package maps

import (
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/serial"
	"github.com/cobnut-grid/cobnut/internal/wire"
)

// Remnant is a copy of a partition from the losing side of a split, on its way
// to the winner. No operation can reach it. One goroutine at a time may use it.
type Remnant struct {
	store  *Store
	cursor Cursor // in the last fragment
}

// Detach ends the use of s, and returns what it held.
func (s *Store) Detach() *Remnant {
	for _, f := range s.fragments {
		s.unlist(f)
	}
	return &Remnant{store: s}
}

// Keep frees the maps that keep does not select. Next may then repeat some entries.
func (r *Remnant) Keep(keep func(m *Map, copies int) bool) {
	before := len(r.store.fragments)
	if r.store.DropIf(func(m *Map, copies int) bool { return !keep(m, copies) }); len(r.store.fragments) < before {
		r.cursor = 0
	}
}

// Next returns a Merge operation for the next entries, which it frees, or false
// when none is left.
func (r *Remnant) Next() (Op, bool) {
	const batchBytes = 128 << 10
	for s := r.store; len(s.fragments) > 0; {
		f := s.fragments[len(s.fragments)-1]
		records, covered := f.appendRange(nil, r.cursor, batchBytes)
		if r.cursor = covered.To; r.cursor == EndCursor {
			s.drop(f)
			r.cursor = 0
		}
		if len(records) > 0 {
			return Op{Kind: Merge, Map: f.owner, Value: serial.Data(records)}, true
		}
	}
	return Op{}, false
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

// merge stores those of the loser's entries that the map's policy prefers.
func (x *execution) merge() error {
	return Records(x.op.Value).each(func(r record) error {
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
	})
}
