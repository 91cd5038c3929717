package problem

import (
	"math"

	"github.com/fissure/fissure/internal/jobs/data"
	"github.com/fissure/fissure/internal/jobs/rock"
	"github.com/fissure/fissure/internal/lanes"
)

// A residualProgram gives whether a model is valid, and then the residuals of every table that traces them.
type residualProgram struct {
	*lanes.Program
	outputs int
}

func (p *Problem) compileResiduals() *residualProgram {
	t := p.Rock.Trace()
	outputs := []lanes.V{t.Valid}
	for _, table := range p.Tables {
		if _, rowwise := table.(data.Rowwise); !rowwise {
			for _, residuals := range table.Trace(t).Residuals {
				outputs = append(outputs, residuals...)
			}
		}
	}
	return &residualProgram{t.G.Compile(outputs...), len(outputs)}
}

// single is the working memory for residuals.
type single struct {
	machine   *lanes.Machine
	outputs   [][]float64
	builder   *rock.Builder
	values    []float64
	predicted [][][]float64 // by table, for those that are rowwise
	residuals [][]float64   // by term
}

func (e *Evaluator) newSingle() *single {
	p := e.problem
	program := p.fitting()
	s := &single{
		machine: program.NewMachine(), outputs: lanes.NewColumns(program.outputs),
		values: make([]float64, len(p.Parameters)), predicted: make([][][]float64, len(p.Tables)),
	}
	for _, t := range p.Terms {
		s.residuals = append(s.residuals, make([]float64, t.Size))
	}
	for i, table := range p.Tables {
		if _, rowwise := table.(data.Rowwise); rowwise {
			s.predicted[i] = table.Data().NewPredictions()
			if s.builder == nil {
				s.builder = p.Rock.NewBuilder()
			}
		}
	}
	return s
}

// Residuals gives, for each term, weighted residuals whose squares add up to its sum, or false if the model
// is impossible. They are not those of the rows: many rows may be folded into a few (see Term.Size and Count).
// The order of interchangeable sets is ignored. It uses the first lane of In, and the next call overwrites the result.
func (e *Evaluator) Residuals(values []float64) ([][]float64, bool) {
	for i, v := range values {
		e.In[i][0] = v
	}
	e.PrepareResiduals(1)
	return e.LaneResiduals(0)
}

// PrepareResiduals builds the models in the first n lanes of In for LaneResiduals. The models of a
// Jacobian cost little more together than one does alone.
func (e *Evaluator) PrepareResiduals(n int) {
	if e.single == nil {
		e.single = e.newSingle()
	}
	e.problem.Rock.Expand(n, e.inputs)
	e.single.machine.Run(n, e.inputs, e.single.outputs)
}

// LaneResiduals is Residuals for one of the prepared models.
func (e *Evaluator) LaneResiduals(lane int) ([][]float64, bool) {
	s, p := e.single, e.problem
	if s.outputs[0][lane] == 0 {
		return s.residuals, false
	}
	var r *rock.Rock
	if s.builder != nil {
		for i := range s.values {
			s.values[i] = e.In[i][lane]
		}
		if r = s.builder.Rock(s.values); r == nil {
			return s.residuals, false
		}
	}
	traced := s.outputs[1:]
	for i, term := range p.Terms {
		rowwise, ok := p.Tables[term.Table].(data.Rowwise)
		switch {
		case !ok:
			for j := range s.residuals[i] {
				s.residuals[i][j] = traced[j][lane]
			}
			traced = traced[term.Size:]
		case i == 0 || p.Terms[i-1].Table != term.Table:
			end := i
			for end < len(p.Terms) && p.Terms[end].Table == term.Table {
				end++
			}
			rowwise.Residuals(r, s.predicted[term.Table], s.residuals[i:end])
		}
		for _, v := range s.residuals[i] {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return s.residuals, false
			}
		}
	}
	return s.residuals, true
}
