package problem

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/jobs/data"
	"github.com/fissure/fissure/internal/lanes"
)

// programs are a problem's arithmetic, in two steps with the tables' own loops between them.
type programs struct {
	// first gives each model's state, the derived quantities, the conditions, and each table's columns.
	first   *lanes.Program
	misfits []data.Misfit
	// last turns the states and the sums into -ln L. Its twin first gives the sums, +Inf where that is.
	last, lastWithSums *lanes.Program
	// whole is first with -ln L in place of the tables' columns. It is nil if any table has a loop.
	whole *lanes.Program
}

// The states of a model.
const (
	kept     = 0
	_        = 1 // rejected
	mirrored = 2
	tied     = 3 // kept, but so is its twin, and so each counts by half
)

// Floor is the least sum of squares that a term of estimated noise counts, so that noise-free data
// have a finite misfit. It stands for residuals of 1e-10 of the values.
func (t Term) Floor() float64 { return max(1e-20*t.Total, 1e-300) }

func (p *Problem) compile() *programs {
	t := p.Rock.Trace()
	state := t.Valid.Not()
	if p.ordered() {
		state = lanes.Select(t.Mirrored(), lanes.Const(mirrored), state)
	}
	outputs, usable := []lanes.V{state}, state.Equal(lanes.Const(kept))
	if p.hasTies() {
		outputs[0] = lanes.Select(usable.And(t.Tied()), lanes.Const(tied), state)
		state = outputs[0]
	}
	undefined := lanes.Const(math.NaN())
	for _, v := range p.Formulas(t) {
		outputs = append(outputs, lanes.Select(usable, lanes.Select(v.Finite(), v, undefined), lanes.V{}))
	}
	c := &programs{}
	for _, table := range p.Tables {
		m := table.Trace(t)
		for _, residuals := range m.Residuals {
			var sum lanes.V
			for _, r := range residuals {
				sum = sum.Add(r.Square())
			}
			m.Columns = append(m.Columns, sum)
		}
		for _, v := range m.Columns {
			if m.NewSummer != nil {
				v = lanes.Select(usable, v, lanes.Const(math.NaN()))
			}
			outputs = append(outputs, v)
		}
		c.misfits = append(c.misfits, m)
	}
	c.first = t.G.Compile(outputs...)

	if !slices.ContainsFunc(c.misfits, func(m data.Misfit) bool { return m.NewSummer != nil }) {
		count := len(outputs) - len(p.Terms)
		c.whole = t.G.Compile(append(outputs[:count:count], p.judge(state, outputs[count:]))...)
	}

	g := lanes.NewGraph()
	state = g.Input()
	sums := make([]lanes.V, len(p.Terms))
	for i := range sums {
		sums[i] = g.Input()
	}
	misfit := p.judge(state, sums)
	for i, sum := range sums {
		sums[i] = lanes.Select(misfit.Less(infinity), sum, infinity)
	}
	c.last, c.lastWithSums = g.Compile(misfit), g.Compile(append(sums, misfit)...)
	return c
}

var infinity = lanes.Const(math.Inf(1))

// hasTies reports whether sets of equal strength have any probability, as they have only on a grid.
func (p *Problem) hasTies() bool { return p.ordered() && p.Study.Method == "grid" }

// judge returns -ln L, or +Inf for a model that is dropped.
func (p *Problem) judge(state lanes.V, sums []lanes.V) lanes.V {
	misfit := lanes.Select(state, infinity, lanes.Const(0)) // any state but kept
	if p.hasTies() {
		misfit = lanes.Select(state.Equal(lanes.Const(tied)), lanes.Const(math.Ln2), misfit)
	}
	for i, term := range p.Terms {
		if term.Estimated {
			misfit = misfit.Add(sums[i].Shift(term.Floor()).Log().Scale(float64(term.Count) / 2))
		} else {
			misfit = misfit.Add(sums[i].Scale(0.5))
		}
	}
	// A stable rock may still have no prediction, as when its moveout is reversed.
	return lanes.Select(misfit.Less(infinity), misfit, infinity)
}

// An Evaluator judges batches of up to lanes.Width models without allocating. Each goroutine needs its own.
type Evaluator struct {
	// In holds a column for each parameter, in the units of files. The caller fills it, and Evaluate leaves it alone.
	In [][]float64
	// Misfit is -ln L, less a constant (see LogNormaliser). It is +Inf for a model that is dropped,
	// and 0 for every other if there are no data.
	Misfit []float64
	// Sums holds the weighted sum of squares of each term, and +Inf for a model that is dropped. See NewTermEvaluator.
	Sums [][]float64
	// Derived and Conditions, which are 1 or 0, mean nothing for a model that is dropped. They are finite,
	// except that a derived quantity is NaN where it has no value, which New can miss in a small part of the prior.
	Derived, Conditions [][]float64
	// Rejected counts the impossible models of the last batch. Mirrored counts those that were dropped
	// for being another with two sets exchanged, which is no fault of the study.
	Rejected, Mirrored int

	problem          *Problem
	first, last      *lanes.Machine
	inputs, firstOut [][]float64
	lastIn, lastOut  [][]float64
	loops            []loop
	single           *single
}

// A loop is the part of a table's misfit that is not traced.
type loop struct {
	sum           data.Summer
	columns, sums [][]float64
}

// NewEvaluator returns an evaluator that has no Sums. The first call compiles the problem.
func (p *Problem) NewEvaluator() *Evaluator { return p.newEvaluator(false) }

// NewTermEvaluator returns an evaluator that also gives Sums, and is slower for it.
func (p *Problem) NewTermEvaluator() *Evaluator { return p.newEvaluator(true) }

func (p *Problem) newEvaluator(withSums bool) *Evaluator {
	e := &Evaluator{
		problem: p, inputs: lanes.NewColumns(p.Rock.Inputs()), Misfit: lanes.NewColumn(lanes.Width),
		Derived: lanes.NewColumns(len(p.Derived)), Conditions: lanes.NewColumns(len(p.Conditions)),
	}
	e.In = e.inputs[:len(p.Parameters):len(p.Parameters)]
	c, state := p.compiled(), lanes.NewColumns(1)
	e.firstOut = slices.Concat(state, e.Derived, e.Conditions)
	if c.whole != nil && !withSums {
		if e.first, e.firstOut = c.whole.NewMachine(), append(e.firstOut, e.Misfit); !p.ordered() {
			e.firstOut[0] = nil
		}
		return e
	}
	sums := lanes.NewColumns(len(p.Terms))
	rest := sums
	for i, m := range c.misfits {
		terms := len(p.Tables[i].Terms())
		columns := rest[:terms]
		if m.NewSummer != nil {
			columns = lanes.NewColumns(len(m.Columns))
			e.loops = append(e.loops, loop{m.NewSummer(), columns, rest[:terms]})
		}
		e.firstOut, rest = append(e.firstOut, columns...), rest[terms:]
	}
	last := c.last
	if withSums {
		last, e.Sums = c.lastWithSums, sums
	}
	e.first, e.last = c.first.NewMachine(), last.NewMachine()
	e.lastIn, e.lastOut = slices.Concat(state, sums), slices.Concat(e.Sums, [][]float64{e.Misfit})
	return e
}

// Evaluate judges the models in the first n lanes of In.
func (e *Evaluator) Evaluate(n int) {
	e.problem.Rock.Expand(n, e.inputs)
	e.first.Run(n, e.inputs, e.firstOut)
	for _, l := range e.loops {
		l.sum(n, l.columns, l.sums)
	}
	if e.last != nil {
		e.last.Run(n, e.lastIn, e.lastOut)
	}
	e.Rejected, e.Mirrored = lanes.Count(e.Misfit[:n], math.Inf(1)), 0
	if e.Rejected > 0 && e.problem.ordered() {
		e.Mirrored = lanes.Count(e.firstOut[0][:n], mirrored)
		e.Rejected -= e.Mirrored
	}
}

// At evaluates one model, in the first lane, and returns its Misfit.
func (e *Evaluator) At(values []float64) float64 {
	for i, v := range values {
		e.In[i][0] = v
	}
	e.Evaluate(1)
	return e.Misfit[0]
}
