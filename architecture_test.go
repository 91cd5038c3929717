package fissure_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// TestImportsRunDownTheLayers holds the code to the table in docs/architecture.md.
func TestImportsRunDownTheLayers(t *testing.T) {
	const module, cluster = `"github.com/fissure/fissure/`, 1
	page, err := os.ReadFile("docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	layer, last := map[string]int{".": 0}, 0
	for i, row := range regexp.MustCompile("(?m)^\\|.*`.*").FindAllString(string(page), -1) {
		for _, name := range regexp.MustCompile("`(.*?)`").FindAllStringSubmatch(row, -1) {
			layer[name[1]], last = i, i
		}
	}
	err = fs.WalkDir(os.DirFS("."), ".", func(file string, _ fs.DirEntry, err error) error {
		from := strings.TrimPrefix(path.Dir(file), "internal/")
		if err != nil || path.Ext(file) != ".go" || strings.HasSuffix(file, "_test.go") {
			return err
		}
		own, layered := layer[from]
		if !layered {
			if strings.HasPrefix(file, "internal/") && !strings.Contains(string(page), "`"+from+"`") {
				t.Errorf("the page does not name the package of %s", file)
			}
			return nil
		}
		source, err := parser.ParseFile(token.NewFileSet(), file, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range source.Imports {
			to, ours := strings.CutPrefix(spec.Path.Value, module)
			to = strings.TrimPrefix(strings.TrimSuffix(to, `"`), "internal/")
			if other, known := layer[to]; ours && known && (other < own || own == cluster && !slices.Contains([]int{cluster, last}, other)) {
				t.Errorf("%s imports %s", file, to)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}
