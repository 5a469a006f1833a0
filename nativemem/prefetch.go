package nativemem

import "unsafe"

// Prefetching races with the table's owner by design. It reads single aligned words,
// which are never torn, but a word may be stale or lie in a block that has been
// reused. So it trusts nothing: each load is checked against the arena's accessible
// prefix, which only grows, and what it finds decides nothing but the next load.

const (
	// Two cache lines from home cover nearly every probe, and three a typical entry.
	// The hardware follows on in a longer one.
	prefetchSlotBytes, prefetchEntryBytes = 2 * 64, 3 * 64
	// maxHintProbes bounds the search for a hint's slot.
	maxHintProbes = 32
	// burstHints is how many hints go through the steps together.
	burstHints = 32
)

// Hint names a key that is about to be used. The zero value names none.
type Hint struct {
	table *Table
	fp    fingerprint
}

// Hint is for [Prefetch]. Any thread may call it.
func (t *Table) Hint(h Hash) Hint { return Hint{t, fingerprintOf(h)} }

// Prefetch loads the index slots and the entries of a batch of keys, so that
// their cache misses overlap. Any thread may call it, even while the owners change
// or drop the tables, until [Pool.Close].
func Prefetch(hints []Hint) {
	for len(hints) > burstHints {
		prefetchBurst(hints[:burstHints])
		hints = hints[burstHints:]
	}
	prefetchBurst(hints)
}

// prefetchBurst finds all the addresses of a step before it loads any.
func prefetchBurst(hints []Hint) {
	var room [burstHints]unsafe.Pointer
	var homes [burstHints]int
	found := room[:0]
	for i, h := range hints {
		if h.table != nil {
			homes[i] = h.table.peekHome(h.fp)
			if homes[i] != 0 {
				found = append(found, unsafe.Add(h.table.heap.base, homes[i]))
			}
		}
	}
	touch(found, prefetchSlotBytes)
	found = room[:0]
	for i, h := range hints {
		if homes[i] != 0 {
			found = append(found, unsafe.Add(h.table.heap.base, h.table.heap.peekEntry(homes[i], h.fp)))
		}
	}
	touch(found, prefetchEntryBytes)
}

// touch reads a byte in every 64 of spanBytes from each address. No load depends on
// another, so the CPU has many under way at once. Prefetch instructions did worse:
// in a tight run many were dropped, and spaced out each waited for its page walk.
//
//go:norace
//go:noinline
func touch(addresses []unsafe.Pointer, spanBytes int) (sum byte) { //nolint:unparam // the result keeps the compiler from dropping the loads
	for _, address := range addresses {
		for offset := 0; offset < spanBytes; offset += 64 {
			sum += *(*byte)(unsafe.Add(address, offset))
		}
	}
	return sum
}

// peekHome returns the likely offset of fp's home slot, or 0.
//
//go:norace
func (t *Table) peekHome(fp fingerprint) int {
	l := t.root
	if l.isDirectory() {
		offset := int(l.ref())*refUnitBytes + indexHeaderBytes + l.index(fp)*linkBytes
		if !t.heap.isAccessible(offset) {
			return 0
		}
		l = link(t.heap.peek(offset))
	}
	home := int(l.ref())*refUnitBytes + indexHeaderBytes + l.home(fp)*slotBytes
	if l == 0 || !t.heap.isAccessible(home+maxHintProbes*slotBytes) {
		return 0
	}
	return home
}

// peekEntry returns the likely offset of fp's entry, or else that of its home slot.
func (h *Heap) peekEntry(home int, fp fingerprint) int {
	for i := range maxHintProbes {
		if s := slot(h.peek(home + i*slotBytes)); s.fingerprint() >= fp {
			if entry := int(s.ref()) * refUnitBytes; s.holds(fp) && h.isAccessible(entry+prefetchEntryBytes) {
				return entry
			}
			break
		}
	}
	return home
}

func (h *Heap) isAccessible(offset int) bool {
	return int64(offset) < h.pool.arena.accessibleBytes.Load()
}

func (h *Heap) peek(offset int) uint64 { return *(*uint64)(unsafe.Add(h.base, offset)) }
