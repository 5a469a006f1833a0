// Package repo finds the checkout that the tests run in.
package repo

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Root returns the directory of the product's module, the parent of this one.
func Root(t testing.TB) string {
	t.Helper()
	goMod, err := exec.Command("go", "env", "GOMOD").Output()
	require.NoError(t, err)
	return filepath.Dir(filepath.Dir(strings.TrimSpace(string(goMod))))
}

// Build compiles the command in dir, which is relative to Root. The binary lasts until t ends.
func Build(t testing.TB, dir string, flags ...string) (binary string) {
	t.Helper()
	binary = filepath.Join(t.TempDir(), filepath.Base(dir))
	build := exec.Command("go", append([]string{"build", "-o", binary}, flags...)...)
	build.Dir = filepath.Join(Root(t), dir)
	output, err := build.CombinedOutput()
	require.NoError(t, err, "building %s:\n%s", dir, output)
	return binary
}

// Installed returns the path of something that test/Makefile installs, and
// fails the test if it is missing.
func Installed(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(t), ".cache", "compat", name)
	if _, err := filepath.EvalSymlinks(path); err != nil {
		t.Fatalf("%v: run `make -C test install` first", err)
	}
	return path
}
