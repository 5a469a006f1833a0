package nativemem

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// Heap holds the pages of a group of tables, so that they can be freed together
// and used without locks. One thread at a time may use a heap and its tables.
type Heap struct {
	// Never written, and read by prefetching threads.
	pool *Pool
	base unsafe.Pointer

	_ cpu.CacheLinePad

	slabs   *[classCount]slab // nil until a block is needed
	full    runList           // runs with no free block, of every class
	sparse  classSet          // classes that may need compaction
	entries int               // in all tables

	tables  []*Table // by id; nil where dropped
	freeIDs []tableID

	raceShadow uint32 // checked builds only
	scans      uint32 // in progress; checked builds only
}

// NewHeap returns an empty heap. It holds no pages until an entry is put.
func (p *Pool) NewHeap() *Heap {
	return &Heap{pool: p, base: unsafe.Pointer(unsafe.SliceData(p.arena.pages))}
}

// NewTable returns an empty table. It holds no native memory while it is empty.
func (h *Heap) NewTable(seed Seed) *Table {
	h.checkAccess()
	t := &Table{heap: h, seed: seed}
	if n := len(h.freeIDs); n > 0 {
		t.id, h.freeIDs = h.freeIDs[n-1], h.freeIDs[:n-1]
		h.tables[t.id] = t
		return t
	}
	invariant(len(h.tables) < maxTables, "too many tables in one heap")
	t.id = tableID(len(h.tables))
	h.tables = append(h.tables, t)
	return t
}

// Reset drops every table of the heap and frees its pages without visiting the
// entries. The heap can be used again, with new tables.
func (h *Heap) Reset() {
	h.checkChange()
	for _, t := range h.tables {
		if t != nil {
			t.markDropped()
		}
	}
	h.tables, h.freeIDs = nil, nil
	h.releasePages()
}

func (h *Heap) releasePages() {
	h.full.releaseAll(h)
	if h.slabs != nil {
		for c := range h.slabs {
			h.slabs[c].open.releaseAll(h)
		}
	}
	h.slabs, h.sparse, h.entries = nil, classSet{}, 0
}
