package linear

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/lsq"
	"github.com/fissure/fissure/internal/stats"
)

// rounding is the share of the greatest singular value below which one is taken for zero.
const rounding = 1e-9

// A solution is the inversion of a system whose equations have been scaled to unit noise.
type solution struct {
	system
	values  []float64   // singular, falling
	vectors [][]float64 // one for each
	rank    int
	// freedom is the degrees of freedom of the estimated noise, or +Inf if all noise is stated.
	freedom float64

	// filter holds the share of each singular vector that the estimate keeps.
	filter              []float64
	damping, truncation float64 // as singular values
	estimate            []float64
	iterations          int
}

// solve estimates the noise of each table that does not state it, and then inverts.
func (m *method) solve(raw system) (*solution, error) {
	s := &solution{freedom: math.Inf(1)}
	scales := slices.Repeat([]float64{1}, len(m.p.Terms))
	// The noise of each table bears on the fit to the others, so several need a few rounds.
	for round := range 2 + 8*min(len(scales)-1, 1) {
		if round > 0 {
			s.rescale(m, scales)
		}
		s.system = system{Data: m.scaled(raw.Data, scales)}
		for _, column := range raw.Columns {
			s.Columns = append(s.Columns, m.scaled(column, scales))
		}
		var err error
		if s.values, s.vectors, err = lsq.Decompose(s.Columns); err != nil {
			return nil, err
		}
		if s.rank = slices.IndexFunc(s.values, func(v float64) bool { return !(v > rounding*s.values[0]) }); s.rank < 0 {
			s.rank = len(s.values)
		}
		if s.rank == 0 {
			return nil, m.p.Study.At("data").Errorf("the amplitudes do not depend on the free tensor components at these angles; check the incidence")
		}
	}

	at := func(l level) float64 {
		if l.noise {
			return 1 / m.p.Study.Expected
		}
		return l.share * s.values[0]
	}
	s.damping, s.truncation = at(m.damping), at(m.truncation)
	s.filter = s.filtered(s.damping, s.truncation)
	if m.p.Study.Solver == "cg" {
		s.conjugateGradients()
	} else {
		s.estimate = s.invert(s.filter, s.Data)
	}
	return s, nil
}

// scaled returns a vector with the part of each term multiplied by its scale.
func (m *method) scaled(v, scales []float64) []float64 {
	v = slices.Clone(v)
	rest := v
	for i, t := range m.p.Terms {
		lanes.Scale(rest[:t.Size], scales[i])
		rest = rest[t.Size:]
	}
	return v
}

// rescale makes the noise of each table 1, as the residuals of the undamped solution show it.
func (s *solution) rescale(m *method, scales []float64) {
	residuals := slices.Clone(s.Data)
	lanes.AddScaled(residuals, s.apply(s.invert(s.filtered(0, 0), s.Data)), -1)
	leverages := make([]float64, len(residuals))
	for k := range s.rank {
		for row, u := range s.apply(s.vectors[k]) {
			leverages[row] += u * u / (s.values[k] * s.values[k])
		}
	}
	var uncertainty float64
	for i, t := range m.p.Terms {
		if used := lanes.Sum(leverages[:t.Size]); t.Estimated && t.Count > 0 {
			left := max(float64(t.Count)-used, 1)
			sum := lsq.Dot(residuals[:t.Size], residuals) + t.Floor()*scales[i]*scales[i]
			scales[i] /= math.Sqrt(sum / left)
			uncertainty += used / left
		}
		residuals, leverages = residuals[t.Size:], leverages[t.Size:]
	}
	s.freedom = float64(s.rank) / uncertainty
}

// apply returns F w.
func (s *solution) apply(w []float64) []float64 {
	product := make([]float64, len(s.Data))
	for i, column := range s.Columns {
		lanes.AddScaled(product, column, w[i])
	}
	return product
}

// filtered returns the share of each singular vector that is kept under a damping and a truncation.
func (s *solution) filtered(damping, truncation float64) []float64 {
	filter := make([]float64, len(s.values))
	for k, v := range s.values[:s.rank] {
		if v >= truncation {
			filter[k] = v * v / (v*v + damping*damping)
		}
	}
	return filter
}

// invert returns the estimate that a filter makes of any data.
func (s *solution) invert(filter, data []float64) []float64 {
	w, rest := make([]float64, len(s.values)), slices.Clone(data)
	for k, v := range s.values[:s.rank] {
		// Taking each part out of the data keeps the rounding of the strong vectors from the weak ones.
		u := s.apply(s.vectors[k])
		along := lsq.Dot(u, rest) / (v * v)
		lanes.AddScaled(rest, u, -along)
		lanes.AddScaled(w, s.vectors[k], filter[k]*along)
	}
	return w
}

// conjugateGradients solves (FᵀF + λ²) w = Fᵀd, which is the paper's eq. 10 with a damping λ.
func (s *solution) conjugateGradients() {
	normal, right := lsq.Gram(s.Columns), make([]float64, len(s.Columns))
	for i, column := range s.Columns {
		normal[i][i] += s.damping * s.damping
		right[i] = lsq.Dot(column, s.Data)
	}
	s.estimate, s.iterations = lsq.ConjugateGradients(normal, right)
	for _, unseen := range s.vectors[s.rank:] {
		lanes.AddScaled(s.estimate, unseen, -lsq.Dot(unseen, s.estimate))
	}
}

// resolution returns the matrix that takes the true tensors to the mean of their estimate.
func (s *solution) resolution(filter []float64) [][]float64 {
	r := lsq.Matrix(len(filter), len(filter))
	for k, vector := range s.vectors {
		for i, row := range r {
			lanes.AddScaled(row, vector, filter[k]*vector[i])
		}
	}
	return r
}

// root returns a square root of the covariance of the error. That has two parts: the noise that the filter
// lets through, and the part of the truth that it holds back, taken to be of the expected size.
// Where the noise is estimated, its part is widened to have the interval of Student's t.
func (s *solution) root(expected, confidence float64) [][]float64 {
	widening := stats.StudentFactor(confidence, s.freedom) / stats.StudentFactor(confidence, math.Inf(1))
	root := lsq.Matrix(len(s.values), len(s.values))
	for k, vector := range s.vectors {
		std := (1 - s.filter[k]) * expected
		if s.filter[k] > 0 {
			std = math.Hypot(std, widening*s.filter[k]/s.values[k])
		}
		for i, v := range vector {
			root[i][k] = std * v
		}
	}
	return root
}
