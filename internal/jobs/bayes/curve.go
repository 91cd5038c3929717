package bayes

import "math"

// A curve is a density of the mapped parameter whose logarithm is straight between the nodes.
// A maximum-entropy prior is exactly that, and so, nearly, is a posterior that piles up against a bound.
// The probability of each interval is corrected for the curvature that this leaves out.
type curve struct {
	nodes []float64
	log   []float64 // at the nodes, in any scale; the caller fills it
	// For each interval: its probability, and the means of t and t², where t runs from 0 to 1 across it.
	mass, first, second []float64
	peak                int // the highest node
}

// nothing is the logarithm of a density of zero, relative to the peak.
const nothing = -700

func newCurve(nodes []float64) *curve {
	t := table(4, len(nodes))
	n := len(nodes) - 1
	return &curve{nodes: nodes, log: t[0], mass: t[1][:n], first: t[2][:n], second: t[3][:n]}
}

// integrate normalises the curve. It reports false if it is zero everywhere.
func (c *curve) integrate() bool {
	c.peak = 0
	for i, v := range c.log {
		if v > c.log[c.peak] {
			c.peak = i
		}
	}
	top := c.log[c.peak]
	if math.IsInf(top, 0) || math.IsNaN(top) {
		return false
	}
	var total, before float64
	for i := range c.log {
		c.log[i] -= top
		density := 0.0
		if c.log[i] > -40 {
			density = math.Exp(c.log[i])
		} else if !(c.log[i] > nothing) {
			c.log[i] = nothing
		}
		if i > 0 {
			var mass float64
			mass, c.first[i-1], c.second[i-1] = exponential(before, density, c.log[i]-c.log[i-1])
			c.mass[i-1] = mass * (c.nodes[i] - c.nodes[i-1])
		}
		before = density
	}
	for i, mass := range c.mass {
		if mass > 0 {
			// The true logarithm bulges from its chord by -t (1 - t) h² (ln p)″ / 2.
			width := c.nodes[i+1] - c.nodes[i]
			bulge := -(c.first[i] - c.second[i]) * width * width * (c.curvature(i) + c.curvature(i+1)) / 4
			bulge = min(max(bulge, -0.3), 0.3)
			c.mass[i] *= 1 + bulge*(1+bulge/2)
			total += c.mass[i]
		}
	}
	for i := range c.mass {
		c.mass[i] /= total
	}
	return true
}

// curvature is the second derivative of the logarithm at a node, or 0 where the density ends.
func (c *curve) curvature(i int) float64 {
	i = min(max(i, 1), len(c.mass)-1)
	x, y := c.nodes[i-1:i+2], c.log[i-1:i+2]
	if y[0] == nothing || y[1] == nothing || y[2] == nothing {
		return 0
	}
	left, right := x[1]-x[0], x[2]-x[1]
	return 2 * ((y[2]-y[1])*left - (y[1]-y[0])*right) / (left * right * (left + right))
}

// exponential integrates over t in [0, 1] a density that goes from a to b = a exp(rise).
// It returns the integral, and the means of t and t².
func exponential(a, b, rise float64) (mass, first, second float64) {
	if math.Abs(rise) < 0.01 || a == b {
		return (a + b) / 2 * (1 - rise*rise/12), 0.5 + rise/12, 1.0/3 + rise/12 + rise*rise/360
	}
	inverse, end := 1/rise, b/(b-a)
	first = end - inverse
	return (b - a) * inverse, first, end - 2*first*inverse
}

// moments gives the mean and variance of a quantity that is straight between its values at the nodes.
func (c *curve) moments(values []float64) (mean, variance float64) {
	origin := values[c.peak]
	for i, mass := range c.mass {
		start, rise := values[i]-origin, values[i+1]-values[i]
		mean += mass * (start + rise*c.first[i])
		variance += mass * (start*start + rise*(2*start*c.first[i]+rise*c.second[i]))
	}
	return origin + mean, max(variance-mean*mean, 0)
}

// below is the probability of a value under x.
func (c *curve) below(x float64) (p float64) {
	for i, mass := range c.mass {
		if x >= c.nodes[i+1] {
			p += mass
			continue
		}
		t, rise := max(x-c.nodes[i], 0)/(c.nodes[i+1]-c.nodes[i]), c.log[i+1]-c.log[i]
		if math.Abs(rise) > 1e-9 {
			t = math.Expm1(rise*t) / math.Expm1(rise)
		}
		return p + mass*t
	}
	return p
}

// quantile is the inverse of below.
func (c *curve) quantile(p float64) float64 {
	for i, mass := range c.mass {
		if p >= mass {
			p -= mass
			continue
		}
		t, rise := p/mass, c.log[i+1]-c.log[i]
		if math.Abs(rise) > 1e-9 {
			t = math.Log1p(t*math.Expm1(rise)) / rise
		}
		return c.nodes[i] + t*(c.nodes[i+1]-c.nodes[i])
	}
	return c.nodes[len(c.nodes)-1]
}

// mode is the top of the parabola through the highest node and its neighbours.
func (c *curve) mode() float64 {
	i := c.peak
	if i == 0 || i == len(c.mass) || min(c.log[i-1], c.log[i+1]) == nothing {
		return c.nodes[i]
	}
	left, right := c.nodes[i]-c.nodes[i-1], c.nodes[i+1]-c.nodes[i]
	up, down := -c.log[i-1]/left, -c.log[i+1]/right
	return c.nodes[i] - left/2 + (left+right)/2*up/(up+down)
}
