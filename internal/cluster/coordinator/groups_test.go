package coordinator

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/partition"
)

// rosterOf numbers the members from 1. Each wants three copies.
func rosterOf(members ...Member) *Roster {
	for i := range members {
		members[i].Ordinal, members[i].Replicas = partition.Member(i+1), 3
	}
	return &Roster{Members: members}
}

func TestAGroupIsSoleUntilAnotherCanHoldCopies(t *testing.T) {
	east := Member{Group: "east"}
	for name, test := range map[string]struct {
		third Member
		want  [][]partition.Member
	}{
		"same group": {east, [][]partition.Member{{1}, {2}, {3}}},
		"lite":       {Member{Group: "west", Lite: true}, [][]partition.Member{{1}, {2}}},
		"warming":    {Member{Group: "west", Warming: true}, [][]partition.Member{{1}, {2}}},
		"leaving":    {Member{Group: "west", Leaving: true}, [][]partition.Member{{1}, {2}}},
		"warm":       {Member{Group: "west"}, [][]partition.Member{{1, 2}, {3}}},
		"no group":   {Member{}, [][]partition.Member{{1, 2}, {3}}},
	} {
		groups, _ := rosterOf(east, east, test.third).groups()
		require.Equal(t, test.want, groups, name)
	}
}

func TestAMoveDropsNoCopyThatHasAPlaceAgain(t *testing.T) {
	east := Member{Group: "east"}
	before, target := partition.Replicas{1, 2, 3}, partition.Replicas{1, 4}
	for leaving, want := range map[bool]partition.Replicas{false: target, true: before} {
		d := &draft{State: State{
			Roster: rosterOf(east, east, east, Member{Group: "west", Leaving: leaving}),
			Table:  partition.Table{Version: 2, Rows: []*partition.Row{{Replicas: before, Target: target, Version: 1}}},
		}}
		m := New(Config{Partitions: 1, MovesPerMember: 1})
		m.coordinating = &coordinatorState{replan: true, reports: []Report{{Version: 1, Ready: true}}}
		m.rebalance(d)
		require.Equal(t, want, d.Rows[0].Replicas, "leaving: %v", leaving)
	}
}
