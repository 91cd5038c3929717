// Package gallery lists the built-in examples and gives their files.
package gallery

import (
	"io/fs"
	"maps"
	"strings"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/synthetic"
	"github.com/fissure/fissure/internal/task"
)

// Source holds a folder for each example. Importing the examples package sets it, since only
// that package can embed them, and a name that it exported would be public.
var Source fs.FS

// generated gives the files of an example that are too large to keep, and are made on demand.
var generated = map[string]func() map[string][]byte{"field": synthetic.Survey}

// An Example is a folder with a study.yaml, whose first line is a comment that describes it.
type Example struct{ Name, Description string }

// List returns the examples in order of name.
func List() ([]Example, error) {
	studies, err := fs.Glob(Source, "*/study.yaml")
	if err != nil {
		return nil, err
	}
	var examples []Example
	for _, study := range studies {
		text, err := fs.ReadFile(Source, study)
		if err != nil {
			return nil, err
		}
		first, _, _ := strings.Cut(string(text), "\n")
		examples = append(examples, Example{strings.TrimSuffix(study, "/study.yaml"), strings.TrimSpace(strings.TrimPrefix(first, "#"))})
	}
	return examples, nil
}

// Files returns the files of one example.
func Files(name string) (task.Files, error) {
	examples, err := List()
	if err != nil {
		return nil, err
	}
	var names []string
	for _, e := range examples {
		if names = append(names, e.Name); e.Name == name {
			return read(name)
		}
	}
	return nil, diag.Errorf("there is no example %s; %s", diag.Quote(name), diag.Suggest(name, names))
}

func read(name string) (task.Files, error) {
	files := task.Files{}
	if generate, ok := generated[name]; ok {
		maps.Copy(files, generate())
	}
	return files, fs.WalkDir(Source, name, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[strings.TrimPrefix(path, name+"/")], err = fs.ReadFile(Source, path)
		}
		return err
	})
}
