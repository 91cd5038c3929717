package scenarios

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/contour"
	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/tally"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

// overlay draws the scenarios' marginals over one another, for each quantity that at least two have.
func overlay(names []string, results []result.Result, wanted func(name string) bool) []figure.Figure {
	f := figure.Figure{
		Name: "scenarios", Title: "The scenarios side by side",
		Caption: "Probability densities of each scenario. A dashed line marks a value that does not vary.",
	}
	var drawn []string
	for _, r := range results {
		for _, e := range r.Summary.Parameters {
			if slices.Contains(drawn, e.Name) || !wanted(e.Name) {
				continue
			}
			drawn = append(drawn, e.Name)
			if panel := densities(e.Name, e.Value, names, results); len(panel.Lines)+len(panel.Rules) >= min(2, len(results)) {
				f.Panels = append(f.Panels, panel)
			}
		}
	}
	if len(f.Panels) == 0 {
		return nil
	}
	return []figure.Figure{f}
}

// densities draws one quantity. An angle is drawn about the mean that the first scenario gives it.
func densities(name string, first result.Parameter, names []string, results []result.Result) figure.Panel {
	period := stats.Period(first.Period)
	panel := figure.Panel{X: figure.Axis{Label: figure.Label(name, first.Unit), Period: first.Period}, Y: figure.Axis{Label: "probability density", Bare: true}}
	for s := range results {
		m := results[s].Marginal(name)
		if m == nil {
			continue
		}
		if len(m.Values) == 1 {
			at := first.Mean + period.Diff(m.Values[0], first.Mean)
			panel.Rules = append(panel.Rules, figure.Rule{Label: names[s], At: at, Colour: figure.Series(s), Dashed: true})
			continue
		}
		edges, points := figure.Edges(m.Values), make([][2]float64, len(m.Values))
		for i, v := range m.Values {
			width := edges[i+1] - edges[i]
			if period > 0 { // values are listed from north, so a neighbour may be far round the circle
				width = math.Abs(period.Diff(m.Values[max(i, 1)], m.Values[max(i, 1)-1]))
				width = min(width, math.Abs(period.Diff(m.Values[(i+1)%len(points)], v)))
			}
			points[i] = [2]float64{first.Mean + period.Diff(v, first.Mean), m.Probability[i] / width}
		}
		slices.SortFunc(points, func(a, b [2]float64) int { return slices.Compare(a[:], b[:]) })
		line, peak := figure.Line{Label: names[s], Colour: figure.Series(s)}, 0.0
		for _, p := range points {
			peak = max(peak, p[1])
		}
		panel.Y.Max = max(panel.Y.Max, 1.05*peak)
		visible := func(p [2]float64) bool { return p[1] > 1e-4*peak }
		from, to := max(slices.IndexFunc(points, visible)-1, 0), len(points)
		for to > from+2 && !visible(points[to-2]) {
			to--
		}
		for _, p := range points[from:to] {
			line.X, line.Y = append(line.X, p[0]), append(line.Y, p[1])
		}
		panel.Lines = append(panel.Lines, line)
	}
	return panel
}

// mostDrawn attributes are drawn in pairs.
const mostDrawn = 6

// joints draws the scenarios' joint distributions over one another, for each pair of attributes.
func (c comparison) joints(attributes []attribute, confidence float64) []figure.Figure {
	attributes = attributes[:min(len(attributes), mostDrawn)]
	side := len(attributes) - 1
	if side < 1 {
		return nil
	}
	f := figure.Figure{
		Name: "joint", Title: "Joint distributions of the attributes", Columns: side, Shared: true, Panels: make([]figure.Panel, side*side),
		Caption: fmt.Sprintf("The thick contours hold %g%% of each scenario's rocks and the thin ones 50%%. The dot is the mean.", 100*confidence),
	}
	for i := range f.Panels {
		f.Panels[i].Frame = figure.Blank
	}
	curves := 0
	quantities, axes := make([]tally.Quantity, len(attributes)), make([]figure.Axis, len(attributes))
	for i, a := range attributes {
		quantities[i], axes[i] = a.Quantity, span(a)
	}
	for s, name := range c.names {
		var along []float64 // the one free parameter, if all the draws lie on a curve
		if q := c.problems[s].Parameters; len(q) == 1 && !q[0].Row {
			along = c.draws(s)[0]
		}
		draws := make([][]float64, len(attributes))
		for i, a := range attributes {
			draws[i], quantities[i].Grain = a.draws[s], a.grains[s]
		}
		d, colour := tally.Of(quantities, draws, confidence, true), figure.Series(s)
		for b := 1; b <= side; b++ {
			for a := range b {
				panel, x, y := &f.Panels[(b-1)*side+a], d.Axes[a].Exact, d.Axes[b].Exact
				panel.Frame, panel.X, panel.Y = figure.Plot, axes[a], axes[b]
				if along != nil {
					panel.Lines = append(panel.Lines, curve(along, draws[a], draws[b], figure.Line{Label: name, Colour: colour}))
					continue
				}
				panel.Points = append(panel.Points, figure.Points{Label: name, X: []float64{x.Mean}, Y: []float64{y.Mean}, Colour: colour})
				if len(d.Axes[a].Values) == 1 || len(d.Axes[b].Values) == 1 { // no area, so draw the interval
					panel.Lines = append(panel.Lines, figure.Line{X: x.Interval[:], Y: y.Interval[:], Colour: colour})
				}
			}
		}
		if along != nil {
			curves++
			continue
		}
		for _, pair := range d.Pairs {
			panel := &f.Panels[(pair.B-1)*side+pair.A]
			x, y := figure.Edges(pair.X), figure.Edges(pair.Y)
			sizes, density := make([]float64, len(pair.Probability)), make([]float64, len(pair.Probability))
			for k, p := range pair.Probability {
				i, j := k/len(pair.Y), k%len(pair.Y)
				sizes[k] = (x[i+1] - x[i]) * (y[j+1] - y[j])
				density[k] = p / sizes[k]
			}
			for _, share := range []float64{confidence, 0.5} {
				line := figure.Line{Colour: colour, Thin: share != confidence}
				for _, piece := range contour.Lines(pair.X, pair.Y, density, stats.Level(pair.Probability, sizes, share)) {
					line.X, line.Y = append(append(line.X, piece.X...), math.NaN()), append(append(line.Y, piece.Y...), math.NaN())
				}
				panel.Lines = append(panel.Lines, line)
			}
		}
	}
	if curves == len(c.names) {
		f.Caption = "Each scenario has one free parameter, and its rocks lie along its curve."
	}
	return []figure.Figure{f}
}

// curve joins some of the draws, in the order of the parameter that they follow from.
func curve(parameter, x, y []float64, line figure.Line) figure.Line {
	order := make([]int, min(len(parameter), 1000))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(parameter[a], parameter[b]) })
	for _, i := range order {
		line.X, line.Y = append(line.X, x[i]), append(line.Y, y[i])
	}
	return line
}

// span is an axis that shows nearly all of an attribute in every scenario.
func span(a attribute) figure.Axis {
	axis := figure.Axis{Label: figure.Label(a.Name, a.Unit), Min: math.Inf(1), Max: math.Inf(-1)}
	if a.Period > 0 {
		return figure.Axis{Label: axis.Label, Period: float64(a.Period)}
	}
	for _, draws := range a.draws {
		ends := stats.OfDraws(draws[:min(len(draws), 4000)], nil, stats.Linear, 0.995).Interval
		axis.Min, axis.Max = min(axis.Min, ends[0]), max(axis.Max, ends[1])
	}
	margin := 0.06 * (axis.Max - axis.Min)
	axis.Min, axis.Max = axis.Min-margin, axis.Max+margin
	return axis
}
