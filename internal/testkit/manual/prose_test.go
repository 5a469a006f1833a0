package manual

import (
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// localLinks leaves out those with a scheme.
func localLinks(prose string) []string { return captures(`\]\(([^):]+)\)`, prose) }

func (p page) anchors() (all []string) {
	dropped := regexp.MustCompile(`[^\w -]`)
	for _, heading := range captures(`(?m)^#+ (.*)$`, p.prose) {
		all = append(all, strings.ReplaceAll(dropped.ReplaceAllString(strings.ToLower(heading), ""), " ", "-"))
	}
	return all
}

func TestLinksLeadSomewhere(t *testing.T) {
	for _, p := range pages(t) {
		for _, link := range localLinks(p.prose) {
			target := p.path
			file, anchor, _ := strings.Cut(link, "#")
			if file != "" {
				target = path.Join(path.Dir(p.path), file)
			}
			_, err := os.Stat(path.Join(root, target))
			if assert.NoError(t, err, p.path) && anchor != "" {
				assert.Contains(t, parse(target, read(t, target)).anchors(), anchor, "%s links to %s", p.path, link)
			}
		}
	}
}

func TestTheReadmeLinksToEveryPage(t *testing.T) {
	links := append(localLinks(read(t, "README.md")), "README.md")
	for _, p := range pages(t) {
		assert.True(t, slices.Contains(links, p.path), p.path)
	}
}

func TestCobnutsPropertiesInProseExist(t *testing.T) {
	known := strings.Fields(read(t, "api/properties-member.txt") + read(t, "api/properties-client.txt"))
	for _, p := range pages(t) {
		for _, name := range captures("`(cobnut\\.[a-z][\\w.]*)[`=]", p.prose) {
			assert.True(t, slices.Contains(known, name) || name == "cobnut.service", "%s names %s", p.path, name)
		}
	}
}

// TestContributingQuotesTheSource looks for each quotation in the file that was last linked before it.
func TestContributingQuotesTheSource(t *testing.T) {
	words := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	p := parse(contributing, read(t, contributing))
	quotations := append(p.in("go"), p.in("text")...)
	require.NotEmpty(t, quotations)
	for _, s := range quotations {
		links := localLinks(s.lead)
		require.NotEmpty(t, links, "%s:%d", p.path, s.line)
		file := links[len(links)-1]
		assert.True(t, strings.Contains(words(read(t, file)), words(s.text)), "%s:%d is not in %s", p.path, s.line, file)
	}
}
