package data

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/rock"
	"github.com/fissure/fissure/internal/stats"
	"github.com/fissure/fissure/physics"
)

// beyond warns of picks and contrasts for which the equation does not hold.
func (t *reflectivity) beyond(r *rock.Rock) (warnings []string) {
	warn := func(format string, args ...any) { warnings = append(warnings, t.m.At.Sprintf(format, args...)) }
	_, widest := figure.Values(t.incidence).Range()
	critical := criticalAngle(r)
	past := 0
	for _, angle := range t.incidence {
		if angle > critical {
			past++
		}
	}
	keep := fmt.Sprintf("where: [\"incidence < %.0f\"]", math.Floor(critical-8))
	switch contrast := physics.PsencikMartins(r.Overburden, r.Medium)[0]; {
	case past > 0 && t.equation == "exact":
		warn("%d picks of %s are post-critical (the critical angle is %.1f degrees); the coefficient is complex there, and amplitudes are taken as its real part, without the imaginary part; to leave them out add %s", past, t.m.Label(), critical, keep)
	case past > 0:
		warn("%d picks of %s are post-critical (the critical angle is %.1f degrees), where equation: %s is not valid; add %s, or use equation: exact", past, t.m.Label(), critical, t.equation, keep)
	case t.equation == "exact":
	case widest > critical-8:
		warn("%s reaches %.1f degrees, close to the critical angle of %.1f, where equation: %s is not valid; add %s, or use equation: exact", t.m.Label(), widest, critical, t.equation, keep)
	case widest > 45:
		warn("%s reaches %.1f degrees of incidence, and equation: %s is valid only to about 40; leave out the wider angles, or use equation: exact", t.m.Label(), widest, t.equation)
	case math.Abs(contrast) > 0.25:
		warn("the reflection coefficient is %.2f at normal incidence, and equation: %s is valid only for weak contrasts; use equation: exact", contrast, t.equation)
	}
	return warnings
}

// criticalAngle is the least incidence, in degrees, at which a P wave runs along the top of the rock. It is +Inf if none does.
func criticalAngle(r *rock.Rock) float64 {
	var fastest float64
	for azimuth := 0.0; azimuth < 180; azimuth += 15 {
		p, _, _ := r.Waves([3]float64{math.Cos(r.Turn + azimuth*degree), math.Sin(r.Turn + azimuth*degree), 0})
		fastest = max(fastest, p.Speed)
	}
	low, high := 0.0, 90.0
	for range 14 {
		middle := (low + high) / 2
		sin, cos := math.Sincos(middle * degree)
		if p, _, _ := r.Overburden.Waves([3]float64{sin, 0, cos}); sin*fastest > p.Speed {
			high = middle
		} else {
			low = middle
		}
	}
	if high == 90 {
		return math.Inf(1)
	}
	return high
}

func (t *reflectivity) Assess(r *rock.Rock) (warnings []string) {
	if !t.warned {
		warnings = t.beyond(r)
	}
	coefficients := make([]float64, t.m.Rows())
	t.reflect(r, coefficients)
	sum := func(scale float64) (s float64) {
		for row, w := range t.weights {
			if w > 0 {
				d := t.m.Observables[0].Values[row] - scale*coefficients[row]
				s += w * d * d
			}
		}
		return s
	}
	scale := t.bestScale(coefficients)
	if t.scale == 0 && scale < 0 {
		warnings = append(warnings, fmt.Sprintf("the scale of %s comes out negative (%.3g): either its polarity is reversed, or the overburden and the host are", t.m.Label(), scale))
	} else if scale*t.scale < 0 && sum(scale) < sum(t.scale)/2 {
		return append(warnings, t.m.At.Sprintf("%s fits far better with its polarity reversed, so the answer may be wrong; if a rise in impedance is negative in it, write scale: %g", t.m.Label(), -t.scale))
	}
	// The nine functions, left free, show how well any rock could do.
	functions, got := len(t.form)-1, sum(t.factor(coefficients))
	if spare := float64(t.term.Count - functions); spare >= 5 && t.m.Estimated && got > 1.5*t.form.least() && got > 1e-6*t.term.Total &&
		stats.FTail((got/max(t.form.least(), 1e-20*got)-1)*spare/float64(functions), float64(functions), spare) < 1e-4 {
		warnings = append(warnings, fmt.Sprintf("the best rock leaves a pattern in the residuals of %s, so its fractures may be making up for something else; check the scale, free the host's vp and vs, or refine the grid", t.m.Label()))
	}
	return warnings
}

// An Approximate is a Table whose equation stands in for an exact one.
type Approximate interface {
	// TooRough warns if the two differ, in the best rock, by more than the data can overlook.
	TooRough(best *rock.Rock) (warnings []string)
}

// TooRough compares the variation with azimuth, which is what tells of fractures, on a sample of the picks.
func (t *reflectivity) TooRough(r *rock.Rock) []string {
	const (
		mostPicks, turns = 200, 4
		leastErrors      = 2    // standard errors of the whole table
		leastShare       = 0.03 // of the variation
	)
	spare := t.term.Count - len(physics.AVO{})
	if t.equation == "exact" || t.warned || t.beyond(r) != nil || t.m.Estimated && spare < 5 {
		return nil
	}
	approximate, exact := t.reflector(r), (&reflectivity{equation: "exact"}).reflector(r)
	rows := scattered(t.m.Rows(), mostPicks)
	var gap, variation float64
	for _, row := range rows {
		lessMean := func(at func(incidence, azimuth float64) float64) float64 {
			here := at(t.incidence[row], t.azimuth[row])
			var sum float64
			for i := 1.0; i < turns; i++ {
				sum += here - at(t.incidence[row], t.azimuth[row]+180*i/turns)
			}
			return sum / turns
		}
		a, e := lessMean(approximate), lessMean(exact)
		gap, variation = gap+t.weights[row]*(a-e)*(a-e), variation+t.weights[row]*e*e
	}
	scale, variance := t.scale, 1.0
	if scale == 0 {
		scale = t.Scale(r)
	}
	if t.m.Estimated {
		variance = max(t.form.least(), 1e-12*t.term.Total) / float64(spare)
	}
	errors, share := math.Abs(scale)*math.Sqrt(gap*float64(t.m.Rows())/float64(len(rows))/variance), math.Sqrt(gap/variation)
	if !(errors > leastErrors && share > leastShare && variation > 0) {
		return nil
	}
	return []string{t.m.At.Sprintf("in the best rock, equation: %s misses the exact variation with azimuth by %.0f%%, which is %.1f standard errors of %s as a whole, so the answer may be biased beyond its intervals; use equation: exact",
		t.equation, 100*share, errors, t.m.Label())}
}

func (t *reflectivity) Describe(r *rock.Rock, predicted [][]float64) ([]figure.Figure, []string) {
	rows := thin(t.m.Rows())
	incidence, azimuth, observed := gather(t.incidence, rows), gather(t.azimuth, rows), gather(t.m.Observables[0].Values, rows)
	scale, coefficient := t.scale, t.reflector(r)
	if scale == 0 {
		scale = t.Scale(r)
	}
	at := func(incidence, azimuth float64) float64 { return scale * coefficient(incidence, azimuth) }
	mean := func(incidence float64) (sum float64) {
		for i := range 6 {
			sum += at(incidence, float64(30*i)) / 6
		}
		return sum
	}
	low, high := figure.Values(incidence).Range()

	offsets := figure.Panel{
		X: figure.Axis{Label: "incidence (degrees)"}, Y: figure.Axis{Label: "amplitude"},
		Points: []figure.Points{{Label: "observed", X: incidence, Y: observed, Colour: figure.Grey}},
	}
	for i, name := range []string{"along the strike", "across the strike"} {
		line := figure.Line{Label: name, Colour: figure.Series(i)}
		for step := range 41 {
			angle := low + (high-low)*float64(step)/40
			line.X, line.Y = append(line.X, angle), append(line.Y, at(angle, r.Strike+90*float64(i)))
		}
		offsets.Lines = append(offsets.Lines, line)
	}
	residuals := make([]float64, len(rows))
	for i, row := range rows {
		residuals[i] = observed[i] - predicted[0][row]
	}
	pattern := figure.Panel{
		X: figure.Axis{Label: "azimuth (degrees)"}, Y: figure.Axis{Label: "incidence (degrees)"},
		Scale:  figure.Scale{Label: "residual", Palette: figure.Diverging},
		Points: []figure.Points{{X: azimuth, Y: incidence, Value: residuals}},
	}

	// The variation with azimuth is small beside that with angle, so the model's mean at each angle is taken out.
	variation := figure.Figure{
		Name: "reflectivity-azimuth", Title: "Amplitude against azimuth", Columns: 2,
		Caption: "In bands of incidence, each less the best model's mean over azimuth at its own angle. Curves are for the least and the greatest angle in the band.",
	}
	angles := slices.Compact(slices.Sorted(slices.Values(incidence)))
	bands := min(len(angles), 4)
	for band := range bands {
		from, to := angles[band*len(angles)/bands], angles[(band+1)*len(angles)/bands-1]
		points := figure.Points{Label: "observed", Colour: figure.Grey}
		for i, angle := range incidence {
			if from <= angle && angle <= to {
				points.X, points.Y = append(points.X, stats.Axial.Wrap(azimuth[i])), append(points.Y, observed[i]-mean(angle))
			}
		}
		panel := figure.Panel{
			Title: strings.Join(slices.Compact([]string{fmt.Sprintf("%.0f°", from), fmt.Sprintf("%.0f°", to)}), " to "), Points: []figure.Points{points},
			X: figure.Axis{Label: "azimuth (degrees)", Max: 180}, Y: figure.Axis{Label: "amplitude less mean"},
			Rules: []figure.Rule{{Label: "strike", At: stats.Axial.Wrap(r.Strike), Colour: figure.Black, Dashed: true}},
		}
		for _, angle := range slices.Compact([]float64{from, to}) {
			line, centre := figure.Line{Label: "best model", Colour: figure.Orange}, mean(angle)
			for a := 0.0; a <= 180; a += 3 {
				line.X, line.Y = append(line.X, a), append(line.Y, at(angle, a)-centre)
			}
			panel.Lines = append(panel.Lines, line)
		}
		variation.Panels = append(variation.Panels, panel)
	}
	return []figure.Figure{variation, {
		Name: "reflectivity-angle", Title: "Amplitude against incidence, and residuals", Columns: 2, Panels: []figure.Panel{offsets, pattern},
		Caption: "Curves are the best model, by equation: " + t.equation + ". Residuals are observed less predicted, and should show no pattern.",
	}}, nil
}
