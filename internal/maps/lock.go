package maps

import (
	"iter"
	stdmaps "maps"
	"slices"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/fault"
	"github.com/cobnut-grid/cobnut/internal/wire"
)

// These bound the locks of one partition, which are on the Go heap.
const (
	maxLocks          = 1 << 14
	maxLockedKeyBytes = 1 << 20
)

// claim is one lock operation by one owner.
type claim struct {
	caller            uuid.UUID
	thread, reference int64
}

// lock is a key's lock. Its claim is the last that changed it.
type lock struct {
	claim
	count     int64
	expiresAt Millis
}

func (l *lock) ownedBy(op *Op) bool { return l.caller == op.Caller && l.thread == op.Thread }

// releases remembers a partition's last few unlocks, so that repeating one is no error.
type releases struct {
	recent []claim
	next   int
}

func (r *releases) add(c claim) {
	const remembered = 32
	if len(r.recent) < remembered {
		r.recent = append(r.recent, c)
		return
	}
	r.recent[r.next], r.next = c, (r.next+1)%remembered
}

func (f *fragment) lockOf(key []byte) *lock {
	if f == nil || f.extras == nil || len(f.locks) == 0 {
		return nil
	}
	return f.locks[string(key)]
}

// HasLocks reports whether any key of the store is locked.
func (s *Store) HasLocks() bool { return s.lockCount > 0 }

// LockStatus says whether op's key is locked, and if so whether by op's owner.
func (s *Store) LockStatus(op *Op) (locked, own bool) {
	l := s.find(op.Map).lockOf(op.Key.Body())
	return l != nil, l != nil && l.ownedBy(op)
}

// LockHolders yields each map with each caller that holds one of its locks.
func (s *Store) LockHolders() iter.Seq2[*Map, uuid.UUID] {
	return func(yield func(*Map, uuid.UUID) bool) {
		for _, f := range s.fragments {
			if f.extras == nil {
				continue
			}
			for _, l := range f.locks {
				if !yield(f.owner, l.caller) {
					return
				}
			}
		}
	}
}

func (op *Op) claim() claim { return claim{op.Caller, op.Thread, op.Reference} }

func (x *execution) lock() error {
	op := x.op
	next := lock{claim: op.claim(), count: 1, expiresAt: Forever}
	switch held := x.find(x.m).lockOf(op.Key.Body()); {
	case held == nil && (x.lockCount >= maxLocks || x.lockedKeyBytes+len(op.Key) > maxLockedKeyBytes && x.lockCount > 0):
		return fault.Overload.Errorf("map %q: partition %d has no room for another lock; it may hold %d, on keys of %d bytes in all",
			x.m.name, x.id, maxLocks, maxLockedKeyBytes)
	case held == nil:
	case held.claim == next.claim:
		x.result.OK = true
		return nil
	default:
		next.count += held.count
	}
	if lease := storedSpan(op.TTL, 0); lease != 0 {
		next.expiresAt = x.now() + Millis(lease)
	}
	x.result.OK = true
	x.changeLock(op.Key.Body(), next)
	return nil
}

func (x *execution) unlock() error {
	op := x.op
	held := x.find(x.m).lockOf(op.Key.Body())
	switch {
	case slices.Contains(x.released.recent, op.claim()):
	case op.Kind == ForceUnlock:
		x.changeLock(op.Key.Body(), lock{claim: op.claim()})
	case held != nil && held.claim == op.claim():
	case held == nil || !held.ownedBy(op):
		return fault.NotLockOwner.Errorf("the caller does not hold the lock on this key of map %q", x.m.name)
	default:
		x.changeLock(op.Key.Body(), lock{op.claim(), held.count - 1, held.expiresAt})
	}
	return nil
}

func (x *execution) releaseLocks(match func(*lock) bool) {
	f := x.find(x.m)
	if f == nil || f.extras == nil {
		return
	}
	f.leaseDue = Forever
	for _, key := range slices.Sorted(stdmaps.Keys(f.locks)) {
		if l := f.locks[key]; match(l) {
			x.changeLock([]byte(key), lock{})
		} else {
			f.leaseDue = min(f.leaseDue, l.expiresAt)
		}
	}
}

func (x *execution) changeLock(key []byte, l lock) {
	x.setLock(x.open(x.m, x.m.Copies()), key, l)
	x.record(l.record(key))
	if l.count == 0 {
		x.journal.Unlocked = append(x.journal.Unlocked, string(key))
	}
}

// setLock releases the key if l's count is 0.
func (s *Store) setLock(f *fragment, key []byte, l lock) {
	held := f.lockOf(key)
	switch {
	case l.count > 0 && held != nil:
		*held = l
	case l.count > 0:
		if f.extend().locks == nil {
			f.locks = map[string]*lock{}
		}
		f.locks[string(key)] = new(l)
		s.lockCount, s.lockedKeyBytes = s.lockCount+1, s.lockedKeyBytes+len(key)
		f.account()
	default:
		if held != nil {
			delete(f.locks, string(key))
			s.lockCount, s.lockedKeyBytes = s.lockCount-1, s.lockedKeyBytes-len(key)
			f.account()
		}
		if l.reference != 0 {
			s.released.add(l.claim)
		}
		if e, ok := f.get(key); ok {
			m := e.meta()
			f.noteDeadline(f.table.Hash(key).Cursor(), m.deadline())
		}
		s.tidy(f)
		return
	}
	f.leaseDue = min(f.leaseDue, l.expiresAt)
	s.noteDue(l.expiresAt)
}

// dropLocks forgets f's locks, and tells nobody.
func (s *Store) dropLocks(f *fragment) {
	for key := range f.locks {
		s.lockCount, s.lockedKeyBytes = s.lockCount-1, s.lockedKeyBytes-len(key)
	}
	f.locks = nil
}

func (l *lock) record(key []byte) record {
	encoded := append([]byte(nil), l.caller[:]...)
	for _, n := range [...]int64{l.thread, l.reference, l.count, int64(l.expiresAt)} {
		encoded = wire.AppendInt(encoded, n)
	}
	return record{kind: lockRecord, key: key, value: encoded}
}

func parseLock(encoded []byte) (lock, error) {
	r := wire.NewReader(encoded)
	l := lock{claim{r.UUID(), r.Int(), r.Int()}, r.Int(), Millis(r.Int())}
	return l, r.Err()
}
