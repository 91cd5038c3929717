package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestGeneratedFilesAreCurrent(t *testing.T) {
	files, err := generate(filepath.Join("..", "..", "..", "physics"))
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range files {
		if got, err := os.ReadFile(filepath.Join("..", name)); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s is out of date: run go generate ./internal/traced (%v)", name, err)
		}
	}
}

func TestRefusesWhatIsNotStraightLine(t *testing.T) {
	const source = `package physics
import "math"
var state float64
func Half(x float64) float64 { return max(x, 0) * (1 / 2.0) }
func clip(x float64) float64 { if x < 0 { return 0 }; return x }
func Clipped(x float64) float64 { return clip(x) }
func Special(x float64) float64 { return math.Gamma(x) }
func Stateful() float64 { return state }
func Whole(x float64) int { return int(x) }
`
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "a.go"), []byte(source), 0o644); err != nil {
		t.Fatal(err)
	}
	files, err := generate(dir)
	if err != nil {
		t.Fatal(err)
	}
	text := string(files["physics.go"])
	for _, want := range []string{
		"return x.Max(lanes.Const(0)).Mul(lanes.Const(0.5))",
		"Clipped: in clip, a branch on a float", "Special: math.Gamma", "Stateful: state", "Whole: int(x)",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}
