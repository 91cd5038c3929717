package sample

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/codec"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/summary"
	"github.com/fissure/fissure/internal/jobs/tally"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/random"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/task"
)

const (
	defaultForward = 1_000_000
	// pilotDraws are kept whole. They choose the bins in which all the others are counted.
	pilotDraws = 10_000
)

// forward draws rocks from their distributions, in two stages: a pilot, and then the counting.
type forward struct {
	problem    *problem.Problem
	detail     plan.Detail
	quantities []tally.Quantity
	samples    int64
}

func newForward(p *problem.Problem, detail plan.Detail) *forward {
	f := &forward{p, detail, Quantities(p), p.Study.Samples}
	if f.samples == 0 {
		f.samples = defaultForward
	}
	return f
}

// seconds estimates the CPU time to draw, build and count one rock.
func (f *forward) seconds() float64 {
	q := float64(len(f.quantities))
	return f.problem.Seconds() + 2e-9*float64(len(f.problem.Parameters)) + 1.5e-9*q + 0.3e-9*q*q
}

// each is the number of rocks in a task. Tasks are on the long side, since each returns all the histograms.
func (f *forward) each() int64 {
	return max(int64(2*plan.TaskSeconds/f.seconds())/lanes.Width, 1) * lanes.Width
}

func (f *forward) tasks(rocks int64) int64 { return (rocks + f.each() - 1) / f.each() }

func (f *forward) Size() plan.Size {
	return plan.Size{Models: f.samples, Tasks: 1 + f.tasks(max(f.samples-pilotDraws, 0)), Seconds: float64(f.samples) * f.seconds()}
}

// A drawer draws batches of rocks, on one goroutine.
type drawer struct {
	problem   *problem.Problem
	evaluator *problem.Evaluator
	source    random.Source
	columns   [][]float64 // of the last batch's physical rocks, by quantity
	totals
	// half, if 1 or 2, keeps the draws to the even or to the odd samples of well logs.
	half int
}

// totals are what is counted besides the quantities.
type totals struct {
	Models, Rejected int64
	Undefined        int64   // of those rejected, the rocks for which a derived quantity has no value
	Met              []int64 // by condition
}

func (t *totals) add(more totals) {
	t.Models += more.Models
	t.Rejected += more.Rejected
	t.Undefined += more.Undefined
	for i, n := range more.Met {
		t.Met[i] += n
	}
}

func newDrawer(p *problem.Problem, source random.Source) *drawer {
	e := p.NewEvaluator()
	return &drawer{p, e, source, columns(p, e.In, e.Derived), totals{Met: make([]int64, len(p.Conditions))}, 0}
}

// draw draws n rocks, and returns how many of them are physical. Those come first in the columns.
func (d *drawer) draw(n int) int {
	e := d.evaluator
	for i := range e.In {
		q := &d.problem.Parameters[i]
		q.Prior.Draw(&d.source, e.In[i][:n])
		if q.Row && d.half > 0 && logRows(*q) > 1 {
			choices := (logRows(*q) + 2 - d.half) / 2
			for lane := range n {
				e.In[i][lane] = float64(2*d.source.IntN(choices) + d.half - 1)
			}
		}
	}
	e.Evaluate(n)
	d.Models += int64(n)
	d.rejectUndefined(n)
	if e.Rejected > 0 {
		d.Rejected += int64(e.Rejected)
		for _, group := range [][][]float64{d.columns, e.Conditions} {
			for _, column := range group {
				kept := 0
				for lane, misfit := range e.Misfit[:n] {
					if column[kept] = column[lane]; misfit == 0 {
						kept++
					}
				}
			}
		}
		n -= e.Rejected
	}
	for i, met := range e.Conditions {
		d.Met[i] += int64(lanes.Sum(met[:n]))
	}
	return n
}

// rejectUndefined drops those of the last n rocks for which a derived quantity has no value.
// They are rare, or the study would have been refused.
func (d *drawer) rejectUndefined(n int) {
	e := d.evaluator
	for _, column := range e.Derived[:len(d.problem.Study.Derive)] {
		if !math.IsNaN(lanes.Sum(column[:n])) {
			continue
		}
		for lane, v := range column[:n] {
			if math.IsNaN(v) && e.Misfit[lane] == 0 {
				e.Misfit[lane] = math.Inf(1)
				e.Rejected++
				d.Undefined++
			}
		}
	}
}

// collect draws until it has want physical rocks, or has tried limit, and returns them by quantity.
func (d *drawer) collect(ctx context.Context, want int, limit int64) ([]codec.Floats, error) {
	draws := make([]codec.Floats, len(d.columns))
	for found := 0; found < want && d.Models < limit; {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		n := d.draw(int(min(lanes.Width, int64(want-found), limit-d.Models)))
		for i, column := range d.columns {
			draws[i] = append(draws[i], column[:n]...)
		}
		found += n
	}
	return draws, nil
}

// Draws returns n physical rocks of a problem without data, by the columns of its Quantities,
// or fewer if nearly all are impossible. The first half and the second share no sample of a well log,
// so that what is learnt from one can be tried on the other.
func Draws(p *problem.Problem, source random.Source, n int) [][]float64 {
	d := newDrawer(p, source)
	var halves [2][]codec.Floats
	for i := range halves {
		d.half, d.Models = i+1, 0
		halves[i], _ = d.collect(context.Background(), n/2, 50*int64(n)) // only a context's end is an error
	}
	draws := make([][]float64, len(d.columns))
	for i := range draws {
		size := min(len(halves[0][i]), len(halves[1][i]))
		draws[i] = append(halves[0][i][:size], halves[1][i][:size]...)
	}
	return draws
}

func plain(stored []codec.Floats) [][]float64 {
	all := make([][]float64, len(stored))
	for i := range stored {
		all[i] = stored[i]
	}
	return all
}

// counting is the input of the second stage. That of the pilot has no Rocks.
type counting struct {
	Rocks  int64
	Layout tally.Layout
}

// drawn is the result of a task: the pilot's draws, or another's tally.
type drawn struct {
	Totals totals
	Draws  []codec.Floats
	Tally  *tally.Tally
}

func (f *forward) Prepare(input []byte) (task.Evaluator, error) {
	stage, err := codec.Decode[counting](input)
	if err != nil {
		return nil, err
	}
	if stage.Rocks == 0 {
		return f.pilot, nil
	}
	if !stage.Layout.Suits(len(f.quantities)) {
		return nil, errors.New("the stage does not belong to this study")
	}
	return func(ctx context.Context, index int64) ([]byte, error) {
		d, counter := newDrawer(f.problem, random.New(f.problem.Seed, "forward", index)), stage.Layout.NewCounter()
		for left := min(f.each(), stage.Rocks-index*f.each()); left > 0; left -= lanes.Width {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			counter.Count(d.columns, d.draw(int(min(left, lanes.Width))))
		}
		return codec.Encode(drawn{Totals: d.totals, Tally: counter.Tally()})
	}, nil
}

func (f *forward) pilot(ctx context.Context, _ int64) ([]byte, error) {
	d := newDrawer(f.problem, random.New(f.problem.Seed, "pilot"))
	draws, err := d.collect(ctx, pilotDraws, min(f.samples, 100*pilotDraws))
	if err != nil {
		return nil, err
	}
	return codec.Encode(drawn{Totals: d.totals, Draws: draws})
}

type forwardRun struct {
	*forward
	forwardState
	input []byte
}

// forwardState is what a checkpoint holds.
type forwardState struct {
	Counting counting
	Sum      drawn // the pilot's draws, and all else so far
	Done     bool
}

func (f *forward) Start(checkpoint []byte) (_ plan.Reduction, err error) {
	r := &forwardRun{forward: f}
	r.Sum.Totals.Met = make([]int64, len(f.problem.Conditions))
	if checkpoint != nil {
		if r.forwardState, err = codec.Decode[forwardState](checkpoint); err != nil {
			return nil, err
		}
		l := r.Counting.Layout
		if len(r.Sum.Totals.Met) != len(f.problem.Conditions) || r.Sum.Totals.Models > 0 && len(r.Sum.Draws) != len(f.quantities) ||
			r.Counting.Rocks > 0 && (!l.Suits(len(f.quantities)) || l.New().Add(r.Sum.Tally) != nil) {
			return nil, errors.New("the checkpoint does not belong to this study")
		}
	}
	r.input, err = codec.Encode(r.Counting)
	return r, err
}

func (r *forwardRun) Stage() (task.Stage, bool) {
	if r.Counting.Rocks == 0 {
		return task.Stage{Name: "first draws", Tasks: 1, Input: r.input, Seconds: pilotDraws * r.seconds(), Later: r.Size().Tasks - 1}, !r.Done
	}
	seconds := float64(min(r.each(), r.Counting.Rocks)) * r.seconds()
	return task.Stage{Name: "draws", Tasks: r.tasks(r.Counting.Rocks), Input: r.input, Seconds: seconds}, !r.Done
}

func (r *forwardRun) Fold(index int64, partial []byte) error {
	d, err := codec.Decode[drawn](partial)
	if err != nil {
		return err
	}
	physical := d.Totals.Models - d.Totals.Rejected
	switch {
	case len(d.Totals.Met) != len(r.Sum.Totals.Met):
		return fmt.Errorf("task %d returned other conditions than the study's", index)
	case r.Counting.Rocks > 0:
		if d.Totals.Models != min(r.each(), r.Counting.Rocks-index*r.each()) {
			return fmt.Errorf("task %d drew %d rocks, which is not its share", index, d.Totals.Models)
		}
		if err := r.Sum.Tally.Add(d.Tally); err != nil {
			return err
		}
	case len(d.Draws) != len(r.quantities) || slices.ContainsFunc(d.Draws, func(c codec.Floats) bool { return int64(len(c)) != physical }):
		return errors.New("the first draws do not have the study's quantities")
	default:
		r.Sum.Draws = d.Draws
	}
	r.Sum.Totals.add(d.Totals)
	return nil
}

func (r *forwardRun) Advance() (err error) {
	t := r.Sum.Totals
	if t.Models == t.Rejected {
		return noRock(r.problem)
	}
	if r.Done = t.Models >= r.samples; r.Done {
		return nil
	}
	var independent func(a, b int) bool
	if r.detail == plan.Full {
		// Rejections alone could tie parameters together. If the pilot met none, they are too rare to show.
		independent = func(_, b int) bool { return t.Rejected == 0 && !r.quantities[b].Derived }
	}
	draws := plain(r.Sum.Draws)
	r.Counting = counting{r.samples - t.Models, tally.NewLayout(r.quantities, draws, r.problem.Study.Confidence, independent)}
	counter := r.Counting.Layout.NewCounter()
	counter.Count(draws, int(t.Models-t.Rejected))
	r.Sum.Tally = counter.Tally()
	r.input, err = codec.Encode(r.Counting)
	return err
}

func (r *forwardRun) Checkpoint() ([]byte, error) { return codec.Encode(r.forwardState) }

func (r *forwardRun) Result() (*result.Result, error) {
	p, t, draws := r.problem, r.Sum.Totals, plain(r.Sum.Draws)
	var d tally.Distribution
	if r.Counting.Rocks > 0 {
		d = r.Counting.Layout.Distribution(r.quantities, r.Sum.Tally, p.Study.Confidence)
	} else {
		d = tally.Of(r.quantities, draws, p.Study.Confidence, r.detail == plan.Full)
	}
	n := float64(t.Models - t.Rejected)
	post, check := summary.Posterior{Models: t.Models, Rejected: t.Rejected}, Diagnostics{Draws: int64(n), ESS: n, Converged: n >= enoughDraws}
	for _, a := range d.Axes {
		check.Errors.Set(a.Name, a.Exact.Std/math.Sqrt(n))
	}
	for i, name := range p.Conditions {
		share := float64(t.Met[i]) / n
		post.Probabilities.Set(name, share)
		check.ProbabilityErrors.Set(name, shareError(share, n))
	}
	answer, err := conclude(p, post, d, check, r.detail)
	if err != nil {
		return nil, err
	}
	if !check.Converged {
		answer.Summary.Warn("Only %.0f physical rocks were drawn, too few for intervals that can be trusted. Raise samples.", n)
	}
	if t.Undefined > 0 {
		answer.Summary.Warn("A derived quantity has no value for %d of the rocks, which are left out and counted as rejected. Guard its division, root or logarithm with max or abs.", t.Undefined)
	}
	if len(p.Study.Derive)+len(p.Conditions) == 0 {
		answer.Summary.Warn("With no data and nothing under derive or probabilities, the result shows only the distributions that the study gave. Name the quantities you want, as in derive: {speed: vp0}.")
	}
	if r.detail == plan.Full && len(draws) > 0 {
		answer.Tables = append(answer.Tables, drawTable(names(r.quantities), draws, listed))
		answer.Figures = append(answer.Figures, exceedance(p, d.Axes)...)
	}
	return answer, nil
}

// shareError is the standard error of a share of n independent draws. It is never less than one
// draw's worth, so that an event which was never seen is not called impossible.
func shareError(share, n float64) float64 { return max(math.Sqrt(share*(1-share)/n), 1/n) }
