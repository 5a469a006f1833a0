package sim

import (
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/partition"
)

// ledger is what the checks remember.
type ledger struct {
	owners map[reign]partition.Member
	// parted means that the cluster has had two sides, or may have.
	parted bool
	// extinct means that a side has ended with its data, which no other side can know.
	extinct bool
	// failures counts the members lost since the cluster was last safe, and copies
	// is the fewest that a partition could have had since.
	failures, copies int
	// excused is how many ranks failures may have taken at once.
	excused int
}

type reign struct {
	// side is the cluster, or once it has parted, the coordinator: two sides may
	// give out the same ordinal, and so the same version.
	side      uuid.UUID
	partition int
	epoch     partition.Version
}

func newLedger() ledger { return ledger{owners: map[reign]partition.Member{}} }

func (l *ledger) fail(members int) {
	l.failures += members
	l.excuse()
}

func (l *ledger) excuse() {
	l.excused = max(l.excused, l.failures)
	if l.failures > 0 && l.failures >= l.copies {
		l.excused = partition.MaxReplicas
	}
}

// checkInstall sees every state that any member takes up.
func (w *world) checkInstall(n *node, old *replica.View, next *coordinator.State) {
	if old != nil && (next.Version <= old.Version || next.Roster.ListVersion < old.Roster.ListVersion) {
		w.failf("%v went back from version %s to %s", n, version(old.Version), version(next.Version))
	}
	if next.Version.Author() != n.ordinal {
		w.tracef("%v installs %s", n, version(next.Version))
	} else if w.Trace != nil || w.transcript != nil {
		changes := describe(old, next)
		w.tracef("%v writes %s", n, changes)
		if w.transcript != nil {
			fmt.Fprintln(w.transcript, changes)
		}
	}
	room := min(w.replicas(), groupCount(next.Roster))
	if next.Cluster == w.cluster && room < w.ledger.copies {
		w.ledger.copies = room
		w.ledger.excuse()
	}
	side := next.Cluster
	if w.ledger.parted {
		side = next.Roster.Members[0].UUID
	}
	for p, row := range next.Rows {
		if old != nil && old.Rows[p] == row {
			continue
		}
		r := reign{side, p, row.Epoch}
		if owner, ok := w.ledger.owners[r]; ok && owner != row.Replicas.Owner() {
			w.failf("p%d has two owners in epoch %s: #%d and #%d", p, version(row.Epoch), owner, row.Replicas.Owner())
		}
		w.ledger.owners[r] = row.Replicas.Owner()
		w.checkApart(next.Roster, p, row.Replicas)
		w.checkApart(next.Roster, p, row.Target)
		if row.Version >= next.Roster.Version {
			w.checkGroupsApart(next.Roster, p, row.Target)
		}
		if old == nil || next.Version.Author() != n.ordinal || row.FailedAt != old.Rows[p].FailedAt {
			continue
		}
		if was := old.Rows[p]; copies(row.Replicas) < min(copies(was.Replicas), room) {
			w.failf("a move took p%d from %v to %v", p, was.Replicas, row.Replicas)
		}
	}
}

func (w *world) checkApart(roster *coordinator.Roster, p int, r partition.Replicas) {
	for rank, ordinal := range r {
		if ordinal == 0 {
			continue
		}
		m := roster.Member(ordinal)
		if m == nil || m.Lite {
			w.failf("p%d is on #%d, which is lite or not a member", p, ordinal)
		}
		if slices.Contains(r[:rank], ordinal) {
			w.failf("p%d has two copies on one member: %v", p, r)
		}
	}
}

// checkGroupsApart is for a placement that was chosen for this roster. An older one may
// be from when there was a sole group, whose members back each other up.
func (w *world) checkGroupsApart(roster *coordinator.Roster, p int, r partition.Replicas) {
	if groups, _ := dataHolders(roster); groups == 1 {
		return
	}
	var seen []string
	for _, ordinal := range r {
		if m := roster.Member(ordinal); m != nil && m.Group != "" {
			if slices.Contains(seen, m.Group) {
				w.failf("p%d has two copies in one group: %v", p, r)
			}
			seen = append(seen, m.Group)
		}
	}
}

// checkRejoin allows a member to lose only to a cluster that a joiner founded,
// unless the story parts members, or the coordinator died before it told anyone of this one.
func (w *world) checkRejoin(m *member, lost coordinator.Rejoin) {
	unknown := lost.Winner.Cluster == w.cluster && lost.Shared == 1 && w.ledger.excused > 0
	if unknown && m.view.Version.Author() == m.view.Self {
		w.ledger.parted = true // all that it knew of have ended, so it went on as a side of its own
	}
	if m.view.Cluster != w.cluster || unknown {
		return
	}
	if lost.Winner.Cluster == w.cluster && !w.ledger.parted {
		w.failf("%v was thrown out, though it was never cut off", m.node)
	}
	w.ledger.parted = true
}

// checkEnd sees every member that exits or crashes.
func (w *world) checkEnd(m *member, left bool) {
	if !w.ledger.parted || m.view == nil {
		return
	}
	heirs := w.membersThat(func(other *member) bool { return other != m && m.view.Roster.Find(other.node.id.UUID) != nil })
	w.ledger.extinct = w.ledger.extinct || len(heirs) == 0 || left && m.view.Holds(m.view.Self)
}

func copies(r partition.Replicas) int {
	return len(slices.DeleteFunc(r[:], func(m partition.Member) bool { return m == 0 }))
}

// groupCount is the most copies that a partition can have. Each member of a sole group counts as one.
func groupCount(roster *coordinator.Roster) int {
	groups, members := dataHolders(roster)
	if groups == 1 {
		return members
	}
	return groups
}

func dataHolders(roster *coordinator.Roster) (groups, members int) {
	var seen []string
	for _, m := range roster.Members {
		if !m.HoldsData() {
			continue
		}
		members++
		if m.Group == "" || !slices.Contains(seen, m.Group) {
			seen = append(seen, m.Group)
		}
	}
	return len(seen), members
}

func version(v partition.Version) string { return fmt.Sprintf("%d.%d", v.Author(), v.Count()) }

// describe says what is new in a state.
func describe(old *replica.View, next *coordinator.State) string {
	var b strings.Builder
	b.WriteString(version(next.Version))
	if old == nil || old.Roster != next.Roster {
		b.WriteString("  members")
		for _, m := range next.Roster.Members {
			fmt.Fprintf(&b, " %s#%d", m.Addr, m.Ordinal)
			if m.Leaving {
				b.WriteString("(leaving)")
			}
		}
	}
	ranks := func(r partition.Replicas) []partition.Member {
		n := len(r)
		for n > 0 && r[n-1] == 0 {
			n--
		}
		return r[:n]
	}
	for p, row := range next.Rows {
		if old != nil && old.Rows[p] == row {
			continue
		}
		fmt.Fprintf(&b, "  p%d %v", p, ranks(row.Replicas))
		if row.Moving() {
			fmt.Fprintf(&b, "->%v", ranks(row.Target))
		}
		if lost := row.RanksLostSince(next.Version - 1); lost > 0 {
			fmt.Fprintf(&b, " lost %d", lost)
		}
	}
	return b.String()
}
