package main

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"go.yaml.in/yaml/v4"
)

// commandLines collects what a Compose file or a Kubernetes manifest has this program run.
func commandLines(node any) (lines [][]string) {
	switch node := node.(type) {
	case []any:
		for _, child := range node {
			lines = append(lines, commandLines(child)...)
		}
	case map[string]any:
		for key, child := range node {
			if key != "args" && key != "command" && key != "test" {
				lines = append(lines, commandLines(child)...)
				continue
			}
			var line []string
			for _, word := range child.([]any) {
				if word != "CMD" && word != "/fissure" {
					line = append(line, word.(string))
				}
			}
			lines = append(lines, line)
		}
	}
	return lines
}

func TestManifestsUseOnlyCommandsAndSettingsThatExist(t *testing.T) {
	paths, _ := filepath.Glob("../../deploy/kubernetes/*.yaml")
	settings, checked := "", 0
	for _, cmd := range newRootCommand(io.Discard, io.Discard).Commands() {
		cmd.Flags().VisitAll(func(f *pflag.Flag) { settings += f.Usage })
	}
	for _, path := range append(paths, "../../docker-compose.yml") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		// A variable after "${" is Compose's own.
		for _, match := range regexp.MustCompile(` (FISSURE_\w+)`).FindAllSubmatch(text, -1) {
			if !strings.Contains(settings, "[$"+string(match[1])+"]") {
				t.Errorf("%s: no command reads %s", path, match[1])
			}
		}
		for document := range strings.SplitSeq(string(text), "\n---\n") {
			var tree any
			if err := yaml.Unmarshal([]byte(document), &tree); err != nil {
				t.Fatalf("%s: %v", path, err)
			}
			for _, line := range commandLines(tree) {
				cmd, rest, err := newRootCommand(io.Discard, io.Discard).Find(line)
				if err := errors.Join(err, cmd.ParseFlags(rest), cmd.ValidateArgs(cmd.Flags().Args())); err != nil {
					t.Errorf("%s: fissure %s: %v", path, strings.Join(line, " "), err)
				}
				checked++
			}
		}
	}
	if checked < 10 {
		t.Errorf("found only %d command lines", checked)
	}
}
