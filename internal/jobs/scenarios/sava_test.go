package scenarios

import (
	"slices"
	"testing"

	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/sample"
	"github.com/fissure/fissure/internal/jobs/studytest"
	"github.com/fissure/fissure/internal/result"
)

func sava(t *testing.T, file string) *result.Result {
	brief := func(p *problem.Problem, _ plan.Detail) (plan.Method, error) { return New(p, sample.New, plan.Brief) }
	return studytest.Run(t, brief, studytest.Load(t, "../../../examples/sava/"+file))
}

// The orders are those of Sava (2004), section 3.4.
func TestFaciesOfSava(t *testing.T) {
	r := sava(t, "study.yaml")
	for _, rising := range [][]string{
		{"shaly.vp", "gas.vp", "brine.vp", "clean.vp"},
		{"shaly.vs", "gas.vs", "clean.vs"},
		{"gas.poisson", "shaly.poisson", "clean.poisson"},
		{"shaly.intercept", "gas.intercept", "clean.intercept"},
		{"gas.gradient", "clean.gradient", "shaly.gradient"},
	} {
		var means []float64
		for _, name := range rising {
			p, _ := r.Summary.Parameters.Get(name)
			means = append(means, p.Mean)
		}
		if !slices.IsSorted(means) || slices.Contains(means, 0) {
			t.Errorf("%v have the means %v, which should rise", rising, means)
		}
	}
}

// Sava (2004), section 4.6: in patches, 20% of brine turns the polarity; in cracks of aspect 0.001 it never turns.
func TestPolarityOfSava(t *testing.T) {
	r := sava(t, "saturation.yaml")
	for name, want := range map[string]float64{"patchy": 0.2, "fine_thin": 0, "patchy_thin": 0} {
		got, _ := r.Summary.Probabilities.Get(name + ".along_strike")
		near(t, name, got, want, 0.05)
	}
}
