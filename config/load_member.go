package config

import (
	"errors"
	"maps"
	"math"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/cobnut-grid/cobnut/internal/conffile"
	"github.com/cobnut-grid/cobnut/internal/netaddr"
)

func loadMember(h host, path string, properties []string) (Config, Report, error) {
	cfg := Default()
	report, err := load(dialect{
		root: "hazelcast", prefix: "hz", envPrefix: "HZ_", fileProperty: "hazelcast.config",
		table: cfg.allProperties, plain: cfg.fixedProperties(), sections: cfg.sections(),
		schema: memberSchema(),
		derive: func(l *loader) {
			l.deriveJoin()
			l.deriveBind()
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
	withoutWAN        = "nothing is copied to other clusters. Copy it in the application, and remove this"
	withoutJava       = "it runs no Java classes. Do this in the application, and remove it here"
	withoutDiscovery  = "members would not find each other. Switch it off, and list them, or a DNS name for them all, in network.join.tcp-ip.member-list"
)

// memberSchema lists the elements of Hazelcast 5.7 that are not simply properties.
func memberSchema() *rule {
	sample := Default()
	sample.Maps, sample.Executors = map[string]Map{anyName: {}}, map[string]Executor{anyName: {}}
	sample.SplitBrainProtections = map[string]SplitBrainProtection{anyName: {}}
	root := newSchema("hz", sample.allProperties(""))

	root.add(readIgnored, `license-key instance-name management-center durable-executor-service scheduled-executor-service
		cardinality-estimator queue multimap replicatedmap cache list set topic reliable-topic ringbuffer flake-id-generator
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
	join.at("tcp-ip").addValues(readList, "members member-list member interface required-member")
	join.add(readIgnored, "tcp-ip.connection-timeout-seconds")

	m := root.at("map." + anyName)
	m.at("merge-policy").text = "class-name"
	m.at("near-cache").switchesOn = true
	m.addValues(readFormat, "in-memory-format")
	m.add(readIgnored, `metadata-policy statistics-enabled per-entry-stats-enabled cache-deserialized-values event-journal
		merkle-tree indexes attributes entry-listeners partition-lost-listeners query-caches partition-strategy
		partition-attributes user-code-namespace merge-policy.batch-size eviction.comparator-class-name near-cache.name
		near-cache.eviction.comparator-class-name`)
	m.add(refuseIfEnabled(withoutDisk), "hot-restart data-persistence tiered-store")
	m.add(refuseIfPresent("nothing would be loaded or stored. Do that in the application, and switch this off"), "map-store")
	m.add(refuseIfPresent(withoutWAN), "wan-replication-ref")

	executor := root.at("executor-service." + anyName)
	executor.add(readIgnored, "statistics-enabled user-code-namespace")
	executor.add(refuseIfPresent("only maps are protected. Remove this"), "split-brain-protection-ref")

	protection := root.at("split-brain-protection." + anyName)
	protection.add(readIgnored, "listeners member-count-split-brain-protection recently-active-split-brain-protection probabilistic-split-brain-protection")
	protection.add(refuseIfPresent("it counts members. Set minimum-cluster-size, and remove this"), "function-class-name")
	return root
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

// unite takes lists that mean the same, and joins those of the latest layer. Each
// is checked by itself, so that an error has its line.
func (l *loader) unite(check field, names ...string) (united fact, ok bool) {
	for _, name := range names {
		switch f, given := l.take(name); {
		case !given || !l.set(name, f, check):
		case !ok || f.layer > united.layer:
			united, ok = f, true
		case f.layer == united.layer:
			united.value += "," + f.value
		}
	}
	if ok {
		var unique []string
		seen := map[string]bool{}
		for _, item := range items(united.value, listSeparators) {
			if !seen[item] {
				unique, seen[item] = append(unique, item), true
			}
		}
		united.value = strings.Join(unique, ",")
	}
	return united, ok
}

func (l *loader) deriveJoin() {
	const tcp = "hz.network.join.tcp-ip"
	l.gate(tcp)
	service := l.deriveService("hz.network.join.kubernetes", tcp+".members")
	lists := []string{tcp + ".members", tcp + ".member-list", tcp + ".member", tcp + ".interface", tcp + ".required-member", service}
	if members, ok := l.unite(addresses(new([]string)), lists...); ok {
		l.put(tcp+".members", members)
	}
}

// deriveService returns the name of the fact, if there is one, that holds the
// address of a Kubernetes service. Without one, the list called other must do.
func (l *loader) deriveService(section, other string) string {
	name := section + ".service-dns"
	enabled, on := l.gate(section)
	port, hasPort := l.take(section + ".service-port")
	var n int
	if dns := l.facts[name]; strings.TrimSpace(dns.value) == "" {
		delete(l.facts, name)
		if on && l.facts[other].layer <= enabled.layer {
			l.fail(enabled.at, "Cobnut does not use the Kubernetes API: set %s to the name of a headless service", strings.TrimPrefix(name, l.prefix+"."))
		}
	} else if hasPort && l.set(section+".service-port", port, number(&n, 0, math.MaxUint16)) && n != 0 {
		dns.value = net.JoinHostPort(strings.TrimSpace(dns.value), strconv.Itoa(n))
		l.facts[name] = dns
	}
	return name
}

type addressLister func() ([]netip.Addr, error)

func interfaceAddresses() (list []netip.Addr, _ error) {
	addrs, err := net.InterfaceAddrs()
	for _, a := range addrs {
		if prefix, err := netip.ParsePrefix(a.String()); err == nil {
			list = append(list, prefix.Addr())
		}
	}
	return list, err
}

// deriveBind listens on the host's address that fits the earliest pattern.
func (l *loader) deriveBind() {
	const section, bindName = "hz.network.interfaces", "cobnut.bind.address"
	enabled, on := l.gate(section)
	f, ok := l.unite(bind(new([]string), func(text string) ([]string, error) { return items(text, listSeparators), nil },
		each(netaddr.CheckPattern)), section+".interfaces", section+".interface")
	if explicit, given := l.facts[bindName]; given && explicit.layer >= f.layer || !on && !ok {
		return
	}
	own, err := l.addresses()
	if err != nil {
		l.fail(f.at, "list this host's addresses: %w", err)
		return
	}
	for _, pattern := range items(f.value, listSeparators) {
		if i := slices.IndexFunc(own, func(addr netip.Addr) bool { return netaddr.Matches(pattern, addr) }); i >= 0 {
			f.value = own[i].String()
			l.put(bindName, f)
			return
		}
	}
	if !ok {
		f.at = enabled.at
	}
	l.fail(f.at, "network.interfaces: none of this host's addresses %v fits %q", own, f.value)
}

// deriveMemory turns native-memory into the property called limit, unless that is given too.
func (l *loader) deriveMemory(limit string) {
	section := l.prefix + ".native-memory"
	from, on := l.gate(section)
	amount, unit := int64(512), uint8(2)
	for _, element := range []string{section + ".size", section + ".capacity"} {
		if f, ok := l.take(element + ".unit"); ok {
			l.set(element+".unit", f, choice(&unit, "BYTES", "KILOBYTES", "MEGABYTES", "GIGABYTES"))
		}
		if f, ok := l.take(element + ".value"); ok {
			from, on = f, true
			l.set(element+".value", f, bind(&amount, parseWhole[int64], within[int64](1, maxMemory)))
		}
	}
	if explicit, given := l.facts[limit]; on && (!given || explicit.layer < from.layer) {
		from.value = strconv.FormatInt(amount, 10) + []string{"", "K", "M", "G"}[unit]
		l.put(limit, from)
	}
}

// deriveProtections lets a protection that is switched off name a function.
func (l *loader) deriveProtections() {
	for name := range l.entries {
		if _, ok := l.facts[name+".function-class-name"]; ok {
			if enabled, ok := l.facts[name+".enabled"]; !ok || !l.isTrue(name+".enabled", enabled) {
				delete(l.facts, name+".function-class-name")
			}
		}
	}
}
