// Package laplace describes a posterior as a mixture of Gaussians, which is what linearised methods
// know of it, and turns that into the marginals of a summary.
package laplace

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/lsq"
	"github.com/fissure/fissure/internal/prior"
	"github.com/fissure/fissure/internal/random"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

// A Quantity is a parameter or something that follows from the parameters.
type Quantity struct {
	Name, Unit string
	Period     stats.Period
	Derived    bool
	// Log says that the quantity is Gaussian in its logarithm. Its position is then that, and otherwise its value.
	Log bool
	// Low and High bound the position, and may be infinite.
	Low, High float64
	Prior     prior.Prior // nil if flat or unknown
	// Flags are the warnings that the method gives, and explains.
	Flags []result.Flag
}

// Value returns the value at a position.
func (q Quantity) Value(position float64) float64 {
	if q.Log {
		return math.Exp(position)
	}
	return position
}

// Position is the inverse of Value.
func (q Quantity) Position(value float64) float64 {
	if q.Log {
		return math.Log(value)
	}
	return value
}

// Parameters returns the free parameters of a problem, within their ranges.
func Parameters(p *problem.Problem) []Quantity {
	all := make([]Quantity, len(p.Parameters))
	for i, parameter := range p.Parameters {
		q := Quantity{Name: parameter.Name, Unit: parameter.Unit, Period: stats.Period(parameter.Period), Low: math.Inf(-1), High: math.Inf(1)}
		q.Log = prior.Logarithmic(parameter.Prior) && parameter.Period == 0
		if !parameter.Wraps {
			q.Low, q.High = q.Position(parameter.Low), q.Position(parameter.High)
		}
		if !prior.Flat(parameter.Prior) {
			q.Prior = parameter.Prior
		}
		all[i] = q
	}
	return all
}

// A Peak is one Gaussian. The position of quantity i is Centre[i] + Root[i]·z, for independent standard normal z.
type Peak struct {
	Weight float64
	Centre []float64
	Root   [][]float64
}

func (k Peak) std(i int) float64 { return math.Sqrt(lsq.Dot(k.Root[i], k.Root[i])) }

// A Mixture is a posterior. Its first quantities are the problem's parameters, and its weights sum to 1.
type Mixture struct {
	Quantities []Quantity
	Peaks      []Peak
}

// Normalize scales the weights to sum to 1.
func (m *Mixture) Normalize() {
	var total float64
	for _, k := range m.Peaks {
		total += k.Weight
	}
	for k := range m.Peaks {
		m.Peaks[k].Weight /= total
	}
}

// Derive adds the problem's derived quantities to a mixture of its parameters, linearised about each peak.
// It reports false, and adds none, if a peak is no possible rock or one of them has no value there.
func (m *Mixture) Derive(p *problem.Problem, e *problem.Evaluator) bool {
	if len(p.Derived) == 0 {
		return true
	}
	n, peaks := len(p.Parameters), slices.Clone(m.Peaks)
	for k, peak := range peaks {
		// Lane 0 is the centre, and the others step ahead and behind along each parameter.
		steps := make([]float64, n)
		for i, q := range m.Quantities[:n] {
			steps[i] = 1e-5 * (q.Position(p.Parameters[i].High) - q.Position(p.Parameters[i].Low))
			lanes.Fill(e.In[i][:2*n+1], q.Value(peak.Centre[i]))
			e.In[i][2*i+1], e.In[i][2*i+2] = q.Value(peak.Centre[i]+steps[i]), q.Value(peak.Centre[i]-steps[i])
		}
		if e.Evaluate(2*n + 1); math.IsInf(e.Misfit[0], 1) {
			return false
		}
		peak.Centre, peak.Root = slices.Clip(peak.Centre), slices.Clip(peak.Root)
		for d, values := range e.Derived {
			if math.IsNaN(values[0]) {
				return false
			}
			root := make([]float64, len(peak.Root[0]))
			for i, step := range steps {
				// The steeper side counts at a kink, such as that of an absolute value.
				var sides [2]float64
				for side, sign := range [2]float64{1, -1} {
					if lane := 2*i + 1 + side; !math.IsInf(e.Misfit[lane], 1) && !math.IsNaN(values[lane]) {
						sides[side] = sign * stats.Period(p.Derived[d].Period).Diff(values[lane], values[0]) / step
					}
				}
				slope := (sides[0] + sides[1]) / 2
				if !(sides[0]*sides[1] > 0) {
					slope = sides[lsq.Greatest(sides[:])]
				}
				lanes.AddScaled(root, peak.Root[i], slope)
			}
			peak.Centre, peak.Root = append(peak.Centre, values[0]), append(peak.Root, root)
		}
		peaks[k] = peak
	}
	m.Peaks, m.Quantities = peaks, slices.Clip(m.Quantities)
	for _, d := range p.Derived {
		m.Quantities = append(m.Quantities, Quantity{Name: d.Name, Unit: d.Unit, Period: stats.Period(d.Period), Derived: true, Low: math.Inf(-1), High: math.Inf(1)})
	}
	return true
}

// Probabilities returns those of the problem's conditions, among draws that are possible rocks within the bounds.
// It reports false if there are too few of them.
func (m *Mixture) Probabilities(p *problem.Problem, e *problem.Evaluator) (result.Named[float64], bool) {
	if len(p.Conditions) == 0 {
		return nil, true
	}
	const wanted, fewest, batches = 2000, 50, 100
	source, kept := random.New(p.Seed, "conditions"), 0
	counts, z := make([]float64, len(p.Conditions)), make([]float64, len(m.Peaks[0].Root[0]))
	for batch := 0; batch < batches && kept < wanted; batch++ {
		filled := 0
		for range lanes.Width {
			k := 0
			for u := source.Float64(); k < len(m.Peaks)-1 && u > m.Peaks[k].Weight; k++ {
				u -= m.Peaks[k].Weight
			}
			source.Normals(z, 0, 1)
			inside := true
			for i, q := range m.Quantities[:len(p.Parameters)] {
				at := m.Peaks[k].Centre[i] + lsq.Dot(m.Peaks[k].Root[i], z)
				e.In[i][filled], inside = q.Value(at), inside && at >= q.Low && at <= q.High
			}
			if inside {
				filled++
			}
		}
		e.Evaluate(filled)
		for lane, misfit := range e.Misfit[:filled] {
			if !math.IsInf(misfit, 1) {
				kept++
				for c := range counts {
					counts[c] += e.Conditions[c][lane]
				}
			}
		}
	}
	if kept < fewest {
		return nil, false
	}
	var named result.Named[float64]
	for c, name := range p.Conditions {
		named.Set(name, counts[c]/float64(kept))
	}
	return named, true
}

// Covariance returns that of the values of the first n quantities.
func (m *Mixture) Covariance(n int) [][]float64 {
	covariance, means := lsq.Matrix(n, n), make([]float64, n)
	for i := range means {
		means[i] = m.line(i).mean()
	}
	for _, k := range m.Peaks {
		for i, a := range m.Quantities[:n] {
			for j, b := range m.Quantities[:n] {
				x, y := a.Value(k.Centre[i]), b.Value(k.Centre[j])
				within := lsq.Dot(k.Root[i], k.Root[j]) * a.slope(k.Centre[i]) * b.slope(k.Centre[j])
				covariance[i][j] += k.Weight * (within + a.Period.Diff(x, means[i])*b.Period.Diff(y, means[j]))
			}
		}
	}
	return covariance
}

// slope is the derivative of Value.
func (q Quantity) slope(position float64) float64 {
	if q.Log {
		return math.Exp(position)
	}
	return 1
}
