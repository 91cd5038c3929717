package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/fissure/fissure/internal/gallery"
)

// TestEveryExampleRuns writes each one out, runs its main study and checks its others.
// What they should find is tested beside their methods.
func TestEveryExampleRuns(t *testing.T) {
	examples, err := gallery.List()
	if err != nil || len(examples) == 0 {
		t.Fatalf("got %d examples, %v", len(examples), err)
	}
	for _, e := range examples {
		t.Run(e.Name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			in := func(name string) string { return filepath.Join(dir, name) }
			fissure := func(args ...string) {
				t.Helper()
				var stdout, stderr bytes.Buffer
				if code := execute(t.Context(), args, &stdout, &stderr); code != exitDone {
					t.Fatalf("fissure %v: exit code %d\n%s", args, code, &stderr)
				}
			}
			fissure("init", e.Name, dir)
			if _, err := os.Stat(in("survey.sgy")); err == nil {
				fissure("bin", in("survey.sgy"), "--horizon", in("horizon.csv"), "--velocity", "4200", "--size", "250", "-o", in("bins"))
			}
			studies, _ := filepath.Glob(in("*.yaml"))
			for _, study := range studies {
				fissure("check", study)
			}
			fissure("run", in("study.yaml"), "-o", in("results"))
			if _, err := os.Stat(in("results/report.html")); err != nil {
				t.Error(err)
			}
		})
	}
}
