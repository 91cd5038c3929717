package scenarios

import (
	"math"
	"slices"
	"sort"

	"github.com/fissure/fissure/internal/jobs/tally"
	"github.com/fissure/fissure/internal/stats"
)

// Confusion says how well one attribute, or a pair, tells the scenarios apart when all are equally likely.
type Confusion struct {
	Attributes []string `json:"attributes"`
	// Error is the share of rocks that are put in the wrong scenario.
	Error float64 `json:"error"`
	// Matrix[i][j] is the share of the rocks of scenario i that are taken for scenario j.
	Matrix [][]float64 `json:"matrix"`
	// Pairwise[i][j] is the error in choosing between i and j alone: 0 if they never overlap, 0.5 if they are alike.
	Pairwise [][]float64 `json:"pairwise"`
}

// cellsAcross is the number of cells along each attribute of a pair. One attribute alone gets four times as many.
const cellsAcross = 32

// confuse tries attributes, given as draws by attribute and scenario. A rock goes to the scenario that is
// most frequent in its cell. The frequencies are learnt from one half of the draws and tried on
// the other, so that chance does not pass for a difference.
func confuse(attributes ...[][]float64) Confusion {
	scenarios, across := len(attributes[0]), 4*cellsAcross
	if len(attributes) == 2 {
		attributes, across = [][][]float64{attributes[0], straighten(attributes[0], attributes[1])}, cellsAcross
	}
	cells, count, width := make([][]int, scenarios), 1, 1
	for _, draws := range attributes {
		edges := equalShares(draws, across)
		for s, values := range draws {
			if cells[s] == nil {
				cells[s] = make([]int, len(values))
			}
			for i, v := range values {
				cells[s][i] = cells[s][i]*(len(edges)+1) + sort.SearchFloat64s(edges, v)
			}
		}
		width = len(edges) + 1
		count *= width
	}
	// Each half takes both parts, in cells that lie end to end.
	learnt, tried := make([][]float64, scenarios), make([][]float64, scenarios)
	for s, all := range cells {
		first, second := shares(all[:len(all)/2], count), shares(all[len(all)/2:], count)
		learnt[s], tried[s] = slices.Concat(first, second), slices.Concat(second, first)
		stats.Normalize(tried[s])
	}
	c := Confusion{Error: math.Inf(1)}
	for range scenarios {
		c.Pairwise = append(c.Pairwise, slices.Repeat([]float64{0.5}, scenarios))
	}
	// The few samples of a well log leave most cells empty, so ever smoother frequencies get their turn.
	for _, passes := range []int{0, 1, 3, 8, 20} {
		for s := range learnt {
			tally.Blur(learnt[s][:count], width, passes)
			tally.Blur(learnt[s][count:], width, passes)
		}
		matrix, wrong := classify(learnt, tried), 0.0
		for i := range scenarios {
			wrong += max(1-matrix[i][i], 0) / float64(scenarios)
			for j := range i {
				m := classify([][]float64{learnt[i], learnt[j]}, [][]float64{tried[i], tried[j]})
				c.Pairwise[i][j] = min((m[0][1]+m[1][0])/2, c.Pairwise[i][j])
				c.Pairwise[j][i] = c.Pairwise[i][j]
			}
		}
		if wrong < c.Error-1e-12 {
			c.Error, c.Matrix = wrong, matrix
		}
	}
	return c
}

// straighten removes from y the trend that it has with x within the scenarios. Velocities lie along
// thin slanting ridges, which cells with upright sides could not part.
func straighten(x, y [][]float64) [][]float64 {
	var products, squares float64
	for s := range x {
		_, stdX := stats.Moments(x[s], nil, stats.Linear)
		_, stdY := stats.Moments(y[s], nil, stats.Linear)
		products += stats.Correlation(x[s], y[s], nil, stats.Linear, stats.Linear) * stdX * stdY
		squares += stdX * stdX
	}
	if squares == 0 {
		return y
	}
	rest := make([][]float64, len(y))
	for s := range y {
		rest[s] = make([]float64, len(y[s]))
		for i, v := range y[s] {
			rest[s][i] = v - products/squares*x[s][i]
		}
	}
	return rest
}

// equalShares returns the borders of about n cells that hold equal shares of the pooled draws.
// A value that many draws share, as zero anisotropy is, gets a narrow cell to itself.
func equalShares(draws [][]float64, n int) (edges []float64) {
	const probes = 2000
	var pooled []float64
	for _, values := range draws {
		pooled = append(pooled, values[:min(probes, len(values)/2)]...)
	}
	slices.Sort(pooled)
	// Borders keep clear of the draws themselves, so that rounding does not choose a draw's cell.
	hair := 1e-9 * max(math.Abs(pooled[0]), math.Abs(pooled[len(pooled)-1]), 1e-100)
	for i := 1; i < n; i++ {
		at := i * len(pooled) / n
		if v := pooled[at]; len(edges) == 0 || v > edges[len(edges)-1] {
			if pooled[min(at+len(pooled)/n, len(pooled)-1)] < v+hair {
				edges = append(edges, v-hair)
			}
			edges = append(edges, v+hair)
		}
	}
	return edges
}

func shares(cells []int, count int) []float64 {
	s := make([]float64, count)
	for _, cell := range cells {
		s[cell]++
	}
	stats.Normalize(s)
	return s
}

// classify returns the share of each scenario's rocks that goes to each. Ties are shared out.
func classify(learnt, tried [][]float64) [][]float64 {
	matrix := make([][]float64, len(learnt))
	for i := range matrix {
		matrix[i] = make([]float64, len(learnt))
	}
	var winners []int
	for cell := range learnt[0] {
		most := -1.0
		for j := range learnt {
			if f := learnt[j][cell]; f > most {
				most, winners = f, append(winners[:0], j)
			} else if f == most {
				winners = append(winners, j)
			}
		}
		for i := range tried {
			for _, j := range winners {
				matrix[i][j] += tried[i][cell] / float64(len(winners))
			}
		}
	}
	return matrix
}
