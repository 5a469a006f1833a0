package maps

import (
	"runtime/debug"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/fault"
	"github.com/cobnut-grid/cobnut/internal/serial"
)

// Execute runs op and fills in r, which must be empty. It appends its changes to
// journal, unless that is nil. A panic fails op alone.
func (s *Store) Execute(op *Op, r *Result, journal *Records) {
	s.journal = journal
	defer func() {
		if cause := recover(); cause != nil {
			r.Err = fault.Internal.Errorf("an operation on map %q panicked: %v\n%s", op.Map.name, cause, debug.Stack())
		}
	}()
	f := s.find(op.Map)
	switch op.Kind {
	case Get:
		r.load(f, op)
	case ContainsKey:
		_, r.OK = f.get(op.Key)
	case Set:
		r.Err = s.put(op)
	case Put:
		r.load(f, op)
		r.Err = s.put(op)
	case PutIfAbsent:
		if !r.load(f, op) {
			r.Err = s.put(op)
		}
	case Replace:
		if r.load(f, op) {
			r.Err = s.put(op)
		}
	case ReplaceIfSame:
		if r.OK = f.holdsExpected(op); r.OK {
			r.Err = s.put(op)
		}
	case Delete:
		r.OK = s.delete(f, op.Key)
	case Remove:
		if r.load(f, op) {
			s.delete(f, op.Key)
		}
	case RemoveIfSame:
		r.OK = f.holdsExpected(op) && s.delete(f, op.Key)
	case GetAll:
		r.Data, r.Err = f.getAll(op, r.Data)
	case PutAll:
		r.Err = s.putAll(op)
	case Size:
		r.Count = f.len()
	case Clear:
		if r.Count = f.len(); f != nil {
			s.drop(f)
			s.record(record{kind: clearRecord})
		}
	case Merge:
		r.Err = s.merge(op.Map, Records(op.Value))
	default:
		r.Err = fault.Unsupported.Errorf("unknown map operation %d", op.Kind)
	}
}

// load copies the value of op's key into r, and reports whether there is one.
func (r *Result) load(f *fragment, op *Op) bool {
	var e entry
	if e, r.OK = f.get(op.Key); r.OK {
		r.Data = e.appendValue(r.Data)
	}
	return r.OK
}

func (f *fragment) holdsExpected(op *Op) bool {
	e, ok := f.get(op.Key)
	return ok && e.holds(op.Expected)
}

func (f *fragment) len() int64 {
	if f == nil {
		return 0
	}
	return int64(f.table.Len())
}

func (s *Store) put(op *Op) error { return s.putEntry(op.Map, op.Key, op.Value) }

func (s *Store) putEntry(m *Map, key, value serial.Data) error {
	fields := meta{keyHash: key.HashField(), valueHash: value.HashField()}
	if m.Merge == config.MergeLatestUpdate {
		fields.updated = s.clock()
	}
	var buf [maxMetaBytes]byte
	return s.store(m, record{putRecord, key.Body(), fields.append(buf[:0]), value.Body()})
}

// store leaves the old value in place when it fails.
func (s *Store) store(m *Map, r record) error {
	err := s.open(m, m.Copies()).put(r)
	if err == nil {
		s.record(r)
	}
	return err
}

func (s *Store) delete(f *fragment, key serial.Data) bool {
	if f == nil || !f.delete(key.Body()) {
		return false
	}
	s.record(record{kind: deleteRecord, key: key.Body()})
	return true
}

func (s *Store) record(r record) {
	if s.journal != nil {
		*s.journal = s.journal.append(r)
	}
}

// putAll stops at the first entry that does not fit. Those before it stay.
func (s *Store) putAll(op *Op) error {
	for key, value := range op.Pairs.All() {
		if err := s.putEntry(op.Map, key, value); err != nil {
			return err
		}
	}
	return nil
}

func (f *fragment) getAll(op *Op, found Pairs) (Pairs, error) {
	for key := range op.Pairs.All() {
		e, ok := f.get(key)
		if !ok {
			continue
		}
		if err := op.Map.CheckResultBytes(len(found) + len(key) + e.valueBytes()); err != nil {
			return found[:0], err
		}
		found = found.appendEntry(key, e)
	}
	return found, nil
}

// CheckResultBytes fails if a result of n bytes is too large to build.
func (m *Map) CheckResultBytes(n int) error {
	if limit := m.registry.limits.ResultBytes; n > limit {
		return fault.TooLarge.Errorf("the result from map %q is over the limit of %d bytes (cobnut.message.max.bytes); ask for fewer keys", m.name, limit)
	}
	return nil
}
