package scenarios

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/jobs/grid"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/sample"
	"github.com/fissure/fissure/internal/jobs/studytest"
	"github.com/fissure/fissure/internal/random"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

func around(inner plan.Builder) plan.Builder {
	return studytest.Interrupted(func(p *problem.Problem, detail plan.Detail) (plan.Method, error) { return New(p, inner, detail) })
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %g, want %g ± %.2g", what, got, want, tolerance)
	}
}

func section[T any](t *testing.T, r *result.Result, key string) (v T) {
	t.Helper()
	if err := r.Summary.Section(key, &v); err != nil {
		t.Fatal(err)
	}
	return v
}

// Two Gaussians of one covariance, a Mahalanobis distance d apart, are confused with probability Φ(-d/2).
func TestConfusionOfGaussians(t *testing.T) {
	r := studytest.Run(t, around(sample.New), studytest.Problem(t, `
rock:
  host: {vp: {normal: [4500, 100]}, vs: {normal: [2400, 50]}, rho: {normal: [2500, 30]}}
scenarios:
  slow: {}
  fast: {host: {vp: {normal: [4700, 100]}, vs: {normal: [2450, 50]}}}
derive: {p: vp0, s: vs1, r: rho}
method: sample
samples: 20000
`))
	distances := map[string]float64{"p": 2, "s": 1, "r": 0, "p s": math.Sqrt(5), "p r": 2, "s r": 1}
	all := section[[]Confusion](t, r, "confusion")
	for _, c := range all {
		name := strings.Join(c.Attributes, " ")
		near(t, "confusion by "+name, c.Pairwise[0][1], stats.NormalCDF(-distances[name]/2), 0.015)
	}
	fast, _ := r.Summary.Parameters.Get("fast.p")
	near(t, "mean of the fast", fast.Mean, 4700, 3)
	if len(all) != 6 || !strings.Contains(r.Summary.Answer, "p and s") || len(r.Parts) != 2 {
		t.Errorf("%d confusions, %d parts, answer %q", len(all), len(r.Parts), r.Summary.Answer)
	}
}

func TestConfusionOfThinRidgesAndConstants(t *testing.T) {
	draw := func(stream string, mean, sd float64) []float64 {
		x, source := make([]float64, 20_000), random.New(1, stream)
		source.Normals(x, mean, sd)
		return x
	}
	x, y := [][]float64{draw("a", 0, 100), draw("b", 0, 100)}, [][]float64{draw("c", 0, 1), draw("d", 3, 1)}
	for s := range x {
		for i := range x[s] {
			y[s][i] += x[s][i]
		}
	}
	near(t, "ridges", confuse(x, y).Error, stats.NormalCDF(-1.5), 0.01)
	zero := make([]float64, 20_000)
	near(t, "a constant within a spread", confuse([][]float64{zero, x[0]}).Error, 0, 1e-9)
	near(t, "two constants", confuse([][]float64{zero, zero}).Error, 0.5, 1e-9)
}

// Under a Gaussian prior, the evidence is the Gaussian density of the measurement with the variances added.
func TestOddsInClosedForm(t *testing.T) {
	const study = `
rock:
  host: {vp: {normal: [4500, 200], count: 81}, vs: 2400, rho: 2500}
data: [{kind: stiffness, values: {vp0: 4800}, errors: {vp0: 150}}]
scenarios:
  loose: {}
  fixed: {host: {vp: 4500}}
`
	loose, fixed := math.Exp(-0.72)/250, math.Exp(-2)/150
	for method, inner := range map[string]plan.Builder{"grid": grid.New, "sample": sample.New} {
		r := studytest.Run(t, around(inner), studytest.Problem(t, study+"method: "+method))
		got, _ := section[Section](t, r, "scenarios").Get("loose")
		near(t, "probability by "+method, *got.Probability, loose/(loose+fixed), 0.01)
		if !strings.HasPrefix(r.Summary.Answer, "The data do not decide") {
			t.Errorf("at odds of 2 to 1 the answer is %q", r.Summary.Answer)
		}
	}
}

func TestOneSetAgainstTwo(t *testing.T) {
	const study = `
rock:
  overburden: {vp: 3700, vs: 1980, rho: 2480}
  host: {vp: 4500, vs: 2600, rho: 2500}
  fractures:
    a: {model: penny, strike: {from: 0, to: 180}, density: {from: 0, to: 0.15}}
    b: {model: penny, strike: {same_as: a.strike, plus: 70}, density: {from: 0, to: 0.15}}
data:
  - kind: reflectivity
    survey: {azimuth: {from: 0, to: 165, step: 15}, incidence: {from: 5, to: 35, step: 5}}
    errors: {amplitude: 0.001}
scenarios:
  one: {fractures: {b: null}}
  two: {}
method: sample
samples: 2000
truth: {a.strike: 30, a.density: 0.08, b.density: `
	for density, want := range map[string]string{"0": "one", "0.04": "two"} {
		r := studytest.Run(t, around(sample.New), studytest.Problem(t, study+density+"}"))
		if !strings.HasPrefix(r.Summary.Answer, "The data favour "+want) || slices.ContainsFunc(r.Summary.Warnings, func(w string) bool { return strings.Contains(w, "converged") }) {
			t.Errorf("with a second set of %s: %q, %q", density, r.Summary.Answer, r.Summary.Warnings)
		}
	}
}

// A trace of cracks moves every sample of the log off itself, yet nobody could see it in a new rock.
func TestSamplesOfALogAreNotLearntByHeart(t *testing.T) {
	well, source := "depth (m),vp (m/s),vs (m/s),rho (kg/m3)\n", random.New(1, "well")
	for i := range 200 {
		well += fmt.Sprintf("%d,%.0f,%.0f,2500\n", 2000+i, 5000+200*source.Normal(), 2600+100*source.Normal())
	}
	r := studytest.Run(t, around(sample.New), studytest.Problem(t, `
rock:
  host: {log: well.csv}
  fractures:
    cracks: {model: hudson, orientation: random, density: {uniform: [0, 0.002]}}
scenarios: {whole: {fractures: null}, cracked: {}}
derive: {p: vp0, s: vs1}
method: sample
samples: 1000
`, "well.csv", well))
	near(t, "least confusion", section[[]Confusion](t, r, "confusion")[0].Error, 0.5, 0.1) // 200 samples measure it to 0.03
}
