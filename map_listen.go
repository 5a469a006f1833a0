package cobnut

import (
	"bytes"
	"cmp"
	"context"
	"strings"
	"sync/atomic"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/services/listen"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// EventType is a kind of [EntryEvent]. Several can be joined with |.
type EventType uint32

// The types.
const (
	EntryAdded   = EventType(store.Added)
	EntryUpdated = EventType(store.Updated)
	EntryRemoved = EventType(store.Removed)
	EntryEvicted = EventType(store.Evicted)
	EntryExpired = EventType(store.Expired)
	// EntryMerged is an entry that came back from the losing side of a split.
	EntryMerged = EventType(store.Merged)
	// These concern the whole map, and reach the listeners of single keys too.
	MapCleared = EventType(store.Cleared)
	MapEvicted = EventType(store.EvictedAll)
)

func (t EventType) String() string {
	var names []string
	for bit, name := range []string{"added", "removed", "updated", "evicted", "expired", "map evicted", "map cleared", "merged"} {
		if t&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, "|")
}

// EntryEvent is one change to a map.
type EntryEvent[K, V any] struct {
	Type EventType
	Key  K
	// Value is what was stored, and Old what was replaced or removed. [Map.Delete] gives no Old.
	Value, Old Maybe[V]
	// Count is the entries that a MapCleared or a MapEvicted removed.
	Count int
	// Err says that the key or a value does not fit the map's types.
	Err error
}

// ListenOptions narrows what a listener hears. The zero value is everything.
type ListenOptions struct {
	// Types is all of them if it is 0.
	Types EventType
	// NoValues leaves Value and Old out, which saves copying them.
	NoValues bool
	// Local leaves out the partitions that other members own. Only a member has any.
	Local bool
}

// Listen calls listener for the changes that begin after it has returned, until cancel.
//
// The listener runs on an event thread and may block. Events of one key keep their
// order; those of different keys may run at the same time. Delivery is best effort:
// events are dropped, and that is logged, when the queue is full, and those in flight
// are lost when their member fails.
func (m *Map[K, V]) Listen(ctx context.Context, options ListenOptions, listener func(EntryEvent[K, V])) (cancel func(), _ error) {
	return m.listen(ctx, nil, options, listener)
}

// ListenKey is [Map.Listen] for one key.
func (m *Map[K, V]) ListenKey(ctx context.Context, key K, options ListenOptions, listener func(EntryEvent[K, V])) (cancel func(), _ error) {
	encoded, err := m.keys.Append(nil, key)
	if err != nil {
		return nil, m.serializationError("key", err)
	}
	return m.listen(ctx, encoded, options, listener)
}

func (m *Map[K, V]) listen(ctx context.Context, key serial.Data, options ListenOptions, listener func(EntryEvent[K, V])) (cancel func(), _ error) {
	mask := cmp.Or(store.EventType(options.Types), store.EntryEvents) & store.EntryEvents
	if !options.NoValues {
		mask |= store.WithValues
	}
	return m.subscribe(ctx, listen.Subscription{Mask: mask, Key: key, Local: options.Local}, func(e *store.Event) { listener(m.decodeEvent(e)) })
}

// subscribe gives take a copy of each event, on an event thread.
func (m *Map[K, V]) subscribe(ctx context.Context, s listen.Subscription, take func(*store.Event)) (cancel func(), _ error) {
	if m.err != nil {
		return nil, m.err
	}
	var cancelled atomic.Bool
	stripes := m.grid.backend().events()
	s.Deliver = func(_ *call.Thread, from *listen.Origin, e *store.Event) {
		kept := *e
		kept.Key, kept.Value, kept.Old = bytes.Clone(e.Key), bytes.Clone(e.Value), bytes.Clone(e.Old)
		stripes.Offer(uint32(from.Partition), eventBytes+len(e.Key)+len(e.Value)+len(e.Old), func() {
			if !cancelled.Load() {
				take(&kept)
			}
		})
	}
	unsubscribe, err := m.grid.backend().subscribe(ctx, m.handle, s)
	if err != nil {
		cancelled.Store(true)
		return nil, err
	}
	return func() {
		cancelled.Store(true)
		unsubscribe()
	}, nil
}

// eventBytes is about what a queued event takes besides its data.
const eventBytes = 192

func (m *Map[K, V]) decodeEvent(e *store.Event) EntryEvent[K, V] {
	event := EntryEvent[K, V]{Type: EventType(e.Type)}
	if e.Key == nil {
		event.Count = int(e.Number)
		return event
	}
	var errs [3]error
	event.Key, errs[0] = m.decodeKey(e.Key, nil)
	event.Value, errs[1] = m.decodeMaybe(&store.Result{OK: e.Value != nil, Data: e.Value})
	event.Old, errs[2] = m.decodeMaybe(&store.Result{OK: e.Old != nil, Data: e.Old})
	event.Err = cmp.Or(errs[:]...)
	return event
}
