package grid

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

const (
	// thinRidge is the variance across a ridge, in squared steps, below which marginals ripple by over 15%.
	thinRidge = 0.13
	// mostRidgeAxes bounds the search for a ridge, which tries 5 to the power of the axes.
	mostRidgeAxes = 7
)

// aliased reports whether the posterior is a slanted ridge that passes between the nodes. Each marginal
// is then many steps wide, and yet shows false peaks wherever the ridge happens to meet a node.
//
// By Poisson's summation formula, a Gaussian of covariance Σ summed over a unit lattice is off by
// 2 exp(-2π² nᵀΣn) for each whole vector n. A marginal sums over all axes but its own, so Σ is the inverse
// of the misfit's curvature at the best node, less that axis.
func (m *method) aliased(s *pass, best []int) bool {
	d := len(s.Axes)
	if d < 3 || d > mostRidgeAxes {
		return false
	}
	curvature := m.curvature(s, best)
	for own := 0; own < d && curvature != nil; own++ {
		others := make([]int, 0, d)
		for k := range d {
			if k != own {
				others = append(others, k)
			}
		}
		var part, covariance mat.SymDense
		var factors mat.Cholesky
		if part.SubsetSym(curvature, others); !factors.Factorize(&part) || factors.InverseTo(&covariance) != nil {
			continue
		}
		n := mat.NewVecDense(d-1, nil)
		for code := range int(math.Pow(5, float64(d-1))) / 2 { // n and -n are alike, and the middle code is 0
			for k := range d - 1 {
				n.SetVec(k, float64(code%5-2))
				code /= 5
			}
			if mat.Inner(n, &covariance, n) < thinRidge {
				return true
			}
		}
	}
	return false
}

// curvature gives the second differences of the misfit about a node, or nil beside an impossible model.
func (m *method) curvature(s *pass, node []int) *mat.SymDense {
	e, centre := m.problem.NewEvaluator(), s.values(node)
	at := func(a, b int, along, across float64) float64 {
		values := slices.Clone(centre)
		values[s.Axes[a].Parameter] += along * s.Axes[a].step(node[a])
		values[s.Axes[b].Parameter] += across * s.Axes[b].step(node[b])
		return e.At(values)
	}
	h := mat.NewSymDense(len(node), nil)
	for a, axis := range s.Axes {
		if m.problem.Parameters[axis.Parameter].Row {
			return nil
		}
		for b := range a + 1 {
			v := at(a, b, 0.5, 0.5) - at(a, b, 0.5, -0.5) - at(a, b, -0.5, 0.5) + at(a, b, -0.5, -0.5)
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return nil
			}
			if a == b { // the length of the axis bounds a parameter that the data leave free
				v += 12 / float64(len(axis.Values)*len(axis.Values))
			}
			h.SetSym(a, b, v)
		}
	}
	return h
}

// step is the spacing of an axis at a node.
func (a axis) step(node int) float64 {
	return a.Values[min(node+1, len(a.Values)-1)] - a.Values[max(min(node, len(a.Values)-2), 0)]
}
