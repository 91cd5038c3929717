package repeat

import (
	"fmt"
	"math"
	"strings"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/result"
)

// present adds the tables and figures of a full result.
func present(r, survey *result.Result, tracks []track, runs []run, section Section) {
	r.Tables = append(r.Tables, listing(tracks, runs, section), verdict(&r.Summary, tracks, section))
	for _, t := range survey.Tables {
		if strings.HasPrefix(t.Name, "predictions") {
			r.Tables = append(r.Tables, t)
		}
	}
	if len(tracks) > 0 {
		r.Figures = append(r.Figures, intervals(tracks))
	}
	if len(section.Scores) > 0 {
		f := figure.Figure{Name: "scores", Title: "Scores of the realizations", Caption: "The line marks the median."}
		for _, e := range section.Scores {
			f.Panels = append(f.Panels, figure.Panel{
				X: figure.Axis{Label: e.Name}, Y: figure.Axis{Label: "realizations"},
				Bars:  []figure.Bars{figure.Histogram(gather(runs, e.Name, scores))},
				Rules: []figure.Rule{{At: e.Value.Median, Colour: figure.Black}},
			})
		}
		r.Figures = append(r.Figures, f)
	}
	noise := "Each realization adds fresh noise, of the size of the tables' errors, to the measured values."
	if len(section.RMSError) > 0 {
		noise = "Each realization adds fresh noise, of the size of the tables' errors, to the values that the true rock gives."
	}
	r.Notes = append(r.Notes, result.Note{Title: "Realizations", Paragraphs: []string{noise +
		" Its estimate of a parameter is the mean that the method gives. The distributions, intervals and correlations here are those of" +
		" these estimates, and not a posterior. The best model and the fit to the data are those of a single survey, which has a report of its own."}})
	r.Parts = append(r.Parts, result.Part{Folder: "realizations", Name: "survey", Result: survey})
}

// listing is realizations.csv.
func listing(tracks []track, runs []run, section Section) result.Table {
	t := result.Table{Name: "realizations"}
	add := func(name string, values []float64) {
		if len(values) == len(runs) {
			t.Columns = append(t.Columns, result.Column{Name: name, Numbers: values})
		}
	}
	for _, k := range tracks {
		add(k.name+".best", gather(runs, k.name, func(r run) result.Named[float64] { return r.Best }))
		add(k.name+".mean", k.mean)
		add(k.name+".std", k.std)
		add(k.name+".low", k.low)
		add(k.name+".high", k.high)
	}
	for _, e := range runs[0].Probabilities {
		add(e.Name, gather(runs, e.Name, func(r run) result.Named[float64] { return r.Probabilities }))
	}
	for _, e := range section.Scores {
		add(e.Name, gather(runs, e.Name, scores))
	}
	return t
}

// verdict is the report's table of how well the survey does.
func verdict(s *result.Summary, tracks []track, section Section) result.Table {
	t := result.Table{
		Title:   "Spread of the estimates",
		Caption: "The stated deviation is what the method claims from a single survey. If that is honest, it is near the spread.",
		Columns: []result.Column{{Name: "parameter"}, {Name: "spread"}, {Name: "stated deviation"}},
	}
	tested := len(section.RMSError) > 0
	if tested {
		t.Columns = append(t.Columns, result.Column{Name: "bias"}, result.Column{Name: "rms error"}, result.Column{Name: "coverage (%)"})
		t.Caption += fmt.Sprintf(" Chance alone moves a coverage by about %.1f points.", 100*math.Sqrt(s.Confidence*(1-s.Confidence)/float64(section.Count)))
	}
	for _, k := range tracks {
		e, _ := s.Parameters.Get(k.name)
		stated, _ := section.StatedStd.Get(k.name)
		row := []float64{e.Std, stated, math.NaN(), math.NaN(), math.NaN()}
		if miss, ok := section.RMSError.Get(k.name); ok {
			row = append(row[:2], e.Bias, miss, 100*e.Coverage)
		}
		t.Columns[0].Text = append(t.Columns[0].Text, figure.Label(k.name, e.Unit))
		for i := range t.Columns[1:] {
			t.Columns[i+1].Numbers = append(t.Columns[i+1].Numbers, row[i])
		}
	}
	return t
}

// intervals draws those of the first realizations, one beside another.
func intervals(tracks []track) figure.Figure {
	const shown = 60
	f := figure.Figure{
		Name: "intervals", Title: "Intervals of single realizations",
		Caption: fmt.Sprintf("The estimate and the interval of each of the first %d realizations.", min(shown, len(tracks[0].mean))),
	}
	for _, t := range tracks {
		centre := t.survey.Mean
		panel := figure.Panel{X: figure.Axis{Label: "realization"}, Y: figure.Axis{Label: figure.Label(t.name, t.survey.Unit), Period: float64(t.period)}}
		held, missed := figure.Line{Thin: true}, figure.Line{Colour: figure.Red}
		if t.survey.Check != nil {
			centre, held.Label, missed.Label = t.survey.Truth, "holds the truth", "misses it"
			panel.Rules = []figure.Rule{{Label: "truth", At: centre, Horizontal: true, Colour: figure.Black, Dashed: true}}
		}
		var means figure.Points
		for i := range min(shown, len(t.mean)) {
			x, mean := float64(i+1), centre+t.period.Diff(t.mean[i], centre)
			low := t.low[i]
			if t.period > 0 {
				low = mean - t.period.Wrap(mean-low)
			}
			line := &held
			if t.holds != nil && t.holds[i] == 0 {
				line = &missed
			}
			line.X = append(line.X, x, x, math.NaN())
			line.Y = append(line.Y, low, low+t.period.Width([2]float64{t.low[i], t.high[i]}), math.NaN())
			means.X, means.Y = append(means.X, x), append(means.Y, mean)
		}
		panel.Lines, panel.Points = []figure.Line{held, missed}, []figure.Points{means}
		f.Panels = append(f.Panels, panel)
	}
	return f
}
