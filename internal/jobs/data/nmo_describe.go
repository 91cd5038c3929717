package data

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/rock"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/physics"
)

// first returns the first measured interval of a mode, or nil.
func (t *nmo) first(mode int) *interval {
	if len(t.locations) != 1 {
		return nil
	}
	if i := slices.IndexFunc(t.locations[0], func(v interval) bool { return v.mode == mode && v.measured() }); i >= 0 {
		return &t.locations[0][i]
	}
	return nil
}

// misalignment is the angle, up to 45 degrees, between the axes of the P ellipse and those of a shear one,
// with its standard deviation. In an orthorhombic rock it is 0.
func (t *nmo) misalignment(mode int) (angle, deviation float64, ok bool) {
	p, s := t.first(0), t.first(mode)
	if p == nil || s == nil {
		return 0, 0, false
	}
	_, _, a := p.ellipse.Axes()
	_, _, b := s.ellipse.Axes()
	return math.Abs(math.Remainder((a-b)/degree, 90)), math.Hypot(p.azimuthError(), s.azimuthError()), true
}

func (t *nmo) Scores(r *rock.Rock) (scores result.Named[float64]) {
	for mode := 1; mode < len(modes); mode++ {
		if angle, _, ok := t.misalignment(mode); ok {
			scores.Set("misalignment_"+modes[mode], angle)
		}
	}
	if _, thickness := t.residuals(t.form, r.Traced()); number(thickness) > 0 {
		scores.Set("thickness", number(thickness))
	}
	return scores
}

func (t *nmo) Assess(r *rock.Rock) (warnings []string) {
	for mode := 1; mode < len(modes) && r.Traced().Orthorhombic(); mode++ {
		// Interacting cracks alone can turn the axes by some 12 degrees (Vasconcelos and Grechka).
		if angle, deviation, ok := t.misalignment(mode); ok && angle > max(12, 3*deviation) {
			warnings = append(warnings, fmt.Sprintf("the P and %s ellipses of %s are misaligned by %.0f degrees, more than their errors allow; in an orthorhombic rock they share their axes, so check the picks or allow oblique or dipping sets",
				strings.ToUpper(modes[mode]), t.m.Label(), angle))
		}
	}
	if s1, s2 := t.first(1), t.first(2); s1 != nil && s2 != nil && s1.timed && s2.timed &&
		s1.time-s2.time > 3*math.Sqrt(s1.covariance()[3][3]+s2.covariance()[3][3]) {
		warnings = append(warnings, fmt.Sprintf("in %s, s1 takes longer through the rock than s2, but s1 is by definition the faster; are the two swapped?", t.m.Label()))
	}
	return warnings
}

func (t *nmo) Describe(r *rock.Rock, _ [][]float64) ([]figure.Figure, []string) {
	f := figure.Figure{
		Name: "nmo", Title: "NMO velocity of the rock against azimuth",
		Caption: "Measured ellipses are those of the interval, by Dix's equation where the table has horizons. Bands are one standard error.",
	}
	for mode, best := range plainMoveouts(physics.Medium{C: r.Own, Rho: r.Rho}) {
		if t.first(mode) == nil {
			continue
		}
		panel := figure.Panel{
			Title: strings.ToUpper(modes[mode]), X: figure.Axis{Label: "azimuth (degrees)", Max: 180}, Y: figure.Axis{Label: "NMO velocity (m/s)"},
			Rules: []figure.Rule{{Label: "strike", At: r.Strike - 180*math.Floor(r.Strike/180), Colour: figure.Black, Dashed: true}},
		}
		for _, v := range t.locations[0] {
			if v.mode != mode || !v.measured() || len(panel.Lines) == 30 {
				continue
			}
			line := velocities(v.ellipse, figure.Line{Label: "measured"})
			if panel.Lines = append(panel.Lines, line); len(panel.Lines) == 1 && !t.m.Estimated {
				panel.Bands = append(panel.Bands, v.band(line))
			}
		}
		panel.Lines = append(panel.Lines, velocities(best.Ellipse.Turn(r.Turn), figure.Line{Label: "best model", Colour: figure.Orange, Dashed: true}))
		f.Panels = append(f.Panels, panel)
	}
	if f.Columns = len(f.Panels); f.Columns == 0 {
		return nil, nil
	}
	return []figure.Figure{f}, nil
}

func velocities(e physics.Ellipse, line figure.Line) figure.Line {
	for azimuth := 0.0; azimuth <= 180; azimuth += 3 {
		line.X, line.Y = append(line.X, azimuth), append(line.Y, e.Velocity(azimuth*degree))
	}
	return line
}

// band surrounds the interval's velocities with their standard error.
func (v *interval) band(line figure.Line) figure.Band {
	band, covariance := figure.Band{X: line.X}, v.covariance()
	for k, azimuth := range line.X {
		sin, cos := math.Sincos(azimuth * degree)
		gradient := [...]float64{cos * cos, 2 * sin * cos, sin * sin}
		var variance float64
		for i, a := range gradient {
			for j, b := range gradient {
				variance += a * covariance[i][j] * b
			}
		}
		deviation := math.Sqrt(variance) / (2 * line.Y[k])
		band.Low, band.High = append(band.Low, line.Y[k]-deviation), append(band.High, line.Y[k]+deviation)
	}
	return band
}
