package conffile

import (
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// parseYAML returns a node whose children are the document's top-level keys.
func (r *reader) parseYAML(path, text string) (*Node, error) {
	top := &Node{At: Position{path, 1}}
	decoder := yaml.NewDecoder(strings.NewReader(text))
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return top, nil
		} else if err != nil {
			return nil, yamlError(path, text, err)
		}
		content := document.Content[0]
		switch at := (Position{path, content.Line}); {
		case content.ShortTag() == "!!null":
			continue
		case len(top.Children) > 0:
			return nil, at.Errorf("a second YAML document begins here; a configuration is one")
		case content.Kind != yaml.MappingNode:
			return nil, at.Errorf("expected settings, each as \"name: value\"")
		}
		if err := r.fill(top, content, 0); err != nil {
			return nil, err
		}
	}
}

// fill gives n the value or the children of from, expanding aliases.
func (r *reader) fill(n *Node, from *yaml.Node, depth int) error {
	if err := r.spend(n.At, depth, len(n.Name)+len(from.Value)); err != nil {
		return err
	}
	switch from.Kind {
	case yaml.AliasNode:
		return r.fill(n, from.Alias, depth)
	case yaml.MappingNode:
		return r.fillMapping(n, from, depth)
	case yaml.SequenceNode:
		for _, item := range from.Content {
			child := &Node{At: Position{n.At.Source, item.Line}}
			n.Children = append(n.Children, child)
			if err := r.fill(child, item, depth+1); err != nil {
				return err
			}
		}
	default:
		if from.ShortTag() != "!!null" {
			n.Value = from.Value
		}
	}
	return nil
}

func (r *reader) fillMapping(n *Node, from *yaml.Node, depth int) error {
	var merged []*Node
	lines := map[string]int{}
	for i := 0; i < len(from.Content); i += 2 {
		key := from.Content[i]
		child := &Node{Name: key.Value, At: Position{n.At.Source, key.Line}}
		if key.Kind != yaml.ScalarNode || key.Value == "" {
			return child.At.Errorf("expected a name; quote one that begins with * or holds { or [")
		}
		if first, ok := lines[child.Name]; ok {
			return child.At.Errorf("%q is already given on line %d", child.Name, first)
		}
		lines[child.Name] = key.Line
		if err := r.fill(child, from.Content[i+1], depth+1); err != nil {
			return err
		}
		if key.ShortTag() != "!!merge" {
			n.Children = append(n.Children, child)
			continue
		}
		for _, item := range child.Children {
			if item.Name == "" { // one of a list of mappings
				merged = append(merged, item.Children...)
			} else {
				merged = append(merged, item)
			}
		}
	}
	for _, child := range merged {
		if _, ok := lines[child.Name]; !ok {
			lines[child.Name] = child.At.Line
			n.Children = append(n.Children, child)
		}
	}
	return nil
}

var (
	yamlMessage = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`)
	yamlAnchor  = regexp.MustCompile(`^unknown anchor '(.*)' referenced`)
	tabIndent   = regexp.MustCompile(`(?m)^ *\t`)
)

func yamlError(path, text string, err error) error {
	parts := yamlMessage.FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(parts[1])
	message := parts[2]
	lineAt := func(offset int) int { return 1 + strings.Count(text[:max(offset, 0)], "\n") }
	if anchor := yamlAnchor.FindStringSubmatch(message); anchor != nil {
		// The library's message repeats what may be a password.
		line, message = lineAt(strings.Index(text, "*"+anchor[1])), "an alias has no anchor; quote text that begins with *"
	} else if tab := tabIndent.FindStringIndex(text); tab != nil && lineAt(tab[0]) <= line+1 {
		line, message = lineAt(tab[0]), message+"; YAML is indented with spaces, not tabs"
	} else if space := strings.Index(text, ":\u00a0"); space >= 0 && lineAt(space) <= line {
		line, message = lineAt(space), "a no-break space follows the colon; type a plain one"
	} else if line == 0 && strings.HasPrefix(message, "found") { // the library leaves out the first line's number
		line = 1
	}
	return Position{path, line}.Errorf("not valid YAML: %s", message)
}
