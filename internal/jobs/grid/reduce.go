package grid

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/codec"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/summary"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/task"
)

// state is what a checkpoint holds.
type state struct {
	Current *sweep // nil at the end
	// The passes that are over: the latest for the posterior, and those that followed it.
	Posterior, FTest, Derived *sweep

	Passes           int     // over so far
	Models, Rejected int64   // in the passes for the posterior
	Admitted         float64 // the prior mass of the physical models of the first grid
}

// A sweep is a pass and what it has gathered.
type sweep struct {
	Pass  pass
	Tally *tally
}

type reduction struct {
	*method
	state
	cut   cut
	stage task.Stage
}

func (m *method) Start(checkpoint []byte) (plan.Reduction, error) {
	r := &reduction{method: m}
	if checkpoint == nil {
		return r, r.begin(m.first)
	}
	var err error
	r.state, err = codec.Decode[state](checkpoint)
	if err != nil || !r.whole() {
		return nil, fmt.Errorf("reading a checkpoint: %w", cmp.Or(err, errForeign))
	}
	return r, r.describe()
}

// whole reports whether a decoded state can belong to this grid.
func (r *reduction) whole() bool {
	for _, w := range []*sweep{r.Current, r.Posterior, r.FTest, r.Derived} {
		if w != nil && !(w.Tally != nil && r.valid(&w.Pass) && w.Tally.fits(r.parts(&w.Pass, w.Pass.whole()), w.Pass.whole())) {
			return false
		}
	}
	return r.Posterior != nil || r.Current != nil && r.Current.Pass.Purpose == posterior
}

func (r *reduction) begin(s pass) error {
	r.Current = &sweep{s, newTally(r.parts(&s, s.whole()), s.whole())}
	return r.describe()
}

// describe derives the stage from the state.
func (r *reduction) describe() (err error) {
	if r.Current == nil {
		return nil
	}
	s := &r.Current.Pass
	r.cut = r.tasks(s)
	r.stage = task.Stage{
		Name:    [...]string{"grid", "F-test", "derived values"}[s.Purpose],
		Tasks:   r.cut.count,
		Seconds: float64(s.whole().models()) * r.seconds() / float64(r.cut.count),
		Later:   max(r.passes()-int64(r.Passes)-1, 0) * r.cut.count,
	}
	if r.Passes > 0 { // workers know the first pass from the study
		if s.Purpose == posterior {
			r.stage.Name = fmt.Sprintf("zoom %d", r.Passes)
		}
		r.stage.Input, err = codec.Encode(s)
	}
	return err
}

func (r *reduction) Stage() (task.Stage, bool) { return r.stage, r.Current != nil }

func (r *reduction) Checkpoint() ([]byte, error) { return codec.Encode(r.state) }

func (r *reduction) Fold(index int64, partial []byte) error {
	part := r.cut.piece(index, box{})
	t, err := codec.Decode[tally](partial)
	if err != nil || !t.fits(r.parts(&r.Current.Pass, part), part) {
		return fmt.Errorf("reading the result of task %d: %w", index, cmp.Or(err, errForeign))
	}
	r.merge(r.Current.Tally, r.cut.whole, &t, part)
	return nil
}

func (r *reduction) Advance() error {
	done, refine := r.Current, r.problem.Study.Refine
	s, t := &done.Pass, done.Tally
	if !t.physical() && r.Passes == 0 {
		middle := s.whole().Size
		for k := range middle {
			middle[k] /= 2
		}
		cause := r.problem.Impossible(s.values(middle))
		if cause == nil {
			return r.problem.Study.At("data").Errorf("not one of the grid's %d models gives a prediction for these data; check them with fissure check, and the ranges of the rock", s.whole().models())
		}
		return fmt.Errorf("%w; not one of the grid's %d models is physical", cause, s.whole().models())
	}
	r.Passes++
	switch {
	case s.Purpose == fTest:
		r.FTest = done
	case s.Purpose == derived:
		r.Derived = done
	case t.physical(): // a zoom that has lost the few physical models leaves the grid before it standing
		r.Posterior, r.Models, r.Rejected = done, r.Models+s.whole().models(), r.Rejected+t.Rejected
		if r.Passes == 1 {
			r.Admitted = 1 - t.Excluded
		}
		if r.Passes <= refine || refine > 0 && r.Passes <= refine+maxPursuits && r.spilled(s, t) != nil {
			return r.begin(r.zoom(s, t))
		}
	}
	switch s, t = &r.Posterior.Pass, r.Posterior.Tally; {
	case r.fTest && r.FTest == nil:
		return r.begin(pass{Purpose: fTest, Axes: s.Axes, Minima: t.Minima})
	case len(r.problem.Derived) > 0 && r.Derived == nil:
		return r.begin(r.derivedPass(s, t))
	}
	r.Current = nil
	return nil
}

func (r *reduction) Result() (*result.Result, error) {
	p, s, t := r.problem, &r.Posterior.Pass, r.Posterior.Tally
	post := r.marginals()
	for i, name := range p.Conditions {
		probability, ok := r.withinCells(name, post.Axes)
		if !ok {
			probability = t.Totals[1+i] / t.Totals[0]
		}
		post.Probabilities.Set(name, min(probability, 1))
	}
	var warnings []string
	if r.Derived != nil {
		warnings = r.addDerived(&post, &r.Derived.Pass, r.Derived.Tally)
	}
	res, err := summary.New(p, post, r.detail)
	if err != nil {
		return nil, err
	}
	res.Summary.Warnings = append(res.Summary.Warnings, warnings...)
	if names := r.spilled(s, t); p.Study.Refine > 0 && names != nil {
		res.Summary.Warn("The posterior of %s runs out of the window that refine zoomed in on, so its interval is too narrow. Use a finer first grid, or method: sample.", strings.Join(names, " and "))
	}
	coarse := slices.ContainsFunc(res.Summary.Parameters, func(e result.Entry[result.Parameter]) bool { return e.Value.Has(result.Coarse) })
	if r.full && !coarse && r.aliased(s, t.Best) {
		res.Summary.Warn("The grid is too coarse for a thin ridge in the posterior, along which parameters trade off. Marginals may show false peaks, and probabilities may be off. Give the parameters more values, or use method: sample.")
	}
	if r.fTest && p.Truth != nil {
		res.Summary.Score("f_test_coverage", fCoverage(p, t.Minima, post.Threshold))
	}
	evidence := p.LogNormaliser() - t.Shift + math.Log(t.Totals[0]/max(r.Admitted, 1e-13))
	return res, res.Summary.Add("evidence", result.Evidence{Log: evidence})
}

// marginals puts the axes back in the order of the study.
func (r *reduction) marginals() summary.Posterior {
	p, s, t := r.problem, &r.Posterior.Pass, r.Posterior.Tally
	post := summary.Posterior{Method: "grid", Models: r.Models, Rejected: r.Rejected, Axes: make([]summary.Axis, len(s.Axes))}
	fitted := t // gives the best model and the profiles
	if r.FTest != nil {
		fitted = r.FTest.Tally
		post.Threshold = fThreshold(p, fitted.Score)
	}
	post.Best = s.values(fitted.Best)
	for k, a := range s.Axes {
		parameter := p.Parameters[a.Parameter]
		out := summary.Axis{
			Name: parameter.Name, Unit: parameter.Unit, Period: parameter.Period,
			Values: a.Values, Probability: t.Weight.Singles[k], Prior: a.Mass, Low: parameter.Axis[0], High: parameter.Axis[len(parameter.Axis)-1],
		}
		if r.full {
			out.Least = fitted.Least.Singles[k]
		}
		post.Axes[a.Parameter] = out
		for l := k + 1; r.full && l < len(s.Axes); l++ {
			index, b := pairIndex(k, l, len(s.Axes)), s.Axes[l]
			pair := summary.Pair{A: a.Parameter, B: b.Parameter, Probability: t.Weight.Pairs[index], Least: fitted.Least.Pairs[index]}
			if pair.A > pair.B {
				pair = summary.Pair{A: pair.B, B: pair.A, Probability: transpose(pair.Probability, len(b.Values)), Least: transpose(pair.Least, len(b.Values))}
			}
			post.Pairs = append(post.Pairs, pair)
		}
	}
	return post
}

func transpose(cells []float64, width int) []float64 {
	height, turned := len(cells)/width, make([]float64, len(cells))
	for i, v := range cells {
		turned[i%width*height+i/width] = v
	}
	return turned
}
