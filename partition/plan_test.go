package partition

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

// groupsOfSizes numbers members from 1.
func groupsOfSizes(sizes ...int) [][]Member {
	groups := make([][]Member, len(sizes))
	var last Member
	for g, size := range sizes {
		for range size {
			last++
			groups[g] = append(groups[g], last)
		}
	}
	return groups
}

func loneMembers(count int) [][]Member { return groupsOfSizes(slices.Repeat([]int{1}, count)...) }

func freshPlan(partitionCount int, groups [][]Member, replicaCount int) []Replicas {
	return Plan(make([]Replicas, partitionCount), groups, replicaCount)
}

func loadsAtRank(rows []Replicas, groups [][]Member, rank int) []int {
	counts := map[Member]int{}
	for _, row := range rows {
		counts[row[rank]]++
	}
	var loads []int
	for _, m := range slices.Concat(groups...) {
		loads = append(loads, counts[m])
	}
	return loads
}

func isEvenPlan(rows []Replicas, groups [][]Member, replicaCount int) bool {
	for rank := range min(replicaCount, len(groups)) {
		if loads := loadsAtRank(rows, groups, rank); slices.Max(loads)-slices.Min(loads) > 1 {
			return false
		}
	}
	return true
}

func planMoves(from, to []Replicas) (ownerChanges, newCopies int) {
	for p := range from {
		if from[p][0] != to[p][0] {
			ownerChanges++
		}
		for _, m := range to[p] {
			if m != 0 && !slices.Contains(from[p][:], m) {
				newCopies++
			}
		}
	}
	return ownerChanges, newCopies
}

type planCase struct {
	Current      []Replicas
	Groups       [][]Member
	ReplicaCount int
}

func (c planCase) plan() []Replicas { return Plan(c.Current, c.Groups, c.ReplicaCount) }

func (c planCase) groupOf(m Member) int {
	return slices.IndexFunc(c.Groups, func(group []Member) bool { return slices.Contains(group, m) })
}

// drawPlanCase draws either an arbitrary placement or one planned for other members.
func drawPlanCase(t *rapid.T, maxPartitions, maxGroups, maxGroupSize int) planCase {
	size := rapid.IntRange(1, maxGroupSize)
	sizes := rapid.SliceOfN(size, 1, maxGroups).Draw(t, "sizes")
	if rapid.Bool().Draw(t, "equal") {
		sizes = slices.Repeat(sizes[:1], len(sizes))
	}
	replicaCount := rapid.IntRange(1, MaxReplicas)
	c := planCase{
		Current:      make([]Replicas, rapid.IntRange(1, maxPartitions).Draw(t, "partitions")),
		Groups:       groupsOfSizes(sizes...),
		ReplicaCount: replicaCount.Draw(t, "replicas"),
	}
	member := rapid.IntRange(0, len(slices.Concat(c.Groups...))+2)
	if rapid.Bool().Draw(t, "planned") {
		before := loneMembers(member.Draw(t, "members"))
		if rapid.Bool().Draw(t, "sameGroups") {
			before = c.Groups[:rapid.IntRange(0, len(c.Groups)).Draw(t, "groups")]
		}
		c.Current = Plan(c.Current, before, c.ReplicaCount)
		return c
	}
	filled := replicaCount.Draw(t, "filled")
	for p := range c.Current {
		for rank := range filled {
			c.Current[p][rank] = Member(member.Draw(t, "holder"))
		}
	}
	return c
}

// checkPlanProperty runs with a fixed seed, unless -rapid.seed gives another.
func checkPlanProperty(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		require.NoError(t, seed.Set("1"))
		defer func() { require.NoError(t, seed.Set("0")) }()
	}
	rapid.Check(t, property)
}

func checkPlanCases(t *testing.T, property func(*rapid.T, planCase)) {
	for name, limit := range map[string][3]int{"tiny": {9, 9, 1}, "lone": {300, 100, 1}, "grouped": {100, 8, 4}, "lopsided": {300, 4, 40}} {
		t.Run(name, func(t *testing.T) {
			checkPlanProperty(t, func(t *rapid.T) { property(t, drawPlanCase(t, limit[0], limit[1], limit[2])) })
		})
	}
}

func TestPlanIsValidAndEven(t *testing.T) {
	checkPlanCases(t, func(t *rapid.T, c planCase) {
		plan := c.plan()
		require.Len(t, plan, len(c.Current))
		rankCount := min(c.ReplicaCount, len(c.Groups))
		for _, row := range plan {
			taken := []int{-1} // the group of a stranger
			for _, m := range row[:rankCount] {
				require.False(t, slices.Contains(taken, c.groupOf(m)), "row %v", row)
				taken = append(taken, c.groupOf(m))
			}
			require.Equal(t, make([]Member, MaxReplicas-rankCount), row[rankCount:])
		}
		if slices.ContainsFunc(c.Groups, func(group []Member) bool { return len(group) != len(c.Groups[0]) }) {
			rankCount = 1
		}
		require.True(t, isEvenPlan(plan, c.Groups, rankCount))
	})
}

func TestPlanIsAFunctionOfItsArguments(t *testing.T) {
	checkPlanCases(t, func(t *rapid.T, c planCase) {
		var shuffled, shuffledCopy [][]Member
		for _, group := range rapid.Permutation(c.Groups).Draw(t, "order") {
			group = rapid.Permutation(group).Draw(t, "group")
			shuffled, shuffledCopy = append(shuffled, group), append(shuffledCopy, slices.Clone(group))
		}
		current := slices.Clone(c.Current)
		plan := Plan(current, shuffled, c.ReplicaCount)
		require.Equal(t, c.plan(), plan)
		clear(plan)
		require.Equal(t, c.Current, current)
		require.Equal(t, shuffledCopy, shuffled)
	})
}

func TestReplanningPartWayGivesTheSamePlan(t *testing.T) {
	checkPlanCases(t, func(t *rapid.T, c planCase) {
		plan := c.plan()
		require.Equal(t, plan, Plan(plan, c.Groups, c.ReplicaCount))
		for range 3 {
			for p := range plan {
				if rapid.Bool().Draw(t, "applied") {
					c.Current[p] = plan[p]
				}
			}
			again := c.plan()
			if !slices.Equal(again, c.Current) || !isEvenPlan(again, c.Groups, c.ReplicaCount) {
				require.Equal(t, plan, again)
			}
		}
	})
}

func TestPlanKeepsAnyBalancedPlacement(t *testing.T) {
	// Member 1 has the odd partition at both ranks, which Plan itself would not choose.
	current := []Replicas{{1, 2}, {1, 3}, {2, 1}, {3, 4}, {4, 1}}
	assert.Equal(t, current, Plan(current, loneMembers(4), 2))
}

// Each rank is compared with every way to fill it, given the ranks before it.
func TestPlanAgainstBruteForce(t *testing.T) {
	checkPlanProperty(t, func(t *rapid.T) {
		c := drawPlanCase(t, 5, 3, 2)
		plan, members := c.plan(), slices.Concat(c.Groups...)
		for rank := range min(c.ReplicaCount, len(c.Groups)) {
			score := func(rows []Replicas) []int {
				squares := 0
				for _, load := range loadsAtRank(rows, c.Groups, rank) {
					squares += load * load
				}
				ownerChanges, _ := planMoves(c.Current, rows)
				return []int{squares, ownerChanges}
			}
			best, trial := []int{math.MaxInt}, slices.Clone(plan)
			var fill func(p int)
			fill = func(p int) {
				if p == len(trial) {
					if s := score(trial); slices.Compare(s, best) < 0 {
						best = s
					}
					return
				}
				for _, m := range members {
					if !slices.ContainsFunc(trial[p][:rank], func(other Member) bool { return c.groupOf(other) == c.groupOf(m) }) {
						trial[p][rank] = m
						fill(p + 1)
					}
				}
			}
			fill(0)
			require.Equal(t, best, score(plan), "rank %d", rank)
		}
	})
}

func TestJoinMovesOnlyWhatTheNewcomerGets(t *testing.T) {
	checkPlanProperty(t, func(t *rapid.T) {
		count := rapid.IntRange(1, 100).Draw(t, "members")
		partitionCount := rapid.IntRange(1, 400).Draw(t, "partitions")
		replicaCount := rapid.IntRange(1, MaxReplicas).Draw(t, "replicas")
		before := freshPlan(partitionCount, loneMembers(count), replicaCount)
		ownerChanges, _ := planMoves(before, Plan(before, loneMembers(count+1), replicaCount))
		require.Equal(t, partitionCount/(count+1), ownerChanges)
	})
}

func TestLeaveChangesOnlyTheLeaversOwners(t *testing.T) {
	checkPlanProperty(t, func(t *rapid.T) {
		groups := loneMembers(rapid.IntRange(2, 100).Draw(t, "members"))
		replicaCount := rapid.IntRange(1, MaxReplicas).Draw(t, "replicas")
		before := freshPlan(rapid.IntRange(1, 400).Draw(t, "partitions"), groups, replicaCount)
		leaver := rapid.IntRange(0, len(groups)-1).Draw(t, "leaver")
		owned := loadsAtRank(before, groups, 0)[leaver]
		ownerChanges, _ := planMoves(before, Plan(before, slices.Delete(groups, leaver, leaver+1), replicaCount))
		require.Equal(t, owned, ownerChanges)
	})
}

func TestGrowingAndShrinkingCopyOnlyWhatTheyMust(t *testing.T) {
	for _, replicaCount := range []int{2, 3} {
		rows := freshPlan(DefaultCount, loneMembers(replicaCount), replicaCount)
		for count := replicaCount + 1; count <= 100; count++ {
			groups := loneMembers(count)
			grown := Plan(rows, groups, replicaCount)
			held := func(member int) (copies int) {
				for rank := range replicaCount {
					copies += loadsAtRank(grown, groups, rank)[member]
				}
				return copies
			}
			_, copies := planMoves(rows, grown)
			require.Equal(t, held(count-1), copies, "member %d joins", count)
			_, copies = planMoves(grown, Plan(grown, groups[1:], replicaCount))
			require.Equal(t, held(0), copies, "one of %d leaves", count)
			rows = grown
		}
	}
}

func TestPlanOnlyFillsAGapWhenThatIsEnough(t *testing.T) {
	plan := Plan([]Replicas{{1, 2}, {2, 1}, {3, 9}}, loneMembers(4), 2)
	assert.Equal(t, []Replicas{{1, 2}, {2, 1}, {3, 4}}, plan)
}

func TestPlanPromotesBackupsBeforeItCopies(t *testing.T) {
	plan := Plan([]Replicas{{9, 3}, {9, 1}, {9, 2}}, loneMembers(3), 1)
	assert.Equal(t, []Replicas{{3}, {1}, {2}}, plan)
}

func TestPlanSpreadsEachOwnersBackups(t *testing.T) {
	mostPromotions := func(rows []Replicas) (most int) {
		pairs := map[Replicas]int{}
		for _, row := range rows {
			pairs[row]++
			most = max(most, pairs[row])
		}
		return most
	}
	grown := freshPlan(DefaultCount, loneMembers(1), 2)
	for count := 2; count <= 60; count++ {
		pairCount := count * (count - 1)
		ideal := (DefaultCount + pairCount - 1) / pairCount
		assert.LessOrEqual(t, mostPromotions(freshPlan(DefaultCount, loneMembers(count), 2)), ideal+1, "%d at once", count)
		grown = Plan(grown, loneMembers(count), 2) // joins may move little, which limits the choice
		assert.LessOrEqual(t, mostPromotions(grown), ideal+4, "%d one by one", count)
	}
}

func TestPlanWithVeryUnequalGroups(t *testing.T) {
	groups := groupsOfSizes(1, 9)
	plan := freshPlan(1000, groups, 2)
	assert.Equal(t, slices.Repeat([]int{100}, 10), loadsAtRank(plan, groups, 0))
	backups := loadsAtRank(plan, groups, 1)
	assert.Equal(t, 900, backups[0])
	assert.Equal(t, []int{11, 12}, slices.Compact(slices.Sorted(slices.Values(backups[1:]))))
}

func TestPlanWithNothingToPlace(t *testing.T) {
	current := []Replicas{{1, 2}, {2, 1}}
	assert.Equal(t, make([]Replicas, 2), Plan(current, nil, 2))
	assert.Equal(t, make([]Replicas, 2), Plan(current, [][]Member{{}, {0}}, 2))
	assert.Equal(t, make([]Replicas, 2), Plan(current, loneMembers(2), 0))
	assert.Equal(t, make([]Replicas, 2), Plan(current, loneMembers(2), -1))
	assert.Empty(t, Plan(nil, loneMembers(2), 2))
}

func TestPlanIgnoresWhatCannotHoldACopy(t *testing.T) {
	assert.Equal(t, freshPlan(9, loneMembers(2), 3), freshPlan(9, [][]Member{{1, 1}, {}, {2}, {0}, {2}}, 3))
	assert.Equal(t, freshPlan(9, loneMembers(9), MaxReplicas), freshPlan(9, loneMembers(9), 100))
}

func BenchmarkPlan(b *testing.B) {
	for _, size := range []struct{ partitions, members int }{{DefaultCount, 3}, {DefaultCount, 100}, {20_011, 500}} {
		for _, replicaCount := range []int{2, MaxReplicas} {
			all, empty := loneMembers(size.members), make([]Replicas, size.partitions)
			full := Plan(empty, all, replicaCount)
			third := size.members / 3
			for _, bc := range []struct {
				name    string
				current []Replicas
				groups  [][]Member
			}{
				{"fresh", empty, all},
				{"join", Plan(empty, all[:len(all)-1], replicaCount), all},
				{"leave", full, all[1:]},
				{"settled", full, all},
				{"zones", full, groupsOfSizes(third, third, size.members-2*third)},
				{"lopsided", full, groupsOfSizes(1, size.members-1)},
			} {
				b.Run(fmt.Sprintf("partitions=%d/members=%d/replicas=%d/%s", size.partitions, size.members, replicaCount, bc.name), func(b *testing.B) {
					for b.Loop() {
						Plan(bc.current, bc.groups, replicaCount)
					}
				})
			}
		}
	}
}
