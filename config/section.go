package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// section is a set of entries that users name, such as maps. Their properties
// are written prefix + entry + "." + setting.
type section interface {
	// properties lists those of the entry, new or not, that the property called
	// wanted belongs to, or those of every entry if wanted is empty.
	properties(wanted string) []property
	// finder and each are for thousands of entries. Binding fields is slow, so they
	// bind one copy, and load each entry into it: a field is good until the next.
	finder() finder
	each(visit visitor)
}

// quoted writes an entry's name as properties hold it. Without quotes, the settings
// of a map called x.near-cache would be those of the near cache of x.
func quoted(entry string) string {
	if strings.HasSuffix(entry, ".near-cache") || strings.HasSuffix(entry, ".preloader") || unquoted(entry) != entry {
		return `"` + entry + `"`
	}
	return entry
}

func unquoted(written string) string {
	if len(written) >= 2 && written[0] == '"' && written[len(written)-1] == '"' {
		return written[1 : len(written)-1]
	}
	return written
}

type finder func(name string) (field, bool)

// visitor may check and show the property, whose whole name is head + p.name.
type visitor func(head string, p property)

func eachProperty(fixed []property, sections []section, visit visitor) {
	for _, p := range fixed {
		visit("", p)
	}
	for _, s := range sections {
		s.each(visit)
	}
}

func checkRanges(fixed []property, sections []section) (errs []error) {
	eachProperty(fixed, sections, func(head string, p property) {
		if err := p.field.check(); err != nil {
			errs = append(errs, fmt.Errorf("property %s%s: %w", head, p.name, err))
		}
	})
	return errs
}

type named[T any] struct {
	prefix   string
	entries  *map[string]T
	fresh    T
	settings func(*T) []property
}

func (c *Config) sections() []section {
	return []section{
		named[Map]{"hz.map.", &c.Maps, DefaultMap(), (*Map).properties},
		named[Queue]{"hz.queue.", &c.Queues, DefaultQueue(), (*Queue).properties},
		named[Executor]{"hz.executor-service.", &c.Executors, DefaultExecutor(), (*Executor).properties},
		named[User]{"cobnut.security.user.", &c.Security.Users, User{}, (*User).properties},
		named[SplitBrainProtection]{"hz.split-brain-protection.", &c.SplitBrainProtections, defaultProtection(), (*SplitBrainProtection).properties},
	}
}

func (s named[T]) properties(wanted string) (all []property) {
	if rest, ok := strings.CutPrefix(wanted, s.prefix); ok {
		return s.propertiesOf(s.entryIn(rest))
	}
	if wanted != "" {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(*s.entries)) {
		all = append(all, s.propertiesOf(quoted(name))...)
	}
	return all
}

func (s named[T]) finder() finder {
	entry := new(T)
	settings := s.settings(entry)
	return func(name string) (field, bool) {
		if path, ok := strings.CutPrefix(name, s.prefix); ok {
			for _, p := range settings {
				if head, ok := strings.CutSuffix(path, p.name); ok && strings.HasSuffix(head, ".") {
					entryName := unquoted(head[:len(head)-1])
					*entry = s.entry(entryName)
					return s.storing(entryName, entry, p.field), true
				}
			}
		}
		return field{}, false
	}
}

func (s named[T]) each(visit visitor) {
	entry := new(T)
	settings := s.settings(entry)
	for _, name := range slices.Sorted(maps.Keys(*s.entries)) {
		*entry = s.entry(name)
		head := s.prefix + quoted(name) + "."
		for _, p := range settings {
			visit(head, p)
		}
	}
}

// entryIn takes the setting off the end of path. An entry's name may hold dots.
func (s named[T]) entryIn(path string) string {
	for _, p := range s.settings(new(T)) {
		if entry, ok := strings.CutSuffix(path, "."+p.name); ok {
			return entry
		}
	}
	entry, _, _ := strings.Cut(path, ".")
	return entry
}

func (s named[T]) entry(name string) T {
	if entry, ok := (*s.entries)[name]; ok {
		return entry
	}
	return s.fresh
}

// propertiesOf binds a copy of the entry.
func (s named[T]) propertiesOf(written string) []property {
	name := unquoted(written)
	entry := s.entry(name)
	properties := s.settings(&entry)
	for i, p := range properties {
		properties[i] = property{s.prefix + written + "." + p.name, s.storing(name, &entry, p.field)}
	}
	return properties
}

// storing makes a successful set of f, which is bound to a copy of an entry, store that copy.
func (s named[T]) storing(name string, entry *T, f field) field {
	set := f.set
	f.set = func(text string) error {
		if err := set(text); err != nil {
			return err
		}
		if *s.entries == nil {
			*s.entries = map[string]T{}
		}
		(*s.entries)[name] = *entry
		return nil
	}
	return f
}

// match finds the entry for an object's name.
func match[T any](entries map[string]T, name string, builtIn T) (T, error) {
	name, _, _ = strings.Cut(name, "@")
	if entry, ok := entries[name]; ok {
		return entry, nil
	}
	var best []string
	for pattern := range entries {
		head, tail, wild := strings.Cut(pattern, "*")
		switch {
		case !wild || !strings.HasPrefix(name, head) || !strings.HasSuffix(name, tail):
		case len(best) == 0 || len(pattern) > len(best[0]):
			best = []string{pattern}
		case len(pattern) == len(best[0]):
			best = append(best, pattern)
		}
	}
	slices.Sort(best)
	if len(best) > 1 {
		return builtIn, fmt.Errorf("the configuration of %q is ambiguous: %q match it equally well", name, best)
	}
	if entry, ok := entries[append(best, "default")[0]]; ok {
		return entry, nil
	}
	return builtIn, nil
}
