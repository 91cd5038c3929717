package grid

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/codec"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/studytest"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

// mixed has a prior that is not flat, a strike, rejected models (delta below -0.37 has no real C13),
// a derived value and a condition.
const mixed = `
rock:
  host:
    vp: {normal: [4000, 60], count: 7}
    vs: 2000
    rho: 2500
    delta: {from: -0.5, to: 0.2, count: 8}
  fractures:
    a:
      model: penny
      strike: {from: 0, to: 180, step: 30}
      density: {from: 0.01, to: 0.09, count: 5}
data:
  - kind: stiffness
    file: c.csv
    errors: {vp0: 80, c11: 4e9, c22: 4e9, c16: 1e9, c13: 5e9, c44: 1e9}
derive: {product: host.vp * a.density}
probabilities: {dense: a.density > 0.04}
`

const mixedData = "vp0,c11,c22,c16,c13,c44\n3900,36e9,33e9,0.8e9,17e9,9.3e9\n"

// cutInto builds grids with tasks and blocks of a given size.
func cutInto(task, block int64) plan.Builder {
	return func(p *problem.Problem, detail plan.Detail) (plan.Method, error) {
		m, err := New(p, detail)
		m.(*method).taskModels, m.(*method).blockModels = task, block
		return m, err
	}
}

// A model is one node of a grid, evaluated alone.
type model struct {
	node         []int
	values, sums []float64
	misfit, mass float64
}

func enumerate(p *problem.Problem) []model {
	models := []model{{mass: 1}}
	for _, parameter := range p.Parameters {
		var next []model
		for _, m := range models {
			for i, v := range parameter.Axis {
				n := len(m.node)
				next = append(next, model{node: append(m.node[:n:n], i), values: append(m.values[:n:n], v), mass: m.mass * parameter.Mass[i]})
			}
		}
		models = next
	}
	e := p.NewTermEvaluator()
	for i := range models {
		m := &models[i]
		for k, v := range m.values {
			e.In[k][0] = v
		}
		e.Evaluate(1)
		m.misfit = e.Misfit[0]
		for _, sums := range e.Sums {
			m.sums = append(m.sums, sums[0])
		}
	}
	return models
}

// finish runs a method and returns its reduction.
func finish(t *testing.T, build plan.Builder, p *problem.Problem) *reduction {
	t.Helper()
	var last *reduction
	studytest.Run(t, func(p *problem.Problem, detail plan.Detail) (plan.Method, error) {
		m, err := build(p, detail)
		return spy{m, &last}, err
	}, p)
	return last
}

type spy struct {
	plan.Method
	last **reduction
}

func (s spy) Start(checkpoint []byte) (plan.Reduction, error) {
	r, err := s.Method.Start(checkpoint)
	*s.last = r.(*reduction)
	return r, err
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.12g, want %.12g within %g", what, got, want, tolerance)
	}
}

func TestAnyCutMatchesPlainEnumeration(t *testing.T) {
	p := studytest.Problem(t, mixed, "c.csv", mixedData)
	models := enumerate(p)
	var total, admitted, dense, product, rejected float64
	best := models[0]
	for _, m := range models {
		w := m.mass * math.Exp(-m.misfit)
		total, product = total+w, product+w*m.values[0]*m.values[3]
		if m.values[3] > 0.04 {
			dense += w
		}
		if math.IsInf(m.misfit, 1) {
			rejected++
		} else {
			admitted += m.mass
		}
		if w > best.mass*math.Exp(-best.misfit) {
			best = m
		}
	}
	if rejected == 0 {
		t.Fatal("the study rejects no model")
	}
	for _, size := range [][2]int64{{1e9, 8192}, {1e9, 100}, {300, 13}, {45, 3}, {5, 1}} {
		t.Run(fmt.Sprint(size), func(t *testing.T) {
			r := finish(t, cutInto(size[0], size[1]), p)
			post := r.marginals()
			if !reflect.DeepEqual(post.Best, best.values) || post.Rejected != int64(rejected) || post.Models != int64(len(models)) || len(post.Pairs) != 6 {
				t.Errorf("best %v, %d of %d rejected; want %v, %g of %d", post.Best, post.Rejected, post.Models, best.values, rejected, len(models))
			}
			scale := r.Posterior.Tally.Totals[0]
			check := func(name string, weights, lows []float64, cell func(model) int) {
				wantWeights, wantLows := make([]float64, len(weights)), filled([]int{len(weights)}, math.Inf(1))[0]
				for _, m := range models {
					wantWeights[cell(m)] += m.mass * math.Exp(-m.misfit) / total
					wantLows[cell(m)] = min(wantLows[cell(m)], m.misfit)
				}
				for i := range weights {
					near(t, name+" probability", weights[i]/scale, wantWeights[i], 1e-12)
					near(t, name+" least misfit", lows[i], wantLows[i], 1e-9)
				}
			}
			for k, a := range post.Axes {
				check(a.Name, a.Probability, a.Least, func(m model) int { return m.node[k] })
			}
			for _, pair := range post.Pairs {
				check(fmt.Sprint(pair.A, pair.B), pair.Probability, pair.Least, func(m model) int { return m.node[pair.A]*len(post.Axes[pair.B].Values) + m.node[pair.B] })
			}
			res, err := r.Result()
			if err != nil {
				t.Fatal(err)
			}
			got, _ := res.Summary.Probabilities.Get("dense")
			near(t, "P(dense)", got, dense/total, 1e-12)
			derived, _ := res.Summary.Parameters.Get("product")
			near(t, "the derived mean", derived.Mean, product/total, 1e-5)
			near(t, "ln evidence", evidence(t, res), p.LogNormaliser()+math.Log(total/admitted), 1e-9)
		})
	}
}

func evidence(t *testing.T, r *result.Result) float64 {
	t.Helper()
	var e result.Evidence
	if err := r.Summary.Section("evidence", &e); err != nil {
		t.Fatal(err)
	}
	return e.Log
}

func TestCheckpointsChangeNothing(t *testing.T) {
	for _, extra := range []string{"refine: 1", "contours: f-test"} {
		p := studytest.Problem(t, mixed+extra, "c.csv", mixedData)
		whole, _ := codec.Encode(studytest.Run(t, cutInto(300, 64), p))
		broken, _ := codec.Encode(studytest.Run(t, studytest.Interrupted(cutInto(300, 64)), p))
		if len(whole) == 0 || string(whole) != string(broken) {
			t.Errorf("%s: the results differ", extra)
		}
	}
}

func TestTheFTestRegion(t *testing.T) {
	for _, noise := range []string{"estimated", "stated"} {
		study := strings.Replace(mixed, "    file:", "    noise: "+noise+"\n    file:", 1) + "contours: f-test"
		p := studytest.Problem(t, study, "c.csv", mixedData+"3950,35e9,34e9,0.2e9,15e9,9.9e9\n")
		models := enumerate(p)
		for i := 0; noise == "stated" && i < len(models); i++ {
			models[i].sums = []float64{2 * models[i].misfit} // χ²
		}
		minima := filled([]int{len(models[0].sums)}, math.Inf(1))[0]
		for _, m := range models {
			for i, s := range m.sums {
				minima[i] = min(minima[i], s)
			}
		}
		profile, lowest := filled([]int{5}, math.Inf(1))[0], math.Inf(1)
		for _, m := range models {
			misfit := 0.0
			for i, s := range m.sums {
				misfit += math.Sqrt(s / minima[i])
			}
			profile[m.node[3]], lowest = min(profile[m.node[3]], misfit), min(lowest, misfit)
		}
		post := finish(t, cutInto(300, 64), p).marginals()
		for i, want := range profile {
			near(t, noise+": the profile of density", post.Axes[3].Least[i], want, 1e-9)
		}
		// Tables give F(4, 8; 0.9) = 2.80643.
		near(t, noise+": the threshold", post.Threshold, lowest*math.Sqrt(1+4.0/8*2.80643), 1e-4)
	}
}

// One measurement of a speed under a flat prior has a Gaussian posterior, and the evidence 1/width.
func TestRefineReachesTheClosedForm(t *testing.T) {
	r := studytest.Run(t, New, studytest.Problem(t, `
rock:
  host: {vp: {from: 3500, to: 5500, count: 41}, vs: 2000, rho: 2500}
data: [{kind: stiffness, file: c.csv, errors: {vp0: 0.5}}]
refine: 3
derive: {twice: 2 * host.vp, curved: (host.vp - 4000)^2}
`, "c.csv", "vp0\n4123.4\n"))
	for name, want := range map[string][2]float64{"host.vp": {4123.4, 0.5}, "twice": {8246.8, 1}, "curved": {123.4*123.4 + 0.25, 123.4}} {
		got, _ := r.Summary.Parameters.Get(name)
		near(t, name+" mean", got.Mean, want[0], 0.01*want[1])
		near(t, name+" std", got.Std, want[1], 0.01*want[1])
		near(t, name+" interval", got.Interval[1]-got.Interval[0], 2*1.645*want[1], 0.25*want[1])
	}
	near(t, "ln evidence", evidence(t, r), -math.Log(2000), 0.03) // the first grid's cells reach half a step past its ends
}

// The posterior is Gaussian about 4000 with a standard deviation of one step, so that the node there holds 40%.
func TestAThresholdOnANodeSplitsItsCell(t *testing.T) {
	r := studytest.Run(t, New, studytest.Problem(t, `
rock: {host: {vp: {from: 3900, to: 4100, step: 10}, vs: 2000, rho: 2500}}
data: [{kind: stiffness, values: {vp0: 4000}, errors: {vp0: 10}}]
probabilities: {above: host.vp > 4000, from: host.vp >= 4000, far: host.vp > 4010, any: host.vp > 3900}
`))
	for name, want := range map[string]float64{"above": 0.5, "from": 0.5, "far": 0.1587, "any": 1} {
		got, _ := r.Summary.Probabilities.Get(name)
		near(t, name, got, want, 0.025)
	}
}

func TestRefineFollowsAValleyAcrossNorth(t *testing.T) {
	r := studytest.Run(t, New, studytest.Problem(t, `
rock:
  host: {vp: 4000, vs: 2000, rho: 2500}
  fractures:
    a:
      model: penny
      strike: {from: 0, to: 180, step: 15}
      density: {from: 0.01, to: 0.15, count: 12}
      fluid: {from: 0, to: 0.9, count: 12}
data: [{kind: stiffness, file: c.csv, scatter: none, errors: {c11: 1e7, c22: 1e7, c16: 1e7, c44: 3e7, c55: 3e7}}]
refine: 4
truth: {a.strike: 179.98, a.density: 0.063, a.fluid: 0.47}
`, "c.csv", "c11,c22,c16,c44,c55\n1e10,1e10,0,1e10,1e10\n"))
	for _, e := range r.Summary.Parameters {
		near(t, e.Name+" bias", stats.Period(e.Value.Period).Diff(e.Value.Mean, e.Value.Truth), 0, 0.2*e.Value.Std)
	}
	if strike, _ := r.Summary.Parameters.Get("a.strike"); !(strike.Interval[0] > 179 && strike.Interval[1] < 1) {
		t.Errorf("the interval of strike is %v", strike.Interval)
	}
}

// A step of vs or of rho changes C44 by 2.5e7 Pa. Measured far better than that, C44 leaves the two on a thin
// ridge, which the weakness shifts across the nodes.
func TestARidgeBetweenTheNodesIsFound(t *testing.T) {
	for errorC44, want := range map[string]bool{"1e6": true, "5e7": false} {
		r := finish(t, New, studytest.Problem(t, `
rock:
  host: {vp: 4000, vs: {from: 1950, to: 2050, count: 41}, rho: {from: 2375, to: 2625, count: 41}}
  fractures:
    a: {model: weakness, strike: 0, normal: 0.1, tangential: {from: 0, to: 0.02, count: 41}}
data: [{kind: stiffness, values: {c44: 0.99e10, vs1: 2000}, errors: {c44: `+errorC44+`, vs1: 10}}]
`))
		if got := r.aliased(&r.Posterior.Pass, r.Posterior.Tally.Best); got != want {
			t.Errorf("with an error of %s, aliased is %v", errorC44, got)
		}
	}
}

func TestStudiesThatNoGridCanAnswer(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"to: 0.09, count: 5", "to: 0.09", "study.yaml:12: a.density has no grid"},
		{"count: ", "count: 10000", "limit of 1e13"},
		{"to: 0.2, count: 8", "to: -0.45, count: 8", "not one of the grid's 1680 models is physical"},
	} {
		p, err := studytest.Pose(strings.ReplaceAll(mixed, c.old, c.new), "c.csv", mixedData)
		var m plan.Method
		if err == nil {
			m, err = New(p, plan.Full)
		}
		if err == nil {
			_, err = plan.Run(t.Context(), m)
		}
		if !errors.Is(err, diag.ErrInput) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.new, err, c.want)
		}
	}
}

func TestAMalformedResultIsRefused(t *testing.T) {
	m, _ := cutInto(300, 64)(studytest.Problem(t, mixed, "c.csv", mixedData), plan.Full)
	r, _ := m.Start(nil)
	evaluate, _ := m.Prepare(nil)
	other, err := evaluate(t.Context(), 3)
	if err != nil {
		t.Fatal(err)
	}
	for _, partial := range [][]byte{nil, other[:len(other)/2], other} {
		if r.Fold(0, partial) == nil {
			t.Errorf("%d bytes that are not the result of task 0 were folded", len(partial))
		}
	}
}
