package config

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/cobnut-grid/cobnut/internal/codec/conffile"
)

func loadMember(h host, path string, properties []string) (Config, Report, error) {
	cfg := Default()
	report, err := load(dialect{
		root: "hazelcast", prefix: "hz", envPrefix: "HZ_", fileProperty: "hazelcast.config",
		table: cfg.allProperties, plain: cfg.fixedProperties(), sections: cfg.sections(),
		schema: memberSchema(),
		derive: func(l *loader) {
			l.deriveJoin()
			l.deriveAddresses()
			l.deriveComparators()
			l.deriveMemory("cobnut.memory.max.bytes")
			l.deriveUsers()
			l.deriveProtections()
			l.gate("hz.partition-group")
		},
		validate: func(l *loader) error {
			errs := []error{blame(l.facts["hz.partition-group.group-type"].at, cfg.Cluster.check())}
			for _, name := range slices.Sorted(maps.Keys(cfg.Maps)) {
				errs = append(errs, blame(l.entries["hz.map."+quoted(name)].at, cfg.checkMap(name, cfg.Maps[name])))
			}
			for _, name := range slices.Sorted(maps.Keys(cfg.Queues)) {
				errs = append(errs, blame(l.entries["hz.queue."+quoted(name)].at, cfg.checkQueue(name, cfg.Queues[name])))
			}
			if err := errors.Join(errs...); err != nil {
				return err
			}
			return cfg.Validate()
		},
	}, h, path, properties)
	return cfg, report, err
}

// What to do without each kind of feature that must not be ignored.
const (
	withoutEncryption = "traffic is not encrypted. Carry it over a private network or a tunnel, and switch this off"
	withoutDisk       = "data is kept in memory only. Rely on backups, and switch this off"
	withoutStore      = "nothing would be loaded or stored. Do that in the application, and switch this off"
	withoutWAN        = "nothing is copied to other clusters. Copy it in the application, and remove this"
	withoutJava       = "it runs no Java classes. Do this in the application, and remove it here"
	withoutDiscovery  = "members would not find each other. Switch it off, and list them, or a DNS name for them all, in network.join.tcp-ip.member-list"
)

// memberSchema lists the elements of Hazelcast 5.7 that are not simply properties.
func memberSchema() *rule {
	sample := Default()
	sample.Maps, sample.Executors = map[string]Map{anyName: {}}, map[string]Executor{anyName: {}}
	sample.Queues = map[string]Queue{anyName: {}}
	sample.SplitBrainProtections = map[string]SplitBrainProtection{anyName: {}}
	root := newSchema("hz", sample.allProperties(""))

	root.add(readIgnored, `license-key instance-name management-center durable-executor-service scheduled-executor-service
		cardinality-estimator multimap replicatedmap cache list set topic reliable-topic ringbuffer flake-id-generator
		listeners serialization member-attributes user-code-deployment crdt-replication pn-counter cp-subsystem metrics sql
		auditlog instance-tracking jet local-device dynamic-configuration integrity-checker data-connection tpc
		user-code-namespaces rest vector-collection`)
	root.add(refuseIfEnabled(withoutDisk), "persistence hot-restart-persistence")
	root.add(refuseIfPresent(withoutWAN), "wan-replication")
	root.add(refuseIfEnabled("one port carries everything. Move its port and join settings to network, and switch this off"), "advanced-network")
	root.add(readSecurity, "security")
	addNativeMemory(root)
	root.addValues(readValue, "partition-group.enabled")
	root.addValues(readMemberGroups, "partition-group.member-group")

	network := root.at("network")
	network.at("port").text = "port"
	network.add(readIgnored, "reuse-address outbound-ports failure-detector memcache-protocol rest-api tpc-socket")
	network.add(refuseIfEnabled(withoutEncryption), "ssl symmetric-encryption")
	network.add(refuseIfEnabled(withoutJava), "socket-interceptor")
	network.add(refuseIfEnabled("set network.public-address instead, and switch this off"), "member-address-provider")
	network.addValues(readValue, "interfaces.enabled join.tcp-ip.enabled")
	network.addValues(readList, "interfaces.interfaces interfaces.interface")
	join := network.at("join")
	addDiscovery(join, withoutDiscovery)
	join.add(refuseIfEnabled(withoutDiscovery), "multicast")
	join.at("tcp-ip").addValues(readJoinList, "members member-list member interface required-member")
	join.add(readIgnored, "tcp-ip.connection-timeout-seconds")

	m := root.at("map." + anyName)
	m.at("merge-policy").text = "class-name"
	m.at("near-cache").switchesOn = true
	m.addValues(readFormat, "in-memory-format")
	m.add(readIgnored, `metadata-policy statistics-enabled per-entry-stats-enabled cache-deserialized-values event-journal
		merkle-tree indexes attributes entry-listeners partition-lost-listeners query-caches partition-strategy
		partition-attributes user-code-namespace merge-policy.batch-size near-cache.name`)
	m.addValues(readValue, "eviction.comparator-class-name near-cache.eviction.comparator-class-name")
	m.add(refuseIfEnabled(withoutDisk), "hot-restart data-persistence tiered-store")
	m.add(refuseIfPresent(withoutStore), "map-store")
	m.add(refuseIfPresent(withoutWAN), "wan-replication-ref")

	addQueue(root)

	executor := root.at("executor-service." + anyName)
	executor.add(readIgnored, "statistics-enabled user-code-namespace")
	executor.add(refuseIfPresent("only maps and queues are protected. Remove this"), "split-brain-protection-ref")

	protection := root.at("split-brain-protection." + anyName)
	protection.add(readIgnored, "listeners member-count-split-brain-protection recently-active-split-brain-protection probabilistic-split-brain-protection")
	protection.add(refuseIfPresent("it counts members. Set minimum-cluster-size, and remove this"), "function-class-name")
	return root
}

func addQueue(root *rule) {
	queue := root.at("queue." + anyName)
	queue.at("merge-policy").text = "class-name"
	queue.add(readIgnored, "statistics-enabled empty-queue-ttl item-listeners user-code-namespace merge-policy.batch-size")
	queue.add(refuseIfPresent(withoutStore), "queue-store")
	queue.add(refuseIfPresent("it runs no Java classes, so items would come out in the order that they went in. "+
		"Use a queue for each priority, and remove this"), "priority-comparator-class-name")
}

func addNativeMemory(root *rule) {
	memory := root.at("native-memory")
	memory.addValues(readValue, "enabled size.unit size.value capacity.unit capacity.value")
	memory.add(readIgnored, "allocator-type min-block-size page-size metadata-space-percentage persistent-memory persistent-memory-directory")
}

func addDiscovery(in *rule, advice string) {
	in.add(readIgnored, "auto-detection")
	in.add(refuseIfEnabled(advice), "aws gcp azure eureka")
	in.add(func(l *loader, _ *rule, name string, n *conffile.Node) {
		// YAML has a list of the same name within, and XML an element for each.
		for _, strategy := range slices.Concat(n.Children, n.Child("discovery-strategies").All()) {
			if enabled := strategy.Child("enabled"); enabled != nil && l.isTrue(name, l.fact(enabled, enabled.Value)) {
				l.refuse(name, strategy, advice, false)
			}
		}
	}, "discovery-strategies")
	in.at("kubernetes").open = true // its other settings are for the Kubernetes API
	in.at("kubernetes").addValues(readValue, "enabled service-dns service-port")
}

// readFormat only checks a map's format, since every map is stored alike.
func readFormat(l *loader, _ *rule, name string, n *conffile.Node) {
	l.set(name, l.fact(n, n.Value), choice(new(uint8), "BINARY", "OBJECT", "NATIVE"))
}

// readMemberGroups reads YAML's list of lists, or one of XML's repeated elements.
func readMemberGroups(l *loader, _ *rule, name string, n *conffile.Node) {
	groups := n.Children
	if n.Element || len(groups) == 0 {
		groups = []*conffile.Node{n}
	}
	for _, group := range groups {
		l.extend(name, n, ";", strings.Join(group.Values(), ","))
	}
}
