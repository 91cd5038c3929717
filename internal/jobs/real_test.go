package jobs

import (
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/fissure/fissure/internal/jobs/studytest"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/testenv"
)

// The expected values in this file were computed independently of fissure, from the same measurements.

func invert(t *testing.T, study, file string) *result.Result {
	t.Helper()
	content, err := os.ReadFile(testenv.Data(t, "splitting", file))
	if err != nil {
		t.Fatal(err)
	}
	p := studytest.Problem(t, study, file, string(content))
	return studytest.Run(t, builder(p), p)
}

func expect(t *testing.T, got result.Named[float64], want map[string]string) {
	t.Helper()
	for name, digits := range want {
		v, _ := got.Get(name)
		if printed := fmt.Sprintf("%.5g", v); printed != digits {
			t.Errorf("%s is %s, want %s", name, printed, digits)
		}
	}
}

// Icequakes under the Rutford Ice Stream. Verdon's own program finds strike 55.1, density 0.045 and gamma 0.054.
func TestRutford(t *testing.T) {
	r := invert(t, `
rock:
  host:
    vp: 3600
    vs: 1850
    rho: 920
    epsilon: {from: 0, to: 0.4, count: 9}
    gamma: {from: -0.02, to: 0.12, count: 8}
    delta: {from: 0, to: 0.4, count: 9}
  fractures:
    set: {model: penny, zn_zt: 0.167, strike: {from: 0, to: 180, step: 5}, density: {from: 0.005, to: 0.085, count: 9}}
data: [{kind: splitting, file: rutford.txt, convention: msat, columns: {azimuth: 1, incidence: 2, fast: 3, dvs: 4}}]
`, "rutford.txt")
	expect(t, r.Summary.Best, map[string]string{"set.strike": "55", "set.density": "0.045", "host.gamma": "0.06"})
	expect(t, r.Summary.Data[0].RMS, map[string]string{"fast": "42.459", "dvs": "1.1231"})
	strikes := r.Marginal("set.strike")
	for strike, want := range map[float64]float64{50: 0.182, 55: 0.467, 60: 0.317} {
		if got := strikes.Probability[slices.Index(strikes.Values, strike)]; !(math.Abs(got-want) <= 0.0005) {
			t.Errorf("P(strike = %g) is %g, want %g", strike, got, want)
		}
	}
}

// MFAST's measurements at one station on the Askja volcano.
func TestAskja(t *testing.T) {
	r := invert(t, `
rock:
  host: {vp: 5100, vs: 2900, rho: 2600}
  fractures:
    set: {model: penny, strike: {from: 0, to: 180, step: 1}, density: {from: 0.0025, to: 0.1475, count: 59}}
data: [{kind: splitting, file: askja-selected.summ, where: stat == HETO, weights: equal}]
`, "askja-selected.summ")
	expect(t, r.Summary.Best, map[string]string{"set.strike": "1", "set.density": "0.075"})
	expect(t, r.Summary.Data[0].RMS, map[string]string{"fast": "19.274", "dvs": "2.9963"})
	if used := r.Summary.Data[0].Used; used != 1261 {
		t.Errorf("used %d rows, want 1261", used)
	}
}
