// Package scenarios compares rival rocks: facies, fluids, or hypotheses such as one set against two.
//
// Each scenario is a whole run of the study's method. Without data, their distributions are overlaid and
// every pair of attributes is tried as a way to tell them apart (Sava, 2004, chapter 3). With data,
// their evidences give the odds among them.
package scenarios

import (
	"fmt"
	"slices"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/series"
	"github.com/fissure/fissure/internal/result"
)

// Section is the summary's section "scenarios", by name.
type Section = result.Named[Scenario]

// A Scenario is the gist of one run. Its whole result is a part of the study's.
type Scenario struct {
	// Probability is that of the scenario given the data, if all were equally likely before.
	Probability   *float64                       `json:"probability,omitempty"`
	Evidence      *result.Evidence               `json:"evidence,omitempty"`
	Best          result.Named[float64]          `json:"best,omitempty"`
	Parameters    result.Named[result.Parameter] `json:"parameters"`
	Probabilities result.Named[float64]          `json:"probabilities,omitempty"`
}

// New plans the inner method for each scenario of the study. All are judged on the data of the base
// problem, so a truth simulates one survey for them all, from the study's own rock.
func New(base *problem.Problem, inner plan.Builder, detail plan.Detail) (plan.Method, error) {
	var (
		problems []*problem.Problem
		methods  []plan.Method
		each     plan.Size
		errors   diag.List
	)
	names := base.Study.Scenarios.Names()
	count := int64(len(names))
	for _, e := range base.Study.Scenarios {
		var m plan.Method
		p, err := pose(base, e)
		if err == nil {
			m, err = inner(p, detail)
		}
		if err != nil {
			errors.Add(fmt.Errorf("%w (in scenario %s)", err, diag.Quote(e.Name)))
			continue
		}
		size := m.Size()
		each.Models, each.Tasks, each.Seconds = each.Models+size.Models/count, max(each.Tasks, size.Tasks), each.Seconds+size.Seconds/float64(count)
		problems, methods = append(problems, p), append(methods, m)
	}
	if err := errors.Err(); err != nil {
		return nil, err
	}
	c := comparison{names: names, problems: problems, detail: detail}
	return series.Series[result.Result]{
		Name: "scenario", Count: count, Each: each,
		Method: func(i int64) (plan.Method, error) { return methods[i], nil },
		Keep: func(i int64, r *result.Result, err error) (result.Result, error) {
			if err != nil {
				return result.Result{}, fmt.Errorf("%w (in scenario %s)", err, diag.Quote(names[i]))
			}
			return *r, nil
		},
		Finish: c.finish,
	}, nil
}

// pose joins a scenario's rock to the base problem's data.
func pose(base *problem.Problem, scenario config.Entry[config.Rock]) (*problem.Problem, error) {
	if len(base.Tables) > 0 && base.Study.Rock.Overburden != nil && scenario.Value.Overburden == nil {
		return nil, scenario.At.Errorf("the overburden is removed, though the data may need it; leave it in, or remove it from rock")
	}
	study := *base.Study
	study.Rock, study.Data, study.Truth = scenario.Value, nil, nil
	p, err := problem.New(&study, study.Rock, base.Files)
	if err != nil {
		return nil, err
	}
	if study.Data = base.Study.Data; len(base.Tables) > 0 {
		p = p.WithData(base)
		p.Warnings = slices.Clone(p.Rock.Warnings)
		if err := p.Admit(); err != nil {
			return nil, err
		}
	}
	for _, w := range base.Warnings {
		if len(base.Tables) > 0 && !slices.Contains(base.Rock.Warnings, w) || slices.Contains(study.Warnings, w) {
			p.Warnings = append(p.Warnings, w)
		}
	}
	if slices.EqualFunc(p.Parameters, base.Parameters, func(a, b problem.Parameter) bool { return a.Name == b.Name }) {
		p.Truth = base.Truth
	}
	return p.WithSeed(base.Seed), nil
}

type comparison struct {
	names    []string
	problems []*problem.Problem
	detail   plan.Detail
}

func (c comparison) finish(results []result.Result) (*result.Result, error) {
	results = slices.Clone(results) // the parts get names of their own
	first := &results[0].Summary
	r := &result.Result{Summary: result.Summary{Name: first.Name, Method: first.Method, Confidence: first.Confidence}}
	section := make(Section, len(results))
	for i := range results {
		s := &results[i].Summary
		r.Summary.Models, r.Summary.Rejected = r.Summary.Models+s.Models, r.Summary.Rejected+s.Rejected
		section[i] = result.Entry[Scenario]{Name: c.names[i], Value: Scenario{Best: s.Best, Parameters: s.Parameters, Probabilities: s.Probabilities}}
		r.Summary.ByChance = r.Summary.ByChance || s.ByChance
		for _, w := range s.Warnings {
			if slices.ContainsFunc(results, func(other result.Result) bool { return !slices.Contains(other.Summary.Warnings, w) }) {
				w = fmt.Sprintf("Scenario %s: %s", c.names[i], w)
			}
			r.Summary.Warn("%s", w)
		}
	}
	if c.detail == plan.Full {
		r.Figures = overlay(c.names, results, c.compared)
	}
	var err error
	if len(c.problems[0].Tables) > 0 {
		c.weigh(r, results, section)
	} else {
		c.sideBySide(r, results)
		err = c.tellApart(r)
	}
	if err != nil {
		return nil, err
	}
	if c.detail == plan.Full {
		for i := range results {
			results[i].Summary.Name = fmt.Sprintf("%s: %s", r.Summary.Name, c.names[i])
			r.Parts = append(r.Parts, result.Part{Folder: "scenarios", Name: c.names[i], Result: &results[i]})
		}
	}
	return r, r.Summary.Add("scenarios", section)
}

// compared reports whether a quantity is set side by side. A study without data that derives
// attributes is about those, and not about the distributions that it gave.
func (c comparison) compared(name string) bool {
	p := c.problems[0]
	_, derived := p.Study.Derive.Get(name)
	return derived || len(p.Study.Derive) == 0 || len(p.Tables) > 0
}

// sideBySide lists every scenario's quantities in the summary, each under the scenario's name and its own.
func (c comparison) sideBySide(r *result.Result, results []result.Result) {
	for i, name := range c.names {
		for _, e := range results[i].Summary.Parameters {
			if c.compared(e.Name) {
				r.Summary.Parameters.Set(name+"."+e.Name, e.Value)
			}
		}
		for _, e := range results[i].Summary.Probabilities {
			r.Summary.Probabilities.Set(name+"."+e.Name, e.Value)
		}
	}
}
