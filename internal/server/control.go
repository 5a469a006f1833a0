package server

import (
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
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
	if len(reply) > 0 {
		l.Send(s.conn, reply)
	}
}

// answer appends the response to m, or nothing if that is to come later.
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
		protocol.MapFlush: // there is no MapStore to flush to
		return protocol.AppendEmptyResponse(reply, request, id), nil
	case promoteLiteMember:
		s.server.cfg.Promote()
		return protocol.AppendEmptyResponse(reply, request, id), nil
	default:
		return s.answerListener(reply, m)
	}
}

func (s *session) answerListener(reply []byte, m protocol.Message) ([]byte, error) {
	switch m.Type() {
	case protocol.MapAddEntryListener:
		return decoded(reply, m, s.addEntryListener)
	case protocol.MapAddEntryListenerToKey:
		return decoded(reply, m, s.addKeyListener)
	case protocol.MapAddNearCacheInvalidationListener:
		return decoded(reply, m, s.addInvalidationListener)
	case protocol.TopicAddMessageListener:
		return decoded(reply, m, s.addMessageListener)
	case protocol.QueueAddListener:
		return decoded(reply, m, s.addItemListener)
	case protocol.ClientAddDistributedObjectListener:
		return decoded(reply, m, s.addObjectListener)
	case protocol.ClientAddPartitionLostListener:
		return decoded(reply, m, s.addPartitionLostListener)
	case protocol.MapAddPartitionLostListener:
		return decoded(reply, m, s.addMapPartitionLostListener)
	case protocol.ClientAddMigrationListener:
		return decoded(reply, m, s.addMigrationListener)
	case protocol.MapRemoveEntryListener:
		var r protocol.MapRemoveEntryListenerRequest
		return s.removeListener(reply, m, r.Decode, &r.RegistrationID)
	case protocol.TopicRemoveMessageListener:
		var r protocol.TopicRemoveMessageListenerRequest
		return s.removeListener(reply, m, r.Decode, &r.RegistrationID)
	case protocol.QueueRemoveListener:
		var r protocol.QueueRemoveListenerRequest
		return s.removeListener(reply, m, r.Decode, &r.RegistrationID)
	case protocol.ClientRemoveDistributedObjectListener:
		var r protocol.ClientRemoveDistributedObjectListenerRequest
		return s.removeListener(reply, m, r.Decode, &r.RegistrationID)
	case protocol.ClientRemovePartitionLostListener:
		var r protocol.ClientRemovePartitionLostListenerRequest
		return s.removeListener(reply, m, r.Decode, &r.RegistrationID)
	case protocol.MapRemovePartitionLostListener:
		var r protocol.MapRemovePartitionLostListenerRequest
		return s.removeListener(reply, m, r.Decode, &r.RegistrationID)
	case protocol.ClientRemoveMigrationListener:
		var r protocol.ClientRemoveMigrationListenerRequest
		return s.removeListener(reply, m, r.Decode, &r.RegistrationID)
	default:
		return nil, s.answerLater(m)
	}
}

// answerLater serves the requests that need other members.
func (s *session) answerLater(m protocol.Message) error {
	switch m.Type() {
	case protocol.ClientCreateProxy:
		return slowly(s, m, s.createProxy)
	case protocol.ClientCreateProxies:
		return slowly(s, m, s.createProxies)
	case protocol.ClientDestroyProxy:
		return slowly(s, m, s.destroyProxy)
	case protocol.ClientGetDistributedObjects:
		return slowly(s, m, s.listObjects)
	case protocol.ClientSendSchema:
		return slowly(s, m, s.sendSchema)
	case protocol.ClientSendAllSchemas:
		return slowly(s, m, s.sendAllSchemas)
	case protocol.ClientFetchSchema:
		return slowly(s, m, s.fetchSchema)
	case protocol.MapFetchNearCacheInvalidationMetadata:
		return slowly(s, m, s.fetchSequences)
	case protocol.ExecutorServiceSubmitToPartition, protocol.ExecutorServiceSubmitToMember:
		return s.submit(m)
	case protocol.ExecutorServiceCancelOnPartition:
		return slowly(s, m, s.cancelOnPartition)
	case protocol.ExecutorServiceCancelOnMember:
		return slowly(s, m, s.cancelOnMember)
	case protocol.ExecutorServiceShutdown:
		return slowly(s, m, s.shutdownExecutor)
	case protocol.ExecutorServiceIsShutdown:
		return slowly(s, m, s.isShutdown)
	default:
		return fault.Unsupported.Errorf("Cobnut does not support %v", m.Type())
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
