package nativemem

import "unsafe"

// ref names a block by its offset in the arena, in units of refUnitBytes. No block is at zero.
type ref uint64

const (
	refUnitBytes = 8
	refBits      = 38
	refMask      = 1<<refBits - 1
	refsPerPage  = pageBytes / refUnitBytes
)

func (r ref) page() int { return int(r / refsPerPage) }

// header is the first word of every block. It tells compaction what the block is
// and which table points to it. From the lowest bit:
//
//	short entry   1, table:6, key bytes:7, meta bytes:6, value bytes:10, tag:2
//	in use        kind:3, table:27, a long entry's tag:2
//	free          kind:3, next free block of the run:29
type header uint32

// kind is what a block holds. Any odd kind is a short entry.
type kind uint8

const (
	kindLongEntry kind = 0
	kindSegment   kind = 2
	kindDirectory kind = 4
	kindFree      kind = 6

	kindBits    = 3
	tagShift    = 30
	headerBytes = 4
)

// tableID is a table's place in its heap.
type tableID uint32

const maxTables = 1 << (tagShift - kindBits)

func newHeader(k kind, payload uint32) header { return header(payload<<kindBits) | header(k) }

func (h header) kind() kind { return kind(h % (1 << kindBits)) }

func (h header) payload() uint32 { return uint32(h >> kindBits) }

func (h header) isShortEntry() bool { return h&1 != 0 }

func (h header) table() tableID {
	if h.isShortEntry() {
		return tableID(h >> shortTableShift % shortTables)
	}
	return tableID(h.payload() % maxTables)
}

func (h *Heap) at(r ref) unsafe.Pointer { return unsafe.Add(h.base, r*refUnitBytes) }

func (h *Heap) header(r ref) *header { return (*header)(h.at(r)) }

func (h *Heap) bytes(r ref, n int) []byte { return unsafe.Slice((*byte)(h.at(r)), n) }
