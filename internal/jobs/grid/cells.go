package grid

import (
	"github.com/fissure/fissure/internal/expr"
	"github.com/fissure/fissure/internal/jobs/summary"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/stats"
)

// cellPoints is the number of points across a cell at which a condition is tried.
const cellPoints = 64

// withinCells gives the probability of a condition on one parameter, with each node's share spread over
// its cell. Thresholds are round numbers and so are nodes: judged at the nodes alone, density > 0.09
// would leave out a whole cell that lies half above. It reports false for any other condition.
func (m *method) withinCells(name string, axes []summary.Axis) (float64, bool) {
	text, _ := m.problem.Study.Probabilities.Get(name)
	condition, err := expr.Parse(text)
	if err != nil || len(condition.Names()) != 1 || condition.Exact() {
		return 0, false
	}
	index := m.problem.Index(condition.Names()[0])
	if index < 0 || m.problem.Parameters[index].Row {
		return 0, false
	}
	g, a := lanes.NewGraph(), axes[index]
	value, period := g.Input(), stats.Period(a.Period)
	machine := g.Compile(condition.Trace(func(string) lanes.V { return value })).NewMachine()
	edges, points := stats.Edges(a.Values, period), lanes.NewColumn(cellPoints)
	var holds float64
	for i, share := range a.Probability {
		for j := range points {
			points[j] = edges[i] + (edges[i+1]-edges[i])*(float64(j)+0.5)/cellPoints
			if period > 0 {
				points[j] = period.Wrap(points[j])
			}
		}
		machine.Run(cellPoints, [][]float64{points}, [][]float64{points})
		holds += share * lanes.Sum(points) / cellPoints
	}
	return holds / lanes.Sum(a.Probability), true
}
