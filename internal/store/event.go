package store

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
	// WithValues, in a mask, asks for the values in events. Types number their own
	// events with bit 16, and with those from 18 on.
	WithValues EventType = 1 << 17

	// EntryEvents is all that an entry listener can ask for.
	EntryEvents = Invalidated - 1
)

// Has reports whether the mask includes t.
func (mask EventType) Has(t EventType) bool { return mask&t != 0 }

// Interest returns the events that somebody in the cluster wants of o.
func (o *Object) Interest() EventType { return EventType(o.interest.Load()) }

// SetInterest takes effect for every operation that starts after it.
func (o *Object) SetInterest(mask EventType) { o.interest.Store(uint32(mask)) }

// Event is one change. Its Data are views.
type Event struct {
	Type EventType
	// Key is null where the whole object is concerned.
	Key, Value, Old serial.Data
	// Source is the caller that made the change, or nil for the member itself.
	Source uuid.UUID
	// Number is the entries removed, the sequence of an invalidation or the time of a message.
	Number int64
}

// Events is a list of events of one object and one partition, in one flat buffer.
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

func (tx *Tx) appendEvent(t EventType, key, value, old Borrowed, source uuid.UUID, number int64) {
	es := wire.AppendUint(tx.journal.Events, uint64(t))
	for _, data := range [...]Borrowed{key, value, old} {
		es = data.AppendTo(wire.AppendUint(es, uint64(data.Bytes())))
	}
	tx.journal.Events = wire.AppendInt(append(es, source[:]...), number)
}

// sourceOf returns the caller if it named key in a write, and otherwise nil.
func (tx *Tx) sourceOf(key []byte) uuid.UUID {
	if op := tx.Op; op.Key != nil && op.Writes() && string(key) == string(op.Key.Body()) {
		return op.Caller
	}
	return uuid.Nil
}

// emit journals an entry event, if anybody wants it.
func (tx *Tx) emit(t EventType, key, value, old Borrowed) {
	switch interest := tx.Object.Interest(); {
	case !interest.Has(t):
	case interest.Has(WithValues):
		tx.appendEvent(t, key, value, old, tx.Op.Caller, 1)
	default:
		tx.appendEvent(t, key, Borrowed{}, Borrowed{}, tx.Op.Caller, 1)
	}
}

// invalidate numbers a change for near caches. Once it has begun it goes on
// with nobody listening, so that one who comes back can tell what was missed.
//
// A near cache skips the invalidations whose source is its own client, which has
// already dealt with the keys that it named. So source must be nil for any other.
func (tx *Tx) invalidate(key Borrowed, source uuid.UUID) {
	wanted := tx.Object.Interest().Has(Invalidated)
	if !wanted && tx.store.Sequence(tx.Object) == 0 {
		return
	}
	state := tx.openFragment().extend()
	state.sequence++
	state.inUse = state.inUse || key.body != nil
	tx.record(record{kind: sequenceRecord, value: wire.AppendInt(tx.store.sequenceBuf[:0], state.sequence)})
	if wanted {
		tx.appendEvent(Invalidated, key, Borrowed{}, Borrowed{}, source, state.sequence)
	}
}

// InvalidateAll tells near caches that any key may have changed.
func (tx *Tx) InvalidateAll() { tx.invalidate(Borrowed{}, tx.Op.Caller) }

// EventBytes is the size of the operation's events so far.
func (tx *Tx) EventBytes() int { return len(tx.journal.Events) }

// Emit journals an event that has no key, if anybody wants it.
func (tx *Tx) Emit(t EventType, value Borrowed, number int64) {
	interest := tx.Object.Interest()
	if !interest.Has(t) {
		return
	}
	if !interest.Has(WithValues) {
		value = Borrowed{}
	}
	tx.appendEvent(t, Borrowed{}, value, Borrowed{}, tx.Op.Caller, number)
}
