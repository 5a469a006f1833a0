package nativemem

import (
	"iter"

	"github.com/stretchr/testify/require"
)

// auditor recounts a pool from its raw memory and compares that with its books.
type auditor struct {
	t      require.TestingT
	pool   *Pool
	owned  bitmap      // pages of the runs seen so far
	blocks map[ref]int // sizes of the current heap's live blocks that no table has claimed yet
}

// audit checks every structural invariant of a quiet pool, given all its heaps.
func audit(t require.TestingT, p *Pool, heaps ...*Heap) {
	p.preparer.Wait()
	a := auditor{t: t, pool: p, owned: make(bitmap, len(p.pages.taken))}
	for _, h := range heaps {
		a.heap(h)
	}
	a.pages()
	a.frames()
}

func (a *auditor) check(holds bool, rule string) {
	if !holds {
		require.FailNow(a.t, "audit: broken rule: "+rule)
	}
}

func (a *auditor) pages() {
	p := a.pool
	a.check(a.owned.count(0, p.arena.pageCount()) == p.usedPages, "used pages are those of the runs")
	a.check(p.usedPages <= p.limitPages(), "use is within the limit")
	a.owned.set(0, p.frames.pagesEach)
	for i, word := range a.owned {
		a.check(word == p.pages.taken[i], "taken pages are those of the runs")
	}
}

func (a *auditor) frames() {
	p, f := a.pool, &a.pool.frames
	busy, idle := 0, 0
	for i := 1; i < int(p.arena.accessibleBytes.Load())/pageBytes/f.pagesEach; i++ {
		isFree := p.pages.isFree(i*f.pagesEach, (i+1)*f.pagesEach)
		if f.idle.has(i) {
			a.check(isFree && i < f.idleEnd, "an idle frame is free and below idleEnd")
			idle++
		} else if !isFree {
			busy++
		}
	}
	a.check(idle == f.idleCount && busy+idle == f.resident, "frame counts")
}

func (a *auditor) runs(h *Heap, l runList) iter.Seq2[runID, *run] {
	return func(yield func(runID, *run) bool) {
		for id := l.first; id != 0; {
			r := h.run(id)
			from, to := int(id), int(id)+int(r.pages)
			a.check(a.owned.count(from, to) == 0, "runs do not overlap")
			a.owned.set(from, to)
			a.check(h.run(r.next).prev == id, "run links are mutual")
			if !yield(id, r) || r.next == l.first {
				return
			}
			id = r.next
		}
	}
}

func (a *auditor) heap(h *Heap) {
	a.blocks = map[ref]int{}
	var counted [classCount]slab
	for id, r := range a.runs(h, h.full) {
		if r.class == soleClass {
			a.blocks[id.block(0, 0)] = int(r.pages)*pageBytes - runHeaderBytes
			a.check(h.runOf(id.block(0, 0)) == id, "a sole block leads to its run")
			continue
		}
		a.check(r.live == r.capacity, "a full run has no free block")
		a.slabRun(h, id, &counted[r.class])
	}
	if h.slabs != nil {
		for c, sl := range h.slabs {
			for id, r := range a.runs(h, sl.open) {
				a.check(r.class == class(c) && 0 < r.live && r.live < r.capacity, "an open run is partly full")
				a.slabRun(h, id, &counted[c])
			}
			a.check(sl.blocks == counted[c].blocks && sl.freeBlocks == counted[c].freeBlocks, "slab counts")
		}
	}
	entries, dropped := 0, 0
	for id, t := range h.tables {
		if t == nil {
			dropped++
			continue
		}
		a.check(t.id == tableID(id), "a table is at its id")
		a.table(t)
		entries += t.Len()
	}
	a.check(entries == h.entries && dropped == len(h.freeIDs), "heap counts")
	a.check(len(a.blocks) == 0, "no block leaks")
}

func (a *auditor) slabRun(h *Heap, id runID, counted *slab) {
	r := h.run(id)
	size := r.class.blockBytes()
	a.check(r.live <= r.carved && r.carved <= r.capacity, "live <= carved <= capacity")
	a.check(pagesFor(int(r.capacity)*size) == int(r.pages), "a run is as long as its blocks")
	counted.blocks += uint32(r.capacity)
	counted.freeBlocks += uint32(r.capacity - r.live)

	listed := make([]bool, r.carved)
	for i, n := r.firstFree, r.carved-r.live; n > 0; n-- {
		a.check(i < r.carved && !listed[i], "the free list holds distinct carved blocks")
		listed[i] = true
		i = uint16(h.header(id.block(i, size)).payload())
	}
	for i, isFree := range listed {
		block := id.block(uint16(i), size)
		a.check(isFree == (h.header(block).kind() == kindFree), "free blocks are those listed")
		a.check(h.runOf(block) == id, "a block leads to its run")
		if !isFree {
			a.blocks[block] = size
		} else if checked {
			a.check(isPoisoned(h.bytes(block, size)[headerBytes:]), "a free block is poisoned")
		}
	}
}

func (a *auditor) claim(t *Table, r ref, size int) {
	a.check(a.blocks[r] >= size, "a block is live, long enough and referred to once")
	a.check(t.heap.header(r).table() == t.id, "a block names its table")
	delete(a.blocks, r)
}

func (a *auditor) table(t *Table) {
	a.check((t.root == 0) == (t.Len() == 0), "only an empty table has no index")
	entries, blockBytes, deepest := 0, 0, uint32(0)
	for fp := fingerprint(0); t.root != 0 && fp < 1<<fingerprintBits; {
		l := t.linkFor(fp)
		a.check(l.depth() <= t.root.depth() && l.prefix(fp) == fp, "segments tile the fingerprints")
		for _, other := range t.links()[t.root.index(fp):t.root.index(fp+l.width())] {
			a.check(other%oneEntry == l%oneEntry, "a segment's links agree")
		}
		blockBytes += a.segment(t, fp, l)
		entries += l.entries()
		if l.depth() == t.root.depth() {
			deepest++
		}
		fp += l.width()
	}
	if t.root.isDirectory() {
		a.claim(t, t.root.ref(), indexHeaderBytes+len(t.links())*linkBytes)
		a.check(t.heap.header(t.root.ref()).kind() == kindDirectory, "a directory's kind")
		a.check(*t.deepestSegments() == deepest, "count of deepest segments")
	}
	a.check(entries == t.Len() && int64(blockBytes) == t.Bytes(), "table counts")
}

func (a *auditor) segment(t *Table, prefix fingerprint, l link) (blockBytes int) {
	h := t.heap
	a.claim(t, l.ref(), indexHeaderBytes+l.slots()*slotBytes)
	head := h.indexHeader(l.ref())
	a.check(head.kind() == kindSegment && head.detail == uint32(prefix), "a segment's header")
	entries, lastEmpty, previous := 0, -1, prefix
	for i, s := range h.slots(l) {
		if s == emptySlot {
			lastEmpty = i
			continue
		}
		fp := s.fingerprint()
		a.check(previous <= fp && l.prefix(fp) == prefix, "slots are in order and in their segment")
		a.check(lastEmpty < l.home(fp) && l.home(fp) <= i, "a slot is reachable from its home")
		a.check(fingerprintOf(t.Hash(entryAt(h.at(s.ref())).Key())) == fp, "a slot has its key's fingerprint")
		size := entryBlockBytes(h.at(s.ref()))
		a.claim(t, s.ref(), size)
		entries, blockBytes, previous = entries+1, blockBytes+size, fp
	}
	a.check(entries == l.entries(), "a link counts its segment's entries")
	return blockBytes
}
