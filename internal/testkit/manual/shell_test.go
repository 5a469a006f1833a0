package manual

import (
	"path"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cobnut-grid/cobnut/config"
)

// commands returns the arguments of each call of the program in a page's shell snippets.
func (p page) commands(program string) (all [][]string) {
	for _, s := range p.in("sh") {
		text := strings.ReplaceAll(s.text, "\\\n", " ")
		for _, args := range captures(`(?m)^(?:\w+=\S+ |sudo |go run )*(?:\S*[/-])?`+program+`( [^#&|\n]*)`, text) {
			all = append(all, strings.Fields(args))
		}
	}
	return all
}

func TestMakeTargetsExist(t *testing.T) {
	for _, p := range pages(t) {
		for _, args := range p.commands("make") {
			dir := "."
			if args[0] == "-C" {
				dir, args = args[1], args[2:]
			}
			targets := captures(`(?m)^([a-z-]+):`, read(t, path.Join(dir, "Makefile")))
			assert.Contains(t, targets, args[0], p.path)
		}
	}
}

func TestCommandsAndFlagsExist(t *testing.T) {
	for _, program := range []string{"member", "cobnut"} {
		promised := read(t, "api/cmd-"+program+".txt")
		for _, p := range pages(t) {
			for _, args := range p.commands(program) {
				checkArguments(t, p, promised, program, args)
			}
		}
	}
}

func checkArguments(t *testing.T, p page, promised, program string, args []string) {
	subcommand := ""
	if len(args) > 0 && !strings.HasPrefix(args[0], "-") {
		subcommand = " " + args[0]
		assert.True(t, strings.Contains(promised, program+subcommand+"\n"), "%s: %s%s", p.path, program, subcommand)
	}
	cfg := config.Default()
	for _, arg := range args {
		if property, ok := strings.CutPrefix(arg, "-D"); ok {
			name, value, _ := strings.Cut(property, "=")
			assert.NoError(t, cfg.Set(name, value), p.path)
		} else if flag, _, _ := strings.Cut(arg, "="); strings.HasPrefix(flag, "-") {
			line := regexp.MustCompile("(?m)^" + program + "(" + subcommand + ")? " + regexp.QuoteMeta(flag) + " ")
			assert.True(t, line.MatchString(promised), "%s: %s%s %s", p.path, program, subcommand, flag)
		}
	}
}
