// Package prior holds the distributions that a parameter may have before any data are seen.
//
// Constructors return plain errors that name the value and the fix. The caller adds the place.
package prior

import (
	"fmt"
	"math"

	"github.com/fissure/fissure/internal/random"
)

// A Prior is a continuous distribution of one number. It is immutable.
type Prior interface {
	// Quantile is the value below which the share u of the probability lies, for u in [0, 1].
	Quantile(u float64) float64
	// CDF is the probability of a value below x.
	CDF(x float64) float64
	// LogDensity is the logarithm of the normalised density, and -Inf outside Bounds.
	LogDensity(x float64) float64
	// Bounds gives the ends of the support, which may be infinite. See also Span.
	Bounds() (low, high float64)
	// Draw fills dst with independent values.
	Draw(source *random.Source, dst []float64)
	// String describes the distribution to a user, such as "uniform from 0 to 1".
	String() string
}

// drawByQuantile is Draw for a distribution that has no quicker way.
func drawByQuantile(p Prior, source *random.Source, dst []float64) {
	source.Uniforms(dst, 0, 1)
	for i, u := range dst {
		dst[i] = p.Quantile(u)
	}
}

func finite(values ...float64) bool {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return false
		}
	}
	return true
}

func checkEnds(name string, low, high float64) error {
	switch {
	case !finite(low, high, high-low):
		return fmt.Errorf("%s needs finite ends, not %g and %g", name, low, high)
	case low == high:
		return fmt.Errorf("%s has both ends at %g; to fix the value, write just %g", name, low, low)
	case low > high:
		return fmt.Errorf("%s runs from %g down to %g; put the lower end first", name, low, high)
	}
	return nil
}

func checkSpread(name string, mean, sd float64) error {
	if !finite(mean, sd) || sd <= 0 {
		return fmt.Errorf("%s has mean %g and standard deviation %g; write [mean, sd] with sd above 0", name, mean, sd)
	}
	return nil
}

func clamp(x, low, high float64) float64 { return min(max(x, low), high) }
