package main

import (
	"flag"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

var record = flag.Bool("record", false, "add what is new to testdata/interface.txt")

// TestThePublicInterfaceOnlyGrows holds the exported Go API, the commands, their flags and the study keys
// to the list in testdata. A line may be added to that list, with -record, but never changed or removed.
func TestThePublicInterfaceOnlyGrows(t *testing.T) {
	const file = "testdata/interface.txt"
	now := slices.Concat(exported(t, "fissure", "../.."), exported(t, "physics", "../../physics"), commandsAndFlags())
	for _, key := range studyKeys(t) {
		now = append(now, "study "+key)
	}
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	promised := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	if *record {
		promised = slices.Compact(slices.Sorted(slices.Values(slices.Concat(promised, now))))
		if err := os.WriteFile(file, []byte(strings.Join(promised, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for _, line := range promised {
		if !slices.Contains(now, line) {
			t.Errorf("gone or changed, which breaks users: %s", line)
		}
	}
	for _, line := range now {
		if !slices.Contains(promised, line) {
			t.Errorf("new, and supported for good once released; if that is meant, run this test with -record: %s", line)
		}
	}
}

func commandsAndFlags() (lines []string) {
	for _, cmd := range newRootCommand(nil, nil).Commands() {
		lines = append(lines, "command "+cmd.Name())
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			lines = append(lines, fmt.Sprintf("command %s --%s", cmd.Name(), f.Name))
			if f.Shorthand != "" {
				lines = append(lines, fmt.Sprintf("command %s -%s", cmd.Name(), f.Shorthand))
			}
		})
	}
	return lines
}

// exported lists the exported names of the package in a folder, with their types.
func exported(t *testing.T, name, dir string) (lines []string) {
	t.Helper()
	add := func(format string, args ...any) {
		lines = append(lines, "package "+name+": "+fmt.Sprintf(format, args...))
	}
	paths, _ := filepath.Glob(filepath.Join(dir, "*.go"))
	for _, path := range slices.DeleteFunc(paths, func(p string) bool { return strings.HasSuffix(p, "_test.go") }) {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		ast.FileExports(file)
		ast.Inspect(file, func(node ast.Node) bool {
			switch n := node.(type) {
			case *ast.FuncDecl:
				if receiver := typesOf(n.Recv); receiver == "" || token.IsExported(strings.TrimPrefix(receiver, "*")) {
					add("func (%s) %s(%s) (%s)", receiver, n.Name, typesOf(n.Type.Params), typesOf(n.Type.Results))
				}
				return false
			case *ast.ValueSpec:
				for _, id := range n.Names {
					add("value %s", id)
				}
			case *ast.TypeSpec:
				s, ok := n.Type.(*ast.StructType)
				if !ok {
					add("type %s %s", n.Name, types.ExprString(n.Type))
					break
				}
				add("type %s struct", n.Name)
				for _, f := range s.Fields.List {
					if f.Names == nil {
						add("embedded %s.%s", n.Name, types.ExprString(f.Type))
					}
					for _, id := range f.Names {
						add("field %s.%s %s", n.Name, id, types.ExprString(f.Type))
					}
				}
			}
			return true
		})
	}
	return lines
}

func typesOf(fields *ast.FieldList) string {
	if fields == nil {
		return ""
	}
	var all []string
	for _, f := range fields.List {
		all = append(all, slices.Repeat([]string{types.ExprString(f.Type)}, max(1, len(f.Names)))...)
	}
	return strings.Join(all, ", ")
}
