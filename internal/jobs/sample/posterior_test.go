package sample

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/jobs/grid"
	"github.com/fissure/fissure/internal/jobs/studytest"
	"github.com/fissure/fissure/internal/random"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

func rays(n int) string {
	table, source := "azimuth,inclination\n", random.New(1, "rays")
	for range n {
		table += fmt.Sprintf("%.1f,%.1f\n", 360*source.Float64(), 80*source.Float64())
	}
	return table
}

// A Gaussian prior and one Gaussian measurement give a posterior and an evidence in closed form.
func TestConjugateGaussian(t *testing.T) {
	const study = `
rock:
  host: {vp: %s, vs: 2400, rho: 2500}
data: [{kind: stiffness, values: {vp0: 4800}, errors: {vp0: 150}}]
derive: {z: impedance}
probabilities: {fast: z > 4692 * 2500}
method: sample
`
	p := studytest.Problem(t, fmt.Sprintf(study, "{normal: [4500, 200]}"))
	r := studytest.Run(t, New, p)
	near(t, "mean", parameter(t, r, "host.vp").Mean, 4692, 5)
	near(t, "std of the derived", parameter(t, r, "z").Std/2500, 120, 4)
	fast, _ := r.Summary.Probabilities.Get("fast")
	near(t, "probability", fast, 0.5, 0.02)
	near(t, "evidence", section[result.Evidence](t, r, "evidence").Log, -0.72-math.Log(250*math.Sqrt(2*math.Pi)), 0.05)
	if !reflect.DeepEqual(r.Summary, studytest.Run(t, studytest.Interrupted(New), p).Summary) {
		t.Error("a run that resumes gives another summary")
	}
	fixed := studytest.Run(t, New, studytest.Problem(t, fmt.Sprintf(study, "4500")))
	near(t, "evidence of a fixed rock", section[result.Evidence](t, fixed, "evidence").Log, -2-math.Log(150*math.Sqrt(2*math.Pi)), 1e-9)
}

// The grid shares only the likelihood with the sampler.
func TestFourParametersMatchAFineGrid(t *testing.T) {
	const study = `
rock:
  host: {vp: 4500, vs: 2600, rho: 2500, epsilon: 0.1, gamma: {from: -0.1, to: 0.3, count: 19}, delta: {from: -0.2, to: 0.4, count: 19}}
  fractures:
    set: {model: penny, strike: {from: 0, to: 180, count: 19}, density: {from: 0, to: 0.2, count: 19}}
truth: {host.gamma: 0.04, host.delta: 0.1, set.strike: 0.3, set.density: 0.04}
data: [{kind: splitting, file: rays.csv, errors: {fast: 6, dvs: 0.2}}]
`
	sampled := studytest.Run(t, New, studytest.Problem(t, study+"method: sample\n", "rays.csv", rays(50)))
	gridded := studytest.Run(t, grid.New, studytest.Problem(t, study+"method: grid\nrefine: 4\n", "rays.csv", rays(50)))
	for _, e := range gridded.Summary.Parameters {
		got, want := parameter(t, sampled, e.Name), e.Value
		off := stats.Period(want.Period).Diff(got.Mean, want.Mean) / want.Std
		t.Logf("%s: the means differ by %.3f sd, the spreads by %.1f%%", e.Name, off, 100*(got.Std/want.Std-1))
		near(t, e.Name+": difference of the means in sd", off, 0, 0.1)
		near(t, e.Name+": ratio of the spreads", got.Std/want.Std, 1, 0.07)
	}
	near(t, "evidence", section[result.Evidence](t, sampled, "evidence").Log, section[result.Evidence](t, gridded, "evidence").Log, 0.3)
	if len(sampled.Summary.Warnings) > 0 {
		t.Errorf("warnings: %q", sampled.Summary.Warnings)
	}
}

// C45 is the same for strikes mirrored about 45 degrees, and a loose C44 only leans to one of them.
func TestTwoPeaksMatchAFineGrid(t *testing.T) {
	const study = `
rock:
  host: {vp: 4500, vs: {from: 2500, to: 2700, count: 61}, rho: 2500}
  fractures:
    set: {model: penny, strike: {from: 0, to: 179.5, step: 0.5}, density: {from: 0, to: 0.12, count: 121}}
data:
  - kind: stiffness
    values: {vs1: 2600, vs2: 2430, c45: 0.7 GPa, c44: 16.2 GPa}
    errors: {vs1: 5, vs2: 5, c45: 0.03 GPa, c44: 0.8 GPa}
probabilities: {first: set.strike < 45}
`
	sampled := studytest.Run(t, New, studytest.Problem(t, study+"method: sample\n"))
	gridded := studytest.Run(t, grid.New, studytest.Problem(t, study+"method: grid\n"))
	got, _ := sampled.Summary.Probabilities.Get("first")
	want, _ := gridded.Summary.Probabilities.Get("first")
	t.Logf("the first peak holds %.3f of the draws and %.3f of the grid", got, want)
	near(t, "share of the first peak", got, want, 0.025)
	if want < 0.1 || want > 0.9 || !parameter(t, sampled, "set.strike").Has(result.RivalPeaks) {
		t.Errorf("the peaks, of %g and the rest, are not rivals", want)
	}
}

func TestTenParametersOfTwoSetsFromJointData(t *testing.T) {
	r := studytest.Run(t, New, studytest.Problem(t, `
rock:
  overburden: {vp: 3700, vs: 1980, rho: 2480}
  host:
    vp: {from: 3800, to: 5500}
    vs: {from: 2000, to: 3000}
    rho: 2500
    epsilon: {from: -0.05, to: 0.3}
    gamma: {from: -0.05, to: 0.3}
    delta: {from: -0.1, to: 0.3}
  fractures:
    a: {model: penny, strike: {from: 0, to: 180}, density: {from: 0, to: 0.15}, fluid: {from: 0, to: 1}}
    b: {model: penny, strike: {from: 0, to: 180}, density: {from: 0, to: 0.15}, fluid: {same_as: a.fluid}}
truth:
  {host.vp: 4500, host.vs: 2600, host.epsilon: 0.1, host.gamma: 0.06, host.delta: 0.05,
   a.strike: 30, a.density: 0.08, a.fluid: 0.4, b.strike: 95, b.density: 0.04}
data:
  - {kind: splitting, file: rays.csv, errors: {fast: 5, dvs: 0.2}}
  - kind: reflectivity
    survey: {azimuth: {from: 0, to: 170, step: 10}, incidence: {from: 5, to: 35, step: 5}}
    errors: {amplitude: 0.001}
  - {kind: nmo, file: modes.csv, errors: {v_fast: 20, v_slow: 20, azimuth: 3}}
method: sample
samples: 4000
`, "rays.csv", rays(60), "modes.csv", "mode\np\ns1\ns2\n"))
	check := section[Diagnostics](t, r, "sampling")
	t.Logf("%d models, ESS %.0f, warnings %q", r.Summary.Models, check.ESS, r.Summary.Warnings)
	if !check.Converged || len(r.Summary.Parameters) != 10 {
		t.Fatalf("%d parameters, %+v", len(r.Summary.Parameters), check)
	}
	for _, e := range r.Summary.Parameters {
		t.Logf("%s: %.4g ± %.2g, truth %g", e.Name, e.Value.Mean, e.Value.Std, e.Value.Truth)
		near(t, e.Name+": error in sd", e.Value.Bias/e.Value.Std, 0, 3.5)
		if e.Value.Has(result.Unconstrained) || e.Value.Has(result.RivalPeaks) {
			t.Errorf("%s is flagged %v", e.Name, e.Value.Flags)
		}
	}
}

// Two exact measurements of three parameters leave a bent line a millionth as thick as it is long.
func TestFailureToConvergeIsSaid(t *testing.T) {
	r := studytest.Run(t, New, studytest.Problem(t, `
rock:
  host: {vp: {from: 3500, to: 6000}, vs: {from: 1500, to: 2500}, rho: {from: 1500, to: 3500}}
data: [{kind: stiffness, values: {c33: 50 GPa, c44: 10 GPa}, errors: {c33: 1000, c44: 1000}}]
method: sample
samples: 1000
`))
	warned := slices.ContainsFunc(r.Summary.Warnings, func(w string) bool { return strings.Contains(w, "not converged") })
	if check := section[Diagnostics](t, r, "sampling"); check.Converged || !warned || !strings.Contains(r.Summary.Answer, "not converged") {
		t.Errorf("%+v with warnings %q", check, r.Summary.Warnings)
	}
}
