package store

import (
	"errors"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
)

// ErrDeclined is how [Type.Merge] turns down all the entries of the loser's object.
var ErrDeclined = errors.New("the winner keeps its own")

// Offered is an entry from the losing side of a split.
type Offered struct {
	// First means that the winner has taken none of this object's entries from that loser's partition yet.
	First bool

	record record
	meta   meta
}

// Key returns a copy of the key.
func (o *Offered) Key() serial.Data {
	return Borrowed{hash: uint32(o.meta[keyHash]), body: o.record.key}.AppendTo(nil)
}

// Value returns a copy of the value.
func (o *Offered) Value() serial.Data {
	return Borrowed{hash: uint32(o.meta[valueHash]), body: o.record.value}.AppendTo(nil)
}

// UpdatedAt is 0 unless the object's policy keeps the time of the last write.
func (o *Offered) UpdatedAt() Millis { return Millis(o.meta[updatedAt]) }

// Adopt stores an offered entry as it is, with its deadlines.
func (tx *Tx) Adopt(theirs *Offered) error { return tx.write(theirs.record, Merged) }

// merge offers the type each entry that has not expired. It stops at the first that
// does not fit, and counts those before it.
func (tx *Tx) merge() error {
	r, mergeEntry := tx.Result, tx.Object.typ.Merge
	err := Records(tx.Op.Value).each(func(next record) error {
		if next.kind != putRecord || mergeEntry == nil {
			return wire.ErrMalformed
		}
		theirs := Offered{First: tx.Op.Count+r.Count == 0, record: next, meta: parseMeta(next.meta)}
		if deadline := theirs.meta.deadline(); deadline == Forever || deadline > tx.Now() {
			tx.Object.noteValue(int64(hashFieldBytes + len(next.value)))
			if err := mergeEntry(tx, &theirs); err != nil {
				return err
			}
		}
		r.Count++
		return nil
	})
	r.Outcome = Finished // if it was starved, its sender tries again with only the rest
	if errors.Is(err, ErrDeclined) {
		r.OK, err = true, nil
	}
	return err
}
