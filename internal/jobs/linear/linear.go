// Package linear inverts PP amplitudes for the Sayers-Kachanov tensors of vertical fractures in a known
// host, after Eftekharifar and Sayers (2011). The amplitudes are R = R_iso + F w, where w holds the
// tensors times the host's shear modulus, so the solution and its resolution come in closed form.
package linear

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/codec"
	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/prior"
	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/units"
)

// components are the keys of the model tensor, in the order of physics.Tensors.
var components = []string{"alpha11", "alpha12", "alpha22", "beta1111", "beta1112", "beta1122", "beta1222", "beta2222"}

type method struct {
	p                   *problem.Problem
	detail              plan.Detail
	set                 string // the name of the tensors
	damping, truncation level
}

// A level is a singular value: a share of the greatest, or the one that the noise implies.
type level struct {
	share float64
	noise bool
}

func (l level) none() bool { return l == level{} }

// New plans the linear inversion of a problem.
func New(p *problem.Problem, detail plan.Detail) (plan.Method, error) {
	s, m := p.Study, &method{p: p, detail: detail}
	var faults diag.List
	if len(s.Data) == 0 {
		faults.Addf(s.At("method"), "method: linear needs amplitudes; add a table of kind reflectivity under data")
	}
	for _, c := range s.Data {
		switch {
		case c.Kind != "reflectivity":
			faults.Addf(c.At("kind"), "method: linear inverts amplitudes, and this table is of kind %s; use method: fit to join them", c.Kind)
		case c.Equation != "weak":
			faults.Addf(c.At("equation"), "method: linear is the first order of equation: weak; use method: fit for equation: %s", c.Equation)
		case strings.EqualFold(strings.TrimSpace(c.Scale.Text), "estimated"):
			faults.Addf(c.At("scale"), "method: linear cannot tell the scale from the tensors; give it as a number, or use method: fit")
		}
	}
	for _, parameter := range p.Parameters {
		set, key, _ := strings.Cut(parameter.Name, ".")
		if m.set == "" && slices.Contains(components, key) {
			m.set = set
		}
		if set != m.set || !slices.Contains(components, key) {
			faults.Addf(parameter.At, "method: linear solves for one set of model: tensor in a known host, and %s is free; fix it, or use method: fit", parameter.Name)
		} else if !prior.Flat(parameter.Prior) || prior.Logarithmic(parameter.Prior) {
			faults.Addf(parameter.At, "method: linear cannot use the distribution of %s; remove it, or use method: fit", parameter.Name)
		}
	}
	if p.Free() == 0 {
		faults.Addf(s.At("rock"), "method: linear has no tensors to solve for; write fractures: {cracks: {model: tensor}}")
	}
	if s.Contours == "f-test" {
		faults.Addf(s.At("contours"), "contours: f-test needs method: grid; remove the key")
	}
	m.damping, m.truncation = readLevel("damping", s.Damping, &faults), readLevel("truncation", s.Truncation, &faults)
	if !m.truncation.none() && !m.damping.none() {
		faults.Addf(s.At("truncation"), "the study has both damping and truncation; keep one")
	} else if !m.truncation.none() && s.Solver == "cg" {
		faults.Addf(s.At("truncation"), "conjugate gradients cannot truncate; use damping, or solver: direct")
	}
	if err := faults.Err(); err != nil {
		return nil, err
	}
	return m, nil
}

func readLevel(key string, c config.Scalar, faults *diag.List) level {
	text := strings.TrimSpace(c.Text)
	if text == "" || strings.EqualFold(text, "noise") {
		return level{noise: text != ""}
	}
	share, ok := units.Number(text)
	if !ok || share < 0 || share >= 1 {
		faults.Addf(c.At, "%s is %s; give a share of the greatest singular value, from 0 up to 1, or write noise", key, diag.Quote(text))
	}
	return level{share: share}
}

const seconds = 1e-3

func (m *method) Size() plan.Size {
	return plan.Size{Models: int64(m.p.Free() + 1), Tasks: 1, Seconds: seconds}
}

// A system is the weighted equations F w = d, as the tables have folded them: ten rows for each.
type system struct {
	Columns [][]float64 // of F
	Data    []float64
}

// Prepare reads the equations off the residuals of the tables, which are linear in the tensors under this method.
func (m *method) Prepare([]byte) (task.Evaluator, error) {
	return func(context.Context, int64) ([]byte, error) {
		const step = 1.0 / 64
		e, w := m.p.NewEvaluator(), make([]float64, m.p.Free())
		residuals := func() ([]float64, error) {
			byTerm, ok := e.Residuals(w)
			if !ok {
				return nil, m.p.Study.At("rock").Errorf("the rock is impossible even without the free tensors; check the host and any fixed fractures")
			}
			return slices.Concat(byTerm...), nil
		}
		data, err := residuals()
		if err != nil {
			return nil, err
		}
		s := system{Data: data}
		for i := range w {
			w[i] = step
			column, err := residuals()
			if err != nil {
				return nil, err
			}
			for k := range column {
				column[k] = (data[k] - column[k]) / step
			}
			w[i], s.Columns = 0, append(s.Columns, column)
		}
		return codec.Encode(s)
	}, nil
}

var errMalformed = errors.New("the equations of a linear inversion do not suit its study")

func (m *method) check(s system) error {
	size := 0
	for _, t := range m.p.Terms {
		size += t.Size
	}
	wrong := func(v []float64) bool {
		return len(v) != size || slices.ContainsFunc(v, func(x float64) bool { return math.IsNaN(x - x) })
	}
	if len(s.Columns) != m.p.Free() || wrong(s.Data) || slices.ContainsFunc(s.Columns, wrong) {
		return errMalformed
	}
	return nil
}

// state is all that a checkpoint holds.
type state struct {
	System system
	Done   bool
}

type reduction struct {
	*method
	state
}

func (m *method) Start(checkpoint []byte) (_ plan.Reduction, err error) {
	r := &reduction{method: m}
	if checkpoint != nil {
		if r.state, err = codec.Decode[state](checkpoint); err == nil && (r.Done || r.System.Data != nil) {
			err = m.check(r.System)
		}
	}
	return r, err
}

func (r *reduction) Stage() (task.Stage, bool) {
	return task.Stage{Name: "linear", Tasks: 1, Seconds: seconds}, !r.Done
}

func (r *reduction) Fold(_ int64, partial []byte) error {
	s, err := codec.Decode[system](partial)
	if err == nil {
		err = r.check(s)
	}
	if err == nil {
		r.System = s
	}
	return err
}

func (r *reduction) Advance() error {
	r.Done = true
	return r.check(r.System)
}

func (r *reduction) Checkpoint() ([]byte, error) { return codec.Encode(r.state) }
