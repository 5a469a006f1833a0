package store

import (
	"iter"
	stdmaps "maps"
	"slices"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/base/invariants"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
)

// These bound the locks of one partition, which are on the Go heap.
const (
	maxLocks          = 1 << 14
	maxLockedKeyBytes = 1 << 20
)

// LockOwner is who holds a lock, or waits for one.
type LockOwner struct {
	Caller uuid.UUID
	Thread int64
}

// LockOwner is on whose behalf op runs.
func (op *Op) LockOwner() LockOwner { return LockOwner{op.Caller, op.Thread} }

// lock is a key's lock. Its claim is the last that changed it.
type lock struct {
	claim
	count     int64
	expiresAt Millis
}

// endedBy reports whether l, which is nil for none, is no longer in force at that time.
func (l *lock) endedBy(now Millis) bool { return l == nil || l.expiresAt <= now }

func (f *fragment) lockOf(key []byte) *lock {
	if f == nil || f.extras == nil || len(f.locks) == 0 {
		return nil
	}
	return f.locks[string(key)]
}

// HasLocks reports whether any key of the store is locked.
func (s *Store) HasLocks() bool { return s.lockCount > 0 }

// LockHolder returns who holds a key's lock. A lease ends on time, though its sweep may be late.
func (s *Store) LockHolder(o *Object, key []byte) (_ LockOwner, locked bool) {
	l := s.find(o).lockOf(key)
	if l == nil || l.expiresAt != Forever && l.endedBy(s.host.TimeOfDay()) {
		return LockOwner{}, false
	}
	return l.LockOwner, true
}

// LockHolders yields each object with each caller that holds one of its locks.
func (s *Store) LockHolders() iter.Seq2[*Object, uuid.UUID] {
	return func(yield func(*Object, uuid.UUID) bool) {
		for _, f := range s.fragments {
			if f.extras == nil {
				continue
			}
			for _, l := range f.locks {
				if !yield(f.object, l.Caller) {
					return
				}
			}
		}
	}
}

// Lock takes the lock on the operation's key for its owner, with its TTL for a lease, and sets OK.
// The operation must have [RespectsLocks].
func (tx *Tx) Lock() error {
	op := tx.Op
	tx.Get(op.Key) // a lock keeps an entry from expiring, but does not bring one back
	next := lock{claim: op.claim(), count: 1, expiresAt: Forever}
	switch current := tx.fragment().lockOf(op.Key.Body()); {
	case slices.Contains(tx.store.pastClaims.recent, op.refusalHash()):
		return nil
	case tx.repeats(current):
		tx.Result.OK = true
		return nil
	case current != nil:
		next.count += current.count
	case tx.store.lockCount >= maxLocks || tx.store.lockedKeyBytes+len(op.Key) > maxLockedKeyBytes && tx.store.lockCount > 0:
		return fault.Overload.Errorf("%v: partition %d has no room for another lock; it may hold %d, on keys of %d bytes in all",
			tx.Object, tx.store.id, maxLocks, maxLockedKeyBytes)
	}
	if lease := storedSpan(op.TTL, 0); lease != 0 {
		next.expiresAt = tx.Now() + Millis(lease)
	}
	tx.Result.OK = true
	tx.changeLock(op.Key.Body(), next)
	return nil
}

// Unlock undoes one Lock.
func (tx *Tx) Unlock() error {
	op := tx.Op
	switch current := tx.fragment().lockOf(op.Key.Body()); {
	case tx.repeats(current):
	case current == nil || current.LockOwner != op.LockOwner():
		return fault.NotLockOwner.Errorf("the caller does not hold the lock on this key of %v", tx.Object)
	default:
		tx.changeLock(op.Key.Body(), lock{op.claim(), current.count - 1, current.expiresAt})
	}
	return nil
}

// ForceUnlock releases the lock on the operation's key, whoever holds it.
func (tx *Tx) ForceUnlock() {
	if key := tx.Op.Key.Body(); !tx.repeats(tx.fragment().lockOf(key)) {
		tx.changeLock(key, lock{claim: tx.Op.claim()})
	}
}

// IsLocked reports whether anybody holds the lock on the operation's key.
func (tx *Tx) IsLocked() bool { return tx.fragment().lockOf(tx.Op.Key.Body()) != nil }

// endLease releases key's lock if its lease has run out.
func (tx *Tx) endLease(key []byte) {
	if l := tx.fragment().lockOf(key); l != nil && l.expiresAt != Forever && l.endedBy(tx.Now()) {
		tx.changeLock(key, lock{})
	}
}

// endLeases is endLease for every key. It may drop the fragment.
func (tx *Tx) endLeases() {
	if f := tx.fragment(); f != nil && f.extras != nil && f.leaseDue <= tx.Now() {
		tx.releaseLocks(func(l *lock) bool { return l.endedBy(tx.Now()) })
	}
}

func (tx *Tx) releaseLocks(match func(*lock) bool) {
	f := tx.fragment()
	if f == nil || f.extras == nil {
		return
	}
	f.leaseDue = Forever
	for _, key := range slices.Sorted(stdmaps.Keys(f.locks)) {
		if l := f.locks[key]; match(l) {
			tx.changeLock([]byte(key), lock{})
		} else {
			f.leaseDue = min(f.leaseDue, l.expiresAt)
		}
	}
}

func (tx *Tx) changeLock(key []byte, l lock) {
	tx.store.setLock(tx.openFragment(), key, l)
	tx.record(l.record(key))
	if l.count == 0 {
		tx.Wake(string(key))
	}
}

// setLock releases the key if l's count is 0.
func (s *Store) setLock(f *fragment, key []byte, l lock) {
	current := f.lockOf(key)
	if current != nil && current.LockOwner == l.LockOwner && l.reference != 0 && l.reference != current.reference {
		s.pastClaims.add(current.hash(f.object, key))
	}
	switch {
	case l.count > 0 && current != nil:
		*current = l
	case l.count > 0:
		if f.extend().locks == nil {
			f.locks = map[string]*lock{}
		}
		f.locks[string(key)] = new(l)
		s.lockCount, s.lockedKeyBytes = s.lockCount+1, s.lockedKeyBytes+len(key)
		f.account()
	default:
		if current != nil {
			delete(f.locks, string(key))
			s.lockCount, s.lockedKeyBytes = s.lockCount-1, s.lockedKeyBytes-len(key)
			invariants.Assert(s.lockCount >= 0, "a lock is released once")
			f.account()
		}
		if l.reference != 0 {
			s.pastClaims.add(l.hash(f.object, key))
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
	encoded := append([]byte(nil), l.Caller[:]...)
	for _, n := range [...]int64{l.Thread, l.reference, l.count, int64(l.expiresAt)} {
		encoded = wire.AppendInt(encoded, n)
	}
	return record{kind: lockRecord, key: key, value: encoded}
}

func parseLock(encoded []byte) (lock, error) {
	r := wire.NewReader(encoded)
	l := lock{claim{LockOwner{r.UUID(), r.Int()}, r.Int()}, r.Int(), Millis(r.Int())}
	return l, r.Err()
}
