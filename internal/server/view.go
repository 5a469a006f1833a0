package server

import (
	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/protocol"
)

// The Hazelcast version whose protocol the server speaks, and which it reports.
const hazelcastMajor, hazelcastMinor = 5, 7

// View is the cluster as clients are told of it. It is immutable.
type View struct {
	ClusterID uuid.UUID
	Self      Member
	// A client applies a list only if its version is higher than the last.
	MembersVersion, OwnersVersion int32
	Members                       []Member // oldest first
}

// Member is one member of a View.
type Member struct {
	UUID       uuid.UUID
	Host       string
	Port       int
	Lite       bool
	Partitions []int32 // those that it owns
}

func (m Member) info() protocol.MemberInfo {
	return protocol.MemberInfo{
		Address:    protocol.Address{Host: m.Host, Port: int32(m.Port)},
		UUID:       m.UUID,
		LiteMember: m.Lite,
		Version:    protocol.MemberVersion{Major: hazelcastMajor, Minor: hazelcastMinor},
	}
}

func (v *View) memberInfos() []protocol.MemberInfo {
	infos := make([]protocol.MemberInfo, len(v.Members))
	for i, m := range v.Members {
		infos[i] = m.info()
	}
	return infos
}

func (v *View) partitionOwners() []protocol.PartitionOwner {
	var owners []protocol.PartitionOwner
	for _, m := range v.Members {
		if len(m.Partitions) > 0 {
			owners = append(owners, protocol.PartitionOwner{UUID: m.UUID, Partitions: m.Partitions})
		}
	}
	return owners
}

// appendEvents appends the events that take a client from old, which may be nil, to v.
func (v *View) appendEvents(dst []byte, old *View, correlationID int64) []byte {
	const noPartition = -1
	if old == nil || old.MembersVersion != v.MembersVersion {
		event := protocol.MembersViewEvent{Version: v.MembersVersion, MemberInfos: v.memberInfos()}
		dst = event.Append(dst, correlationID, noPartition)
	}
	if owners := v.partitionOwners(); len(owners) > 0 && (old == nil || old.OwnersVersion != v.OwnersVersion) {
		event := protocol.PartitionsViewEvent{Version: v.OwnersVersion, Partitions: owners}
		dst = event.Append(dst, correlationID, noPartition)
	}
	if old == nil {
		event := protocol.ClusterVersionEvent{Version: protocol.Version{Major: hazelcastMajor, Minor: hazelcastMinor}}
		dst = event.Append(dst, correlationID, noPartition)
	}
	return dst
}

// SetView tells present and future clients of a new view.
func (s *Server) SetView(view *View) {
	s.mu.Lock()
	defer s.mu.Unlock()
	old := s.view.Swap(view)
	for watcher, correlationID := range s.watchers {
		watcher.conn.Queue(view.appendEvents(nil, old, correlationID))
		watcher.conn.Flush()
	}
}

// watch queues the current view for a client, and each later one.
func (s *Server) watch(watcher *session, correlationID int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.watchers[watcher] = correlationID
	watcher.conn.Queue(s.view.Load().appendEvents(nil, nil, correlationID))
}

func (s *Server) unwatch(watcher *session) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.watchers, watcher)
}
