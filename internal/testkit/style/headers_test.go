package style

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// effectsInHeaders returns the lines on which an if or a switch begins with a statement other than :=.
func effectsInHeaders(files *token.FileSet, file *ast.File) (lines []int) {
	for node := range ast.Preorder(file) {
		var first ast.Stmt
		switch node := node.(type) {
		case *ast.IfStmt:
			first = node.Init
		case *ast.SwitchStmt:
			first = node.Init
		case *ast.TypeSwitchStmt:
			first = node.Init
		}
		assignment, ok := first.(*ast.AssignStmt)
		if declares := ok && assignment.Tok == token.DEFINE; first != nil && !declares {
			lines = append(lines, files.Position(first.Pos()).Line)
		}
	}
	return lines
}

func TestEffectsInHeadersAreFound(t *testing.T) {
	const source = `package p
func f() {
	if a := g(); a {
	} else if s.b = g(); s.b {
	}
	switch n++; n {
	}
	switch n += 2; v.(type) {
	}
	if g(); ok {
	}
	switch v := v.(type) {
	}
}`
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "p.go", source, parser.SkipObjectResolution)
	require.NoError(t, err)
	require.Equal(t, []int{4, 6, 8, 10}, effectsInHeaders(files, file))
}

func TestHeadersOnlyDeclare(t *testing.T) {
	const root = "../../.."
	files, checked := token.NewFileSet(), 0
	require.NoError(t, filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == root {
			return err
		}
		name := entry.Name()
		if entry.IsDir() && (strings.HasPrefix(name, ".") || name == "testdata" || name == "node_modules") {
			return filepath.SkipDir
		}
		if entry.IsDir() || filepath.Ext(name) != ".go" {
			return nil
		}
		file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		checked++
		for _, line := range effectsInHeaders(files, file) {
			t.Errorf("%s:%d: give the statement in this header a line of its own", path, line)
		}
		return nil
	}))
	require.Positive(t, checked)
}
