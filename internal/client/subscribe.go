package client

import (
	"bytes"
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/services/listen"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/queue"
	"github.com/cobnut-grid/cobnut/internal/types/topic"
	"github.com/cobnut-grid/cobnut/partition"
)

// subscriber turns the protocol's events of one object into a member's.
type subscriber struct {
	listen.Subscription
	target     *store.Object
	partitions int
}

// Subscribe serves a mask of entry events, of item events, of messages or of invalidations. Events
// of different members may be delivered at the same time.
func (c *Client) Subscribe(ctx context.Context, m *store.Object, s listen.Subscription) (cancel func(), _ error) {
	if s.Local {
		return nil, fault.Invalid.New("a client has no partitions of its own to listen to")
	}
	if err := (&store.Op{Object: m, Key: s.Key}).Admit(); err != nil {
		return nil, err
	}
	to, name, localOnly := &subscriber{s, m, c.Local.Partitions}, []byte(m.UserName()), c.cfg.Network.SmartRouting
	values, flags := s.Mask.Has(store.WithValues), int32(s.Mask&store.EntryEvents)
	l := &listener{interrupted: s.Interrupted, onEvent: to.onEntry, remove: func(id uuid.UUID) request {
		return &protocol.MapRemoveEntryListenerRequest{Name: name, RegistrationID: id}
	}}
	switch {
	case s.Mask.Has(topic.Published):
		l.add, l.onEvent = &protocol.TopicAddMessageListenerRequest{Name: name, LocalOnly: localOnly}, to.onMessage
		l.remove = func(id uuid.UUID) request {
			return &protocol.TopicRemoveMessageListenerRequest{Name: name, RegistrationID: id}
		}
	case s.Mask.Has(queue.ItemAdded | queue.ItemRemoved):
		l.add, l.onEvent = &protocol.QueueAddListenerRequest{Name: name, IncludeValue: values, LocalOnly: localOnly}, to.onItem
		l.remove = func(id uuid.UUID) request {
			return &protocol.QueueRemoveListenerRequest{Name: name, RegistrationID: id}
		}
	case s.Mask.Has(store.Invalidated):
		l.add = &protocol.MapAddNearCacheInvalidationListenerRequest{Name: name, ListenerFlags: int32(store.Invalidated), LocalOnly: localOnly}
		l.onEvent = to.onInvalidation
	case s.Key != nil:
		l.add = &protocol.MapAddEntryListenerToKeyRequest{Name: name, Key: bytes.Clone(s.Key), IncludeValue: values, ListenerFlags: flags, LocalOnly: localOnly}
	default:
		l.add = &protocol.MapAddEntryListenerRequest{Name: name, IncludeValue: values, ListenerFlags: flags, LocalOnly: localOnly}
	}
	return c.listen(ctx, l)
}

// partitionOf does not go by the event's header, which a batch has only one of.
func (s *subscriber) partitionOf(key serial.Data) partition.ID {
	if key == nil {
		return s.target.Home()
	}
	return partition.Of(key.PartitionHash(), s.partitions)
}

func (s *subscriber) onEntry(t *call.Thread, m protocol.Message) (err error) {
	var e protocol.EntryEvent
	if m.Type() == protocol.KeyEntryEventType {
		err = (*protocol.KeyEntryEvent)(&e).Decode(m)
	} else {
		err = e.Decode(m)
	}
	if kind := store.EventType(e.EventType); err == nil && s.Mask.Has(kind) {
		s.Deliver(t, &listen.Origin{Partition: s.partitionOf(e.Key), Member: e.UUID},
			&store.Event{Type: kind, Key: e.Key, Value: e.Value, Old: e.OldValue, Number: int64(e.NumberOfAffectedEntries)})
	}
	return err
}

func (s *subscriber) onMessage(t *call.Thread, m protocol.Message) error {
	var e protocol.TopicEvent
	if err := e.Decode(m); err != nil {
		return err
	}
	s.Deliver(t, &listen.Origin{Partition: s.target.Home(), Member: e.UUID}, &store.Event{Type: topic.Published, Value: e.Item, Number: e.PublishTime})
	return nil
}

func (s *subscriber) onItem(t *call.Thread, m protocol.Message) error {
	var e protocol.ItemEvent
	if err := e.Decode(m); err != nil {
		return err
	}
	kind := queue.ItemAdded
	if e.EventType == protocol.ItemRemoved {
		kind = queue.ItemRemoved
	}
	s.Deliver(t, &listen.Origin{Partition: s.target.Home(), Member: e.UUID}, &store.Event{Type: kind, Value: e.Item})
	return nil
}

func (s *subscriber) onInvalidation(t *call.Thread, m protocol.Message) error {
	var from listen.Origin
	var event store.Event
	deliver := func(key serial.Data, source, history uuid.UUID, sequence int64) {
		from = listen.Origin{Partition: s.partitionOf(key), History: history}
		event = store.Event{Type: store.Invalidated, Key: key, Source: source, Number: sequence}
		s.Deliver(t, &from, &event)
	}
	if m.Type() == protocol.InvalidationEventType {
		var e protocol.InvalidationEvent
		if err := e.Decode(m); err != nil {
			return err
		}
		deliver(e.Key, e.SourceUUID, e.PartitionUUID, e.Sequence)
		return nil
	}
	var b protocol.BatchInvalidationEvent
	if err := b.Decode(m); err != nil {
		return err
	}
	if n := len(b.Keys); len(b.SourceUUIDs) != n || len(b.PartitionUUIDs) != n || len(b.Sequences) != n {
		return errors.New("the lists in a batch of invalidations differ in length")
	}
	for i, key := range b.Keys {
		deliver(key, b.SourceUUIDs[i], b.PartitionUUIDs[i], b.Sequences[i])
	}
	return nil
}
