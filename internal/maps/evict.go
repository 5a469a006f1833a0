package maps

import (
	"bytes"
	"errors"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/fault"
	"github.com/cobnut-grid/cobnut/partition"
)

const (
	evictionSamples = 16
	// mostEvictions bounds what one sweep evicts.
	mostEvictions = 64
	// A map that evicts keeps this share of the memory limit free, for the backups
	// and the writes that arrive while other partitions are making room.
	headroomPercent = 10
)

func (p *Policy) evicts() bool { return p.Eviction.Policy != config.EvictNone }

// account brings the map's totals up to date with f.
func (f *fragment) account() {
	if !f.owner.evicts() {
		return
	}
	usage := Usage{Bytes: f.table.Bytes()}
	if f.store.owning {
		usage.Entries = f.len()
	}
	f.count(usage)
}

func (f *fragment) count(usage Usage) {
	was := &f.extend().counted
	if usage.Entries != was.Entries {
		f.owner.ownedEntries.Add(usage.Entries - was.Entries)
	}
	if evictable := usage.Entries > int64(len(f.locks)); evictable != f.evictable.Load() {
		f.evictable.Store(evictable)
	}
	if usage.Bytes != was.Bytes {
		f.owner.heldBytes.Add(usage.Bytes - was.Bytes)
	}
	*was = usage
}

// overSize reports whether the map is past a size that each eviction counts against.
func (f *fragment) overSize() bool {
	m := f.owner
	size := int64(m.Eviction.Size)
	switch policy := m.Eviction.SizePolicy; {
	case size == 0:
		return false
	case policy == config.EntriesPerMember:
		return m.ownedEntries.Load() > size
	case policy == config.EntriesPerPartition:
		return f.len() > size
	case policy == config.UsedMegabytes:
		return m.heldBytes.Load() > size<<20
	default:
		return policy == config.UsedPercent && m.heldBytes.Load() > f.store.pool.LimitBytes()/100*size
	}
}

// shortOfMemory is answered in pages, which come free some time after the evictions that empty them.
func (f *fragment) shortOfMemory() bool {
	pool, e := f.store.pool, &f.owner.Eviction
	wanted := pool.LimitBytes() / 100 * headroomPercent
	switch e.SizePolicy {
	case config.FreeMegabytes:
		wanted = max(wanted, int64(e.Size)<<20)
	case config.FreePercent:
		wanted = max(wanted, pool.LimitBytes()/100*int64(e.Size))
	}
	return pool.FreeBytes() < wanted
}

// evictAfter makes up for a write. What this partition cannot give, it asks of another.
func (x *execution) evictAfter(f *fragment, written record) {
	// It gives little more than it took, so an excess does not empty the partition that happens to be written.
	owed := len(written.key) + len(written.value)
	for freed := 0; freed <= owed && f.overSize(); {
		n := x.evictOne(f, written.key)
		if n == 0 {
			break
		}
		freed += n
	}
	if f.shortOfMemory() && x.evictBytes(f, written.key, owed) <= owed || f.overSize() && x.m.Eviction.SizePolicy != config.EntriesPerPartition {
		f.seekRoom()
	}
}

// seekRoom has another partition evict or, if none can, f's own at its next turn.
func (f *fragment) seekRoom() {
	if !f.owner.press(f.store.id) {
		f.press()
	}
}

// mayEvictFor reports whether evicting could let r be stored after err.
func (x *execution) mayEvictFor(r record, err error) bool {
	return x.m.evicts() && errors.Is(err, fault.OutOfMemory) && int64(len(r.key)+len(r.value)) < x.pool.LimitBytes()
}

// evictBytes evicts more than wanted, if it can, and returns how much.
func (x *execution) evictBytes(f *fragment, spare []byte, wanted int) (freed int) {
	for freed <= wanted {
		n := x.evictOne(f, spare)
		if n == 0 {
			break
		}
		freed += n
	}
	return freed
}

// starve has another partition evict for a write that failed, if that can help.
func (x *execution) starve() {
	x.m.starving.Store(true)
	x.result.Starved = x.m.press(x.id)
}

// EvictForBackup has a little of m evicted, if it may be, because a backup of the
// partition is out of memory.
func (s *Store) EvictForBackup(m *Map) {
	if f := s.find(m); f != nil && m.evicts() {
		m.starving.Store(true)
		f.press()
	}
}

// evictForOthers gives up a small share of f, and passes the request on while it is needed.
func (x *execution) evictForOthers(f *fragment) {
	const share = 64
	starving := x.m.starving.Swap(false)
	for n := min(1+f.len()/share, mostEvictions); n > 0 && (starving || f.overSize() || f.shortOfMemory()); n-- {
		if x.evictOne(f, nil) == 0 {
			break
		}
	}
	if f.shortOfMemory() || f.overSize() {
		f.seekRoom()
	}
}

// press asks the next partition that owns entries of m to evict, and reports
// whether there is one. It is for any thread.
func (m *Map) press(asker partition.ID) bool {
	count, last := uint32(len(m.fragments)), m.lastPressed.Load()
	for i := range count {
		p := (last + 1 + i) % count
		if f := m.fragments[p].Load(); f != nil && partition.ID(p) != asker && f.press() {
			m.lastPressed.Store(p)
			return true
		}
	}
	return false
}

// press asks f to evict, and reports whether it can. It is for any thread.
func (f *fragment) press() bool {
	if !f.evictable.Load() {
		return false
	}
	f.pressed.Store(true)
	f.store.pressed.Store(true)
	f.store.host.SweepSoon()
	return true
}

// evictOne evicts the worst of a sample, other than spare and the locked keys.
// It returns the bytes that it freed, or 0.
func (x *execution) evictOne(f *fragment, spare []byte) int {
	var victim entry
	var worst meta
	found := 0
	consider := func(e entry) bool {
		if bytes.Equal(e.Key(), spare) || f.lockOf(e.Key()) != nil {
			return true
		}
		m := e.meta()
		if found++; found == 1 || x.prefersToEvict(&m, &worst, found) {
			victim, worst = e, m
		}
		return found < evictionSamples
	}
	// A range of this width holds a sample on average. It must be filled up where
	// keys are sparse, or those few would be evicted however much they are used.
	width := EndCursor * evictionSamples / Cursor(max(f.len(), evictionSamples))
	from := Cursor(x.random.Uint64()) % EndCursor
	for left := EndCursor; left > 0 && found < evictionSamples; {
		step := min(width, left, EndCursor-from)
		f.walk(Range{from, from + step}, consider)
		from, left = (from+step)%EndCursor, left-step
	}
	if found == 0 {
		return 0
	}
	freed := len(victim.Key()) + len(victim.Value())
	x.remove(victim, Evicted)
	return freed
}

// prefersToEvict compares the nth of a sample with the worst before it.
func (x *execution) prefersToEvict(m, worst *meta, n int) bool {
	switch {
	case x.m.Eviction.Policy == config.EvictRandom:
		return x.random.Uint64()%uint64(n) == 0
	case m[hits] != worst[hits]:
		return m[hits] < worst[hits]
	default:
		return m[useOrder] < worst[useOrder]
	}
}
