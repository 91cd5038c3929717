package laplace

import (
	"math"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/summary"
	"github.com/fissure/fissure/internal/lsq"
	"github.com/fissure/fissure/internal/result"
)

// Summarise completes a posterior, of which the method has given its name, its counts and the best model.
func (m *Mixture) Summarise(p *problem.Problem, e *problem.Evaluator, post summary.Posterior, detail plan.Detail) (*result.Result, error) {
	// A summary judges marginals on 24 pooled bins, so both details earn the same flags.
	const briefBins, fullBins, mostPaired = 24, 96, 16
	bins := briefBins
	if detail == plan.Full {
		bins = fullBins
		for j := range min(len(m.Quantities), mostPaired) {
			for i := range j {
				post.Pairs = append(post.Pairs, m.pair(i, j))
			}
		}
	}
	for i := range m.Quantities {
		post.Axes = append(post.Axes, m.axis(i, bins, p.Study.Confidence))
	}
	var drawn bool
	post.Probabilities, drawn = m.Probabilities(p, e)
	r, err := summary.New(p, post, detail)
	if err == nil && !drawn {
		r.Summary.Warn("The probabilities are left out: too few models within the errors are possible rocks. Use method: sample.")
	}
	return r, err
}

// Correlations returns the correlation matrix of a covariance matrix, and a panel that shows it.
func Correlations(names []string, covariance [][]float64) ([][]float64, figure.Panel) {
	correlation := lsq.Matrix(len(names), len(names))
	for i, row := range covariance {
		for j, c := range row {
			if spread := math.Sqrt(row[i]) * math.Sqrt(covariance[j][j]); spread > 0 {
				correlation[i][j] = c / spread
			}
		}
	}
	return correlation, figure.Matrix(names, names, correlation, figure.Scale{Label: "correlation", Min: -1, Max: 1, Palette: figure.Diverging})
}

// MatrixTable returns the file of a matrix whose rows and columns have these names.
func MatrixTable(file string, names []string, matrix [][]float64) result.Table {
	t := result.Table{Name: file, Columns: []result.Column{{Name: "parameter", Text: names}}}
	for j, name := range names {
		column := result.Column{Name: name}
		for _, row := range matrix {
			column.Numbers = append(column.Numbers, row[j])
		}
		t.Columns = append(t.Columns, column)
	}
	return t
}
