package summary

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

// A peak is as wide as its standard deviation, counted here in steps of the grid.
const (
	// Below coarseWidth, sums over the nodes are wrong by more than a tenth.
	coarseWidth = 0.4
	// Below hiddenWidth, the nodes say only which cell the peak lies in.
	hiddenWidth = 0.25
)

// A marginal is an Axis with what has been made of it. Its Probability sums to 1.
type marginal struct {
	Axis
	line
	density []float64 // at the nodes, along the line
	// curve is the density along fine, which has nodes between those of a grid.
	fine       line
	curve      []float64
	width      float64 // of the highest peak, in steps; +Inf unless the axis is a grid
	stats      result.Parameter
	confidence float64
	peaks      []peak // if there are rivals, the most probable first
}

func newMarginal(a Axis, confidence float64) *marginal {
	a.Probability = slices.Clone(a.Probability)
	stats.Normalize(a.Probability)
	m := &marginal{Axis: a, line: newLine(a.Values, a.Period), width: math.Inf(1), confidence: confidence}
	m.density = m.widths()
	for i, p := range a.Probability {
		m.density[i] = p / m.density[i]
	}
	m.fine, m.curve = m.line, m.density

	var s stats.Summary
	if a.Exact != nil {
		m.stats = *a.Exact
		m.stats.Flags = slices.Clone(m.stats.Flags)
	} else {
		if m.gridded() {
			s = m.betweenNodes(confidence)
		} else {
			s = stats.OfAxis(a.Values, a.Probability, stats.Period(a.Period), confidence)
		}
		m.stats = result.Parameter{Mean: s.Mean, Std: s.Std, Median: s.Median, Interval: s.Interval}
	}
	m.stats.Unit, m.stats.Period = a.Unit, a.Period
	return m
}

// gridded reports whether the probabilities are samples of a smooth density.
func (m *marginal) gridded() bool { return !m.Binned && !m.Derived && len(m.Values) > 1 }

// halfEnds reports whether the end nodes stand for half a cell, as they do unless the prior is flat.
func (m *marginal) halfEnds() bool {
	return m.gridded() && m.Prior != nil && m.period == 0 && slices.Min(m.Prior) < slices.Max(m.Prior)*(1-1e-9)
}

// betweenNodes summarises a grid axis. The truth lies between the nodes, so quantiles come from the
// density interpolated there. A peak too narrow for that is spread evenly over its cell.
func (m *marginal) betweenNodes(confidence float64) stats.Summary {
	n, period := len(m.Values), stats.Period(m.Period)
	if m.halfEnds() {
		m.density[0] *= 2
		m.density[n-1] *= 2
	}
	parts := min(max(2048/n, 1), 16)
	m.fine, m.curve = m.finer(parts), m.interpolate(m.density, parts, true)
	if m.width = m.peakWidth(parts); m.width < hiddenWidth {
		m.curve = m.interpolate(m.density, parts, false)
	}
	s := stats.OfAxis(m.values(m.fine.at), m.fine.masses(m.curve), period, confidence)
	if m.width >= coarseWidth {
		s.Mean, s.Std = stats.Moments(m.Values, m.Probability, period)
	}
	return s
}

// peakWidth measures the curve within three steps of the most probable node.
func (m *marginal) peakWidth(parts int) float64 {
	var steps, weights []float64
	top := argmax(m.Probability) * parts
	for k := -3 * parts; k <= 3*parts; k++ {
		if i, _, ok := m.fine.node(top + k); ok {
			steps, weights = append(steps, float64(k)/float64(parts)), append(weights, m.curve[i])
		}
	}
	_, std := stats.Moments(steps, weights, stats.Linear)
	return std
}

// span returns the nodes to show, as a range of indices for line.node: those that matter, and a margin.
// A closed line is opened in its longest stretch of nodes that do not.
func (l line) span(matters func(i int) bool, margin int) (from, to int) {
	n := len(l.at)
	from, to = 0, n-1
	for from < to && !matters(from) {
		from++
	}
	for to > from && !matters(to) {
		to--
	}
	if l.period == 0 {
		return max(from-margin, 0), min(to+margin, n-1)
	}
	for i, last, end := from+1, from, to; i <= end; i++ {
		if matters(i) {
			if last+n-i < to-from {
				from, to = i-n, last
			}
			last = i
		}
	}
	margin = min(margin, (n-(to-from)+1)/2)
	return from - margin, to + margin
}
