package grid

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/codec"
	"github.com/fissure/fissure/internal/jobs/data"
)

// A purpose is what a pass over a grid is for. Checkpoints store its number.
type purpose int

const (
	posterior purpose = iota // marginals, the best model, the least sums of squares, moments of derived values
	fTest                    // profiles of the paper's misfit, which needs those least sums
	derived                  // histograms of derived values, whose bins need those moments
)

// A pass is one stage: every model of a grid is evaluated once.
type pass struct {
	Purpose purpose
	Axes    []axis       // slowest first
	Minima  codec.Floats // for the F-test, by pool
	Bins    []bins       // by derived value
}

// An axis holds the nodes of one parameter.
type axis struct {
	Parameter int
	Values    codec.Floats
	Mass      codec.Floats // prior probabilities, which sum to less than 1 after a zoom
}

const (
	// cachedModels keeps the columns of a block in the second-level cache. A small grid gets
	// smaller blocks, down to fewestBlocked, since it must allocate them for few models.
	cachedModels, fewestBlocked = 32768, 4096
	// A grid of more than manyTasks lengthens them, up to longestTask seconds.
	manyTasks, longestTask = 128, 0.5
	// taskCells bounds a task's result to a few megabytes.
	taskCells = 1 << 17
	// foldSeconds is the cost of folding one model, beside that of evaluating it.
	foldSeconds = 2e-9
	// fewestSlabbed is the fewest models that are worth a batch of their own.
	fewestSlabbed = 128
)

func (s *pass) whole() box {
	b := box{make([]int, len(s.Axes)), make([]int, len(s.Axes))}
	for k, a := range s.Axes {
		b.Size[k] = len(a.Values)
	}
	return b
}

// values gives the parameters at a node, in the problem's order.
func (s *pass) values(node []int) []float64 {
	values := make([]float64, len(s.Axes))
	for k, a := range s.Axes {
		values[a.Parameter] = a.Values[node[k]]
	}
	return values
}

// seconds estimates the cost of one model. Traced arithmetic is mostly shared between the models of
// a grid, but a table that loops over its rows is not, and then outweighs it.
func (m *method) seconds() float64 {
	for _, t := range m.problem.Tables {
		if _, loops := t.(data.Rowwise); loops {
			return m.problem.Seconds() + foldSeconds
		}
	}
	return m.problem.Seconds()/5 + foldSeconds
}

// tasks cuts a pass into tasks.
func (m *method) tasks(s *pass) cut { return newCut(s.whole(), m.taskModels, taskCells) }

// turnsRays reports whether a change of strike costs more than building a batch of rocks, as it does
// where every ray of a splitting table must be turned.
func (m *method) turnsRays() bool {
	return m.problem.Turn >= 0 && slices.ContainsFunc(m.problem.Tables, func(t data.Table) bool { return t.Data().Kind == "splitting" })
}

// slab returns the first of the fastest axes from which batches are cut, and how many models they
// make. They are the fewest that fill a batch, or all but the strike where that turns rays.
func (m *method) slab(size []int) (first, models int) {
	first, models = len(size), 1
	for first > 0 && (models < fewestSlabbed || first > 1 && m.turnsRays()) {
		first--
		models *= size[first]
	}
	return first, models
}

// arrange puts axes in the order, slowest first, that leaves the least to compute for each model.
// Hosts are slow, since all else is built on them, and long axes are fast, for long vector operations.
// The strike that only turns the rock comes just before the slab: each batch then has one strike,
// and the rocks of the batch before it. Where it turns rays, that makes it the slowest.
func (m *method) arrange(axes []axis) []axis {
	p := m.problem
	rank := func(a axis) int {
		switch name := p.Parameters[a.Parameter].Name; {
		case a.Parameter == p.Turn:
			return math.MinInt
		case strings.HasPrefix(name, "host.") || strings.HasPrefix(name, "overburden."):
			return len(a.Values) - math.MaxInt32
		}
		return len(a.Values)
	}
	slices.SortStableFunc(axes, func(a, b axis) int { return cmp.Compare(rank(a), rank(b)) })
	if len(axes) == 0 || axes[0].Parameter != p.Turn || m.turnsRays() {
		return axes
	}
	rest := &pass{Axes: axes[1:]}
	first, _ := m.slab(rest.whole().Size)
	return slices.Concat(rest.Axes[:first], axes[:1], rest.Axes[first:])
}

// valid reports whether a decoded pass can belong to this problem.
func (m *method) valid(s *pass) bool {
	p := m.problem
	if len(s.Axes) != len(m.first.Axes) || s.Purpose < posterior || s.Purpose > derived ||
		s.Purpose == fTest && len(s.Minima) != len(m.pools) || s.Purpose == derived && len(s.Bins) != len(p.Derived) {
		return false
	}
	for k, a := range s.Axes {
		first := m.first.Axes[k]
		if a.Parameter != first.Parameter || len(a.Values) == 0 || len(a.Values) > len(first.Values) || len(a.Mass) != len(a.Values) {
			return false
		}
	}
	return true
}
