package maps

import (
	"errors"

	"github.com/cobnut-grid/cobnut/internal/fault"
	"github.com/cobnut-grid/cobnut/internal/serial"
	"github.com/cobnut-grid/cobnut/nativemem"
)

// Cursor is a position in the order of a map's keys. It means the same in every
// copy of a partition.
type Cursor = nativemem.Cursor

// EndCursor is past every key.
const EndCursor = nativemem.EndCursor

// fragment is one map's entries in one partition.
type fragment struct {
	// Set before the fragment is published, and read by prefetching threads.
	owner *Map
	table *nativemem.Table

	position int // in Store.fragments
	// copies is the map's backups as configured on the member that wrote last,
	// which in a rolling change of configuration may not be this one.
	copies int
}

// get accepts a nil fragment, which holds nothing.
func (f *fragment) get(key serial.Data) (entry, bool) { return f.lookup(key.Body()) }

func (f *fragment) lookup(key []byte) (entry, bool) {
	if f == nil {
		return entry{}, false
	}
	e, ok := f.table.Get(f.table.Hash(key), key)
	return entry{e}, ok
}

func (f *fragment) put(r record) error {
	_, err := f.table.Put(f.table.Hash(r.key), r.key, r.meta, r.value)
	if errors.Is(err, nativemem.ErrOutOfMemory) {
		return fault.OutOfMemory.Errorf("map %q: %v (cobnut.memory.max.bytes)", f.owner.name, err)
	}
	return err
}

func (f *fragment) delete(key []byte) bool { return f.table.Delete(f.table.Hash(key), key) }

// walk visits the entries from one cursor up to another, and returns where it
// stopped. Once visit has returned false it visits only keys at the same cursor.
// visit must not change the store. A nil fragment holds nothing.
func (f *fragment) walk(from, to Cursor, visit func(entry) (more bool)) Cursor {
	for more := f != nil; more && from < to; {
		from, more = f.table.Scan(from, func(e nativemem.Entry) {
			if to < EndCursor && f.table.Hash(e.Key()).Cursor() >= to {
				return
			}
			if !visit(entry{e}) {
				to = f.table.Hash(e.Key()).Cursor() + 1
			}
		})
	}
	return to
}

// Hint is the state between the two steps of a prefetch.
type Hint struct {
	table *nativemem.Table
	hash  nativemem.Hash
}

// PrefetchEntry starts to load the entry that the slot points to.
func (h Hint) PrefetchEntry() {
	if h.table != nil {
		h.table.PrefetchEntry(h.hash)
	}
}
