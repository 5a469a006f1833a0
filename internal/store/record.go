package store

import (
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
)

// Records is a list of changes to one object, in one flat buffer. Backups are sent
// the outcome of an operation in this form, and never the operation.
type Records []byte

type recordKind uint8

const (
	putRecord recordKind = iota
	deleteRecord
	clearRecord
	touchRecord // the entry's meta, changed in place
	lockRecord
	sequenceRecord
)

// record is one change. Its bytes are as they are stored, but not packed.
type record struct {
	kind             recordKind
	key, meta, value []byte
}

func (rs Records) append(r record) Records {
	return wire.AppendBytes(wire.AppendBytes(wire.AppendBytes(append(rs, byte(r.kind)), r.key), r.meta), r.value)
}

// appendEntry appends the record that would write e.
func (rs Records) appendEntry(e Entry) Records {
	rs = wire.AppendBytes(wire.AppendBytes(append(rs, byte(putRecord)), e.raw.Key()), e.raw.Meta())
	return appendUnpacked(wire.AppendUint(rs, uint64(unpackedBytes(e.raw.Tag(), e.raw.Value()))), e.raw.Tag(), e.raw.Value())
}

func readRecord(r *wire.Reader) record {
	return record{recordKind(r.Byte()), r.Bytes(), r.Bytes(), r.Bytes()}
}

// each stops at the first error.
func (rs Records) each(visit func(record) error) error {
	const leastBodyBytes = serial.HeaderBytes - hashFieldBytes
	for r := wire.NewReader(rs); r.More(); {
		next := readRecord(&r)
		if r.Err() != nil || next.kind == putRecord && min(len(next.key), len(next.value)) < leastBodyBytes {
			return wire.ErrMalformed
		}
		if err := visit(next); err != nil {
			return err
		}
	}
	return nil
}

// Clears reports whether the records begin by emptying the object, which takes long.
func (rs Records) Clears() bool { return len(rs) > 0 && recordKind(rs[0]) == clearRecord }

// OnlyUses reports whether the records do no more than restart idle times.
func (rs Records) OnlyUses() bool {
	only := true
	return rs.each(func(r record) error {
		only = only && r.kind == touchRecord
		return nil
	}) == nil && only
}

// Apply makes the changes that o's owner made, where o has that many backups.
// After an error the store lacks some of them.
func (s *Store) Apply(o *Object, copies int, records Records) error {
	var failure error
	var lastPut record
	malformed := records.each(func(r record) error {
		// It goes on after a failure, since the removals that follow make room.
		if err := s.apply(o, copies, r); err != nil {
			failure = err
			s.makingRoom = s.requestRoom(o, r.entryBytes(), err)
		}
		if r.kind == putRecord {
			lastPut = r
		}
		return nil
	})
	if o.registry.evictor.active.Load() && lastPut.key != nil {
		s.evictAfterBackup(o, lastPut)
	}
	if malformed != nil {
		return malformed
	}
	return failure
}

func (s *Store) apply(o *Object, copies int, r record) error {
	switch f := s.find(o); r.kind {
	case putRecord:
		o.noteValue(int64(hashFieldBytes + len(r.value)))
		return s.open(o, copies).put(r)
	case deleteRecord:
		if f != nil {
			f.delete(r.key)
		}
	case clearRecord:
		if f != nil {
			s.empty(f)
		}
	case touchRecord:
		if e, ok := f.get(r.key); ok && len(e.raw.Meta()) == len(r.meta) {
			copy(e.raw.Meta(), r.meta)
		}
	case lockRecord:
		l, err := parseLock(r.value)
		if err != nil {
			return err
		}
		s.setLock(s.open(o, copies), r.key, l)
	case sequenceRecord:
		in := wire.NewReader(r.value)
		s.open(o, copies).extend().sequence = in.Int()
		return in.Err()
	default:
		return wire.ErrMalformed
	}
	return nil
}

// Cut splits off the leading records that make up about limitBytes.
func (rs Records) Cut(limitBytes int) (head, rest Records) {
	if len(rs) <= limitBytes {
		return rs, nil
	}
	r := wire.NewReader(rs)
	for r.More() && len(rs)-r.Len() < limitBytes {
		readRecord(&r)
	}
	cut := len(rs) - r.Len()
	return rs[:cut], rs[cut:]
}
