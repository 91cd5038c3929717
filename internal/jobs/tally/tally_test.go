package tally

import (
	"math"
	"slices"
	"testing"

	"github.com/fissure/fissure/internal/random"
	"github.com/fissure/fissure/internal/stats"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %g, want %g ± %g", what, got, want, tolerance)
	}
}

func gaussian(n int, stream string, mean, sd float64) []float64 {
	x, source := make([]float64, n), random.New(1, stream)
	source.Normals(x, mean, sd)
	return x
}

// The histograms are laid out on a few draws. What they give must be what sorting all the draws gives.
func TestCountingMatchesTheDrawsThemselves(t *testing.T) {
	const n = 100_001
	speed, other, strike := gaussian(n, "a", 4e3, 100), gaussian(n, "b", 0, 1), gaussian(n, "c", 1, 4)
	skewed, anyway, constant := make([]float64, n), make([]float64, n), slices.Repeat([]float64{0.1}, n)
	for i := range n {
		skewed[i], anyway[i], strike[i] = math.Exp(3*other[i]), stats.Circular.Wrap(350+60*other[i]), stats.Axial.Wrap(strike[i])
		other[i] = 0.6*(speed[i]-4e3)/100 + 0.8*other[i]
	}
	draws := [][]float64{speed, other, strike, skewed, anyway, constant}
	quantities := []Quantity{{Name: "speed"}, {Name: "other"}, {Name: "strike", Period: 180}, {Name: "skewed"}, {Name: "anyway", Period: 360}, {Name: "constant"}}
	var first, rest [][]float64
	for _, column := range draws {
		first, rest = append(first, column[:3000]), append(rest, column[3000:])
	}
	layout := NewLayout(quantities, first, 0.9, Dependent)
	total := layout.New()
	for _, part := range [][][]float64{first, rest} {
		c := layout.NewCounter()
		c.Count(part, len(part[0]))
		if err := total.Add(c.Tally()); err != nil {
			t.Fatal(err)
		}
	}
	d := layout.Distribution(quantities, total, 0.9)
	for i, q := range quantities {
		got, want := d.Axes[i].Exact, stats.OfDraws(draws[i], nil, q.Period, 0.9)
		near(t, q.Name+" mean", got.Mean, want.Mean, 1e-3*want.Std)
		near(t, q.Name+" std", got.Std, want.Std, 1e-3*want.Std)
		for k, end := range want.Interval {
			near(t, q.Name+" interval", got.Interval[k], end, 0.01*min(want.Std, math.Abs(end)))
		}
	}
	near(t, "correlation", d.Correlation[0][1], 0.6, 0.01)
	for _, p := range d.Pairs {
		near(t, "draws in a pair", stats.Normalize(p.Probability), n, 1e-6)
	}
	if len(d.Pairs) != 10 || total.Add(Layout{}.New()) == nil {
		t.Errorf("%d pairs, or a foreign tally was added", len(d.Pairs))
	}
}

// Smoothing must not swell a contour. A Gaussian's 90% region is where its Mahalanobis distance squared is below 4.605.
func TestContoursOfFewDrawsHoldTheirShare(t *testing.T) {
	for _, r := range []float64{0, 0.95} {
		x, y := gaussian(5000, "x", 0, 1), gaussian(5000, "y", 0, math.Sqrt(1-r*r))
		for i := range y {
			y[i] += r * x[i]
		}
		p := Of(make([]Quantity, 2), [][]float64{x, y}, 0.9, true).Pairs[0]
		level, area := stats.Level(p.Probability, nil, 0.9), 0.0
		for _, v := range p.Probability {
			if v >= level {
				area += (p.X[1] - p.X[0]) * (p.Y[1] - p.Y[0])
			}
		}
		near(t, "area over that of the ellipse", area/(4.605*math.Pi*math.Sqrt(1-r*r)), 1.05, 0.12)
	}
}

func TestMeltingKeepsTheMomentsOfFewValues(t *testing.T) {
	x, y := gaussian(100, "x", 0, 1), gaussian(100, "y", 0, 0.3)
	for i := range y {
		y[i] += x[i]
	}
	d := Of([]Quantity{{Grain: 100}, {Grain: 100}}, [][]float64{slices.Repeat(x, 50), slices.Repeat(y, 50)}, 0.9, true)
	a, p := d.Axes[0], d.Pairs[0]
	mean, std := stats.Moments(a.Values, a.Probability, stats.Linear)
	near(t, "mean", mean, a.Exact.Mean, 0.01)
	near(t, "std", std, a.Exact.Std, 0.02)
	var xs, ys []float64
	for k := range p.Probability {
		xs, ys = append(xs, p.X[k/len(p.Y)]), append(ys, p.Y[k%len(p.Y)])
	}
	near(t, "correlation", stats.Correlation(xs, ys, p.Probability, 0, 0), d.Correlation[0][1], 0.01)
	if slices.Contains(a.Probability[32:96], 0) {
		t.Error("the gaps between the values are still there")
	}
}
