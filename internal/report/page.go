package report

import (
	"bytes"
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/result"
)

//go:embed page.html
var pageText string

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Parse(pageText))
})

// A plate is a figure as the page shows it.
type plate struct {
	Number               int
	Title, Caption, File string
	svg, png             []byte
	width                float64 // in points
}

// SVG is safe in the page because package render escapes all text.
func (p plate) SVG() template.HTML { return template.HTML(p.svg) }

// Pixels is the width on screen, at which the figure's type is about as large as the page's.
func (p plate) Pixels() int { return int(1.6 * p.width) }

// A table is an excerpt as the page shows it.
type table struct {
	Title, Caption string
	Header         []cell
	Rows           [][]cell
}

type cell struct {
	Text    string
	Numeric bool
}

// tables leaves out empty tables and empty columns.
func tables(excerpts ...result.Excerpt) []table {
	var all []table
	for _, e := range excerpts {
		t := table{Title: e.Title, Caption: e.Caption, Rows: make([][]cell, len(e.Rows))}
		for j, name := range e.Header {
			if !slices.ContainsFunc(e.Rows, func(row []string) bool { return j < len(row) && row[j] != "" }) {
				continue
			}
			numeric := j < len(e.Numeric) && e.Numeric[j]
			t.Header = append(t.Header, cell{name, numeric})
			for i, row := range e.Rows {
				c := cell{Numeric: numeric}
				if j < len(row) {
					c.Text = row[j]
				}
				c.Text = withMinusSigns(c.Text)
				t.Rows[i] = append(t.Rows[i], c)
			}
		}
		if len(t.Header) > 0 {
			all = append(all, t)
		}
	}
	return all
}

func page(s result.Summary, stored result.Page, plates []plate) ([]byte, error) {
	facts := "Method: " + s.Method + "."
	if s.Models > 0 {
		facts += " Models evaluated: " + result.Count(s.Models)
		if s.Rejected > 0 {
			facts += ", of which " + result.Count(s.Rejected) + " were rejected as not physical"
		}
		facts += "."
	}
	files := append([]string{result.SummaryFile}, stored.Files...)
	for _, m := range stored.Marginals {
		files = append(files, m.Value)
	}
	parts := slices.Clone(stored.Parts)
	for i, p := range parts {
		parts[i].Answer = withMinusSigns(p.Answer)
	}
	var b bytes.Buffer
	err := pageTemplate().Execute(&b, map[string]any{
		"Name":     cmp.Or(s.Name, "Results"),
		"Facts":    facts,
		"Answer":   withMinusSigns(s.Answer),
		"Warnings": sentences(s.Warnings),
		"Lead":     tables(parameterTable(s), probabilityTable(s)),
		"Plates":   plates,
		"Tables":   tables(append([]result.Excerpt{dataTable(s)}, stored.Tables...)...),
		"Notes":    stored.Notes,
		"Parts":    parts,
		"Files":    files,
	})
	return b.Bytes(), err
}

var hyphen = regexp.MustCompile(`(^|[ (])-(\d)`)

func withMinusSigns(text string) string { return hyphen.ReplaceAllString(text, "$1−$2") }

// sentences gives messages a full stop, and a capital unless they start with a name.
func sentences(messages []string) (all []string) {
	for _, m := range messages {
		if first, _, _ := strings.Cut(m, " "); slices.Contains([]string{"the", "a", "an", "in", "no", "only", "some", "with"}, first) {
			m = strings.ToUpper(m[:1]) + m[1:]
		}
		if !strings.HasSuffix(m, ".") && !strings.HasSuffix(m, "?") {
			m += "."
		}
		all = append(all, m)
	}
	return all
}

var flagWords = map[result.Flag]string{
	result.LowerBound:    "at its lower bound",
	result.UpperBound:    "at its upper bound",
	result.Coarse:        "grid too coarse",
	result.Unconstrained: "unconstrained",
	result.RivalPeaks:    "rival peaks",
}

func parameterTable(s result.Summary) result.Excerpt {
	interval := "Interval"
	if s.Confidence > 0 {
		interval = result.Percent(s.Confidence) + " interval"
	}
	e := result.Excerpt{
		Title:   "Parameters",
		Header:  []string{"Parameter", "Best", "Mean", "Std", "Median", interval, "Truth", "Bias", "Coverage", "Caution"},
		Numeric: []bool{false, true, true, true, true, true, true, true, true, false},
	}
	_, repeated := s.Sections.Get("realizations")
	compared := slices.ContainsFunc(s.Parameters, func(e result.Entry[result.Parameter]) bool { return e.Value.Check != nil })
	for _, entry := range s.Parameters {
		p := entry.Value
		row := make([]string, len(e.Header))
		row[0] = figure.Label(entry.Name, p.Unit)
		if best, ok := s.Best.Get(entry.Name); ok {
			row[1] = p.Format(best)
		}
		row[2], row[3], row[4] = p.Format(p.Mean), p.Format(p.Std), p.Format(p.Median)
		row[5] = p.Format(p.Interval[0]) + " to " + p.Format(p.Interval[1])
		if compared { // the median makes room for the truth
			row[4] = ""
		}
		if p.Check != nil {
			row[6], row[7], row[8] = p.Format(p.Truth), p.Format(p.Bias), result.Percent(p.Coverage)
			if !repeated {
				e.Header[8], row[8] = "Inside", map[float64]string{0: "no", 1: "yes"}[p.Coverage]
			}
		}
		var words []string
		for _, f := range p.Flags {
			words = append(words, cmp.Or(flagWords[f], string(f)))
		}
		row[9] = strings.Join(words, ", ")
		if p.Period > 0 && p.Interval[0] > p.Interval[1] {
			e.Caption = "An interval of strike runs clockwise, so one that starts above its end passes through north."
		}
		e.Rows = append(e.Rows, row)
	}
	return e
}

func probabilityTable(s result.Summary) result.Excerpt {
	e := result.Excerpt{Title: "Probabilities", Header: []string{"Name", "Condition", "Probability"}, Numeric: []bool{false, false, true}}
	for _, p := range s.Probabilities {
		formula, _ := s.Conditions.Get(p.Name)
		e.Rows = append(e.Rows, []string{p.Name, formula, fmt.Sprintf("%.3g", p.Value)})
	}
	return e
}

func dataTable(s result.Summary) result.Excerpt {
	e := result.Excerpt{
		Title:   "Data",
		Header:  []string{"File", "Kind", "Rows used", "Filtered out", "Skipped", "Why skipped", "RMS residual", "Share of misfit", "Scale"},
		Numeric: []bool{false, false, true, true, true, false, false, true, true},
	}
	for _, d := range s.Data {
		var rms, reasons []string
		for _, r := range d.RMS {
			unit, _ := d.Units.Get(r.Name)
			rms = append(rms, r.Name+" "+result.WithUnit(result.Number(r.Value), unit))
		}
		for _, r := range d.Reasons {
			reasons = append(reasons, fmt.Sprintf("%s (%s)", r.Name, result.Count(r.Value)))
		}
		row := []string{d.File, d.Kind, result.Count(d.Used), "", result.Count(d.Skipped), strings.Join(reasons, "; "), strings.Join(rms, ", "), "", ""}
		if d.Filtered > 0 {
			row[3] = result.Count(d.Filtered)
		}
		if len(s.Data) > 1 && len(rms) > 0 {
			row[7] = fmt.Sprintf("%.0f%%", 100*d.Share)
		}
		if d.Scale != 0 {
			row[8] = result.Number(d.Scale)
		}
		e.Rows = append(e.Rows, row)
	}
	return e
}
