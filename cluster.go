package cobnut

import (
	"context"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
)

// MemberInfo describes a member. The zero value is nobody.
type MemberInfo struct {
	// UUID is fresh at each start, and after each merge that the member's side loses.
	UUID string
	Addr string // host:port
	Lite bool
}

func infoOf(m *coordinator.Member) MemberInfo {
	if m == nil {
		return MemberInfo{}
	}
	return MemberInfo{UUID: m.UUID.String(), Addr: m.Addr, Lite: m.Lite}
}

func infosOf(roster *coordinator.Roster) (infos []MemberInfo) {
	for _, m := range roster.Members {
		infos = append(infos, infoOf(&m))
	}
	return infos
}

// Self describes the member.
func (m *Member) Self() MemberInfo {
	view := m.inner.View()
	return infoOf(view.Roster.Member(view.Self))
}

// Members lists the cluster's members, the oldest first. That one is the coordinator.
func (m *Member) Members() []MemberInfo { return infosOf(m.inner.View().Roster) }

// Safe reports whether every copy of every partition exists and none is moving.
// It is the time to stop the next member of a rolling restart.
func (m *Member) Safe() bool { return m.inner.Cluster.Safe() }

// Promote makes a lite member one that holds data. Partitions then move to it
// in the background.
func (m *Member) Promote(ctx context.Context) error { return m.inner.Cluster.Promote(ctx) }

// Usage is what one member holds, of all maps. Bytes are those of the entries
// off the heap, without the index.
type Usage struct {
	Member                     MemberInfo
	Entries, Bytes             int64
	BackupEntries, BackupBytes int64
}

// Usage asks each member what it holds.
func (m *Member) Usage(ctx context.Context) ([]Usage, error) {
	members, err := m.inner.Cluster.Usage(ctx)
	var all []Usage
	for _, u := range members {
		all = append(all, Usage{infoOf(&u.Member), u.Owned.Entries, u.Owned.Bytes, u.Backup.Entries, u.Backup.Bytes})
	}
	return all, err
}
