package summary

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/stats"
)

// A line is the geometry of an axis: where its nodes lie on the scale that suits them.
type line struct {
	at     []float64 // the values, or their logarithms
	log    bool      // the values are evenly spaced in their logarithm
	period float64   // if the nodes go right round one; otherwise 0
}

func newLine(values []float64, period float64) line {
	l := line{at: values}
	if stats.Closed(values, stats.Period(period)) {
		l.period = period
	}
	if l.log = period == 0 && geometric(values); l.log {
		l.at = mapped(values, math.Log)
	}
	return l
}

// geometric reports whether values grow by one ratio, and plainly not by one step.
func geometric(values []float64) bool {
	n := len(values)
	if n < 3 || values[0] <= 0 || values[n-1]-values[n-2] < 1.05*(values[1]-values[0]) {
		return false
	}
	for i := 2; i < n; i++ {
		if math.Abs(values[i]/values[i-1]*values[0]/values[1]-1) > 1e-4 {
			return false
		}
	}
	return true
}

func mapped(values []float64, f func(float64) float64) []float64 {
	out := make([]float64, len(values))
	for i, v := range values {
		out[i] = f(v)
	}
	return out
}

// values turns positions on the line back into values.
func (l line) values(at []float64) []float64 {
	if l.log {
		return mapped(at, math.Exp)
	}
	return at
}

// widths returns the length of each node's cell. The end cells count in full.
func (l line) widths() []float64 {
	edges := figure.Edges(l.at)
	if l.period > 0 {
		edges = stats.Edges(l.at, stats.Period(l.period))
	}
	for i := range l.at {
		edges[i] = edges[i+1] - edges[i]
	}
	return edges[:len(l.at)]
}

// node returns the index and position of the i-th node, which on a closed line may lie in another period.
func (l line) node(i int) (index int, at float64, ok bool) {
	n := len(l.at)
	if l.period == 0 && (i < 0 || i >= n) {
		return 0, 0, false
	}
	index = (i%n + n) % n
	return index, l.at[index] + float64((i-index)/n)*l.period, true
}

// finer returns the line with each step cut into parts.
func (l line) finer(parts int) line {
	var at []float64
	for i, from := range l.at {
		at = append(at, from)
		if _, to, ok := l.node(i + 1); ok {
			for k := 1; k < parts; k++ {
				at = append(at, from+(to-from)*float64(k)/float64(parts))
			}
		}
	}
	l.at = at
	return l
}

// interpolate gives a density at the nodes of l.finer(parts).
//
// If smooth, it follows the curvature of the logarithm, which is exact for a Gaussian however few nodes
// lie on it; the curvature is limited so that no peak is made up. Otherwise, and next to a node of no
// density, each node's value fills its cell.
func (l line) interpolate(density []float64, parts int, smooth bool) []float64 {
	logs := mapped(density, math.Log)
	bend := make([]float64, len(logs)) // the second derivative; not finite where it is unknown
	for i := range bend {
		before, x0, ok0 := l.node(i - 1)
		after, x2, ok2 := l.node(i + 1)
		if bend[i] = math.NaN(); ok0 && ok2 {
			bend[i] = 2 * ((logs[after]-logs[i])/(x2-l.at[i]) - (logs[i]-logs[before])/(l.at[i]-x0)) / (x2 - x0)
		}
	}
	fine := make([]float64, 0, len(density)*parts)
	for i := range density {
		fine = append(fine, density[i])
		j, to, ok := l.node(i + 1)
		if !ok {
			break
		}
		step := to - l.at[i]
		sag := limited(bend[i], bend[j]) * step * step / 2
		for k := 1; k < parts; k++ {
			switch t := float64(k) / float64(parts); {
			case smooth && density[i] > 0 && density[j] > 0:
				fine = append(fine, math.Exp(logs[i]+t*(logs[j]-logs[i])-sag*t*(1-t)))
			case 2*k < parts:
				fine = append(fine, density[i])
			case 2*k > parts:
				fine = append(fine, density[j])
			default:
				fine = append(fine, (density[i]+density[j])/2)
			}
		}
	}
	return fine
}

// limited is the mean of two curvatures that agree in sign, but at most twice the smaller.
// One that is unknown takes the value of the other.
func limited(a, b float64) float64 {
	switch {
	case !figure.Finite(a) && !figure.Finite(b):
		return 0
	case !figure.Finite(a):
		return b
	case !figure.Finite(b):
		return a
	case a*b <= 0:
		return 0
	}
	return math.Copysign(min(math.Abs(a+b)/2, 2*math.Abs(a), 2*math.Abs(b)), a)
}

// masses turns densities at the nodes into probabilities that sum to 1, by the trapezoid rule.
func (l line) masses(density []float64) []float64 {
	masses := l.widths()
	for i := range masses {
		masses[i] *= density[i]
	}
	if l.period == 0 {
		masses[0] /= 2
		masses[len(masses)-1] /= 2
	}
	stats.Normalize(masses)
	return masses
}

func argmax(values []float64) int { return slices.Index(values, slices.Max(values)) }
