package store

import (
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/nativemem"
)

// Tx is one run of an operation, and its view of its object's entries in the partition.
// Nothing else runs there meanwhile. Its changes reach a backup together or not at all.
//
// This file has what reads, waits and answers. The changes are in change.go and lock.go.
type Tx struct {
	Op     *Op
	Object *Object
	Result *Result

	store   *Store
	journal *Journal
	time    Millis // 0 until Now is called
}

// Now is the cluster's time of day. It stands still during the operation.
func (tx *Tx) Now() Millis {
	if tx.time == 0 {
		tx.time = tx.store.host.TimeOfDay()
	}
	return tx.time
}

// Tick lets Now catch up, after users' code that may have taken any time.
func (tx *Tx) Tick() { tx.time = 0 }

// fragment is nil if the object has nothing in the partition.
func (tx *Tx) fragment() *fragment { return tx.store.find(tx.Object) }

func (tx *Tx) openFragment() *fragment { return tx.store.open(tx.Object, tx.Object.Copies()) }

// Get returns key's entry. One that has expired is removed first.
func (tx *Tx) Get(key serial.Data) (Entry, bool) {
	f := tx.fragment()
	e, ok := f.get(key.Body())
	if ok && f.extras != nil && tx.expired(f, e) {
		tx.Remove(e, Expired)
		return Entry{}, false
	}
	return e, ok
}

// Read is Get, and then Answer and Touch if there is an entry.
func (tx *Tx) Read(key serial.Data) {
	e, ok := tx.fragment().get(key.Body())
	if ok && len(e.raw.Meta()) == 0 { // the short way, for an entry with nothing besides a value
		r := tx.Result
		r.OK, r.Data = true, appendUnpacked(append(r.Data, 0, 0, 0, 0), e.raw.Tag(), e.raw.Value())
		return
	}
	if ok && tx.expired(tx.fragment(), e) {
		tx.Remove(e, Expired)
	} else if ok {
		tx.Answer(e)
		tx.Touch(e)
	}
}

// Prefetch overlaps the cache misses of some keys that are about to be used.
func (tx *Tx) Prefetch(count int, key func(i int) serial.Data) {
	f := tx.fragment()
	if f == nil {
		return
	}
	var hints [32]Hint
	count = min(count, len(hints))
	for i := range count {
		hints[i] = f.table.Hint(f.table.Hash(key(i).Body()))
	}
	nativemem.Prefetch(hints[:count])
}

// Walk visits the entries in r that have not expired, and returns where it stopped. Once
// visit has returned false it visits only keys at the same cursor. visit must change nothing.
func (tx *Tx) Walk(r Range, visit func(Entry) (more bool)) Cursor {
	f := tx.fragment()
	return f.walk(r, func(e Entry) bool { return tx.expired(f, e) || visit(e) })
}

// CursorOf returns e's position in the order of Walk.
func (tx *Tx) CursorOf(e Entry) Cursor { return tx.fragment().table.Hash(e.raw.Key()).Cursor() }

// SliceEntries is about how many entries an operation should look at before it yields.
const SliceEntries = 8192

// Scan is Walk over all entries, a slice at a time: it yields while there are more. An entry
// that is there throughout is visited exactly once. It is for operations that change nothing.
func (tx *Tx) Scan(visit func(Entry) (more bool)) {
	f, left, more := tx.fragment(), SliceEntries, true
	end := f.walk(Range{tx.Result.Cursor, EndCursor}, func(e Entry) bool {
		more = more && (tx.expired(f, e) || visit(e))
		left--
		return more && left > 0
	})
	if more && end < EndCursor {
		tx.Yield(end)
	}
}

// Yield lets other calls have the partition. The operation will be run again with the same
// Result, whose Cursor is next; or from the start with an empty one, if the partition moves.
// Later calls on the object wait for it, unless it runs Everywhere.
func (tx *Tx) Yield(next Cursor) { tx.Result.Outcome, tx.Result.Cursor = Yielded, next }

// WaitOn makes an operation that has changed nothing wait in key's line. It is run again
// when it is the first there and key is woken. After its timeout it ends with an empty result.
func (tx *Tx) WaitOn(key string) { tx.Result.Outcome, tx.journal.WaitKey = Waiting, key }

// WouldOvertake reports whether others wait on key, and the operation is willing to wait behind them.
func (tx *Tx) WouldOvertake(key string) bool {
	return !tx.journal.FirstInLine && tx.awaited(key) && tx.Op.MaxWait() > 0
}

// Wake has key's waiters run, in order, until one asks to wait again.
func (tx *Tx) Wake(key string) {
	if tx.awaited(key) {
		tx.journal.Woken = append(tx.journal.Woken, key)
	}
}

func (tx *Tx) awaited(key string) bool {
	return tx.journal.Waiters != nil && tx.journal.Waiters.AnyOn(tx.Object, key)
}

// Answer makes e's value the result.
func (tx *Tx) Answer(e Entry) {
	tx.Result.OK, tx.Result.Data = true, e.Value().AppendTo(tx.Result.Data)
}

// Collect adds a pair to the result, unless that would be too large.
func (tx *Tx) Collect(key, value Borrowed) error {
	r := tx.Result
	if err := tx.Object.CheckResultBytes(len(r.Data) + key.Bytes() + value.Bytes()); err != nil {
		return err
	}
	r.Data = Pairs(r.Data).AppendBorrowed(key, value)
	return nil
}
