package data

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/jobs/rock"
	"github.com/fissure/fissure/internal/jobs/sheet"
	"github.com/fissure/fissure/internal/stats"
	"github.com/fissure/fissure/physics"
)

// A dvsPick is one measured dVs beside its prediction.
type dvsPick struct {
	row                         int
	observed, predicted, weight float64
}

func (p dvsPick) residual() float64 { return p.observed - p.predicted }

// Assess implements Assessor. It looks in dVs for what biases the density and leaves the fit plausible.
func (t *splitting) Assess(r *rock.Rock) (warnings []string) {
	if !t.hasDvs {
		return nil
	}
	last, predicted := len(t.m.Observables)-1, make([]float64, t.m.Rows())
	t.predict(r, nil, predicted)
	picks := make([]dvsPick, 0, len(predicted))
	for row, w := range t.m.Weights(last) {
		if w > 0 && !math.IsNaN(predicted[row]) {
			picks = append(picks, dvsPick{row, t.m.Observables[last].Values[row], predicted[row], w})
		}
	}
	picks, warnings = t.outliers(picks)
	return slices.Concat(warnings, t.pattern(picks), t.conversion(r, picks))
}

// outliers names the few picks that are far from all others and dominate the misfit, and returns the rest.
// Real delays have heavy tails, so being improbable under a normal law is not enough.
func (t *splitting) outliers(picks []dvsPick) (rest []dvsPick, warnings []string) {
	const fewest, far = 10, 10 // picks, and robust standard deviations
	if len(picks) < fewest {
		return picks, nil
	}
	weighted, observed := make([]float64, len(picks)), make([]float64, len(picks))
	for i, p := range picks {
		weighted[i], observed[i] = math.Sqrt(p.weight)*p.residual(), p.observed
	}
	centre, usual := typical(weighted), typical(observed)
	apart := mapped(weighted, func(x float64) float64 { return math.Abs(x - centre) })
	deviation := 1.4826 * typical(apart)
	var lines []int
	var theirs, all, worst float64
	var example dvsPick
	for i, p := range picks {
		square := weighted[i] * weighted[i]
		if all += square; apart[i] <= far*deviation || math.Abs(p.residual()) <= usual {
			rest = append(rest, p)
			continue
		}
		if lines, theirs = append(lines, t.m.Lines[p.row]), theirs+square; square > worst {
			worst, example = square, p
		}
	}
	if len(lines) == 0 || len(lines) > max(2, len(picks)/20) || theirs < all/2 {
		return picks, nil
	}
	return rest, []string{t.m.At.Sprintf("%s has gross outliers in dVs (%s), which make up %.0f%% of its misfit and pull the density; the worst is %.3g%% where the best rock gives %.3g%%; mend them, or leave them out with `where`",
		t.m.Label(), sheet.ListLines(lines), 100*theirs/all, example.observed, example.predicted)}
}

// pattern warns of residuals that go round with azimuth, once as a dip makes them or twice as a further set does.
func (t *splitting) pattern(picks []dvsPick) []string {
	const waves, fewest = 4, 20
	if len(picks) < fewest {
		return nil
	}
	azimuth, inclination := t.angles()
	f := newForm(1 + waves)
	var signal, weight float64
	for _, p := range picks {
		sin, cos := math.Sincos(azimuth[p.row] * degree)
		if inclination[p.row] < 0 { // it splits as its reverse does
			sin, cos = -sin, -cos
		}
		w := math.Sqrt(p.weight)
		f.add([]float64{w, w * cos, w * sin, w * (cos*cos - sin*sin), w * 2 * sin * cos, w * p.residual()})
		signal, weight = signal+p.weight*p.observed*p.observed, weight+p.weight
	}
	var explained float64 // by the waves, beyond the mean
	for _, row := range f[1 : 1+waves] {
		explained += row[1+waves] * row[1+waves]
	}
	// It must be a tenth of dVs itself, a fifth of the variance, and beyond chance.
	spare, left := float64(len(picks)-1-waves), max(f.least(), 1e-20*explained)
	if explained <= 0.01*signal || explained < left/4 || stats.FTail(explained/waves/(left/spare), waves, spare) > 1e-6 {
		return nil
	}
	return []string{t.m.At.Sprintf("the dVs residuals of %s vary with azimuth (by %.2g%% rms, %.0f%% of their variance), so the rock lacks something and the answer may be biased; free the set's `dip`, with its strike from 0 to 360, or add a set",
		t.m.Label(), math.Sqrt(explained/weight), 100*explained/(explained+left))}
}

// conversion warns if the velocity that turned delays into dVs biases it by more than its standard error.
// The one that makes 100 delay vs / length exact is the harmonic mean of the two S waves along the ray.
func (t *splitting) conversion(r *rock.Rock, picks []dvsPick) []string {
	const mostRays, leastBias = 100, 0.005
	if t.vs == 0 || len(picks) < 3 {
		return nil
	}
	azimuth, inclination := t.angles()
	var speed, pull float64
	for _, i := range scattered(len(picks), mostRays) {
		p := picks[i]
		travel, _, _ := physics.Ray{Azimuth: azimuth[p.row] * degree, Inclination: inclination[p.row] * degree}.Frame()
		_, s1, s2 := r.Waves(travel)
		w := p.weight * p.predicted * p.predicted // the ray's say in the size of dVs
		speed, pull = speed+w*2*s1.Speed*s2.Speed/(s1.Speed+s2.Speed), pull+w
	}
	speed /= pull
	var signal, misfit float64
	for _, p := range picks {
		signal, misfit = signal+p.weight*p.predicted*p.predicted, misfit+p.weight*p.residual()*p.residual()
	}
	variance := 1.0
	if t.m.Estimated {
		variance = misfit / float64(len(picks)-1)
	}
	bias, standardError := t.vs/speed-1, math.Sqrt(variance/signal)
	if !(math.Abs(bias) > max(standardError, leastBias)) {
		return nil
	}
	way := "high"
	if bias < 0 {
		way = "low"
	}
	return []string{t.m.At.Sprintf("the delays of %s became dVs with vs %g m/s, but S waves cross the best rock at %.0f m/s, so dVs, and with it the density, is about %.1f%% too %s (its standard error is %.2g%%): write `vs: %.0f` on the table",
		t.m.Label(), t.vs, speed, 100*math.Abs(bias), way, 100*standardError, speed)}
}

// scattered picks at most so many of n rows. It steps by the golden ratio, since an even step
// can fall in with the period of a regular survey.
func scattered(n, most int) []int {
	some := make([]int, min(n, most))
	for i := range some {
		if some[i] = i; n > most {
			some[i] = int(math.Mod(float64(i)*math.Phi, 1) * float64(n))
		}
	}
	return some
}
