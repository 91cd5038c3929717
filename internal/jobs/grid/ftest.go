package grid

import (
	"math"

	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/stats"
)

// fMisfit compiles the misfit of Verdon, Kendall and Wüstefeld (2009) from the sums of squares:
// each observable's rms residual over the least that any model of the grid has, added up.
func fMisfit(p *problem.Problem, minima []float64) *lanes.Program {
	g := lanes.NewGraph()
	var misfit lanes.V
	for i, term := range p.Terms {
		// Noise-free data have a least sum of zero. Sums below the floor are rounding error.
		floor := max(1e-20*term.Total, 1e-200)
		misfit = misfit.Add(g.Input().Max(lanes.Const(floor)).Scale(1 / max(minima[i], floor)).Sqrt())
	}
	return g.Compile(misfit)
}

// fThreshold is the greatest misfit inside the confidence region,
//
//	(M / least M)² ≤ 1 + k/(n - k) F(k, n - k)
//
// for k free parameters and n measured values, which is two for each ray.
func fThreshold(p *problem.Problem, leastMisfit float64) float64 {
	return leastMisfit * math.Sqrt(stats.FThreshold(len(p.Parameters), p.Count(), p.Study.Confidence))
}

// fCoverage is 1 if the truth, which need not be a node, lies inside the region, and otherwise 0.
func fCoverage(p *problem.Problem, minima []float64, threshold float64) float64 {
	e := p.NewEvaluator()
	for i, v := range p.Truth {
		e.In[i][0] = v
	}
	e.Evaluate(1)
	misfit := []float64{0}
	fMisfit(p, minima).NewMachine().Run(1, e.Sums, [][]float64{misfit})
	if misfit[0] <= threshold {
		return 1
	}
	return 0
}
