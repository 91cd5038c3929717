package summary

import (
	"fmt"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

// mostCorner and mostMarginals bound the quantities in the figures, which must stay legible on a page.
const mostCorner, mostMarginals = 7, 24

// A plot draws the marginals of a summary.
type plot struct {
	*result.Summary
	marginals []*marginal
	windows   map[*marginal]window
	joints    []joint
	fTest     bool
}

// marks returns the best and true values of a quantity, or NaN.
func (p *plot) marks(m *marginal) (best, truth float64) {
	best, ok := p.Best.Get(m.Name)
	if truth = math.NaN(); !ok {
		best = math.NaN()
	}
	if m.stats.Check != nil {
		truth = m.stats.Truth
	}
	return best, truth
}

// into returns the copy of a periodic value that is nearest to the middle of a window.
func (m *marginal) into(w window, v float64) float64 {
	if m.Period == 0 {
		return v
	}
	middle := (w.low + w.high) / 2
	return middle + stats.Period(m.Period).Diff(v, middle)
}

func (m *marginal) axis(w window) figure.Axis {
	ends := m.values([]float64{w.low, w.high})
	return figure.Axis{Label: figure.Label(m.Name, m.Unit), Min: ends[0], Max: ends[1], Log: m.log, Period: m.Period}
}

// density draws one marginal, with its interval shaded.
func (p *plot) density(m *marginal, w window) figure.Panel {
	indices, part := m.fine.within(w)
	x, y := part.values(part.at), picked(m.curve, indices)
	panel := figure.Panel{X: m.axis(w), Y: figure.Axis{Label: "probability density", Max: 1.08 * slices.Max(m.curve), Bare: true}}
	shaded := figure.Band{Label: result.Percent(p.Confidence) + " interval", X: x, High: slices.Clone(y)}
	for i, v := range x {
		if !m.stats.Holds(v) {
			shaded.High[i] = math.NaN()
		}
	}
	panel.Bands, panel.Lines = []figure.Band{shaded}, []figure.Line{{X: x, Y: y}}
	if indices, part := m.within(w); m.gridded() && len(indices) <= 40 {
		panel.Points = []figure.Points{{Label: "grid nodes", X: part.values(part.at), Y: picked(m.density, indices)}}
	}
	best, truth := p.marks(m)
	if !math.IsNaN(best) {
		panel.Rules = append(panel.Rules, figure.Rule{Label: "best model", At: m.into(w, best), Colour: figure.Red})
	}
	if !math.IsNaN(truth) {
		panel.Rules = append(panel.Rules, figure.Rule{Label: "truth", At: m.into(w, truth), Colour: figure.Orange, Dashed: true})
	}
	return panel
}

// overview shows each marginal over all of its axis, beside its prior.
func (p *plot) overview() figure.Figure {
	f := figure.Figure{Name: "marginals", Title: "Distribution of each quantity",
		Caption: "Each panel has all other parameters integrated out, and is scaled to its own peak."}
	if len(p.Best) > 0 && p.marginals[0].Prior != nil {
		f.Caption += " A prior is shown as if it ended with the panel."
	}
	for _, m := range p.marginals[:min(len(p.marginals), mostMarginals)] {
		w := window{m.at[0], m.at[len(m.at)-1]}
		if m.period > 0 {
			w = window{0, m.period}
		}
		panel := p.density(m, w)
		panel.Points = nil
		if m.Prior != nil && len(p.Best) > 0 {
			prior := slices.Clone(m.Prior)
			stats.Normalize(prior)
			for i, width := range m.widths() {
				prior[i] /= width
			}
			if m.halfEnds() {
				prior[0], prior[len(prior)-1] = 2*prior[0], 2*prior[len(prior)-1]
			}
			indices, part := m.within(w)
			panel.Y.Max = max(panel.Y.Max, 1.08*slices.Max(prior))
			panel.Lines = append(panel.Lines, figure.Line{Label: "prior", X: part.values(part.at), Y: picked(prior, indices), Colour: figure.Grey, Dashed: true, Thin: true})
		}
		f.Panels = append(f.Panels, panel)
	}
	if len(f.Panels) > 9 {
		f.Columns = 4
	}
	return f
}

// corner shows the pairs of as many quantities as fit, the fractures' before the others. It has no panels if there is no pair.
func (p *plot) corner() figure.Figure {
	find := func(a, b *marginal) int {
		return slices.IndexFunc(p.joints, func(j joint) bool { return j.a == a && j.b == b || j.a == b && j.b == a })
	}
	var shown []*marginal
	for _, m := range slices.Concat(headline(p.marginals), p.marginals) {
		paired := slices.ContainsFunc(p.joints, func(j joint) bool { return j.a == m || j.b == m })
		lacking := slices.ContainsFunc(shown, func(o *marginal) bool { return find(o, m) < 0 })
		if paired && !lacking && len(shown) < mostCorner {
			shown = append(shown, m)
		}
	}
	f := figure.Figure{Name: "corner", Title: "Joint distributions", Shared: true, Columns: len(shown)}
	if len(shown) < 2 {
		return f
	}
	for row, b := range shown {
		for column, a := range shown {
			switch {
			case column > row:
				f.Panels = append(f.Panels, figure.Panel{Frame: figure.Blank})
			case column == row:
				f.Panels = append(f.Panels, p.density(a, p.windows[a]))
			default:
				f.Panels = append(f.Panels, p.pair(p.joints[find(a, b)], a, b))
			}
		}
	}
	f.Caption = "The diagonal shows each quantity alone, and the other panels each pair with the rest integrated out. "
	if p.fTest {
		f.Caption += "Contours bound the confidence region of the F-test on the least misfit (Verdon and others, 2009). "
	} else {
		f.Caption += "Contours bound the smallest regions that hold the stated probability. "
	}
	f.Caption += "Densities are relative to the peak of their panel, and axes are cut to where the probability lies."
	if len(shown) < len(p.marginals) {
		f.Caption += fmt.Sprintf(" These are %d of the %d quantities.", len(shown), len(p.marginals))
	}
	return f
}

// pair draws a joint with a along x and b along y.
func (p *plot) pair(j joint, a, b *marginal) figure.Panel {
	f, wa, wb := j.density, p.windows[a], p.windows[b]
	if j.a != a {
		f = f.transposed()
	}
	top := slices.Max(f.z)
	panel := figure.Panel{
		X: a.axis(wa), Y: b.axis(wb),
		Scale: figure.Scale{Label: "relative density", Max: 1, Palette: figure.Density},
		Heat: &figure.Heat{X: f.x.values(f.x.at), Y: f.y.values(f.y.at),
			Z: mapped(f.z, func(v float64) float64 { return math.Round(1000*v/top) / 1000 })},
	}
	for i, r := range j.regions {
		l := figure.Line{Label: result.Percent(r.confidence) + " region", Colour: figure.Black, Thin: i > 0}
		if p.fTest {
			l.Label += " (F-test)"
		}
		for _, piece := range r.lines {
			l.X, l.Y = append(append(l.X, piece.X...), math.NaN()), append(append(l.Y, piece.Y...), math.NaN())
		}
		if j.a != a {
			l.X, l.Y = l.Y, l.X
		}
		panel.Lines = append(panel.Lines, l)
	}
	mark := func(label string, x, y float64, c figure.Colour, shape figure.Marker) {
		if !math.IsNaN(x + y) {
			panel.Points = append(panel.Points, figure.Points{Label: label, X: figure.Values{a.into(wa, x)}, Y: figure.Values{b.into(wb, y)}, Colour: c, Marker: shape})
		}
	}
	bestA, truthA := p.marks(a)
	bestB, truthB := p.marks(b)
	mark("truth", truthA, truthB, figure.Orange, figure.Diamond)
	mark("best model", bestA, bestB, figure.Red, figure.Cross)
	return panel
}
