package stats

import (
	"math"
	"testing"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %g, want %g", what, got, want)
	}
}

// bump returns an axis of n values from first, and Gaussian weights on it.
func bump(first, step float64, n int, period Period, mean, sd float64) (values, weights []float64) {
	for i := range n {
		v := first + float64(i)*step
		z := period.Diff(v, mean) / sd
		values, weights = append(values, v), append(weights, math.Exp(-z*z/2))
	}
	return values, weights
}

func TestGaussianOnALineAndAcrossNorth(t *testing.T) {
	for _, c := range []struct {
		period          Period
		n               int
		mean, low, high float64
	}{
		{Linear, 360, 90, 81.776, 98.224},
		{Axial, 360, 0.5, 172.276, 8.724},
		{Axial, 360, 0, 171.776, 8.224},
		{Circular, 720, 200, 191.776, 208.224},
	} {
		values, weights := bump(0, 0.5, c.n, c.period, c.mean, 5)
		for _, kind := range []struct {
			s         Summary
			tolerance float64 // draws are not spread over their cells
		}{{OfAxis(values, weights, c.period, 0.9), 0.02}, {OfDraws(values, weights, c.period, 0.9), 0.3}} {
			s := kind.s
			near(t, "mean", s.Mean, c.mean, 1e-9)
			near(t, "std", s.Std, 5, 1e-9)
			near(t, "median", c.period.Diff(s.Median, c.mean), 0, 1e-9)
			near(t, "low", s.Interval[0], c.low, kind.tolerance)
			near(t, "high", s.Interval[1], c.high, kind.tolerance)
			if !c.period.Holds(s.Interval, c.mean) || c.period.Holds(s.Interval, c.mean+10) {
				t.Errorf("%v should hold %g and not %g", s.Interval, c.mean, c.mean+10)
			}
		}
	}
}

func TestIntervalOfRivalStrikesSpansOneGapOnly(t *testing.T) {
	values, weights := bump(0, 1, 180, Axial, 30, 2)
	_, rival := bump(0, 1, 180, Axial, 120, 2)
	for i := range weights {
		weights[i] += 0.7 * rival[i]
	}
	s := OfAxis(values, weights, Axial, 0.9)
	if Axial.Width(s.Interval) > 100 || !Axial.Holds(s.Interval, 30) || !Axial.Holds(s.Interval, 120) {
		t.Errorf("the interval is %v", s.Interval)
	}
}

func TestUnknownStrike(t *testing.T) {
	values, weights := bump(0, 1, 180, Axial, 0, math.Inf(1))
	s := OfAxis(values, weights, Axial, 0.9)
	near(t, "std", s.Std, 180/math.Sqrt(12), 0.01)
	near(t, "width", Axial.Width(s.Interval), 162, 1e-9)
}

func TestIntervalStaysOnTheAxis(t *testing.T) {
	s := OfAxis([]float64{0, 0.01, 0.02}, []float64{1, 0, 0}, Linear, 0.9)
	near(t, "low", s.Interval[0], 0.00025, 1e-12)
	if s := OfAxis([]float64{7}, []float64{1}, Axial, 0.9); math.Abs(s.Interval[0]-7) > 1e-9 || s.Std > 1e-9 {
		t.Errorf("one value gives %+v", s)
	}
}

func TestLevel(t *testing.T) {
	p := []float64{0.05, 0.5, 0.3, 0.15}
	near(t, "level", Level(p, nil, 0.9), 0.15, 0)
	near(t, "level with sizes", Level(p, []float64{0.01, 1, 1, 1}, 0.5), 0.5, 0)
}

func TestCorrelationAcrossNorth(t *testing.T) {
	near(t, "r", Correlation([]float64{178, 179, 0, 1, 2}, []float64{5, 4, 3, 2, 1}, nil, Axial, Linear), -1, 1e-12)
}

// The values are those of any printed table.
func TestQuantilesOfTheClassicalTests(t *testing.T) {
	near(t, "F(4, 20; 0.95)", FQuantile(0.95, 4, 20), 2.866, 5e-4)
	near(t, "its tail", FTail(2.866, 4, 20), 0.05, 1e-4)
	near(t, "threshold", FThreshold(4, 24, 0.95), 1+2.866/5, 1e-4)
	near(t, "t(5; 0.9)", StudentFactor(0.9, 5), 2.015, 5e-4)
	near(t, "z(0.9)", StudentFactor(0.9, math.Inf(1)), 1.645, 5e-4)
	near(t, "χ²(10; 0.95)", ChiSquareQuantile(0.95, 10), 18.307, 5e-4)
	near(t, "its tail", ChiSquareTail(18.307, 10), 0.05, 1e-5)
}
