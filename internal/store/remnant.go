package store

import (
	"errors"
	"slices"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

const mergeBatchBytes = 128 << 10

// Remnant is a copy of a partition from the losing side of a split, on its way
// to the winner. No operation can reach it. One goroutine at a time may use it.
type Remnant struct {
	store *Store
	// turn is the index of the fragment that is being offered.
	turn     int
	progress map[*fragment]mergeProgress
}

type mergeProgress struct {
	// cursor is where the next batch begins.
	cursor Cursor
	// merged counts the entries that the winner has taken, or may have.
	merged int64
}

// Detach ends the use of s, and returns what it held.
func (s *Store) Detach() *Remnant {
	for _, f := range s.fragments {
		s.unlist(f)
	}
	return &Remnant{store: s, progress: map[*fragment]mergeProgress{}}
}

// Keep frees the objects that keep does not select.
func (r *Remnant) Keep(keep func(o *Object, copies int) bool) {
	r.store.DropIf(func(o *Object, copies int) bool { return !keep(o, copies) })
}

// Empty reports whether every entry has been merged.
func (r *Remnant) Empty() bool { return len(r.store.fragments) == 0 }

// Next returns a Merge operation for some entries, or false when each object has had its
// turn. The call after that begins again, with what is left.
func (r *Remnant) Next() (Op, bool) {
	for s := r.store; r.turn < len(s.fragments); {
		f := s.fragments[r.turn]
		progress := r.progress[f]
		var records Records
		if order := f.order(); order != nil {
			records, progress.cursor = f.orderedBatch(order, progress.cursor)
		} else {
			records, _ = f.appendRange(nil, progress.cursor, mergeBatchBytes)
		}
		if len(records) == 0 {
			progress.cursor = 0 // for the entries that were passed over
		}
		r.progress[f] = progress
		if len(records) > 0 {
			return Op{Kind: Merge, Object: f.object, Value: serial.Data(records), Terms: Terms{Count: progress.merged}}, true
		}
		if f.len() == 0 {
			s.drop(f)
		}
	}
	r.turn = 0
	return Op{}, false
}

// order returns nil unless f's type gives its entries one.
func (f *fragment) order() Ordered {
	if f.object.typ.Derive == nil {
		return nil
	}
	for complete := false; !complete; {
		complete = f.derive()
	}
	order, _ := f.derived.state.(Ordered)
	return order
}

// orderedBatch returns the first entries that are left, and the position of the first.
func (f *fragment) orderedBatch(order Ordered, from Cursor) (records Records, first Cursor) {
	for position, key := range order.Keys(from) {
		if e, ok := f.get(key); ok {
			if len(records) == 0 {
				first = position
			}
			records = records.appendEntry(e)
		}
		if len(records) >= mergeBatchBytes {
			break
		}
	}
	return records, first
}

// Finish frees the entries of batch that the winner has dealt with. After a failure it is the
// next object's turn. This one will go on behind the entry that failed or, if it is ordered, with it.
func (r *Remnant) Finish(batch *Op, result *Result) {
	f := r.store.fragments[r.turn]
	if result.OK {
		r.store.drop(f)
		return
	}
	progress, ordered, taken := r.progress[f], f.order() != nil, int64(0)
	_ = Records(batch.Value).each(func(next record) error { // they were made here, and are well formed
		hash := f.table.Hash(next.key)
		if !ordered {
			progress.cursor = hash.Cursor() + 1
		}
		if result.Err != nil && taken == result.Count {
			r.turn++
			return result.Err
		}
		f.table.Delete(hash, next.key)
		taken++
		return nil
	})
	progress.merged += taken
	if errors.Is(result.Err, fault.Indeterminate) {
		progress.merged++ // or the winner could take the loser's own entries for a reason to decline the rest
	}
	r.progress[f] = progress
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
		m.append(r.meta[:0])
		return nil
	})
	return shifted
}
