package atlas

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

// A sheet draws numbers at the groups: as a map if they lie in a plane, and otherwise as a profile.
type sheet struct {
	*Atlas
	places Places
	lines  []figure.Line
	planar bool
	raster *raster
}

func (a *Atlas) figures() []figure.Figure {
	s := sheet{Atlas: a, places: a.Places, planar: a.Places.distinct()}
	if s.planar {
		s.places, s.lines = a.Places.flattened(a.Lines)
		s.raster = s.places.raster()
	} else {
		s.places = Locate(a.Keys) // one station by year is a profile in time
	}
	var figures []figure.Figure
	for _, p := range a.Probabilities {
		figures = append(figures, s.probability(p))
	}
	var minor []figure.Panel
	const mostFigures = 8 // quantities that get a figure of their own
	crowded := len(a.Quantities) > mostFigures
	for i, q := range a.leading() {
		switch {
		case len(finite(q.Mean)) == 0:
		case q.Period > 0:
			figures = append(figures, s.strike(q))
		case i >= mostFigures || q.Derived && crowded:
			minor = append(minor, s.mean(q))
		default:
			figures = append(figures, s.quantity(q))
		}
	}
	gather := func(name, title string, panels []figure.Panel) {
		for chunk := range slices.Chunk(panels, 8) {
			figures = append(figures, figure.Figure{Name: name, Title: title, Panels: chunk, Columns: 2})
		}
	}
	gather("map-derived", "Means of further quantities", minor)
	var layers []figure.Panel
	for _, l := range a.Layers {
		if low, high := figure.Values(l.Values).Range(); low < high {
			layers = append(layers, s.panel("", l.Values, robust(figure.Label(l.Name, l.Unit), l.Values)))
		}
	}
	gather("map-quality", "Data and fit at each group", layers)
	return figures
}

// robust returns a scale that a few wild groups do not set.
func robust(label string, layers ...[]float64) figure.Scale {
	values := finite(slices.Concat(layers...))
	low, high := quantile(values, 0.005), quantile(values, 0.995)
	return figure.Scale{Label: label, Min: low, Max: high}
}

// panel shows a number for each group.
func (s sheet) panel(title string, values []float64, scale figure.Scale) figure.Panel {
	if !s.planar {
		p := s.profile(scale.Label)
		p.Title, p.Points = title, []figure.Points{{X: s.along(), Y: values}}
		return p
	}
	p := s.base()
	p.Title, p.Scale = title, scale
	if s.raster == nil {
		p.Points = append(p.Points, figure.Points{X: s.places.X, Y: s.places.Y, Value: values})
		return p
	}
	// Four digits of the scale are more than the eye can tell, and keep the stored figure small.
	unit := math.Pow(10, math.Floor(math.Log10(scale.Max-scale.Min))-3)
	p.Heat = &figure.Heat{X: s.raster.x, Y: s.raster.y, Z: make(figure.Values, len(s.raster.groups))}
	for cell, g := range s.raster.groups {
		if p.Heat.Z[cell] = math.NaN(); g >= 0 && unit > 0 {
			p.Heat.Z[cell] = math.Round(values[g]/unit) * unit
		} else if g >= 0 {
			p.Heat.Z[cell] = values[g]
		}
	}
	return p
}

// base returns a map with the lines, the names of stations, and the groups that failed.
func (s sheet) base() figure.Panel {
	p := figure.Panel{Frame: figure.Map, X: figure.Axis{Label: s.places.XName}, Y: figure.Axis{Label: s.places.YName}, Lines: s.lines}
	if s.places.Kind == Abstract {
		p.Frame = figure.Plot
	}
	named := len(s.Status) <= 60 && s.raster == nil && slices.ContainsFunc(s.Keys, func(k result.Column) bool { return k.Numbers == nil })
	failed := figure.Points{Label: "no result", Colour: figure.Grey, Marker: figure.Cross}
	for g, status := range s.Status {
		x, y := s.places.X[g], s.places.Y[g]
		if status != OK && len(s.Status) <= mostMarked {
			failed.X, failed.Y = append(failed.X, x), append(failed.Y, y)
		}
		if named && figure.Finite(x+y) {
			p.Texts = append(p.Texts, figure.Text{X: x, Y: y, Text: Label(s.Keys, g)})
		}
	}
	if failed.X != nil {
		p.Points = []figure.Points{failed}
	}
	return p
}

// along returns each group's position in a profile.
func (s sheet) along() []float64 {
	if s.places.X != nil && s.places.Y == nil {
		return s.places.X
	}
	x := make([]float64, len(s.Status))
	for i := range x {
		x[i] = float64(i)
	}
	return x
}

func (s sheet) profile(label string) figure.Panel {
	p := figure.Panel{X: figure.Axis{Label: s.places.XName}, Y: figure.Axis{Label: label}}
	if s.places.X == nil || s.places.Y != nil {
		var per []string
		for _, k := range s.Keys {
			per = append(per, k.Name)
		}
		p.X.Label = strings.Join(per, ", ")
		if len(s.Status) > 60 {
			p.X.Label = "row of groups.csv, from 0"
			return p
		}
		for g := range s.Status {
			p.X.Names = append(p.X.Names, Label(s.Keys, g))
		}
	}
	return p
}

// intervals shows a quantity along a profile.
func (s sheet) intervals(q Quantity) figure.Panel {
	p, x, period := s.profile(figure.Label(q.Name, q.Unit)), s.along(), stats.Period(q.Period)
	bars := figure.Line{Label: result.Percent(s.Confidence) + " interval", Thin: true}
	centre, _ := stats.Moments(finite(q.Mean), nil, period)
	means := slices.Clone(q.Mean)
	for g, mean := range q.Mean {
		if q.Period > 0 {
			means[g] = centre + period.Diff(mean, centre)
		}
		low := means[g] - period.Wrap(mean-q.Low[g])
		bars.X = append(bars.X, x[g], x[g], math.NaN())
		bars.Y = append(bars.Y, low, low+period.Width([2]float64{q.Low[g], q.High[g]}), math.NaN())
	}
	if p.Y.Period = q.Period; len(x) <= 500 {
		p.Lines = []figure.Line{bars}
	}
	p.Points = []figure.Points{{Label: "mean", X: x, Y: means}}
	return p
}

func (s sheet) mean(q Quantity) figure.Panel {
	if !s.planar {
		return s.intervals(q)
	}
	means := q.trusted()
	p := s.panel("", means, robust(figure.Label(q.Name, q.Unit), means, q.Prior))
	rings := figure.Points{Label: "doubtful", Colour: figure.Orange, Marker: figure.Ring}
	for g := 0; g < len(q.Doubtful) && len(q.Doubtful) <= mostMarked; g++ {
		if q.Doubtful[g] {
			rings.X, rings.Y = append(rings.X, s.places.X[g]), append(rings.Y, s.places.Y[g])
		}
	}
	if rings.X != nil {
		p.Points = append(p.Points, rings)
	}
	return p
}

// mostMarked is the number of groups beyond which those without a value are only left white.
const mostMarked = 2500

// trusted returns the means, with NaN for those that are doubtful: they would draw the eye to what is only the middle of a range.
func (q Quantity) trusted() []float64 {
	means := slices.Clone(q.Mean)
	for g, doubtful := range q.Doubtful {
		if doubtful {
			means[g] = math.NaN()
		}
	}
	return means
}

const doubtfulMeans = "doubtful estimates: those that are unconstrained, have a rival, or fit no better than chance."

func (s sheet) quantity(q Quantity) figure.Figure {
	f := figure.Figure{Name: "map-" + q.Name, Title: "Estimates of " + q.Name}
	if !s.planar {
		f.Panels = []figure.Panel{s.intervals(q)}
		return f
	}
	mean := s.mean(q)
	if mean.Title = "mean"; slices.Contains(q.Doubtful, true) {
		f.Caption = "The map of the mean leaves out " + doubtfulMeans
	}
	spread := robust(figure.Label("std of "+q.Name, q.Unit), q.Std)
	spread.Min, spread.Palette = 0, figure.Density
	f.Panels = []figure.Panel{mean, s.panel("standard deviation", q.Std, spread)}
	if q.Prior != nil {
		f.Panels = append(f.Panels, s.panel("mean before the data", q.Prior, mean.Scale))
	}
	return f
}

func (s sheet) probability(p Probability) figure.Figure {
	condition := result.Condition(s.Conditions, p.Name)
	scale := figure.Scale{Label: "P(" + condition + ")", Max: 1}
	f := figure.Figure{Name: "map-" + p.Name, Title: "Probability of " + condition, Panels: []figure.Panel{s.panel("", p.Value, scale)}}
	if p.Prior != nil {
		f.Panels[0].Title = "with the data"
		f.Panels = append(f.Panels, s.panel("before the data", p.Prior, scale))
	}
	return f
}

// strike shows directions as ticks over the crack density of the same set, if there is one, beside their rose diagram.
func (s sheet) strike(q Quantity) figure.Figure {
	trusted := q.trusted()
	rose := figure.Rose(trusted, q.Period)
	rose.X.Label = "mean " + q.Name
	other := func(angles []float64) (turned []float64) {
		for _, a := range angles {
			turned = append(turned, a+90)
		}
		return turned
	}
	const alternative = "the alternative, 90° away"
	if q.Ambiguous {
		bars := figure.Rose(other(trusted), q.Period).Bars[0]
		bars.Label, bars.Colour = alternative, figure.Red
		rose.Bars = append(rose.Bars, bars)
	}
	f := figure.Figure{Name: "map-" + q.Name, Title: "Estimates of " + q.Name, Caption: "The rose diagram counts the groups' means in sectors of 10°."}
	if slices.Contains(q.Doubtful, true) {
		f.Caption += " It leaves out " + doubtfulMeans
	}
	switch {
	case !s.planar:
		f.Panels = []figure.Panel{s.intervals(q), rose}
		return f
	case s.places.Kind == Abstract: // north is unknown, so ticks would mislead
		scale := figure.Scale{Label: figure.Label(q.Name, q.Unit), Max: q.Period, Palette: figure.Cyclic}
		f.Panels = []figure.Panel{s.panel("", q.Mean, scale), rose}
		return f
	}
	p := s.base()
	owner := strings.TrimSuffix(q.Name, "strike")
	if i := slices.IndexFunc(s.Quantities, func(o Quantity) bool { return o.Name == owner+"density" || o.Name == "azimuthal" }); i >= 0 && s.raster != nil {
		p = s.mean(s.Quantities[i])
		p.Scale.Min, p.Scale.Palette, p.Points = 0, figure.Density, s.base().Points
	}
	ticks := figure.Ticks{Label: fmt.Sprintf("mean, with a fan as wide as its %s interval", result.Percent(s.Confidence)), Colour: figure.Black}
	groups := s.places.thinned()
	doubtful := figure.Ticks{Label: "doubtful", Colour: figure.Orange}
	for _, g := range groups {
		t := &ticks
		if q.Doubtful != nil && q.Doubtful[g] {
			t = &doubtful
		}
		t.X, t.Y, t.Angle = append(t.X, s.places.X[g]), append(t.Y, s.places.Y[g]), append(t.Angle, q.Mean[g])
		t.Fan = append(t.Fan, stats.Period(q.Period).Width([2]float64{q.Low[g], q.High[g]})/2)
	}
	if len(groups) < len(s.Status) {
		f.Caption += " Ticks are drawn for an even sample of the groups."
	}
	if q.Ambiguous {
		p.Ticks = []figure.Ticks{{Label: alternative, X: ticks.X, Y: ticks.Y, Angle: other(ticks.Angle), Colour: figure.Red}}
	}
	if doubtful.X != nil {
		p.Ticks = append(p.Ticks, doubtful)
	}
	p.Ticks = append(p.Ticks, ticks)
	f.Panels = []figure.Panel{p, rose}
	return f
}
