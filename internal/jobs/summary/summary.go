package summary

import (
	"fmt"
	"math"
	"strings"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/result"
)

// New summarises the posterior of a problem, with the fit of its best model and the problem's warnings.
// A Brief result has the summary and the 1-D marginals.
func New(p *problem.Problem, post Posterior, detail plan.Detail) (*result.Result, error) {
	r := &result.Result{Summary: result.Summary{
		Name: p.Study.Name, Method: post.Method, Confidence: p.Study.Confidence,
		Models: post.Models, Rejected: post.Rejected, Probabilities: post.Probabilities, Conditions: Conditions(p),
	}}
	s := &r.Summary
	var fit *problem.Description
	if post.Best != nil {
		s.Best = named(p, post.Best)
		if detail == plan.Brief {
			fit = p.Assess(post.Best)
		} else {
			fit = p.Describe(post.Best)
		}
		s.Data, s.ByChance = fit.Data, fit.ByChance
		for _, w := range fit.Warnings {
			s.Warn("%s", w)
		}
		for _, score := range fit.Scores {
			if err := s.Score(score.Name, score.Value); err != nil {
				return nil, err
			}
		}
	}

	var truth result.Named[float64]
	if p.Truth != nil {
		truth = named(p, p.Truth)
	}
	all, shown := make([]*marginal, len(post.Axes)), []*marginal(nil) // all has nil for those not shown
	for i, a := range post.Axes {
		if err := a.check(); err != nil {
			return nil, err
		}
		if k := p.Index(a.Name); k >= 0 && p.Parameters[k].Row {
			continue
		}
		m := newMarginal(a, s.Confidence)
		if v, ok := truth.Get(a.Name); ok {
			m.stats.Compare(v)
		}
		all[i], shown = m, append(shown, m)
	}
	if post.Best != nil {
		warn(s, shown)
	}
	for _, w := range p.Warnings {
		s.Warn("%s", w)
	}
	for _, m := range shown {
		s.Parameters.Set(m.Name, m.stats)
		r.Marginals = append(r.Marginals, result.Marginal{Name: m.Name, Values: m.Values, Probability: m.Probability})
	}
	s.Answer = answer(shown, s, len(p.Tables) > 0, len(p.Study.Rock.Fractures))
	if s.ByChance {
		s.Answer = "Some of the data are fitted no better than chance, so read the warnings before you trust this. " + s.Answer
	}
	if detail == plan.Brief {
		return r, nil
	}

	if err := illustrate(r, post, all, shown); err != nil {
		return nil, err
	}
	if fit != nil && len(fit.Predictions) > 0 {
		r.Figures = append(r.Figures, fit.Figures...)
		r.Tables = append(r.Tables, Predictions(p, fit.Predictions))
	}
	return r, nil
}

// Conditions returns the study's conditions as the user wrote them.
func Conditions(p *problem.Problem) (all result.Named[string]) {
	for _, c := range p.Study.Probabilities {
		all.Set(c.Name, strings.Join(strings.Fields(c.Value), " "))
	}
	return all
}

// named gives one model's parameters and derived quantities their names.
func named(p *problem.Problem, values []float64) result.Named[float64] {
	var model result.Named[float64]
	for i, parameter := range p.Parameters {
		if v := values[i]; parameter.Period > 0 {
			model.Set(parameter.Name, v-parameter.Period*math.Floor(v/parameter.Period))
		} else if !parameter.Row {
			model.Set(parameter.Name, v)
		}
	}
	if len(p.Derived) == 0 {
		return model
	}
	if derived, ok := p.Derive(values); ok {
		for i, d := range p.Derived {
			if figure.Finite(derived[i]) {
				model.Set(d.Name, derived[i])
			}
		}
	}
	return model
}

// check catches a method's mistakes before they become numbers in a result.
func (a Axis) check() error {
	total := 0.0
	for _, p := range a.Probability {
		total += p
	}
	if len(a.Values) != len(a.Probability) || !(total > 0) || !figure.Finite(total) {
		return fmt.Errorf("the marginal of %s has %d values, and %d probabilities that sum to %g", a.Name, len(a.Values), len(a.Probability), total)
	}
	return nil
}

// Undefined is the warning for a derived quantity that has no value for a share of the probability.
func Undefined(name string, share float64) string {
	return fmt.Sprintf("%s has no value for %.2g%% of the probability, which its statistics leave out.", name, 100*share)
}
