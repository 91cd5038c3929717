package fit

import (
	"fmt"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/laplace"
	"github.com/fissure/fissure/internal/lsq"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

// present adds the figures and tables of a full result.
func (v *verdict) present(r *result.Result) {
	var names []string
	for _, s := range v.scales {
		names = append(names, s.Name)
	}
	covariance := v.lead.Covariance(len(names))
	r.Tables = append(r.Tables, v.minima(), laplace.MatrixTable("covariance", names, covariance))
	if len(names) > 1 {
		_, panel := laplace.Correlations(names, covariance)
		r.Figures = append(r.Figures, figure.Figure{
			Name: "correlation", Title: "Trade-offs between the parameters", Panels: []figure.Panel{panel},
			Caption: "Correlation of the errors at the best solution. Near ±1, one parameter can make up for another.",
		})
	}
	r.Notes = append(r.Notes, result.Note{Title: "How the errors were found", Paragraphs: []string{
		fmt.Sprintf("Least squares descended from %d starting models. Each solution has the Gaussian errors of the fit linearised about it, cut off at the ranges. "+
			"A combination that the data do not resolve is followed through the ranges, and rival solutions are weighed by the probability about each. "+
			"Where the misfit is far from a parabola, method: sample gives better intervals.", v.starts),
	}})

	best := v.Findings.Minima[0]
	table, peaks := result.Table{Name: "equivalent", Columns: []result.Column{{Name: "family"}, {Name: "misfit"}}}, v.lead.Peaks
	for _, q := range v.lead.Quantities {
		table.Columns = append(table.Columns, result.Column{Name: q.Name})
	}
	var figures []figure.Figure
	for k, f := range best.Families {
		var equivalent []laplace.Peak
		for i, p := range f.Points {
			if rise := p.Cost - best.Best.Cost; rise <= stats.ChiSquareQuantile(v.p.Study.Confidence, 1)/2 {
				equivalent = append(equivalent, peaks[i])
				row := []float64{float64(k + 1), max(rise, 0)}
				for j, q := range v.lead.Quantities {
					row = append(row, q.Period.Wrap(q.Value(peaks[i].Centre[j])))
				}
				for j, x := range row {
					table.Columns[j].Numbers = append(table.Columns[j].Numbers, x)
				}
			}
		}
		peaks = peaks[len(f.Points):]
		if len(equivalent) > 1 {
			figures = append(figures, v.family(f, equivalent, &r.Summary)...)
		}
	}
	if table.Rows() > 0 {
		r.Tables = append(r.Tables, table)
	}
	r.Figures = slices.Concat(figures, r.Figures)
}

// minima lists the solutions. The report shows them if there are several.
func (v *verdict) minima() result.Table {
	t := result.Table{Name: "minima", Columns: []result.Column{{Name: "probability"}, {Name: "misfit"}, {Name: "starts"}}}
	for _, s := range v.scales {
		t.Columns = append(t.Columns, result.Column{Name: s.Name})
	}
	for _, m := range v.section.Minima {
		row := []float64{m.Probability, m.Misfit, float64(m.Starts)}
		for _, e := range m.Model {
			row = append(row, e.Value)
		}
		for j, x := range row {
			t.Columns[j].Numbers = append(t.Columns[j].Numbers, x)
		}
	}
	if len(v.section.Minima) > 1 {
		t.Title, t.Caption = "Rival solutions", "The misfit is -ln L above that of the best. Starts counts the searches that ended there."
	}
	return t
}

// family draws the quantities that change along a family, and then those that it leaves alone.
func (v *verdict) family(f family, models []laplace.Peak, s *result.Summary) (figures []figure.Figure) {
	const mostPanels = 12
	pivot := v.lead.Quantities[f.Pivot]
	track := func(i int) (values, errors []float64) {
		for _, m := range models {
			q, std := v.lead.Quantities[i], math.Sqrt(lsq.Dot(m.Root[i], m.Root[i]))
			values, errors = append(values, q.Value(m.Centre[i])), append(errors, (q.Value(m.Centre[i]+std)-q.Value(m.Centre[i]-std))/2)
		}
		return values, errors
	}
	x, _ := track(f.Pivot)
	var moving, still []figure.Panel
	for i, q := range v.lead.Quantities {
		if i == f.Pivot {
			continue
		}
		y, errors := track(i)
		panel := figure.Panel{
			X:      figure.Axis{Label: figure.Label(pivot.Name, pivot.Unit), Log: pivot.Log, Period: float64(pivot.Period)},
			Y:      figure.Axis{Label: figure.Label(q.Name, q.Unit), Log: q.Log, Period: float64(q.Period)},
			Points: []figure.Points{{Label: "equivalent model", X: x, Y: y}},
		}
		across, _ := s.Parameters.Get(pivot.Name)
		if up, _ := s.Parameters.Get(q.Name); up.Check != nil && across.Check != nil {
			panel.Points = append(panel.Points, figure.Points{
				Label: "truth", Colour: figure.Red, Marker: figure.Cross,
				X: []float64{x[0] + pivot.Period.Diff(across.Truth, x[0])}, Y: []float64{y[0] + q.Period.Diff(up.Truth, y[0])},
			})
		}
		if q.Flags != nil {
			moving = append(moving, panel)
			continue
		}
		panel.Points[0].Error = errors
		low, high := figure.Values(y).Range()
		middle, half := (q.Position(low)+q.Position(high))/2, max(v.spreads[i], q.Position(high)-q.Position(low))
		panel.Y.Min, panel.Y.Max = q.Value(middle-half), q.Value(middle+half)
		still = append(still, panel)
	}
	if moving != nil {
		figures = append(figures, figure.Figure{
			Name: "equivalent-models", Title: "Equivalent models", Columns: min(len(moving), 3), Panels: moving[:min(len(moving), mostPanels)],
			Caption: fmt.Sprintf("For each value of %s the other parameters are fitted again. All these models fit the data as well as the best, at the %s level.",
				pivot.Name, result.Percent(v.p.Study.Confidence)),
		})
		if still != nil {
			figures = append(figures, figure.Figure{
				Name: "resolved", Title: "What the equivalent models share", Columns: min(len(still), 3), Panels: still[:min(len(still), mostPanels)],
				Caption: "The resolved quantities along the same family, with bars of one standard error. Each axis reaches one standard deviation of the prior to either side.",
			})
		}
	}
	return figures
}
