// Coverage measures how often 90% intervals hold the truth, over many synthetic surveys of each kind
// of data, for grids and for sampling. It prints the table of docs/validation.md.
//
//	go run ./bench/coverage [-surveys 1000] [-kind splitting] [-seed 1]
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/fissure/fissure/internal/bundle"
	"github.com/fissure/fissure/internal/jobs/grid"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/repeat"
	"github.com/fissure/fissure/internal/jobs/sample"
	"github.com/fissure/fissure/internal/result"
)

func main() {
	count := flag.Int("surveys", 1000, "surveys of each kind")
	kind := flag.String("kind", "", "one kind of data, in place of all")
	seed := flag.Int("seed", 1, "seed of the noise")
	flag.Parse()
	if err := table(os.Stdout, *kind, *count, *seed); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// A method is the end of a study, and what runs it.
type method struct {
	keys  string
	build plan.Builder
}

// A grid's intervals come from its posterior whichever contours it draws, so one run also tries the F-test.
var (
	onGrid   = method{"method: grid\nrefine: 3\ncontours: f-test\n", grid.New}
	sampling = method{"method: sample\nsamples: 1000\n", sample.New}
)

// shoot inverts count noisy copies of a survey. One seed gives both methods the same copies.
func shoot(s survey, m method, count, seed int) (*result.Summary, error) {
	text := fmt.Sprintf("%s%srealizations: %d\nseed: %d\n", s.study, m.keys, count, seed)
	b := bundle.Bundle{Name: s.kind + ".yaml", Study: []byte(text), Files: map[string][]byte{"table.csv": []byte(s.table)}}
	study, err := b.Parse()
	if err != nil {
		return nil, err
	}
	p, err := problem.New(study, study.Rock, b.Files)
	if err != nil {
		return nil, err
	}
	runs, err := repeat.New(p, m.build, plan.Brief)
	if err != nil {
		return nil, err
	}
	r, err := plan.Run(context.Background(), runs)
	if err != nil {
		return nil, err
	}
	return &r.Summary, nil
}

func realizations(s *result.Summary) (section repeat.Section, err error) {
	err = s.Section("realizations", &section)
	return section, err
}

// fTest is the share of the surveys whose F-test region, which is joint in all the parameters, held the truth.
func fTest(s *result.Summary) (float64, error) {
	section, err := realizations(s)
	if err != nil {
		return 0, err
	}
	score, ok := section.Scores.Get("f_test_coverage")
	if !ok {
		return 0, fmt.Errorf("%s gave no F-test", s.Name)
	}
	return score.Mean, nil
}

func table(w io.Writer, kind string, count, seed int) error {
	fmt.Fprintln(w, "| Data | Parameter | Grid | Sampling | F-test, joint |\n|---|---|---|---|---|")
	known := false
	for _, s := range surveys {
		if kind != "" && kind != s.kind {
			continue
		}
		known = true
		gridded, err := shoot(s, onGrid, count, seed)
		if err != nil {
			return err
		}
		sampled, err := shoot(s, sampling, count, seed)
		if err != nil {
			return err
		}
		joint, err := fTest(gridded)
		if err != nil {
			return err
		}
		first, last := "`"+s.kind+"`", fmt.Sprintf("%.1f", 100*joint)
		for _, e := range gridded.Parameters {
			other, _ := sampled.Parameters.Get(e.Name)
			fmt.Fprintf(w, "| %s | `%s` | %.1f | %.1f | %s |\n", first, e.Name, 100*e.Value.Coverage, 100*other.Coverage, last)
			first, last = "", ""
		}
		for _, warning := range append(gridded.Warnings, sampled.Warnings...) {
			fmt.Fprintf(os.Stderr, "%s: %s\n", s.kind, warning)
		}
	}
	if !known {
		return fmt.Errorf("there is no survey of the kind %q", kind)
	}
	return nil
}
