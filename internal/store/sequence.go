package store

import "github.com/cobnut-grid/cobnut/internal/codec/wire"

// ForgetSequences returns the operation, for every partition, that frees what a destroyed
// object still keeps: the numbers of its last invalidations. It is a Sweep, so a member of a
// release that does not know it takes no harm.
func ForgetSequences(o *Object) Op {
	return Op{Kind: Sweep, Object: o, Cause: o.typ.Destroy}
}

// Stored reports whether any partition on this member keeps anything of o. It is for any thread.
func (o *Object) Stored() bool {
	for p := range o.fragments {
		if o.fragments[p].Load() != nil {
			return true
		}
	}
	return false
}

// forgetSequence does nothing if the object is in use again, or while a near cache listens.
// Those of the official clients take no notice of a number that goes back:
//
//  1. A cache has heard invalidation 9, and the numbers start again.
//  2. It caches a key, and the invalidation of that key, number 1, is lost.
//  3. It asks the owner, is told 1, finds nothing missed, and keeps the old value.
func (tx *Tx) forgetSequence() {
	f := tx.fragment()
	if tx.store.Sequence(tx.Object) == 0 || f.inUse || f.len() > 0 || len(f.locks) > 0 || tx.Object.Interest().Has(Invalidated) {
		return
	}
	tx.store.drop(f)
	// A backup drops a fragment that is cleared and has no sequence.
	tx.record(record{kind: sequenceRecord, value: wire.AppendInt(tx.store.sequenceBuf[:0], 0)})
	tx.record(record{kind: clearRecord})
}

// A clear is announced once for all partitions, by the member that began it. After any
// member's failure, each partition that was cleared lately skips a number, and the gap tells
// near caches that they have missed something. Otherwise:
//  1. A begins a clear, and every partition is emptied.
//  2. A fails before it announces that.
//  3. Near caches hear of no change, and keep the entries for good.

// doubtfulClearTime is well over the time that a clear and the detection of a failure take.
const doubtfulClearTime Millis = 2 * 60 * 1000

func (tx *Tx) noteClear(removed int64) int64 {
	if removed > 0 && tx.store.Sequence(tx.Object) != 0 {
		tx.fragment().clearedAt = tx.Now()
	}
	return removed
}

// DoubtClears is for an owner that has heard of a member's failure. The next sweep skips the numbers.
func (s *Store) DoubtClears() {
	for _, f := range s.fragments {
		if f.extras != nil && f.clearedAt != 0 && f.clearedAt > s.host.TimeOfDay()-doubtfulClearTime {
			f.clearedAt, f.owesGap = 0, true
			s.noteDue(0)
		}
	}
}

func (tx *Tx) skipSequence(f *fragment) {
	f.owesGap = false
	f.sequence++
	tx.record(record{kind: sequenceRecord, value: wire.AppendInt(tx.store.sequenceBuf[:0], f.sequence)})
}
