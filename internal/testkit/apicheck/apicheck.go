// Package apicheck is test support. It compares public names with the lists in
// api/, where each line is promised for good.
package apicheck

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/require"
)

// recordVariable is set by make api, which runs the tests called TestPromised*.
const recordVariable = "COBNUT_RECORD_API"

// Check fails the test unless api/list.txt has exactly these lines. Under make api
// it first adds the new ones. It never takes one out.
func Check(tb testing.TB, list string, lines []string) {
	tb.Helper()
	path := filepath.Join(moduleRoot(tb), "api", list+".txt")
	require.NoError(tb, compare(path, lines, os.Getenv(recordVariable) != ""))
}

func compare(path string, lines []string, record bool) error {
	text, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	promised := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	var errs []error
	if broken := without(promised, lines); len(broken) > 0 {
		errs = append(errs, fmt.Errorf("%s promises these, which are gone or changed. That breaks users, so put them back:\n\t%s",
			path, strings.Join(broken, "\n\t")))
	}
	switch added := without(lines, promised); {
	case len(added) == 0:
	case record:
		all := slices.Sorted(slices.Values(append(promised, added...)))
		errs = append(errs, os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o644))
	default:
		errs = append(errs, fmt.Errorf("%s lacks these. Keep them private, or run make api to promise them for good:\n\t%s",
			path, strings.Join(added, "\n\t")))
	}
	return errors.Join(errs...)
}

func without(lines, others []string) []string {
	distinct := slices.Compact(slices.Sorted(slices.Values(lines)))
	return slices.DeleteFunc(distinct, func(line string) bool { return slices.Contains(others, line) })
}

func moduleRoot(tb testing.TB) string {
	dir, err := os.Getwd()
	require.NoError(tb, err)
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
	}
	return dir
}

// Commands lists cmd and its subcommands, with their flags.
func Commands(cmd *cobra.Command) []string {
	cmd.InitDefaultVersionFlag()
	path := cmd.CommandPath()
	lines := []string{path}
	cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
		lines = append(lines, fmt.Sprintf("%s --%s %s", path, f.Name, f.Value.Type()))
		if f.Shorthand != "" {
			lines = append(lines, fmt.Sprintf("%s -%s is --%s", path, f.Shorthand, f.Name))
		}
	})
	for _, sub := range cmd.Commands() {
		lines = append(lines, Commands(sub)...)
	}
	return lines
}
