// Package lsq solves small least-squares problems: bounded nonlinear ones by the method of
// Levenberg and Marquardt, and linear ones through their normal equations.
//
// Matrices are square and symmetric unless said otherwise, and are slices of rows.
package lsq

import (
	"context"
	"math"
	"slices"
)

// An Objective is a cost that is locally half a sum of squares. Its variables should have ranges of order 1.
type Objective interface {
	// Cost returns the cost at x, or +Inf where there is none.
	Cost(x []float64) float64
	// Expand fills the gradient and the Gauss-Newton Hessian at the x of the last Cost, which was finite.
	Expand(gradient []float64, hessian [][]float64)
}

// A Solver minimises objectives within a box. It allocates nothing after NewSolver, and serves one goroutine.
type Solver struct {
	// Low and High bound each variable, and may be infinite. Equal bounds hold a variable fixed.
	Low, High []float64
	// Tolerance is the gain in cost that is not worth another step.
	Tolerance float64
	// Steps bounds the number of trial points.
	Steps int

	gradient, step, trial []float64
	hessian, factor       [][]float64
	held                  []bool
}

// NewSolver returns a solver for a box, with copies of its bounds.
func NewSolver(low, high []float64) *Solver {
	n := len(low)
	return &Solver{
		Low: slices.Clone(low), High: slices.Clone(high), Tolerance: 1e-10, Steps: 200,
		gradient: make([]float64, n), step: make([]float64, n), trial: make([]float64, n),
		hessian: Matrix(n, n), factor: Matrix(n, n), held: make([]bool, n),
	}
}

// Minimize moves x, which lies in the box, downhill to a local minimum. It returns the cost there, and
// whether it arrived before its steps ran out or the context ended. If x has no cost, it stays and gives +Inf.
func (s *Solver) Minimize(ctx context.Context, f Objective, x []float64) (cost float64, converged bool) {
	if cost = f.Cost(x); math.IsInf(cost, 1) {
		return cost, false
	}
	f.Expand(s.gradient, s.hessian)
	// The damping is a share of the greatest curvature, and follows the rule of Nielsen (1999).
	const least, most = 1e-15, 1e12
	damping, growth := 1e-3, 2.0
	for range s.Steps {
		if ctx.Err() != nil {
			break
		}
		promised, ok := s.propose(x, damping)
		if ok && promised <= s.Tolerance {
			// Damping alone may make a step worthless. It has done so if a bold one promises much more.
			if bold, ok := s.propose(x, min(damping, 1e-12)); growth > 2 || !ok || bold <= s.Tolerance {
				return cost, true
			}
			damping = max(damping/100, least)
			continue
		}
		if ok {
			if gain := cost - f.Cost(s.trial); gain > 0 {
				copy(x, s.trial)
				cost -= gain
				f.Expand(s.gradient, s.hessian)
				surprise := 2*gain/promised - 1
				damping, growth = max(damping*max(0.1, 1-surprise*surprise*surprise), least), 2
				continue
			}
		}
		if damping, growth = damping*growth, 2*growth; damping > most {
			return cost, true // a kink, or the edge of what has a cost
		}
	}
	return cost, false
}

// Polish takes undamped steps from a minimum that Minimize has found. They go on below the rounding of the
// cost, so that the end no longer depends on the way there. It returns the cost.
func (s *Solver) Polish(f Objective, x []float64) float64 {
	cost, last := f.Cost(x), math.Inf(1)
	for range 30 {
		f.Expand(s.gradient, s.hessian)
		promised, ok := s.propose(x, 1e-10)
		if !ok || !(promised > 0 && promised < 0.9*last) {
			break
		}
		next := f.Cost(s.trial)
		if !(next <= cost+1e-12*(1+math.Abs(cost))) {
			break
		}
		copy(x, s.trial)
		cost, last = next, promised
	}
	return cost
}

// propose puts a damped step from x in trial, and returns the gain that the quadratic model promises.
// A variable that would leave the box is held on its face, and the others are solved for again.
func (s *Solver) propose(x []float64, damping float64) (promised float64, ok bool) {
	var greatest float64
	for i, g := range s.gradient {
		s.step[i], s.held[i] = 0, x[i] <= s.Low[i] && g >= 0 || x[i] >= s.High[i] && g <= 0
		if !s.held[i] {
			greatest = max(greatest, s.hessian[i][i])
		}
	}
	if greatest == 0 {
		return 0, true
	}
	for again := true; again; {
		for i, row := range s.factor {
			clear(row)
			if s.held[i] {
				row[i], s.trial[i] = 1, s.step[i]
				continue
			}
			s.trial[i] = -s.gradient[i]
			for j, h := range s.hessian[i] {
				if s.held[j] {
					s.trial[i] -= h * s.step[j]
				} else {
					row[j] = h
				}
			}
			row[i] += damping * greatest
		}
		if !cholesky(s.factor) {
			return 0, false
		}
		substitute(s.factor, s.trial)
		first, reach := -1, 1.0
		for i, d := range s.trial {
			if room := min(max(d, s.Low[i]-x[i]), s.High[i]-x[i]); !s.held[i] && room != d && room/d < reach {
				first, reach = i, room/d
			}
		}
		if again = first >= 0; again {
			s.held[first], s.step[first] = true, reach*s.trial[first]
		}
	}
	copy(s.step, s.trial)
	for i, d := range s.step {
		promised -= d * (s.gradient[i] + Dot(s.hessian[i], s.step)/2)
		switch s.trial[i] = x[i] + d; {
		case s.trial[i] < s.Low[i]+1e-15:
			s.trial[i] = s.Low[i]
		case s.trial[i] > s.High[i]-1e-15:
			s.trial[i] = s.High[i]
		}
	}
	return promised, promised >= 0
}
