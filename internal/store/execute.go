package store

import (
	"runtime/debug"

	"github.com/cobnut-grid/cobnut/internal/base/invariants"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
)

// Execute runs op on the owner's copy, and fills in r and j. j must be empty, and so must r
// unless op has yielded. op must not be blocked by a lock. A panic or a runtime.Goexit fails op alone.
func (s *Store) Execute(op *Op, r *Result, j *Journal) {
	tx := &s.tx
	if invariants.On {
		invariants.Assert(tx.Op == nil, "one operation runs at a time")
	}
	tx.Op, tx.Object, tx.Result, tx.journal, tx.time = op, op.Object, r, j, 0
	r.Outcome = Finished
	defer func() {
		if tx.Object != nil {
			r.Outcome, r.Err = Finished, op.failure(recover())
			tx.end()
		}
	}()
	if s.lockCount > 0 && op.Is(ByKey) {
		tx.endLease(op.Key.Body())
	}
	switch typ := op.Object.typ; {
	case op.Is(housekeeping):
		tx.keepHouse()
	case typ.Derive != nil && !tx.derive():
		r.Outcome = Yielded
	case op.Kind == Merge:
		r.Err = tx.merge()
	default:
		r.Err = typ.Run(tx)
	}
	tx.end()
}

// end lets go of the call, so that an idle partition keeps no object or buffer alive.
func (tx *Tx) end() { tx.Op, tx.Object, tx.Result = nil, nil, nil }

// failure is the error of an operation that panicked with cause or, if that is nil, called runtime.Goexit.
func (op *Op) failure(cause any) error {
	kind := fault.Internal
	if op.Is(RunsHandler) {
		kind = fault.Handler
	}
	if cause == nil {
		return kind.Errorf("an operation on %v called runtime.Goexit\n%s", op.Object, debug.Stack())
	}
	return kind.Errorf("an operation on %v panicked: %v\n%s", op.Object, cause, debug.Stack())
}

func (tx *Tx) keepHouse() {
	switch op := tx.Op; op.Kind {
	case MakeRoom:
		tx.makeRoom()
	case ReleaseLocks:
		tx.releaseLocks(func(l *lock) bool { return l.Caller == op.Caller })
	case Sweep:
		if op.Cause != 0 {
			tx.forgetSequence()
		}
		tx.sweep()
	}
}

// Peek answers a read of op's key from any copy, which it leaves as it is.
func (s *Store) Peek(op *Op, r *Result) {
	tx := Tx{store: s, Op: op, Object: op.Object, Result: r}
	f := s.find(op.Object)
	if e, ok := f.get(op.Key.Body()); ok && !tx.expired(f, e) {
		tx.Answer(e)
	}
}

// ReadBackup is Peek, unless the owner has to see the read: every read of an entry that
// expires when it is idle, and enough of the others to tell a hot entry from a cold one.
func (s *Store) ReadBackup(op *Op, r *Result) (answered bool) {
	const readsPerSample = 8
	if e, ok := s.find(op.Object).get(op.Key.Body()); ok && len(e.raw.Meta()) > 0 {
		if m := e.meta(); m[maxIdle] != 0 || m[useOrder] != 0 && s.random.Uint64()%readsPerSample == 0 {
			return false
		}
	}
	s.Peek(op, r)
	return true
}
