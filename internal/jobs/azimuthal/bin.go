package azimuthal

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/jobs/data"
	"github.com/fissure/fissure/internal/random"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

// A bin is the fit to one set of picks.
type bin struct {
	settings
	picks              *data.Measurements
	incidence, azimuth []float64
	weights            []float64
	*surface
	noise float64 // the standard deviation of a weighted pick
	// The readings of the near stack, and of the cosine at the far stack.
	near, far, c, s combination
	hasNear         bool
	c4, s4          combination // zero unless the ripple stands well clear of the noise
}

func newBin(set settings, m *data.Measurements) (*bin, error) {
	b := &bin{settings: set, picks: m, incidence: m.Column("incidence").Values, azimuth: m.Column("azimuth").Values, weights: m.Weights(0), noise: 1}
	b.surface = fitSurface(b.incidence, b.azimuth, m.Observables[0].Values, b.weights)
	if m.Estimated {
		if b.freedom < 3 {
			return nil, m.At.Errorf("too few picks (%d) to fit a cosine and estimate their noise; add picks, or give errors with noise: stated", m.Rows())
		}
		b.noise = norm(b.residuals) / math.Sqrt(float64(b.freedom))
	}
	var okFar, okC, okS bool
	near, far := set.nearStack, set.farStack
	b.near, b.hasNear = b.reading(combination{termOne: 1, termS: near[0], termT: near[1]})
	b.far, okFar = b.reading(combination{termOne: 1, termS: far[0], termT: far[1]})
	b.c, okC = b.reading(combination{termSCos2: far[0], termTCos2: far[1]})
	b.s, okS = b.reading(combination{termSSin2: far[0], termTSin2: far[1]})
	if !b.exists[termSCos2] || !b.exists[termSSin2] {
		return nil, m.At.Errorf("too few azimuths to fit a cosine; it needs picks along three directions or more, away from vertical incidence")
	}
	if !okFar || !okC || !okS {
		return nil, m.At.Errorf("the picks have too few angles of incidence to give the far stack at %.3g degrees; set stacks.far to an angle that they have, such as %.3g",
			set.farAngle(), slices.Max(b.incidence))
	}
	c4, _ := b.reading(combination{termTCos4: far[1]})
	s4, _ := b.reading(combination{termTSin4: far[1]})
	if math.Hypot(b.along[termTCos4], b.along[termTSin4]) > 4*b.noise {
		b.c4, b.s4 = c4, s4
	}
	return b, nil
}

func (b *bin) cosine(along combination) cosine {
	read := func(c *combination) float64 { return c.dot(along) / b.scale }
	return cosine{read(&b.far), read(&b.c), read(&b.s), read(&b.c4), read(&b.s4)}
}

// bootstrap refits the cosine to noisy copies of the picks (Sava, 2004, section 4.5). The fit is linear,
// so Gaussian noise on the picks is the same as on their parts along the directions, at a fraction of the cost.
// Where the level of the noise is estimated, each copy draws that too.
func (b *bin) bootstrap(seed uint64) []cosine {
	source, copies := random.New(seed, "bootstrap"), make([]cosine, b.copies)
	for i := range copies {
		along, noise := b.along, b.noise
		if b.picks.Estimated {
			// Wilson and Hilferty's cube gives χ² over its degrees of freedom.
			v := 2 / (9 * float64(b.freedom))
			noise /= math.Pow(max(1-v+math.Sqrt(v)*source.Normal(), 0.05), 1.5)
		}
		for k := range along {
			along[k] += noise * source.Normal()
		}
		copies[i] = b.cosine(along)
	}
	return copies
}

func (b *bin) dof() float64 {
	if b.picks.Estimated {
		return float64(b.freedom)
	}
	return math.Inf(1)
}

// error is the standard error of a reading.
func (b *bin) error(reading combination) float64 {
	return b.noise * math.Sqrt(reading.dot(reading)) / math.Abs(b.scale)
}

func (b *bin) about(value, err float64) result.Parameter {
	half := stats.StudentFactor(b.confidence, b.dof()) * err
	return result.Parameter{Mean: value, Std: err, Median: value, Interval: [2]float64{value - half, value + half}}
}

// significant reports whether noise alone would seldom give so large a cosine.
func (b *bin) significant() bool {
	c, s := b.c.dot(b.along), b.s.dot(b.along)
	cc, cs, ss := b.c.dot(b.c), b.c.dot(b.s), b.s.dot(b.s)
	chi2 := (c*c*ss - 2*c*s*cs + s*s*cc) / (cc*ss - cs*cs) / (b.noise * b.noise)
	if b.picks.Estimated {
		return chi2 > 2*stats.FQuantile(b.confidence, 2, b.dof())
	}
	return chi2 > stats.ChiSquareQuantile(b.confidence, 2)
}

// strikes returns the strike that each cosine gives.
func (b *bin) strikes(cosines ...cosine) []float64 {
	strikes := make([]float64, len(cosines))
	for i, c := range cosines {
		strikes[i] = stats.Axial.Wrap(c.crest() + b.turn)
	}
	return strikes
}

func (b *bin) strike(copies []cosine) result.Parameter {
	d := stats.OfDraws(b.strikes(copies...), nil, stats.Axial, b.confidence)
	p := result.Parameter{Mean: d.Mean, Std: d.Std, Median: d.Median, Interval: d.Interval, Unit: "degrees", Period: 180}
	if !b.significant() {
		// The copies gather about the fit even when that is all noise. So every strike is given as possible.
		half := 90 * b.confidence
		p.Std, p.Interval = 180/math.Sqrt(12), [2]float64{stats.Axial.Wrap(p.Mean - half), stats.Axial.Wrap(p.Mean + half)}
		p.Flags = []result.Flag{result.Unconstrained}
	}
	return p
}

// swing estimates the azimuthal anisotropy. Noise at right angles to the fitted cosine can only add
// to it, so that part is taken out again (Wardle and Kronberg, 1974).
func (b *bin) swing() result.Parameter {
	best := b.cosine(b.along)
	sin, cos := math.Sincos(2 * best.crest() * radian)
	var radial, across combination
	for k := range radial {
		radial[k], across[k] = 2*(cos*b.c[k]+sin*b.s[k]), 2*(cos*b.s[k]-sin*b.c[k])
	}
	value, bias := best.swing(), b.error(across)
	p := b.about(math.Sqrt(max(value*value-bias*bias, 0)), b.error(radial))
	if p.Interval[0] < 0 || !b.significant() {
		p.Interval[0] = 0
	}
	return p
}

// relative estimates the swing over the minimum. That has long tails where the minimum is near zero, so only quantiles are used.
func (b *bin) relative(copies []cosine) result.Parameter {
	values := make([]float64, len(copies))
	for i, c := range copies {
		values[i] = c.relative()
	}
	d := stats.OfDraws(values, nil, stats.Linear, b.confidence)
	std := (d.Interval[1] - d.Interval[0]) / 2 / stats.StudentFactor(b.confidence, math.Inf(1))
	return result.Parameter{Mean: d.Median, Std: std, Median: d.Median, Interval: d.Interval}
}

// summarise fills in the estimates, the fit and the warnings.
func (b *bin) summarise(s *result.Summary, copies []cosine) error {
	best := b.cosine(b.along)
	add := func(name string, value float64, p result.Parameter) {
		s.Best.Set(name, value)
		s.Parameters.Set(name, p)
	}
	strike := b.strike(copies)
	add("strike", b.strikes(best)[0], strike)
	add("azimuthal", best.swing(), b.swing())
	add("relative", best.relative(), b.relative(copies))
	if near := b.near.dot(b.along) / b.scale; b.hasNear {
		add("near", near, b.about(near, b.error(b.near)))
	} else {
		s.Warn("The picks have too few angles of incidence to give the near stack. Set stacks.near to an angle that they have.")
	}
	add("far", best.mean, b.about(best.mean, b.error(b.far)))

	if strike.Has(result.Unconstrained) {
		s.Warn("The variation with azimuth is within the noise, which leaves the strike unconstrained.")
	}
	if widest := slices.Max(b.incidence); widest < b.farAngle()-1 {
		s.Warn("The far stack at %.3g degrees is extrapolated from picks that end at %.3g. Set stacks.far to an angle within the data.", b.farAngle(), widest)
	} else if widest > 50 {
		s.Warn("The picks reach an incidence of %.3g degrees, where the fitted form no longer holds. Leave those out with where.", widest)
	}
	if chi2 := math.Pow(norm(b.residuals), 2); !b.picks.Estimated && b.freedom > 0 && stats.ChiSquareTail(chi2, float64(b.freedom)) < 1e-3 {
		s.Warn("The picks scatter more than their errors allow (χ² %.3g for %d degrees of freedom), so the intervals are too narrow. Use noise: estimated.", chi2, b.freedom)
	}
	sum, count := 0.0, 0.0
	for row, w := range b.weights {
		if w > 0 {
			sum, count = sum+b.residuals[row]*b.residuals[row]/w, count+1
		}
	}
	s.Data[0].RMS.Set("amplitude", math.Sqrt(sum/count))
	if !b.hasNear {
		return nil
	}
	return s.Score("near_far_correlation", b.near.dot(b.far)/math.Sqrt(b.near.dot(b.near)*b.far.dot(b.far)))
}
