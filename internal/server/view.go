package server

import (
	"sync"
	"time"

	"github.com/cobnut-grid/cobnut/internal/base/netaddr"
	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/partition"
)

// The Hazelcast version whose protocol the server speaks, and which it reports.
const hazelcastMajor, hazelcastMinor = 5, 7

const noPartition = -1

// viewDelay lets a run of moves share one partition table for the clients.
const viewDelay = 10 * time.Millisecond

// watchers are the sessions that follow the cluster view.
type watchers struct {
	mu       sync.Mutex // also orders the events sent to each
	sessions map[*session]watcher
	timer    *time.Timer // set while an update is due
}

type watcher struct {
	correlationID int64
	told          *replica.View
}

func memberInfo(m *coordinator.Member) protocol.MemberInfo {
	host, port, _ := netaddr.Split(m.Addr) // a member's own address is well formed
	return protocol.MemberInfo{
		Address:    protocol.Address{Host: host, Port: int32(port)},
		UUID:       m.UUID,
		LiteMember: m.Lite,
		Version:    protocol.MemberVersion{Major: hazelcastMajor, Minor: hazelcastMinor},
	}
}

func memberInfos(view *replica.View) (infos []protocol.MemberInfo) {
	for _, m := range view.Roster.Members {
		infos = append(infos, memberInfo(&m))
	}
	return infos
}

// partitionOwners returns a whole table, or none while a partition has no owner.
// The .NET client takes a table's length for the partition count, so after a
// partial one it would hash keys to the wrong partitions.
func partitionOwners(view *replica.View) (owners []protocol.PartitionOwner) {
	owned := map[partition.Member][]int32{}
	for p, row := range view.Rows {
		if view.Roster.Member(row.Replicas.Owner()) == nil {
			return nil
		}
		owned[row.Replicas.Owner()] = append(owned[row.Replicas.Owner()], int32(p))
	}
	for _, m := range view.Roster.Members {
		if partitions := owned[m.Ordinal]; partitions != nil {
			owners = append(owners, protocol.PartitionOwner{UUID: m.UUID, Partitions: partitions})
		}
	}
	return owners
}

// tableVersion rises on each connection, which is all that clients ask of it.
func tableVersion(view *replica.View) int32 { return int32(view.Version.Count()) }

// announcement is a view in the clients' terms.
type announcement struct {
	view    *replica.View
	members protocol.MembersViewEvent
	owners  protocol.PartitionsViewEvent
}

func announce(view *replica.View) *announcement {
	return &announcement{
		view,
		protocol.MembersViewEvent{Version: view.Roster.ListVersion, MemberInfos: memberInfos(view)},
		protocol.PartitionsViewEvent{Version: tableVersion(view), Partitions: partitionOwners(view)},
	}
}

// events encodes what w has not been told.
func (a *announcement) events(w watcher) (dst []byte) {
	if w.told == nil || w.told.Roster != a.view.Roster {
		dst = a.members.Append(dst, w.correlationID, noPartition)
	}
	if len(a.owners.Partitions) > 0 && (w.told == nil || ownersDiffer(w.told, a.view)) {
		dst = a.owners.Append(dst, w.correlationID, noPartition)
	}
	if w.told == nil {
		event := protocol.ClusterVersionEvent{Version: protocol.Version{Major: hazelcastMajor, Minor: hazelcastMinor}}
		dst = event.Append(dst, w.correlationID, noPartition)
	}
	return dst
}

func ownersDiffer(old, view *replica.View) bool {
	for _, row := range view.Rows {
		if row.Epoch > old.Version {
			return true
		}
	}
	return false
}

// onView must not block.
func (s *Server) onView(view *replica.View) {
	if view == nil {
		s.closeSessions(errMerging)
		return
	}
	w := &s.watchers
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.timer == nil && len(w.sessions) > 0 {
		w.timer = time.AfterFunc(viewDelay, s.tellWatchers)
	}
}

func (s *Server) tellWatchers() {
	w := &s.watchers
	w.mu.Lock()
	defer w.mu.Unlock()
	w.timer = nil
	view := s.cfg.Engine.View()
	if view == nil {
		return
	}
	a := announce(view)
	for session, watcher := range w.sessions {
		session.push(a.events(watcher))
		watcher.told = view
		w.sessions[session] = watcher
	}
}

// tellOwners sends the table though it has not changed. The Java client also takes
// one from each member that it connects to, and that can replace a later one.
func (s *Server) tellOwners() {
	w := &s.watchers
	w.mu.Lock()
	defer w.mu.Unlock()
	var a *announcement
	for session, watcher := range w.sessions {
		if a == nil || a.view != watcher.told {
			a = announce(watcher.told)
		}
		if len(a.owners.Partitions) > 0 {
			session.push(a.owners.Append(nil, watcher.correlationID, noPartition))
		}
	}
}

// watch queues the current view for a client, and each later one.
func (s *Server) watch(session *session, correlationID int64) {
	w := &s.watchers
	w.mu.Lock()
	defer w.mu.Unlock()
	if view := s.cfg.Engine.View(); view != nil {
		session.conn.Queue(announce(view).events(watcher{correlationID: correlationID}))
		w.sessions[session] = watcher{correlationID, view}
	}
}

func (s *Server) unwatch(session *session) {
	s.watchers.mu.Lock()
	defer s.watchers.mu.Unlock()
	delete(s.watchers.sessions, session)
}
