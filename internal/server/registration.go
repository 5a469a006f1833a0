package server

import (
	"sync"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/base/workers"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
)

// maxRegistrations bounds one connection's listeners.
const maxRegistrations = 1 << 16

// registrations are a connection's listeners. Only its read loop adds any.
type registrations struct {
	mu      sync.Mutex
	cancels map[uuid.UUID]func()
}

func (r *registrations) add(subscribe func() (cancel func())) (uuid.UUID, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.cancels) >= maxRegistrations {
		return uuid.Nil, fault.Invalid.Errorf("a connection may have at most %d listeners", maxRegistrations)
	}
	if r.cancels == nil {
		r.cancels = map[uuid.UUID]func(){}
	}
	id := uuid.New()
	r.cancels[id] = subscribe()
	return id, nil
}

func (r *registrations) remove(id uuid.UUID) (found bool) {
	r.mu.Lock()
	cancel, found := r.cancels[id]
	delete(r.cancels, id)
	r.mu.Unlock()
	if found {
		cancel()
	}
	return found
}

// removeAll leaves the work to one of workers if it can, since a read loop serves other connections too.
func (r *registrations) removeAll(group *workers.Group) {
	r.mu.Lock()
	cancels := r.cancels
	r.cancels = nil
	r.mu.Unlock()
	cancelAll := func() {
		for _, cancel := range cancels {
			cancel()
		}
	}
	const few = 16
	if len(cancels) <= few || !group.TryGo(cancelAll) {
		cancelAll()
	}
}

// register starts a listener that ends with the connection, and appends the answer to m.
func (s *session) register(reply []byte, m protocol.Message, subscribe func() (cancel func())) ([]byte, error) {
	id, err := s.registrations.add(subscribe)
	if err != nil {
		return nil, err
	}
	return protocol.AppendUUIDResponse(reply, m.Type(), m.CorrelationID(), id), nil
}

// removeListener ends the listener whose id decode finds in m, and appends the answer.
func (s *session) removeListener(reply []byte, m protocol.Message, decode func(protocol.Message) error, id *uuid.UUID) ([]byte, error) {
	if err := decode(m); err != nil {
		return nil, fault.Invalid.New(err.Error())
	}
	return protocol.AppendBoolResponse(reply, m.Type(), m.CorrelationID(), s.registrations.remove(*id)), nil
}
