package nativemem

import (
	"slices"
	"unsafe"
)

// fingerprint is the top bits of a hash. They alone place an entry in the index,
// so the index is rebuilt without reading any entry.
type fingerprint uint32

const fingerprintBits = 64 - refBits

func fingerprintOf(h Hash) fingerprint { return fingerprint(h >> refBits) }

// slot is a fingerprint above a ref, so slots order as their fingerprints do.
//
// A segment is an array of slots, probed linearly and kept in that order:
//
//  1. A slot lies at or after its home, with no empty slot between the two.
//  2. Homes rise with fingerprints, and probing does not wrap: the last few
//     slots are nobody's home.
//
// Since emptySlot is the greatest slot, a probe ends on one comparison, hit or
// miss, about two slots from home. Deletion leaves no tombstone.
type slot uint64

const emptySlot = ^slot(0)

func newSlot(fp fingerprint, r ref) slot { return slot(fp)<<refBits | slot(r) }

func (s slot) fingerprint() fingerprint { return fingerprint(s >> refBits) }

func (s slot) ref() ref { return ref(s & refMask) }

// holds reports whether s is an entry's slot with the given fingerprint.
func (s slot) holds(fp fingerprint) bool { return s.fingerprint() == fp && s != emptySlot }

// indexHeader precedes the slots of a segment and the links of a directory.
type indexHeader struct {
	header
	// detail is, for a segment, the lowest fingerprint that it covers; for a
	// directory, the number of segments that are as deep as it is.
	detail uint32
}

const (
	indexHeaderBytes = int(unsafe.Sizeof(indexHeader{}))
	slotBytes        = int(unsafe.Sizeof(emptySlot))

	// Segments double while they are blocks of a class, then grow a page at a time.
	// Such small steps keep the index dense whatever the number of entries.
	slotsPerPage    = pageBytes / slotBytes
	onePageSlots    = (pageBytes - runHeaderBytes - indexHeaderBytes) / slotBytes
	maxSegmentSlots = onePageSlots + 7*slotsPerPage
)

func nextSegmentSize(slots int) int {
	if slots < onePageSlots {
		return min(2*slots+1, onePageSlots)
	}
	return slots + slotsPerPage
}

// maxLoad is the number of entries at which a segment grows.
func maxLoad(slots int) int { return slots - slots/6 }

// home returns the first slot where fp may lie in a segment of the given shape.
func home(fp fingerprint, slots, depth int) int {
	homes := max(slots-8-slots>>6, 0)
	fraction := uint32(fp) << (32 - fingerprintBits) << (depth & 31)
	return int(uint64(fraction) * uint64(homes) >> 32)
}

func (h *Heap) indexHeader(r ref) *indexHeader { return (*indexHeader)(h.at(r)) }

func (h *Heap) slots(l link) []slot {
	return unsafe.Slice((*slot)(unsafe.Add(h.at(l.ref()), indexHeaderBytes)), l.slots())
}

// seek returns the first position from i that is empty or holds fp or more.
func seek(slots []slot, i int, fp fingerprint) int {
	for least := newSlot(fp, 0); i < len(slots) && slots[i] < least; {
		i++
	}
	return i
}

// insertSlot fails if the slots from s's place to the end are all in use.
func insertSlot(slots []slot, l link, s slot) bool {
	rest := slots[seek(slots, l.home(s.fingerprint()), s.fingerprint()):]
	gap := slices.Index(rest, emptySlot)
	if gap < 0 {
		return false
	}
	copy(rest[1:], rest[:gap])
	rest[0] = s
	return true
}

func removeSlot(slots []slot, l link, i int) {
	for ; i+1 < len(slots) && slots[i+1] != emptySlot && l.home(slots[i+1].fingerprint()) <= i; i++ {
		slots[i] = slots[i+1]
	}
	slots[i] = emptySlot
}

// contents describes a segment to be built from the slots of one or two others.
type contents struct {
	prefix fingerprint // the lowest that it covers
	depth  int
	parts  [2][]slot // in order, empty slots included
}

// layOut places the contents in a segment of the given size, and reports how many
// there are and whether they fit. With a nil dst it only measures.
func (c *contents) layOut(dst []slot, size int) (count int, fits bool) {
	next := 0
	for _, part := range c.parts {
		for _, s := range part {
			if s == emptySlot {
				continue
			}
			next = max(next, home(s.fingerprint(), size, c.depth))
			if dst != nil {
				dst[next] = s
			}
			next++
			count++
		}
	}
	return count, next <= size
}

// size returns the smallest segment size in a range that leaves room to grow.
func (c *contents) size(least, most int) (int, bool) {
	count, _ := c.layOut(nil, 0)
	for size := 1; size <= most; size = nextSegmentSize(size) {
		if size >= least && (maxLoad(size) > count+count/16 || size == maxSegmentSlots) {
			if _, fits := c.layOut(nil, size); fits {
				return size, true
			}
		}
	}
	return 0, false
}

// buildSegment returns a new segment of least to most slots, not yet linked.
func (t *Table) buildSegment(c *contents, least, most int) (link, error) {
	size, ok := c.size(least, most)
	if !ok {
		return 0, errIndexFull
	}
	h := t.heap
	r, err := h.allocSegment(size)
	if err != nil {
		return 0, err
	}
	*h.indexHeader(r) = indexHeader{newHeader(kindSegment, uint32(t.id)), uint32(c.prefix)}
	l := segmentLink(r, size, c.depth)
	slots := h.slots(l)
	for i := range slots {
		slots[i] = emptySlot
	}
	count, _ := c.layOut(slots, size)
	return l + link(count)*oneEntry, nil
}

func (h *Heap) allocSegment(slots int) (ref, error) {
	size := indexHeaderBytes + slots*slotBytes
	if slots >= onePageSlots {
		return h.allocSole(size)
	}
	return h.alloc(size)
}
