package store

import (
	"sync/atomic"
	"time"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/nativemem"
)

// This file says how much must be evicted. There are two limits: an object's own size, for which
// that object pays, and the member's memory, for which any object that evicts may.

func (p *Policy) evicts() bool { return p.Eviction.Policy != config.EvictNone }

// account brings the object's totals, and what f has to offer, up to date.
func (f *fragment) account() {
	if !f.object.evicts() {
		return
	}
	f.count(f.usage())
	offer := offersBackup
	if f.store.owning {
		offer = offersEntries
	}
	if f.len() <= int64(len(f.locks)) {
		offer = offersNothing
	}
	f.setOffer(offer)
}

// usage is what f adds to its object's totals. A backup's entries count only by their bytes.
func (f *fragment) usage() Usage {
	if f.store.owning {
		return Usage{f.len(), f.table.Bytes()}
	}
	return Usage{Bytes: f.table.Bytes()}
}

func (f *fragment) count(usage Usage) {
	was := &f.extend().counted
	if usage.Entries != was.Entries {
		f.object.ownedEntries.Add(usage.Entries - was.Entries)
	}
	if usage.Bytes != was.Bytes {
		f.object.storedBytes.Add(usage.Bytes - was.Bytes)
	}
	*was = usage
}

// excess is how far a limit is passed.
type excess struct {
	Usage // in the limit's unit; 0 or less within the limit
	// urgent means that eviction has fallen well behind the writes.
	urgent bool
}

func (e excess) any() bool { return e.Entries > 0 || e.Bytes > 0 }

// sizeBytes is a size that is given in megabytes or as a percentage.
func (o *Object) sizeBytes(pool *nativemem.Pool) int64 {
	if by := o.Eviction.SizePolicy; by == config.UsedPercent || by == config.FreePercent {
		return pool.LimitBytes() * int64(o.Eviction.Size) / 100
	}
	return int64(o.Eviction.Size) << 20
}

// excess measures o against its size on this member. It is for any thread.
func (o *Object) excess(pool *nativemem.Pool) (e excess) {
	const urgentShare = 8
	size := int64(o.Eviction.Size)
	if size == 0 {
		return e
	}
	switch o.Eviction.SizePolicy {
	case config.EntriesPerMember:
		e.Entries = o.ownedEntries.Load() - size
		e.urgent = e.Entries > size/urgentShare
	case config.UsedMegabytes, config.UsedPercent:
		allowed := o.sizeBytes(pool)
		e.Bytes = o.storedBytes.Load() - allowed
		e.urgent = e.Bytes > allowed/urgentShare
	case config.FreeMegabytes, config.FreePercent:
		e.Bytes = o.sizeBytes(pool) - pool.FreeBytes()
		e.urgent = e.Bytes > o.storedBytes.Load()/urgentShare
	case config.EntriesPerPartition: // each write settles that by itself
	}
	return e
}

// outgrows reports whether an entry of that many bytes would put o over its size even alone.
func (o *Object) outgrows(pool *nativemem.Pool, entryBytes int64) bool {
	switch by := o.Eviction.SizePolicy; {
	case o.Eviction.Size == 0:
		return false
	case by == config.UsedMegabytes, by == config.UsedPercent:
		return entryBytes > o.sizeBytes(pool)
	case by == config.FreeMegabytes, by == config.FreePercent:
		return entryBytes > pool.LimitBytes()-o.sizeBytes(pool)
	default:
		return false
	}
}

// The headroom is the memory that eviction keeps free, for the writes and backups that arrive
// while partitions are making room. It is a tenth of the limit, and grows up to a quarter
// while large values are being written.
const (
	leastHeadroomShare, mostHeadroomShare = 10, 4

	// largeWriteMemory is how long a large value widens the headroom.
	largeWriteMemory = 10 * time.Second
	// failedWriteMemory is how long room is sought for a write that did not fit. The write
	// renews it each time that it is tried again.
	failedWriteMemory = time.Second
)

// memoryExcess measures the member against its memory limit. Pages come free some time after
// the evictions that empty them, so the excess falls in steps. It is for any thread.
func (s *Store) memoryExcess(e *evictor) excess {
	limit, free := s.pool.LimitBytes(), s.pool.FreeBytes()
	headroom := min(max(2*e.largeWrite.bytes(s.host), limit/leastHeadroomShare), limit/mostHeadroomShare)
	short := max(headroom-free, e.debt.bytes(s.host))
	return excess{Usage{Bytes: short}, short > headroom/4}
}

// noteWriteSize widens the headroom for an entry that two of would not fit in it.
func (s *Store) noteWriteSize(e *evictor, entryBytes int64) {
	if 2*entryBytes > s.pool.LimitBytes()/leastHeadroomShare {
		e.largeWrite.note(s.host, entryBytes, largeWriteMemory)
	}
}

// noteFailedWrite has eviction free what an entry lacked, and some more for the writes that
// get in before it is tried again. That is kept as a debt which evictions pay off, and not as
// memory that must be free. Otherwise:
//  1. A value of half the limit does not fit, so half the limit must be free.
//  2. Eviction gets there, and the value is stored.
//  3. Less than half is free again, so eviction goes on until it has taken the value too.
func (s *Store) noteFailedWrite(e *evictor, entryBytes int64) {
	const marginShare = 32
	lacking := max(entryBytes-s.pool.FreeBytes(), 0)
	e.debt.note(s.host, lacking+s.pool.LimitBytes()/marginShare, failedWriteMemory)
}

// recentSize is the largest of the sizes that were noted lately. Any thread may use it. A race
// can lose a note, which the next write makes again.
type recentSize struct{ size, until atomic.Int64 }

func (r *recentSize) note(clock Host, bytes int64, keep time.Duration) {
	if bytes >= r.bytes(clock) {
		r.until.Store(int64(clock.TimeOfDay() + MillisOf(keep)))
		r.size.Store(bytes)
	}
}

func (r *recentSize) bytes(clock Host) int64 {
	size := r.size.Load()
	if size != 0 && int64(clock.TimeOfDay()) >= r.until.Load() {
		r.size.CompareAndSwap(size, 0)
		return 0
	}
	return size
}

func (r *recentSize) reduce(bytes int64) {
	if size := r.size.Load(); size > 0 {
		r.size.CompareAndSwap(size, max(size-bytes, 0))
	}
}
