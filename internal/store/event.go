package maps

import (
	"iter"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
)

// EventType is a kind of event or, as a mask, several. The values up to
// Invalidated are the client protocol's.
type EventType uint32

// The types.
const (
	Added EventType = 1 << iota
	Removed
	Updated
	Evicted
	Expired
	EvictedAll
	Cleared
	Merged
	Invalidated
	// Published is a topic's message.
	Published EventType = 1 << 16
	// WithValues, in a mask, asks for the values in entry events.
	WithValues EventType = 1 << 17

	// EntryEvents is all that an entry listener can ask for.
	EntryEvents = Invalidated - 1
)

// Has reports whether the mask includes t.
func (mask EventType) Has(t EventType) bool { return mask&t != 0 }

// Interest returns the events that somebody in the cluster wants of m.
func (m *Map) Interest() EventType { return EventType(m.interest.Load()) }

// SetInterest takes effect for every operation that starts after it.
func (m *Map) SetInterest(mask EventType) { m.interest.Store(uint32(mask)) }

// Event is one change. Its Data are views.
type Event struct {
	Type EventType
	// Key is null where the whole map is concerned.
	Key, Value, Old serial.Data
	// Source is the caller that made the change, or nil for the member itself.
	Source uuid.UUID
	// Number is the entries removed, the sequence of an invalidation or the time of a message.
	Number int64
}

// Events is a list of events of one map and one partition, in one flat buffer.
type Events []byte

// All yields the events. It stops at one that is malformed.
func (es Events) All() iter.Seq[*Event] {
	return func(yield func(*Event) bool) {
		var e Event
		for r := wire.NewReader(es); r.More(); {
			e = Event{EventType(r.Uint()), r.Bytes(), r.Bytes(), r.Bytes(), r.UUID(), r.Int()}
			if r.Err() != nil || !nullOrValid(e.Key) || !nullOrValid(e.Value) || !nullOrValid(e.Old) || !yield(&e) {
				return
			}
		}
	}
}

func nullOrValid(d serial.Data) bool { return d == nil || d.Valid() }

func (x *execution) appendEvent(t EventType, key, value, old split, source uuid.UUID, number int64) {
	es := wire.AppendUint(x.journal.Events, uint64(t))
	for _, data := range [...]split{key, value, old} {
		es = data.appendTo(wire.AppendUint(es, uint64(data.bytes())))
	}
	x.journal.Events = wire.AppendInt(append(es, source[:]...), number)
}

// sourceOf returns the caller if it named key in a write, and otherwise nil.
func (x *execution) sourceOf(key []byte) uuid.UUID {
	if op := x.op; op.Key != nil && op.Kind.Writes() && string(key) == string(op.Key.Body()) {
		return op.Caller
	}
	return uuid.Nil
}

// emit journals an entry event, if anybody wants it.
func (x *execution) emit(t EventType, key, value, old split) {
	switch interest := x.m.Interest(); {
	case !interest.Has(t):
	case interest.Has(WithValues):
		x.appendEvent(t, key, value, old, x.op.Caller, 1)
	default:
		x.appendEvent(t, key, split{}, split{}, x.op.Caller, 1)
	}
}

// invalidate numbers a change for near caches. Once it has begun it goes on
// with nobody listening, so that one who comes back can tell what was missed.
//
// A near cache skips the invalidations whose source is its own client, which has
// already dealt with the keys that it named. So source must be nil for any other.
func (x *execution) invalidate(key split, source uuid.UUID) {
	wanted := x.m.Interest().Has(Invalidated)
	if !wanted && x.Sequence(x.m) == 0 {
		return
	}
	state := x.open(x.m, x.m.Copies()).extend()
	state.sequence++
	state.inUse = state.inUse || key.body != nil
	x.record(record{kind: sequenceRecord, value: wire.AppendInt(x.sequenceBuf[:0], state.sequence)})
	if wanted {
		x.appendEvent(Invalidated, key, split{}, split{}, source, state.sequence)
	}
}

func (x *execution) announce() {
	t := Cleared
	if Kind(x.op.Reference) == EvictAll {
		t = EvictedAll
	}
	if x.op.Count > 0 && Kind(x.op.Reference) != Destroy && x.m.Interest().Has(t) {
		x.appendEvent(t, split{}, split{}, split{}, x.op.Caller, x.op.Count)
	}
	x.invalidate(split{}, x.op.Caller)
}

func (x *execution) publish() {
	if x.m.Interest().Has(Published) {
		for message := range x.op.Pairs.All() {
			x.appendEvent(Published, split{}, splitOf(message), split{}, x.op.Caller, int64(x.now()))
		}
	}
}
