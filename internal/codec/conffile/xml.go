package conffile

import (
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"
)

// openElement is an element whose end is still to come.
type openElement struct {
	node *Node
	text []byte
}

// parseXML returns a node whose child is the document's root element.
func (r *reader) parseXML(path, text string) (*Node, error) {
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	top := &Node{At: Position{path, 1}, Element: true}
	open := []openElement{{node: top}}
	for {
		at := Position{Source: path}
		at.Line, _ = decoder.InputPos()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return top, nil
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			if strings.HasPrefix(syntax.Msg, "invalid character entity") {
				syntax.Msg = "an & must be written &amp;" // the rest may be a password
			}
			return nil, Position{path, syntax.Line}.Errorf("not valid XML: %s", syntax.Msg)
		} else if err != nil {
			return nil, at.Errorf("not valid XML: %w", err)
		}
		parent := &open[len(open)-1]
		switch token := token.(type) {
		case xml.Directive:
			return nil, at.Errorf("a DOCTYPE and its entities are not allowed; remove it")
		case xml.CharData:
			parent.text = append(parent.text, token...)
		case xml.StartElement:
			if len(open) == 1 && len(top.Children) > 0 {
				return nil, at.Errorf("not valid XML: <%s> is outside the root element", token.Name.Local)
			}
			if err := r.spend(at, len(open), len(token.Attr)*nodeBytes); err != nil {
				return nil, err
			}
			open = append(open, openElement{node: addElement(parent.node, token, at)})
		case xml.EndElement:
			parent.node.Value = strings.TrimSpace(string(parent.text))
			open = open[:len(open)-1]
		}
	}
}

// addElement returns the node that takes the element's content.
func addElement(parent *Node, start xml.StartElement, at Position) *Node {
	n := &Node{Name: start.Name.Local, At: at, Element: true}
	parent.Children = append(parent.Children, n)
	attributes := slices.DeleteFunc(start.Attr, func(a xml.Attr) bool { return a.Name.Space != "" || a.Name.Local == "xmlns" })
	if i := slices.IndexFunc(attributes, func(a xml.Attr) bool { return a.Name.Local == "name" }); i >= 0 {
		named := &Node{Name: strings.TrimSpace(attributes[i].Value), At: at}
		n.Named, n.Children = true, []*Node{named}
		n, attributes = named, slices.Delete(attributes, i, i+1)
	}
	for _, a := range attributes {
		n.Children = append(n.Children, &Node{Name: a.Name.Local, Value: a.Value, At: at})
	}
	return n
}
