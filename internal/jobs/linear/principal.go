package linear

import (
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/jobs/laplace"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/lsq"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
	"github.com/fissure/fissure/physics"
)

// tensors returns all eight components of the set, for values of the free ones.
func (m *method) tensors(w []float64) (t physics.Tensors) {
	rock := m.p.Rock.At(w)
	for i, key := range components {
		v, _ := rock.Value(m.set + "." + key)
		if x, _ := v.Constant(); i < len(t.Alpha) {
			t.Alpha[i] = x
		} else {
			t.Beta[i-len(t.Alpha)] = x
		}
	}
	return t
}

// principalNames are those of the quantities that follow from α, after the name of the set.
var principalNames = [3]string{"strike", "alpha_max", "alpha_min"}

func principalOf(t physics.Tensors) [3]float64 {
	greater, lesser, strike := t.Principal()
	return [3]float64{strike / degree, greater, lesser}
}

// A principal holds the estimates of the quantities that follow from α.
type principal struct {
	values   [3]float64
	interval [2]float64 // of the strike
}

// addPrincipal adds the principal strike and values of α to the mixture.
func (m *method) addPrincipal(mixture *laplace.Mixture) principal {
	peak, n := &mixture.Peaks[0], m.p.Free()
	w := slices.Clone(peak.Centre[:n])
	tensors := m.tensors(w)
	centre, roots := principalOf(tensors), lsq.Matrix(4, n)
	sin, cos := math.Sincos(2 * centre[0] * degree)
	gap := max(centre[1]-centre[2], 1e-100)
	for i := range w {
		if !strings.HasPrefix(m.p.Parameters[i].Name, m.set+".alpha") {
			continue
		}
		w[i]++
		d := m.tensors(w).Alpha
		w[i] = peak.Centre[i]
		lanes.AddScaled(d[:], tensors.Alpha[:], -1)
		// The change in α, in its principal frame, gives those of its eigenvalues and of their axis.
		mean, half := (d[0]+d[2])/2, (d[2]-d[0])/2
		along, across := half*cos-d[1]*sin, -half*sin-d[1]*cos
		for k, slope := range [4]float64{across / gap / degree, mean + along, mean - along, along / gap} {
			lanes.AddScaled(roots[k], peak.Root[i], slope)
		}
	}
	turns, bounded := strikeInterval(roots[3], roots[0], m.p.Study.Confidence)
	for k, name := range principalNames {
		q := laplace.Quantity{Name: m.set + "." + name, Derived: true, Low: math.Inf(-1), High: math.Inf(1)}
		if k == 0 {
			if q.Unit, q.Period = "deg", stats.Axial; !bounded {
				q.Flags = []result.Flag{result.Unconstrained}
			}
		}
		mixture.Quantities = append(mixture.Quantities, q)
		peak.Centre, peak.Root = append(peak.Centre, centre[k]), append(peak.Root, roots[k])
	}
	return principal{centre, [2]float64{stats.Axial.Wrap(centre[0] + turns[0]), stats.Axial.Wrap(centre[0] + turns[1])}}
}

// strikeInterval returns the turns from the principal strike, in degrees, that the data allow.
//
// Twice the strike is the direction of a Gaussian vector, whose linearised error is too small where the
// vector is weak. Fieller's interval is exact: it holds the directions across which the vector is not
// significant. The arguments are the roots of the errors of its length, over twice that length, and of the strike.
// If noise alone could give the vector its length, there is no bound.
func strikeInterval(length, strike []float64, confidence float64) (turns [2]float64, bounded bool) {
	if !(4*lsq.Dot(length, length)*stats.ChiSquareQuantile(confidence, 2) < 1) {
		return [2]float64{-89.8, 89.8}, false
	}
	z := 2 * stats.NormalQuantile((1+confidence)/2)
	a := 1 - z*z*lsq.Dot(length, length)
	b, c := z*z*lsq.Dot(length, strike)*degree, z*z*lsq.Dot(strike, strike)*degree*degree
	root := math.Sqrt(b*b + a*c)
	return [2]float64{math.Atan((-b-root)/a) / 2 / degree, math.Atan((-b+root)/a) / 2 / degree}, true
}

// compare records the principal quantities among the best values, and rates the estimate against any truth.
func (m *method) compare(s *result.Summary, estimate []float64, axes principal) error {
	for k, name := range principalNames {
		s.Best.Set(m.set+"."+name, axes.values[k])
	}
	strike, _ := s.Parameters.Get(m.set + ".strike")
	strike.Interval = axes.interval
	s.Parameters.Set(m.set+".strike", strike)
	if m.p.Truth == nil {
		return nil
	}
	for k, truth := range principalOf(m.tensors(m.p.Truth)) {
		name := m.set + "." + principalNames[k]
		parameter, _ := s.Parameters.Get(name)
		parameter.Compare(truth)
		s.Parameters.Set(name, parameter)
	}
	if len(estimate) < 3 {
		return nil
	}
	return s.Score("correlation", stats.Correlation(estimate, m.p.Truth, nil, stats.Linear, stats.Linear))
}
