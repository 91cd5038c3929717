package fit

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/lsq"
	"github.com/fissure/fissure/internal/stats"
)

const (
	// negligible is the rise in -ln L beyond which a model has no say: a likelihood of 1e-4 of the best.
	negligible = 9.0
	// A combination is resolved if the data and its curvature narrow its prior by half or more.
	resolvedCurvature = 3.0
	// familyStep is the distance between the models of a family, in the unit range of its pivot.
	familyStep = 1.0 / 32
	// familyBlur is the width of each of them along the family, in steps. It is the least that leaves no ripple.
	familyBlur = 0.6

	mostMinima, mostFamilies = 8, 4
)

// findings are what is known of the minima. Everything is in the unit box.
type findings struct {
	Minima           []minimum // by rising cost
	Models, Rejected int64
}

// A minimum is one solution, which may be a whole family of models.
type minimum struct {
	Best      point
	Starts    int
	Converged bool
	Families  []family
	// Freedom is the degrees of freedom of the estimated noise, or 0 if all noise is stated.
	Freedom float64
	// Shallow lists the parameters along which the misfit rises far more slowly than their errors assume.
	Shallow []int
}

// A point is a model, and the Gaussian about it.
type point struct {
	At   []float64
	Cost float64
	// Root is a square root of the covariance, with a row for each parameter.
	Root [][]float64
	// LogMass is the logarithm of the probability about the model, less a constant.
	LogMass float64
}

// A family is a combination of parameters that the data do not resolve, and the models along it.
type family struct {
	Pivot     int       // the parameter that moves most
	Direction []float64 // of the combination, with 1 for the pivot
	Points    []point   // in order along the pivot
}

func (f findings) valid(n int) bool {
	whole := func(p point) bool {
		return len(p.At) == n && len(p.Root) == n && !math.IsNaN(p.LogMass-p.LogMass) && !slices.ContainsFunc(p.Root, func(row []float64) bool { return len(row) != n })
	}
	for _, m := range f.Minima {
		if !whole(m.Best) || slices.ContainsFunc(m.Shallow, func(i int) bool { return i < 0 || i >= n }) {
			return false
		}
		for _, family := range m.Families {
			if family.Pivot < 0 || family.Pivot >= n || len(family.Direction) != n || len(family.Points) == 0 ||
				slices.ContainsFunc(family.Points, func(p point) bool { return !whole(p) }) {
				return false
			}
		}
	}
	return true
}

// examine sorts the ends of the searches into distinct minima, and finds the errors of each.
func (f *misfit) examine(ctx context.Context, ends []end) (found findings, err error) {
	f.central = true
	for _, e := range ends {
		if e.Cost > ends[0].Cost+negligible || ctx.Err() != nil {
			break
		}
		if i := slices.IndexFunc(found.Minima, func(m minimum) bool { return f.within(m, e.At) }); i >= 0 {
			found.Minima[i].Starts += e.Starts
			continue
		}
		if len(found.Minima) == mostMinima {
			continue
		}
		u := slices.Clone(e.At)
		f.solver.Tolerance = 1e-12
		cost, converged := f.solver.Minimize(ctx, f, u)
		if math.IsInf(cost, 1) {
			continue
		}
		f.solver.Polish(f, u)
		f.canonical(u)
		if i := slices.IndexFunc(found.Minima, func(m minimum) bool { return f.within(m, u) }); i >= 0 {
			found.Minima[i].Starts += e.Starts // its search had stopped short
			continue
		}
		m, err := f.minimum(ctx, u)
		if err != nil {
			return found, err
		}
		m.Starts, m.Converged = e.Starts, converged || e.Converged
		at := slices.IndexFunc(found.Minima, func(other minimum) bool { return m.Best.Cost+sameCost < other.Best.Cost })
		if at < 0 {
			at = len(found.Minima)
		}
		found.Minima = slices.Insert(found.Minima, at, m)
	}
	if len(found.Minima) == 0 {
		return found, errEdge
	}
	found.Models, found.Rejected = f.models, f.rejected
	return found, nil
}

var errEdge = errors.New("the best model lies on the very edge of the possible rocks; narrow the ranges")

// within reports whether a model belongs to a minimum: whether it lies within the errors of one of its points.
// Where several combinations are unresolved, the families are only lines through a surface, and it need only lie among them.
func (f *misfit) within(m minimum, u []float64) bool {
	const reach = 3.5 // standard deviations
	points := m.points()
	near := func(p point, i int) bool {
		return math.Abs(f.scales[i].apart(u[i], p.At[i])) <= reach*math.Sqrt(lsq.Dot(p.Root[i], p.Root[i]))+1e-7
	}
	if len(m.Families) > 1 {
		for i := range u {
			if !slices.ContainsFunc(points, func(p point) bool { return near(p, i) }) {
				return false
			}
		}
		return true
	}
	return slices.ContainsFunc(points, func(p point) bool {
		for i := range u {
			if !near(p, i) {
				return false
			}
		}
		return true
	})
}

// points returns the Gaussians that make up a minimum.
func (m minimum) points() []point {
	if len(m.Families) == 0 {
		return []point{m.Best}
	}
	var all []point
	for _, family := range m.Families {
		for _, p := range family.Points {
			p.LogMass -= math.Log(float64(len(m.Families))) // each family is a view of the whole
			all = append(all, p)
		}
	}
	return all
}

func (f *misfit) minimum(ctx context.Context, u []float64) (m minimum, err error) {
	var loose [][]float64
	if m.Best, loose, m.Freedom, err = f.linearise(u, -1); err != nil {
		return m, err
	}
	if len(loose) == 0 {
		m.Shallow = f.shallow(m.Best)
		return m, nil
	}
	for k, pivot := range lsq.Sparse(loose) {
		family := family{Pivot: pivot, Direction: loose[k]}
		for i, s := range f.scales {
			family.Direction[i] *= s.spread / f.scales[pivot].spread
		}
		if k < mostFamilies {
			err = f.follow(ctx, &family, m.Best)
		} else {
			family.Points = []point{m.Best}
		}
		if err != nil {
			return m, err
		}
		m.Families = append(m.Families, family)
	}
	return m, nil
}

// linearise returns the Gaussian about a model, the combinations that it leaves loose, in units of the
// priors' spreads, and the degrees of freedom of the noise. A pivot, unless -1, is confined to one step of a family.
func (f *misfit) linearise(u []float64, pivot int) (p point, loose [][]float64, freedom float64, err error) {
	n := len(u)
	p = point{At: slices.Clone(u), Cost: f.Cost(u)}
	if math.IsInf(p.Cost, 1) {
		return p, nil, 0, errEdge
	}
	gradient, hessian := make([]float64, n), lsq.Matrix(n, n)
	f.Expand(gradient, hessian)
	if pivot >= 0 {
		hessian[pivot][pivot] += 1 / (familyBlur * familyStep * familyBlur * familyStep)
		p.LogMass -= math.Log(familyBlur * math.Sqrt(2*math.Pi))
	}
	curvatures, vectors, err := f.invert(hessian, &p)
	if err != nil {
		return p, nil, 0, err
	}

	// Fitting uses up some of the values of a term, so its residuals understate its noise. And where noise is
	// estimated from few values, errors follow Student's t; the Gaussian is widened to have its interval.
	var used, uncertainty float64
	for t, term := range f.p.Terms {
		var leverage float64
		own := lsq.Matrix(n, n)
		for i := range n {
			for j := range n {
				own[i][j] = f.weight(t) * lsq.Dot(f.part(f.jacobian[i], t), f.part(f.jacobian[j], t))
				leverage += own[i][j] * lsq.Dot(p.Root[i], p.Root[j])
			}
		}
		if used += leverage; term.Estimated && term.Count > 0 {
			left := max(float64(term.Count)-leverage, 1)
			uncertainty += leverage / left
			for i := range n {
				for j := range n {
					hessian[i][j] -= own[i][j] * (1 - left/float64(term.Count))
				}
			}
		}
	}
	if uncertainty > 1e-6*used {
		freedom = used / uncertainty
		confidence := f.p.Study.Confidence
		widening := stats.StudentFactor(confidence, freedom) / stats.StudentFactor(confidence, math.Inf(1))
		for _, row := range hessian {
			for j := range row {
				row[j] /= widening * widening
			}
		}
		if curvatures, vectors, err = f.invert(hessian, &p); err != nil {
			return p, nil, 0, err
		}
	}

	p.LogMass -= p.Cost
	for k, c := range curvatures {
		if p.LogMass -= math.Log(max(c, 1)) / 2; c < resolvedCurvature {
			loose = append(loose, vectors[k])
		}
	}
	for i, s := range f.scales {
		if !s.wraps() && (u[i] <= 0 || u[i] >= 1) {
			// Only a tail of the Gaussian lies inside. This is within a tenth of its mass, relative to the density on the face.
			p.LogMass -= math.Log(2 + 2*math.Abs(gradient[i])*math.Sqrt(lsq.Dot(p.Root[i], p.Root[i])))
		}
	}
	return p, loose, freedom, nil
}

// invert sets the root of a point's covariance. It returns the principal curvatures and directions of the
// Hessian, in units of the priors' spreads. No direction is left wider than the prior, which its bounds see to.
func (f *misfit) invert(hessian [][]float64, p *point) (curvatures []float64, vectors [][]float64, err error) {
	n := len(hessian)
	scaled := lsq.Matrix(n, n)
	for i, a := range f.scales {
		for j, b := range f.scales {
			scaled[i][j] = hessian[i][j] * a.spread * b.spread
		}
	}
	if curvatures, vectors, err = lsq.Decompose(scaled); err != nil {
		return nil, nil, err
	}
	p.Root = scaled
	for k, c := range curvatures {
		if c < 1e-15*curvatures[0] {
			curvatures[k], c = 0, 0 // it is all rounding
		}
		for i, s := range f.scales {
			p.Root[i][k] = s.spread * vectors[k][i] / math.Sqrt(max(c, 1))
		}
	}
	return curvatures, vectors, nil
}

// follow traces a family both ways from the best model. It steps the pivot and fits the other parameters
// again, until the fit is spoilt or the ranges end. The family may curve, as its linearisation cannot.
func (f *misfit) follow(ctx context.Context, family *family, best point) error {
	pivot, s := family.Pivot, f.solver
	defer func(low, high float64) { s.Low[pivot], s.High[pivot] = low, high }(s.Low[pivot], s.High[pivot])
	s.Tolerance = sameCost / 100
	wraps := f.scales[pivot].wraps()
	middle, _, _, err := f.linearise(best.At, pivot)
	if err != nil {
		return err
	}
	family.Points = []point{middle}
	for _, step := range []float64{-familyStep, familyStep} {
		slices.Reverse(family.Points)
		last := middle
		for travelled := familyStep; len(family.Points) < 1/familyStep || !wraps; travelled += familyStep {
			next := last.At[pivot] + step
			if wraps && step < 0 && travelled > 0.5 || !wraps && (next < 0 || next > 1) || ctx.Err() != nil {
				break
			}
			s.Low[pivot], s.High[pivot] = next, next
			u := make([]float64, len(last.At))
			for i := range u {
				along := lsq.Dot(last.Root[i], last.Root[pivot]) / lsq.Dot(last.Root[pivot], last.Root[pivot])
				u[i] = min(max(last.At[i]+along*step, s.Low[i]), s.High[i])
			}
			if math.IsInf(f.Cost(u), 1) {
				copy(u, last.At)
				u[pivot] = next
			}
			cost, _ := s.Minimize(ctx, f, u)
			if cost > best.Cost+negligible || f.canonical(slices.Clone(u)) {
				break // beyond an exchange of two sets, the family only goes back over itself
			}
			if last, _, _, err = f.linearise(u, pivot); err != nil {
				return err
			}
			family.Points = append(family.Points, last)
		}
	}
	return nil
}

// shallow returns the parameters whose linearised errors the misfit belies: two standard errors away on
// either side, with the others following, it has risen by less than a quarter of what they predict.
func (f *misfit) shallow(best point) (parameters []int) {
	const away, expected = 2.0, 2.0
	u := make([]float64, len(best.At))
	for i, root := range best.Root {
		for _, side := range []float64{-away, away} {
			inside := true
			for j := range u {
				u[j] = best.At[j] + side*lsq.Dot(best.Root[j], root)/math.Sqrt(lsq.Dot(root, root))
				inside = inside && u[j] >= f.solver.Low[j] && u[j] <= f.solver.High[j]
			}
			if inside && f.Cost(u)-best.Cost < expected/4 {
				parameters = append(parameters, i)
				break
			}
		}
	}
	return parameters
}
