package grid

import (
	"math"

	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/stats"
)

// pools groups the terms whose sums of squares the F-test adds up before it normalises them. Terms with
// stated errors share one pool, since their weights make them comparable: normalised one by one, a term
// with a single value would count for everything. Each term of unknown noise stands alone.
func pools(p *problem.Problem) [][]int {
	var pools [][]int
	var stated []int
	for i, term := range p.Terms {
		switch {
		case term.Count == 0:
		case term.Estimated:
			pools = append(pools, []int{i})
		default:
			stated = append(stated, i)
		}
	}
	if stated != nil {
		pools = append(pools, stated)
	}
	return pools
}

// fMisfit compiles the misfit of Verdon, Kendall and Wüstefeld (2009) from the sums of squares:
// each pool's rms residual over the least that any model of the grid has, added up.
func fMisfit(p *problem.Problem, minima []float64) *lanes.Program {
	g := lanes.NewGraph()
	sums := make([]lanes.V, len(p.Terms))
	for i := range sums {
		sums[i] = g.Input()
	}
	var misfit lanes.V
	for i, pool := range pools(p) {
		var sum lanes.V
		// Noise-free data have a least sum of zero. Sums below the floor are rounding error.
		floor := 1e-200
		for _, term := range pool {
			sum, floor = sum.Add(sums[term]), floor+p.Terms[term].Floor()
		}
		misfit = misfit.Add(sum.Max(lanes.Const(floor)).Scale(1 / max(minima[i], floor)).Sqrt())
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
	e := p.NewTermEvaluator()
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
