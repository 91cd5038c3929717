package prior

import (
	"math"

	"github.com/fissure/fissure/internal/stats"
)

// tail is the probability that Span leaves out at an unbounded end: that beyond four standard deviations of a Gaussian.
const tail = 3.167124183311992e-05

// Span gives finite ends that hold all of p, or all but 0.003% at an end where it has no bound.
func Span(p Prior) (low, high float64) {
	low, high = p.Bounds()
	if math.IsInf(low, -1) || low == 0 && Logarithmic(p) {
		low = p.Quantile(tail)
	}
	if math.IsInf(high, 1) {
		high = p.Quantile(1 - tail)
	}
	if _, ok := p.(truncated); ok { // a cut far out in the tail would waste a grid's nodes on nothing
		apart := func(a, b float64) float64 { return b - a }
		if Logarithmic(p) {
			apart = func(a, b float64) float64 { return math.Log(b / a) }
		}
		first, last := p.Quantile(tail), p.Quantile(1-tail)
		margin := apart(first, last) / 100
		if apart(low, first) > margin {
			low = first
		}
		if apart(last, high) > margin {
			high = last
		}
	}
	return low, high
}

// Logarithmic reports whether p is best seen on a logarithmic axis: loguniform and lognormal are.
func Logarithmic(p Prior) bool {
	if t, ok := p.(truncated); ok {
		return Logarithmic(t.whole)
	}
	_, ok := p.(exponentiated)
	return ok
}

// Grid puts p on count values across its Span, ends included, and gives their probabilities.
// The values are evenly spaced, in the logarithm if p is Logarithmic. A count of 1 gives the median.
func Grid(p Prior, count int) (values, weights []float64) {
	low, high := Span(p)
	return GridBetween(p, low, high, count)
}

// GridBetween is Grid on a part of the support, as when a grid zooms in. The weights still sum to 1.
func GridBetween(p Prior, low, high float64, count int) (values, weights []float64) {
	if count <= 1 {
		return []float64{p.Quantile((p.CDF(low) + p.CDF(high)) / 2)}, []float64{1}
	}
	values = make([]float64, count)
	for i := range values {
		t := float64(i) / float64(count-1)
		if Logarithmic(p) {
			values[i] = low * math.Pow(high/low, t)
		} else {
			values[i] = low + t*(high-low)
		}
	}
	values[count-1] = high
	return values, gridWeights(p, values)
}

// gridWeights gives each value the density there times its step. The ends of a flat prior count
// in full, as those of a range do. Other ends count by half, which keeps the mean right to second order.
func gridWeights(p Prior, values []float64) []float64 {
	weights := make([]float64, len(values))
	if !Flat(p) {
		peak := math.Inf(-1)
		for i, v := range values {
			weights[i] = p.LogDensity(v)
			if Logarithmic(p) {
				weights[i] += math.Log(v)
			}
			peak = max(peak, weights[i])
		}
		for i := range weights {
			weights[i] -= peak
		}
		weights[0] -= math.Ln2
		weights[len(weights)-1] -= math.Ln2
	}
	for i, w := range weights {
		weights[i] = math.Exp(w)
	}
	stats.Normalize(weights)
	return weights
}

// Flat reports whether p is uniform, in the logarithm if it is Logarithmic.
func Flat(p Prior) bool {
	switch p := p.(type) {
	case uniform:
		return true
	case exponentiated:
		return Flat(p.log)
	case truncated:
		return Flat(p.whole)
	}
	return false
}
