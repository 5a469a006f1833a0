package config

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTheManualListsEveryPropertyWithItsDefault(t *testing.T) {
	page, err := os.ReadFile("../docs/configuration.md")
	require.NoError(t, err)
	defaults := Default()
	defaults.Maps = map[string]Map{"NAME": DefaultMap()}
	defaults.Executors = map[string]Executor{"NAME": DefaultExecutor()}
	defaults.SplitBrainProtections = map[string]SplitBrainProtection{"NAME": defaultProtection()}

	var documented, known []string
	row := regexp.MustCompile("(?m)^\\| `((?:hz|hazelcast|cobnut)\\.[^`]+)` \\| (empty|`[^`]+`) \\| \\S.* \\|$")
	for _, cells := range row.FindAllStringSubmatch(string(page), -1) {
		name, value := cells[1], ""
		if cells[2] != "empty" {
			value = strings.Trim(cells[2], "`")
		}
		documented = append(documented, name)
		cfg := defaults.Clone()
		require.NoError(t, cfg.Set(name, value))
		// As text, an empty list equals a nil one.
		require.Equal(t, fmt.Sprintf("%+v", defaults), fmt.Sprintf("%+v", cfg), "%q is not the default of %s", value, name)
	}
	for _, p := range defaults.allProperties("") {
		known = append(known, p.name)
	}
	require.ElementsMatch(t, known, documented)
}
