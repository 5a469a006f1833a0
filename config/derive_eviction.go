package config

import (
	"strings"
)

// deriveComparators stands LRU in for a Java class that picks what to evict. In
// Hazelcast the class switches eviction on, though the policy says NONE, so merely
// ignoring it would leave a map unbounded.
func (l *loader) deriveComparators() {
	const setting = "comparator-class-name"
	for _, name := range l.order {
		eviction, ok := strings.CutSuffix(name, ".eviction."+setting)
		if !ok {
			continue
		}
		comparator, _ := l.take(name)
		if strings.TrimSpace(comparator.value) == "" {
			continue
		}
		policyName := eviction + ".eviction.eviction-policy"
		policy, given := l.facts[policyName]
		if !given || policy.layer <= comparator.layer && strings.EqualFold(strings.TrimSpace(policy.value), "NONE") {
			policy = fact{origin: comparator.origin, value: "LRU"}
			l.take(policyName)
			l.put(policyName, policy)
		}
		l.warn("%v: Cobnut runs no Java classes, so %s has the eviction policy %s in place of its %s",
			comparator.at, strings.TrimPrefix(eviction, l.prefix+"."), policy.value, setting)
	}
}
