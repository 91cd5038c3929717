// Package tally reduces any number of draws to 1-D and 2-D distributions and correlations, in fixed memory.
//
// A first set of draws chooses a Layout. Counters then count draws into Tallies, which add up, and
// the total gives the axes and pairs of a posterior.
package tally

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/prior"
	"github.com/fissure/fissure/internal/stats"
)

// The numbers of bins: for quantiles, for marginals, and along each side of a pair.
const (
	fineBins   = 1024
	shownBins  = 128
	coarseBins = 64
)

// A Quantity is one column of the draws.
type Quantity struct {
	Name, Unit string
	Period     stats.Period
	Derived    bool
	Prior      prior.Prior // nil if unknown
	// Grain, if not zero, is the number of measured values on which the draws rest, as the samples of
	// a well log are. However many the draws, they show no finer detail than so few can.
	Grain int
	// Aside leaves the quantity out of joint histograms. It still has its correlations.
	Aside bool
}

// A Layout says how draws are counted.
type Layout struct {
	Bins []Bins // by quantity
	// Pairs are those whose products and joint histogram are kept, each with the lower index first.
	Pairs [][2]int
	// Correlated are those whose products alone are kept.
	Correlated [][2]int
	// Independent are the pairs that need no counting, since they are the products of their priors.
	Independent [][2]int
}

// Bins divide the range of one quantity evenly, in its logarithm if Log is set.
// The outer bins also take what lies beyond them.
type Bins struct {
	Low, High float64 // equal for a constant
	Log       bool
	// Centre is near the mean. Sums are taken about it, and angles are brought within half a period of it.
	Centre float64
	Period stats.Period
}

// mostPairs bounds the memory of a tally, at 32 kB a pair.
const mostPairs = 300

// NewLayout chooses bins that suit these draws, given by quantity. If pairs is not nil, it tells
// which pairs are independent; otherwise no pairs are kept.
func NewLayout(quantities []Quantity, draws [][]float64, confidence float64, pairs func(a, b int) (independent bool)) Layout {
	var l Layout
	for i, q := range quantities {
		l.Bins = append(l.Bins, choose(q, draws[i], confidence))
	}
	for b := len(quantities) - 1; b >= 0 && pairs != nil; b-- { // derived quantities first
		for a := b - 1; a >= 0; a-- {
			switch {
			case l.Bins[a].constant() || l.Bins[b].constant():
			case quantities[a].Aside || quantities[b].Aside || len(l.Pairs)+len(l.Independent) == mostPairs:
				l.Correlated = append(l.Correlated, [2]int{a, b})
			case pairs(a, b):
				l.Independent = append(l.Independent, [2]int{a, b})
			default:
				l.Pairs = append(l.Pairs, [2]int{a, b})
			}
		}
	}
	return l
}

// Dependent is the argument of NewLayout that counts every pair.
func Dependent(a, b int) bool { return false }

// multiplied lists the pairs whose products are kept.
func (l Layout) multiplied() [][2]int { return slices.Concat(l.Pairs, l.Correlated) }

// Suits reports whether the layout is one for so many quantities.
func (l Layout) Suits(quantities int) bool {
	return len(l.Bins) == quantities && !slices.ContainsFunc(slices.Concat(l.Pairs, l.Correlated, l.Independent), func(p [2]int) bool {
		return p[0] < 0 || p[0] >= p[1] || p[1] >= quantities
	})
}

func choose(q Quantity, draws []float64, confidence float64) Bins {
	b := Bins{Period: q.Period}
	b.Centre, _ = stats.Moments(draws, nil, q.Period)
	x := slices.Clone(draws)
	if q.Period != stats.Linear {
		for i, v := range x {
			x[i] = b.Centre + q.Period.Diff(v, b.Centre)
		}
	}
	slices.Sort(x)
	least, greatest := x[0], x[len(x)-1]
	if greatest-least <= 1e-12*max(math.Abs(least), math.Abs(greatest)) {
		b.Low, b.High = b.Centre, b.Centre
		return b
	}
	period := float64(q.Period)
	if period > 0 && greatest-least > 0.45*period {
		b.Low, b.High = 0, period
		return b
	}
	out := int(min(0.001, (1-confidence)/4) * float64(len(x)))
	low, high, median := x[out], x[len(x)-1-out], x[len(x)/2]
	if period == 0 && least > 0 {
		// A long upper tail would leave most of the draws in the first few even bins.
		b.Log = high > 10*low && (q.Prior != nil && prior.Logarithmic(q.Prior) || median-low < (high-low)/20)
	}
	low, high, least, greatest = b.of(low), b.of(high), b.of(least), b.of(greatest)
	if high == low {
		low, high = least, greatest
	}
	margin := (high - low) * (0.02 + 0.5/math.Sqrt(float64(len(x))))
	if q.Grain > 0 {
		margin += 0.1 * (high - low)
	}
	b.Low, b.High = max(least-margin, low-0.4*(high-low)), min(greatest+margin, high+0.4*(high-low))
	if least >= 0 && !b.Log && period == 0 {
		b.Low = max(b.Low, 0)
	}
	if q.Prior != nil {
		from, to := q.Prior.Bounds()
		if period > 0 && to-from < period {
			turns := period * math.Round((b.Centre-(from+to)/2)/period)
			from, to = from+turns, to+turns
		}
		if period == 0 || to-from < period {
			if from = b.of(from); from > b.Low && from <= least {
				b.Low = from
			}
			if to = b.of(to); to < b.High && to >= greatest {
				b.High = to
			}
		}
	}
	return b
}

func (b Bins) constant() bool { return b.Low == b.High }

// closed reports whether the bins go right round the period.
func (b Bins) closed() bool { return b.Period != stats.Linear && b.High-b.Low == float64(b.Period) }

func (b Bins) of(value float64) float64 {
	if b.Log {
		return math.Log(max(value, 0))
	}
	return value
}

// at returns the value that lies the share t of the way through the bins.
func (b Bins) at(t float64) float64 {
	x := b.Low + t*(b.High-b.Low)
	if b.Log {
		return math.Exp(x)
	}
	return x
}

// centres returns the middles of n bins.
func (b Bins) centres(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = b.at((float64(i) + 0.5) / float64(n))
	}
	return values
}

// trace gives a value's distance from Centre, and its place among the fine bins.
func (b Bins) trace(x lanes.V) (deviation, place lanes.V) {
	deviation = x.Shift(-b.Centre)
	if period := float64(b.Period); period > 0 {
		deviation = deviation.Sub(deviation.Scale(1 / period).Shift(0.5).Floor().Scale(period))
		if b.closed() {
			x = x.Sub(x.Scale(1 / period).Floor().Scale(period))
		} else {
			x = deviation.Shift(b.Centre)
		}
	}
	if b.constant() {
		return deviation, lanes.Const(0)
	}
	if b.Log {
		x = x.Max(lanes.Const(1e-300)).Log()
	}
	return deviation, x.Shift(-b.Low).Scale(fineBins / (b.High - b.Low)).Max(lanes.Const(0)).Min(lanes.Const(fineBins - 1))
}
