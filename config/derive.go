package config

import (
	"math"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/cobnut-grid/cobnut/internal/base/netaddr"
)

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
	united.value = withoutRepeats(united.value)
	return united, ok
}

func withoutRepeats(list string) string {
	var unique []string
	seen := map[string]bool{}
	for _, item := range items(list, listSeparators) {
		if !seen[item] {
			unique, seen[item] = append(unique, item), true
		}
	}
	return strings.Join(unique, ",")
}

// deriveAddresses settles where the member listens, and where others reach it.
func (l *loader) deriveAddresses() {
	const (
		public, publicAlias = "hz.network.public-address", "hazelcast.local.publicAddress"
		listen, listenAlias = "cobnut.bind.address", "hazelcast.local.localAddress"
	)
	l.deriveAlias(public, publicAlias, true)
	l.deriveAlias(listen, listenAlias, false)
	l.deriveBind()
	for name, alias := range map[string]string{public: publicAlias, listen: listenAlias} {
		if f, ok := l.facts[name]; ok {
			l.facts[alias] = f // so that the report gives both names the same source
		}
	}
}

// deriveAlias settles a setting that has two names. The later layer wins, and within
// a layer the alias does if it is preferred.
func (l *loader) deriveAlias(name, alias string, preferred bool) {
	f, ok := l.take(alias)
	if !ok {
		return
	}
	if own, given := l.facts[name]; given && (own.layer > f.layer || own.layer == f.layer && !preferred) {
		return
	}
	if to, _ := l.field(alias); l.set(alias, f, to) {
		l.take(name)
		l.put(name, f)
	}
}

// deriveService returns the name of the fact, if there is one, that holds the
// address of a Kubernetes service. Without one, one of the other lists must do.
func (l *loader) deriveService(section string, others ...string) string {
	name := section + ".service-dns"
	enabled, on := l.gate(section)
	port, hasPort := l.take(section + ".service-port")
	var n int
	if dns := l.facts[name]; strings.TrimSpace(dns.value) == "" {
		delete(l.facts, name)
		if on && !slices.ContainsFunc(others, func(other string) bool { return l.facts[other].layer > enabled.layer }) {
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
