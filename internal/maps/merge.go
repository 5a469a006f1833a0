package maps

import (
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
		f.owner.fragments[s.id].Store(nil)
	}
	return &Remnant{store: s}
}

// Keep frees the maps that keep does not select. It must come before Next.
func (r *Remnant) Keep(keep func(m *Map, copies int) bool) {
	r.store.DropIf(func(m *Map, copies int) bool { return !keep(m, copies) })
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

// merge stores those of the loser's entries that m's policy prefers.
func (s *Store) merge(m *Map, records Records) error {
	return records.each(func(r record) error {
		if r.kind != putRecord {
			return wire.ErrMalformed
		}
		existing, present := s.find(m).lookup(r.key)
		switch {
		case m.Merge == config.MergeDiscard:
		case !present, m.Merge == config.MergePassThrough,
			m.Merge == config.MergeLatestUpdate && parseMeta(r.meta).updated > parseMeta(existing.Meta()).updated:
			m.noteValue(int64(hashFieldBytes + len(r.value)))
			return s.store(m, r)
		}
		return nil
	})
}
