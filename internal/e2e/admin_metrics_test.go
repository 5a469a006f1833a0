package e2e

import (
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/observe/status"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// series holds samples by their names with labels, less the prefix.
type series map[string]float64

func (s series) sum(prefix string) (total float64) {
	for name, value := range s {
		if strings.HasPrefix(name, prefix) {
			total += value
		}
	}
	return total
}

// scrapeMetrics also requires that they follow Prometheus's conventions.
func scrapeMetrics(t *testing.T, m wiretest.Member) series {
	t.Helper()
	code, body := askAdmin(t, m, "/metrics")
	require.Equal(t, http.StatusOK, code, body)
	problems, err := promlint.New(strings.NewReader(body)).Lint()
	require.NoError(t, err)
	require.Empty(t, problems)
	all := series{}
	for line := range strings.SplitSeq(body, "\n") {
		if sample, ok := strings.CutPrefix(line, "cobnut_"); ok {
			i := strings.LastIndex(sample, " ")
			all[sample[:i]], err = strconv.ParseFloat(sample[i+1:], 64)
			require.NoError(t, err)
		}
	}
	return all
}

func scrapeCounted(t *testing.T, m wiretest.Member) (s series) {
	t.Helper()
	require.Eventually(t, func() bool { s = scrapeMetrics(t, m); return s["sizes_stale"] == 0 }, wiretest.Timeout, wiretest.Tick)
	return s
}

func TestAdminMetricsCountEveryOperationAndTimeASample(t *testing.T) {
	const sets = 6400
	for route, mode := range map[string]wiretest.Option{"caller": func(*config.Config) {}, "queued": wiretest.Spine} {
		m := wiretest.Start(t, mode)
		prices := numbers(m, "prices")
		for i := range sets {
			require.NoError(t, prices.Set(t.Context(), i%500, i))
		}
		require.NoError(t, served(t, m, "names").Set(t.Context(), "k", "v"))

		s := scrapeCounted(t, m)
		require.EqualValues(t, sets+1, s.sum(`operations_total{kind="set"`))
		require.Greater(t, s[`operations_total{kind="set",route="`+route+`"}`], float64(sets/2))
		require.InDelta(t, sets/64, s["call_duration_seconds_count"], 70)
		require.Equal(t, s["call_duration_seconds_count"], s[`call_duration_seconds_bucket{le="50"}`])
		require.EqualValues(t, 500, s[`map_entries{copy="owned",map="prices"}`])
		require.EqualValues(t, 501, s[`entries{copy="owned"}`])
		require.InDelta(t, 1-s.sum("entry_bytes")/s["memory_used_bytes"], s["memory_fragmentation_ratio"], 1e-9)
		require.Positive(t, s.sum(`thread_busy_seconds_total{thread="cob-part`))
		require.Positive(t, s.sum(`loop_bytes_total{loop="cob-read`))
		require.EqualValues(t, 1, s.sum(`loop_connections{loop="cob-read`))
		require.EqualValues(t, 1, s["client_connections"])
	}
}

func TestAdminMetricsBoundTheirLabelsAndTakeAnyName(t *testing.T) {
	m := wiretest.Start(t, wiretest.FewPartitions)
	for i := range 2 * status.MaxMaps {
		fillNumbers(t, numbers(m, strconv.Itoa(i)), 1)
	}
	for _, name := range []string{"a\xff", "a\xfe", "\"}\n", ""} {
		fillNumbers(t, numbers(m, name), 10)
	}
	s := scrapeCounted(t, m)
	require.EqualValues(t, 2*status.MaxMaps+4, s["maps"])
	require.EqualValues(t, 20, s["map_entries{copy=\"owned\",map=\"a\uFFFD\"}"])
	require.EqualValues(t, 10, s[`map_entries{copy="owned",map="\"}\n"}`])
	require.EqualValues(t, 40+status.MaxMaps-3, s.sum("map_entries{"))
}

func TestAdminMetricsCountMigrationsAndLostPartitions(t *testing.T) {
	c := wiretest.StartCluster(t, 2, wiretest.FewPartitions, backups(0))
	first := c.Members[0]
	lost := awaitStatus(t, first, counted).Members[1].OwnedPartitions
	require.EqualValues(t, lost, scrapeMetrics(t, first)["migrations_total"])
	c.Crash(c.Members[1])
	require.Eventually(t, func() bool { return scrapeMetrics(t, first)["partitions_lost_total"] == float64(lost) }, wiretest.Timeout, wiretest.Tick)
}

func TestAdminMetricsHaveTheNearCaches(t *testing.T) {
	cached := config.DefaultMap()
	cached.NearCache.Enabled, cached.NearCache.CacheLocalEntries = true, true
	m := wiretest.Start(t, wiretest.WithMap("prices", cached))
	prices := cobnut.MapOf[int, int](m, "prices")
	fillNumbers(t, prices, 1)
	require.Eventually(t, func() bool {
		requireValue(t, prices, 0, 0)
		s := scrapeMetrics(t, m)
		return s[`near_cache_hits_total{map="prices"}`] > 0 && s[`near_cache_entries{map="prices"}`] == 1
	}, wiretest.Timeout, wiretest.Tick)
}
