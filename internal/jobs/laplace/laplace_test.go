package laplace

import (
	"math"
	"testing"

	"github.com/fissure/fissure/internal/stats"
)

func twoPeaks(period stats.Period, share, first, second float64) *Mixture {
	return &Mixture{
		Quantities: []Quantity{{Period: period, Low: math.Inf(-1), High: math.Inf(1)}},
		Peaks: []Peak{
			{Weight: share, Centre: []float64{first}, Root: [][]float64{{1}}},
			{Weight: 1 - share, Centre: []float64{second}, Root: [][]float64{{1}}},
		},
	}
}

func TestTwoPeaksHaveTheirClosedForms(t *testing.T) {
	m := twoPeaks(stats.Linear, 0.5, 0, 100)
	// A twentieth of the whole is a tenth of one peak, which lies beyond 1.2816 standard deviations.
	s := m.Statistics(0, 0.9)
	if s.Mean != 50 || math.Abs(s.Std-math.Sqrt(2501)) > 1e-12 || math.Abs(s.Interval[0]+1.281552) > 1e-6 || math.Abs(s.Interval[1]-101.281552) > 1e-6 {
		t.Errorf("%+v", s)
	}
	var first, within float64
	a := m.axis(0, 96, 0.9)
	for i, v := range a.Values {
		if v < 50 {
			first += a.Probability[i]
		}
		if math.Abs(v) < 1 {
			within++
		}
	}
	if math.Abs(first-0.5) > 1e-5 || within < 8 {
		t.Errorf("the first peak has probability %g, and %g bins within one standard deviation", first, within)
	}
}

func TestASlightRivalOppositeLeavesAStrikeAlone(t *testing.T) {
	s := twoPeaks(stats.Circular, 0.98, 359.5, 179.5).Statistics(0, 0.9)
	if math.Abs(s.Mean-359.5) > 1e-9 || !s.Holds(s.Mean) || !s.Holds(0.5) || s.Holds(5) {
		t.Errorf("%+v", s)
	}
}
