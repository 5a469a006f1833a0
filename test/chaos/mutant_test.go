package chaos

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/repo"
)

// TestMutant shows that the suite can fail. An isolated owner that does not wait
// for its backups acknowledges writes for as long as its lease lasts, and the
// majority goes on without them.
func TestMutant(t *testing.T) {
	if !*mutant {
		t.Skip("run by `make chaos-mutant`")
	}
	_, err := newHub(t)
	require.NoError(t, err, "catching the mutant needs namespaces (root, iproute2, nftables and nsenter)")

	s := isolation()
	c := startCluster(t, buildMember(t, "-overlay", withoutBackupWait(t)), s.setup)
	v := s.play(c)
	require.NotEmpty(t, v.notLinearizable, "porcupine missed the mutant")
	require.NotEmpty(t, v.lost, "the ledger missed the mutant")
	t.Logf("caught, with pictures in %s: %v", c.kept, v)
}

// withoutBackupWait returns an overlay in which every call counts as backed up at once.
func withoutBackupWait(t *testing.T) (overlayPath string) {
	const wait = "func (o *owner) backedUp(ran *pending) bool {"
	original := filepath.Join(repo.Root(t), "internal", "engine", "replica", "pending.go")
	source, err := os.ReadFile(original)
	require.NoError(t, err)
	require.Equal(t, 1, strings.Count(string(source), wait), "%s no longer has %q: point this test at the wait for backups", original, wait)

	dir := t.TempDir()
	broken, overlayPath := filepath.Join(dir, "owner.go"), filepath.Join(dir, "overlay.json")
	require.NoError(t, os.WriteFile(broken, []byte(strings.Replace(string(source), wait, wait+" return true;", 1)), 0o644))
	overlay, err := json.Marshal(struct{ Replace map[string]string }{map[string]string{original: broken}})
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(overlayPath, overlay, 0o644))
	return overlayPath
}
