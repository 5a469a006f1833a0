package conffile

import (
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
)

// These hold for a file and its imports together.
const (
	maxFileBytes = 4 << 20
	maxDepth     = 64 // of nesting, and of imports
	// maxTreeBytes bounds what aliases and variables expand to. A node counts as
	// its text and nodeBytes.
	maxTreeBytes = 32 << 20
	nodeBytes    = 96
)

// Options says what to read, and from where.
type Options struct {
	// Root is the name of the outermost element, which YAML may leave out.
	Root string
	Open func(path string) (io.ReadCloser, error)
	// Variable returns the value of ${name}.
	Variable func(name string) (string, bool)
}

// Document is a file with its imports.
type Document struct {
	// Files lists the file and then its imports.
	Files []string
	// Sections are the children of every file's root, imports first.
	Sections []*Node
	// Strays are the YAML keys beside a root.
	Strays []*Node
	// Unresolved lists the variables that have no value, and stay as written.
	Unresolved []Variable
}

// Variable is one use of ${Name}.
type Variable struct {
	Name string
	In   *Node
}

type reader struct {
	Options
	Document
	fileBytes, treeBytes int
	seen                 map[string]bool // by absolute path
}

// Read reads the file at path, as XML if it begins with '<' and otherwise as YAML.
func Read(path string, options Options) (Document, error) {
	r := reader{Options: options, seen: map[string]bool{}}
	data, err := r.bytes(path)
	if err == nil {
		err = r.add(path, data, nil)
	}
	return r.Document, err
}

// bytes returns nothing for a file that has been read already.
func (r *reader) bytes(path string) ([]byte, error) {
	if r.seen[absolute(path)] {
		return nil, nil
	}
	file, err := r.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, maxFileBytes+1))
}

// add takes in a file that was imported through the given ones.
func (r *reader) add(path string, data []byte, importers []string) error {
	r.fileBytes += len(data)
	if r.fileBytes > maxFileBytes {
		return Position{Source: path}.Errorf("a configuration, with its imports, may have %d MiB at most", maxFileBytes>>20)
	}
	r.Files, r.seen[absolute(path)] = append(r.Files, path), true
	sections, err := r.parse(path, data)
	if err != nil {
		return err
	}
	var own []*Node
	for _, section := range sections {
		if err := r.expand(section); err != nil {
			return err
		}
		if section.Name != "import" {
			own = append(own, section)
			continue
		}
		for _, resource := range section.Values() {
			if err := r.include(section.At, resource, append(slices.Clip(importers), path)); err != nil {
				return err
			}
		}
	}
	r.Sections = append(r.Sections, own...)
	return nil
}

// parse returns the children of a file's root.
func (r *reader) parse(path string, data []byte) ([]*Node, error) {
	text, err := decode(path, data)
	if err != nil {
		return nil, err
	}
	parse := r.parseYAML
	if strings.HasPrefix(strings.TrimSpace(text), "<") {
		parse = r.parseXML
	}
	top, err := parse(path, text)
	if err != nil {
		return nil, err
	}
	if len(top.Children) == 0 { // a file that was cut short must not pass for the defaults
		return nil, Position{Source: path}.Errorf("the file is empty; it needs at least the element %q", r.Root)
	}
	root := top.Child(r.Root)
	if root == nil {
		for _, n := range top.Children {
			if top.Element || strings.HasPrefix(n.Name, "hazelcast") {
				return nil, n.At.Errorf("the file's root is %q, and must be %q", n.Name, r.Root)
			}
		}
		return top.Children, nil
	}
	if root.Value != "" {
		return nil, root.At.Errorf("expected settings under %s, not text", r.Root)
	}
	r.Strays = append(r.Strays, slices.DeleteFunc(top.Children, func(n *Node) bool { return n == root })...)
	return root.Children, nil
}

// include reads an import, once. A relative path is tried in the working
// directory, as Hazelcast does, and then beside the importing file.
func (r *reader) include(at Position, resource string, importers []string) error {
	path := strings.TrimSpace(resource)
	for _, scheme := range []string{"file://", "file:", "classpath:"} {
		path = strings.TrimPrefix(path, scheme)
	}
	if strings.Contains(path, "://") {
		return at.Errorf("only files can be imported, not URLs; download it first")
	}
	data, err := r.bytes(path)
	if errors.Is(err, fs.ErrNotExist) && !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(at.Source), path)
		data, err = r.bytes(path)
	}
	switch id := absolute(path); {
	case err != nil:
		return at.Errorf("import: %w", err)
	case slices.ContainsFunc(importers, func(importer string) bool { return absolute(importer) == id }):
		return at.Errorf("the imports form a cycle: %s", strings.Join(append(importers, path), " -> "))
	case len(importers) >= maxDepth:
		return at.Errorf("imports are nested more than %d levels deep", maxDepth)
	case r.seen[id]:
		return nil
	}
	return r.add(path, data, importers)
}

func absolute(path string) string {
	if full, err := filepath.Abs(path); err == nil {
		return full
	}
	return path
}

// spend accounts for one node.
func (r *reader) spend(at Position, depth, textBytes int) error {
	if depth > maxDepth {
		return at.Errorf("settings are nested more than %d levels deep", maxDepth)
	}
	r.treeBytes += nodeBytes + textBytes
	if r.treeBytes > maxTreeBytes {
		return at.Errorf("the configuration, with its aliases and variables, expands to more than %d MiB", maxTreeBytes>>20)
	}
	return nil
}

// expand replaces the variables at and below n. What it inserts is not scanned again.
func (r *reader) expand(n *Node) error {
	for _, text := range []*string{&n.Name, &n.Value} {
		var done strings.Builder
		for rest := *text; ; {
			before, after, opened := strings.Cut(rest, "${")
			name, after, closed := strings.Cut(after, "}")
			if !opened || !closed {
				*text = done.String() + rest
				break
			}
			value, ok := r.Variable(name)
			if !ok {
				value, r.Unresolved = "${"+name+"}", append(r.Unresolved, Variable{name, n})
			}
			if err := r.spend(n.At, 0, len(value)); err != nil {
				return err
			}
			done.WriteString(before + value)
			rest = after
		}
	}
	for _, child := range n.Children {
		if err := r.expand(child); err != nil {
			return err
		}
	}
	return nil
}
