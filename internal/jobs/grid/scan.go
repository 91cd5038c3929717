package grid

import (
	"context"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/lanes"
)

// A scanner evaluates the tasks of one pass, block by block. One goroutine uses it at a time.
type scanner struct {
	*method
	pass      *pass
	evaluator *problem.Evaluator
	collapser *collapser
	fMisfit   *lanes.Machine

	node       []int    // of a batch's first model
	parameters []column // by axis, for a slab
	priors     []column // -ln(mass), for the axes whose mass varies
	flat       float64  // -ln(mass) of the others, together

	// These hold a value for each model of the block.
	misfit, score, weight, product []float64
	conditions, derived            [][]float64
}

// A column repeats a value of each node of one axis for every model of a block.
type column struct {
	axis   int
	nodes  []float64
	values []float64
	holds  [4]int // the start, size, stride and length that values were laid out for
}

// lay fills the column for a block, unless it is right already. An axis with one node
// fills one batch only, which serves for all.
func (c *column) lay(block box, models int) {
	start, size := block.Start[c.axis], block.Size[c.axis]
	stride := int(box{Size: block.Size[c.axis+1:]}.models())
	if size == 1 {
		models = min(models, lanes.Width)
		stride = models
	}
	if want := [4]int{start, size, stride, models}; c.holds != want {
		c.holds = want
		if stride == 1 {
			copy(c.values, c.nodes[start:start+size])
		} else {
			for i, v := range c.nodes[start : start+size] {
				lanes.Fill(c.values[i*stride:(i+1)*stride], v)
			}
		}
		for done := size * stride; done < models; done *= 2 {
			copy(c.values[done:models], c.values[:done])
		}
	}
}

// batch returns the values of n models from a position in the block.
func (c *column) batch(from, n int) []float64 {
	if c.holds[1] == 1 {
		from = 0
	}
	return c.values[from : from+n]
}

func (m *method) newScanner(s *pass) *scanner {
	p, models := m.problem, int(min(m.blockModels, s.whole().models()))
	block := func() []float64 { return lanes.NewColumn(models) }
	c := &scanner{method: m, pass: s, node: make([]int, len(s.Axes)), collapser: newCollapser(models), misfit: block(), weight: block(), product: block()}
	if c.score = c.misfit; m.fTest {
		c.evaluator = p.NewTermEvaluator()
	} else {
		c.evaluator = p.NewEvaluator()
	}
	for k, a := range s.Axes {
		c.parameters = append(c.parameters, column{axis: k, nodes: a.Values, values: block()})
		if slices.Min(a.Mass) == slices.Max(a.Mass) {
			c.flat -= math.Log(a.Mass[0])
			continue
		}
		costs := make([]float64, len(a.Mass))
		for i, mass := range a.Mass {
			costs[i] = -math.Log(max(mass, 1e-300))
		}
		c.priors = append(c.priors, column{axis: k, nodes: costs, values: block()})
	}
	if s.Purpose == fTest {
		c.priors, c.flat, c.fMisfit = nil, 0, fMisfit(p, s.Minima).NewMachine()
		return c
	}
	if len(c.priors) > 0 {
		c.score = block()
	}
	for range p.Conditions {
		c.conditions = append(c.conditions, block())
	}
	for range p.Derived {
		c.derived = append(c.derived, block())
	}
	return c
}

// scan tallies one task.
func (c *scanner) scan(ctx context.Context, task box) (*tally, error) {
	keep := c.parts(c.pass, task)
	t, blocks := newTally(keep, task), newCut(task, c.blockModels, math.MaxInt64)
	var block box
	for i := range blocks.count {
		block = blocks.piece(i, block)
		models := int(block.models())
		if err := c.evaluate(ctx, t, block, models); err != nil {
			return nil, err
		}
		score := c.score[:models]
		lowest := lanes.Least(score)
		if math.IsInf(lowest, 1) {
			continue
		}
		if lowest+c.flat < t.Score {
			t.Score, t.Best = lowest+c.flat, block.node(slices.Index(score, lowest), make([]int, len(block.Size)))
		}
		t.reach(lowest + c.flat)
		if keep.least {
			c.collapser.collapse(least, t.Least, task, block, c.misfit[:models])
		}
		if c.pass.Purpose == fTest || lowest+c.flat > t.Shift+underflow {
			continue
		}
		weight := c.weight[:models]
		lanes.ExpShifted(weight, score, t.Shift-c.flat)
		if c.pass.Purpose == derived {
			c.histogram(t, task, block, weight)
			continue
		}
		c.collapser.collapse(summing, t.Weight, task, block, weight)
		c.total(t.Totals, weight)
	}
	return t, nil
}

// underflow is the excess of score at which a weight is zero.
const underflow = 710

// evaluate fills the columns of a block, and counts its rejected models.
func (c *scanner) evaluate(ctx context.Context, t *tally, block box, models int) error {
	e := c.evaluator
	first, length := c.slab(block.Size)
	for k := first; k < len(c.parameters); k++ {
		c.parameters[k].lay(block, length)
	}
	for k := range c.priors {
		c.priors[k].lay(block, models)
	}
	// One stretch of every slab is done before the next, so that only a slower axis changes from
	// batch to batch, and the evaluator need not build again what does not depend on that.
	stretches, slabs := (length+lanes.Width-1)/lanes.Width, models/length
	for i := range stretches * slabs {
		if err := ctx.Err(); err != nil {
			return err
		}
		offset := i / slabs * lanes.Width
		from, n := i%slabs*length+offset, min(lanes.Width, length-offset)
		block.node(from, c.node)
		for k, a := range c.pass.Axes {
			switch in := &e.In[a.Parameter]; {
			case k < first || block.Size[k] == 1:
				// One value stands for the batch, but the rows of a log are looked up lane by lane.
				if *in = (*in)[:1]; c.problem.Parameters[a.Parameter].Row {
					*in = (*in)[:n]
				}
				lanes.Fill(*in, a.Values[c.node[k]])
			case from == offset:
				*in = (*in)[:n]
				lanes.Copy(*in, c.parameters[k].batch(offset, n))
			}
		}
		e.Evaluate(n)
		t.Rejected += int64(e.Rejected)
		misfit := c.misfit[from : from+n]
		lanes.Copy(misfit, e.Misfit)
		if c.fMisfit != nil {
			c.fMisfit.Run(n, e.Sums, [][]float64{misfit})
			continue
		}
		for i := range t.Minima {
			sum := c.product[:n]
			clear(sum)
			for _, term := range c.pools[i] {
				lanes.Add(sum, e.Sums[term][:n])
			}
			t.Minima[i] = min(t.Minima[i], lanes.Least(sum))
		}
		for i, column := range c.conditions {
			copy(column[from:from+n], e.Conditions[i])
		}
		for i, column := range c.derived {
			copy(column[from:from+n], e.Derived[i])
		}
		t.Excluded += c.applyPriors(from, n, e.Rejected+e.Mirrored)
	}
	return nil
}

// applyPriors turns a batch of misfits into scores, and returns the prior mass of its excluded models.
func (c *scanner) applyPriors(from, n, excluded int) (mass float64) {
	if len(c.priors) == 0 {
		if excluded == 0 {
			return 0
		}
		return float64(excluded) * math.Exp(-c.flat)
	}
	score, misfit := c.score[from:from+n], c.misfit[from:from+n]
	clear(score)
	for k := range c.priors {
		lanes.Add(score, c.priors[k].batch(from, n))
	}
	for i := 0; excluded > 0 && i < n; i++ {
		if math.IsInf(misfit[i], 1) {
			mass += math.Exp(-c.flat - score[i])
		}
	}
	lanes.Add(score, misfit)
	return mass
}

// total adds a block to a tally's Totals.
func (c *scanner) total(totals, weight []float64) {
	n := len(weight)
	totals[0] += lanes.Sum(weight)
	for i, holds := range c.conditions {
		totals[1+i] += lanes.Dot(weight, holds[:n])
	}
	moments, product := totals[1+len(c.conditions):], c.product[:n]
	for i, values := range c.derived {
		values = values[:n]
		for j, v := range values {
			if !(math.Abs(v) < huge) { // the pass for derived values reports these
				values[j], v = 0, 0
			}
			product[j] = weight[j] * v
		}
		moments[2*i] += lanes.Sum(product)
		moments[2*i+1] += lanes.Dot(product, values)
	}
}
