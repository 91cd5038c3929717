package sample

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/studytest"
	"github.com/fissure/fissure/internal/result"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %g, want %g ± %.2g", what, got, want, tolerance)
	}
}

func parameter(t *testing.T, r *result.Result, name string) result.Parameter {
	t.Helper()
	p, ok := r.Summary.Parameters.Get(name)
	if !ok {
		t.Fatalf("the result has no %s", name)
	}
	return p
}

func section[T any](t *testing.T, r *result.Result, key string) (v T) {
	t.Helper()
	if err := r.Summary.Section(key, &v); err != nil {
		t.Fatal(err)
	}
	return v
}

const gaussianHost = `
rock:
  host: {vp: {normal: [4500, 200]}, vs: 2400, rho: {uniform: [2200, 2800]}}
derive: {z: impedance}
probabilities: {fast: host.vp > 4900, never: host.vp > 9000}
method: sample
samples: %d
`

// Impedance is the product of two independent numbers, so its moments are closed forms.
func TestForwardMomentsOfAProduct(t *testing.T) {
	for _, n := range []float64{5000, 500_001} {
		r := studytest.Run(t, New, studytest.Problem(t, fmt.Sprintf(gaussianHost, int(n))))
		mean, slack := 4500.0*2500, 4/math.Sqrt(n)
		std := math.Sqrt((4500*4500+200*200)*(2500*2500+600*600/12) - mean*mean)
		z := parameter(t, r, "z")
		near(t, "mean", z.Mean, mean, slack*std)
		near(t, "std", z.Std, std, slack*std)
		near(t, "end of the interval", parameter(t, r, "host.vp").Interval[1], 4500+1.6449*200, 2.2*slack*200)
		fast, _ := r.Summary.Probabilities.Get("fast")
		near(t, "P(vp > mean + 2 sd)", fast, 0.02275, 0.15*slack)
		row, _ := section[result.Named[result.Named[float64]]](t, r, "correlations").Get("z")
		correlation, _ := row.Get("host.vp")
		near(t, "correlation", correlation, 200*2500/std, slack)
		near(t, "models", float64(r.Summary.Models), n, 0)
		unseen, _ := section[Diagnostics](t, r, "sampling").ProbabilityErrors.Get("never")
		near(t, "error of an event never seen", unseen, 1/n, 0)
	}
}

// An isotropic rock is stable while vs < vp √3/2, which is 3464 here.
func TestForwardLeavesOutImpossibleRocks(t *testing.T) {
	const study = `
rock:
  host: {vp: 4000, vs: {uniform: [%d, 3900]}, rho: 2500}
derive: {s: vs1}
probabilities: {slow: s < 3200}
method: sample
samples: 200000
`
	r := studytest.Run(t, New, studytest.Problem(t, fmt.Sprintf(study, 2900)))
	limit := 2000 * math.Sqrt(3)
	near(t, "rejected share", float64(r.Summary.Rejected)/200000, (3900-limit)/1000, 0.005)
	near(t, "mean", parameter(t, r, "s").Mean, (2900+limit)/2, 2)
	slow, _ := r.Summary.Probabilities.Get("slow")
	near(t, "probability", slow, 300/(limit-2900), 0.006)

	p, err := studytest.Pose(fmt.Sprintf(study, 3500))
	if err == nil {
		_, err = plan.Run(t.Context(), newForward(p, plan.Full))
	}
	if !errors.Is(err, diag.ErrInput) || !strings.Contains(err.Error(), "study.yaml:") {
		t.Errorf("with no stable rock, got %v", err)
	}
}

func TestForwardKeepsTheCorrelationOfAWell(t *testing.T) {
	well := "depth (m),vp (m/s),vs (m/s),rho (kg/m3)\n"
	for i := range 50 {
		well += fmt.Sprintf("%d,%d,%d,%d\n", 2000+i, 4000+20*i, 2000+12*i, 2600-3*i)
	}
	r := studytest.Run(t, New, studytest.Problem(t, "rock: {host: {log: well.csv}}\nmethod: sample\nsamples: 50000\n", "well.csv", well))
	near(t, "mean vp", parameter(t, r, "host.vp").Mean, 4490, 6)
	row, _ := section[result.Named[result.Named[float64]]](t, r, "correlations").Get("host.vp")
	for name, want := range map[string]float64{"host.vs": 1, "host.rho": -1} {
		got, _ := row.Get(name)
		near(t, "correlation with "+name, got, want, 1e-9)
	}
}

func TestForwardResumes(t *testing.T) {
	p := studytest.Problem(t, fmt.Sprintf(gaussianHost, 30_000))
	if !reflect.DeepEqual(studytest.Run(t, New, p).Summary, studytest.Run(t, studytest.Interrupted(New), p).Summary) {
		t.Error("a run that resumes gives another summary")
	}
}

// BenchmarkForward draws Sava's gas-filled limestone, and counts six attributes with all their pairs.
func BenchmarkForward(b *testing.B) {
	const rocks = 5_000_000
	p := studytest.Problem(b, fmt.Sprintf(`
rock:
  overburden: {vp: 3700, vs: 1980, rho: 2480}
  host: {vp: {normal: [5500, 200]}, vs: {normal: [2900, 100]}, rho: {normal: [2630, 40]}}
  fractures:
    cracks: {model: hudson, strike: 90, density: {uniform: [0.01, 0.1]}, aspect: {loguniform: [0.001, 0.1]}, fill: {bulk: 0.048 GPa, rho: 32}}
derive: {p: vp0, s: vs2, z: impedance, a: intercept, b: gradient, c: azimuthal}
method: sample
samples: %d
`, rocks))
	for b.Loop() {
		studytest.Run(b, New, p)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/rocks, "ns/rock")
}

// The root has no value for one rock in 100,000, which is too few for the study to be refused.
const rarelyUndefined = `
rock:
  host: {vp: {uniform: [4000, 5000]}, vs: 2400, rho: 2500}
derive: {root: 1000 + sqrt(host.vp - 4000.01)}
method: sample
`

func TestAnUndefinedValueIsNeverZero(t *testing.T) {
	r := studytest.Run(t, New, studytest.Problem(t, rarelyUndefined+"samples: 2000000"))
	near(t, "the rocks left out", float64(r.Summary.Rejected), 20, 15)
	if !strings.Contains(fmt.Sprint(r.Summary.Warnings), "has no value") {
		t.Errorf("the warnings are %q", r.Summary.Warnings)
	}
	m, err := New(studytest.Problem(t, rarelyUndefined+"samples: 500\ndata: [{kind: stiffness, values: {vp0: 4000}, errors: {vp0: 0.01}}]"), plan.Full)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := plan.Run(t.Context(), m); !strings.Contains(fmt.Sprint(err), "study.yaml:4") {
		t.Errorf("a posterior where the root has no value gives %v", err)
	}
}
