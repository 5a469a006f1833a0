package partition

import (
	"cmp"
	"slices"
)

// Plan returns where the copies of each partition should be, given where they are.
//
// groups lists the members that may hold copies, in any order; members of one group
// never share a partition. Empty groups, member 0 and repeats of a member are ignored.
// Each row of the result has its first min(replicaCount, groups) ranks filled.
//
// With groups of equal size, the members' counts at each rank differ by at most one.
// Otherwise each rank is as even as the ranks before it allow.
//
// Plan changes the fewest owners that balance allows, and then fills the ranks of
// backups one by one, each with as few new copies as it can, spreading one owner's
// backups over the other members. Where a row must change, it prefers members that
// already hold the partition. The total of new copies may be a little above the least.
//
// A balanced placement is returned as it is. Applying any of a plan's rows and planning
// again gives the same plan, unless those rows were enough for balance. Plan is
// deterministic, and neither modifies nor retains its arguments.
func Plan(current []Replicas, groups [][]Member, replicaCount int) []Replicas {
	wanted := make([]Replicas, len(current))
	members := newRoster(groups)
	rankCount := min(replicaCount, members.groupCount(), MaxReplicas)
	if rankCount <= 0 || len(current) == 0 {
		return wanted
	}
	rows := make([]planRow, len(current))
	for p := range rows {
		rows[p] = members.readRow(&current[p], rankCount)
	}
	if isBalanced(rows, len(members.ids), rankCount) {
		copy(wanted, current)
		return wanted
	}
	flow := newRankFlow(members, rows, rankCount)
	for rank := range rankCount {
		flow.start(rank)
		flow.optimize()
		flow.breakTies()
		for p := range rows {
			wanted[p][rank] = members.ids[rows[p].member]
		}
		flow.finish()
	}
	return wanted
}

// absent stands for no member, row or node.
const absent = -1

// A roster numbers the members from 0, group by group, whatever order they were listed in.
type roster struct {
	ids        []Member
	numbers    map[Member]int32
	groupOf    []int32
	groupStart []int32 // group g is the members from groupStart[g] up to groupStart[g+1]
}

func newRoster(groups [][]Member) *roster {
	var listed []Member
	sorted := make([][]Member, 0, len(groups))
	for _, group := range groups {
		if len(group) > 0 {
			listed = append(listed, group...)
			group = listed[len(listed)-len(group):]
			slices.Sort(group)
			sorted = append(sorted, group)
		}
	}
	slices.SortStableFunc(sorted, func(a, b []Member) int { return cmp.Compare(a[0], b[0]) })

	r := &roster{numbers: make(map[Member]int32, len(listed)), groupStart: []int32{0}}
	for _, group := range sorted {
		before := len(r.ids)
		for _, id := range group {
			if _, repeated := r.numbers[id]; id != 0 && !repeated {
				r.numbers[id] = int32(len(r.ids))
				r.ids = append(r.ids, id)
				r.groupOf = append(r.groupOf, int32(r.groupCount()))
			}
		}
		if len(r.ids) > before {
			r.groupStart = append(r.groupStart, int32(len(r.ids)))
		}
	}
	return r
}

func (r *roster) groupCount() int { return len(r.groupStart) - 1 }

func (r *roster) groupSize(g int32) int { return int(r.groupStart[g+1] - r.groupStart[g]) }

func (r *roster) hasEqualGroups() bool {
	for g := range int32(r.groupCount()) {
		if r.groupSize(g) != r.groupSize(0) {
			return false
		}
	}
	return true
}

// A planRow is one partition while it is planned, with members as the roster numbers them.
type planRow struct {
	held    [MaxReplicas]int32 // the current placement
	invalid bool               // held has a gap, a stranger, a surplus copy or one group twice
	changes bool               // held is invalid, or differs from a rank already planned
	owner   int32              // the planned owner, once rank 0 is done

	member     int32 // who has the row at the rank being planned
	prev, next int32 // that member's other rows
}

func (r *roster) readRow(replicas *Replicas, rankCount int) planRow {
	var row planRow
	for rank, id := range replicas {
		row.held[rank] = absent
		if id != 0 {
			if m, listed := r.numbers[id]; listed {
				row.held[rank] = m
			}
		}
		m := row.held[rank]
		switch {
		case row.invalid:
		case rank >= rankCount:
			row.invalid = id != 0
		case m == absent:
			row.invalid = true
		default:
			row.invalid = slices.ContainsFunc(row.held[:rank], func(other int32) bool { return r.groupOf[other] == r.groupOf[m] })
		}
	}
	row.changes = row.invalid
	return row
}

// isBalanced reports whether every row is valid and every rank is even to within one.
func isBalanced(rows []planRow, memberCount, rankCount int) bool {
	counts := make([]int, memberCount)
	for rank := range rankCount {
		clear(counts)
		for p := range rows {
			if rows[p].invalid {
				return false
			}
			counts[rows[p].held[rank]]++
		}
		if slices.Max(counts)-slices.Min(counts) > 1 {
			return false
		}
	}
	return true
}
