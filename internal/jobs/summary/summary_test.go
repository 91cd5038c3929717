package summary

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

func steps(from, step float64, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = from + float64(i)*step
	}
	return values
}

func bell(centre, sd, period float64) func(float64) float64 {
	return func(v float64) float64 { return math.Exp(-math.Pow(stats.Period(period).Diff(v, centre)/sd, 2) / 2) }
}

func strikeAxis(density func(float64) float64) Axis {
	values := steps(0, 5, 36)
	return Axis{Name: "cracks.strike", Unit: "deg", Period: 180, Values: values, Probability: mapped(values, density)}
}

func densityAxis(density func(float64) float64) Axis {
	values := steps(0.01, 0.005, 21)
	return Axis{Name: "cracks.density", Values: values, Probability: mapped(values, density)}
}

func TestAGaussianOnFewNodesGivesItsOwnInterval(t *testing.T) {
	for _, sd := range []float64{1.5, 2.5, 5, 15} {
		got := newMarginal(strikeAxis(bell(178.2, sd, 180)), 0.9).stats
		for i, want := range []float64{178.2 - 1.6449*sd, 178.2 + 1.6449*sd - 180} {
			if math.Abs(got.Interval[i]-want) > 0.02*sd {
				t.Errorf("sd %g gives the interval %v; end %d should be %.2f", sd, got.Interval, i, want)
			}
		}
		if math.Abs(got.Mean-178.2) > 0.05*sd || math.Abs(got.Std/sd-1) > 0.08 { // sums over nodes two deviations apart
			t.Errorf("sd %g gives %g ± %g", sd, got.Mean, got.Std)
		}
	}
}

// Each survey estimates a mean from 30 values of unknown noise, so the posterior is Student's t.
func TestIntervalsHoldTheTruthOnAnyGrid(t *testing.T) {
	const surveys, n = 1500, 30
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct{ width, least, most float64 }{
		{3, 0.875, 0.925}, {1, 0.875, 0.925}, {0.5, 0.875, 0.925}, // three standard errors of the count
		{0.33, 0.875, 0.96}, {0.15, 0.875, 0.96}, {0.01, 0.875, 0.99}, // coarse, so it may only be cautious
	} {
		held, values := 0.0, steps(-20, 1, 41)
		for range surveys {
			truth, data := 4*random.Float64()-2, make([]float64, n)
			for i := range data {
				data[i] = truth + c.width*math.Sqrt(n)*random.NormFloat64()
			}
			mean, std := stats.Moments(data, nil, stats.Linear)
			probability := mapped(values, func(v float64) float64 { return math.Pow(1+math.Pow((v-mean)/std, 2), -n/2) })
			if newMarginal(Axis{Values: values, Probability: probability}, 0.9).stats.Holds(truth) {
				held++
			}
		}
		t.Logf("a peak %g steps wide: %.3f", c.width, held/surveys)
		if share := held / surveys; share < c.least || share > c.most {
			t.Errorf("a peak %g steps wide is held %.3f of the time", c.width, share)
		}
	}
}

func TestALogarithmicAxisIsInterpolatedInTheLogarithm(t *testing.T) {
	logs := steps(-30, 1, 12)
	got := newMarginal(Axis{Values: mapped(logs, math.Exp), Probability: mapped(logs, bell(-24.3, 0.8, 0))}, 0.9).stats
	if off := math.Log(got.Interval[1]) - (-24.3 + 1.6449*0.8); math.Abs(off) > 0.02 {
		t.Errorf("the interval %v is off by %g in the logarithm", got.Interval, off)
	}
}

func TestWarningsAndAnswer(t *testing.T) {
	twin := func(share float64) func(float64) float64 {
		return func(v float64) float64 { return (1-share)*bell(0, 6, 180)(v) + share*bell(90, 6, 180)(v) }
	}
	for _, c := range []struct {
		name   string
		axis   Axis
		flags  []result.Flag
		answer string
	}{
		{"clean", densityAxis(bell(0.06, 0.012, 0)), nil, "The crack density is 0.060 (90% interval 0.040 to 0.080)."},
		{"at north", strikeAxis(bell(0, 8, 180)), nil, "166.8° to 13.2°"},
		{"near a bound", densityAxis(bell(0.035, 0.01, 0)), nil, ""},
		{"low", densityAxis(bell(0.012, 0.01, 0)), []result.Flag{result.LowerBound}, "or lower"},
		{"high", densityAxis(bell(0.14, 0.02, 0)), []result.Flag{result.UpperBound}, "or higher"},
		{"coarse", densityAxis(bell(0.05, 0.0001, 0)), []result.Flag{result.Coarse}, "as far as the grid can tell"},
		{"flat", densityAxis(bell(0.05, 0.1, 0)), []result.Flag{result.Unconstrained}, "do not constrain the crack density"},
		{"any strike", strikeAxis(bell(40, 100, 180)), []result.Flag{result.Unconstrained}, "do not constrain"},
		{"rivals", strikeAxis(twin(0.3)), []result.Flag{result.RivalPeaks}, "near 0° (70% of the probability) or 90° (30%)"},
		{"a faint rival", strikeAxis(twin(0.01)), nil, ""},
		{"a shoulder", strikeAxis(func(v float64) float64 { return bell(50, 8, 180)(v) + bell(72, 8, 180)(v) }), nil, ""},
	} {
		s, marginals := &result.Summary{Confidence: 0.9}, []*marginal{newMarginal(c.axis, 0.9)}
		warn(s, marginals)
		if got := marginals[0].stats.Flags; !slices.Equal(got, c.flags) || len(s.Warnings) != len(c.flags) {
			t.Errorf("%s: got the flags %v and the warnings %q", c.name, got, s.Warnings)
		}
		if got := answer(marginals, s, true, 1); !strings.Contains(got, c.answer) {
			t.Errorf("%s: the answer %q lacks %q", c.name, got, c.answer)
		}
	}
}

func TestTheNoiseOfAHistogramRaisesNoAlarm(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		a := Axis{Binned: true, Values: steps(-4, 0.08, 101), Probability: make([]float64, 101), Low: -50, High: 50}
		for range 500 {
			a.Probability[min(max(int(random.NormFloat64()/0.08+50.5), 0), 100)]++
		}
		if flags := newMarginal(a, 0.9).judge(); flags != nil {
			t.Fatalf("got %v for %v", flags, a.Probability)
		}
	}
}

// pairOf returns the joint of a strike about north and a density, with a correlation of 0.6, and its squared Mahalanobis distance.
func pairOf(threshold float64) (joint, func(x, y float64) float64) {
	distance := func(strike, density float64) float64 {
		u, v := stats.Axial.Diff(strike, 1)/5, (density-0.052)/0.006
		return (u*u - 1.2*u*v + v*v) / 0.64
	}
	a, b := strikeAxis(bell(1, 5, 180)), densityAxis(bell(0.052, 0.006, 0))
	var p Pair
	for _, x := range a.Values {
		for _, y := range b.Values {
			p.Probability, p.Least = append(p.Probability, math.Exp(-distance(x, y)/2)), append(p.Least, distance(x, y))
		}
	}
	ma, mb := newMarginal(a, 0.9), newMarginal(b, 0.9)
	return newJoint(p, ma, mb, ma.window(0), mb.window(0), 0.9, threshold), distance
}

func TestContoursAreTheEllipsesOfAGaussianAcrossNorth(t *testing.T) {
	posterior, distance := pairOf(0)
	fTest, _ := pairOf(9)
	for _, c := range []struct {
		region          region
		want, tolerance float64
	}{
		{posterior.regions[0], -2 * math.Log(0.1), 0.04},
		{posterior.regions[1], -2 * math.Log(0.5), 0.04},
		{fTest.regions[0], 9, 0.05}, // linear between the nodes
	} {
		if len(c.region.lines) != 1 {
			t.Fatalf("the region at %g has %d lines", c.want, len(c.region.lines))
		}
		l := c.region.lines[0]
		for i := range l.X {
			if got := distance(l.X[i], l.Y[i]); math.Abs(got/c.want-1) > c.tolerance {
				t.Fatalf("(%g, %g) lies at %g, want %g", l.X[i], l.Y[i], got, c.want)
			}
		}
	}
}

func TestARidgeThatTheGridDoesNotResolveIsOutlinedWhole(t *testing.T) {
	a := densityAxis(bell(0.06, 0.015, 0))
	var p Pair
	for i, x := range a.Values {
		for _, y := range a.Values {
			p.Probability = append(p.Probability, a.Probability[i]*bell(x+0.0002*float64(i%3), 0.0003, 0)(y))
		}
	}
	m := newMarginal(a, 0.9)
	lines := newJoint(p, m, m, m.window(0), m.window(0), 0.9, 0).regions[0].lines
	if len(lines) != 1 || slices.Min(lines[0].X) > 0.04 || slices.Max(lines[0].X) < 0.08 {
		t.Errorf("got %v", lines)
	}
}
