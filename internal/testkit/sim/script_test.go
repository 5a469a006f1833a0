package sim

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

var update = flag.Bool("update", false, "rewrite the transcripts in testdata")

func TestScenarios(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txt")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			script, err := os.ReadFile(path)
			require.NoError(t, err)
			transcript, err := Play(string(script))
			require.NoError(t, err, transcript)
			if *update {
				require.NoError(t, os.WriteFile(path, []byte(transcript), 0o644))
				return
			}
			require.Equal(t, string(script), transcript, "if the change is right, run with -update")
		})
	}
}
