package coordinator

import (
	"slices"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/partition"
)

// Identity tells one run of a member from every other.
type Identity struct {
	UUID uuid.UUID
	Addr string // host:port
	// Started is in Unix nanoseconds. It is by the member's wall clock, so it only breaks ties.
	Started int64
}

// Member is one line of a roster.
type Member struct {
	Identity
	Ordinal partition.Member
	// Group keeps copies apart: a partition has at most one in each, unless there is
	// only one group. Empty is a group of its own.
	Group string `json:",omitzero"`
	// Replicas is the most copies that any of the member's maps asks for.
	Replicas int
	Level    Level `json:",omitzero"`
	Lite     bool  `json:",omitzero"`
	// Warming members have yet to learn what listeners want, so they are given
	// partitions only if nobody else can hold them.
	Warming bool `json:",omitzero"`
	// Leaving members are handing their partitions over.
	Leaving bool `json:",omitzero"`
}

// HoldsData reports whether m may be given copies.
func (m *Member) HoldsData() bool { return !m.Lite && !m.Leaving }

// Departure remembers a member that was removed.
type Departure struct {
	Identity
	// Shared is a version that both it and the remover had.
	Shared partition.Version
	// Failed is false if it left of its own accord. Otherwise it may be alive,
	// on the other side of a split.
	Failed bool
}

// maxDepartures bounds a roster's memory. It is the most members that a split
// can take away and still be found again without a seed address.
const maxDepartures = 512

// Roster lists the members. It never changes once it is shared.
type Roster struct {
	// Version is that of the table in which the roster last changed.
	Version partition.Version
	// ListVersion is what clients see. It also rises across a merge.
	ListVersion int32
	LastOrdinal partition.Member
	Members     []Member    // oldest first
	Departed    []Departure // latest last
}

// Find returns the member with that UUID, or nil.
func (r *Roster) Find(id uuid.UUID) *Member {
	if i := slices.IndexFunc(r.Members, func(m Member) bool { return m.UUID == id }); i >= 0 {
		return &r.Members[i]
	}
	return nil
}

// Member returns the member with that ordinal, or nil.
func (r *Roster) Member(ordinal partition.Member) *Member {
	i, ok := slices.BinarySearchFunc(r.Members, ordinal, func(m Member, o partition.Member) int { return int(m.Ordinal) - int(o) })
	if !ok {
		return nil
	}
	return &r.Members[i]
}

// Departure returns the record of a removed member, or nil.
func (r *Roster) Departure(id uuid.UUID) *Departure {
	if i := slices.IndexFunc(r.Departed, func(d Departure) bool { return d.UUID == id }); i >= 0 {
		return &r.Departed[i]
	}
	return nil
}

// HasLost reports whether a member of an earlier roster has failed since.
func (r *Roster) HasLost(earlier *Roster) bool {
	return slices.ContainsFunc(earlier.Members, func(m Member) bool {
		if r.Member(m.Ordinal) != nil {
			return false
		}
		d := r.Departure(m.UUID)
		return d == nil || d.Failed
	})
}

// groups lists the members that may hold copies, and how many copies they want.
// A sole group has nowhere else to put its backups, so each of its members counts as a group.
func (r *Roster) groups() (groups [][]partition.Member, replicas int) {
	position := map[string]int{}
	anyWarm := slices.ContainsFunc(r.Members, func(m Member) bool { return m.HoldsData() && !m.Warming })
	for _, m := range r.Members {
		replicas = max(replicas, m.Replicas)
		if !m.HoldsData() || m.Warming && anyWarm {
			continue
		}
		i, ok := position[m.Group]
		if !ok || m.Group == "" {
			i, position[m.Group] = len(groups), len(groups)
			groups = append(groups, nil)
		}
		groups[i] = append(groups[i], m.Ordinal)
	}
	if len(groups) == 1 {
		groups = slices.Collect(slices.Chunk(groups[0], 1))
	}
	return groups, replicas
}

// Places returns the most copies that a partition can be given: one for each partition
// group, or for each member of a sole group.
func (r *Roster) Places() int {
	groups, _ := r.groups()
	return len(groups)
}

// Header is the part of a State that every update carries.
type Header struct {
	Cluster uuid.UUID
	Founded int64 // Unix nanoseconds
	// Seed makes every member keep a map's keys in the same order.
	Seed uint64
	// FailedAt is the version that last removed a failed member. Confirmed is the
	// last such version that a quorum is known to have taken up.
	FailedAt, Confirmed partition.Version
	Rebalance           Rebalance
	// Planned and Granted are the two steps of a [Need]. Neither ever falls.
	Planned, Granted Need `json:",omitzero"`
}

// Rebalance describes the present, or else the last, run of moves.
type Rebalance struct {
	Started       int64 // Unix nanoseconds
	Done, Pending int   // partitions
}

// State is what the coordinator tells everyone. It never changes once it is shared.
type State struct {
	Header
	Roster *Roster
	partition.Table
}

// Holds reports whether any row names the member.
func (s *State) Holds(m partition.Member) bool {
	return slices.ContainsFunc(s.Rows, func(r *partition.Row) bool { return r.Depth(m) < partition.MaxReplicas })
}

// HandedOver reports whether a leaving member has nothing more to hand over,
// or nobody to hand it to.
func (s *State) HandedOver(m *Member) bool {
	takers := slices.ContainsFunc(s.Roster.Members, func(m Member) bool { return m.HoldsData() })
	return m.Leaving && (!takers || !s.Holds(m.Ordinal))
}
