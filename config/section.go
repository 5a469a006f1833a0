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
		all = append(all, s.propertiesOf(name)...)
	}
	return all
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

// propertiesOf binds a copy of the entry, which a successful set stores.
func (s named[T]) propertiesOf(name string) []property {
	entry, ok := (*s.entries)[name]
	if !ok {
		entry = s.fresh
	}
	properties := s.settings(&entry)
	for i, p := range properties {
		properties[i].name = s.prefix + name + "." + p.name
		properties[i].field.set = func(text string) error {
			if err := p.field.set(text); err != nil {
				return err
			}
			if *s.entries == nil {
				*s.entries = map[string]T{}
			}
			(*s.entries)[name] = entry
			return nil
		}
	}
	return properties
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
	if slices.Sort(best); len(best) > 1 {
		return builtIn, fmt.Errorf("the configuration of %q is ambiguous: %q match it equally well", name, best)
	}
	if entry, ok := entries[append(best, "default")[0]]; ok {
		return entry, nil
	}
	return builtIn, nil
}
