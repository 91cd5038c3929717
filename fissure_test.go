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
	fmt.Printf("strike %.0f, density %.2f\n", r.Parameters["cracks.strike"].Mean, r.Best["cracks.density"])
	// Output: strike 120, density 0.04
}

func TestBadInputIsMarked(t *testing.T) {
	if _, err := fissure.Load("examples/splitting/picks.csv"); !errors.Is(err, fissure.ErrInput) {
		t.Errorf("a table in place of a study gave %v", err)
	}
	if _, err := fissure.ReadResult(t.TempDir()); !errors.Is(err, fissure.ErrInput) {
		t.Errorf("a folder with no results gave %v", err)
	}
}
