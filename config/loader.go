package config

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cobnut-grid/cobnut/internal/codec/conffile"
)

// dialect is what differs between a member's configuration and a client's.
type dialect struct {
	root         string // the outermost element, and the file's name
	prefix       string // of the properties that are paths in the file
	envPrefix    string
	fileProperty string
	// table is allProperties of the configuration being filled.
	table func(wanted string) []property
	// plain and sections are its parts.
	plain    []property
	sections []section
	// schema describes the file; see [newSchema].
	schema *rule
	// derive turns the facts that the table has no name for into those that it has.
	derive   func(*loader)
	validate func(*loader) error
}

// entry is a map, an executor or the like that a source names.
type entry struct {
	at       conffile.Position
	aSetting string // any of those that it has
}

// loader works in three steps. It reads every source into facts, where the
// latest layer wins; lets the dialect derive properties from them; and feeds the
// property table. So an override can switch off what the file switches on.
type loader struct {
	dialect
	host
	properties []string // name=value
	variables  map[string]string
	used       map[string]bool // the properties that served as variables

	fixed   map[string]field // the properties that belong to no entry
	finders []finder         // of the sections

	layer   layer // being read
	facts   map[string]fact
	order   []string // of the facts, which may since have been deleted
	entries map[string]entry
	// security holds the files' security sections, which no flat name can express.
	security []*conffile.Node
	// unsetSecrets holds the secrets with a variable that has no value. Left as
	// written, they could be guessed.
	unsetSecrets map[conffile.Position]bool

	ignored []string
	errs    []error
	report  Report
}

// Past these, more of the same would only bury the first.
const (
	mostErrors  = 20
	mostIgnored = 200
)

func load(d dialect, h host, path string, properties []string) (Report, error) {
	l := &loader{
		dialect: d, host: h, properties: properties,
		variables: map[string]string{}, used: map[string]bool{}, facts: map[string]fact{}, entries: map[string]entry{},
		unsetSecrets: map[conffile.Position]bool{}, fixed: map[string]field{},
	}
	for _, p := range d.plain {
		l.fixed[p.name] = p.field
	}
	for _, s := range d.sections {
		l.finders = append(l.finders, s.finder())
	}
	for _, assignment := range properties {
		name, value, ok := strings.Cut(assignment, "=")
		if !ok {
			return l.report, fmt.Errorf("property %q has no value; write name=value", withoutSecret(assignment))
		}
		l.variables[name] = value
	}
	if err := l.readFile(l.find(path)); err != nil {
		return l.report, err
	}
	l.readEnvironment()
	l.readProperties()
	l.derive(l)
	l.apply()
	if len(l.ignored) > 0 {
		l.report.Warnings = append(l.report.Warnings, "ignoring what Cobnut does not implement: "+strings.Join(l.ignored, ", "))
	}
	if len(l.errs) > 0 {
		return l.report, errors.Join(l.errs...)
	}
	if err := l.validate(l); err != nil {
		return l.report, err
	}
	l.describe()
	return l.report, nil
}

func (l *loader) fail(at conffile.Position, format string, args ...any) {
	if !l.exhausted() {
		l.errs = append(l.errs, at.Errorf(format, args...))
	}
}

func (l *loader) exhausted() bool { return len(l.errs) >= mostErrors }

func (l *loader) warn(format string, args ...any) {
	if len(l.report.Warnings) < mostIgnored {
		l.report.Warnings = append(l.report.Warnings, fmt.Sprintf(format, args...))
	}
}

func (l *loader) ignore(name string) {
	name = strings.TrimPrefix(name, l.prefix+".")
	if len(l.ignored) < mostIgnored && !slices.Contains(l.ignored, name) {
		l.ignored = append(l.ignored, name)
	}
}

// replacer matches what one of Hazelcast's config-replacers would decrypt or run.
var replacer = regexp.MustCompile(`^\$(ENC|EXEC)\{.*\}$`)

func (l *loader) isTrue(name string, f fact) (on bool) {
	l.set(name, f, boolean(&on))
	return on
}

// set gives a field the value of a fact.
func (l *loader) set(name string, f fact, to field) bool {
	value := f.value
	if !isSecret(name) {
		value = strings.TrimSpace(value)
	} else if l.unsetSecrets[f.at] {
		l.fail(f.at, "%s holds a ${variable} that has no value", name)
		return false
	}
	if replacer.MatchString(value) {
		l.fail(f.at, "%s needs a config-replacer, and Cobnut has none; write ${NAME} and set that variable", name)
		return false
	}
	err := to.set(value)
	// Hazelcast takes YAML 1.1's booleans too.
	if word, notOne := indexOfName(value, []string{"yes", "on", "no", "off"}); err != nil && notOne == nil && to.set(fmt.Sprint(word < 2)) == nil {
		return true
	}
	if err != nil {
		l.fail(f.at, "%s: %w", name, err)
	}
	return err == nil
}

// field returns one that is good until the next call.
func (l *loader) field(name string) (field, bool) {
	if f, ok := l.fixed[name]; ok {
		return f, true
	}
	for _, find := range l.finders {
		if f, ok := find(name); ok {
			return f, true
		}
	}
	return field{}, false
}

// apply feeds the table, and stops at what must not be ignored.
func (l *loader) apply() {
	for name, entry := range l.entries {
		// An entry exists, and so shadows "default", even if it sets nothing.
		first, _ := l.field(name + "." + entry.aSetting)
		_ = first.set(first.show()) // a field takes its own value
	}
	done := map[string]bool{}
	for _, name := range l.order {
		f, ok := l.facts[name]
		if !ok || done[name] || l.exhausted() {
			continue
		}
		done[name] = true
		if f.refusal != "" {
			if l.isTrue(name+".enabled", f) {
				l.fail(f.at, "Cobnut does not implement %s: %s", strings.TrimPrefix(name, l.prefix+"."), f.refusal)
			}
		} else if to, ok := l.field(name); ok {
			l.set(name, f, to)
		} else {
			l.fail(f.at, "%w", unknownProperty(name, l.table(name)))
		}
	}
}

// blame begins an error that concerns several settings with the position of one.
func blame(at conffile.Position, err error) error {
	if err == nil || at.Source == "" {
		return err
	}
	return at.Errorf("%w", err)
}

func (l *loader) describe() {
	count := 0
	eachProperty(l.plain, l.sections, func(string, property) { count++ })
	l.report.Settings = make([]Setting, 0, count)
	eachProperty(l.plain, l.sections, func(head string, p property) {
		name := head + p.name
		setting := Setting{Name: name, Value: p.field.show(), Source: l.facts[name].at.String()}
		if isSecret(p.name) && setting.Value != "" {
			setting.Value = "(hidden)"
		}
		l.report.Settings = append(l.report.Settings, setting)
	})
}
