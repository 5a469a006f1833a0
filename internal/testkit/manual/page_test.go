package manual

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const (
	root = "../../.."
	// contributing quotes the source, where the other pages have programs.
	contributing = "CONTRIBUTING.md"
)

type page struct {
	path     string // from the root
	prose    string // all but the snippets
	snippets []snippet
}

type snippet struct {
	language, text string
	line           int
	lead           string // the prose since the last snippet
}

func read(t *testing.T, name string) string {
	text, err := os.ReadFile(path.Join(root, name))
	require.NoError(t, err)
	return string(text)
}

func pages(t *testing.T) (all []page) {
	names, err := fs.Glob(os.DirFS(root), "docs/*.md")
	require.NoError(t, err)
	for _, name := range append(names, "README.md", contributing) {
		all = append(all, parse(name, read(t, name)))
	}
	return all
}

func parse(name, text string) page {
	p, end := page{path: name}, 0
	for _, at := range regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$").FindAllStringSubmatchIndex(text, -1) {
		lead := text[end:at[0]]
		p.snippets = append(p.snippets, snippet{text[at[2]:at[3]], text[at[4]:at[5]], strings.Count(text[:at[4]], "\n") + 1, lead})
		p.prose, end = p.prose+lead, at[1]
	}
	p.prose += text[end:]
	return p
}

func (p page) in(language string) (snippets []snippet) {
	for _, s := range p.snippets {
		if s.language == language {
			snippets = append(snippets, s)
		}
	}
	return snippets
}

// captures returns what the first group of pattern matches, each time.
func captures(pattern, text string) (all []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		all = append(all, match[1])
	}
	return all
}
