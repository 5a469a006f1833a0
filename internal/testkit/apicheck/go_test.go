package apicheck

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// TestPromisedGoNames covers every package that another module can import.
func TestPromisedGoNames(t *testing.T) {
	exports := map[string]string{}
	load := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	var lines []string
	for _, listed := range listPackages(t) {
		// The test cache knows only of what this process reads.
		_, err := os.ReadDir(listed.Dir)
		require.NoError(t, err)
		if listed.Name == "main" || strings.Contains(listed.ImportPath, "/internal/") {
			continue
		}
		exports[listed.ImportPath] = listed.Export
		pkg, err := load.Import(listed.ImportPath)
		require.NoError(t, err)
		lines = append(lines, describe(pkg)...)
	}
	for _, line := range lines {
		require.NotContains(t, line, "/internal/", "users cannot name this type")
	}
	Check(t, "go", lines)
}

type listedPackage struct{ ImportPath, Name, Dir, Export string }

func listPackages(t *testing.T) (all []listedPackage) {
	cmd := exec.Command("go", "list", "-export", "-json=ImportPath,Name,Dir,Export", "./...")
	cmd.Dir, cmd.Stderr = moduleRoot(t), os.Stderr
	out, err := cmd.Output()
	require.NoError(t, err)
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		var p listedPackage
		require.NoError(t, decoder.Decode(&p))
		all = append(all, p)
	}
	return all
}

// describer writes a line for each thing that users' code can depend on. So
// a compatible change only adds lines.
type describer struct {
	pkg   *types.Package
	lines []string
}

func describe(pkg *types.Package) []string {
	d := &describer{pkg: pkg}
	for _, name := range pkg.Scope().Names() {
		if !token.IsExported(name) {
			continue
		}
		switch object := pkg.Scope().Lookup(name).(type) {
		case *types.Const:
			d.add(name, "const %s = %s", d.text(object.Type()), object.Val().ExactString())
		case *types.Var:
			d.add(name, "var %s", d.text(object.Type()))
		case *types.Func:
			d.add(name, "%s", d.text(object.Type()))
		case *types.TypeName:
			d.addType(name, object.Type())
		}
	}
	return d.lines
}

func (d *describer) add(name, format string, args ...any) {
	d.lines = append(d.lines, d.pkg.Name()+"."+name+" "+fmt.Sprintf(format, args...))
}

func (d *describer) addType(name string, t types.Type) {
	named, ok := t.(*types.Named)
	if !ok {
		d.add(name, "type = %s", d.text(types.Unalias(t)))
		return
	}
	head := "type" + d.typeParams(named.TypeParams())
	byValue, byPointer := types.NewMethodSet(t), types.NewMethodSet(types.NewPointer(t))
	switch under := t.Underlying().(type) {
	case *types.Struct:
		d.add(name, "%s struct", head)
		if isValue := byPointer.Len() == byValue.Len(); isValue && types.Comparable(t) {
			d.add(name, "is comparable")
		}
		for field := range under.Fields() {
			if field.Exported() {
				d.add(name+"."+field.Name(), "field %s", d.text(field.Type()))
			}
		}
	case *types.Interface:
		d.add(name, "%s interface%s", head, methodsToImplement(under))
	default:
		d.add(name, "%s %s", head, d.text(under))
	}
	for method := range byValue.Methods() {
		d.addMethod(name, "method", method)
	}
	for method := range byPointer.Methods() {
		if byValue.Lookup(d.pkg, method.Obj().Name()) == nil {
			d.addMethod(name, "*method", method)
		}
	}
}

func (d *describer) addMethod(typeName, kind string, method *types.Selection) {
	if method.Obj().Exported() {
		d.add(typeName+"."+method.Obj().Name(), "%s%s", kind, strings.TrimPrefix(d.text(method.Type()), "func"))
	}
}

// methodsToImplement makes a new method a break, unless users cannot implement the interface.
func methodsToImplement(i *types.Interface) string {
	var names []string
	for method := range i.Methods() {
		if !method.Exported() {
			return ", sealed"
		}
		names = append(names, method.Name())
	}
	return "{" + strings.Join(names, ", ") + "}"
}

// text leaves out the names of parameters, which may change.
func (d *describer) text(t types.Type) string {
	s, ok := t.(*types.Signature)
	if !ok {
		return types.TypeString(t, d.qualify)
	}
	params := d.texts(s.Params())
	if last := len(params) - 1; s.Variadic() {
		params[last] = "..." + strings.TrimPrefix(params[last], "[]")
	}
	results := strings.Join(d.texts(s.Results()), ", ")
	if s.Results().Len() > 1 {
		results = "(" + results + ")"
	}
	return strings.TrimSpace(fmt.Sprintf("func%s(%s) %s", d.typeParams(s.TypeParams()), strings.Join(params, ", "), results))
}

func (d *describer) texts(tuple *types.Tuple) (texts []string) {
	for v := range tuple.Variables() {
		texts = append(texts, d.text(v.Type()))
	}
	return texts
}

func (d *describer) typeParams(list *types.TypeParamList) string {
	if list.Len() == 0 {
		return ""
	}
	var texts []string
	for p := range list.TypeParams() {
		texts = append(texts, d.text(p)+" "+d.text(p.Constraint()))
	}
	return "[" + strings.Join(texts, ", ") + "]"
}

func (d *describer) qualify(pkg *types.Package) string {
	switch {
	case pkg == d.pkg:
		return ""
	case strings.Contains(pkg.Path(), "/internal/"):
		return pkg.Path()
	default:
		return pkg.Name()
	}
}
