package grid

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/codec"
	"github.com/fissure/fissure/internal/lanes"
)

// A tally is what a pass has gathered over a box: a task's result, or the fold of all so far.
//
// A model's score is -ln(likelihood × prior mass), or in the F-test's pass the paper's misfit.
type tally struct {
	// Shift keeps weights in range: a model weighs exp(Shift - score). It is +Inf until one is physical.
	Shift float64
	Score float64 // the least
	Best  []int   // the node that has it: the first, of equals

	Rejected int64
	Excluded float64 // the prior mass of the models with no weight, mirror images included

	Weight     margins      // summed weights
	Least      margins      // least -ln L, or the F-test's misfit; only for full results
	Totals     codec.Floats // of the weights, then of each condition, then of each derived value and its square
	Minima     codec.Floats // the least sum of squares of each pool of terms
	Histograms []codec.Floats
}

// headroom is how far a score may lie below Shift before all the weights are scaled anew.
const headroom = 100

// parts says which parts of a tally a pass keeps, and their lengths.
type parts struct {
	weight, least, pairs bool
	totals, minima       int
	histograms           []int
}

func (m *method) parts(s *pass, b box) parts {
	p := m.problem
	switch s.Purpose {
	case fTest:
		return parts{least: m.full, pairs: m.full}
	case derived:
		return parts{histograms: m.histogramLengths(b)}
	}
	k := parts{weight: true, least: m.full && !m.fTest, pairs: m.full, totals: 1 + len(p.Conditions) + 2*len(p.Derived)}
	if m.fTest {
		k.minima = len(m.pools)
	}
	return k
}

func newTally(k parts, b box) *tally {
	t := &tally{
		Shift: math.Inf(1), Score: math.Inf(1),
		Totals: make(codec.Floats, k.totals), Minima: make(codec.Floats, k.minima), Histograms: filled(k.histograms, 0),
	}
	lanes.Fill(t.Minima, math.Inf(1))
	if k.weight {
		t.Weight = newMargins(summing, b.Size, k.pairs)
	}
	if k.least {
		t.Least = newMargins(least, b.Size, k.pairs)
	}
	return t
}

// fits reports whether a decoded tally can be that of the box.
func (t *tally) fits(k parts, b box) bool {
	kept := func(m margins, keep bool) bool { return keep && m.fits(b.Size, k.pairs) || !keep && m.fits(nil, false) }
	if !kept(t.Weight, k.weight) || !kept(t.Least, k.least) || len(t.Totals) != k.totals || len(t.Minima) != k.minima ||
		!hasLengths(t.Histograms, k.histograms) || math.IsNaN(t.Shift+t.Score) {
		return false
	}
	if !t.physical() {
		return true
	}
	if len(t.Best) != len(b.Size) {
		return false
	}
	for axis, i := range t.Best {
		if i < b.Start[axis] || i >= b.Start[axis]+b.Size[axis] {
			return false
		}
	}
	return true
}

// physical reports whether any model has a weight.
func (t *tally) physical() bool { return !math.IsInf(t.Score, 1) }

// reach lowers Shift if that is needed to hold a model with this score.
func (t *tally) reach(score float64) {
	if score < t.Shift-headroom {
		t.rescale(score)
	}
}

func (t *tally) rescale(shift float64) {
	if !math.IsInf(t.Shift, 1) {
		factor := []float64{t.Shift}
		lanes.ExpShifted(factor, factor, shift)
		for _, weights := range slices.Concat(t.Weight.Singles, t.Weight.Pairs, t.Histograms, []codec.Floats{t.Totals}) {
			lanes.Scale(weights, factor[0])
		}
	}
	t.Shift = shift
}

// merge takes in the tally of a later part of the box, which it uses up.
func (m *method) merge(t *tally, whole box, other *tally, part box) {
	t.Rejected += other.Rejected
	t.Excluded += other.Excluded
	if !other.physical() {
		return
	}
	if other.Score < t.Score {
		t.Score, t.Best = other.Score, other.Best
	}
	t.reach(other.Score)
	other.rescale(t.Shift)
	t.Weight.merge(summing, whole, other.Weight, part)
	t.Least.merge(least, whole, other.Least, part)
	lanes.Add(t.Totals, other.Totals)
	lanes.Min(t.Minima, other.Minima)
	m.mergeHistograms(t.Histograms, whole, other.Histograms, part)
}
