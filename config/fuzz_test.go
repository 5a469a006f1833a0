package config

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// FuzzLoad loads a file, a property and a variable, for a member and for a client.
// What loads must be valid, and each setting must be one that can be written as it is shown.
func FuzzLoad(f *testing.F) {
	for _, text := range []string{
		testdata(f, "shop.yaml"), testdata(f, "shop.xml"), "import: [f]", "import: [g]\ncluster-name: ${name}",
		"a: &a {b: 1}\nhazelcast: {map: {m: {<<: [*a]}}}", "\xff\xfem\x00a\x00p\x00:\x00",
		"network: {interfaces: {enabled: true, interfaces: [10.0.1.*]}, join: {tcp-ip: {enabled: true, members: '10.0.0.4-7,[::1]:1'}}}",
		"security: {enabled: true, client-authentication: {realm: r}, realms: [{name: r, authentication: {simple: {users: [{username: u, password: p}]}}}]}",
		"properties: {cobnut.memory.max.bytes: 2G, hazelcast.operation.thread.affinity: '[0-1]:1'}",
	} {
		f.Add(text, `hz.map."a.near-cache".backup-count=1`, "HZ_NETWORK_PORT=1")
	}
	for _, text := range []string{
		"hazelcast-client: {near-cache: {a: {eviction: {size: 1}}}, network: {cluster-members: [a]}}",
		`<?xml version="1.0" encoding="ISO-8859-1"?><hazelcast-client><near-cache name="a"><preloader enabled="true"/></near-cache></hazelcast-client>`,
	} {
		f.Add(text, "hz-client.near-cache.a.b.max-bytes=1M", "HZCLIENT_CLUSTERNAME=a")
	}
	f.Fuzz(func(t *testing.T, text, property, variable string) {
		h := files{"f": text, "g": "map: {imported: {backup-count: 2}}"}.host(variable)
		if cfg, report, err := loadMember(h, "f", []string{property}); err == nil {
			require.NoError(t, cfg.Validate())
			requireSettable(t, report, cfg.Set, cfg.allProperties)
		}
		if cfg, report, err := loadClient(h, "f", []string{property}); err == nil {
			require.NoError(t, cfg.Validate())
			requireSettable(t, report, cfg.Set, cfg.allProperties)
		}
	})
}

// requireSettable sets again what a source has set, which must change nothing.
func requireSettable(t *testing.T, report Report, set func(name, value string) error, table func(string) []property) {
	for _, s := range report.Settings {
		if s.Source != "" && !isSecret(s.Name) {
			require.NoError(t, set(s.Name, s.Value))
		}
	}
	all := table("")
	require.Len(t, all, len(report.Settings))
	for i, p := range all {
		if s := report.Settings[i]; !isSecret(s.Name) && (p.name != s.Name || strings.TrimSpace(p.field.show()) != strings.TrimSpace(s.Value)) {
			t.Fatalf("%s=%q has become %s=%q", s.Name, s.Value, p.name, p.field.show())
		}
	}
}
