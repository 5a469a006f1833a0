package maps

import (
	"runtime/debug"

	"github.com/cobnut-grid/cobnut/internal/fault"
)

// Execute runs op and fills in r, which must be empty. A panic fails op alone.
func (s *Store) Execute(op *Op, r *Result) {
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
		r.OK = f.delete(op.Key)
	case Remove:
		if r.load(f, op) {
			f.delete(op.Key)
		}
	case RemoveIfSame:
		r.OK = f.holdsExpected(op) && f.delete(op.Key)
	case GetAll:
		r.Data, r.Err = f.getAll(op, r.Data)
	case PutAll:
		r.Err = s.putAll(op)
	case Size:
		r.Count = f.len()
	case Clear:
		if r.Count = f.len(); f != nil {
			s.drop(f)
		}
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

func (s *Store) put(op *Op) error { return s.open(op.Map).put(op.Key, op.Value) }

// putAll stops at the first entry that does not fit. Those before it stay.
func (s *Store) putAll(op *Op) error {
	for key, value := range op.Pairs.All() {
		if err := s.open(op.Map).put(key, value); err != nil {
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
