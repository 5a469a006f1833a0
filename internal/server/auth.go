package server

import (
	"errors"
	"fmt"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
)

const (
	statusAuthenticated         = 0
	statusCredentialsFailed     = 1
	statusSerializationMismatch = 2

	serializationVersion = 1
)

// hello is what both kinds of authentication request have in common.
type hello struct {
	clusterName, clientType, clientVersion string
	client                                 uuid.UUID
	serializationVersion                   byte
	username, password                     string
	hasCredentials                         bool
}

var errNotAuthenticated = errors.New("the connection has not authenticated")

var errNotReady = fault.Shutdown.New("the member is starting or stopping")

func decodeHello(m protocol.Message) (hello, error) {
	switch m.Type() {
	case protocol.ClientAuthentication:
		var r protocol.ClientAuthenticationRequest
		err := r.Decode(m)
		return hello{
			string(r.ClusterName), string(r.ClientType), string(r.ClientHazelcastVersion),
			r.UUID, r.SerializationVersion, string(r.Username), string(r.Password), r.Username != nil || r.Password != nil,
		}, err
	case protocol.ClientAuthenticationCustom:
		var r protocol.ClientAuthenticationCustomRequest
		err := r.Decode(m)
		return hello{
			string(r.ClusterName), string(r.ClientType), string(r.ClientHazelcastVersion),
			r.UUID, r.SerializationVersion, "", "", true,
		}, err
	default:
		return hello{}, fmt.Errorf("%v: %w", m.Type(), errNotAuthenticated)
	}
}

// authenticate answers what must be an authentication request.
func (s *session) authenticate(l *loop, m protocol.Message) {
	h, err := decodeHello(m)
	if err != nil {
		l.Send(s.conn, protocol.AppendError(l.Scratch[:0], m.CorrelationID(), protocol.CodeRetryableHazelcast, err.Error()))
		s.logger().Warn("closing a client connection", "error", err)
		s.close(err)
		return
	}
	if status, err := s.server.judge(h); err != nil {
		refusal := protocol.ClientAuthenticationResponse{
			Status: status, SerializationVersion: 0xff, PartitionCount: -1, MemberListVersion: -1, PartitionListVersion: -1,
		}
		l.Send(s.conn, refusal.Append(l.Scratch[:0], m.Type(), m.CorrelationID()))
		s.logger().Warn("refused a client", "reason", err)
		s.close(err)
		return
	}
	if !s.authenticated() {
		s.takesLastReplies = takesLastReplies(h.clientType)
	}
	s.server.addSession(s, h.client) // before the view is read, so that a merge cannot miss it
	view := s.server.cfg.Engine.View()
	if view == nil || s.server.leaving.Load() {
		// A refusal would make some clients give the whole cluster up.
		l.Send(s.conn, appendError(l.Scratch[:0], m.CorrelationID(), errNotReady))
		s.server.removeSession(s)
		s.close(errNotReady)
		return
	}
	l.Send(s.conn, s.server.welcome(view).Append(l.Scratch[:0], m.Type(), m.CorrelationID()))
	if s.authenticated() {
		return
	}
	s.handshakeDone()
	s.handshakeDone, s.client, s.incarnation = nil, h.client, view.Incarnation
	s.splitter.MaxMessageBytes, s.splitter.AllowFragments = s.server.cfg.MessageBytes, true
	s.watchSilence()
	s.logger().Debug("a client connected", "type", h.clientType, "version", h.clientVersion)
}

func (s *Server) judge(h hello) (status byte, reason error) {
	switch {
	case h.clusterName != s.cfg.ClusterName:
		return statusCredentialsFailed, fmt.Errorf("the client's cluster name is %q and this member's is %q", h.clusterName, s.cfg.ClusterName)
	case s.cfg.Users.Required() && !s.cfg.Users.Admits(h.username, h.password):
		return statusCredentialsFailed, fmt.Errorf("no user is called %.100q and has the password that the client sent", h.username)
	case h.hasCredentials && !s.cfg.Users.Required():
		return statusCredentialsFailed, errors.New("the client sent credentials, and this member has none to check them against")
	case h.serializationVersion != serializationVersion:
		return statusSerializationMismatch, fmt.Errorf("the client's serialization version is %d and this member's is %d", h.serializationVersion, serializationVersion)
	}
	return statusAuthenticated, nil
}

func (s *Server) welcome(view *replica.View) *protocol.ClientAuthenticationResponse {
	self := memberInfo(view.Roster.Member(view.Self))
	return &protocol.ClientAuthenticationResponse{
		Status:                 statusAuthenticated,
		Address:                &self.Address,
		MemberUUID:             self.UUID,
		SerializationVersion:   serializationVersion,
		ServerHazelcastVersion: fmt.Sprintf("%d.%d.0", hazelcastMajor, hazelcastMinor),
		PartitionCount:         int32(s.cfg.Engine.PartitionCount()),
		ClusterID:              view.Cluster,
		MemberListVersion:      view.Roster.ListVersion,
		MemberInfos:            memberInfos(view),
		PartitionListVersion:   tableVersion(view),
		Partitions:             partitionOwners(view),
		KeyValuePairs:          map[string]string{"clusterVersion": fmt.Sprintf("%d.%d", hazelcastMajor, hazelcastMinor)},
	}
}
