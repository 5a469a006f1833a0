package server

import (
	"errors"
	"fmt"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/fault"
	"github.com/cobnut-grid/cobnut/internal/protocol"
)

// maxRegistrations bounds one connection's listeners.
const maxRegistrations = 1 << 16

var errEventsUnread = errors.New("the client does not read its events")

// push sends events at once. A client that lets too many pile up is closed, so
// that it learns that it has missed some.
func (s *session) push(events []byte) {
	if s.hasRoomForEvents() {
		s.conn.Queue(events)
		s.conn.Flush()
	}
}

func (s *session) hasRoomForEvents() bool {
	const burstBytes = 1 << 20 // which may wait for a moment even for a client that reads
	switch waiting := s.conn.QueuedBytes(); {
	case waiting > s.server.cfg.EventBytes:
		s.conn.Close(fmt.Errorf("%w (cobnut.client.events.max.bytes)", errEventsUnread))
	case waiting > burstBytes && s.conn.Overdrawn() && int64(waiting) > s.conn.Share():
		s.conn.Close(fmt.Errorf("%w, and has more than its share of cobnut.connections.max.bytes", errEventsUnread))
	default:
		return true
	}
	return false
}

// register starts a listener that ends with the connection, and appends the answer to m.
func (s *session) register(reply []byte, m protocol.Message, subscribe func() (cancel func())) ([]byte, error) {
	if len(s.registrations) >= maxRegistrations {
		return nil, fault.Invalid.Errorf("a connection may have at most %d listeners", maxRegistrations)
	}
	if s.registrations == nil {
		s.registrations = map[uuid.UUID]func(){}
	}
	id := uuid.New()
	s.registrations[id] = subscribe()
	return protocol.AppendUUIDResponse(reply, m.Type(), m.CorrelationID(), id), nil
}

// removeListener ends the listener whose id decode finds in m, and appends the answer.
func (s *session) removeListener(reply []byte, m protocol.Message, decode func(protocol.Message) error, id *uuid.UUID) ([]byte, error) {
	if err := decode(m); err != nil {
		return nil, fault.Invalid.New(err.Error())
	}
	cancel, ok := s.registrations[*id]
	if ok {
		cancel()
		delete(s.registrations, *id)
	}
	return protocol.AppendBoolResponse(reply, m.Type(), m.CorrelationID(), ok), nil
}
