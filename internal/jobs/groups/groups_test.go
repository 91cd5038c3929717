package groups

import (
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/grid"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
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
