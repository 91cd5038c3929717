package grid

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/codec"
	"github.com/fissure/fissure/internal/jobs/summary"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

// Derived values fall between the nodes of any axis, so a pass of their own sorts them into bins.
// It covers only the part of the grid that holds the posterior.
//
// The Histograms of a tally are, for each derived value, its weights in fine bins (and, last, the weight
// of models that leave it undefined), then the weighted sums of the value in those bins. For a full result
// there follow, for each derived value, its 2-D histograms with every axis and every earlier derived value.
const (
	fineBins  = 2048
	pairBins  = 128 // each a whole number of fine ones
	shownBins = 48
	// spread is how many standard deviations the bins reach to either side. The outer bins take all beyond.
	spread = 8
	// huge is the size past which a derived value counts as undefined, so that its square cannot overflow.
	huge = 1e100
)

// bins are the fine bins of one derived value.
type bins struct{ Low, Width float64 }

func (b bins) index(v float64) int { return int(min(max((v-b.Low)/b.Width, 0), fineBins-1)) }

// centres gives the middle of each run of so many fine bins.
func (b bins) centres(run, from, count int) []float64 {
	centres := make([]float64, count)
	for i := range centres {
		centres[i] = b.Low + (float64(from)+(float64(i)+0.5)*float64(run))*b.Width
	}
	return centres
}

// derivedPass plans the pass from the posterior's.
func (m *method) derivedPass(s *pass, t *tally) pass {
	next := pass{Purpose: derived}
	for k, a := range s.Axes {
		from, to := holding(t.Weight.Singles[k], 1e-9)
		next.Axes = append(next.Axes, axis{a.Parameter, a.Values[from : to+1], a.Mass[from : to+1]})
	}
	moments := t.Totals[1+len(m.problem.Conditions):]
	for i, d := range m.problem.Derived {
		mean := moments[2*i] / t.Totals[0]
		// The floor stands above the rounding error of the variance.
		std := max(math.Sqrt(max(moments[2*i+1]/t.Totals[0]-mean*mean, 0)), 1e-7*math.Abs(mean), 1e-100)
		b := bins{mean - spread*std, 2 * spread * std / fineBins}
		if d.Period > 0 {
			b = bins{0, d.Period / fineBins}
		}
		next.Bins = append(next.Bins, b)
	}
	return next
}

// holding returns the first and last index that leave no more than the share tail of the weight at either end.
func holding(weights []float64, tail float64) (from, to int) {
	limit := tail * lanes.Sum(weights)
	for sum := weights[0]; sum <= limit && from < len(weights)-1; sum += weights[from] {
		from++
	}
	to = len(weights) - 1
	for sum := weights[to]; sum <= limit && to > from; sum += weights[to] {
		to--
	}
	return from, to
}

func (m *method) histogramLengths(b box) []int {
	var lengths []int
	for range m.problem.Derived {
		lengths = append(lengths, fineBins+1, fineBins)
	}
	for i := 0; m.full && i < len(m.problem.Derived); i++ {
		for _, size := range b.Size {
			lengths = append(lengths, size*pairBins)
		}
		lengths = append(lengths, slices.Repeat([]int{pairBins * pairBins}, i)...)
	}
	return lengths
}

func (m *method) mergeHistograms(all []codec.Floats, whole box, other []codec.Floats, part box) {
	if len(other) == 0 {
		return
	}
	offsets := make([]int, 2*len(m.problem.Derived), len(other))
	for i := 0; m.full && i < len(m.problem.Derived); i++ {
		for k := range part.Start {
			offsets = append(offsets, (part.Start[k]-whole.Start[k])*pairBins)
		}
		offsets = append(offsets, make([]int, i)...)
	}
	for i, from := range offsets {
		lanes.Add(all[i][from:from+len(other[i])], other[i])
	}
}

// histogram adds a block to a tally's Histograms.
func (c *scanner) histogram(t *tally, task, block box, weight []float64) {
	negligible := 1e-14 * math.Exp(t.Shift-t.Score)
	node, coarse := make([]int, len(block.Size)), make([]int, len(c.derived))
	for position, w := range weight {
		if w < negligible {
			continue
		}
		defined := true
		for i, values := range c.derived {
			v := values[position]
			if !(math.Abs(v) < huge) {
				t.Histograms[2*i][fineBins] += w
				defined = false
				continue
			}
			if period := c.problem.Derived[i].Period; period > 0 {
				v = stats.Period(period).Wrap(v)
			}
			bin := c.pass.Bins[i].index(v)
			t.Histograms[2*i][bin] += w
			t.Histograms[2*i+1][bin] += float64(w * v)
			coarse[i] = bin / (fineBins / pairBins)
		}
		if !c.full || !defined {
			continue
		}
		block.node(position, node)
		pairs := t.Histograms[2*len(c.derived):]
		for i, bin := range coarse {
			for k, index := range node {
				pairs[k][(index-task.Start[k])*pairBins+bin] += w
			}
			for j, earlier := range coarse[:i] {
				pairs[len(node)+j][earlier*pairBins+bin] += w
			}
			pairs = pairs[len(node)+i:]
		}
	}
}

// addDerived appends the derived values to the posterior of the parameters, and returns its warnings.
func (m *method) addDerived(post *summary.Posterior, s *pass, t *tally) (warnings []string) {
	p := m.problem
	place := make([]int, len(p.Derived)) // in post.Axes; -1 if left out
	for i, d := range p.Derived {
		weights, undefined := t.Histograms[2*i][:fineBins], t.Histograms[2*i][fineBins]
		if share := undefined / (undefined + lanes.Sum(weights)); share > 1e-6 {
			warnings = append(warnings, summary.Undefined(d.Name, share))
		}
		if place[i] = -1; lanes.Sum(weights) > 0 {
			place[i] = len(post.Axes)
			a := m.derivedAxis(weights, t.Histograms[2*i+1], s.Bins[i], stats.Period(d.Period))
			a.Name, a.Unit, a.Period, a.Derived = d.Name, d.Unit, d.Period, true
			post.Axes = append(post.Axes, a)
		}
	}
	if !m.full || slices.Contains(place, -1) {
		return warnings
	}
	centres := func(i int) []float64 { return s.Bins[i].centres(fineBins/pairBins, 0, pairBins) }
	pairs := t.Histograms[2*len(p.Derived):]
	for i := range p.Derived {
		for k, a := range s.Axes {
			post.Pairs = append(post.Pairs, summary.Pair{A: a.Parameter, B: place[i], X: a.Values, Y: centres(i), Probability: pairs[k]})
		}
		for j := range i {
			post.Pairs = append(post.Pairs, summary.Pair{A: place[j], B: place[i], X: centres(j), Y: centres(i), Probability: pairs[len(s.Axes)+j]})
		}
		pairs = pairs[len(s.Axes)+i:]
	}
	return warnings
}

// derivedAxis summarises fine bins. A value that only takes evenly spaced steps, as the difference of two
// parameters does, keeps those steps as nodes: bins would show a comb.
func (m *method) derivedAxis(weights, sums []float64, b bins, period stats.Period) summary.Axis {
	var values, masses []float64 // of the bins that hold anything
	for i, w := range weights {
		if w > 0 {
			values, masses = append(values, sums[i]/w), append(masses, w)
		}
	}
	a := summary.Axis{Low: math.Inf(-1), High: math.Inf(1)}
	from, to := holding(masses, 1e-5)
	if steps := values[from : to+1]; period == 0 && len(steps) > 2 && len(steps) < fineBins/8 && even(steps) {
		a.Values, a.Probability = steps, masses[from:to+1]
	} else {
		from, to = holding(weights, 1e-5)
		run := (to - from + shownBins) / shownBins
		if period > 0 {
			from, to, run = 0, fineBins-1, fineBins/pairBins
		}
		a.Binned, a.Values = true, b.centres(run, from, (to-from)/run+1)
		for i := range a.Values {
			a.Probability = append(a.Probability, lanes.Sum(weights[from+i*run:min(from+(i+1)*run, fineBins)]))
		}
	}
	s := stats.OfDraws(values, masses, period, m.problem.Study.Confidence)
	if !a.Binned {
		s = stats.OfAxis(a.Values, a.Probability, period, m.problem.Study.Confidence)
	}
	mean, std := stats.Moments(values, masses, period)
	a.Exact = &result.Parameter{Mean: mean, Std: std, Median: s.Median, Interval: s.Interval}
	return a
}

func even(values []float64) bool {
	step := values[1] - values[0]
	for i := 2; i < len(values); i++ {
		if math.Abs(values[i]-values[i-1]-step) > 1e-6*step {
			return false
		}
	}
	return true
}
