package maps

import "github.com/cobnut-grid/cobnut/internal/codec/wire"

// ForgetSequences returns the operation, for every partition, that frees what a destroyed
// map still keeps: the numbers of its last invalidations. It is a Sweep, so a member of a
// release that does not know it takes no harm.
func ForgetSequences(m *Map) Op {
	return Op{Kind: Sweep, Map: m, Terms: Terms{Reference: int64(Destroy)}}
}

// Stored reports whether any partition on this member keeps anything of m. It is for any thread.
func (m *Map) Stored() bool {
	for p := range m.fragments {
		if m.fragments[p].Load() != nil {
			return true
		}
	}
	return false
}

// forgetSequence does nothing if the map is in use again, or while a near cache listens.
// Those of the official clients take no notice of a number that goes back:
//
//  1. A cache has heard invalidation 9, and the numbers start again.
//  2. It caches a key, and the invalidation of that key, number 1, is lost.
//  3. It asks the owner, is told 1, finds nothing missed, and keeps the old value.
func (x *execution) forgetSequence() {
	f := x.find(x.m)
	if x.Sequence(x.m) == 0 || f.inUse || f.len() > 0 || len(f.locks) > 0 || x.m.Interest().Has(Invalidated) {
		return
	}
	x.drop(f)
	// A backup drops a fragment that is cleared and has no sequence.
	x.record(record{kind: sequenceRecord, value: wire.AppendInt(x.sequenceBuf[:0], 0)})
	x.record(record{kind: clearRecord})
}

// skipSequence follows a clear, which is announced once for all partitions by the member
// that began it. If that member crashes first, the gap tells near caches that they are stale.
func (x *execution) skipSequence() {
	if sequence := x.Sequence(x.m); sequence != 0 && x.result.Count > 0 {
		x.find(x.m).sequence++
		x.record(record{kind: sequenceRecord, value: wire.AppendInt(x.sequenceBuf[:0], sequence+1)})
	}
}
