package stats

import (
	"cmp"
	"math"
	"slices"
)

// A Summary describes the distribution of one quantity. With a period, Mean, Median and both ends
// of Interval lie in [0, period), and an interval across north reads [172, 9].
type Summary struct {
	Mean, Std, Median float64
	// Interval leaves equal probability out at either end.
	Interval [2]float64
}

func weightAt(weights []float64, i int) float64 {
	if weights == nil {
		return 1
	}
	return weights[i]
}

// Normalize scales weights to sum to 1, unless they sum to 0, and returns the sum they had.
func Normalize(weights []float64) float64 {
	sum := 0.0
	for _, w := range weights {
		sum += w
	}
	if sum > 0 {
		for i := range weights {
			weights[i] /= sum
		}
	}
	return sum
}

// Moments gives the mean and standard deviation of weighted values. Nil weights are equal, and
// no weight at all gives zeros. On a circle the mean is the direction of the resultant, and the
// deviation is the root mean square of the shortest turns from it: 52 for strikes that are wholly unknown.
func Moments(values, weights []float64, period Period) (mean, std float64) {
	var total, sum, sin, cos float64
	for i, v := range values {
		w := weightAt(weights, i)
		total += w
		if period == Linear {
			sum += w * (v - values[0]) // exact for a constant
		} else if w > 0 {
			s, c := math.Sincos(2 * math.Pi * v / float64(period))
			sin, cos = sin+w*s, cos+w*c
		}
	}
	switch {
	case total == 0:
		return 0, 0
	case period == Linear:
		mean = values[0] + sum/total
	case math.Hypot(sin, cos) < 1e-9*total: // no direction but that of rounding errors
		mean = float64(period) / 2
	default:
		mean = period.Wrap(math.Atan2(sin, cos) / (2 * math.Pi) * float64(period))
	}
	squares := 0.0
	for i, v := range values {
		d := period.Diff(v, mean)
		squares += weightAt(weights, i) * d * d
	}
	return mean, math.Sqrt(squares / total)
}

// OfAxis summarises the probabilities of the rising values of a grid axis or histogram, which need
// not be evenly spaced nor sum to 1. For the median and the interval, each probability is spread over its
// cell (see Edges). A periodic axis must not hold the same direction twice.
func OfAxis(values, probabilities []float64, period Period, confidence float64) Summary {
	edges := Edges(values, period)
	mean, std := Moments(values, probabilities, period)
	start := 0.0
	if period != Linear {
		start = period.cut(values, probabilities, mean)
	}
	cells := make([]cell, 0, len(values)+1)
	for i, w := range probabilities {
		c := cell{edges[i], edges[i+1], w}
		if period != Linear {
			width, end := c.high-c.low, start+float64(period)
			c.low = start + period.Wrap(c.low-start)
			if c.high = c.low + width; c.high > end {
				over := (c.high - end) / width
				cells = append(cells, cell{start, start + over*width, w * over})
				c.high, c.weight = end, w*(1-over)
			}
		}
		cells = append(cells, c)
	}
	return summarize(cells, mean, std, period, confidence)
}

// OfDraws summarises draws in any order. Nil weights are equal.
func OfDraws(values, weights []float64, period Period, confidence float64) Summary {
	mean, std := Moments(values, weights, period)
	start := 0.0
	if period != Linear {
		start = period.cut(values, weights, mean)
	}
	cells := make([]cell, len(values))
	for i, v := range values {
		v = start + period.Wrap(v-start)
		cells[i] = cell{v, v, weightAt(weights, i)}
	}
	return summarize(cells, mean, std, period, confidence)
}

// Edges gives the len(values)+1 borders of the cells of a rising axis. They lie half way between
// the values. The outer cells stop at the end values, unless the axis goes right round its period.
func Edges(values []float64, period Period) []float64 {
	n := len(values)
	if n == 0 {
		return nil
	}
	edges := make([]float64, n+1)
	edges[0], edges[n] = values[0], values[n-1]
	for i := 1; i < n; i++ {
		edges[i] = (values[i-1] + values[i]) / 2
	}
	if Closed(values, period) {
		gap := values[0] + float64(period) - values[n-1]
		edges[0] -= gap / 2
		edges[n] += gap / 2
	}
	return edges
}

// Closed reports whether a rising axis goes right round its period, so that it has no ends.
func Closed(values []float64, period Period) bool {
	n := len(values)
	return period != Linear && n > 1 && values[0]+float64(period)-values[n-1] < 1.5*(values[n-1]-values[n-2])
}

// A cell is probability spread evenly from low to high.
type cell struct{ low, high, weight float64 }

func summarize(cells []cell, mean, std float64, period Period, confidence float64) Summary {
	slices.SortFunc(cells, func(a, b cell) int {
		if a.low != b.low {
			return cmp.Compare(a.low, b.low)
		}
		return cmp.Compare(a.weight, b.weight)
	})
	total := 0.0
	for _, c := range cells {
		total += c.weight
	}
	quantile := func(share float64) (x float64) {
		left := share * total
		for _, c := range cells {
			if c.weight > 0 && left <= c.weight {
				return period.Wrap(c.low + (c.high-c.low)*left/c.weight)
			} else if c.weight > 0 {
				left, x = left-c.weight, c.high
			}
		}
		return period.Wrap(x)
	}
	out := (1 - confidence) / 2
	return Summary{mean, std, quantile(0.5), [2]float64{quantile(out), quantile(1 - out)}}
}

// Level returns the density that bounds the highest-density region: the cells at or above it hold at
// least the share confidence of the probability, and no higher level does. Sizes are the lengths or
// areas of the cells; if nil, a cell's density is its probability.
func Level(probabilities, sizes []float64, confidence float64) float64 {
	type ranked struct{ density, probability float64 }
	cells, total := make([]ranked, 0, len(probabilities)), 0.0
	for i, p := range probabilities {
		if p > 0 {
			cells = append(cells, ranked{p / weightAt(sizes, i), p})
			total += p
		}
	}
	slices.SortFunc(cells, func(a, b ranked) int {
		if a.density > b.density {
			return -1
		} else if a.density < b.density {
			return 1
		}
		return 0
	})
	level, held := 0.0, 0.0
	for _, c := range cells {
		if held >= confidence*total {
			break
		}
		level, held = c.density, held+c.probability
	}
	return level
}

// Correlation is Pearson's coefficient of weighted pairs, with periodic values taken as turns from
// their mean. Nil weights are equal. It is 0 if either quantity is constant.
func Correlation(x, y, weights []float64, periodX, periodY Period) float64 {
	meanX, stdX := Moments(x, weights, periodX)
	meanY, stdY := Moments(y, weights, periodY)
	if stdX == 0 || stdY == 0 {
		return 0
	}
	var sum, total float64
	for i := range x {
		w := weightAt(weights, i)
		sum += w * periodX.Diff(x[i], meanX) * periodY.Diff(y[i], meanY)
		total += w
	}
	return min(max(sum/total/stdX/stdY, -1), 1)
}
