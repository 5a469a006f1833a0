package coordinator

import (
	"fmt"

	"github.com/cobnut-grid/cobnut/partition"
)

// Level says which additions to the member protocol a member understands. Each includes
// those before it. A member sends another nothing that is above that one's level.
//
// Heartbeats repeat it, because a coordinator of level 0 leaves it out of the roster.
type Level uint8

// The levels.
const (
	// LevelTypes members give waiting calls back and reserve their places, take a large
	// write in parts, grant a [Need], and have queues.
	LevelTypes Level = 1 + iota

	// OwnLevel is this build's.
	OwnLevel = LevelTypes
)

// LevelOf returns 0 for a member that is not listed.
func (r *Roster) LevelOf(ordinal partition.Member) Level {
	if m := r.Member(ordinal); m != nil {
		return m.Level
	}
	return 0
}

// Level returns the cluster's, which is the least of its members'.
func (r *Roster) Level() Level {
	level := OwnLevel
	for _, m := range r.Members {
		level = min(level, m.Level)
	}
	return level
}

// Need is what an object must have of the cluster before its first use. As an [Event], it
// asks for that. The coordinator first plans it: from then on it admits no member of a lower
// level, and gives every partition that many replicas. It grants it once those are in place.
//
// So a cluster that has never used a new type can still go back to older members, and one whose
// maps have no backups pays for none until something else needs them.
type Need struct {
	Level    Level `json:",omitzero"`
	Replicas int   `json:",omitzero"`
}

// Covers reports whether n includes other.
func (n Need) Covers(other Need) bool { return n.Level >= other.Level && n.Replicas >= other.Replicas }

func (n Need) with(other Need) Need {
	return Need{max(n.Level, other.Level), max(n.Replicas, other.Replicas)}
}

func (n Need) check() error {
	if n.Replicas < 0 || n.Replicas > partition.MaxReplicas {
		return fmt.Errorf("a member needs %d copies", n.Replicas)
	}
	return nil
}

func (n Need) applyTo(m *Machine) {
	if !m.need.Covers(n) {
		m.need = m.need.with(n)
		m.beatSoon()
	}
}

// TooOld says that the member at Addr is not admitted, because the cluster uses what it lacks.
type TooOld struct{ Addr string }

func (TooOld) effect() {}

func (m *Machine) planNeeds(d *draft) {
	wanted := m.need
	for _, p := range m.peers {
		wanted = wanted.with(p.need)
	}
	if !d.Planned.Covers(wanted) && wanted.Level <= d.Roster.Level() {
		d.Planned, m.coordinating.replan = d.Planned.with(wanted), true
	}
}

func grantNeeds(d *draft) {
	if d.Granted == d.Planned {
		return
	}
	if _, configured := d.Roster.groups(); d.Rebalance.Pending == 0 || d.Planned.Replicas <= max(configured, d.Granted.Replicas) {
		d.Granted = d.Planned
	}
}

// groups is [Roster.groups], with the replicas that were asked for since.
func (s *State) groups() (groups [][]partition.Member, replicas int) {
	groups, replicas = s.Roster.groups()
	return groups, max(replicas, s.Planned.Replicas)
}
