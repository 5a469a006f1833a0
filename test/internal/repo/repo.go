// Package repo finds the checkout that the tests run in.
package repo

import (
	"os"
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

// BuildAt compiles the command in dir as it was at commit. The binary is kept in .cache/commits.
func BuildAt(t testing.TB, commit, dir string) (binary string) {
	t.Helper()
	root := Root(t)
	kept := filepath.Join(root, ".cache", "commits", commit)
	binary = filepath.Join(kept, filepath.Base(dir))
	if _, err := os.Stat(binary); err == nil {
		return binary
	}
	require.NoError(t, os.MkdirAll(kept, 0o755))
	source, err := os.MkdirTemp(kept, "source")
	require.NoError(t, err)
	defer os.RemoveAll(source)
	run := func(in string, args ...string) {
		cmd := exec.Command(args[0], args[1:]...)
		cmd.Dir = in
		output, err := cmd.CombinedOutput()
		require.NoError(t, err, "building commit %s, which must be in this clone's history: %v:\n%s", commit, args, output)
	}
	run(root, "git", "archive", "-o", filepath.Join(source, "source.tar"), commit)
	run(source, "tar", "-xf", "source.tar")
	run(source, "go", "build", "-buildvcs=false", "-o", "built", "./"+dir)
	require.NoError(t, os.Rename(filepath.Join(source, "built"), binary))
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
