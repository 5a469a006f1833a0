package store

import (
	"errors"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/nativemem"
)

// Cursor is a position in the order of an object's keys. It means the same in every
// copy of a partition.
type Cursor = nativemem.Cursor

// EndCursor is past every key.
const EndCursor = nativemem.EndCursor

// fragment is one object's entries in one partition. Its reading methods take nil
// for one that holds nothing.
type fragment struct {
	// Set before the fragment is published, and read by other threads.
	object *Object
	store  *Store
	table  *nativemem.Table
	fragmentEviction

	index int32 // in Store.fragments
	// copies is the object's backups as configured on the member that wrote last,
	// which in a rolling change of configuration may not be this one.
	copies  int32
	derived *derivation  // nil until its type needs it
	large   *largeValues // nil while all its values are small
	*extras              // nil until a feature needs one
}

// extras is what a fragment keeps for expiry, locks, eviction and near caches.
type extras struct {
	deadlines deadlines
	locks     map[string]*lock // by key
	leaseDue  Millis           // no lease ends before it
	sequence  int64            // of the last invalidation
	inUse     bool             // this copy has numbered a change to a key since it was last emptied
	clearedAt Millis           // the last time that a clear removed entries, if near caches listen
	owesGap   bool             // see DoubtClears
	counted   Usage            // its share of the object's totals
}

func (f *fragment) extend() *extras {
	if f.extras == nil {
		f.extras = &extras{leaseDue: Forever}
	}
	return f.extras
}

func (f *fragment) len() int64 {
	if f == nil {
		return 0
	}
	return int64(f.table.Len())
}

// vacant reports whether there is nothing to copy or to keep.
func (f *fragment) vacant() bool {
	return f == nil || f.table.Len() == 0 && (f.extras == nil || len(f.locks) == 0 && f.sequence == 0)
}

func (f *fragment) get(key []byte) (Entry, bool) {
	if f == nil {
		return Entry{}, false
	}
	e, ok := f.table.Get(f.table.Hash(key), key)
	return Entry{e}, ok
}

// put leaves the old value in place when it fails.
func (f *fragment) put(r record) error {
	oldBytes, counted := 0, f.large != nil || hashFieldBytes+len(r.value) > smallValueBytes
	if counted {
		oldBytes = f.valueBytes(r.key)
	}
	hash := f.table.Hash(r.key)
	tag, value := pack(r.value)
	_, err := f.table.PutTagged(hash, r.key, r.meta, value, tag)
	if err != nil && errors.Is(err, nativemem.ErrOutOfMemory) {
		return fault.OutOfMemory.Errorf("%v: %v (cobnut.memory.max.bytes)", f.object, err)
	}
	if counted && err == nil {
		f.countPut(oldBytes, hashFieldBytes+len(r.value))
	}
	if err == nil && len(r.meta) > 0 {
		m := parseMeta(r.meta)
		f.noteDeadline(hash.Cursor(), m.deadline())
		f.noteScore(m.score())
	}
	f.account()
	return err
}

func (f *fragment) delete(key []byte) {
	if f.large != nil {
		f.countValue(f.valueBytes(key), -1)
	}
	f.table.Delete(f.table.Hash(key), key)
	f.account()
}

// walk visits the entries in r, and returns where it stopped. Once visit has
// returned false it visits only keys at the same cursor. visit must not change
// the store.
func (f *fragment) walk(r Range, visit func(Entry) (more bool)) Cursor {
	stopped := false
	for more := f != nil; more && !stopped; {
		r.From, more = f.table.ScanTo(r.From, r.To, func(e nativemem.Entry) {
			if stopped && f.table.Hash(e.Key()).Cursor() >= r.To {
				return
			}
			if !visit(Entry{e}) {
				r.To, stopped = f.table.Hash(e.Key()).Cursor()+1, true
			}
		})
	}
	return r.To
}
