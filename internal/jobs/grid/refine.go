package grid

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/prior"
	"github.com/fissure/fissure/internal/stats"
)

const (
	// zoomTail is the probability that a zoom may leave out at either end of an axis, before its margin is added.
	zoomTail = 1e-4
	// spilling is the probability on an outer node of a zoomed axis, relative to the most probable node,
	// at which the posterior has outgrown the window.
	spilling = 0.02
	// maxPursuits bounds the extra passes that follow a posterior out of its window. A coarse grid can put
	// all the probability on a node that lies several steps along a narrow valley from the true peak.
	maxPursuits = 6
)

// zoom returns the next pass: as many nodes on each axis, over the part that holds the posterior.
func (m *method) zoom(s *pass, t *tally) pass {
	var next pass
	for k, a := range s.Axes {
		low, high := m.window(a, t.Weight.Singles[k])
		next.Axes = append(next.Axes, m.between(k, low, high))
	}
	return next
}

// window gives the range of an axis that holds the posterior, with a margin. Where the posterior spills,
// the window reaches well past the end of the axis.
func (m *method) window(a axis, weights []float64) (low, high float64) {
	parameter, values, last := m.problem.Parameters[a.Parameter], a.Values, len(a.Values)-1
	if last == 0 {
		return values[0], values[0]
	}
	if stats.Closed(values, stats.Period(parameter.Period)) {
		values, weights = unroll(values, weights, parameter.Period)
	}
	from, to := holding(weights, zoomTail)
	low = values[from] - 1.5*(values[max(from, 1)]-values[max(from, 1)-1])
	high = values[to] + 1.5*(values[min(to+1, last)]-values[min(to+1, last)-1])
	below, above := spills(parameter, values, weights)
	if below {
		low -= (values[last] - values[0]) / 2
	}
	if above {
		high += (values[last] - values[0]) / 2
	}
	return low, high
}

// unroll cuts an axis that goes right round in the middle of its longest empty stretch.
func unroll(values, weights []float64, period float64) (v, w []float64) {
	n, limit := len(values), zoomTail*lanes.Sum(weights)
	cut, longest := 0, 0
	for start, end, sum := 0, 0, 0.0; start < n; start++ {
		for ; end < start+n && sum+weights[end%n] <= limit; end++ {
			sum += weights[end%n]
		}
		if end-start > longest {
			cut, longest = (start+end)/2%n, end-start
		}
		if end == start {
			end++
		} else {
			sum -= weights[start]
		}
	}
	v = slices.Concat(values[cut:], values[:cut])
	for i := n - cut; i < n; i++ {
		v[i] += period
	}
	return v, slices.Concat(weights[cut:], weights[:cut])
}

// spills reports at which ends of an axis the posterior is cut off by a zoom, rather than by the study.
func spills(p problem.Parameter, values, weights []float64) (below, above bool) {
	if p.Row || stats.Closed(values, stats.Period(p.Period)) {
		return false, false
	}
	limit, last := spilling*slices.Max(weights), len(values)-1
	slack := 1e-9 * (p.Axis[len(p.Axis)-1] - p.Axis[0])
	return weights[0] > limit && (p.Wraps || values[0] > p.Axis[0]+slack),
		weights[last] > limit && (p.Wraps || values[last] < p.Axis[len(p.Axis)-1]-slack)
}

// spilled names the parameters whose posterior has outgrown its window.
func (m *method) spilled(s *pass, t *tally) (names []string) {
	for k, a := range s.Axes {
		p := m.problem.Parameters[a.Parameter]
		if below, above := spills(p, a.Values, t.Weight.Singles[k]); below || above {
			names = append(names, p.Name)
		}
	}
	return names
}

// between puts the nodes of axis k on a window, as far as the study allows.
func (m *method) between(k int, low, high float64) axis {
	first := m.first.Axes[k]
	p, count := m.problem.Parameters[first.Parameter], len(first.Values)
	if !p.Wraps {
		low, high = max(low, first.Values[0]), min(high, first.Values[count-1])
	}
	// Noise-free data would narrow a window until its nodes were the same number.
	tooNarrow := high-low < 1e-10*(math.Abs(low)+math.Abs(high))
	if middle := (low + high) / 2; tooNarrow {
		low, high = middle-1e-10*math.Abs(middle), middle+1e-10*math.Abs(middle)
	}
	if p.Row || count < 3 || high-low >= (first.Values[count-1]-first.Values[0])*(1-1e-9) {
		return first
	}
	a, step := axis{Parameter: first.Parameter}, (high-low)/float64(count-1)
	if p.Wraps {
		low = stats.Period(p.Period).Wrap(low)
		for i := range count {
			a.Values, a.Mass = append(a.Values, low+float64(float64(i)*step)), append(a.Mass, step/p.Period)
		}
		return a
	}
	a.Values, a.Mass = prior.GridBetween(p.Prior, low, high, count)
	lanes.Scale(a.Mass, max(p.Prior.CDF(high+step/2)-p.Prior.CDF(low-step/2), 1e-100))
	return a
}
