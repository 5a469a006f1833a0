package queue

import (
	"cmp"
	"math"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/base/invariants"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// queue is one operation's view of a queue.
type queue struct {
	*store.Tx
	*order
}

func open(tx *store.Tx) queue { return queue{tx, store.DerivedOf[*order](tx)} }

func run(tx *store.Tx) error {
	r, size := tx.Result, tx.Size()
	switch tx.Op.Kind {
	case Offer, Put:
		return offer(tx, size)
	case Poll, Take:
		poll(tx, size)
	case AddAll:
		return addAll(tx, size)
	case Size:
		r.Count = size
	case RemainingCapacity:
		r.Count = max(cmp.Or(tx.Object.Capacity, math.MaxInt32)-size, 0)
	case ContainsAll:
		containsAll(tx)
	case Destroy:
		tx.Destroy()
	default:
		if size > 0 { // the others find nothing to do
			return open(tx).runOnItems()
		}
	}
	return nil
}

func (q queue) runOnItems() error {
	switch q.Op.Kind {
	case Peek:
		q.Answer(q.item(q.first()))
	case Drain:
		return q.drain()
	case Items:
		return q.list()
	case Contains:
		q.Scan(func(e store.Entry) bool {
			q.Result.OK = e.Holds(q.Op.Value)
			return !q.Result.OK
		})
	case Remove:
		q.removeFirstMatch()
	case RemoveAll, RetainAll:
		q.removeMatches()
	case Clear:
		q.clear()
	}
	return nil
}

func hasRoom(tx *store.Tx, size int64) bool {
	return tx.Object.Capacity == 0 || size <= tx.Object.Capacity
}

func offer(tx *store.Tx, size int64) error {
	if !hasRoom(tx, size+1) || tx.WouldOvertake(room) {
		tx.WaitOn(room)
		return nil
	}
	err := open(tx).add(tx.Op.Value)
	tx.Result.OK = err == nil
	return err
}

func poll(tx *store.Tx, size int64) {
	if size == 0 || tx.WouldOvertake(anItem) {
		tx.WaitOn(anItem)
		return
	}
	q := open(tx)
	first := q.first()
	q.prefetchAfter(first)
	e := q.item(first)
	q.Answer(e)
	q.remove(e)
	q.dropFirst()
}

// addAll takes its items back if one does not fit, and only then tells anybody of them.
func addAll(tx *store.Tx, size int64) error {
	items := tx.Op.Pairs
	tx.Result.OK = hasRoom(tx, size+int64(items.Len()))
	if !tx.Result.OK || len(items) == 0 {
		return nil
	}
	q := open(tx)
	end := q.next
	for item := range items.All() {
		if err := q.Put(q.keyOf(end), item, 0, 0); err != nil {
			for added := q.next; added < end; added++ {
				q.Delete(q.item(added))
			}
			tx.Result.OK = false
			return err
		}
		end++
	}
	for item := range items.All() {
		q.noteAdded(item)
	}
	return nil
}

func (q queue) add(item serial.Data) error {
	q.prefetchAfter(q.next)
	err := q.Put(q.keyOf(q.next), item, 0, 0)
	if err == nil {
		q.noteAdded(item)
	}
	return err
}

// noteAdded follows the storing of an item under the next sequence.
func (q queue) noteAdded(item serial.Data) {
	q.push()
	q.announce(ItemAdded, store.Borrow(item))
	q.Wake(anItem)
}

// announce drops an operation's events once they are many. A client is disconnected when too
// many wait for it, and one that drains a queue to which it listens would lose the items.
func (q queue) announce(event store.EventType, item store.Borrowed) {
	const mostEventBytes = 16 << 20
	if q.EventBytes() < mostEventBytes {
		q.Emit(event, item, 0)
	}
}

// remove leaves the order to its caller.
func (q queue) remove(e store.Entry) {
	q.announce(ItemRemoved, e.Value())
	q.Delete(e)
	q.Wake(room)
}

func (q queue) item(at sequence) store.Entry {
	e, ok := q.Get(q.keyOf(at))
	invariants.Assert(ok, "a queue's order lists only its items")
	return e
}

// prefetchAfter keeps a long queue as fast as a short one. Neighbours in the queue are far
// apart in the table, so the cache misses of the next few are taken together.
func (q queue) prefetchAfter(at sequence) {
	const batch, longQueue = 16, 1 << 12
	if at%batch == 0 && q.Size() > longQueue {
		q.Prefetch(batch, func(i int) serial.Data { return q.keyOf(at + sequence(i)) })
	}
}

// drain stops short, and so loses nothing, when the result is full.
func (q queue) drain() error {
	for left := q.Op.Count; left != 0 && len(q.spans) > 0; left-- {
		e := q.item(q.first())
		if err := q.Collect(e.Value(), store.Borrowed{}); err != nil {
			if len(q.Result.Data) == 0 {
				return err
			}
			break
		}
		q.remove(e)
		q.dropFirst()
	}
	return nil
}

func (q queue) clear() {
	if q.Object.Interest().Has(ItemRemoved) {
		for at := range q.from(0) {
			q.announce(ItemRemoved, q.item(at).Value())
		}
	}
	q.Clear()
	q.Wake(room)
}

// merge treats the loser's queue as one value, as Hazelcast does. Its items come in order.
func merge(tx *store.Tx, theirs *store.Offered) error {
	switch policy := tx.Object.Merge; {
	case policy == config.MergeDiscard:
		return store.ErrDeclined
	case !theirs.First || tx.Size() == 0:
	case policy == config.MergePassThrough:
		open(tx).clear()
	default:
		return store.ErrDeclined
	}
	return open(tx).add(theirs.Value())
}
