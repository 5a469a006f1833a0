package config

import (
	"strings"

	"github.com/cobnut-grid/cobnut/internal/codec/conffile"
)

// layer orders the sources. A later one overrides an earlier.
type layer uint8

const (
	fromFile layer = iota
	fromEnvironment
	fromProperties
)

type origin struct {
	layer layer
	at    conffile.Position
}

// fact is what the sources say about one name.
type fact struct {
	origin
	value string
	// refusal, unless it is empty, says what to do without this unimplemented feature.
	refusal string
	// implied is a value that only holds if nothing else is said.
	implied bool
}

// put records a fact, unless a later layer has.
func (l *loader) put(name string, f fact) {
	old, ok := l.facts[name]
	switch {
	case !ok:
		l.order = append(l.order, name)
	case old.implied:
	case f.implied || f.layer < old.layer:
		return
	case f.layer == fromFile && f.value != old.value:
		l.fail(f.at, "%s is already given another value at %v", name, old.at)
	}
	l.facts[name] = f
}

func (l *loader) fact(n *conffile.Node, value string) fact {
	return fact{origin: origin{l.layer, n.At}, value: value}
}

// take removes a fact.
func (l *loader) take(name string) (fact, bool) {
	f, ok := l.facts[name]
	delete(l.facts, name)
	return f, ok
}

// gate takes section.enabled, and drops the section's facts unless it is true.
// An override of a later layer needs no switch.
func (l *loader) gate(section string) (enabled fact, on bool) {
	enabled, given := l.take(section + ".enabled")
	on = given && l.isTrue(section+".enabled", enabled)
	if on {
		return enabled, true
	}
	warned := given
	for _, name := range l.order {
		if f, ok := l.facts[name]; ok && strings.HasPrefix(name, section+".") && f.layer <= enabled.layer {
			delete(l.facts, name)
			if !warned {
				l.warn("%v: %s has no effect without \"enabled: true\"", f.at, strings.TrimPrefix(section, l.prefix+"."))
				warned = true
			}
		}
	}
	return enabled, false
}
