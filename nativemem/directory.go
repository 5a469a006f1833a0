package nativemem

import (
	"errors"
	"math/bits"
	"unsafe"
)

// link points to a segment or a directory. It is a single word, so a prefetching
// thread never sees a ref with another's size. From the lowest bit:
//
//	ref:38, slots:10, depth:5, is directory:1, entries:10
//
// The index is extendible hashing. A segment of depth d covers the fingerprints
// that share its first d bits. A directory of depth D has a link for each prefix
// of D bits, so 2^(D-d) adjacent links lead to that segment. Only the first, its
// own link, keeps the count of entries. A table with one segment has no directory.
type link uint64

const (
	linkSlotsShift   = refBits
	linkDepthShift   = linkSlotsShift + 10
	linkEntriesShift = linkDepthShift + 6

	directoryFlag link = 1 << (linkDepthShift + 5)
	oneEntry      link = 1 << linkEntriesShift

	linkBytes = int(unsafe.Sizeof(oneEntry))

	// maxDepth leaves a few bits of the fingerprint to spread a segment's entries.
	maxDepth = fingerprintBits - 6
	// mergeEntries is the most that two segments may hold to be merged.
	mergeEntries = maxSegmentSlots / 2
	// shrinkInterval spaces out the attempts to shrink a segment, since each reads all of it.
	shrinkInterval = 16
)

var errIndexFull = errors.New("the table's index cannot grow further")

func segmentLink(r ref, slots, depth int) link {
	return link(r) | link(slots)<<linkSlotsShift | link(depth)<<linkDepthShift
}

func directoryLink(r ref, depth int) link { return segmentLink(r, 0, depth) | directoryFlag }

func (l link) ref() ref { return ref(l & refMask) }

func (l link) slots() int { return int(l >> linkSlotsShift % (1 << 10)) }

func (l link) depth() int { return int(l >> linkDepthShift % (1 << 5)) }

func (l link) entries() int { return int(l >> linkEntriesShift) }

func (l link) isDirectory() bool { return l&directoryFlag != 0 }

func (l link) movedTo(r ref) link { return l&^refMask | link(r) }

func (l link) home(fp fingerprint) int { return home(fp, l.slots(), l.depth()) }

// width is the number of fingerprints that a segment covers.
func (l link) width() fingerprint { return 1 << fingerprintBits >> l.depth() }

// prefix is the lowest fingerprint of a segment that covers fp.
func (l link) prefix(fp fingerprint) fingerprint { return fp &^ (l.width() - 1) }

// index is the position of fp's link in a directory.
func (l link) index(fp fingerprint) int { return int(uint64(fp) << l.depth() >> fingerprintBits) }

// links returns the directory, or the root alone if there is none.
func (t *Table) links() []link {
	if !t.root.isDirectory() {
		return unsafe.Slice(&t.root, 1)
	}
	return unsafe.Slice((*link)(unsafe.Add(t.heap.at(t.root.ref()), indexHeaderBytes)), 1<<t.root.depth())
}

// linkFor returns a link to the segment that covers fp, or zero in an empty table.
func (t *Table) linkFor(fp fingerprint) link {
	if !t.root.isDirectory() {
		return t.root
	}
	return *(*link)(unsafe.Add(t.heap.at(t.root.ref()), indexHeaderBytes+t.root.index(fp)*linkBytes))
}

// ownLink returns the link that counts the entries of fp's segment.
func (t *Table) ownLink(fp fingerprint) *link {
	return &t.links()[t.root.index(t.linkFor(fp).prefix(fp))]
}

// setLinks points all fingerprints of the segment that starts at prefix to it.
func (t *Table) setLinks(prefix fingerprint, l link) {
	links := t.links()[t.root.index(prefix):t.root.index(prefix+l.width())]
	for i := range links {
		links[i] = l
	}
}

// addSlot indexes a new entry. On error the index holds what it held before.
func (t *Table) addSlot(s slot) error {
	for fp := s.fingerprint(); ; {
		own := t.ownLink(fp)
		if own.entries() < maxLoad(own.slots()) && t.insertInto(own, s) {
			return nil
		}
		if err := t.grow(own.prefix(fp), *own); err != nil {
			if *own != 0 && t.insertInto(own, s) { // crowding is better than failing
				return nil
			}
			return err
		}
	}
}

func (t *Table) insertInto(own *link, s slot) bool {
	if !insertSlot(t.heap.slots(*own), *own, s) {
		return false
	}
	*own += oneEntry
	return true
}

// grow replaces a segment with a larger one, or splits it. On error nothing has changed.
func (t *Table) grow(prefix fingerprint, l link) (err error) {
	switch {
	case l == 0:
		t.root, err = t.buildSegment(&contents{}, 1, maxSegmentSlots)
		return err
	case l.slots() < maxSegmentSlots:
		return t.resize(prefix, l, l.slots()+1, maxSegmentSlots)
	default:
		return t.split(prefix, l)
	}
}

// resize rebuilds a segment at the size that suits it, if that is from least to most slots.
func (t *Table) resize(prefix fingerprint, old link, least, most int) error {
	l, err := t.buildSegment(&contents{prefix, old.depth(), [2][]slot{t.heap.slots(old)}}, least, most)
	if err != nil {
		return err
	}
	t.setLinks(prefix, l)
	t.heap.free(old.ref())
	return nil
}

// split replaces a segment with its halves, or with finer pieces where keys crowd.
func (t *Table) split(prefix fingerprint, old link) (err error) {
	pieces, depth := make([]link, 0, maxDepth), 0
	for fp := prefix; err == nil && fp < prefix+old.width(); {
		var l link
		l, err = t.buildPiece(old, fp)
		if err == nil {
			pieces, depth = append(pieces, l), max(depth, l.depth())
			fp += l.width()
		}
	}
	if err == nil && depth > t.root.depth() {
		err = t.resizeDirectory(depth)
	}
	if err != nil {
		for _, l := range pieces {
			t.heap.free(l.ref())
		}
		return err
	}
	for _, l := range pieces {
		t.setLinks(prefix, l)
		prefix += l.width()
		if l.depth() == t.root.depth() {
			*t.deepestSegments()++
		}
	}
	t.heap.free(old.ref())
	return nil
}

// buildPiece copies the widest part of old that starts at prefix and fits a deeper
// segment. A half does not fit if its keys crowd at its end, from where they used
// to spill into the next. That happens when they arrive in hash order.
func (t *Table) buildPiece(old link, prefix fingerprint) (link, error) {
	slots := t.heap.slots(old)
	from := seek(slots, old.home(prefix), prefix)
	for depth := max(old.depth()+1, fingerprintBits-bits.TrailingZeros32(uint32(prefix))); depth <= maxDepth; depth++ {
		last := prefix + 1<<fingerprintBits>>depth - 1
		to := seek(slots, old.home(last), last)
		for to < len(slots) && slots[to].holds(last) {
			to++
		}
		l, err := t.buildSegment(&contents{prefix, depth, [2][]slot{slots[from:to]}}, 1, maxSegmentSlots)
		if !errors.Is(err, errIndexFull) {
			return l, err
		}
	}
	return 0, errIndexFull
}

// shrink follows a deletion from fp's segment with at most one step down in size.
// A step that finds no memory, or no room for crowded keys, is left to a later deletion.
func (t *Table) shrink(fp fingerprint) {
	l := *t.ownLink(fp)
	if l.entries() > shrinkInterval && l.entries()%shrinkInterval != 0 {
		return
	}
	prefix := l.prefix(fp)
	if l.depth() > 0 && l.entries() <= mergeEntries {
		sibling := t.linkFor(prefix ^ l.width())
		if sibling.depth() == l.depth() && l.entries()+sibling.entries() <= mergeEntries && t.merge(prefix&^l.width()) {
			return
		}
	}
	if l.entries() < l.slots()/4 {
		_ = t.resize(prefix, l, 1, l.slots()/2)
	}
}

// merge tries to join the segment that starts at prefix with the next, which is as deep.
func (t *Table) merge(prefix fingerprint) bool {
	h, low := t.heap, t.linkFor(prefix)
	high := t.linkFor(prefix + low.width())
	l, err := t.buildSegment(&contents{prefix, low.depth() - 1, [2][]slot{h.slots(low), h.slots(high)}}, 1, maxSegmentSlots)
	if err != nil {
		return false
	}
	t.setLinks(prefix, l)
	h.free(low.ref())
	h.free(high.ref())
	if low.depth() == t.root.depth() {
		*t.deepestSegments() -= 2
	}
	if *t.deepestSegments() == 0 {
		_ = t.resizeDirectory(t.root.depth() - 1)
	}
	return true
}

func (t *Table) deepestSegments() *uint32 { return &t.heap.indexHeader(t.root.ref()).detail }

// resizeDirectory changes the directory's depth, which no segment's may exceed.
// It copies one word per several hundred entries.
func (t *Table) resizeDirectory(depth int) error {
	h, old, oldLinks := t.heap, t.root, t.links()
	if depth == 0 {
		t.root = oldLinks[0]
		h.free(old.ref())
		return nil
	}
	r, err := h.alloc(indexHeaderBytes + linkBytes<<depth)
	if err != nil {
		return err
	}
	links, deepest := unsafe.Slice((*link)(unsafe.Add(h.at(r), indexHeaderBytes)), 1<<depth), uint32(0)
	for i := range links {
		links[i] = oldLinks[i<<old.depth()>>depth]
		if links[i].depth() == depth {
			deepest++
		}
	}
	*h.indexHeader(r) = indexHeader{newHeader(kindDirectory, uint32(t.id)), deepest}
	t.root = directoryLink(r, depth)
	if old.isDirectory() {
		h.free(old.ref())
	}
	return nil
}

// freeBlocks frees the index and every entry in it, and returns the number of blocks.
func (t *Table) freeBlocks() (freed int) {
	h := t.heap
	for fp := fingerprint(0); fp < 1<<fingerprintBits; {
		l := t.linkFor(fp)
		for _, s := range h.slots(l) {
			if s != emptySlot {
				h.free(s.ref())
			}
		}
		h.free(l.ref())
		freed += l.entries() + 1
		fp += l.width()
	}
	if t.root.isDirectory() {
		h.free(t.root.ref())
		freed++
	}
	t.root = 0
	return freed
}
