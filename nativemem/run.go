package nativemem

import "unsafe"

// runID is the first page of a run. Zero is no run.
type runID uint32

// run heads consecutive pages that one heap has cut into blocks of one class.
// Blocks are numbered from zero; those from carved on have never been used.
type run struct {
	prev, next runID
	pages      uint32
	capacity   uint16 // live <= carved <= capacity
	carved     uint16
	live       uint16
	firstFree  uint16 // heads the list of freed blocks, if live < carved
	sweep      uint16 // where compaction last found a live block
	class      class
}

const runHeaderBytes = int(unsafe.Sizeof(run{}))

func (h *Heap) run(id runID) *run { return (*run)(h.at(ref(id) * refsPerPage)) }

func (h *Heap) runOf(r ref) runID { return runID(r.page() - int(h.pool.runOffsets[r.page()])) }

func (id runID) block(index uint16, blockBytes int) ref {
	return ref(id)*refsPerPage + ref(runHeaderBytes+int(index)*blockBytes)/refUnitBytes
}

func (id runID) indexOf(r ref, blockBytes int) uint16 {
	return uint16(uint32(r-id.block(0, 0)) * refUnitBytes / uint32(blockBytes))
}

// runList is a circular, doubly linked list of runs, named by its first.
type runList struct{ first runID }

func (l *runList) last(h *Heap) runID { return h.run(l.first).prev }

func (l *runList) pushFront(h *Heap, id runID) {
	r := h.run(id)
	if l.first == 0 {
		r.prev, r.next = id, id
	} else {
		r.prev, r.next = l.last(h), l.first
		h.run(r.prev).next, h.run(r.next).prev = id, id
	}
	l.first = id
}

func (l *runList) remove(h *Heap, id runID) {
	r := h.run(id)
	h.run(r.prev).next, h.run(r.next).prev = r.next, r.prev
	switch {
	case r.next == id:
		l.first = 0
	case l.first == id:
		l.first = r.next
	}
}

// release takes a run off the list and gives its pages to the pool.
func (l *runList) release(h *Heap, id runID) {
	l.remove(h, id)
	h.pool.give(span{int(id), int(id) + int(h.run(id).pages)})
}

func (l *runList) releaseAll(h *Heap) {
	for l.first != 0 {
		l.release(h, l.first)
	}
}
