package server

import (
	"context"
	"slices"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/services/listen"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/internal/types/queue"
	"github.com/cobnut-grid/cobnut/internal/types/topic"
)

// subscribe registers a listener of a map or a topic. One for the whole cluster
// is answered once every member knows of it.
func (s *session) subscribe(reply []byte, m protocol.Message, target *store.Object, sub listen.Subscription) ([]byte, error) {
	g := s.server.cfg.Grid
	sub.Everywhere = sub.Local
	id, err := s.registrations.add(func() func() { return g.Subscribe(target, sub) })
	if err != nil {
		return nil, err
	}
	reply = protocol.AppendUUIDResponse(reply, m.Type(), m.CorrelationID(), id)
	if sub.Local {
		return reply, nil
	}
	reply = slices.Clone(reply)
	// A client that gets an error has no id to remove the listener by.
	cancelOn := func(err error) error {
		if err != nil {
			s.registrations.remove(id)
		}
		return err
	}
	return nil, cancelOn(s.answerAsync(m, func(ctx context.Context) ([]byte, error) { return reply, cancelOn(g.Flush(ctx)) }))
}

func (s *session) addEntryListener(reply []byte, m protocol.Message, r *protocol.MapAddEntryListenerRequest) ([]byte, error) {
	return s.addKeyListener(reply, m, &protocol.MapAddEntryListenerToKeyRequest{
		Name: r.Name, IncludeValue: r.IncludeValue, ListenerFlags: r.ListenerFlags, LocalOnly: r.LocalOnly,
	})
}

// addKeyListener takes a null key for the whole map.
func (s *session) addKeyListener(reply []byte, m protocol.Message, r *protocol.MapAddEntryListenerToKeyRequest) ([]byte, error) {
	target, err := s.server.cfg.Engine.Objects.Open(maps.ID, r.Name)
	if err == nil {
		err = (&store.Op{Object: target, Key: r.Key}).Admit()
	}
	if err != nil {
		return nil, err
	}
	mask := store.EventType(r.ListenerFlags) & store.EntryEvents
	if r.IncludeValue {
		mask |= store.WithValues
	}
	id, toKey := m.CorrelationID(), r.Key != nil
	return s.subscribe(reply, m, target, listen.Subscription{
		Mask: mask, Key: r.Key, Local: r.LocalOnly,
		Deliver: func(t *call.Thread, from *listen.Origin, e *store.Event) {
			event := protocol.EntryEvent{
				Key: e.Key, Value: e.Value, OldValue: e.Old, EventType: int32(e.Type), UUID: from.Member, NumberOfAffectedEntries: clampCount(e.Number),
			}
			p := int32(from.Partition)
			if e.Key == nil {
				p = noPartition
			}
			if toKey {
				s.sendEvent(t, (*protocol.KeyEntryEvent)(&event).Append(t.Scratch[:0], id, p))
			} else {
				s.sendEvent(t, event.Append(t.Scratch[:0], id, p))
			}
		},
	})
}

func (s *session) addMessageListener(reply []byte, m protocol.Message, r *protocol.TopicAddMessageListenerRequest) ([]byte, error) {
	target, err := s.server.cfg.Engine.Objects.Open(topic.ID, r.Name)
	if err != nil {
		return nil, err
	}
	id := m.CorrelationID()
	return s.subscribe(reply, m, target, listen.Subscription{
		Mask: topic.Published | store.WithValues, Local: r.LocalOnly,
		Deliver: func(t *call.Thread, from *listen.Origin, e *store.Event) {
			event := protocol.TopicEvent{Item: e.Value, PublishTime: e.Number, UUID: from.Member}
			s.sendEvent(t, event.Append(t.Scratch[:0], id, int32(from.Partition)))
		},
	})
}

func (s *session) addItemListener(reply []byte, m protocol.Message, r *protocol.QueueAddListenerRequest) ([]byte, error) {
	target, err := s.server.cfg.Engine.Objects.Open(queue.ID, r.Name)
	if err != nil {
		return nil, err
	}
	id, mask := m.CorrelationID(), queue.ItemAdded|queue.ItemRemoved
	if r.IncludeValue {
		mask |= store.WithValues
	}
	return s.subscribe(reply, m, target, listen.Subscription{
		Mask: mask, Local: r.LocalOnly,
		Deliver: func(t *call.Thread, from *listen.Origin, e *store.Event) {
			event := protocol.ItemEvent{Item: e.Value, UUID: from.Member, EventType: protocol.ItemAdded}
			if e.Type == queue.ItemRemoved {
				event.EventType = protocol.ItemRemoved
			}
			s.sendEvent(t, event.Append(t.Scratch[:0], id, int32(from.Partition)))
		},
	})
}
