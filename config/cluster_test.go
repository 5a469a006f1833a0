package config_test

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/config"
)

func withProperties(t *testing.T, properties ...string) config.Config {
	t.Helper()
	cfg := config.Default()
	for _, property := range properties {
		name, value, _ := strings.Cut(property, "=")
		require.NoError(t, cfg.Set(name, value))
	}
	return cfg
}

func TestEachClusterPropertySetsItsFieldAndNoOther(t *testing.T) {
	allowed, err := affinity.Allowed()
	require.NoError(t, err)
	first := allowed.CPUs()[0]

	type c = config.Config
	for property, change := range map[string]func(*c){
		"hz.network.public-address=grid:80":             func(c *c) { c.Network.PublicAddress = "grid:80" },
		"hz.network.join.tcp-ip.members=a, b:1;[::1]:2": func(c *c) { c.Network.Join = []string{"a", "b:1", "[::1]:2"} },
		"cobnut.join.taken.ports=false":                 func(c *c) { c.Network.JoinTakenPorts = false },
		"hz.lite-member.enabled=true":                   func(c *c) { c.Lite = true },
		"hazelcast.partition.table.send.interval=3":     func(c *c) { c.Cluster.TableInterval = 3 * time.Second },
		"hazelcast.partition.max.parallel.migrations=9": func(c *c) { c.Cluster.ParallelMoves = 9 },
		"hz.partition-group.group-type=host_aware":      func(c *c) { c.Cluster.Grouping = config.GroupByHost },
		"hz.partition-group.group-type=ZONE_AWARE":      func(c *c) { c.Cluster.Grouping = config.GroupByZone },
		"hz.partition-group.group-type=CUSTOM":          func(c *c) { c.Cluster.Grouping = config.GroupCustom },
		"hz.partition-group.member-group=::1, ::2;::/8": func(c *c) { c.Cluster.MemberGroups = [][]string{{"::1", "::2"}, {"::/8"}} },
		"cobnut.partition.group.zone=north":             func(c *c) { c.Cluster.Zone = "north" },
		"hazelcast.operation.call.timeout.millis=7":     func(c *c) { c.Cluster.CallTimeout = 7 * time.Millisecond },
		"hazelcast.operation.backup.timeout.millis=7":   func(c *c) { c.Cluster.BackupTimeout = 7 * time.Millisecond },
		"cobnut.backup.digest.interval.seconds=0":       func(c *c) { c.Cluster.DigestInterval = 0 },
		"hazelcast.max.no.heartbeat.seconds=7":          func(c *c) { c.Cluster.MaxSilence = 7 * time.Second },
		"hazelcast.graceful.shutdown.max.wait=7":        func(c *c) { c.Cluster.ShutdownWait = 7 * time.Second },
		"hazelcast.operation.response.thread.count=0":   func(c *c) { c.Threads.Response = 0 },
		"hazelcast.event.thread.count=7":                func(c *c) { c.Events.Threads = 7 },
		"hazelcast.event.queue.capacity=7":              func(c *c) { c.Events.QueueCapacity = 7 },
		"hazelcast.event.queue.timeout.millis=7":        func(c *c) { c.Events.QueueTimeout = 7 * time.Millisecond },
		"cobnut.event.queue.max.bytes=1M":               func(c *c) { c.Events.QueueBytes = 1 << 20 },
		"cobnut.client.events.max.bytes=1M":             func(c *c) { c.Limits.EventBytes = 1 << 20 },

		"hazelcast.operation.response.thread.affinity=" + strconv.Itoa(first): func(c *c) {
			c.Threads.ResponseAffinity = affinity.List{affinity.NewSet(first)}
		},
	} {
		want := config.Default()
		change(&want)
		require.Equal(t, want, withProperties(t, property), property)
	}
}

func TestPropertiesOfNamedEntriesAddUp(t *testing.T) {
	cfg := withProperties(t,
		"hz.map.a.b*.async-backup-count=2",
		"hz.map.a.b*.read-backup-data=true",
		"hz.map.a.b*.merge-policy.class-name=com.hazelcast.spi.merge.LatestUpdateMergePolicy",
		"hz.map.a.b*.split-brain-protection-ref=most",
		"hz.map.default.backup-count=0",
		"hz.map.default.merge-policy.class-name=DiscardMergePolicy",
		"hz.split-brain-protection.most.enabled=true",
		"hz.split-brain-protection.most.minimum-cluster-size=3",
		"hz.split-brain-protection.most.protect-on=WRITE",
	)
	require.NoError(t, cfg.Validate())
	near := config.DefaultMap().NearCache
	require.Equal(t, map[string]config.Map{
		"a.b*":    {BackupCount: 1, AsyncBackupCount: 2, ReadBackupData: true, Merge: config.MergeLatestUpdate, SplitBrainProtection: "most", NearCache: near},
		"default": {Merge: config.MergeDiscard, NearCache: near},
	}, cfg.Maps)
	require.Equal(t, config.SplitBrainProtection{Enabled: true, MinimumClusterSize: 3, ProtectOn: config.ProtectWrite}, cfg.SplitBrainProtections["most"])
}

func TestBadClusterValueIsNamedAndChangesNothing(t *testing.T) {
	for property, mentions := range map[string]string{
		"hz.map.m.backup-count=7":                            "between 0 and 6",
		"hz.map.m.backup-cuont=1":                            "hz.map.m.backup-count",
		"hz.map.m.merge-policy.class-name=Mine":              "PutIfAbsentMergePolicy",
		"hz.split-brain-protection.p.minimum-cluster-size=1": "between 2 and",
		"hz.network.join.tcp-ip.members=a,b:0":               "b:0",
		"hz.network.public-address=a b":                      "a b",
		"hz.partition-group.member-group=10.*":               "10.*",
		"hz.partition-group.group-type=SPI":                  "HOST_AWARE",
	} {
		cfg := config.Default()
		name, value, _ := strings.Cut(property, "=")
		err := cfg.Set(name, value)
		require.ErrorContains(t, err, name)
		require.ErrorContains(t, err, mentions)
		require.Equal(t, config.Default(), cfg, property)
	}
}

func TestValidateReportsSettingsThatDoNotFitTogether(t *testing.T) {
	for property, mentions := range map[string]string{
		"hz.map.m.async-backup-count=6":            "7 backups",
		"hz.map.m.split-brain-protection-ref=most": `"most"`,
		"hz.partition-group.group-type=ZONE_AWARE": "cobnut.partition.group.zone",
		"hz.partition-group.group-type=CUSTOM":     "hz.partition-group.member-group",
	} {
		cfg := withProperties(t, property)
		require.ErrorContains(t, cfg.Validate(), mentions)
	}
}

func TestMapConfigTakesTheBestMatch(t *testing.T) {
	cfg := config.Default()
	got, err := cfg.MapConfig("any")
	require.NoError(t, err)
	require.Equal(t, config.DefaultMap(), got)

	cfg.Maps = map[string]config.Map{}
	for _, pattern := range []string{"default", "eu.prices", "eu.*", "eu.prices*", "*.tmp", "us.*.old", "*.us"} {
		cfg.Maps[pattern] = config.Map{SplitBrainProtection: pattern} // as a label
	}
	for name, want := range map[string]string{
		"eu.prices": "eu.prices", "eu.prices@shard": "eu.prices", "eu.prices2": "eu.prices*", "eu.": "eu.*", "eu.tmp": "*.tmp",
		"us.a.old": "us.*.old", "us.a.older": "default", "EU.prices": "default",
	} {
		got, err := cfg.MapConfig(name)
		require.NoError(t, err)
		require.Equal(t, config.Map{SplitBrainProtection: want}, got, name)
	}
	_, err = cfg.MapConfig("eu.us")
	require.ErrorContains(t, err, `["*.us" "eu.*"]`)
}

func TestCloneSharesNoClusterSetting(t *testing.T) {
	properties := []string{
		"hz.map.m.backup-count=2", "hz.split-brain-protection.p.enabled=true", "hz.network.join.tcp-ip.members=a", "hz.partition-group.member-group=::1",
	}
	cfg := withProperties(t, properties...)
	clone := cfg.Clone()
	clear(cfg.Maps)
	clear(cfg.SplitBrainProtections)
	cfg.Network.Join[0], cfg.Cluster.MemberGroups[0][0] = "", ""
	require.Equal(t, withProperties(t, properties...), clone)
}
