package nativemem

import "unsafe"

// The hints race with the table's owner by design. They read single aligned words,
// which are never torn, but a word may be stale or lie in a block that has been
// reused. So they trust nothing: each load is checked against the arena's accessible
// prefix, which only grows, and the result feeds only a prefetch, which cannot fault.

const (
	// prefetchSlots from home cover nearly every probe.
	prefetchSlots = 8
	// prefetchEntryBytes cover a typical entry. The hardware follows on in a longer one.
	prefetchEntryBytes = 136
	// maxHintProbes bounds PrefetchEntry's search.
	maxHintProbes = 32
)

// prefetch starts loading the cache lines of size bytes at address.
func prefetch(address, size uintptr)

// PrefetchSlot starts loading the part of the index where h belongs. Call it for a
// whole batch of keys, then [Table.PrefetchEntry] for each, then run the batch: the
// cache misses overlap. Any thread may call it, even while the owner changes or
// drops the table, until [Pool.Close].
func (t *Table) PrefetchSlot(h Hash) {
	if offset, ok := t.peekHome(fingerprintOf(h)); ok {
		prefetch(uintptr(t.heap.base)+uintptr(offset), uintptr(prefetchSlots*slotBytes))
	}
}

// PrefetchEntry starts loading the entry that h most likely belongs to. It reads
// what [Table.PrefetchSlot] loaded, and is as safe to call.
func (t *Table) PrefetchEntry(h Hash) {
	heap, fp := t.heap, fingerprintOf(h)
	offset, ok := t.peekHome(fp)
	if !ok || !heap.isAccessible(offset+maxHintProbes*slotBytes) {
		return
	}
	for i := range maxHintProbes {
		if s := slot(heap.peek(offset + i*slotBytes)); s.fingerprint() >= fp {
			if s.fingerprint() == fp {
				prefetch(uintptr(heap.base)+uintptr(s.ref())*refUnitBytes, prefetchEntryBytes)
			}
			return
		}
	}
}

// peekHome returns the likely offset of fp's home slot.
//
//go:norace
func (t *Table) peekHome(fp fingerprint) (offset int, ok bool) {
	l := t.root
	if l.isDirectory() {
		offset = int(l.ref())*refUnitBytes + indexHeaderBytes + l.index(fp)*linkBytes
		if !t.heap.isAccessible(offset) {
			return 0, false
		}
		l = link(t.heap.peek(offset))
	}
	return int(l.ref())*refUnitBytes + indexHeaderBytes + l.home(fp)*slotBytes, l != 0
}

func (h *Heap) isAccessible(offset int) bool {
	return int64(offset) < h.pool.arena.accessibleBytes.Load()
}

func (h *Heap) peek(offset int) uint64 { return *(*uint64)(unsafe.Add(h.base, offset)) }
