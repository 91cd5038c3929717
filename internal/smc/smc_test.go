package smc

import (
	"context"
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/prior"
	"github.com/fissure/fissure/internal/stats"
)

func axis(p prior.Prior, err error) Axis {
	if err != nil {
		panic(err)
	}
	return Axis{Prior: p}
}

func box(d int, low, high float64) (axes []Axis) {
	for range d {
		axes = append(axes, axis(prior.Uniform(low, high)))
	}
	return axes
}

func sampler(axes []Axis, draws int, misfit func(x []float64) float64) *Sampler {
	return &Sampler{Axes: axes, Draws: draws, Seed: 1, TaskSeconds: 0.002, NewBatch: func() Batch {
		in, out, x := lanes.NewColumns(len(axes)), lanes.NewColumn(lanes.Width), make([]float64, len(axes))
		return Batch{in, func(n int) ([]float64, int) {
			for lane := range n {
				for i := range x {
					x[i] = in[i][lane]
				}
				out[lane] = misfit(x)
			}
			return out, lanes.Count(out[:n], math.Inf(1))
		}}
	}}
}

// finish carries a run through. If restart is set, it goes on from a checkpoint after every step.
func finish(s *Sampler, restart bool) (*Posterior, error) {
	r, err := s.Start(nil)
	resume := func(failure error) {
		if err = failure; err == nil && restart {
			var saved []byte
			if saved, err = r.Checkpoint(); err == nil {
				r, err = s.Start(saved)
			}
		}
	}
	for err == nil {
		stage, more := r.Stage()
		if !more {
			return r.Posterior(), nil
		}
		evaluate, failure := s.Prepare(stage.Input)
		if failure != nil {
			return nil, failure
		}
		for i := int64(0); i < stage.Tasks && err == nil; i++ {
			result, failure := evaluate(context.Background(), i)
			if failure != nil {
				return nil, failure
			}
			resume(r.Fold(i, result))
		}
		if err == nil {
			resume(r.Advance())
		}
	}
	return nil, err
}

func run(t *testing.T, s *Sampler) *Posterior {
	t.Helper()
	p, err := finish(s, false)
	if err != nil {
		t.Fatal(err)
	}
	_, ess := p.Error(p.Draws[0], stats.Linear)
	t.Logf("%d temperatures, %d models, memory %.2f, ESS %.0f, ln Z %.3f ± %.3f", p.Temperatures, p.Models, p.Memory, ess, p.LogEvidence, p.EvidenceError)
	return p
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %g, want %g ± %g", what, got, want, tolerance)
	}
}

// moments holds a mean to 0.1 standard deviations, and the deviation to 7%.
func moments(t *testing.T, draws []float64, period stats.Period, mean, std float64) {
	t.Helper()
	m, s := stats.Moments(draws, nil, period)
	near(t, "mean", mean+period.Diff(m, mean), mean, 0.1*std)
	near(t, "std", s, std, 0.07*std)
}

func share(draws []float64, in func(float64) bool) (s float64) {
	for _, x := range draws {
		if in(x) {
			s++
		}
	}
	return s / float64(len(draws))
}

var logRoot2Pi = math.Log(2*math.Pi) / 2

// Every expected value below is a closed form.

func TestNarrowCorrelatedGaussianInTenDimensions(t *testing.T) {
	const d, sd = 10, 0.01 // each coordinate is the last plus a step of sd
	p := run(t, sampler(box(d, -5, 5), 3000, func(x []float64) (misfit float64) {
		last := 1.0
		for _, v := range x {
			misfit, last = misfit+(v-last)*(v-last)/(2*sd*sd), v
		}
		return misfit
	}))
	for i, draws := range p.Draws {
		moments(t, draws, stats.Linear, 1, sd*math.Sqrt(float64(i+1)))
	}
	near(t, "ln Z", p.LogEvidence, d*(logRoot2Pi+math.Log(sd/10)), 4*p.EvidenceError)
}

func TestThinCurvedRidge(t *testing.T) {
	p := run(t, sampler(box(2, -30, 30), 4000, func(x []float64) float64 {
		off := (x[1] - x[0]*x[0]) / 0.02
		return (x[0]*x[0] + off*off) / 2
	}))
	moments(t, p.Draws[0], stats.Linear, 0, 1)
	near(t, "P(y < 1)", share(p.Draws[1], func(y float64) bool { return y < 1 }), 0.6827, 0.03)
	near(t, "ln Z", p.LogEvidence, 2*logRoot2Pi+math.Log(0.02/3600), 4*p.EvidenceError)
}

// The peak across north is three times narrower on each axis, and holds a quarter of the probability.
func twoPeaks(x []float64) float64 {
	peak := func(strike, centre, sd, mass float64) float64 {
		a, b, c := stats.Axial.Diff(x[0], strike)/100/sd, (x[1]-centre)/sd, (x[2]-centre)/sd
		return (a*a+b*b+c*c)/2 - math.Log(mass/(sd*sd*sd))
	}
	a, b := peak(0, 0.2, 0.004, 0.25), peak(90, 0.7, 0.012, 0.75)
	return min(a, b) - math.Log1p(math.Exp(-math.Abs(a-b)))
}

func twoPeakAxes() []Axis {
	axes := append(box(1, 0, 180), box(2, 0, 1)...)
	axes[0].Wraps = true
	return axes
}

func TestPeaksOfUnlikeWidthKeepTheirShares(t *testing.T) {
	p := run(t, sampler(twoPeakAxes(), 5000, twoPeaks))
	near(t, "share west of north", share(p.Draws[0], func(s float64) bool { return s > 170 }), 0.125, 0.02)
	near(t, "share east of north", share(p.Draws[0], func(s float64) bool { return s < 10 }), 0.125, 0.02)
	near(t, "ln Z", p.LogEvidence, 3*logRoot2Pi+math.Log(100.0/180), 4*p.EvidenceError)
	near(t, "best strike", stats.Axial.Diff(p.Best[0], 0), 0, 0.2)
}

// Over many seeds, errors divided by their reported size must have a root mean square near 1.
func TestReportedErrorsAreTheTrueScatter(t *testing.T) {
	const runs = 30
	var mean, evidence float64
	for seed := range uint64(runs) {
		s := sampler(twoPeakAxes(), 1000, twoPeaks)
		s.Seed = seed
		p, err := finish(s, false)
		if err != nil {
			t.Fatal(err)
		}
		m, _ := stats.Moments(p.Draws[1], nil, stats.Linear)
		e, _ := p.Error(p.Draws[1], stats.Linear)
		mean += math.Pow((m-0.575)/e, 2) / runs
		evidence += math.Pow((p.LogEvidence-3*logRoot2Pi-math.Log(100.0/180))/p.EvidenceError, 2) / runs
	}
	near(t, "scatter of the mean over its error", math.Sqrt(mean), 1, 0.4)
	near(t, "scatter of ln Z over its error", math.Sqrt(evidence), 1, 0.4)
}

func TestPriorsThatAreNotFlat(t *testing.T) {
	axes := []Axis{axis(prior.Normal(0, 1)), axis(prior.LogNormal(2, 1)), axis(prior.LogUniform(1e-4, 1)), axis(prior.MaxEnt(0, 1, 0.3))}
	p := run(t, sampler(axes, 5000, func(x []float64) float64 { return (x[0] - 12) * (x[0] - 12) / 2 }))
	moments(t, p.Draws[0], stats.Linear, 6, math.Sqrt(0.5)) // far out in the prior's tail
	for i, a := range axes[1:] {
		for _, u := range []float64{0.1, 0.5, 0.9} {
			near(t, a.Prior.String(), share(p.Draws[i+1], func(x float64) bool { return x < a.Prior.Quantile(u) }), u, 0.03)
		}
	}
	near(t, "ln Z", p.LogEvidence, -36-math.Ln2/2, 4*p.EvidenceError)
}

func TestRejectedModelsAreCutFromThePrior(t *testing.T) {
	p := run(t, sampler(box(2, 0, 1), 45_000, func(x []float64) float64 {
		if x[0]+x[1] > 0.3 {
			return math.Inf(1)
		}
		return 7
	}))
	moments(t, p.Draws[0], stats.Linear, 0.1, 0.3/math.Sqrt(18))
	near(t, "ln Z", p.LogEvidence, -7, 1e-12)
	if p.Rejected == 0 || len(p.Misfit) != 45_000 || len(p.Family) != 45_000 {
		t.Errorf("%d rejected, %d draws", p.Rejected, len(p.Misfit))
	}
	_, err := finish(sampler(box(1, 0, 1), 1000, func([]float64) float64 { return math.Inf(1) }), false)
	if !errors.Is(err, ErrNoModel) {
		t.Errorf("with no model left, got %v", err)
	}
}

// With the noise estimated and none in the data, the posterior is a spike with skirts at every scale.
func TestNoiseFreeSpike(t *testing.T) {
	p := run(t, sampler(box(3, 0, 1), 1000, func(x []float64) float64 {
		a, b, c := x[0]-0.3, x[1]-0.4, x[2]-x[0]
		return 50 * math.Log(a*a+b*b+c*c+1e-18)
	}))
	near(t, "β", p.Beta, 1, 0)
	moments(t, p.Draws[1], stats.Linear, 0.4, 1e-9/math.Sqrt(95)) // Student's t with 97 degrees of freedom
}

func TestHopelessPosteriorShowsInTheDiagnostics(t *testing.T) {
	p := run(t, sampler(box(2, 0, 1), 1000, func(x []float64) float64 { // a million needles, of unlike depth
		return 1e4*(2-math.Cos(6283*x[0])-math.Cos(6283*x[1])) + 30*math.Sin(1e3*math.Floor(1e3*x[0]+0.5)*math.Floor(1e3*x[1]+0.5))
	}))
	if _, ess := p.Error(p.Draws[0], stats.Linear); p.Memory < 0.5 || ess > 100 {
		t.Errorf("memory %g and %g effective draws claim success", p.Memory, ess)
	}
}

func TestResumingChangesNothing(t *testing.T) {
	whole := run(t, sampler(twoPeakAxes(), 2000, twoPeaks))
	resumed, err := finish(sampler(twoPeakAxes(), 2000, twoPeaks), true)
	if err != nil || !reflect.DeepEqual(whole, resumed) {
		t.Errorf("the resumed run differs (%v)", err)
	}
}

func TestMalformedMessagesAreRefused(t *testing.T) {
	s, other := sampler(box(2, 0, 1), 1000, twoPeaks), sampler(twoPeakAxes(), 500, twoPeaks)
	r, _ := s.Start(nil)
	stage, _ := r.Stage()
	evaluate, _ := other.Prepare(stage.Input)
	foreign, _ := evaluate(context.Background(), 0)
	if r.Fold(0, foreign) == nil || r.Fold(0, []byte("?")) == nil || r.End.len() > 0 {
		t.Error("a foreign result was folded")
	}
	saved, _ := r.Checkpoint()
	if _, err := other.Start(saved); err == nil {
		t.Error("a foreign checkpoint was opened")
	}
}
