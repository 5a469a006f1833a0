package server

import (
	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/fault"
	"github.com/cobnut-grid/cobnut/internal/protocol"
)

// maxRegistrations bounds one connection's listeners.
const maxRegistrations = 1 << 16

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
