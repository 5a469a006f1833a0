package store

import "github.com/cobnut-grid/cobnut/internal/base/invariants"

// Check asserts what must hold between operations, and returns the number of things that it
// looked at. It visits every fragment and lock, so its callers test [invariants.On] first.
func (s *Store) Check() (visited int) {
	invariants.Assert(s.tx.Op == nil, "no operation is running")
	locks, lockedKeyBytes := 0, 0
	for i, f := range s.fragments {
		invariants.Assert(int(f.index) == i && f.store == s, "a fragment knows where it is listed")
		invariants.Assert(s.find(f.object) == f, "a listed fragment is its object's")
		invariants.Assert(s.owning || f.derived == nil, "only an owner has derived state")
		f.checkTotals()
		if f.extras == nil {
			continue
		}
		for key, l := range f.locks {
			invariants.Assert(l.count > 0, "a stored lock is held")
			invariants.Assert(f.leaseDue <= l.expiresAt, "no lease ends before its fragment's leaseDue")
			locks, lockedKeyBytes = locks+1, lockedKeyBytes+len(key)
		}
	}
	invariants.Assert(locks == s.lockCount && lockedKeyBytes == s.lockedKeyBytes, "the store counts its fragments' locks")
	return len(s.fragments) + locks
}

func (f *fragment) checkTotals() {
	if f.large != nil {
		var total int32
		for _, count := range f.large.inClass {
			invariants.Assert(count >= 0, "a large value is uncounted once")
			total += count
		}
		invariants.Assert(total == f.large.total && total > 0 && int64(total) <= f.len(), "the large values add up")
	}
	if !f.object.evicts() {
		return
	}
	var counted Usage
	if f.extras != nil {
		counted = f.counted
	}
	invariants.Assert(counted == f.usage(), "an object's totals include its fragment as it is")
	invariants.Assert(f.object.ownedEntries.Load() >= counted.Entries && f.object.storedBytes.Load() >= counted.Bytes, "an object's totals are at least one fragment's")
}
