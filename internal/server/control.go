package server

import (
	"github.com/cobnut-grid/cobnut/internal/fault"
	"github.com/cobnut-grid/cobnut/internal/protocol"
)

// serveControl answers a request that needs no partition.
func (s *session) serveControl(l *loop, m protocol.Message) {
	request, id := m.Type(), m.CorrelationID()
	reply := l.Scratch[:0]
	switch request {
	case protocol.ClientAuthentication, protocol.ClientAuthenticationCustom:
		s.authenticate(l, m)
		return
	case protocol.ClientAddClusterViewListener:
		s.server.watch(s, id)
		reply = protocol.AppendEmptyResponse(reply, request, id)
	case protocol.ClientLocalBackupListener:
		// The member waits for backups itself, so this listener never hears anything.
		reply = protocol.AppendUUIDResponse(reply, request, id, s.client)
	case protocol.ClientPing, protocol.ClientStatistics, protocol.ClientTriggerPartitionAssignment,
		protocol.ClientCreateProxy, protocol.ClientCreateProxies, protocol.ClientDestroyProxy:
		// A map exists from its first entry. A proxy of any other structure is
		// harmless: each operation on it is refused by name.
		reply = protocol.AppendEmptyResponse(reply, request, id)
	default:
		reply = appendError(reply, id, fault.Unsupported.Errorf("Cobnut does not support %v", request))
	}
	l.Send(s.conn, reply)
}

func appendError(dst []byte, correlationID int64, err error) []byte {
	return protocol.AppendError(dst, correlationID, protocol.ErrorCode(fault.KindOf(err)), err.Error())
}
