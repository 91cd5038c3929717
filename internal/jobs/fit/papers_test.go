package fit_test

import (
	"fmt"
	"math"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/fit"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/sample"
	"github.com/fissure/fissure/internal/jobs/scenarios"
	"github.com/fissure/fissure/internal/jobs/studytest"
	"github.com/fissure/fissure/internal/random"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

// example poses a built-in study, with pairs of texts replaced.
func example(t testing.TB, name string, changes ...string) *problem.Problem {
	t.Helper()
	name = "../../../examples/" + name + ".yaml"
	text, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	for i := 0; i < len(changes); i += 2 {
		if !strings.Contains(string(text), changes[i]) {
			t.Fatalf("%s has no %q", name, changes[i])
		}
	}
	var files []string
	entries, _ := os.ReadDir(path.Dir(name))
	for _, e := range entries {
		content, _ := os.ReadFile(path.Join(path.Dir(name), e.Name()))
		files = append(files, e.Name(), string(content))
	}
	return studytest.Problem(t, strings.NewReplacer(changes...).Replace(string(text)), files...)
}

func run(t *testing.T, p *problem.Problem) (*result.Result, fit.Section) {
	t.Helper()
	r := studytest.Run(t, fit.New, p)
	var section fit.Section
	if err := r.Summary.Section("fit", &section); err != nil {
		t.Fatal(err)
	}
	return r, section
}

func brief(t testing.TB, p *problem.Problem) *result.Summary {
	t.Helper()
	m, err := fit.New(p, plan.Brief)
	if err != nil {
		t.Fatal(err)
	}
	r, err := plan.Run(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	return &r.Summary
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.10g, want %.10g within %g", what, got, want, tolerance)
	}
}

func best(s *result.Summary, name string) float64 {
	if v, ok := s.Best.Get(name); ok {
		return v
	}
	return math.NaN()
}

func warns(s *result.Summary, text string) bool {
	return slices.ContainsFunc(s.Warnings, func(w string) bool { return strings.Contains(w, text) })
}

var bakulinNames = []string{"host.epsilon", "host.delta", "set1.normal", "set1.tangential", "set2.normal", "set2.tangential"}

// An independent program refitted Bakulin's coefficients at each of these values of the host's gamma.
var bakulinFamily = []struct {
	gamma  float64
	others []float64
}{
	{0.09, []float64{0.066, 0.063, 0.128, 0.182, 0.019, 0.079}},
	{0.10, []float64{0.1, 0.1, 0.2, 0.2, 0.1, 0.1}},
	{0.14, []float64{0.267, 0.289, 0.454, 0.271, 0.386, 0.183}},
	{0.18, []float64{0.501, 0.563, 0.646, 0.343, 0.603, 0.265}},
}

func TestBakulinsFamilyOfEquivalentModels(t *testing.T) {
	r, section := run(t, example(t, "bakulin/study"))
	if want := []string{"tangential_difference", "normal_difference", "host_eta"}; !slices.Equal(section.Resolved, want) || len(section.Unresolved) != 7 {
		t.Errorf("resolved %v and unresolved %v", section.Resolved, section.Unresolved)
	}
	if len(section.Combinations) != 1 || len(section.Minima) != 1 || !strings.Contains(r.Summary.Answer, "not unique") {
		t.Errorf("%d combinations, %d minima, and the answer %q", len(section.Combinations), len(section.Minima), r.Summary.Answer)
	}
	for _, name := range []string{"equivalent-models", "resolved"} {
		if !slices.ContainsFunc(r.Figures, func(f figure.Figure) bool { return f.Name == name }) {
			t.Errorf("there is no figure %s", name)
		}
	}
	table := r.Table("equivalent")
	gammas := table.Column("host.gamma").Numbers
	if !slices.IsSorted(gammas) {
		t.Fatalf("the family is out of order: %v", gammas)
	}
	for _, want := range bakulinFamily {
		i, _ := slices.BinarySearch(gammas, want.gamma)
		i = min(max(i, 1), len(gammas)-1)
		share := (want.gamma - gammas[i-1]) / (gammas[i] - gammas[i-1])
		near(t, "position between two models of the family", share, 0.5, 1)
		for k, name := range bakulinNames {
			values := table.Column(name).Numbers
			near(t, fmt.Sprint(name, " at gamma ", want.gamma), values[i-1]+share*(values[i]-values[i-1]), want.others[k], 0.004)
		}
	}
}

func TestBakulinsModelIsUniqueOnceGammaIsKnown(t *testing.T) {
	for i, want := range bakulinFamily {
		r, section := run(t, example(t, "bakulin/unique", "gamma: 0.1\n", fmt.Sprintf("gamma: %g\n", want.gamma)))
		if len(section.Combinations) != 0 || len(section.Minima) != 1 || len(section.Unresolved) != 0 {
			t.Errorf("at gamma %g: %+v", want.gamma, section)
		}
		for k, name := range bakulinNames {
			near(t, fmt.Sprint(name, " at gamma ", want.gamma), best(&r.Summary, name), want.others[k], 0.001) // both are rounded
		}
		largest := 0.0
		for _, e := range r.Summary.Data[0].RMS {
			largest = max(largest, e.Value)
		}
		near(t, "largest residual", largest, []float64{0.0002, 0, 0.0008, 0.0017}[i], 0.0001)
	}
}

func TestNoiseFreeEllipsesGiveBackTheRock(t *testing.T) {
	base := example(t, "rulison/one-cmp", "method: fit", "method: fit\nstarts: 12")
	source := random.New(1, "rocks")
	between := func(low, high float64) float64 { return low + (high-low)*source.Float64() }
	for range 60 {
		truth := make([]float64, base.Free())
		vp, first := between(3600, 4800), between(0.03, 0.15)
		set := func(name string, value float64) { truth[base.Index(name)] = value }
		set("host.vp", vp)
		set("host.vs", vp*between(0.52, 0.64))
		set("set1.strike", between(0, 180))
		set("set1.density", first)
		set("set2.density", first*max(between(-0.1, 0.9), 0))
		set("set1.fluid", min(max(between(-0.2, 1.2), 0), 1))
		p, err := base.Simulate(truth)
		if err != nil {
			t.Fatal(err)
		}
		s := brief(t, p)
		for i, parameter := range p.Parameters {
			miss := stats.Period(parameter.Period).Diff(best(s, parameter.Name), truth[i])
			near(t, fmt.Sprint("the error of ", parameter.Name, " in ", truth), miss/(parameter.High-parameter.Low), 0, 1e-8)
		}
	}
}

// share returns the probability within 20 degrees of a strike.
func share(r *result.Result, strike float64) (sum float64) {
	m := r.Marginal("cracks.strike")
	for i, v := range m.Values {
		if math.Abs(stats.Axial.Diff(v, strike)) < 20 {
			sum += m.Probability[i]
		}
	}
	return sum
}

func TestSplittingSettlesTheAmbiguityOfReflectivity(t *testing.T) {
	alone := map[string]float64{}
	for method, inner := range map[string]plan.Builder{"sample": sample.New, "fit": fit.New} {
		r := studytest.Run(t, func(p *problem.Problem, detail plan.Detail) (plan.Method, error) {
			return scenarios.Separately(p, inner, detail)
		}, example(t, "joint/study", "method: sample", "method: "+method))
		amplitudes := r.Parts[0].Result
		alone[method] = share(amplitudes, 125)
		if right := share(amplitudes, 35); right < 0.2 || alone[method] < 0.2 || share(r, 35) < 0.99 {
			t.Errorf("%s: amplitudes give the true strike %g and its rival %g; all the data give it %g", method, right, alone[method], share(r, 35))
		}
		if !warns(&amplitudes.Summary, "rival") || warns(&r.Summary, "rival") {
			t.Errorf("%s: amplitudes warn %q, and all the data %q", method, amplitudes.Summary.Warnings, r.Summary.Warnings)
		}
		if f := r.Figures[0]; f.Name != "separately" || len(f.Panels[0].Lines) != 3 {
			t.Errorf("%s: the first figure is %s", method, f.Name)
		}
	}
	near(t, "the fit's probability of the rival, against the sampler's", alone["fit"], alone["sample"], 0.05)
}

// BenchmarkLocation is the cost of one location of a map.
func BenchmarkLocation(b *testing.B) {
	p := example(b, "rulison/one-cmp", "method: fit", "method: fit\nrealizations: 2")
	source := random.New(1, "noise")
	for b.Loop() {
		noisy, err := p.Perturb(&source)
		if err != nil {
			b.Fatal(err)
		}
		brief(b, noisy)
	}
}
