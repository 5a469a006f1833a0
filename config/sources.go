package config

import (
	"cmp"
	"os"
	"slices"
	"strings"

	"github.com/cobnut-grid/cobnut/internal/codec/conffile"
)

// given returns the value of one of the properties passed in, and notes that it
// had a use even if it names no setting.
func (l *loader) given(name string) (string, bool) {
	value, ok := l.variables[name]
	if ok {
		l.used[name] = true
	}
	return value, ok
}

func (l *loader) variable(name string) (string, bool) {
	if value, ok := l.given(name); ok {
		return value, true
	}
	for _, assignment := range l.environ {
		if key, value, _ := strings.Cut(assignment, "="); key == name {
			return value, true
		}
	}
	return "", false
}

// find applies Hazelcast's lookup order. It returns "" if there is no file.
func (l *loader) find(path string) string {
	named, _ := l.given(l.fileProperty)
	path = cmp.Or(path, named)
	if path != "" {
		return path
	}
	for _, suffix := range []string{".xml", ".yaml", ".yml"} {
		file, err := l.open(l.root + suffix)
		if err == nil {
			file.Close()
		}
		// One that cannot be read must not be passed over.
		if !os.IsNotExist(err) {
			return l.root + suffix
		}
	}
	return ""
}

func (l *loader) readFile(path string) error {
	if path == "" {
		return nil
	}
	doc, err := conffile.Read(path, conffile.Options{Root: l.root, Open: l.open, Variable: l.variable})
	l.report.Files = doc.Files
	if err != nil {
		return err
	}
	for _, stray := range doc.Strays {
		if l.schema.child(stray.Name) != nil || stray.Name == "import" {
			l.fail(stray.At, "%s must be indented under %s", stray.Name, l.root)
		} else {
			l.ignore(stray.Name)
		}
	}
	root := &conffile.Node{Children: doc.Sections}
	l.reportUnresolved(doc.Unresolved, root.Child("config-replacers"))
	l.walk(l.schema, l.prefix, root)
	return nil
}

// reportUnresolved follows Hazelcast: a variable without a value is an error only
// in a file that has config-replacers, and does not say otherwise there.
func (l *loader) reportUnresolved(variables []conffile.Variable, replacers *conffile.Node) {
	strict := replacers != nil
	if n := replacers.Child("fail-if-value-missing"); n != nil {
		strict = l.isTrue(n.Name, l.fact(n, n.Value))
	}
	for _, v := range variables {
		switch {
		case isSecret(v.In.Name):
			l.unsetSecrets[v.In.At] = true // unnamed, since it may be part of a real secret
		case strict:
			l.fail(v.In.At, "${%s} has no value", v.Name)
		default:
			l.warn("%v: ${%s} has no value, and stays as written", v.In.At, v.Name)
		}
	}
}

func (l *loader) readEnvironment() {
	l.layer = fromEnvironment
	for _, assignment := range slices.Sorted(slices.Values(l.environ)) {
		key, value, _ := strings.Cut(assignment, "=")
		path, ok := strings.CutPrefix(key, l.envPrefix)
		if !ok || slices.Contains([]string{"HZ_HOME", "HZ_LICENSE_KEY", "HZ_PHONE_HOME_ENABLED", "HZ_CP_MOUNT"}, key) {
			continue
		}
		at, steps := conffile.Position{Source: "$" + key}, strings.Split(strings.ToLower(path), "_")
		if steps[0] == "properties" && len(steps) > 1 {
			steps = []string{steps[0], l.withCapitals(strings.Join(steps[1:], "."))}
		}
		// Others set such variables too: Kubernetes does for a service called hz.
		if !l.schema.knows(steps) {
			l.warn("ignoring %v, which names no setting; the nearest known name is %s", at, l.nearestVariable(key))
			continue
		}
		l.walk(l.schema, l.prefix, chain(steps, value, at))
	}
}

// withCapitals restores the letter case of a property, which a variable's name cannot show.
func (l *loader) withCapitals(name string) string {
	for _, p := range l.plain {
		if strings.EqualFold(p.name, name) {
			return p.name
		}
	}
	return name
}

func (l *loader) nearestVariable(key string) string {
	var known []string
	for _, path := range l.schema.paths(nil) {
		known = append(known, l.envPrefix+strings.ToUpper(strings.NewReplacer("-", "", ".", "_", "*", "name").Replace(path)))
	}
	closest, _ := nearest(key, known)
	return closest
}

func (l *loader) readProperties() {
	l.layer = fromProperties
	for _, assignment := range l.properties {
		name, value, _ := strings.Cut(assignment, "=")
		l.property(&conffile.Node{Name: name, Value: value, At: conffile.Position{Source: "command line"}})
	}
}

// property takes one from the caller or from a properties section.
func (l *loader) property(n *conffile.Node) {
	if path, ok := strings.CutPrefix(n.Name, l.prefix+"."); ok {
		if steps := l.schema.split(strings.Split(path, ".")); steps != nil && steps[0] != "properties" {
			l.walk(l.schema, l.prefix, chain(steps, n.Value, n.At))
			return
		}
	} else if _, ok := l.field(n.Name); ok {
		l.put(n.Name, l.fact(n, n.Value))
		return
	}
	if l.layer == fromProperties && l.used[n.Name] {
		return
	}
	name := withoutSecret(n.Name)
	// Looking for the nearest name is slow, so a file cannot ask for it without bound.
	if l.layer == fromFile && l.foreign(name) && (len(l.ignored) >= mostIgnored || slices.Contains(l.ignored, name)) {
		return
	}
	// A file's properties may also be meant for the application around the member.
	unknown := unknownProperty(name, l.table(name))
	_, edits := nearest(name, []string{unknown.Nearest})
	if !unknown.Misspelt || l.layer == fromFile && l.foreign(name) && edits > typoEdits {
		l.ignore(name)
	} else {
		l.fail(n.At, "%w", unknown)
	}
}

func (l *loader) foreign(property string) bool {
	return !strings.HasPrefix(property, "cobnut.") && !strings.HasPrefix(property, l.prefix+".")
}

// chain makes the tree of a file that holds one value.
func chain(steps []string, value string, at conffile.Position) *conffile.Node {
	n := &conffile.Node{Value: value, At: at}
	for _, step := range slices.Backward(steps) {
		n.Name = step
		n = &conffile.Node{Children: []*conffile.Node{n}, At: at}
	}
	return n
}
