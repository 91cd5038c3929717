// Package fit finds the best models by bounded least squares from many starts, and says how far they
// can be trusted: their linearised errors, their rivals, and the combinations that the data leave open.
//
// The first stage searches. The second, a single task, examines the minima that were found.
package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/codec"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/data"
	"github.com/fissure/fissure/internal/jobs/laplace"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/task"
)

const (
	// The default numbers of starts: for one inversion, and for each of many.
	defaultStarts, repeatedStarts = 64, 12
	// mostEnds bounds the distinct ends of searches that are kept. The worst go first.
	mostEnds = 256
	// typicalSteps is the length of a descent, for estimates.
	typicalSteps = 25
)

type method struct {
	p               *problem.Problem
	detail          plan.Detail
	parameters      []laplace.Quantity
	starts, perTask int64
	startSeconds    float64
}

// New plans the fit of a problem.
func New(p *problem.Problem, detail plan.Detail) (plan.Method, error) {
	s := p.Study
	var faults diag.List
	if len(p.Tables) == 0 {
		faults.Addf(s.At("method"), "method: fit needs data; add a table under data, or use method: sample to explore the rock alone")
	}
	if p.Free() == 0 {
		faults.Addf(s.At("rock"), "method: fit has nothing to fit; give a parameter a range, such as {from: 0, to: 0.1}")
	}
	if s.Contours == "f-test" {
		faults.Addf(s.At("contours"), "contours: f-test needs method: grid; remove the key for the linearised errors of a fit")
	}
	for _, parameter := range p.Parameters {
		if parameter.Row {
			faults.Addf(parameter.At, "method: fit cannot move smoothly among the samples of a well log; use method: sample, or give vp, vs and rho as {normal: [mean, sd]}")
		} else if !(parameter.High > parameter.Low) {
			faults.Addf(parameter.At, "the range of %s is the one value %g; write that number alone, or widen the range", parameter.Name, parameter.Low)
		}
	}
	if err := faults.Err(); err != nil {
		return nil, err
	}
	m := &method{p: p, detail: detail, parameters: laplace.Parameters(p), starts: int64(s.Starts)}
	if m.starts == 0 {
		if m.starts = defaultStarts; len(s.Per) > 0 || s.Realizations > 0 {
			m.starts = repeatedStarts
		}
	}
	m.startSeconds = typicalSteps * stepSeconds(p)
	m.perTask = int64(min(max(plan.TaskSeconds/m.startSeconds, 1), float64(m.starts)))
	return m, nil
}

// stepSeconds estimates one step of a descent. Its few lanes of traced arithmetic cost as much as
// many in a full batch, and a table that is not traced is predicted row by row for each parameter.
func stepSeconds(p *problem.Problem) float64 {
	const narrow, rowSeconds = 40, 5e-7
	traced, rowwise := p.Seconds(), 0.0
	for _, t := range p.Tables {
		if _, ok := t.(data.Rowwise); ok {
			traced -= t.Seconds()
			rowwise += max(t.Seconds(), rowSeconds*float64(t.Data().Rows()))
		}
	}
	return narrow*traced + float64(p.Free()+1)*rowwise
}

func (m *method) searches() int64 { return (m.starts + m.perTask - 1) / m.perTask }

func (m *method) Size() plan.Size {
	return plan.Size{Models: m.starts * typicalSteps * int64(m.p.Free()+1), Tasks: m.searches() + 1, Seconds: float64(m.starts+4)*m.startSeconds + 1e-3}
}

// An end is where one or more searches stopped.
type end struct {
	At        []float64 // in the unit box
	Cost      float64
	Starts    int
	Converged bool
}

// A haul is what searches have found. It is the result of a task of the first stage, and the input of the second.
type haul struct {
	Ends             []end // by rising cost
	Models, Rejected int64
}

// add records an end. Of two that are the same model, the earlier stands.
func (h *haul) add(e end) {
	for i, other := range h.Ends {
		if math.Abs(e.Cost-other.Cost) < sameCost && slices.EqualFunc(e.At, other.At, func(a, b float64) bool { return math.Abs(a-b) < 1e-3 }) {
			h.Ends[i].Starts += e.Starts
			h.Ends[i].Converged = other.Converged || e.Converged
			return
		}
	}
	// Costs that only the tolerance tells apart keep the order of their starts.
	at := slices.IndexFunc(h.Ends, func(other end) bool { return cmp.Less(e.Cost+sameCost, other.Cost) })
	if at < 0 {
		at = len(h.Ends)
	}
	h.Ends = slices.Insert(h.Ends, at, e)[:min(len(h.Ends)+1, mostEnds)]
}

// sameCost is the difference in -ln L that means nothing.
const sameCost = 1e-4

func (m *method) valid(h haul) bool {
	return !slices.ContainsFunc(h.Ends, func(e end) bool { return len(e.At) != m.p.Free() || math.IsNaN(e.Cost-e.Cost) })
}

var errMalformed = errors.New("the result of a fit does not suit its study")

func (m *method) Prepare(input []byte) (task.Evaluator, error) {
	if len(input) == 0 {
		return func(ctx context.Context, index int64) ([]byte, error) {
			h := m.newMisfit().search(ctx, index*m.perTask, min((index+1)*m.perTask, m.starts))
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			return codec.Encode(h)
		}, nil
	}
	h, err := codec.Decode[haul](input)
	if err != nil {
		return nil, err
	}
	if len(h.Ends) == 0 || !m.valid(h) {
		return nil, errMalformed
	}
	return func(ctx context.Context, _ int64) ([]byte, error) {
		found, err := m.newMisfit().examine(ctx, h.Ends)
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return nil, err
		}
		return codec.Encode(found)
	}, nil
}

// state is all that a checkpoint holds.
type state struct {
	Stage    int // 0 searching, 1 examining, 2 done
	Haul     haul
	Findings findings
}

type reduction struct {
	*method
	state
	input []byte // of the second stage
}

func (m *method) Start(checkpoint []byte) (plan.Reduction, error) {
	r := &reduction{method: m}
	if checkpoint == nil {
		return r, nil
	}
	var err error
	if r.state, err = codec.Decode[state](checkpoint); err != nil {
		return nil, err
	}
	if !m.valid(r.Haul) || !r.Findings.valid(m.p.Free()) || r.state.Stage > 1 && len(r.Findings.Minima) == 0 {
		return nil, errMalformed
	}
	r.input, err = codec.Encode(r.Haul)
	return r, err
}

func (r *reduction) Stage() (task.Stage, bool) {
	if r.state.Stage == 0 {
		return task.Stage{Name: "fit", Tasks: r.searches(), Seconds: float64(r.perTask) * r.startSeconds, Later: 1}, true
	}
	return task.Stage{Name: "errors", Tasks: 1, Input: r.input, Seconds: 4 * r.startSeconds}, r.state.Stage == 1
}

func (r *reduction) Fold(_ int64, partial []byte) error {
	if r.state.Stage > 0 {
		found, err := codec.Decode[findings](partial)
		if err != nil {
			return err
		}
		if len(found.Minima) == 0 || !found.valid(r.p.Free()) {
			return errMalformed
		}
		r.Findings = found
		return nil
	}
	h, err := codec.Decode[haul](partial)
	if err != nil {
		return err
	}
	if !r.valid(h) {
		return errMalformed
	}
	for _, e := range h.Ends {
		r.Haul.add(e)
	}
	r.Haul.Models += h.Models
	r.Haul.Rejected += h.Rejected
	return nil
}

func (r *reduction) Advance() (err error) {
	if r.state.Stage == 0 {
		if len(r.Haul.Ends) == 0 {
			cause := cmp.Or(r.p.Impossible(r.p.Rock.Medians()), errors.New("they give no prediction for these data"))
			return r.p.Study.At("rock").Errorf("none of %s models drawn from the ranges is possible, so there is nowhere to start; narrow the ranges. In their middle: %w",
				result.Count(r.Haul.Models), cause)
		}
		if r.input, err = codec.Encode(r.Haul); err != nil {
			return fmt.Errorf("storing the minima: %w", err)
		}
	}
	r.state.Stage++
	return nil
}

func (r *reduction) Checkpoint() ([]byte, error) { return codec.Encode(r.state) }
