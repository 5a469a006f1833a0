package nativemem

// slab is a heap's state for one class. No run is empty: it goes back to the pool
// with its last block.
type slab struct {
	open       runList // runs with a free block; filled from the front, compacted from the back
	blocks     uint32  // in open and full runs
	freeBlocks uint32
}

// alloc returns a block of at least blockBytesFor(size). It moves no other block.
// The caller writes the header before the heap next compacts.
func (h *Heap) alloc(size int) (ref, error) {
	if size > maxClassBytes {
		return h.allocSole(size)
	}
	if h.slabs == nil {
		h.slabs = new([classCount]slab)
	}
	c := classFor(size)
	if h.slabs[c].freeBlocks == 0 {
		if err := h.addRun(c); err != nil {
			return h.borrow(c, err)
		}
	}
	return h.popBlock(c), nil
}

// borrow settles for a free block of a larger class when the pool has refused a run.
func (h *Heap) borrow(c class, refusal error) (ref, error) {
	for c++; c < classCount; c++ {
		if h.slabs[c].freeBlocks > 0 {
			return h.popBlock(c), nil
		}
	}
	return 0, refusal
}

// allocSole returns a block that has a run to itself.
func (h *Heap) allocSole(size int) (ref, error) {
	s, err := h.pool.take(pagesFor(size), pagesFor(size))
	if err != nil {
		return 0, err
	}
	id := runID(s.from)
	*h.run(id) = run{pages: uint32(s.len()), class: soleClass}
	h.pool.runOffsets[id] = 0
	h.full.pushFront(h, id)
	return id.block(0, 0), nil
}

// addRun accepts a run well short of the best length, which fills the gaps that
// other runs and index segments have left.
func (h *Heap) addRun(c class) error {
	sl, size := &h.slabs[c], c.blockBytes()
	best, least := c.runPages(int(sl.blocks)), pagesFor(size)
	s, err := h.pool.take(max(best/4, c.runPages(0)), best)
	if err != nil {
		s, err = h.pool.take(least, best)
		if err != nil {
			return err
		}
	}
	capacity := (s.len()*pageBytes - runHeaderBytes) / size
	if end := s.from + pagesFor(capacity*size); end < s.to {
		h.pool.give(span{end, s.to})
		s.to = end
	}
	for i := range s.len() {
		h.pool.runOffsets[s.from+i] = uint8(i)
	}
	id := runID(s.from)
	*h.run(id) = run{pages: uint32(s.len()), capacity: uint16(capacity), class: c}
	sl.open.pushFront(h, id)
	sl.blocks += uint32(capacity)
	sl.freeBlocks += uint32(capacity)
	return nil
}

// popBlock takes a block from the first open run of the class, which must have one.
func (h *Heap) popBlock(c class) ref {
	sl, size := &h.slabs[c], c.blockBytes()
	id := sl.open.first
	run := h.run(id)
	var r ref
	if run.live == run.carved {
		r = id.block(run.carved, size)
		run.carved++
	} else {
		r = id.block(run.firstFree, size)
		run.firstFree = uint16(h.header(r).payload())
		if checked {
			invariant(isPoisoned(h.bytes(r, size)[headerBytes:]), "block written after it was freed")
		}
	}
	run.live++
	sl.freeBlocks--
	if run.live == run.capacity {
		sl.open.remove(h, id)
		h.full.pushFront(h, id)
	}
	return r
}

// free releases a block whose header has been written. It moves no other block.
func (h *Heap) free(r ref) {
	if checked {
		invariant(h.header(r).kind() != kindFree, "block freed twice")
	}
	id := h.runOf(r)
	run := h.run(id)
	c := run.class
	if c == soleClass {
		h.full.release(h, id)
		return
	}
	sl, size := &h.slabs[c], c.blockBytes()
	if checked {
		poison(h.bytes(r, size))
	}
	*h.header(r) = newHeader(kindFree, uint32(run.firstFree))
	run.firstFree = id.indexOf(r, size)
	if run.live == run.capacity {
		h.full.remove(h, id)
		sl.open.pushFront(h, id)
	}
	run.live--
	sl.freeBlocks++
	if run.live == 0 {
		sl.blocks -= uint32(run.capacity)
		sl.freeBlocks -= uint32(run.capacity)
		sl.open.release(h, id)
	}
	if sl.isSparse() {
		h.sparse.add(c)
	}
}

// truncate gives back the pages of a block that lie beyond its first size bytes.
func (h *Heap) truncate(r ref, size int) {
	id := h.runOf(r)
	if run, pages := h.run(id), pagesFor(size); run.class == soleClass && pages < int(run.pages) {
		h.pool.give(span{int(id) + pages, int(id) + int(run.pages)})
		run.pages = uint32(pages)
	}
}
