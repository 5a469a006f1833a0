package manual

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
)

func TestYAMLSnippetsLoadWithoutWarnings(t *testing.T) {
	file := filepath.Join(t.TempDir(), "hazelcast.yaml")
	for _, p := range pages(t) {
		for _, s := range p.in("yaml") {
			for _, variable := range captures(`\$\{(\w+)\}`, s.text) {
				t.Setenv(variable, "a-value-from-the-environment")
			}
			require.NoError(t, os.WriteFile(file, []byte(s.text), 0o600))
			_, report, err := config.Inspect(file)
			require.NoError(t, err, "%s:%d", p.path, s.line)
			require.Empty(t, report.Warnings, "%s:%d", p.path, s.line)
		}
	}
}
