package maps

import (
	"bytes"
	"errors"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/fault"
)

const evictionSamples = 16

func (p *Policy) evicts() bool { return p.Eviction.Policy != config.EvictNone }

// account brings the map's totals up to date with f.
func (f *fragment) account() {
	if !f.owner.evicts() {
		return
	}
	usage, offer := Usage{Bytes: f.table.Bytes()}, backupToGive
	if f.store.owning {
		usage.Entries, offer = f.len(), entriesToGive
	}
	if f.count(usage); f.len() <= int64(len(f.locks)) {
		offer = nothingToGive
	}
	if f.offer.Load() != offer {
		f.offer.Store(offer)
	}
}

func (f *fragment) count(usage Usage) {
	was := &f.extend().counted
	if usage.Entries != was.Entries {
		f.owner.ownedEntries.Add(usage.Entries - was.Entries)
	}
	if usage.Bytes != was.Bytes {
		f.owner.heldBytes.Add(usage.Bytes - was.Bytes)
	}
	*was = usage
}

// overSize reports whether the map is past a size that each eviction counts against.
func (f *fragment) overSize() bool {
	m := f.owner
	switch size := int64(m.Eviction.Size); {
	case size == 0:
		return false
	case m.Eviction.SizePolicy == config.EntriesPerMember:
		return m.ownedEntries.Load() > size
	case m.Eviction.SizePolicy == config.EntriesPerPartition:
		return f.len() > size
	default:
		return f.overBytes()
	}
}

// overBytes is overSize for the sizes that count backups. It is for any thread.
func (f *fragment) overBytes() bool {
	e := &f.owner.Eviction
	allowed := int64(e.Size) << 20
	if e.SizePolicy == config.UsedPercent {
		allowed = f.store.pool.LimitBytes() * int64(e.Size) / 100
	} else if e.SizePolicy != config.UsedMegabytes {
		return false
	}
	return allowed > 0 && f.owner.heldBytes.Load() > allowed
}

// headroomBytes is what a map that evicts keeps free, for the backups and the
// writes that arrive while other partitions are making room.
func (f *fragment) headroomBytes() int64 {
	limit := f.store.pool.LimitBytes()
	return min(max(2*f.owner.largestValueBytes.Load(), limit/10), limit/4)
}

// shortOfMemory is answered in pages, which come free some time after the evictions
// that empty them. It is for any thread.
func (f *fragment) shortOfMemory() bool {
	pool, e, wanted := f.store.pool, &f.owner.Eviction, f.headroomBytes()
	switch e.SizePolicy {
	case config.FreeMegabytes:
		wanted = max(wanted, int64(e.Size)<<20)
	case config.FreePercent:
		wanted = max(wanted, pool.LimitBytes()*int64(e.Size)/100)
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
	x.result.Starved = x.m.press(entriesToGive, x.id) || x.m.press(backupToGive, x.id)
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
