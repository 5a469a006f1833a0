package sim

import (
	"fmt"
	"math"
	"slices"

	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// unsettled says why members are not one safe cluster, or nothing if they are.
func unsettled(members []*member) string {
	for _, m := range members {
		switch first := members[0].view; {
		case m.view == nil:
			return m.host.addr + " has not joined"
		case m.paused || m.stopping():
			return m.host.addr + " has not gone on, or not left"
		case m.view.Cluster != first.Cluster || m.view.Version != first.Version || len(m.view.Roster.Members) != len(members):
			return m.host.addr + " has another roster or table"
		case m.merging > 0:
			return m.host.addr + " is merging"
		case !m.node.machine.Safe():
			return m.host.addr + " is not safe"
		}
	}
	return ""
}

func (w *world) settle() {
	w.await("one safe cluster", func() string {
		// A protected map cannot be merged without a quorum.
		if members := w.members(); len(members) < w.quorum && slices.ContainsFunc(members, func(m *member) bool { return m.merging > 0 }) {
			w.join()
		}
		return unsettled(w.members())
	})
	w.noteSafe()
}

// noteSafe starts a new count of failures.
func (w *world) noteSafe() {
	w.ledger.failures, w.ledger.copies = 0, min(w.replicas(), groupCount(w.members()[0].view.Roster))
}

func (w *world) ownerOf(row *partition.Row) *member {
	return w.membersThat(func(m *member) bool { return m.view.Self == row.Replicas.Owner() })[0]
}

// conclude stops the faults, and checks all that must hold in the end.
func (w *world) conclude() {
	w.tracef("the faults end")
	w.calm, w.trap = true, trap{}
	w.heal()
	for _, m := range w.members() {
		m.resume()
		m.hog.Reset()
	}
	w.settle()
	w.stopActors()
	w.awaitCalls()
	// Whatever is still on its way must leave the cluster as it is.
	w.runFor(second)
	w.settle()
	w.awaitCalls()
	w.checkTable()
	w.checkHistory()
	w.checkFeatures()
	w.await("equal copies", w.unequalCopy)
}

func (w *world) checkTable() {
	state := w.members()[0].view.State
	wanted := min(w.replicas(), groupCount(state.Roster))
	for p, row := range state.Rows {
		if row.Moving() || copies(row.Replicas) != wanted || slices.Contains(row.Replicas[:wanted], 0) {
			w.failf("the cluster is safe, and p%d is %+v", p, *row)
		}
		w.checkGroupsApart(state.Roster, p, row.Replicas)
		if lost := row.RanksLostSince(0); lost > w.ledger.excused && state.Cluster == w.cluster && !w.ledger.extinct {
			w.failf("p%d lost %d ranks, and at most %d members failed at once", p, lost, w.ledger.excused)
		}
	}
	if w.groups > 0 {
		return // members of unequal groups cannot hold equal shares
	}
	for rank := range wanted {
		var counts []int
		for _, m := range state.Roster.Members {
			if !m.Lite {
				held := slices.DeleteFunc(slices.Clone(state.Rows), func(r *partition.Row) bool { return r.Replicas[rank] != m.Ordinal })
				counts = append(counts, len(held))
			}
		}
		if slices.Max(counts)-slices.Min(counts) > 1 {
			w.failf("rank %d is not balanced: %v", rank, counts)
		}
	}
}

// unequalCopy names a member that holds anything but what its rank should.
func (w *world) unequalCopy() string {
	members := w.members()
	if why := unsettled(members); why != "" {
		return why
	}
	digest := func(m *member, p, policy int) store.Digest {
		sum, _ := m.slots[p].Store().Digest(m.objects[policy], store.Range{To: store.EndCursor}, math.MaxInt)
		if w.policies[policy].AsyncBackupCount > 0 {
			sum.Uses = 0
		}
		return sum
	}
	for p, row := range members[0].view.Rows {
		owner := w.ownerOf(row)
		for i, policy := range w.policies {
			for _, m := range members {
				var wanted store.Digest
				if row.Replicas.Rank(m.view.Self) <= policy.Copies() {
					wanted = digest(owner, p, i)
				}
				if digest(m, p, i) != wanted {
					return fmt.Sprintf("%v has a wrong copy of map %d in p%d, which is on %v", m.node, i, p, row.Replicas)
				}
			}
		}
	}
	return ""
}
