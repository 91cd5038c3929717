package groups

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/grid"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/scenarios"
	"github.com/fissure/fissure/internal/jobs/studytest"
)

func gridded(p *problem.Problem, detail plan.Detail) (plan.Method, error) {
	return New(p, grid.New, detail)
}

// With no cracks the vertical speed is the host's, so each well's posterior is a Gaussian about its mean.
const (
	study = `
rock: {host: {vp: {from: 3000, to: 5000, step: 10}, vs: 1500, rho: 2500}}
probabilities: {fast: host.vp > 4005}
per: [well]
data: [{kind: stiffness, file: t.csv, errors: {vp0: 40}}]
`
	wells = "well,x,y,vp0\n=A1,10,20,3500\n../B,30,20,4005\n=A1,10,20,3600\nC,10,50,4995\n"
)

func TestEachGroupGetsItsOwnPosterior(t *testing.T) {
	r := studytest.Run(t, gridded, studytest.Problem(t, study+"open: [../B]", "t.csv", wells))
	table := r.Table("groups")
	for name, want := range map[string][]float64{"host.vp.mean": {3550, 4005}, "host.vp.std": {40 / math.Sqrt2, 40}, "fast": {0, 0.5}, "rows": {2, 1}, "x": {10, 30}} {
		if got := table.Column(name).Numbers[:2]; math.Abs(got[0]-want[0])+math.Abs(got[1]-want[1]) > 1e-6 {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
	if w := r.Summary.Warnings; len(w) != 1 || !strings.Contains(w[0], "In group C") || !strings.Contains(w[0], "upper bound") {
		t.Errorf("got the warnings %q", w)
	}
	files, err := r.Files()
	if err != nil {
		t.Fatal(err)
	}
	if files["groups/__B/posterior.npz"] == nil || len(r.Parts) != 1 || !strings.Contains(string(files["groups.csv"]), "\n'=A1,ok,") {
		t.Errorf("got %d parts and\n%s", len(r.Parts), files["groups.csv"])
	}
	var geo struct {
		Features []struct {
			Geometry   struct{ Coordinates []float64 }
			Properties map[string]any
		}
	}
	if err := json.Unmarshal(files["groups.geojson"], &geo); err != nil {
		t.Fatal(err)
	}
	if f := geo.Features[1]; !slices.Equal(f.Geometry.Coordinates, []float64{30, 20}) || f.Properties["well"] != "../B" || f.Properties["host.vp.mean"] != 4005.0 {
		t.Errorf("got %+v", f)
	}

	again, err := studytest.Run(t, studytest.Interrupted(gridded), studytest.Problem(t, study+"open: [../B]", "t.csv", wells)).Files()
	if err != nil || !reflect.DeepEqual(again, files) {
		t.Errorf("restarts change the result: %v", err)
	}
}

func TestAGroupWithTooLittleDataGetsItsReasonAndTheOthersGoOn(t *testing.T) {
	r := studytest.Run(t, gridded, studytest.Problem(t, strings.Replace(study, "errors: {vp0: 40}", "noise: estimated", 1), "t.csv", wells))
	status, means := r.Table("groups").Column("status").Text, r.Table("groups").Column("host.vp.mean").Numbers
	if status[0] != "ok" || !strings.HasPrefix(status[1], "too few data") || math.IsNaN(means[0]) || !math.IsNaN(means[1]) {
		t.Errorf("got %q and %v", status, means)
	}
	if w := r.Summary.Warnings[0]; !strings.Contains(w, "no result for 2 of the 3 groups") {
		t.Errorf("got the warning %q", w)
	}
}

func TestAGroupWhoseRowsAreAllSkippedIsListed(t *testing.T) {
	text := strings.Replace(study, "[well]", "[x, y]", 1)
	table := studytest.Run(t, gridded, studytest.Problem(t, text, "t.csv", wells+"D,70,80,-5\nE,10.0,20,-5\n"+strings.Repeat("C,10,50,4000\n", 20))).Table("groups")
	if status := table.Column("status").Text; len(status) != 4 || !strings.Contains(status[3], "skipped, as on line 6") || table.Column("x").Numbers[3] != 70 {
		t.Errorf("got %q", status)
	}
}

func TestEachGroupGetsTheOddsAmongScenarios(t *testing.T) {
	compared := func(p *problem.Problem, d plan.Detail) (plan.Method, error) { return scenarios.New(p, grid.New, d) }
	build := func(p *problem.Problem, d plan.Detail) (plan.Method, error) { return New(p, compared, d) }
	text := study + `scenarios:
  slow: {host: {vp: {from: 3000, to: 4000, step: 10}}}
  quick: {host: {vp: {from: 4010, to: 5010, step: 10}}}`
	table := studytest.Run(t, build, studytest.Problem(t, text, "t.csv", wells)).Table("groups")
	// The second well lies halfway between the two ranges.
	slow, winners := table.Column("scenario.slow").Numbers, table.Column("scenario").Text
	if slow[0] < 0.999 || math.Abs(slow[1]-0.5) > 1e-6 || winners[0] != "slow" || winners[2] != "quick" {
		t.Errorf("got %v and %q", slow, winners)
	}
}

func TestAMapWarnsOfAWrongConvention(t *testing.T) {
	picks, err := os.ReadFile("../../../examples/splitting/picks.csv")
	if err != nil {
		t.Fatal(err)
	}
	table, station := "", "station,"
	for line := range strings.Lines(string(picks)) {
		if line[0] != '#' {
			table, station = table+station+line, "A,"
		}
	}
	for convention, want := range map[string]bool{"ray": false, "msat": true} {
		s := studytest.Run(t, gridded, studytest.Problem(t, `
rock:
  host: {vp: 4500, vs: 2600, rho: 2500, epsilon: 0.1, gamma: 0.04, delta: 0.1}
  fractures: {set: {model: penny, density: 0.04, strike: {from: 0, to: 180, step: 1}}}
per: [station]
data: [{kind: splitting, file: p.csv, convention: `+convention+"}]", "p.csv", table)).Summary
		if got := strings.Contains(strings.Join(s.Warnings, " "), "convention: ray"); got != want {
			t.Errorf("convention %s gives the warnings %q", convention, s.Warnings)
		}
	}
}

func TestMistakesOfTheWholeStudyAreRefusedAtOnce(t *testing.T) {
	for text, want := range map[string]string{
		study + "open: [c]":                         `did you mean "C"`,
		strings.Replace(study, ", step: 10", "", 1): "step",
	} {
		p, err := studytest.Pose(text, "t.csv", wells)
		if err == nil {
			_, err = gridded(p, plan.Full)
		}
		if !errors.Is(err, diag.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
