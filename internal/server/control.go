package server

import (
	"github.com/cobnut-grid/cobnut/internal/fault"
	"github.com/cobnut-grid/cobnut/internal/protocol"
)

// promoteLiteMember is the one request of Management Center that is served. It has no parameters.
const promoteLiteMember protocol.Type = 0x200900

// serveControl answers a request that needs no partition.
func (s *session) serveControl(l *loop, m protocol.Message) {
	if request := m.Type(); request == protocol.ClientAuthentication || request == protocol.ClientAuthenticationCustom {
		s.authenticate(l, m)
		return
	}
	reply, err := s.answer(l.Scratch[:0], m)
	if err != nil {
		reply = appendError(l.Scratch[:0], m.CorrelationID(), err)
	}
	l.Send(s.conn, reply)
}

// answer appends the response to m.
func (s *session) answer(reply []byte, m protocol.Message) ([]byte, error) {
	request, id := m.Type(), m.CorrelationID()
	switch request {
	case protocol.ClientAddClusterViewListener:
		s.server.watch(s, id)
		return protocol.AppendEmptyResponse(reply, request, id), nil
	case protocol.ClientLocalBackupListener:
		// The member waits for backups itself, so this listener never hears anything.
		return protocol.AppendUUIDResponse(reply, request, id, s.client), nil
	case protocol.ClientPing, protocol.ClientStatistics, protocol.ClientTriggerPartitionAssignment,
		protocol.ClientCreateProxy, protocol.ClientCreateProxies, protocol.ClientDestroyProxy:
		// A map exists from its first entry. A proxy of any other structure is
		// harmless: each operation on it is refused by name.
		return protocol.AppendEmptyResponse(reply, request, id), nil
	case promoteLiteMember:
		s.server.cfg.Promote()
		return protocol.AppendEmptyResponse(reply, request, id), nil

	case protocol.ClientAddPartitionLostListener:
		return decoded(reply, m, s.addPartitionLostListener)
	case protocol.MapAddPartitionLostListener:
		return decoded(reply, m, s.addMapPartitionLostListener)
	case protocol.ClientAddMigrationListener:
		return decoded(reply, m, s.addMigrationListener)
	case protocol.ClientRemovePartitionLostListener, protocol.ClientRemoveMigrationListener, protocol.MapRemovePartitionLostListener:
		// In each of these the registration's id is the one parameter of fixed size.
		return decoded(reply, m, func(reply []byte, m protocol.Message, r *protocol.ClientRemoveMigrationListenerRequest) ([]byte, error) {
			return s.deregister(reply, m, r.RegistrationID), nil
		})
	default:
		return nil, fault.Unsupported.Errorf("Cobnut does not support %v", request)
	}
}

type decodable[R any] interface {
	*R
	Decode(protocol.Message) error
}

// decoded serves m once it is decoded. The request's bytes are views of m.
func decoded[R any, P decodable[R]](reply []byte, m protocol.Message, serve func([]byte, protocol.Message, P) ([]byte, error)) ([]byte, error) {
	request := P(new(R))
	if err := request.Decode(m); err != nil {
		return nil, fault.Invalid.New(err.Error())
	}
	return serve(reply, m, request)
}

func appendError(dst []byte, correlationID int64, err error) []byte {
	return protocol.AppendError(dst, correlationID, protocol.ErrorCode(fault.KindOf(err)), err.Error())
}
