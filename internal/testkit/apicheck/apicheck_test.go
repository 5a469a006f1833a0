package apicheck

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestRecordingAddsNamesAndNeverExcusesABreak(t *testing.T) {
	path := filepath.Join(t.TempDir(), "list.txt")
	require.ErrorContains(t, compare(path, []string{"a", "b"}, false), "run make api to promise them for good:\n\ta\n\tb")
	require.NoError(t, compare(path, []string{"b", "a"}, true))
	require.NoError(t, compare(path, []string{"a", "b"}, false))
	for _, record := range []bool{true, false} {
		require.ErrorContains(t, compare(path, []string{"a", "c"}, record), "put them back:\n\tb")
	}
}
