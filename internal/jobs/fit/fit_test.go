package fit_test

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/fit"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/studytest"
	"github.com/fissure/fissure/internal/random"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

var surveys = flag.Int("surveys", 100, "simulated surveys for each test of coverage")

// speeds measures the P speed of an isotropic host, for which every answer has a closed form.
func speeds(t *testing.T, vp, table, more string) *result.Summary {
	t.Helper()
	r, _ := run(t, studytest.Problem(t, fmt.Sprintf(`
rock: {host: {vp: %s, vs: 2000, rho: 2400}}
data: [{kind: stiffness, file: speeds.csv, %s}]
method: fit
%s`, vp, table, more), "speeds.csv", "vp0\n3950\n4020\n4060\n3970\n"))
	return &r.Summary
}

func TestAValueNearZeroKeepsItsWeight(t *testing.T) {
	r, _ := run(t, studytest.Problem(t, `
rock: {host: {vp: 4000, vs: 2000, rho: 2400, gamma: {from: -0.2, to: 0.2}}}
data: [{kind: stiffness, values: {gamma2: 1e-7}, errors: {gamma2: 0.002}}]
method: fit
`))
	gamma, _ := r.Summary.Parameters.Get("host.gamma")
	near(t, "standard error", gamma.Std, 0.002, 1e-6)
}

func TestErrorsHaveTheirClosedForms(t *testing.T) {
	const z, t3 = 1.644854, 2.353363 // the 95th percentiles of the Gaussian, and of Student's t with 3 degrees of freedom
	s := speeds(t, "{from: 3000, to: 5000}", "errors: {vp0: 40}", "derive: {square: host.vp * host.vp}\nprobabilities: {fast: host.vp > 4020}")
	vp, _ := s.Parameters.Get("host.vp")
	near(t, "mean", vp.Mean, 4000, 1e-6)
	near(t, "standard error", vp.Std, 20, 1e-6)
	near(t, "end of the interval", vp.Interval[1], 4000+20*z, 1e-4)
	square, _ := s.Parameters.Get("square")
	near(t, "error of the square", square.Std, 2*4000*20, 1e-2)
	fast, _ := s.Probabilities.Get("fast")
	near(t, "probability beyond one error", fast, 0.1587, 0.025) // from 2000 draws

	s = speeds(t, "{from: 3000, to: 5000}", "noise: estimated", "")
	vp, _ = s.Parameters.Get("host.vp")
	near(t, "Student's interval", vp.Interval[1], 4000+t3*math.Sqrt(7400.0/3/4), 1e-3)
	if !warns(s, "3 degrees of freedom") {
		t.Errorf("warnings %q", s.Warnings)
	}

	vp, _ = speeds(t, "{normal: [4050, 40]}", "errors: {vp0: 40}", "").Parameters.Get("host.vp")
	near(t, "mean under a prior worth one value", vp.Mean, 4010, 1e-5)
	near(t, "its standard error", vp.Std, 40/math.Sqrt(5), 1e-6)

	vp, _ = speeds(t, "{loguniform: [3000, 9000]}", "errors: {vp0: 40}", "").Parameters.Get("host.vp")
	near(t, "interval in the logarithm", vp.Interval[1], 4000*math.Exp(z*20/4000), 1e-4)

	vp, _ = speeds(t, "{from: 4010, to: 5000}", "errors: {vp0: 40}", "").Parameters.Get("host.vp")
	if vp.Mean != 4010 || vp.Interval[0] != 4010 || !vp.Has(result.LowerBound) {
		t.Errorf("against a bound: %+v", vp)
	}
}

const splitting = `
rock:
  host: {vp: 4500, vs: 2600, rho: 2500, epsilon: 0.1, gamma: {from: 0, to: 0.15}, delta: 0.1}
  fractures: {cracks: {model: penny, strike: {from: 0, to: 180}, density: {from: 0, to: 0.1}}}
truth: {host.gamma: 0.04, cracks.strike: 179.5, cracks.density: 0.04}
data: [{kind: splitting, file: rays.csv, errors: {fast: 8, dvs: 0.4}}]
method: fit
starts: 6
`

func rays(count int) string {
	text, source := "azimuth,inclination\n", random.New(1, "rays")
	for range count {
		text += fmt.Sprintf("%.1f,%.1f\n", 360*source.Float64(), 30+50*source.Float64())
	}
	return text
}

func splittingWith(t *testing.T, changes ...string) *problem.Problem {
	return studytest.Problem(t, strings.NewReplacer(changes...).Replace(splitting), "rays.csv", rays(20))
}

func TestNoiseFreeSplittingAcrossNorth(t *testing.T) {
	r, section := run(t, splittingWith(t, "errors:", "scatter: none, errors:"))
	near(t, "strike", best(&r.Summary, "cracks.strike"), 179.5, 1e-7)
	near(t, "density", best(&r.Summary, "cracks.density"), 0.04, 1e-9)
	if len(section.Minima) != 1 || len(section.Combinations) != 0 {
		t.Errorf("%+v", section)
	}
	strike, _ := brief(t, splittingWith(t, "errors:", "scatter: none, noise: stated, errors:")).Parameters.Get("cracks.strike")
	if !(strike.Interval[0] > 170 && strike.Interval[1] < 10) {
		t.Errorf("the interval across north is %v", strike.Interval)
	}
}

func TestADippingSetKeepsItsSide(t *testing.T) {
	s := brief(t, splittingWith(t, "to: 180}", "to: 360}, dip: 60", "179.5", "300", "starts: 6", "starts: 16"))
	strike, _ := s.Parameters.Get("cracks.strike")
	near(t, "strike", strike.Mean, 300, 4*strike.Std)
	if strike.Period != 360 || strike.Std > 5 {
		t.Errorf("%+v", strike)
	}
}

func TestTheStrikeOfNoFracturesIsNotResolved(t *testing.T) {
	s := brief(t, splittingWith(t, "density: 0.04", "density: 0", "errors:", "scatter: none, noise: stated, errors:"))
	strike, _ := s.Parameters.Get("cracks.strike")
	if !strike.Has(result.Unconstrained) || stats.Axial.Width(strike.Interval) < 150 || !warns(s, "hardly depends on cracks.strike") {
		t.Errorf("strike %+v, warnings %q", strike, s.Warnings)
	}
}

// Parallel sets add up, and a ratio of moduli does not feel the density of the rock.
func TestEachUnresolvedCombinationIsNamed(t *testing.T) {
	_, section := run(t, studytest.Problem(t, `
rock:
  host: {vp: 4500, vs: 2600, rho: {from: 2000, to: 2800}}
  fractures:
    a: {model: weakness, strike: 90, normal: 0, tangential: {from: 0, to: 0.2}}
    b: {model: penny, strike: 90, density: {from: 0, to: 0.1}, fluid: 1}
data: [{kind: stiffness, values: {gamma2: -0.05}, errors: {gamma2: 0.001}}]
derive: {gamma: gamma2}
method: fit
`))
	texts := fmt.Sprint(section.Combinations)
	if len(section.Combinations) != 2 || len(section.Minima) != 1 || fmt.Sprint(section.Resolved) != "[gamma]" ||
		!strings.Contains(texts, "hardly depends on host.rho") || !strings.Contains(texts, "falls by") {
		t.Errorf("%+v", section)
	}
}

func TestIntervalsHoldTheTruth(t *testing.T) {
	for _, c := range []struct {
		name string
		p    *problem.Problem
	}{
		{"splitting", splittingWith(t)},
		{"nmo", example(t, "rulison/one-cmp", "method: fit", "method: fit\nstarts: 12", "set1.fluid: 0.1", "set1.fluid: 0.4")},
		{"joint", example(t, "joint/study", "method: sample", "method: fit\nstarts: 6", "cracks.fluid: 0.1", "cracks.fluid: 0.25", "    scatter: none\n", "")},
	} {
		held := make([]float64, c.p.Free())
		for i := range *surveys {
			source := random.New(2, "surveys", int64(i))
			noisy, err := c.p.Perturb(&source)
			if err != nil {
				t.Fatal(err)
			}
			s := brief(t, noisy.WithSeed(source.Uint64()))
			for k, parameter := range c.p.Parameters {
				e, _ := s.Parameters.Get(parameter.Name)
				held[k] += e.Coverage / float64(*surveys)
			}
		}
		for k, parameter := range c.p.Parameters {
			t.Logf("%s %s: %.3f", c.name, parameter.Name, held[k])
			if least := 0.88 - 3*math.Sqrt(0.09/float64(*surveys)); held[k] < least || held[k] > 0.995 {
				t.Errorf("%s: the 90%% interval of %s held the truth in %.3f of the surveys", c.name, parameter.Name, held[k])
			}
		}
	}
}

func TestRestartsAndBrevityChangeNothing(t *testing.T) {
	p := example(t, "bakulin/study", "method: fit", "method: fit\nstarts: 1500")
	if m, _ := fit.New(p, plan.Full); m.Size().Tasks < 3 {
		t.Fatal("the starts are not spread over tasks")
	}
	full := studytest.Run(t, fit.New, p).Summary
	whole, _ := full.JSON()
	broken, err := studytest.Run(t, studytest.Interrupted(fit.New), p).Summary.JSON()
	if err != nil || !bytes.Equal(whole, broken) {
		t.Errorf("the summaries differ (%v)", err)
	}
	if short := brief(t, p); short.Answer != full.Answer || fmt.Sprint(short.Parameters) != fmt.Sprint(full.Parameters) {
		t.Errorf("in brief %v\nin full %v", short.Parameters, full.Parameters)
	}
}

func TestMalformedResultsAreRefused(t *testing.T) {
	other, _ := fit.New(example(t, "bakulin/unique"), plan.Brief)
	evaluate, _ := other.Prepare(nil)
	foreign, err := evaluate(t.Context(), 0)
	if err != nil {
		t.Fatal(err)
	}
	m, _ := fit.New(example(t, "bakulin/study"), plan.Brief)
	r, _ := m.Start(nil)
	for _, partial := range [][]byte{nil, []byte("noise"), foreign[:len(foreign)/2], foreign} {
		if r.Fold(0, partial) == nil {
			t.Errorf("%d bytes of another study were folded", len(partial))
		}
	}
}

func TestStudiesThatCannotBeFittedSayWhy(t *testing.T) {
	const data = "data: [{kind: stiffness, values: {vp0: 4000}, errors: {vp0: 10}}]\n"
	for study, want := range map[string]string{
		"rock: {host: {vp: {from: 3000, to: 5000}, vs: 2000, rho: 2400}}\n":                                 "needs data",
		"rock: {host: {vp: 4000, vs: 2000, rho: 2400}}\n" + data:                                            "nothing to fit",
		"rock: {host: {vp: {from: 3000, to: 5000}, vs: 2000, rho: 2400}}\ncontours: f-test\n" + data:        "grid",
		"rock: {host: {vp: 4000, vs: 2000, rho: 2400, delta: {from: -0.49, to: -0.4}}}\nstarts: 2\n" + data: "C13",
	} {
		p, err := studytest.Pose(study + "method: fit")
		var m plan.Method
		if err == nil {
			m, err = fit.New(p, plan.Full)
		}
		if err == nil {
			_, err = plan.Run(t.Context(), m)
		}
		if !errors.Is(err, diag.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v", study, err)
		}
	}
}

// The root lacks a value in too little of the range for the study to be refused, but the solution lies there.
func TestADerivedQuantityWithNoValueIsLeftOut(t *testing.T) {
	r := studytest.Run(t, fit.New, studytest.Problem(t, `
rock:
  host: {vp: {from: 4000, to: 5000}, vs: 2400, rho: 2500}
derive: {root: sqrt(abs(host.vp - 4500) - 0.001)}
data: [{kind: stiffness, values: {vp0: 4500}, errors: {vp0: 1}}]
method: fit`))
	if root, ok := r.Summary.Parameters.Get("root"); ok || !strings.Contains(strings.Join(r.Summary.Warnings, " "), "has no value") {
		t.Errorf("the root is %+v, with the warnings %q", root, r.Summary.Warnings)
	}
}
