package nativemem

import (
	"bytes"
	"unsafe"
)

// poisonByte fills freed memory in checked builds. Read as a header, it is kindFree.
const poisonByte = 0xd8 | byte(kindFree)

func invariant(holds bool, fault string) {
	if !holds {
		panic("nativemem: " + fault)
	}
}

func poison(b []byte) {
	b[0] = poisonByte
	for done := 1; done < len(b); done *= 2 {
		copy(b[done:], b[:done])
	}
}

func isPoisoned(b []byte) bool { return bytes.Count(b, []byte{poisonByte}) == len(b) }

// checkAccess shows the race detector a use of the heap.
func (h *Heap) checkAccess() {
	if checked {
		h.raceShadow++
	}
}

func (h *Heap) checkChange() {
	if checked {
		h.checkAccess()
		invariant(h.scans == 0, "heap changed during a scan")
	}
}

func (t *Table) checkHash(hash Hash, key []byte) {
	if checked {
		invariant(hash == t.Hash(key), "hash is not the table's hash of the key")
	}
}

func (h *Heap) checkNotAliased(b []byte) {
	if checked && len(b) > 0 {
		offset := uintptr(unsafe.Pointer(&b[0])) - uintptr(h.base)
		invariant(offset >= uintptr(len(h.pool.arena.pages)), "argument aliases the pool")
	}
}
