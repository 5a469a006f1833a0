package maps

import "github.com/cobnut-grid/cobnut/partition"

// Sizes are per member, and a thread may evict only from the partition that it
// holds. So one that cannot make enough room presses another, in turn, which evicts a
// little and passes the request on while it is needed. A backup never evicts: when
// pressed, it sends its owner a MakeRoom.

// What a fragment has to offer. Locked entries do not count.
const (
	nothingToGive uint32 = iota
	backupToGive
	entriesToGive
)

// press presses the next partition with that offer, other than asker, and reports
// whether there is one. It is for any thread.
func (m *Map) press(offer uint32, asker partition.ID) bool {
	count, last := uint32(len(m.fragments)), m.lastPressed.Load()
	for i := range count {
		p := (last + 1 + i) % count
		if f := m.fragments[p].Load(); f != nil && partition.ID(p) != asker && f.press(offer) {
			m.lastPressed.Store(p)
			return true
		}
	}
	return false
}

// press is for any thread.
func (f *fragment) press(offer uint32) bool {
	if f.offer.Load() != offer {
		return false
	}
	f.pressed.Store(true)
	f.store.pressed.Store(true)
	f.store.host.SweepSoon()
	return true
}

// needsBytes reports whether a smaller backup would help. It is for any thread.
func (f *fragment) needsBytes() bool { return f.shortOfMemory() || f.overBytes() }

// seekRoom presses whoever is nearest to hand, f's own partition included. It is for any thread.
func (f *fragment) seekRoom() {
	m, id := f.owner, f.store.id
	if !m.press(entriesToGive, id) && !f.press(entriesToGive) && f.needsBytes() && !m.press(backupToGive, id) {
		f.press(backupToGive)
	}
}

// evictShare evicts a small share of f, while that is needed, and counts the entries.
func (x *execution) evictShare(f *fragment, needed func() bool) (evicted int64) {
	const share, most = 64, 64
	for n := min(1+f.len()/share, most); evicted < n && needed() && x.evictOne(f, nil) > 0; {
		evicted++
	}
	return evicted
}

func (x *execution) evictForOthers(f *fragment) {
	starving := x.m.starving.Swap(false)
	x.evictShare(f, func() bool { return starving || f.overSize() || f.shortOfMemory() })
	if f.shortOfMemory() || f.overSize() {
		f.seekRoom()
	}
}

func (x *execution) makeRoom() {
	if f := x.find(x.m); f != nil && x.m.evicts() {
		x.result.Count = x.evictShare(f, func() bool { return true })
	}
}

// CanSpare reports whether a MakeRoom would leave some of m.
func (s *Store) CanSpare(m *Map) bool { return s.find(m).len() > 1 }

// pressForBackup follows writes to a backup. Its owner pays for them if it can and
// there is time, which spares this member's own entries.
func (f *fragment) pressForBackup() {
	if !f.needsBytes() {
		return
	}
	if f.store.pool.FreeBytes() < f.headroomBytes()*3/4 || f.len() < 2 || !f.press(backupToGive) {
		f.seekRoom()
	}
}

// AskOwner gives send a MakeRoom for each map whose backup here has been pressed. Any
// thread may then call done, once, with the entries that the owner evicted.
func (s *Store) AskOwner(send func(op Op, done func(evicted int64))) {
	if !s.pressed.Swap(false) {
		return
	}
	for _, f := range s.fragments {
		if f.pressed.Swap(false) && (f.owner.starving.Swap(false) || f.needsBytes()) && !f.asking.Swap(true) {
			send(Op{Kind: MakeRoom, Map: f.owner}, func(evicted int64) {
				if f.asking.Store(false); evicted > 0 && f.needsBytes() && !f.owner.press(backupToGive, s.id) {
					f.seekRoom()
				}
			})
		}
	}
}
