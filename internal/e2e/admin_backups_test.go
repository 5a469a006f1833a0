package e2e

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func TestAdminAndTheLogSayWhenBackupsAreMissing(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions, inZone("east"), wiretest.WithMap("orders*", config.Map{BackupCount: 1, AsyncBackupCount: 1}))
	first := c.Members[0]
	requireShort := func(level, backups, maps, cause string) {
		t.Helper()
		c.AwaitSafe()
		first.Log.Await(t, level, "fewer backups", "backups="+backups, strings.ReplaceAll(maps, `"`, `\"`), cause)
		require.Equal(t, []string{
			"Maps have fewer backups than they ask for: " + backups + " in the worst of 23 partitions, where " + maps + ". Cause: " + cause + ".",
		}, awaitStatus(t, first, counted).Warnings)
		require.EqualValues(t, 23, scrapeMetrics(t, first)["partitions_missing_backups"])
	}
	requireShort("INFO", "0", `"default" asks for 1, "orders*" asks for 2`, "too few members hold data")
	c.Add()
	requireShort("WARN", "1", `"orders*" asks for 2`, "too few members hold data")

	c.Add()
	c.AwaitSafe()
	first.Log.Await(t, "every map has the backups")
	require.Empty(t, awaitStatus(t, first, counted).Warnings)
	require.Zero(t, scrapeMetrics(t, first)["partitions_missing_backups"])

	c.Add(inZone("west"))
	requireShort("WARN", "1", `"orders*" asks for 2`, "too few partition groups")
}

func TestAdminAndTheLogSayWhenAFullBackupLacksWrites(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions, backups(0), wiretest.WithMap("m", config.Map{BackupCount: 1}))
	large, small := c.Members[0], c.Add(wiretest.MemoryOf(smallMemory))
	c.AwaitSafe()
	ballast := cobnut.MapOf[int, string](large, "ballast")
	fillUp(t, ballast, small)
	err := cobnut.MapOf[int, string](large, "m").Set(t.Context(), keyOwnedBy(t, large), stringOfSize(smallMemory/4))
	require.ErrorIs(t, err, cobnut.ErrIndeterminate)

	large.Log.Await(t, "WARN", "lack writes", "partitions=1")
	require.EqualValues(t, 1, scrapeMetrics(t, large)["partitions_lagging_backups"])
	require.Contains(t, strings.Join(awaitStatus(t, small, counted).Warnings, "\n"), large.Addr()+" owns partitions whose backups lack writes")

	require.NoError(t, ballast.Clear(t.Context()))
	large.Log.Await(t, "have caught up")
	require.Zero(t, scrapeMetrics(t, large)["partitions_lagging_backups"])
}
