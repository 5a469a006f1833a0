package conffile

import (
	"fmt"
	"io"
	"io/fs"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// files is a file system, by path.
type files map[string]string

// read reads "main", with the variables a and b.
func (f files) read() (Document, error) {
	return Read("main", Options{
		Root: "hazelcast",
		Open: func(path string) (io.ReadCloser, error) {
			text, ok := f[path]
			if !ok {
				return nil, fs.ErrNotExist
			}
			return io.NopCloser(strings.NewReader(text)), nil
		},
		Variable: func(name string) (string, bool) {
			value, ok := map[string]string{"a": "${b}", "b": "bee"}[name]
			return value, ok
		},
	})
}

func (f files) mustRead(t *testing.T) Document {
	t.Helper()
	document, err := f.read()
	require.NoError(t, err)
	return document
}

// leaves lists a tree as path=value, in order.
func leaves(nodes []*Node) (lines []string) {
	for _, n := range nodes {
		if len(n.Children) == 0 {
			lines = append(lines, n.Name+"="+n.Value)
		}
		for _, below := range leaves(n.Children) {
			lines = append(lines, n.Name+"/"+below)
		}
	}
	return lines
}

func TestBothFormatsGiveOneTreeWithLines(t *testing.T) {
	for format, text := range map[string]string{
		"YAML":             "hazelcast:\n  map:\n    m:\n      eviction: {size: 5}\n      count: 2\n",
		"YAML with CRs":    "hazelcast:\r\n  map:\r    m:\r\n      eviction: {size: 5}\r\n      count: 2",
		"YAML and no root": "# a comment\nmap:\n  m:\n    eviction: {size: 5}\n    count: 2\n",
		"XML":              "<hazelcast xmlns='urn:x'>\n\n<map name='m'>\n<eviction size='5'/>\n<count> 2 </count></map></hazelcast>",
	} {
		sections := files{"main": text}.mustRead(t).Sections
		require.Equal(t, []string{"map/m/eviction/size=5", "map/m/count=2"}, leaves(sections), format)
		require.Equal(t, "main:5", sections[0].Child("m").Child("count").At.String(), format)
	}
}

func TestValuesReadsAListInEitherFormat(t *testing.T) {
	for _, text := range []string{"list: [x, y]", "<hazelcast><list><item>x</item><item>y</item></list></hazelcast>"} {
		list := files{"main": text}.mustRead(t).Sections[0]
		require.Equal(t, []string{"x", "y"}, list.Values())
		require.Empty(t, list.Child("absent").Child("below").Values())
	}
}

func TestKeysBesideTheRootAreStrays(t *testing.T) {
	document := files{"main": "before: 1\nhazelcast: {in: 2}\nafter: 3"}.mustRead(t)
	require.Equal(t, []string{"in=2"}, leaves(document.Sections))
	require.Equal(t, []string{"before=1", "after=3"}, leaves(document.Strays))
}

func TestOwnKeysOutrankMergedOnesAndEarlierMergesLater(t *testing.T) {
	document := files{"main": "p: &p {x: 1, y: 1}\nq: &q {y: 2, z: 2}\nhazelcast:\n  <<: [*p, *q]\n  x: 0"}.mustRead(t)
	require.Equal(t, []string{"x=0", "y=1", "z=2"}, leaves(document.Sections))
}

func TestImportsComeFirstAndOnce(t *testing.T) {
	document := files{
		"main":       "own: main\nimport: [dir/left, 'file:dir/right']",
		"dir/left":   "import: [shared]\nown: left",
		"dir/right":  "<hazelcast><import resource='shared'/><own>right</own></hazelcast>",
		"dir/shared": "own: shared",
	}.mustRead(t)
	require.Equal(t, []string{"own=shared", "own=left", "own=right", "own=main"}, leaves(document.Sections))
	require.Equal(t, []string{"main", "dir/left", "dir/shared", "dir/right"}, document.Files)
}

func TestVariablesAreReplacedOnceAndUnknownOnesListed(t *testing.T) {
	document := files{"main": "once: ${a}\nin-${b}: ${b}${b}\nunknown: x${c}\nopen: ${b"}.mustRead(t)
	require.Equal(t, []string{"once=${b}", "in-bee=beebee", "unknown=x${c}", "open=${b"}, leaves(document.Sections))
	require.Equal(t, []Variable{{"c", document.Sections[2]}}, document.Unresolved)
}

func TestMalformedFilesAreRefusedWithTheirPosition(t *testing.T) {
	for text, want := range map[string]string{
		"# nothing\n":                      "main: the file is empty",
		"a: 1\nb: 2\na: 3":                 `main:3: "a" is already given on line 1`,
		"a: 1\n---\nb: 2":                  "main:3: a second YAML document",
		"- a":                              "main:1: expected settings",
		"hazelcast: text":                  "main:1: expected settings under hazelcast",
		"a: 1\nb: \xe9":                    "main:2: this line is not UTF-8",
		"\xff\xfea\x00:":                   "main: the file ends in the middle of a UTF-16 character",
		"a: 1\nimport: [main]":             "main:2: the imports form a cycle: main -> main",
		"import: [absent]":                 "main:1: import: file does not exist",
		"<other/>":                         `main:1: the file's root is "other"`,
		"<hazelcast>\n<a></b></hazelcast>": "main:2: not valid XML",
		"<hazelcast/>\n<hazelcast/>":       "main:2: not valid XML: <hazelcast> is outside the root",
		"<!DOCTYPE x>\n<hazelcast/>":       "main:1: a DOCTYPE",
	} {
		_, err := files{"main": text}.read()
		require.ErrorContains(t, err, want, "%q", text)
	}
}

func TestTheBoundsHoldForAFileAndItsImportsTogether(t *testing.T) {
	half := "\n#" + strings.Repeat("x", maxFileBytes/2)
	aliases, chain := "n0: &n0 "+strings.Repeat("x", 1<<20), files{"main": "import: [f0]"}
	for i := range maxDepth {
		aliases += fmt.Sprintf("\nn%d: *n0", i+1)
		chain[fmt.Sprint("f", i)] = fmt.Sprintf("import: [f%d]", i+1)
	}
	for _, c := range []struct {
		files files
		want  string
	}{
		{files{"main": "import: [other]" + half, "other": "a: 1" + half}, "4 MiB at most"},
		{files{"main": aliases}, "expands to more than 32 MiB"},
		{files{"main": "a: &a {b: *a}"}, "settings are nested more than 64"},
		{files{"main": strings.Repeat("<hazelcast>", maxDepth+1)}, "settings are nested more than 64"},
		{chain, "imports are nested more than 64"},
	} {
		_, err := c.files.read()
		require.ErrorContains(t, err, c.want)
	}
}
