package queue

import (
	"encoding/binary"
	"slices"

	"github.com/cobnut-grid/cobnut/internal/store"
)

// These operations look at every item, a slice at a time. The queue's later calls wait for
// them, and those that change anything do so only in their last slice.

// scanInOrder is [store.Tx.Scan] from the head of the queue.
func (q queue) scanInOrder(visit func(sequence, store.Entry) (more bool)) {
	left := store.SliceEntries
	for at := range q.from(sequence(q.Result.Cursor)) {
		if left == 0 {
			q.Yield(store.Cursor(at))
			return
		}
		left--
		if !visit(at, q.item(at)) {
			return
		}
	}
}

func (q queue) list() (err error) {
	q.scanInOrder(func(_ sequence, e store.Entry) bool {
		err = q.Collect(e.Value(), store.Borrowed{})
		return err == nil
	})
	if err != nil {
		q.Result.Data = nil
	}
	return err
}

func (q queue) removeFirstMatch() {
	var match sequence
	q.scanInOrder(func(at sequence, e store.Entry) bool {
		match, q.Result.OK = at, e.Holds(q.Op.Value)
		return !q.Result.OK
	})
	if q.Result.OK {
		q.remove(q.item(match))
		q.drop([]sequence{match})
	}
}

// itemSet numbers the distinct items of an operation, from 0.
type itemSet struct {
	numbers map[string]int
	body    []byte // scratch
}

func itemsOf(op *store.Op) *itemSet {
	set := &itemSet{numbers: map[string]int{}}
	for item := range op.Pairs.All() {
		if _, repeated := set.numbers[string(item.Body())]; !repeated {
			set.numbers[string(item.Body())] = len(set.numbers)
		}
	}
	return set
}

func (s *itemSet) find(e store.Entry) (number int, found bool) {
	s.body = e.Value().AppendBody(s.body[:0])
	number, found = s.numbers[string(s.body)]
	return number, found
}

// containsAll keeps a byte for each wanted item in the result, from one slice to the next.
func containsAll(tx *store.Tx) {
	r, wanted := tx.Result, itemsOf(tx.Op)
	if len(r.Data) == 0 {
		r.Data, r.Count = append(r.Data, make([]byte, len(wanted.numbers))...), int64(len(wanted.numbers))
	}
	tx.Scan(func(e store.Entry) bool {
		if i, found := wanted.find(e); found && r.Data[i] == 0 {
			r.Data[i] = 1
			r.Count--
		}
		return r.Count > 0
	})
	if r.Outcome != store.Yielded {
		*r = store.Result{OK: r.Count == 0, Data: r.Data[:0]}
	}
}

// removeMatches keeps the keys of the items that are to go in the result, until it has seen all.
func (q queue) removeMatches() {
	r, listed := q.Result, itemsOf(q.Op)
	q.Scan(func(e store.Entry) bool {
		if _, found := listed.find(e); found == (q.Op.Kind == RemoveAll) {
			r.Data = e.Key().AppendBody(r.Data)
		}
		return true
	})
	if r.Outcome == store.Yielded {
		return
	}
	var doomed []sequence
	for key := range slices.Chunk(r.Data, sequenceBytes) {
		doomed = append(doomed, sequence(binary.BigEndian.Uint64(key)))
	}
	slices.Sort(doomed)
	for _, at := range doomed {
		if e, ok := q.Get(q.keyOf(at)); ok { // a waiter that was woken before the scan may have taken it
			q.remove(e)
			r.OK = true
		}
	}
	q.drop(doomed)
	r.Data = nil
}
