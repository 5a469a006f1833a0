package config

import (
	"encoding/binary"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"net/netip"
	"os"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/stretchr/testify/require"
)

// files is a made-up working directory.
type files map[string]string

func (f files) host(environ ...string) host {
	return host{
		environ: environ,
		open: func(path string) (io.ReadCloser, error) {
			text, ok := f[path]
			if !ok {
				return nil, &fs.PathError{Op: "open", Path: path, Err: fs.ErrNotExist}
			}
			return io.NopCloser(strings.NewReader(text)), nil
		},
		addresses: func() ([]netip.Addr, error) {
			return []netip.Addr{netip.MustParseAddr("127.0.0.1"), netip.MustParseAddr("10.0.1.7")}, nil
		},
	}
}

func loadText(text string, properties ...string) (Config, Report, error) {
	return loadMember(files{"f": text}.host(), "f", properties)
}

func mustLoad(t *testing.T, text string, properties ...string) (Config, Report) {
	t.Helper()
	cfg, report, err := loadText(text, properties...)
	require.NoError(t, err, text)
	return cfg, report
}

func testdata(tb testing.TB, name string) string {
	data, err := os.ReadFile("testdata/" + name)
	require.NoError(tb, err)
	return string(data)
}

func (r *Report) setting(name string) Setting {
	for _, s := range r.Settings {
		if s.Name == name {
			return s
		}
	}
	return Setting{}
}

func shop() Config {
	c := Default()
	c.ClusterName, c.PartitionCount, c.Limits.MemoryBytes = "café", 1999, 2<<30
	c.Network.Port, c.Network.AutoIncrement, c.Network.Bind = 5801, false, "127.0.0.1"
	c.Network.Join = []string{"127.0.0.4:5801", "127.0.0.5:5801", "localhost"}
	c.Cluster.Grouping, c.Cluster.MemberGroups = GroupCustom, [][]string{{"127.0.0.1", "127.0.0.4"}, {"127.0.0.5"}}
	doubled, orders, pool := DefaultMap(), DefaultMap(), DefaultExecutor()
	doubled.BackupCount, pool.PoolSize = 2, 4
	orders.SplitBrainProtection, orders.Eviction, orders.Merge = "three", Eviction{Policy: EvictLRU, Size: 1000}, MergeDiscard
	orders.NearCache.Enabled, orders.NearCache.MaxIdle = true, 30*time.Second
	c.Maps = map[string]Map{"default": doubled, "plain": DefaultMap(), "eu.orders*": orders}
	c.Queues = map[string]Queue{"jobs": {MaxSize: 10, BackupCount: 1, Merge: MergePassThrough}}
	c.Executors = map[string]Executor{"default": pool}
	c.SplitBrainProtections = map[string]SplitBrainProtection{"three": {Enabled: true, MinimumClusterSize: 3}}
	c.Security.Users, c.Security.MemberSecret = map[string]User{"app.one": {Password: "007"}}, "walnut"
	return c
}

func asUTF16(order binary.AppendByteOrder, text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestLoadReadsBothFormatsHoweverTheyWereSaved(t *testing.T) {
	for _, name := range []string{"shop.yaml", "shop.xml"} {
		text := testdata(t, name)
		for form, saved := range map[string]string{
			"clean":       text,
			"mark":        "\ufeff" + text,
			"CRLF":        strings.ReplaceAll(text, "\n", "\r\n"),
			"CR":          strings.ReplaceAll(text, "\n", "\r"),
			"UTF-16":      asUTF16(binary.LittleEndian, "\ufeff"+strings.ReplaceAll(text, "UTF-8", "UTF-16")),
			"bare UTF-16": asUTF16(binary.BigEndian, text),
			"typed":       strings.NewReplacer("LRU", "lru", "GIGABYTES", "GigaBytes", "true", "Yes", "false", "OFF", ": 1999", `: " 1999"`).Replace(text),
		} {
			cfg, report := mustLoad(t, saved)
			require.Equal(t, shop(), cfg, "%s, %s", name, form)
			require.Len(t, report.Warnings, 1)
			require.Regexp(t, "does not implement: .*queue.\\*.empty-queue-ttl, app.colour$", report.Warnings[0])
		}
	}
	cfg, _ := mustLoad(t, strings.NewReplacer("UTF-8", "ISO-8859-1", "é", "\xe9").Replace(testdata(t, "shop.xml")))
	require.Equal(t, shop(), cfg)
}

func TestLoadThePackagedFileGivesTheDefaults(t *testing.T) {
	data, err := os.ReadFile("../packaging/hazelcast.yaml")
	require.NoError(t, err)
	for _, text := range []string{string(data), "hazelcast:\n", "<hazelcast/>"} {
		cfg, report := mustLoad(t, text)
		require.Equal(t, Default(), cfg)
		require.Empty(t, report.Warnings)
	}
}

func TestLoadShowsValuesThatReadBack(t *testing.T) {
	cfg, report := mustLoad(t, testdata(t, "shop.yaml"))
	require.Equal(t, Setting{"hz.network.port.port", "5801", "f:5"}, report.setting("hz.network.port.port"))
	require.Equal(t, Setting{"cobnut.memory.max.bytes", "2G", "f:30"}, report.setting("cobnut.memory.max.bytes"))
	require.Equal(t, Setting{"cobnut.key.max.bytes", "64K", ""}, report.setting("cobnut.key.max.bytes"))
	require.NotRegexp(t, "walnut|007", fmt.Sprint(report))
	again := Default()
	for _, s := range report.Settings {
		require.NoError(t, again.Set(s.Name, s.Value))
	}
	again.Security = cfg.Security
	require.Equal(t, fmt.Sprintf("%+v", cfg), fmt.Sprintf("%+v", again))
}

func TestLoadLookupOrder(t *testing.T) {
	dir := files{"given": "cluster-name: given", "named": "cluster-name: named"}
	name := func(path string, properties ...string) string {
		cfg, _, err := loadMember(dir.host(), path, properties)
		require.NoError(t, err)
		return cfg.ClusterName
	}
	require.Equal(t, "dev", name(""))
	for _, suffix := range []string{"yml", "yaml", "xml"} {
		dir["hazelcast."+suffix] = "cluster-name: " + suffix
		require.Equal(t, suffix, name(""))
	}
	require.Equal(t, "named", name("", "hazelcast.config=named"))
	require.Equal(t, "given", name("given", "hazelcast.config=named"))
	_, _, err := loadMember(dir.host(), "absent", nil)
	require.ErrorIs(t, err, fs.ErrNotExist)
}

func TestLoadLayers(t *testing.T) {
	dir := files{"f": testdata(t, "shop.yaml") + "  persistence: {enabled: true}"}
	cfg, report, err := loadMember(dir.host(
		"HZ_CLUSTERNAME=env", "HZ_NETWORK_PORT_PORT=1", "HZ_PERSISTENCE_ENABLED=false", "HZ_MAP_DEFAULT_BACKUPCOUNT=3",
		"HZ_NETWORK_JOIN_TCPIP_MEMBERLIST=a,b", "HZ_PARTITIONGROUP_ENABLED=false", "HZ_PROPERTIES_COBNUT_LOG_FORMAT=json",
		"HZ_CLUSTER_NAME=typo", "HZ_HOME=/opt",
	), "f", []string{"hz.network.port.port=2", "hz.map.eu.orders*.eviction.size=5", "hazelcast.partition.count=7", "cobnut.bind.address=::1", "cobnut.memory.max.bytes=1G"})
	require.NoError(t, err)
	require.Equal(t, Setting{"hz.cluster-name", "env", "$HZ_CLUSTERNAME"}, report.setting("hz.cluster-name"))
	require.Equal(t, Setting{"hz.network.port.port", "2", "command line"}, report.setting("hz.network.port.port"))
	require.Equal(t, 3, cfg.Maps["default"].BackupCount)
	require.Equal(t, Eviction{Policy: EvictLRU, Size: 5}, cfg.Maps["eu.orders*"].Eviction)
	require.Equal(t, append(shop().Network.Join, "a", "b"), cfg.Network.Join)
	require.Equal(t, GroupPerMember, cfg.Cluster.Grouping)
	require.Equal(t, LogJSON, cfg.Log.Format)
	require.Equal(t, 7, cfg.PartitionCount)
	require.Equal(t, "::1", cfg.Network.Bind)
	require.EqualValues(t, 1<<30, cfg.Limits.MemoryBytes)
	require.Len(t, report.Warnings, 2)
	require.Regexp(t, `HZ_CLUSTER_NAME.*HZ_CLUSTERNAME$`, report.Warnings[0])
}

func TestLoadJoin(t *testing.T) {
	for join, want := range map[string][]string{
		"{auto-detection: {enabled: true}, tcp-ip: {enabled: false, member-list: [a]}}": nil,
		"{tcp-ip: {enabled: true, interface: a, members: 'a; b', required-member: c}}":  {"a", "b", "c"},
		"{kubernetes: {enabled: true, service-dns: grid.svc, namespace: x}}":            {"grid.svc"},
		"{kubernetes: {enabled: true, service-dns: grid.svc, service-port: 7}}":         {"grid.svc:7"},
		"{kubernetes: {enabled: false, service-dns: grid.svc}}":                         nil,
	} {
		cfg, _ := mustLoad(t, "network: {join: "+join+"}")
		require.Equal(t, want, cfg.Network.Join, join)
		cfg, _ = mustLoad(t, "network: {join: "+join+"}", "hz.network.join.tcp-ip.members=flag")
		require.Equal(t, []string{"flag"}, cfg.Network.Join, join)
	}
	cfg, report := mustLoad(t, "network: {join: {tcp-ip: {member-list: [a]}}}")
	require.Empty(t, cfg.Network.Join)
	require.Equal(t, []string{`f:1: network.join.tcp-ip has no effect without "enabled: true"`}, report.Warnings)
}

func TestLoadVariablesAndImports(t *testing.T) {
	dir := files{
		"etc/f":        "import: ['${more}', 'classpath:maps.xml']\ncluster-name: ${a}-${B}-${none}\nproperties: {cobnut.security.member.secret: '${S}'}",
		"etc/more":     "import: [maps.xml]\nbase: &base {backup-count: 3, max-idle-seconds: 1}\nhazelcast: {map: {m: {<<: *base, backup-count: 4}}}",
		"etc/maps.xml": `<hazelcast><map name="${B}"/></hazelcast>`,
	}
	properties := []string{"more=more", "a=${B}"}
	_, _, err := loadMember(dir.host("B=b", "S= s "), "etc/f", properties)
	require.ErrorContains(t, err, "etc/more:1: import must be indented under hazelcast")

	dir["etc/more"] = "base: &base {backup-count: 3, max-idle-seconds: 1}\nhazelcast: {import: [maps.xml], map: {m: {<<: *base, backup-count: 4}}}"
	cfg, report, err := loadMember(dir.host("B=b", "S= s ", "a=loses"), "etc/f", properties)
	require.NoError(t, err)
	require.Equal(t, "${B}-b-${none}", cfg.ClusterName)
	require.Equal(t, " s ", cfg.Security.MemberSecret)
	require.Equal(t, 4, cfg.Maps["m"].BackupCount)
	require.Equal(t, time.Second, cfg.Maps["m"].MaxIdle)
	require.Contains(t, cfg.Maps, "b")
	require.Equal(t, []string{"etc/f", "etc/more", "etc/maps.xml"}, report.Files)
	require.Contains(t, report.Warnings[0], "etc/f:2: ${none} has no value")

	dir["etc/maps.xml"] = "<hazelcast>\n<import resource='f'/></hazelcast>"
	_, _, err = loadMember(dir.host(), "etc/f", properties)
	require.EqualError(t, err, "etc/maps.xml:2: the imports form a cycle: etc/f -> etc/more -> etc/maps.xml -> etc/f")
}

const simpleRealm = "realms: [{name: r, authentication: {simple: {users: [{username: u, password: hunter2, roles: [a]}]}}}], client-authentication: {realm: r}"

func TestLoadErrorsGiveTheLineAndTheCure(t *testing.T) {
	for text, want := range map[string]string{
		"map:\n  m:\n    backup-cuont: 1":                                `f:3: unknown setting "backup-cuont" in hazelcast.map.m; the nearest known name is backup-count`,
		"<hazelcast>\n<netwxrk/></hazelcast>":                            `f:2: unknown setting "netwxrk" in hazelcast; the nearest known name is network`,
		"map:\n  m:\n    backup-count: 7":                                "f:3: hz.map.m.backup-count: 7 is not between 0 and 6",
		"map:\n  m: {backup-count: 4, async-backup-count: 4}":            `f:2: map "m" has 8 backups`,
		"map: {m: {in-memory-format: TEXT}}":                             "BINARY, OBJECT, NATIVE",
		"map: {backup-count: 1}":                                         "f:1: hz.map.backup-count holds settings",
		"# nothing\n":                                                    "f: the file is empty",
		"cluster-name:\u00a0a\nmap:\n  m: {}":                            "f:1: not valid YAML: a no-break space",
		"```yaml":                                                        "f:1: not valid YAML",
		"map: [a]":                                                       "not a list",
		"cluster-name: [a]":                                              "takes a single value",
		"cluster-name: a\ncluster-name: b":                               `f:2: "cluster-name" is already given on line 1`,
		"cluster-name: a\n---\ncluster-name: b":                          "f:3: a second YAML document",
		"cluster-name: caf\xe9":                                          "f:1: this line is not UTF-8",
		"cluster-name: $ENC{abc}":                                        "needs a config-replacer",
		"config-replacers: {}\ncluster-name: ${x}":                       "f:2: ${x} has no value",
		"hazelcast:\nnetwork: {}":                                        "f:2: network must be indented under hazelcast",
		"hazelcast-client: {}":                                           `must be "hazelcast"`,
		"network:\n\tport: 1":                                            "f:2: not valid YAML",
		"import: [absent]":                                               "f:1: import: open absent",
		"import: ['https://example.com/a.yaml']":                         "only files can be imported",
		"properties:\n  hazelcast.partiton.count: 7":                     "f:2: unknown property \"hazelcast.partiton.count\"; the nearest known name is hazelcast.partition.count",
		"properties: {hazelcats.partition.count: 7}":                     "nearest known name is hazelcast.partition.count",
		"properties: {cobnut.security.member.secret: *hunter2}":          "f:1: not valid YAML: an alias has no anchor",
		"properties: {cobnut.security.member.secret: '${hunter2}'}":      "holds a ${variable} that has no value",
		"native-memory: {enabled: true, size: {unit: BYTES, value: 1}}":  "f:1: cobnut.memory.max.bytes: 1 is not between",
		"network: {interfaces: {enabled: true, interfaces: [10.2.*.*]}}": `none of this host's addresses [127.0.0.1 10.0.1.7] fits "10.2.*.*"`,
		"network: {join: {tcp-ip: {enabled: true, member: 'a:0'}}}":      "f:1: hz.network.join.tcp-ip.member: the port",
		"<hazelcast>\n<a></hazelcast>":                                   "f:2: not valid XML",
		"<hazelcast><a password='x&hunter2;'/></hazelcast>":              "an & must be written &amp;",
		"<hazelcast><cluster-name>a</cluster-name>\n<cluster-name>b</cluster-name></hazelcast>": "f:2: hz.cluster-name is already given another value at f:1",

		"network:\n  ssl:\n    enabled: yes":             "f:3: Cobnut does not implement network.ssl: traffic is not encrypted",
		"network: {ssl: true}":                           "does not implement network.ssl",
		"network: {ssl: {enabeld: true}}":                "nearest known name is enabled",
		"network: {ssl: {enabled: ture}}":                `"ture" is not one of true, false`,
		"network: {join: {multicast: {enabled: true}}}":  "member-list",
		"network: {join: {aws: {enabled: true}}}":        "member-list",
		"network: {join: {kubernetes: {enabled: true}}}": "service-dns",
		"network: {join: {discovery-strategies: {discovery-strategies: [{enabled: false}, {enabled: true}]}}}": "member-list",
		"advanced-network: {enabled: true}":                                    "one port",
		"persistence: {enabled: true}":                                         "memory only",
		"map: {m: {map-store: {class-name: A}}}":                               "does not implement map.m.map-store",
		"map: {m: {wan-replication-ref: {w: }}}":                               "other clusters",
		"split-brain-protection: {p: {enabled: true, function-class-name: A}}": "minimum-cluster-size",
		"security: {enabled: true}":                                            "has no users",
		"security: {" + simpleRealm + "}":                                      `needs "enabled: true"`,
		"security: {enabled: true, client-authentication: {realm: x}}":         `names the realm "x"`,
		"security: {enabled: true, realms: [{name: r, authentication: {ldap: {}}}], client-authentication: {realm: r}}": "only simple authentication",
		"security: {enabled: true, member-authentication: {realm: r}, " + simpleRealm + "}":                             "cobnut.security.member.secret",
		"security: {enabled: true, client-permissions: {all: {principal: b}}, " + simpleRealm + "}":                     "limited permissions",
		"security: {enabled: true, client-permissions: {all: {}, map: [{deny: true}]}, " + simpleRealm + "}":            "denied permissions",
	} {
		_, _, err := loadText(text)
		require.ErrorContains(t, err, want, text)
		require.NotContains(t, err.Error(), "hunter2")
	}
}

func TestLoadPassesOverWhatIsSwitchedOff(t *testing.T) {
	cfg, report := mustLoad(t, `
network: {ssl: {enabled: false}, symmetric-encryption: {password: "${unset}"}}
map: {m: {map-store: {enabled: false, class-name: A}, near-cache: {enabled: false}}}
split-brain-protection: {p: {function-class-name: A}}
jet: {enabled: false}
security: {enabled: false, `+simpleRealm+"}")
	require.Empty(t, report.Warnings)
	require.Empty(t, cfg.Security.Users)
	require.Equal(t, DefaultMap(), cfg.Maps["m"])
}

func TestLoadLimits(t *testing.T) {
	const limit = 4 << 20
	mustLoad(t, "map: #"+strings.Repeat(" ", limit-6))
	laughs := "list:\n  a0: &a0 [x, x]\n"
	for i := range 40 {
		laughs += fmt.Sprintf("  a%d: &a%[1]d [*a%d, *a%[2]d]\n", i+1, i)
	}
	for _, c := range [][2]string{
		{"#" + strings.Repeat(" ", limit), "4 MiB at most"},
		{"list: " + strings.Repeat("[", 65) + strings.Repeat("]", 65), "64 levels"},
		{"<hazelcast>" + strings.Repeat("<a>", 64), "64 levels"},
		{"list: &a [*a]", "64 levels"},
		{laughs, "expands to more than"},
		{"cluster-name: " + strings.Repeat("${big}", 1000), "expands to more than"},
		{`<!DOCTYPE hazelcast [<!ENTITY e SYSTEM "other">]><hazelcast>&e;</hazelcast>`, "DOCTYPE"},
	} {
		_, _, err := loadText(c[0], "big="+strings.Repeat("x", 64<<10))
		require.ErrorContains(t, err, c[1])
	}
}

func TestLoadLimitsAtTheirEdges(t *testing.T) {
	const importing, importedBytes = "import: [1]", 4<<20 - len("import: [1]")
	for want, c := range map[string]struct {
		edge  int
		files func(n int) files
	}{
		"settings are nested more than 64": {64, func(n int) files {
			return files{"0": "list: " + strings.Repeat("[", n) + strings.Repeat("]", n)}
		}},
		"imports are nested more than 64": {64, func(n int) files {
			chain := files{fmt.Sprint(n - 1): "map:"}
			for i := range n - 1 {
				chain[fmt.Sprint(i)] = fmt.Sprintf("import: [%d]", i+1)
			}
			return chain
		}},
		"4 MiB at most": {importedBytes, func(n int) files {
			return files{"0": importing, "1": "map: #" + strings.Repeat(" ", n-len("map: #"))}
		}},
		"expands to more than 32 MiB": {31, func(n int) files { // and the nodes' own bytes
			return files{"0": "list: [&a " + strings.Repeat("x", 1<<20) + strings.Repeat(", *a", n-1) + "]"}
		}},
	} {
		_, _, err := loadMember(c.files(c.edge).host(), "0", nil)
		require.NoError(t, err, want)
		_, _, err = loadMember(c.files(c.edge+1).host(), "0", nil)
		require.ErrorContains(t, err, want)
	}
}

func TestLoadClient(t *testing.T) {
	want := DefaultClient()
	want.ClusterName, want.Username, want.Password = "env", "u", "p"
	want.Network.Addresses, want.Network.SmartRouting, want.Network.BackoffMultiplier = []string{"a", "b:1"}, false, 1.5
	want.Network.HeartbeatInterval = time.Second
	cache := DefaultNearCache()
	cache.Format, cache.Preloader.Enabled = FormatObject, true
	want.NearCaches = map[string]NearCache{"hot*": cache, "bare": DefaultNearCache()}

	for name, text := range (files{
		"hazelcast-client.yaml": `
hazelcast-client:
  cluster-name: file
  network: {cluster-members: [a, "b:1"], cluster-routing: {mode: SINGLE_MEMBER}}
  connection-strategy: {connection-retry: {multiplier: 1.5}}
  security: {username-password: {username: u, password: p}}
  near-cache: {"hot*": {in-memory-format: object, preloader: {enabled: true}}, bare: }
  properties: {hazelcast.client.heartbeat.interval: 1000}`,
		"hazelcast-client.xml": `
<hazelcast-client>
  <network><cluster-members><address>a</address><address>b:1</address></cluster-members><smart-routing>false</smart-routing></network>
  <connection-strategy><connection-retry><multiplier>1.5</multiplier></connection-retry></connection-strategy>
  <security><username-password username="u" password="p"/></security>
  <near-cache name="hot*"><in-memory-format>OBJECT</in-memory-format><preloader enabled="true"/></near-cache>
  <near-cache name="bare"/>
  <properties><property name="hazelcast.client.heartbeat.interval">1000</property></properties>
</hazelcast-client>`,
	}) {
		cfg, report, err := loadClient(files{name: text}.host("HZCLIENT_CLUSTERNAME=env", "HZ_CLUSTERNAME=member"), "", nil)
		require.NoError(t, err)
		require.Equal(t, want, cfg, name)
		require.Empty(t, report.Warnings)
	}
	for text, want := range map[string]string{
		"network: {ssl: {enabled: true}}": "not encrypted",
		"security: {token: {value: t}}":   "username-password",
		"hazelcast: {}":                   `must be "hazelcast-client"`,
	} {
		_, _, err := loadClient(files{"f": text}.host(), "f", nil)
		require.ErrorContains(t, err, want)
	}
}

// FuzzLoad demands an error or a valid configuration, and never a panic.
func TestANameThatEndsLikeASettingIsQuotedInProperties(t *testing.T) {
	const property = `hz.map."x.near-cache".max-idle-seconds`
	cfg, report := mustLoad(t, `map: {x.near-cache: {time-to-live-seconds: 1}, x: {near-cache: {time-to-live-seconds: 2}}, '"y"': }`,
		property+"=3", "hz.map.x.near-cache.max-idle-seconds=4", "hz.map.x.near-cache.backup-count=5")
	require.NoError(t, cfg.Set(`hz.map."x.near-cache".eviction.size`, "6"))
	require.NoError(t, cfg.Set(`hz.map.x.near-cache.async-backup-count`, "1"))
	named, cached := DefaultMap(), DefaultMap()
	named.TimeToLive, named.MaxIdle, named.BackupCount, named.Eviction.Size, named.AsyncBackupCount = time.Second, 3*time.Second, 5, 6, 1
	cached.NearCache.Enabled, cached.NearCache.TimeToLive, cached.NearCache.MaxIdle = true, 2*time.Second, 4*time.Second
	require.Equal(t, map[string]Map{"x.near-cache": named, "x": cached, `"y"`: DefaultMap()}, cfg.Maps)
	require.Equal(t, Setting{property, "3", "command line"}, report.setting(property))

	client, _, err := loadClient(files{"f": "near-cache: {x.preloader: }"}.host(), "f", nil)
	require.NoError(t, err)
	require.Equal(t, map[string]NearCache{"x.preloader": DefaultNearCache()}, client.NearCaches)
}

// Allocations stand for time here. Binding a map's fields once takes over 150.
func TestLoadDoesNotBindFieldsAnewForEachMap(t *testing.T) {
	const count = 500
	var text strings.Builder
	text.WriteString("map:\n")
	for i := range count {
		fmt.Fprintf(&text, "  m%d: {backup-count: %d, max-idle-seconds: %[1]d}\n", i, i%7)
	}
	var cfg Config
	empty := testing.AllocsPerRun(1, func() { mustLoad(t, "map:") })
	full := testing.AllocsPerRun(1, func() { cfg, _ = mustLoad(t, text.String()) })
	for i := range count {
		want := DefaultMap()
		want.BackupCount, want.MaxIdle = i%7, time.Duration(i)*time.Second
		require.Equal(t, want, cfg.Maps[fmt.Sprint("m", i)])
	}
	require.Less(t, (full-empty)/count, 200.0)
}

func TestLoadReadsARepeatedImportOnce(t *testing.T) {
	h, opened := files{"f": "import: [g, g, g]", "g": "cluster-name: a"}.host(), 0
	open := h.open
	h.open = func(path string) (io.ReadCloser, error) {
		opened++
		return open(path)
	}
	cfg, _, err := loadMember(h, "f", nil)
	require.NoError(t, err)
	require.Equal(t, "a", cfg.ClusterName)
	require.Equal(t, 2, opened)
}

func TestLoadDoesNotRepeatASecretThatLacksItsSeparator(t *testing.T) {
	for _, c := range [][]string{
		{"map:", "cobnut.security.member.secret:hunter2"},
		{"map:", "cobnut.security.user.a.password hunter2"},
		{"map:", "cobnut.security.member.secret:hunter2=="},
		{"properties: {cobnut.security.member.secret:hunter2}"},
	} {
		_, _, err := loadText(c[0], c[1:]...)
		require.ErrorContains(t, err, "cobnut.security.", c)
		require.NotContains(t, err.Error(), "hunter2")
	}
	_, _, err := loadClient(files{"f": "security: {username-password: {password:hunter2}}"}.host(), "f", nil)
	require.ErrorContains(t, err, "password")
	require.NotContains(t, err.Error(), "hunter2")
}

func TestLoadReadsThisHostsFilesAndVariablesAndLogsWhatItIgnores(t *testing.T) {
	var logged strings.Builder
	defer slog.SetDefault(slog.Default())
	slog.SetDefault(slog.New(slog.NewTextHandler(&logged, nil)))
	t.Chdir(t.TempDir())
	t.Setenv("HZ_CLUSTERNAME", "member")
	t.Setenv("HZCLIENT_CLUSTERNAME", "client")
	require.NoError(t, os.WriteFile("hazelcast.yaml", []byte("{lite-member: {enabled: true}, list: {q: {max-size: 1}}}"), 0o600))
	require.NoError(t, os.WriteFile("hazelcast-client.yaml", []byte("network: {cluster-members: [a]}"), 0o600))

	member, err := Load("")
	require.NoError(t, err)
	require.Equal(t, "member", member.ClusterName)
	require.True(t, member.Lite)
	require.Contains(t, logged.String(), "list")

	client, err := LoadClient("")
	require.NoError(t, err)
	require.Equal(t, "client", client.ClusterName)
	require.Equal(t, []string{"a"}, client.Network.Addresses)
}
