package repeat

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/grid"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/studytest"
	"github.com/fissure/fissure/internal/result"
)

func onGrid(p *problem.Problem, detail plan.Detail) (plan.Method, error) {
	return New(p, grid.New, detail)
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %g, want %g ± %.2g", what, got, want, tolerance)
	}
}

// The velocity is measured directly, so each estimate is the noisy measurement itself.
const direct = `
rock:
  host: {vp: {from: 4000, to: 5000, step: 5}, vs: 2400, rho: 2500}
realizations: 600
`

func speed(t *testing.T, study string) (result.Parameter, *result.Result) {
	r := studytest.Run(t, onGrid, studytest.Problem(t, study))
	vp, _ := r.Summary.Parameters.Get("host.vp")
	return vp, r
}

func TestSurveyTestOfADirectMeasurement(t *testing.T) {
	vp, r := speed(t, direct+"truth: {host.vp: 4503}\ndata: [{kind: stiffness, errors: {vp0: 50}}]\n")
	near(t, "bias", vp.Bias, 0, 7)
	near(t, "spread", vp.Std, 50, 5)
	near(t, "coverage", vp.Coverage, 0.9, 0.04)
	var section Section
	if err := r.Summary.Section("realizations", &section); err != nil {
		t.Fatal(err)
	}
	stated, _ := section.StatedStd.Get("host.vp")
	near(t, "stated deviation", stated, 50, 1e-6)
	if rows := r.Table("realizations").Rows(); rows != 600 || len(r.Summary.Warnings) > 0 {
		t.Errorf("%d rows, warnings %q", rows, r.Summary.Warnings)
	}
}

// Uniform noise lies within √3 deviations, so 1.645/√3 of it falls in the Gaussian's 90% interval.
func TestUniformNoise(t *testing.T) {
	vp, _ := speed(t, direct+"truth: {host.vp: 4503}\ndata: [{kind: stiffness, errors: {vp0: 50}, scatter: uniform}]\n")
	near(t, "coverage", vp.Coverage, 0.9497, 0.03)
	near(t, "width of the interval", vp.Interval[1]-vp.Interval[0], 0.9*100*math.Sqrt(3), 7)
}

func TestMeasuredDataAreTheCentre(t *testing.T) {
	vp, _ := speed(t, direct+"data: [{kind: stiffness, values: {vp0: 4400}, errors: {vp0: 50}}]\n")
	near(t, "mean", vp.Mean, 4400, 7)
	if vp.Check != nil {
		t.Error("there is a coverage without a truth")
	}
}

func TestPoorCoverageIsSaid(t *testing.T) {
	_, r := speed(t, strings.Replace(direct, "600", "30", 1)+"truth: {host.vp: 5050}\ndata: [{kind: stiffness, errors: {vp0: 50}}]\n")
	if all := strings.Join(r.Summary.Warnings, "\n"); !strings.Contains(all, "held the truth in only 0%") || !strings.Contains(all, "upper bound") {
		t.Errorf("warnings: %s", all)
	}
}

func TestResumingChangesNothing(t *testing.T) {
	p := studytest.Problem(t, strings.Replace(direct, "600", "250", 1)+"truth: {host.vp: 4503}\ndata: [{kind: stiffness, errors: {vp0: 50}}]\n")
	if !reflect.DeepEqual(studytest.Run(t, onGrid, p).Summary, studytest.Run(t, studytest.Interrupted(onGrid), p).Summary) {
		t.Error("a run that resumes gives another summary")
	}
}

func TestRealizationsNeedNoise(t *testing.T) {
	for data, want := range map[string]string{
		"": "samples: 600",
		"data: [{kind: stiffness, values: {vp0: 4400}, errors: {vp0: 50}, scatter: none}]": "give errors",
	} {
		_, err := onGrid(studytest.Problem(t, direct+data), plan.Full)
		if !errors.Is(err, diag.ErrInput) || !strings.Contains(err.Error(), "study.yaml:4") || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want advice with %q", err, want)
		}
	}
}

func TestErrorsFarBelowTheScatterAreSaid(t *testing.T) {
	study := strings.Replace(direct, "600", "20", 1) + "data: [{kind: stiffness, file: vp.csv, errors: {vp0: 2}, noise: estimated}]\n"
	r := studytest.Run(t, onGrid, studytest.Problem(t, study, "vp.csv", "vp0\n4400\n4600\n4450\n4550\n4380\n4620\n4500\n"))
	if all := strings.Join(r.Summary.Warnings, "\n"); !strings.Contains(all, "not the uncertainty") || !strings.Contains(r.Summary.Answer, "read the warnings") {
		t.Errorf("answer %q, warnings %s", r.Summary.Answer, all)
	}
}
