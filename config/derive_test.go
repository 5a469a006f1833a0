package config

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestVariablesAddToTheFilesJoinList(t *testing.T) {
	const (
		on, off = "{tcp-ip: {enabled: true, member-list: [a], members: b}}", "{tcp-ip: {enabled: false, members: a}}"
		members = "HZ_NETWORK_JOIN_TCPIP_MEMBERS="
	)
	for name, c := range map[string]struct {
		join                      string
		environ, properties, want []string
	}{
		"added":             {on, []string{members + "c,a"}, nil, []string{"b", "a", "c"}},
		"empty":             {on, []string{members}, nil, []string{"b", "a"}},
		"file's is off":     {off, []string{members + "c"}, nil, []string{"c"}},
		"switched on":       {off, []string{members + "c", "HZ_NETWORK_JOIN_TCPIP_ENABLED=true"}, nil, []string{"a", "c"}},
		"switched off":      {on, []string{members + "c", "HZ_NETWORK_JOIN_TCPIP_ENABLED=false"}, nil, nil},
		"a flag replaces":   {on, []string{members + "c"}, []string{"hz.network.join.tcp-ip.members=d"}, []string{"d"}},
		"for the API's use": {"{kubernetes: {enabled: true}}", []string{members + "c"}, nil, []string{"c"}},
	} {
		cfg, _, err := loadMember(files{"f": "network: {join: " + c.join + "}"}.host(c.environ...), "f", c.properties)
		require.NoError(t, err, name)
		require.Equal(t, c.want, cfg.Network.Join, name)
	}

	dir := files{"f": "network: {join: " + on + "}"}
	_, report, _ := loadMember(dir.host(members+"c"), "f", nil)
	require.Equal(t, "f:1, $HZ_NETWORK_JOIN_TCPIP_MEMBERS", report.setting("hz.network.join.tcp-ip.members").Source)
	_, _, err := loadMember(dir.host(members+"c:0"), "f", nil)
	require.ErrorContains(t, err, "$HZ_NETWORK_JOIN_TCPIP_MEMBERS: hz.network.join.tcp-ip.members: the port")
}

func TestRangesInAJoinList(t *testing.T) {
	join := func(text string) ([]string, error) {
		cfg := Default()
		err := cfg.Set("hz.network.join.tcp-ip.members", text)
		return cfg.Network.Join, err
	}
	list, err := join("10.0.0.*:5801")
	require.NoError(t, err)
	require.Len(t, list, 256)
	require.Equal(t, []string{"10.0.0.0:5801", "10.0.0.255:5801"}, []string{list[0], list[255]})

	list, err = join("10.0.1-2.4-5, node-1.a-b.c.d, 10.0.0.9")
	require.NoError(t, err)
	require.Equal(t, []string{"10.0.1.4", "10.0.1.5", "10.0.2.4", "10.0.2.5", "node-1.a-b.c.d", "10.0.0.9"}, list)

	list, err = join("10.0.0-15.*")
	require.NoError(t, err)
	require.Len(t, list, mostAddresses)

	for text, want := range map[string]string{
		"10.0.0-15.*,a": "more than 4096", "*.*.*.*": `"*.*.*.*": there are more than 4096`, "10.0.7-4.1": "must rise",
		"10.0.0.1-256": "to 255", "10.0.*": "not a host", "10.0.0.*:0": "the port",
	} {
		_, err := join(text)
		require.ErrorContains(t, err, want, text)
	}
}

func TestLocalAddressProperties(t *testing.T) {
	const file = `
network: {public-address: element, interfaces: {enabled: true, interfaces: [127.0.0.1]}}
properties: {hazelcast.local.publicAddress: "property:1", hazelcast.local.localAddress: 10.0.1.7}`
	cfg, report := mustLoad(t, file)
	require.Empty(t, report.Warnings)
	require.Equal(t, "property:1", cfg.Network.PublicAddress)
	require.Equal(t, "10.0.1.7", cfg.Network.Bind)
	require.Equal(t, Setting{"hz.network.public-address", "property:1", "f:3"}, report.setting("hz.network.public-address"))

	cfg, report = mustLoad(t, file, "hz.network.public-address=flag", "cobnut.bind.address=::1")
	require.Equal(t, "flag", cfg.Network.PublicAddress)
	require.Equal(t, "::1", cfg.Network.Bind)
	require.Equal(t, Setting{"hazelcast.local.publicAddress", "flag", "command line"}, report.setting("hazelcast.local.publicAddress"))

	cfg, _ = mustLoad(t, "properties: {cobnut.bind.address: 0.0.0.0, hazelcast.local.localAddress: 10.0.1.7}")
	require.Equal(t, "0.0.0.0", cfg.Network.Bind)

	cfg, _, err := loadMember(files{"f": file}.host("HZ_PROPERTIES_HAZELCAST_LOCAL_PUBLICADDRESS=variable"), "f", nil)
	require.NoError(t, err)
	require.Equal(t, "variable", cfg.Network.PublicAddress)
}

func TestAComparatorLeavesNothingUnbounded(t *testing.T) {
	const warning = "f:1: Cobnut runs no Java classes, so map.m has the eviction policy LRU in place of its comparator-class-name"
	for _, text := range []string{
		"map: {m: {eviction: {size: 9, comparator-class-name: a.B}}}",
		"map: {m: {eviction: {size: 9, comparator-class-name: a.B, eviction-policy: NONE}}}",
		`<hazelcast><map name="m"><eviction size="9" eviction-policy="NONE" comparator-class-name="a.B"/></map></hazelcast>`,
	} {
		cfg, report := mustLoad(t, text)
		require.Equal(t, Eviction{Policy: EvictLRU, Size: 9}, cfg.Maps["m"].Eviction, text)
		require.Equal(t, []string{warning}, report.Warnings, text)

		for _, policy := range []EvictionPolicy{EvictNone, EvictLFU} {
			word := []string{"NONE", "LRU", "LFU"}[policy]
			cfg, report = mustLoad(t, text, "hz.map.m.eviction.eviction-policy="+word)
			require.Equal(t, policy, cfg.Maps["m"].Eviction.Policy)
			require.Contains(t, report.Warnings[0], "policy "+word)
		}
	}
	cfg, report := mustLoad(t, "map: {m: {eviction: {size: 9, comparator-class-name: ''}}}")
	require.Equal(t, EvictNone, cfg.Maps["m"].Eviction.Policy)
	require.Empty(t, report.Warnings)

	const eviction = "{eviction: {size: 9, eviction-policy: NONE, comparator-class-name: a.B}}"
	cfg, report = mustLoad(t, "map: {m: {near-cache: "+eviction+"}}")
	require.Equal(t, Eviction{Policy: EvictLRU, Size: 9}, cfg.Maps["m"].NearCache.Eviction)
	require.Equal(t, EvictNone, cfg.Maps["m"].Eviction.Policy)
	require.Contains(t, report.Warnings[0], "map.m.near-cache has")

	client, report, err := loadClient(files{"f": "near-cache: {m: " + eviction + "}"}.host(), "f", nil)
	require.NoError(t, err)
	require.Equal(t, Eviction{Policy: EvictLRU, Size: 9}, client.NearCaches["m"].Eviction)
	require.Contains(t, report.Warnings[0], "near-cache.m has")
}
