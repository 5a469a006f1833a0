package config

import (
	"slices"
	"strings"

	"github.com/cobnut-grid/cobnut/internal/codec/conffile"
)

// anyName stands in a path for the name of an entry, such as a map.
const anyName = "*"

// rule says what one element of a file means. The rules form a tree of the
// file's shape.
type rule struct {
	name, key string
	path      string // from the root, with anyName
	children  []*rule
	// read takes the element with all that is in it. A rule without it goes on to
	// its children.
	read reader
	// single marks a reader that takes a value and no children.
	single bool
	// text is the child that the element's own text is meant for, as in <port>.
	text string
	// switchesOn makes an element in a file imply its child "enabled".
	switchesOn bool
	// open accepts, and ignores, children that have no rule.
	open bool
	// aSetting is the path, from here, of one property below.
	aSetting string
}

// reader is given an element, and the property name that its path spells.
type reader func(l *loader, r *rule, name string, n *conffile.Node)

// newSchema makes a rule for each property that is a path. The entries in table
// must be called anyName.
func newSchema(prefix string, table []property) *rule {
	root := &rule{}
	for _, p := range table {
		if path, ok := strings.CutPrefix(p.name, prefix+"."); ok {
			root.addValues(readValue, path)
			if section, setting, ok := strings.Cut(path, "."+anyName+"."); ok {
				root.at(section + "." + anyName).aSetting = setting
			}
		}
	}
	root.add(readProperties, "properties")
	root.add(func(*loader, *rule, string, *conffile.Node) {}, "config-replacers id")
	return root
}

// at returns the rule for a path, which it creates if need be.
func (r *rule) at(path string) *rule {
	for step := range strings.SplitSeq(path, ".") {
		child := r.child(step)
		if child == nil {
			child = &rule{name: step, key: keyOf(step), path: strings.TrimPrefix(r.path+"."+step, ".")}
			r.children = append(r.children, child)
		}
		r = child
	}
	return r
}

// add gives a reader to each of the paths, which are separated by blanks.
func (r *rule) add(read reader, paths string) {
	for path := range strings.FieldsSeq(paths) {
		r.at(path).read = read
	}
}

// addValues is add for elements that hold a value or a list, and no settings.
func (r *rule) addValues(read reader, paths string) {
	for path := range strings.FieldsSeq(paths) {
		r.at(path).read, r.at(path).single = read, true
	}
}

// child disregards dashes and letter case, which a variable's name cannot show.
func (r *rule) child(name string) *rule {
	key := keyOf(name)
	for _, child := range r.children {
		if child.key == key {
			return child
		}
	}
	return nil
}

func keyOf(name string) string { return strings.ToLower(strings.ReplaceAll(name, "-", "")) }

// knows reports whether steps lead to something that takes a value.
func (r *rule) knows(steps []string) bool {
	if r.read != nil || len(steps) == 0 {
		return r.read != nil && (len(steps) == 0 || !r.single) || r.text != ""
	}
	if entries := r.child(anyName); entries != nil {
		return entries.knows(steps[1:])
	}
	if child := r.child(steps[0]); child != nil {
		return child.knows(steps[1:])
	}
	return r.open
}

// split puts the parts of an entry's name, which may hold dots, back together.
// It returns nil if the path is unknown.
func (r *rule) split(parts []string) []string {
	if section := r.child(parts[0]); section != nil && section.child(anyName) != nil {
		for end := 2; end < len(parts); end++ {
			if section.child(anyName).knows(parts[end:]) {
				return slices.Concat(parts[:1], []string{unquoted(strings.Join(parts[1:end], "."))}, parts[end:])
			}
		}
	} else if r.knows(parts) {
		return parts
	}
	return nil
}

func (r *rule) paths(all []string) []string {
	if r.read != nil {
		return append(all, r.path)
	}
	for _, child := range r.children {
		all = child.paths(all)
	}
	return all
}

// walk reads n, whose path spells name, by r.
func (l *loader) walk(r *rule, name string, n *conffile.Node) {
	if l.exhausted() {
		return
	}
	if r.read != nil {
		r.read(l, r, name, n)
		return
	}
	entries := r.child(anyName)
	switch {
	case entries != nil && n.Element && !n.Named:
		n = &conffile.Node{Children: []*conffile.Node{{Name: "default", Value: n.Value, Children: n.Children, At: n.At}}}
	case entries == nil && n.Named:
		n = n.Children[0]
	}
	if r.switchesOn && l.layer == fromFile {
		l.put(name+".enabled", fact{origin: origin{l.layer, n.At}, value: "true", implied: true})
	}
	if n.Value != "" && r.text != "" {
		l.walk(r.child(r.text), name+"."+r.text, &conffile.Node{Value: n.Value, At: n.At})
	} else if n.Value != "" {
		l.fail(n.At, "%s holds settings, such as %s, and not a value", name, r.paths(nil)[0])
	}
	for _, child := range n.Children {
		switch next := r.child(child.Name); {
		case child.Name == "":
			l.fail(child.At, "%s holds named settings, and not a list", name)
		case entries != nil:
			entryName := name + "." + quoted(child.Name)
			l.entries[entryName] = entry{child.At, entries.aSetting}
			l.walk(entries, entryName, child)
		case next != nil:
			l.walk(next, name+"."+next.name, child)
		default:
			l.unknown(r, name, child)
		}
	}
}

func (l *loader) unknown(in *rule, name string, n *conffile.Node) {
	var known []string
	for _, child := range in.children {
		known = append(known, child.name)
	}
	closest, edits := nearest(n.Name, known)
	if in.open && edits >= typoEdits {
		l.ignore(in.path + "." + anyName)
		return
	}
	l.fail(n.At, "unknown setting %q in %s; the nearest known name is %s", withoutSecret(n.Name), l.root+strings.TrimPrefix(name, l.prefix), closest)
}

func readValue(l *loader, _ *rule, name string, n *conffile.Node) {
	if len(n.Children) > 0 {
		l.fail(n.Children[0].At, "%s takes a single value", name)
		return
	}
	l.put(name, l.fact(n, n.Value))
}

// readList reads a list, or text with separators.
func readList(l *loader, _ *rule, name string, n *conffile.Node) {
	l.extend(name, n, ",", strings.Join(n.Values(), ","))
}

// extend adds to what the files have said of name. An override replaces it.
func (l *loader) extend(name string, n *conffile.Node, separator, more string) {
	if old, ok := l.facts[name]; ok && l.layer == fromFile {
		if len(old.value)+len(more) > mostListBytes {
			l.fail(n.At, "%s is longer than %d bytes", name, mostListBytes)
			return
		}
		old.value += separator + more
		l.facts[name] = old
		return
	}
	l.put(name, l.fact(n, more))
}

const mostListBytes = 64 << 10

func readProperties(l *loader, _ *rule, name string, n *conffile.Node) {
	if n.Value != "" {
		l.fail(n.At, "%s holds names with their values", name)
	}
	for _, p := range n.Children {
		if p.Named {
			p = p.Children[0]
		}
		if p.Name == "" || p.Element || len(p.Children) > 0 {
			l.fail(p.At, "a property is a whole name with a single value; quote a value that begins with [")
		} else if !l.exhausted() {
			l.property(p)
		}
	}
}

// readIgnored lists an element in the warning, unless it is switched off anyway.
func readIgnored(l *loader, r *rule, _ string, n *conffile.Node) {
	if !strings.EqualFold(strings.TrimSpace(n.Child("enabled").Text()), "false") {
		l.ignore(r.path)
	}
}

// refuseIfEnabled reads a feature that is off unless it is switched on, and that
// must not then be ignored.
func refuseIfEnabled(advice string) reader {
	return func(l *loader, _ *rule, name string, n *conffile.Node) { l.refuse(name, n, advice, false) }
}

// refuseIfPresent is refuseIfEnabled for a feature that is on unless it is switched off.
func refuseIfPresent(advice string) reader {
	return func(l *loader, _ *rule, name string, n *conffile.Node) { l.refuse(name, n, advice, true) }
}

func (l *loader) refuse(name string, n *conffile.Node, advice string, onByDefault bool) {
	f := l.fact(n, "true")
	f.refusal, f.implied = advice, true
	for _, child := range n.Children {
		switch _, edits := nearest(child.Name, []string{"enabled"}); {
		case edits == 0:
			f.at, f.value, f.implied = child.At, child.Value, false
		case edits < typoEdits:
			l.fail(child.At, "unknown setting %q in %s; the nearest known name is enabled", child.Name, name)
		}
	}
	if f.implied && !onByDefault && n.Value != "" { // as in "ssl: true"
		f.value, f.implied = n.Value, false
	}
	if !f.implied || onByDefault && (n.Value != "" || len(n.Children) > 0) {
		l.put(name, f)
	}
}
