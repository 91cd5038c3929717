// Package stats summarises distributions, given as weighted axes or as draws, on a line or on a circle.
package stats

import "math"

// A Period is the distance after which a quantity repeats, or 0 if it never does.
type Period float64

// The periods of angles are in degrees.
const (
	Linear   Period = 0
	Axial    Period = 180 // the strike of a vertical set, a fast direction
	Circular Period = 360 // the strike of a dipping set, an azimuth
)

// Wrap brings x into [0, p).
func (p Period) Wrap(x float64) float64 {
	if p == Linear {
		return x
	}
	x -= float64(p) * math.Floor(x/float64(p))
	if x < 0 || x > float64(p)*(1-1e-13) { // rounding must not turn north into 179.99999999999997
		return 0
	}
	return x
}

// Diff is a - b by the shorter way round, in [-p/2, p/2).
func (p Period) Diff(a, b float64) float64 {
	if p == Linear {
		return a - b
	}
	return a - b - float64(p)*math.Floor((a-b)/float64(p)+0.5)
}

// Width is the length of an interval. On a circle it runs upward from its first end, so [172, 9] is 17 wide.
func (p Period) Width(interval [2]float64) float64 {
	width := interval[1] - interval[0]
	if width < 0 {
		return p.Wrap(width)
	}
	return width
}

// Holds reports whether x lies in the interval, ends included.
func (p Period) Holds(interval [2]float64, x float64) bool {
	above := p.Wrap(x - interval[0])
	return above >= 0 && above <= p.Width(interval)
}

// cut returns the place to open the circle so that it can be read as a line. That is opposite
// the mean, unless a rival peak lies there; then it is the middle of the emptiest sector.
func (p Period) cut(values, weights []float64, mean float64) float64 {
	const sectors, reach = 32, 2
	var mass [sectors]float64
	total, opposite := 0.0, mean+float64(p)/2
	for i, v := range values {
		w := weightAt(weights, i)
		mass[min(int(p.Wrap(v-opposite)/float64(p)*sectors), sectors-1)] += w
		total += w
	}
	around := func(edge int) (sum float64) {
		for j := edge - reach; j < edge+reach; j++ {
			sum += mass[(j+sectors)%sectors]
		}
		return sum
	}
	best, least := 0, around(0)/2-0.005*total // only a clearly emptier place wins
	for edge := 1; edge < sectors; edge++ {
		if m := around(edge); m < least-1e-9*total {
			best, least = edge, m
		}
	}
	return opposite + float64(p)*float64(best)/sectors
}
