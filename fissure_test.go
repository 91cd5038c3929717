package fissure_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"testing"

	"github.com/fissure/fissure"
)

// The example's picks are synthetic, from cracks that strike at 120 degrees.
func Example() {
	study, err := fissure.Load("examples/splitting/study.yaml")
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "results")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	r, err := study.Run(context.Background(), dir, fissure.Options{})
	if err != nil {
		log.Print(err)
		return
	}
	strike := r.Parameters["cracks.strike"].Interval
	fmt.Printf("density %.2f; the strike's interval holds 120: %v\n", r.Best["cracks.density"], strike[0] < 120 && 120 < strike[1])
	// Output: density 0.04; the strike's interval holds 120: true
}

func TestBadInputIsMarked(t *testing.T) {
	if _, err := fissure.Load("examples/splitting/picks.csv"); !errors.Is(err, fissure.ErrInput) {
		t.Errorf("a table in place of a study gave %v", err)
	}
	if _, err := fissure.ReadResult(t.TempDir()); !errors.Is(err, fissure.ErrInput) {
		t.Errorf("a folder with no results gave %v", err)
	}
}
