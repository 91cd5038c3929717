package fit

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/jobs/data"
	"github.com/fissure/fissure/internal/jobs/laplace"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/lsq"
)

// A scale maps the range of a parameter to [0, 1]. One that goes round a circle may leave that.
type scale struct {
	laplace.Quantity
	origin, width float64 // of the position
	spread        float64 // the standard deviation of the prior, in the unit range
}

func (m *method) scales() []scale {
	scales := make([]scale, len(m.parameters))
	for i, q := range m.parameters {
		parameter := m.p.Parameters[i]
		s := scale{Quantity: q, origin: q.Position(parameter.Low), spread: 1 / math.Sqrt(12)}
		s.width = q.Position(parameter.High) - s.origin
		if q.Prior != nil {
			const tail = 0.158655 // beyond one standard deviation of a Gaussian
			s.spread = (s.unit(q.Prior.Quantile(1-tail)) - s.unit(q.Prior.Quantile(tail))) / 2
		}
		scales[i] = s
	}
	return scales
}

func (s scale) position(u float64) float64 { return s.origin + u*s.width }
func (s scale) value(u float64) float64    { return s.Value(s.position(u)) }
func (s scale) unit(value float64) float64 { return (s.Position(value) - s.origin) / s.width }
func (s scale) wraps() bool                { return math.IsInf(s.High, 1) }

// apart returns u - v, the short way round a circle.
func (s scale) apart(u, v float64) float64 {
	if s.wraps() {
		return math.Remainder(u-v, 1)
	}
	return u - v
}

// penalty returns -ln of the prior density of the unit coordinate, less a constant, and its first
// two derivatives. They come from a parabola, which is exact for every prior that a study can give.
func (s scale) penalty(u float64) (value, slope, curvature float64) {
	if s.Prior == nil {
		return 0, 0, 0
	}
	at := func(u float64) float64 {
		if s.Log {
			return -s.Prior.LogDensity(s.value(u)) - s.position(u)
		}
		return -s.Prior.LogDensity(s.value(u))
	}
	before, middle, after := at(0.25), at(0.5), at(0.75)
	slope, curvature = 2*(after-before), max(16*(after-2*middle+before), 0)
	if s.wraps() {
		u -= math.Floor(u)
	}
	u -= 0.5
	return u * (slope + u*curvature/2), slope + u*curvature, curvature
}

// A misfit is -ln of the posterior in the unit box, as an objective for least squares. It serves one goroutine.
//
// A term of estimated noise costs (n/2) ln S. It enters the Hessian with the weight n/S, which makes
// the descent one of iteratively reweighted least squares.
type misfit struct {
	p      *problem.Problem
	e      *problem.Evaluator
	scales []scale
	solver *lsq.Solver
	// central asks for two-sided differences, which cost twice as much and are a thousand times better.
	central bool

	at        []float64   // of the last Cost
	residuals []float64   // of all terms
	ends      []int       // of each term's residuals
	sums      []float64   // by term
	jacobian  [][]float64 // by parameter, of the last Expand
	behind    []float64

	models, rejected int64
}

func (m *method) newMisfit() *misfit {
	n, size := m.p.Free(), 0
	f := &misfit{p: m.p, e: m.p.NewEvaluator(), scales: m.scales(), at: make([]float64, n), sums: make([]float64, len(m.p.Terms))}
	for _, t := range m.p.Terms {
		size += t.Size
		f.ends = append(f.ends, size)
	}
	f.residuals, f.behind, f.jacobian = make([]float64, size), make([]float64, size), lsq.Matrix(n, size)
	low, high := make([]float64, n), make([]float64, n)
	for i, s := range f.scales {
		if high[i] = 1; s.wraps() {
			low[i], high[i] = math.Inf(-1), math.Inf(1)
		}
	}
	f.solver = lsq.NewSolver(low, high)
	return f
}

// step is that of the differences, in the unit box.
func (f *misfit) step() float64 {
	if f.central {
		return 1e-5
	}
	return 1e-7
}

// floor is the least sum of squares of a term of estimated noise: that of a millionth of the values.
// Noise-free data then have errors that are tiny, and yet far above those of the differences.
func floor(t problem.Term) float64 { return max(1e-12*t.Total, 1e-290) }

// weight is the reciprocal of the variance of a term's residuals, as the last Cost has it.
func (f *misfit) weight(term int) float64 {
	if t := f.p.Terms[term]; t.Estimated {
		return float64(t.Count) / (f.sums[term] + floor(t))
	}
	return 1
}

// part returns the residuals of one term, or their derivatives.
func (f *misfit) part(all []float64, term int) []float64 {
	return all[f.ends[term]-f.p.Terms[term].Size : f.ends[term]]
}

// lane copies the residuals of a prepared model, and reports whether it is possible.
func (f *misfit) lane(lane int, into []float64) bool {
	f.models++
	byTerm, ok := f.e.LaneResiduals(lane)
	if !ok {
		f.rejected++
		return false
	}
	for _, residuals := range byTerm {
		into = into[copy(into, residuals):]
	}
	return true
}

// Cost also builds the neighbours that Expand needs, as a few more lanes cost next to nothing.
func (f *misfit) Cost(u []float64) (cost float64) {
	copy(f.at, u)
	n := len(u)
	for i, s := range f.scales {
		column := f.e.In[i][:2*n+1]
		lanes.Fill(column, s.value(u[i]))
		column[1+i], column[1+n+i] = s.value(u[i]+f.step()), s.value(u[i]-f.step())
		penalty, _, _ := s.penalty(u[i])
		cost += penalty
	}
	if f.e.PrepareResiduals(2*n + 1); !f.lane(0, f.residuals) {
		return math.Inf(1)
	}
	for i, t := range f.p.Terms {
		residuals := f.part(f.residuals, i)
		if f.sums[i] = lsq.Dot(residuals, residuals); t.Estimated {
			cost += float64(t.Count) / 2 * math.Log1p(f.sums[i]/floor(t))
		} else {
			cost += f.sums[i] / 2
		}
	}
	return cost
}

// Expand takes the differences within the box where it can, since the rock may change its nature on a face.
func (f *misfit) Expand(gradient []float64, hessian [][]float64) {
	n, h := len(f.at), f.step()
	for i, column := range f.jacobian {
		wraps := f.scales[i].wraps()
		ahead := (wraps || f.at[i]+h <= 1) && f.lane(1+i, column)
		behind := (f.central || !ahead) && (wraps || f.at[i]-h >= 0) && f.lane(1+n+i, f.behind)
		span, from := h, f.residuals
		if behind {
			from = f.behind
		}
		if !ahead {
			copy(column, f.residuals)
		} else if behind {
			span = 2 * h
		}
		for k := range column {
			column[k] = (column[k] - from[k]) * (1 / span)
		}
		f.dropJumps(column, span)
	}
	for i, s := range f.scales {
		clear(hessian[i])
		_, gradient[i], hessian[i][i] = s.penalty(f.at[i])
	}
	for t := range f.p.Terms {
		w, residuals := f.weight(t), f.part(f.residuals, t)
		for i := range n {
			a := f.part(f.jacobian[i], t)
			gradient[i] += w * lsq.Dot(a, residuals)
			for j := range i + 1 {
				hessian[i][j] += w * lsq.Dot(a, f.part(f.jacobian[j], t))
				hessian[j][i] = hessian[i][j]
			}
		}
	}
}

// dropJumps clears the derivative of a residual that leaps within a step by a good part of a typical
// value: an angle that wrapped, or a direction that is undefined beside the model. Only tables of
// directions have such leaps. In others a typical value may be near zero, and a smooth change would pass for one.
func (f *misfit) dropJumps(derivatives []float64, span float64) {
	for i, t := range f.p.Terms {
		directions := slices.ContainsFunc(f.p.Tables[t.Table].Data().Observables, func(o data.Observable) bool { return o.Period > 0 })
		if !directions || t.Size < t.Count || !(t.Total > 0) {
			continue
		}
		leap := 0.05 * math.Sqrt(t.Total/float64(t.Count)) / span
		column := f.part(derivatives, i)
		for k, d := range column {
			if math.Abs(d) > leap {
				column[k] = 0
			}
		}
	}
}

// values returns the model at a point of the unit box.
func values(scales []scale, u []float64) []float64 {
	v := make([]float64, len(u))
	for i, s := range scales {
		v[i] = s.value(u[i])
	}
	return v
}

// canonical rewrites u as the same rock in its standard form, and reports whether two sets changed places.
func (f *misfit) canonical(u []float64) (swapped bool) {
	if f.p.Rock.Ordered() {
		v := values(f.scales, u)
		f.p.Canonical(v)
		for i, s := range f.scales {
			if twin := s.unit(v[i]); math.Abs(s.apart(twin, u[i])) > 1e-12 {
				u[i], swapped = min(max(twin, 0), 1), true
			}
		}
	}
	for i, s := range f.scales {
		if s.wraps() {
			u[i] -= math.Floor(u[i])
		}
	}
	return swapped
}
