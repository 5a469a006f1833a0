package coordinator

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/partition"
)

func (s *State) side() *Side {
	side := &Side{Cluster: s.Cluster, Founded: s.Founded, Version: s.Version, Confirmed: s.Confirmed}
	for _, member := range s.Roster.Members {
		side.Members = append(side.Members, member.Identity)
	}
	return side
}

// side leaves out the members that are gone. It is nil while joining.
func (m *Machine) side() *Side {
	if m.state == nil {
		return nil
	}
	side := m.state.side()
	side.Confirmed = max(side.Confirmed, m.leases.confirmed)
	side.Members = slices.DeleteFunc(side.Members, func(id Identity) bool {
		p := m.byID[id.UUID]
		return p != nil && p.gone
	})
	return side
}

func (s *Side) lists(id uuid.UUID) bool {
	return slices.ContainsFunc(s.Members, func(m Identity) bool { return m.UUID == id })
}

// beats decides a merge, and gives the same verdict on both sides. The side that
// went on with a quorum wins; then the larger; then the one that has gone on
// without the other, which may only have stood still; then the older.
func (s *Side) beats(other *Side) bool {
	if s.Cluster != other.Cluster {
		return cmp.Or(
			cmp.Compare(len(s.Members), len(other.Members)),
			cmp.Compare(other.Founded, s.Founded),
			bytes.Compare(s.Cluster[:], other.Cluster[:]),
		) > 0
	}
	return cmp.Or(
		cmp.Compare(s.Confirmed, other.Confirmed),
		cmp.Compare(s.sizeAgainst(other), other.sizeAgainst(s)),
		cmp.Compare(len(other.Members), len(s.Members)), // the excess is members that it has lost
		cmp.Compare(other.Members[0].Started, s.Members[0].Started),
		cmp.Compare(s.Version, other.Version),
	) > 0
}

// sizeAgainst counts a member that both sides list for the one that has moved on:
// that which has dropped members of the other, or if both have, has the later news.
func (s *Side) sizeAgainst(other *Side) int {
	common := 0
	for _, member := range s.Members {
		if other.lists(member.UUID) {
			common++
		}
	}
	if common == len(s.Members) || common < len(other.Members) && s.Version > other.Version {
		return len(s.Members)
	}
	return len(s.Members) - common
}

func (m *Machine) disowns(id uuid.UUID) bool {
	if p := m.byID[id]; p != nil {
		return p.gone
	}
	return m.state != nil && m.state.Roster.Departure(id) != nil
}

// sharedWith returns the newest version that both this member and another are known to have had.
func (m *Machine) sharedWith(id uuid.UUID) partition.Version {
	if p := m.byID[id]; p != nil {
		return p.shared
	}
	if d := m.state.Roster.Departure(id); d != nil {
		return d.Shared
	}
	return 0
}

// hasLeft reports whether a member was removed at its own request, and so speaks for no side.
func (m *Machine) hasLeft(id uuid.UUID) bool {
	d := m.state.Roster.Departure(id)
	return d != nil && !d.Failed
}

// surveyBack tells a member that wrote to this one where they stand.
func (m *Machine) surveyBack(to Identity, s Survey) {
	s.Side = m.side()
	if s.Side != nil {
		s.Side.DisownsYou = m.disowns(to.UUID)
	}
	s.To = to.UUID
	m.send(to.Addr, Message{Survey: &s})
}

func (m *Machine) onSurvey(from Identity, s *Survey) {
	self := m.cfg.Self.UUID
	if s.To != uuid.Nil && s.To != self {
		return
	}
	if s.Answer || from.UUID == self {
		m.search.answered(s.Asked)
	}
	if from.UUID == self {
		return
	}
	m.heardOf(from, s.Side)
	// A loser keeps quiet, or its answer might make the winner give up too.
	if !s.Answer && !m.ended {
		m.surveyBack(from, Survey{Asked: s.Asked, Answer: true})
	}
}

// heardOf takes a member's word for the side that it is on.
func (m *Machine) heardOf(from Identity, theirs *Side) {
	switch {
	case m.state == nil:
		m.heardWhileJoining(from, theirs)
	case theirs == nil || m.hasLeft(from.UUID):
	case theirs.Cluster == m.state.Cluster && theirs.Version < m.sharedWith(from.UUID):
		// It has said better since, and may be dead by now.
	case theirs.DisownsYou && m.intent&Depart != 0:
		m.end(Left{})
	case theirs.Cluster != m.state.Cluster || theirs.DisownsYou:
		m.meet(from, theirs)
		if p := m.byID[from.UUID]; p != nil {
			p.gone = true
		}
	case theirs.lists(m.cfg.Self.UUID):
		// Either it is of this side, or the answer will tell it that it is not.
	case m.byID[from.UUID] == nil || m.disowns(from.UUID) || theirs.Version > m.state.Version:
		m.meet(from, theirs)
	}
}

// meet deals with a side that this member is not part of, as one of its members tells it.
func (m *Machine) meet(from Identity, theirs *Side) {
	if len(theirs.Members) == 0 {
		return
	}
	if theirs.beats(m.side()) {
		// A straggler may be counting the dead, or members of this side, so a
		// coordinator that this member knows must speak for itself.
		if oldest := theirs.Members[0]; oldest != from && (m.disowns(oldest.UUID) || m.byID[oldest.UUID] != nil && !theirs.DisownsYou) {
			m.surveyBack(oldest, Survey{})
			return
		}
		for _, p := range m.peers {
			if !p.gone && !theirs.lists(p.UUID) {
				m.send(p.Addr, Message{Abandon: theirs})
			}
		}
		m.abandon(theirs)
		return
	}
	if theirs.Cluster == m.state.Cluster && theirs.Version < m.state.Version {
		return
	}
	for _, p := range m.peers {
		p.gone = p.gone || theirs.lists(p.UUID)
	}
}

func (m *Machine) abandon(winner *Side) {
	if m.intent&Depart != 0 {
		m.end(Left{})
		return
	}
	m.end(Rejoin{Winner: winner, Shared: m.partedAt(winner)})
}

// partedAt returns a version from before this side and another went their own ways.
func (m *Machine) partedAt(other *Side) partition.Version {
	if other.Cluster != m.state.Cluster {
		return 0
	}
	// Its list may be old enough to name members that went with this side, so
	// those that are known not to have go first.
	var removed, disowned, listed partition.Version
	for _, member := range other.Members {
		shared := m.sharedWith(member.UUID)
		listed = max(listed, shared)
		if m.disowns(member.UUID) { // which may be one of this side that has just lost too
			disowned = max(disowned, shared)
		}
		if m.state.Roster.Departure(member.UUID) != nil {
			removed = max(removed, shared)
		}
	}
	const beforeAnyTable = 1
	return cmp.Or(removed, disowned, listed, beforeAnyTable)
}
