package e2e

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func inZone(zone string) wiretest.Option {
	return func(cfg *config.Config) { cfg.Cluster.Grouping, cfg.Cluster.Zone = config.GroupByZone, zone }
}

func TestMembersOfASoleGroupBackEachOtherUp(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 3, wiretest.FewPartitions, backups(2), func(cfg *config.Config) { cfg.Cluster.Grouping = config.GroupByHost })
	c.Add(wiretest.Lite, inZone("holds nothing"))
	c.AwaitSafe()
	fillNumbers(t, numbers(c.Members[0], "m"), 1000)
	c.Crash(c.Members[0], c.Members[1])
	c.AwaitSafe()
	requireNumbers(t, numbers(c.Members[0], "m"), 1000)
}

func TestBackupsFollowASecondGroupAsItComesAndGoes(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 2, wiretest.FewPartitions, inZone("east"))
	first := c.Members[0]
	fillNumbers(t, numbers(first, "m"), 500)
	awaitCopies(t, first, 500, 500)
	logged := len(first.Log.String())

	west := c.Add(inZone("west"))
	c.AwaitSafe()
	for _, p := range tableOf(t, first, 23) {
		require.Contains(t, []cobnut.MemberInfo{p.Owner, p.Backups[0]}, west.Self())
	}
	c.Stop(west)
	c.AwaitSafe()
	require.NotContains(t, first.Log.String()[logged:], "fewer backups", "in any table on the way")

	c.Crash(c.Add(inZone("west")))
	c.AwaitSafe()
	awaitCopies(t, first, 500, 500)
	c.Crash(first)
	c.AwaitSafe()
	requireNumbers(t, numbers(c.Members[0], "m"), 500)
}
