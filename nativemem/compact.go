package nativemem

import "math/bits"

// Compaction empties the run that has been open longest into the other open runs
// of its class. It rides on the writes that make the holes, because a heap that
// needs pages cannot compact another. A write makes about one hole, and a move
// wins back more than one, so movesPerWrite keeps pace with room to spare.
const (
	movesPerWrite = 4
	// holeShare is the part of a class that may be free. Below it, churn reuses the
	// holes and nothing moves.
	holeShare = 16
)

type classSet [2]uint64

func (s *classSet) add(c class) { s[c/wordBits] |= 1 << (c % wordBits) }

func (s *classSet) remove(c class) { s[c/wordBits] &^= 1 << (c % wordBits) }

func (s *classSet) isEmpty() bool { return s[0]|s[1] == 0 }

func (s *classSet) first() class {
	if s[0] != 0 {
		return class(bits.TrailingZeros64(s[0]))
	}
	return class(wordBits + bits.TrailingZeros64(s[1]))
}

func (sl *slab) isSparse() bool { return sl.freeBlocks > sl.blocks/holeShare }

// compact moves at most the given number of blocks. It is the last step of a
// write, since no ref or pointer into the heap survives it.
func (h *Heap) compact(moves int) {
	for moves > 0 && !h.sparse.isEmpty() {
		if c := h.sparse.first(); h.moveOne(c) {
			moves--
		} else {
			h.sparse.remove(c)
		}
	}
}

// moveOne moves a block out of the last open run, if the others can take them all.
func (h *Heap) moveOne(c class) bool {
	sl, size := &h.slabs[c], c.blockBytes()
	if !sl.isSparse() {
		return false
	}
	id := sl.open.last(h)
	run := h.run(id)
	if sl.freeBlocks < uint32(run.capacity) {
		return false
	}
	for h.header(id.block(run.sweep, size)).kind() == kindFree {
		run.sweep++
		if run.sweep == run.carved {
			run.sweep = 0
		}
	}
	from, to := id.block(run.sweep, size), h.popBlock(c)
	copy(h.bytes(to, size), h.bytes(from, size))
	h.tables[h.header(to).table()].repoint(from, to)
	h.free(from)
	return true
}

// repoint makes the table refer to the copy of one of its blocks.
func (t *Table) repoint(from, to ref) {
	h := t.heap
	switch h.header(to).kind() {
	case kindDirectory:
		t.root = t.root.movedTo(to)
	case kindSegment:
		prefix := fingerprint(h.indexHeader(to).detail)
		t.setLinks(prefix, t.ownLink(prefix).movedTo(to))
	default:
		fp := fingerprintOf(t.Hash(entryAt(h.at(to)).Key()))
		l := t.linkFor(fp)
		slots, i := h.slots(l), l.home(fp)
		for slots[i].ref() != from {
			i++
		}
		slots[i] = newSlot(fp, to)
	}
}
