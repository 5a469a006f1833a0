package manual

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	_ "github.com/cobnut-grid/cobnut" // so that a change there is not answered from the test cache
)

// TestGoSnippetsRun makes a function of each page, in which a snippet sees the variables
// of those before it and of testdata/stage.go. A comment after fmt.Println is what it prints.
func TestGoSnippetsRun(t *testing.T) {
	staged := strings.NewReplacer("cobnut.Start(", "start(", "cobnut.Connect(", "connect(")
	var (
		functions strings.Builder
		want      []string
	)
	for _, p := range pages(t) {
		snippets := p.in("go")
		if p.path == contributing || len(snippets) == 0 {
			continue
		}
		functions.WriteString("func() {\n")
		for _, s := range snippets {
			fmt.Fprintf(&functions, "{\n//line %s:%d\n%s", p.path, s.line, staged.Replace(s.text))
			for _, names := range captures(`(?m)^(\w+(?:, \w+)*) :=`, s.text) {
				fmt.Fprintf(&functions, "use(%s)\n", names)
			}
			want = append(want, captures(`fmt\.Println\(.* // (.*)`, s.text)...)
		}
		functions.WriteString(strings.Repeat("}", len(snippets)) + "}()\n")
	}
	program := filepath.Join(t.TempDir(), "main.go")
	source := strings.Replace(read(t, "internal/testkit/manual/testdata/stage.go"), "// The pages go here.", functions.String(), 1)
	require.NoError(t, os.WriteFile(program, []byte(source), 0o600))

	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute) // it may have to compile the module
	defer cancel()
	var stderr strings.Builder
	run := exec.CommandContext(ctx, "go", "run", "-ldflags=-s", program)
	run.Dir, run.Stderr = root, &stderr
	out, err := run.Output()
	require.NoError(t, err, stderr.String())
	require.Equal(t, want, strings.Split(strings.TrimSpace(string(out)), "\n"))
}
