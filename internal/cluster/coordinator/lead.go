package coordinator

import (
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/partition"
)

// brokenPairTimeout is how long two members that the coordinator hears may fail to
// hear each other, after one has given the other up, before one of them must go.
const brokenPairTimeout = 2 * time.Second

// coordinatorState is what only the coordinator keeps.
type coordinatorState struct {
	// The input since the last step.
	joins   []*Join
	reports []Report

	plan   []partition.Replicas
	replan bool
	// resting holds the partitions whose move failed, and when to try again.
	resting   map[partition.ID]time.Duration
	nextTable time.Duration
	// Until doubtUntil, nobody is removed for mere silence.
	doubtUntil time.Duration
}

// draft is the next state, while it is being written. It shares with the
// present one whatever it has not changed.
type draft struct {
	State
	rowsOwned bool
}

func (d *draft) editRoster() *Roster {
	if d.Roster.Version != d.Version {
		next := *d.Roster
		next.Version, next.Members, next.Departed = d.Version, slices.Clone(next.Members), slices.Clone(next.Departed)
		next.ListVersion++
		d.Roster = &next
	}
	return d.Roster
}

func (d *draft) setRow(p int, row *partition.Row) {
	if d.Rows[p] == row {
		return
	}
	if !d.rowsOwned {
		d.Rows, d.rowsOwned = slices.Clone(d.Rows), true
	}
	d.Rows[p] = row
}

// lead writes the next state, if there is anything to change, and sends it round.
func (m *Machine) lead() {
	d := &draft{State: *m.state}
	d.Version = m.state.Version.Next(m.self)

	m.grantIntents(d)
	m.removeMembers(d)
	m.planNeeds(d)
	m.admit(d)
	m.coordinating.replan = m.coordinating.replan || d.Roster != m.state.Roster
	m.rebalance(d)
	grantNeeds(d)
	d.Confirmed = max(d.Confirmed, min(m.leases.confirmed, d.FailedAt))

	changed := d.rowsOwned || d.Roster != m.state.Roster || d.Header != m.state.Header || m.state.Version.Author() != m.self
	if !changed {
		m.sendUpdates(m.state, false)
		return
	}
	next := d.State
	for _, p := range m.peers {
		if next.Roster.Member(p.ordinal) == nil && p.intent&Depart != 0 {
			m.surveyBack(p.Identity, Survey{Answer: true}) // it is gone by now, which is what it waits to hear
		}
	}
	if next.Roster.Member(m.self) == nil {
		m.sendUpdates(&next, true)
		m.end(Left{})
		return
	}
	m.install(&next)
	m.sendUpdates(&next, true)
}

func (m *Machine) sendUpdates(s *State, changed bool) {
	whole := m.now >= m.coordinating.nextTable
	if whole {
		m.coordinating.nextTable = m.now + m.cfg.TableInterval
	}
	var last *Update
	for _, p := range m.peers {
		if p.gone || !changed && !whole && (p.version >= s.Version || m.now < p.nextRetry) {
			continue
		}
		base := p.version
		if whole {
			base = 0
		}
		if last == nil || last.Base != base {
			last = s.updateSince(base)
		}
		p.nextRetry = m.now + retryInterval
		m.send(p.Addr, Message{Update: last})
	}
}

func (intent Intent) grant(m *Member) {
	m.Lite = m.Lite && intent&Promote == 0
	m.Warming = m.Warming && intent&Warm == 0
	m.Leaving = m.Leaving || intent&(HandOver|Depart) != 0
}

func (m *Machine) intentOf(member *Member) Intent {
	if p := m.byID[member.UUID]; p != nil {
		return p.intent
	}
	return m.intent
}

func (m *Machine) levelOf(member *Member) Level {
	if p := m.byID[member.UUID]; p != nil {
		return p.level
	}
	return m.cfg.Self.Level
}

func (m *Machine) grantIntents(d *draft) {
	for i, member := range d.Roster.Members {
		granted := member
		m.intentOf(&member).grant(&granted)
		granted.Level = max(granted.Level, m.levelOf(&member))
		if granted != member {
			d.editRoster().Members[i] = granted
		}
	}
}

// removeMembers takes the dead and the departing off the roster and the table.
func (m *Machine) removeMembers(d *draft) {
	if p := m.worstConnected(); p != nil {
		p.gone = true
	}
	doubts, confirming := m.doubtsItself(), m.awaitsConfirmation()
	var removed []partition.Member
	for _, member := range d.Roster.Members {
		p, departs := m.byID[member.UUID], m.intentOf(&member)&Depart != 0
		if (!departs || confirming) && (p == nil || !m.dead(p) || doubts && !p.gone) {
			continue
		}
		departure := Departure{Identity: member.Identity, Failed: !departs}
		if p != nil {
			p.gone, departure.Shared = true, p.shared
		}
		removed = append(removed, member.Ordinal)
		roster := d.editRoster()
		roster.Departed = append(roster.Departed[max(0, len(roster.Departed)+1-maxDepartures):], departure)
	}
	if len(removed) == 0 {
		return
	}
	isRemoved := func(ordinal partition.Member) bool { return slices.Contains(removed, ordinal) }
	d.Roster.Members = slices.DeleteFunc(d.Roster.Members, func(m Member) bool { return isRemoved(m.Ordinal) })
	for p, row := range d.Rows {
		d.setRow(p, row.Without(isRemoved, d.Version))
		if d.Rows[p].FailedAt == d.Version {
			d.FailedAt = d.Version
		}
	}
}

// awaitsConfirmation reports whether a quorum has yet to confirm the last failure, and
// can. Members that intend to depart stay meanwhile. Otherwise:
//  1. After a split, an owner on the majority side has its quorum's lease, and acknowledges a write.
//  2. A member departs before the coordinator has that lease too, so the side is never confirmed.
//  3. The side, now the smaller, loses the merge and the write.
func (m *Machine) awaitsConfirmation() bool {
	if m.cfg.Quorum == 0 || m.state.FailedAt <= m.state.Confirmed {
		return false
	}
	alive := 1
	for _, p := range m.peers {
		if !m.dead(p) {
			alive++
		}
	}
	return alive >= m.cfg.Quorum
}

// doubtsItself reports whether most members are silent and some not yet dead, or
// were a moment ago. The coordinator may be the one that is cut off: if it removed
// them one by one and then came back, their copies would be lost for nothing.
func (m *Machine) doubtsItself() bool {
	silent, undecided := 0, false
	for _, p := range m.peers {
		if !p.gone && m.now-p.heard > suspectSilence/2 {
			silent, undecided = silent+1, undecided || !m.dead(p)
		}
	}
	if undecided && 2*silent > len(m.state.Roster.Members) {
		m.coordinating.doubtUntil = m.now + 2*heartbeatInterval
	}
	return m.now < m.coordinating.doubtUntil
}

// worstConnected returns the member that is part of the most broken pairs, and
// of two such the younger. Partitions that a broken pair shares cannot be written.
func (m *Machine) worstConnected() (worst *peer) {
	var brokenPairs map[partition.Member]int
	for _, p := range m.peers {
		if m.dead(p) || m.now-p.complainedAt < brokenPairTimeout {
			continue
		}
		for _, ordinal := range p.unreachable {
			other := m.state.Roster.Member(ordinal)
			if other == nil || ordinal == m.self {
				continue
			}
			if accused := m.byID[other.UUID]; m.dead(accused) || accused.heard < p.complainedAt+brokenPairTimeout {
				continue
			}
			if brokenPairs == nil {
				brokenPairs = map[partition.Member]int{}
			}
			brokenPairs[p.ordinal]++
			brokenPairs[ordinal]++
		}
	}
	most := 1
	for _, p := range m.peers {
		if n := brokenPairs[p.ordinal]; n >= most {
			worst, most = p, n
		}
	}
	return worst
}

func (m *Machine) admit(d *draft) {
	for _, j := range m.coordinating.joins {
		member := j.Member
		taken := func(other Member) bool { return other.UUID == member.UUID || other.Addr == member.Addr }
		if m.intent&Depart != 0 || slices.ContainsFunc(d.Roster.Members, taken) {
			continue
		}
		if member.Level < d.Planned.Level {
			m.out = append(m.out, TooOld{member.Addr})
			continue
		}
		roster := d.editRoster()
		// It was admitted and removed before it heard of either.
		roster.Departed = slices.DeleteFunc(roster.Departed, func(d Departure) bool { return d.UUID == member.UUID })
		roster.LastOrdinal++
		roster.ListVersion = max(roster.ListVersion, j.ListVersion+1)
		member.Ordinal = roster.LastOrdinal
		roster.Members = append(roster.Members, member)
	}
	m.coordinating.joins = nil
}
