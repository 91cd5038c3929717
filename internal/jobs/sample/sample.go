// Package sample is the method of Monte Carlo. Without data it draws rocks from their distributions
// and reduces them to PDFs (Sava, 2004, chapter 3). With data it samples the posterior.
package sample

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/summary"
	"github.com/fissure/fissure/internal/jobs/tally"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

// New is the plan.Builder of the method.
func New(p *problem.Problem, detail plan.Detail) (plan.Method, error) {
	if p.Study.Contours == "f-test" {
		return nil, p.Study.At("contours").Errorf("contours: f-test needs the least misfit everywhere, which only a grid has; use method: grid, or remove contours")
	}
	if len(p.Tables) == 0 {
		return newForward(p, detail), nil
	}
	return newPosterior(p, detail), nil
}

// Quantities lists what is reported of a draw: the parameters, but for the row of a well log, and
// then the derived quantities.
func Quantities(p *problem.Problem) []tally.Quantity {
	var all []tally.Quantity
	grain := 0
	for _, q := range p.Parameters {
		if !q.Row {
			all = append(all, tally.Quantity{Name: q.Name, Unit: q.Unit, Period: stats.Period(q.Period), Prior: q.Prior})
		} else if grain == 0 || logRows(q) < grain {
			grain = logRows(q)
		}
	}
	for _, q := range p.Derived {
		// Without data, the curves of a log are inputs, whose pairs would crowd out those that were asked for.
		_, asked := p.Study.Derive.Get(q.Name)
		aside := !asked && len(p.Study.Derive) > 0 && len(p.Tables) == 0
		all = append(all, tally.Quantity{Name: q.Name, Unit: q.Unit, Period: stats.Period(q.Period), Derived: true, Grain: grain, Aside: aside})
	}
	return all
}

// logRows is the number of samples in the well log that a parameter indexes.
func logRows(row problem.Parameter) int { return len(row.Axis) }

// columns picks those of the Quantities.
func columns(p *problem.Problem, parameters, derived [][]float64) (picked [][]float64) {
	for i, q := range p.Parameters {
		if !q.Row {
			picked = append(picked, parameters[i])
		}
	}
	return append(picked, derived...)
}

// Diagnostics is the summary's section "sampling".
type Diagnostics struct {
	Draws int64 `json:"draws"`
	// ESS is the effective sample size of the parameter that has the least.
	ESS          float64 `json:"ess"`
	Converged    bool    `json:"converged"`
	Temperatures int     `json:"temperatures,omitempty"`
	// Errors are the Monte Carlo standard errors of the means, and ProbabilityErrors of the probabilities.
	Errors            result.Named[float64] `json:"errors"`
	ProbabilityErrors result.Named[float64] `json:"probability_errors,omitempty"`
}

// conclude makes the result that both kinds of run share.
func conclude(p *problem.Problem, post summary.Posterior, d tally.Distribution, check Diagnostics, detail plan.Detail) (*result.Result, error) {
	post.Method, post.Axes, post.Pairs = "sample", d.Axes, d.Pairs
	r, err := summary.New(p, post, detail)
	if err != nil {
		return nil, err
	}
	check.ESS = math.Round(check.ESS)
	if err := r.Summary.Add("sampling", check); err != nil {
		return nil, err
	}
	if detail == plan.Full {
		return r, d.AddCorrelations(r)
	}
	return r, nil
}

// listed is the most draws in samples.csv.
const listed = 100_000

// drawTable lists an even selection of at most limit draws.
func drawTable(names []string, draws [][]float64, limit int) result.Table {
	t := result.Table{Name: "samples"}
	for i, all := range draws {
		some := make([]float64, min(len(all), limit))
		for k := range some {
			some[k] = all[int64(k)*int64(len(all))/int64(len(some))]
		}
		t.Columns = append(t.Columns, result.Column{Name: names[i], Numbers: some})
	}
	return t
}

func names(quantities []tally.Quantity) []string {
	all := make([]string, len(quantities))
	for i, q := range quantities {
		all[i] = q.Name
	}
	return all
}

// exceedance draws, for each derived quantity, the probability that it passes a value.
func exceedance(p *problem.Problem, axes []summary.Axis) []figure.Figure {
	f := figure.Figure{
		Name: "exceedance", Title: "Exceedance probabilities",
		Caption: "The probability that each derived quantity is greater than the value on the axis.",
	}
	for _, a := range axes {
		if _, asked := p.Study.Derive.Get(a.Name); !asked || a.Period > 0 || len(a.Values) < 2 {
			continue
		}
		mass := slices.Clone(a.Probability)
		stats.Normalize(mass)
		above, left := make([]float64, len(mass)), 1.0
		for i, m := range mass {
			above[i], left = left-m/2, left-m
		}
		f.Panels = append(f.Panels, figure.Panel{
			X: figure.Axis{Label: figure.Label(a.Name, a.Unit)}, Y: figure.Axis{Label: "probability of more", Max: 1},
			Lines: []figure.Line{{X: a.Values, Y: above}},
		})
	}
	if len(f.Panels) == 0 {
		return nil
	}
	return []figure.Figure{f}
}

// noRock is the error of a study whose every draw was impossible.
func noRock(p *problem.Problem) error {
	middle := make([]float64, len(p.Parameters))
	for i, q := range p.Parameters {
		middle[i] = q.Prior.Quantile(0.5)
	}
	if err := p.Impossible(middle); err != nil {
		return p.Study.At("rock").Errorf("no rock drawn from these ranges is physical; at their middle: %w", err)
	}
	return p.Study.At("rock").Errorf("no rock drawn from these ranges is physical and gives a prediction for the data; narrow or move the ranges")
}
