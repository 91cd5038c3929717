package prior

import (
	"math"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/random"
	"github.com/fissure/fissure/internal/stats"
)

func must(p Prior, err error) Prior {
	if err != nil {
		panic(err)
	}
	return p
}

// Means are closed forms.
var cases = []struct {
	prior Prior
	mean  float64
}{
	{must(Uniform(-1, 3)), 1},
	{must(Normal(4200, 150)), 4200},
	{must(LogUniform(0.001, 0.1)), 0.099 / math.Log(100)},
	{must(LogNormal(0.05, 0.02)), 0.05},
	{must(MaxEnt(0.02, 0.12, 0.04)), 0.04},
	{must(MaxEnt(0.02, 0.12, 0.07)), 0.07},
	{must(MaxEnt(0.02, 0.12, 0.07005)), 0.07005},
	{must(MaxEnt(0.02, 0.12, 0.11)), 0.11},
	{must(Truncate(must(Normal(0, 1)), 0, math.Inf(1))), math.Sqrt(2 / math.Pi)},
}

func TestQuantileCDFAndDensityAgree(t *testing.T) {
	for _, c := range cases {
		p := c.prior
		for _, u := range []float64{0.001, 0.2, 0.5, 0.9, 0.999} {
			x := p.Quantile(u)
			if got := p.CDF(x); !(math.Abs(got-u) < 1e-12) {
				t.Errorf("%v: CDF(Quantile(%g)) = %g", p, u, got)
			}
			const h = 1e-6
			slope := 2 * h / (p.Quantile(u+h) - p.Quantile(u-h))
			if got := math.Exp(p.LogDensity(x)); !(math.Abs(got/slope-1) < 1e-5) {
				t.Errorf("%v: density at %g is %g, but the CDF rises by %g", p, x, got, slope)
			}
		}
		if low, _ := p.Bounds(); !math.IsInf(p.LogDensity(low-1), -1) || p.CDF(low-1) != 0 {
			t.Errorf("%v has probability below its bound", p)
		}
	}
}

func TestDrawsAndGridsHaveTheMean(t *testing.T) {
	draws := make([]float64, 100_000)
	for _, c := range cases {
		source := random.New(1, "test")
		c.prior.Draw(&source, draws)
		mean, sd := stats.Moments(draws, nil, stats.Linear)
		if !(math.Abs(mean-c.mean) < 4*sd/math.Sqrt(float64(len(draws)))) {
			t.Errorf("%v: draws have mean %g, want %g", c.prior, mean, c.mean)
		}
		values, weights := Grid(c.prior, 201)
		if mean, _ := stats.Moments(values, weights, stats.Linear); !(math.Abs(mean-c.mean) < 0.01*sd) {
			t.Errorf("%v: the grid has mean %g, want %g", c.prior, mean, c.mean)
		}
	}
}

// Sava's (2004) prior away from the fault, solved by an independent program.
func TestMaxEntOfSava(t *testing.T) {
	if k := MaxEntRate(0.02, 0.12, 0.04); math.Abs(k-48.0101) > 5e-5 {
		t.Errorf("k = %g, want 48.0101", k)
	}
	if p := 1 - must(MaxEnt(0.02, 0.12, 0.04)).CDF(0.09); math.Abs(p-0.02671) > 5e-6 {
		t.Errorf("P(e > 0.09) = %g, want 0.02671", p)
	}
	if k := MaxEntRate(0, 1, 1-1e-4); math.Abs(k+1e4) > 1e-6 {
		t.Errorf("a mean at the very end has k = %g, want the exponential's -10000", k)
	}
}

func TestImpossibleDistributionsNameTheFix(t *testing.T) {
	second := func(_ Prior, err error) error { return err }
	for want, err := range map[string]error{
		"lower end first":      second(Uniform(2, 1)),
		"write just 1":         second(Uniform(1, 1)),
		"finite":               second(Uniform(0, math.Inf(1))),
		"sd above 0":           second(Normal(1, 0)),
		"not their logarithms": second(LogUniform(-3, -1)),
		"not of its logarithm": second(LogNormal(-3, 1)),
		"strictly between":     second(MaxEnt(0, 1, 1)),
		"no probability":       second(Truncate(must(Normal(0, 1)), 50, 60)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestCrackDensityBoundPassesThroughSavasValues(t *testing.T) {
	for depth, want := range map[float64]float64{0: 0.12, 500: 0.12, 3250: math.Sqrt(0.12 * 0.02), 6000: 0.02, 20000: 0.02} {
		if got := CrackDensityBound(depth); !(math.Abs(got-want) < 1e-12) {
			t.Errorf("at %g m the bound is %g, want %g", depth, got, want)
		}
	}
}
