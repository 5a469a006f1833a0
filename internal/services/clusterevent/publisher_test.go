package clusterevent_test

import (
	"fmt"
	"log/slog"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/services/clusterevent"
	"github.com/cobnut-grid/cobnut/partition"
)

func viewOf(version partition.Version, run coordinator.Rebalance, rows ...*partition.Row) *replica.View {
	roster := &coordinator.Roster{Members: []coordinator.Member{{Identity: coordinator.Identity{UUID: uuid.UUID{1}}, Ordinal: 1}}}
	state := &coordinator.State{Header: coordinator.Header{Rebalance: run}, Roster: roster, Table: partition.Table{Version: version, Rows: rows}}
	return &replica.View{State: state, Self: 1}
}

func TestEachRunFinishesThoughViewsAreMissed(t *testing.T) {
	publisher := clusterevent.Publisher{Logger: slog.New(slog.DiscardHandler)}
	var got []string
	publisher.Migrations.Subscribe(func(m clusterevent.Migration) {
		got = append(got, fmt.Sprintf("%s %v", map[clusterevent.Phase]string{clusterevent.Started: "start", clusterevent.Finished: "finish"}[m.Phase], m.View.Rebalance))
	})
	for i, run := range []coordinator.Rebalance{{}, {Started: 1, Pending: 5}, {Started: 1, Done: 2, Pending: 3}, {Started: 2, Done: 4}} {
		publisher.Observe(viewOf(partition.Version(i), run))
	}
	require.Equal(t, []string{"start {1 0 5}", "finish {1 5 0}", "start {2 4 0}", "finish {2 4 0}"}, got)
}

func TestRunIsTimedByThisMembersClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		publisher := clusterevent.Publisher{Logger: slog.New(slog.DiscardHandler)}
		var got []time.Duration
		publisher.Migrations.Subscribe(func(m clusterevent.Migration) { got = append(got, m.Elapsed) })
		ahead := time.Now().Add(time.Hour).UnixNano()
		for i, run := range []coordinator.Rebalance{{}, {Started: ahead, Pending: 5}, {Started: ahead, Done: 5}} {
			publisher.Observe(viewOf(partition.Version(i), run))
			time.Sleep(time.Second)
		}
		require.Equal(t, []time.Duration{0, time.Second}, got)
	})
}

func TestOnlyALossOfEveryCopyOfAMapIsCounted(t *testing.T) {
	publisher := clusterevent.Publisher{FewestBackups: 1, Logger: slog.New(slog.DiscardHandler)}
	var ranks []int
	publisher.Losses.Subscribe(func(l clusterevent.Loss) { ranks = append(ranks, l.Ranks) })
	whole, owner, both := &partition.Row{}, &partition.Row{}, &partition.Row{}
	owner.LostAt[0], both.LostAt[0], both.LostAt[1] = 2, 2, 2
	publisher.Observe(viewOf(1, coordinator.Rebalance{}, whole, whole, whole))
	for version := partition.Version(2); version <= 3; version++ {
		view := viewOf(version, coordinator.Rebalance{}, whole, owner, both)
		view.FailedAt = 2
		publisher.Observe(view)
	}
	require.Equal(t, []int{1, 2}, ranks)
	require.EqualValues(t, 1, publisher.LostPartitions())
}

func TestABackupBehindAnEmptyRankDoesNotCount(t *testing.T) {
	publisher := clusterevent.Publisher{Backups: map[string]int{"default": 1, "none": 0}}
	whole, gap, unowned := &partition.Row{Replicas: partition.Replicas{1, 2}}, &partition.Row{Replicas: partition.Replicas{1, 0, 3}}, &partition.Row{}
	require.Zero(t, publisher.Shortfall(viewOf(1, coordinator.Rebalance{}, whole, unowned)))
	require.Equal(t, clusterevent.Shortfall{Partitions: 1, Maps: `"default" asks for 1`, Cause: "too few members hold data"},
		publisher.Shortfall(viewOf(1, coordinator.Rebalance{}, whole, gap)))
}

func TestAShortfallThatIsNotBeingMendedIsNotCalledPassing(t *testing.T) {
	publisher := clusterevent.Publisher{Backups: map[string]int{"default": 1}}
	for pending, cause := range []string{"the oldest member is of a version", "have yet to be made"} {
		view := viewOf(1, coordinator.Rebalance{Pending: pending}, &partition.Row{Replicas: partition.Replicas{1}})
		view.Roster.Members = []coordinator.Member{{Ordinal: 1, Group: "east"}, {Ordinal: 2, Group: "east"}}
		require.Contains(t, publisher.Shortfall(view).Cause, cause)
	}
}
