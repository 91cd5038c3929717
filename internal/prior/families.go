package prior

import (
	"fmt"
	"math"

	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/random"
	"github.com/fissure/fissure/internal/stats"
)

// Uniform is flat from low to high.
func Uniform(low, high float64) (Prior, error) {
	if err := checkEnds("uniform", low, high); err != nil {
		return nil, err
	}
	return uniform{low, high}, nil
}

type uniform struct{ low, high float64 }

func (p uniform) Quantile(u float64) float64 {
	return clamp(p.low+u*(p.high-p.low), p.low, p.high)
}
func (p uniform) CDF(x float64) float64                { return clamp((x-p.low)/(p.high-p.low), 0, 1) }
func (p uniform) Bounds() (low, high float64)          { return p.low, p.high }
func (p uniform) Draw(s *random.Source, dst []float64) { s.Uniforms(dst, p.low, p.high) }
func (p uniform) String() string                       { return fmt.Sprintf("uniform from %g to %g", p.low, p.high) }

func (p uniform) LogDensity(x float64) float64 {
	if x < p.low || x > p.high {
		return math.Inf(-1)
	}
	return -math.Log(p.high - p.low)
}

// Normal is the Gaussian distribution.
func Normal(mean, sd float64) (Prior, error) {
	if err := checkSpread("normal", mean, sd); err != nil {
		return nil, err
	}
	return normal{mean, sd}, nil
}

type normal struct{ mean, sd float64 }

func (p normal) Quantile(u float64) float64           { return p.mean + p.sd*stats.NormalQuantile(u) }
func (p normal) CDF(x float64) float64                { return stats.NormalCDF((x - p.mean) / p.sd) }
func (p normal) Bounds() (low, high float64)          { return math.Inf(-1), math.Inf(1) }
func (p normal) Draw(s *random.Source, dst []float64) { s.Normals(dst, p.mean, p.sd) }
func (p normal) String() string                       { return fmt.Sprintf("normal with mean %g and sd %g", p.mean, p.sd) }

func (p normal) LogDensity(x float64) float64 {
	z := (x - p.mean) / p.sd
	return -z*z/2 - math.Log(p.sd*math.Sqrt2*math.SqrtPi)
}

// LogUniform is flat in the logarithm from low to high, so that each decade is as likely as another.
func LogUniform(low, high float64) (Prior, error) {
	if err := checkEnds("loguniform", low, high); err != nil {
		return nil, err
	}
	if low <= 0 {
		return nil, fmt.Errorf("loguniform starts at %g; both ends must be above 0 (give the values, not their logarithms)", low)
	}
	return exponentiated{uniform{math.Log(low), math.Log(high)}, low, high, fmt.Sprintf("loguniform from %g to %g", low, high)}, nil
}

// LogNormal is Gaussian in the logarithm. The mean and standard deviation are those of the
// value itself, in its own unit, and not of its logarithm.
func LogNormal(mean, sd float64) (Prior, error) {
	if err := checkSpread("lognormal", mean, sd); err != nil {
		return nil, err
	}
	if mean <= 0 {
		return nil, fmt.Errorf("lognormal has mean %g; give the mean and sd of the value itself, not of its logarithm", mean)
	}
	variance := math.Log1p(sd / mean * (sd / mean))
	if !finite(variance) || variance == 0 {
		return nil, fmt.Errorf("lognormal has sd %g, out of all proportion to its mean %g", sd, mean)
	}
	log := normal{math.Log(mean) - variance/2, math.Sqrt(variance)}
	return exponentiated{log, 0, math.Inf(1), fmt.Sprintf("lognormal with mean %g and sd %g", mean, sd)}, nil
}

// exponentiated is the distribution of a value whose logarithm follows log.
type exponentiated struct {
	log       Prior
	low, high float64 // as the user gave them, free of the rounding of exp(log)
	text      string
}

func (p exponentiated) Quantile(u float64) float64 {
	return clamp(math.Exp(p.log.Quantile(u)), p.low, p.high)
}
func (p exponentiated) CDF(x float64) float64       { return p.log.CDF(math.Log(max(x, 0))) }
func (p exponentiated) Bounds() (low, high float64) { return p.low, p.high }
func (p exponentiated) String() string              { return p.text }

func (p exponentiated) LogDensity(x float64) float64 {
	if x <= 0 {
		return math.Inf(-1)
	}
	return p.log.LogDensity(math.Log(x)) - math.Log(x)
}

func (p exponentiated) Draw(s *random.Source, dst []float64) {
	p.log.Draw(s, dst)
	lanes.Scale(dst, -1)
	lanes.ExpShifted(dst, dst, 0)
}

// Truncate keeps the part of p between low and high, either of which may be infinite.
// It returns p itself if that cuts nothing off.
func Truncate(p Prior, low, high float64) (Prior, error) {
	from, to := p.Bounds()
	if low <= from && to <= high {
		return p, nil
	}
	t := truncated{whole: p, low: max(low, from), high: min(high, to)}
	t.below = p.CDF(t.low)
	t.share = p.CDF(t.high) - t.below
	if !(t.share > 1e-9) {
		return nil, fmt.Errorf("%v has next to no probability between %g and %g", p, low, high)
	}
	return t, nil
}

type truncated struct {
	whole        Prior
	low, high    float64
	below, share float64 // the probability of whole below low, and from low to high
}

func (p truncated) Quantile(u float64) float64 {
	return clamp(p.whole.Quantile(min(p.below+u*p.share, 1)), p.low, p.high)
}
func (p truncated) CDF(x float64) float64       { return clamp((p.whole.CDF(x)-p.below)/p.share, 0, 1) }
func (p truncated) Bounds() (low, high float64) { return p.low, p.high }

func (p truncated) String() string {
	switch {
	case math.IsInf(p.high, 1):
		return fmt.Sprintf("%v, above %g", p.whole, p.low)
	case math.IsInf(p.low, -1):
		return fmt.Sprintf("%v, below %g", p.whole, p.high)
	}
	return fmt.Sprintf("%v, between %g and %g", p.whole, p.low, p.high)
}

func (p truncated) LogDensity(x float64) float64 {
	if x < p.low || x > p.high {
		return math.Inf(-1)
	}
	return p.whole.LogDensity(x) - math.Log(p.share)
}

// Draw replaces only the draws that fall outside, since the quantile is the slow way.
func (p truncated) Draw(s *random.Source, dst []float64) {
	p.whole.Draw(s, dst)
	for i, v := range dst {
		if v < p.low || v > p.high {
			dst[i] = p.Quantile(s.Float64())
		}
	}
}
