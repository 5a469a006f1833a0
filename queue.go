package cobnut

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/internal/services/listen"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/queue"
)

// Queue is a typed view of a distributed first-in, first-out queue. Each call is atomic.
// Items are serialized and compared as a [Map]'s values are.
//
// Offer, Put, Poll, Take and Drain do not abandon a call when their context ends: they return
// the context's error only if the call had no effect. On a [Client] they therefore wait in
// requests of half a second, each of which joins the back of the line of waiters. A context
// that cannot end needs only one request.
type Queue[T any] struct {
	// carrier builds the requests. Its keys are not used.
	carrier *Map[T, T]
}

// QueueOf opens the queue of that name. A queue needs neither creating nor closing.
// It lives in one partition: that of its name, or of the string after an '@' in it.
func QueueOf[T any](g Grid, name string) *Queue[T] {
	return &Queue[T]{openMap[T, T](g, grid.Object{Service: grid.QueueService, Name: name})}
}

// Name returns the queue's name.
func (q *Queue[T]) Name() string { return q.carrier.name }

// WithCodec returns a view of q that serializes items with c.
func (q *Queue[T]) WithCodec(c Codec[T]) *Queue[T] { return &Queue[T]{q.carrier.WithValueCodec(c)} }

// Offer adds item at the tail. It waits at most timeout while the queue is at its max-size.
// Full memory is not waited out: it is [ErrOutOfMemory].
func (q *Queue[T]) Offer(ctx context.Context, item T, timeout time.Duration) (added bool, _ error) {
	return q.offer(ctx, item, max(store.MillisOf(timeout), 0))
}

// Put is [Queue.Offer] that waits for as long as ctx lasts.
func (q *Queue[T]) Put(ctx context.Context, item T) error {
	_, err := q.offer(ctx, item, store.Forever)
	return err
}

func (q *Queue[T]) offer(ctx context.Context, item T, timeout store.Millis) (added bool, _ error) {
	m := q.carrier
	return q.await(ctx, timeout, func(wait store.Millis) (bool, error) {
		return m.doForOK(ctx, q.waitingRequest(queue.Offer, queue.Put, wait).value(item))
	})
}

// AddAll adds all of the items, with no other's between them, or else none. It does not wait for room.
func (q *Queue[T]) AddAll(ctx context.Context, items ...T) (added bool, _ error) {
	return q.doWithItems(ctx, queue.AddAll, items)
}

// Poll removes and returns the head. It waits at most timeout while the queue is empty.
// An item that does not fit T is removed all the same, and gives [ErrSerialization].
func (q *Queue[T]) Poll(ctx context.Context, timeout time.Duration) (item T, ok bool, _ error) {
	return q.poll(ctx, max(store.MillisOf(timeout), 0))
}

// Take is [Queue.Poll] that waits for as long as ctx lasts.
func (q *Queue[T]) Take(ctx context.Context) (T, error) {
	item, _, err := q.poll(ctx, store.Forever)
	return item, err
}

func (q *Queue[T]) poll(ctx context.Context, timeout store.Millis) (item T, ok bool, err error) {
	ok, err = q.await(ctx, timeout, func(wait store.Millis) (ok bool, err error) {
		item, ok, err = q.carrier.doForValue(ctx, q.waitingRequest(queue.Poll, queue.Take, wait))
		return ok, err
	})
	return item, ok, err
}

// Peek returns the head, and leaves it there.
func (q *Queue[T]) Peek(ctx context.Context) (item T, ok bool, _ error) {
	return q.carrier.doForValue(ctx, q.carrier.request(queue.Peek))
}

// Drain removes and returns at most limit items, or with a negative limit as many as fit in
// one message. It does not wait. If some do not fit T, it returns the rest with [ErrSerialization].
func (q *Queue[T]) Drain(ctx context.Context, limit int) ([]T, error) {
	r := q.carrier.request(queue.Drain)
	defer r.Release()
	r.Call.Count = int64(limit)
	if err := r.do(ctx); err != nil {
		return nil, err
	}
	drained := store.Pairs(r.Call.Result.Data)
	items := make([]T, 0, drained.Len())
	var firstErr error
	for data := range drained.All() {
		item, err := q.decodeItem(data, nil)
		if err == nil {
			items = append(items, item)
		}
		firstErr = cmp.Or(firstErr, err)
	}
	if firstErr != nil {
		return items, fmt.Errorf("%d of the %d drained items are lost: %w", drained.Len()-len(items), drained.Len(), firstErr)
	}
	return items, nil
}

// Items returns a copy of the queue, from its head.
func (q *Queue[T]) Items(ctx context.Context) ([]T, error) {
	return doForList(ctx, q.carrier.request(queue.Items), q.decodeItem)
}

// Size counts the items.
func (q *Queue[T]) Size(ctx context.Context) (int, error) { return q.doForCount(ctx, queue.Size) }

// RemainingCapacity is the queue's max-size, or [math.MaxInt32] if it has none, less its size.
func (q *Queue[T]) RemainingCapacity(ctx context.Context) (int, error) {
	return q.doForCount(ctx, queue.RemainingCapacity)
}

// Contains reports whether the queue has such an item.
func (q *Queue[T]) Contains(ctx context.Context, item T) (bool, error) {
	return q.carrier.doForOK(ctx, q.carrier.request(queue.Contains).value(item))
}

// ContainsAll reports whether the queue has each of the items.
func (q *Queue[T]) ContainsAll(ctx context.Context, items ...T) (bool, error) {
	return q.doWithItems(ctx, queue.ContainsAll, items)
}

// Remove removes the first such item.
func (q *Queue[T]) Remove(ctx context.Context, item T) (removed bool, _ error) {
	return q.carrier.doForOK(ctx, q.carrier.request(queue.Remove).value(item))
}

// RemoveAll removes every item that equals one of these.
func (q *Queue[T]) RemoveAll(ctx context.Context, items ...T) (changed bool, _ error) {
	return q.doWithItems(ctx, queue.RemoveAll, items)
}

// RetainAll removes every item that equals none of these.
func (q *Queue[T]) RetainAll(ctx context.Context, items ...T) (changed bool, _ error) {
	return q.doWithItems(ctx, queue.RetainAll, items)
}

// Clear removes every item.
func (q *Queue[T]) Clear(ctx context.Context) error {
	_, err := q.carrier.doForOK(ctx, q.carrier.request(queue.Clear))
	return err
}

// Destroy removes every item, and takes the queue off the list of objects. Calls that
// wait on it fail with [ErrDestroyed].
func (q *Queue[T]) Destroy(ctx context.Context) error {
	return q.carrier.grid.backend().destroy(ctx, grid.Object{Service: grid.QueueService, Name: q.Name()})
}

// ItemEvent says that an item was added to a queue, or removed from it.
type ItemEvent[T any] struct {
	Item  T
	Added bool
	// Err says that the item does not fit the queue's type.
	Err error
}

// Listen calls listener, on an event thread, for each item that is added or removed after it
// has returned, until cancel. Events keep their order. Delivery is best effort, as for [Map.Listen].
func (q *Queue[T]) Listen(ctx context.Context, listener func(ItemEvent[T])) (cancel func(), _ error) {
	const mask = queue.ItemAdded | queue.ItemRemoved | store.WithValues
	return q.carrier.subscribe(ctx, listen.Subscription{Mask: mask}, func(e *store.Event) {
		item, err := q.decodeItem(e.Value, nil)
		listener(ItemEvent[T]{item, e.Type == queue.ItemAdded, err})
	})
}

func (q *Queue[T]) decodeItem(item, _ serial.Data) (T, error) {
	return decode(q.carrier, &q.carrier.values, "value", item)
}

func (q *Queue[T]) doWithItems(ctx context.Context, kind store.Kind, items []T) (bool, error) {
	m := q.carrier
	r := m.request(kind)
	for _, item := range items {
		r.Call.Args = r.Call.Args[:0]
		r.Call.Pairs = r.Call.Pairs.Append(encode(&r, &m.values, "value", item), nil)
	}
	return m.doForOK(ctx, r)
}

func (q *Queue[T]) doForCount(ctx context.Context, kind store.Kind) (int, error) {
	r := q.carrier.request(kind)
	defer r.Release()
	if err := r.do(ctx); err != nil {
		return 0, err
	}
	return int(r.Call.Result.Count), nil
}
