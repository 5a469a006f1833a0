// Package conffile reads a YAML or XML configuration file, with its imports and
// ${name} variables, into one kind of tree. It knows the names of no settings.
package conffile

import (
	"fmt"
	"strconv"
)

// Node is a YAML key or list item, or an XML element or attribute.
//
// An element's attribute "name" becomes a level of its own, so that
// <map name="a"> has the shape of YAML's "map: {a: ...}".
type Node struct {
	Name     string // empty for an item of a list
	Value    string
	Children []*Node
	At       Position
	// Element marks an XML element, and Named one that has the attribute "name".
	Element, Named bool
}

// Child returns the first child of that name, or nil. n may be nil.
func (n *Node) Child(name string) *Node {
	for _, child := range n.All() {
		if child.Name == name {
			return child
		}
	}
	return nil
}

// All returns the children. n may be nil.
func (n *Node) All() []*Node {
	if n == nil {
		return nil
	}
	return n.Children
}

// Text returns the value. n may be nil.
func (n *Node) Text() string {
	if n == nil {
		return ""
	}
	return n.Value
}

// Values returns every value at or below n, which reads a list in either
// format. n may be nil.
func (n *Node) Values() (values []string) {
	if n.Text() != "" {
		values = append(values, n.Value)
	}
	for _, child := range n.All() {
		values = append(values, child.Values()...)
	}
	return values
}

// Position says where something was written.
type Position struct {
	Source string // a file's path, or a description such as a variable's name
	Line   int    // 0 if there is none
}

func (p Position) String() string {
	if p.Line == 0 {
		return p.Source
	}
	return p.Source + ":" + strconv.Itoa(p.Line)
}

// Errorf returns an error that begins with the position.
func (p Position) Errorf(format string, args ...any) error {
	return fmt.Errorf("%v: %w", p, fmt.Errorf(format, args...))
}
