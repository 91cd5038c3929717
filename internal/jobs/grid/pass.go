package grid

import (
	"math"

	"github.com/fissure/fissure/internal/codec"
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
	// cachedModels keeps the columns of a block in the second-level cache.
	cachedModels = 8192
	// taskCells bounds a task's result to a few megabytes.
	taskCells = 1 << 17
	// foldSeconds is the cost of folding one model, beside that of evaluating it.
	foldSeconds = 2e-9
	// fewestTurned is the fewest models that are worth a batch of their own to keep the strike constant.
	fewestTurned = 8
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

func (m *method) seconds() float64 { return m.problem.Seconds() + foldSeconds }

// tasks cuts a pass into tasks.
func (m *method) tasks(s *pass) cut { return newCut(s.whole(), m.taskModels, taskCells) }

// blocks cuts a task into blocks. Each has one value of the parameter that only turns the survey,
// which is the slowest axis if there is one.
func (m *method) blocks(s *pass, task box) cut {
	models := m.blockModels
	if len(s.Axes) > 0 && s.Axes[0].Parameter == m.problem.Turn {
		if turned := (box{Size: task.Size[1:]}).models(); turned >= fewestTurned {
			models = min(models, turned)
		}
	}
	return newCut(task, models, math.MaxInt64)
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
