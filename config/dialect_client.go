package config

import (
	"errors"
	"maps"
	"slices"
	"strconv"

	"github.com/cobnut-grid/cobnut/internal/codec/conffile"
)

func loadClient(h host, path string, properties []string) (Client, Report, error) {
	cfg := DefaultClient()
	report, err := load(dialect{
		root: "hazelcast-client", prefix: "hz-client", envPrefix: "HZCLIENT_", fileProperty: "hazelcast.client.config",
		table: cfg.allProperties, plain: cfg.fixedProperties(), sections: []section{clientNearCaches(&cfg.NearCaches)},
		schema: clientSchema(),
		derive: func(l *loader) {
			const members = "hz-client.network.cluster-members"
			service := l.deriveService("hz-client.network.kubernetes", members)
			if list, ok := l.unite(addresses(new([]string)), members, service); ok && list.value != "" {
				l.put(members, list)
			}
			l.deriveComparators()
			l.deriveMemory("cobnut.nearcache.native.max.bytes")
		},
		validate: func(l *loader) error {
			var errs []error
			for _, name := range slices.Sorted(maps.Keys(cfg.NearCaches)) {
				cache := cfg.NearCaches[name]
				errs = append(errs, blame(l.entries["hz-client.near-cache."+quoted(name)].at, cache.check()))
			}
			if err := errors.Join(errs...); err != nil {
				return err
			}
			return cfg.Validate()
		},
	}, h, path, properties)
	return cfg, report, err
}

// clientSchema lists the elements of Hazelcast 5.7 that are not simply properties.
func clientSchema() *rule {
	const withoutLookup = "the client would not find its cluster. Switch it off, and list the members in network.cluster-members"
	sample := DefaultClient()
	sample.NearCaches = map[string]NearCache{anyName: {}}
	root := newSchema("hz-client", sample.allProperties(""))

	root.add(readIgnored, `instance-name client-labels backup-ack-to-client-enabled listeners serialization proxy-factories
		load-balancer flake-id-generator query-caches reliable-topic user-code-deployment instance-tracking metrics sql tpc
		cp-direct-to-leader-routing security.realms near-cache.*.cache-local-entries
		connection-strategy.async-start connection-strategy.reconnect-mode connection-strategy.connection-retry.jitter`)
	root.at("security").add(refuseIfPresent("use username-password instead"), "token credentials-factory kerberos")
	root.addValues(readValue, "near-cache.*.eviction.comparator-class-name")
	addNativeMemory(root)

	network := root.at("network")
	network.addValues(readList, "cluster-members")
	network.addValues(readRouting, "cluster-routing.mode")
	network.add(readIgnored, "outbound-ports icmp-ping socket-options cluster-routing.routing-strategy")
	network.add(refuseIfEnabled(withoutEncryption), "ssl")
	network.add(refuseIfEnabled(withoutJava), "socket-interceptor")
	network.add(refuseIfEnabled(withoutLookup), "hazelcast-cloud")
	addDiscovery(network, withoutLookup)
	return root
}

func readRouting(l *loader, _ *rule, name string, n *conffile.Node) {
	var mode uint8
	if l.set(name, l.fact(n, n.Value), choice(&mode, "SINGLE_MEMBER", "MULTI_MEMBER", "ALL_MEMBERS")) {
		l.put("hz-client.network.smart-routing", l.fact(n, strconv.FormatBool(mode != 0)))
	}
}
