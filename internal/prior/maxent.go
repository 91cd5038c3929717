package prior

import (
	"fmt"
	"math"

	"github.com/fissure/fissure/internal/random"
)

// MaxEnt is the distribution of greatest entropy that has given ends and a given mean: the truncated exponential
//
//	p(x) = k exp(-k (x - low)) / (1 - exp(-k (high - low)))
//
// of Sava (2004, section 5.4). A mean at the midpoint makes it uniform, and a higher one makes it rise.
func MaxEnt(low, high, mean float64) (Prior, error) {
	if err := checkEnds("maxent", low, high); err != nil {
		return nil, err
	}
	if !(low < mean && mean < high) {
		return nil, fmt.Errorf("maxent has mean %g, which must lie strictly between min %g and max %g", mean, low, high)
	}
	return maxEnt{low, high, mean, MaxEntRate(low, high, mean) * (high - low)}, nil
}

// MaxEntRate is the rate k of MaxEnt, for a mean strictly between the ends. It is 0 at the midpoint and negative above.
func MaxEntRate(low, high, mean float64) float64 {
	width := high - low
	if below, above := mean-low, high-mean; below > above {
		return -unitRate(above/width) / width
	}
	return unitRate((mean-low)/width) / width
}

// unitRate solves 1/k - 1/(exp(k) - 1) = mean for a mean in (0, 1/2]. The left side is convex and
// falls, so Newton's steps climb to the root from a start below it.
func unitRate(mean float64) float64 {
	if d := 0.5 - mean; d < 1e-3 { // the series, where the difference would lose its digits
		if d < 1e-15 {
			return 0
		}
		return 12*d + 28.8*d*d*d
	}
	k := 1/mean - 2
	for range 50 {
		tail := 1 / math.Expm1(k)
		step := (1/k - tail - mean) / (1/(k*k) - tail*(1+tail))
		if k += step; !(step > 1e-12*k) {
			break
		}
	}
	return k
}

type maxEnt struct {
	low, high, mean float64
	decay           float64 // the rate times the width
}

func (p maxEnt) Bounds() (low, high float64)          { return p.low, p.high }
func (p maxEnt) Draw(s *random.Source, dst []float64) { drawByQuantile(p, s, dst) }

func (p maxEnt) String() string {
	return fmt.Sprintf("maximum entropy from %g to %g with mean %g", p.low, p.high, p.mean)
}

// A rising density is treated as the mirror image of a falling one, so that nothing overflows.

func (p maxEnt) Quantile(u float64) float64 {
	t := u
	if k := p.decay; k > 0 {
		t = -math.Log1p(u*math.Expm1(-k)) / k
	} else if k < 0 {
		t = 1 - math.Log1p((1-u)*math.Expm1(k))/k
	}
	return clamp(p.low+t*(p.high-p.low), p.low, p.high)
}

func (p maxEnt) CDF(x float64) float64 {
	t := clamp((x-p.low)/(p.high-p.low), 0, 1)
	if k := p.decay; k > 0 {
		return math.Expm1(-k*t) / math.Expm1(-k)
	} else if k < 0 {
		return 1 - math.Expm1(k*(1-t))/math.Expm1(k)
	}
	return t
}

func (p maxEnt) LogDensity(x float64) float64 {
	width := p.high - p.low
	t, k := (x-p.low)/width, math.Abs(p.decay)
	switch {
	case x < p.low || x > p.high:
		return math.Inf(-1)
	case k == 0:
		return -math.Log(width)
	case p.decay < 0:
		t = 1 - t
	}
	return math.Log(-k/math.Expm1(-k)/width) - k*t
}
