package nativemem

import "unsafe"

// Cursor is a position in a scan. The zero Cursor is the start. It is a point in
// hash order, so it holds no resource, and means the same whatever happens to the
// table and in every table with the same [Seed].
type Cursor uint64

// EndCursor is past every key.
const EndCursor Cursor = 1 << fingerprintBits

// scanStepEntries is where a step stops, once it is between two fingerprints.
const scanStepEntries = 128

// Scan visits the next hundred or so entries and returns where to go on, or zero
// and false at the end. A step may visit nothing. Between steps the table may
// change freely: a key present throughout is visited exactly once, and any other
// at most once. The visitor must not change the heap, except by writing to Meta.
func (t *Table) Scan(from Cursor, visit func(Entry)) (next Cursor, more bool) {
	return t.ScanTo(from, EndCursor, visit)
}

// ScanTo is [Table.Scan] for a scan that ends before the cursor to.
func (t *Table) ScanTo(from, to Cursor, visit func(Entry)) (next Cursor, more bool) {
	h := t.heap
	h.checkAccess()
	to = min(to, EndCursor)
	if t.root == 0 || from >= to {
		return 0, false
	}
	if checked {
		h.scans++
		defer func() { h.scans-- }()
	}
	fp := fingerprint(from)
	l := t.linkFor(fp)
	slots := h.slots(l)
	slots = slots[seek(slots, l.home(fp), fp):]

	end, count := l.prefix(fp)+l.width(), 0
	for i, s := range slots {
		if s == emptySlot {
			continue
		}
		if Cursor(s.fingerprint()) >= to || count >= scanStepEntries && s.fingerprint() != fp {
			slots, end = slots[:i], s.fingerprint()
			break
		}
		fp = s.fingerprint()
		count++
		touch([]unsafe.Pointer{h.at(s.ref())}, headerBytes)
	}
	for _, s := range slots {
		if s != emptySlot {
			visit(entryAt(h.at(s.ref())))
		}
	}
	if Cursor(end) >= to {
		return 0, false
	}
	return Cursor(end), true
}
