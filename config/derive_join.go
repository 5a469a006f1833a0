package config

import (
	"strings"

	"github.com/cobnut-grid/cobnut/internal/codec/conffile"
)

const (
	tcpJoin = "hz.network.join.tcp-ip"
	// addedMembers is the fact that holds what variables add to the join list.
	addedMembers = tcpJoin + ".added-members"
)

// readJoinList keeps a variable's members apart from the file's, since the two may
// be switched off separately.
func readJoinList(l *loader, r *rule, name string, n *conffile.Node) {
	if l.layer != fromEnvironment {
		readList(l, r, name, n)
		return
	}
	added := l.fact(n, strings.Join(n.Values(), ","))
	if l.set(name, added, addresses(new([]string))) {
		if earlier, ok := l.facts[addedMembers]; ok {
			added = joined(earlier, added)
		}
		l.put(addedMembers, added)
	}
}

// joined returns one list, of the later fact's layer, that names both sources.
func joined(earlier, later fact) fact {
	later.at = conffile.Position{Source: earlier.at.String() + ", " + later.at.String()}
	later.value = withoutRepeats(earlier.value + "," + later.value)
	return later
}

// deriveJoin lets variables add to the file's list, as Hazelcast does. A property replaces both.
func (l *loader) deriveJoin() {
	const name = tcpJoin + ".members"
	l.gate(tcpJoin)
	service := l.deriveService("hz.network.join.kubernetes", name, addedMembers)
	lists := []string{name, tcpJoin + ".member-list", tcpJoin + ".member", tcpJoin + ".interface", tcpJoin + ".required-member", service}
	members, ok := l.unite(addresses(new([]string)), lists...)
	switch added, adds := l.take(addedMembers); {
	case adds && !ok:
		l.put(name, added)
	case adds && members.layer < fromProperties:
		l.put(name, joined(members, added))
	case ok:
		l.put(name, members)
	}
}
