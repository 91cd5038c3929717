package data

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/sheet"
)

// Measurements are the rows of a table, in the units of files: degrees and SI.
// Copies share their columns, so none is changed once a Table holds it.
type Measurements struct {
	Kind  string
	File  string     // as the study names it; "" if the study itself holds the rows
	At    diag.Place // the entry in the study
	Lines []int      // each row's line in the file; its length is the number of rows

	Geometry    []Column // what predictions depend on, such as azimuth and inclination
	Observables []Observable
	Keys        []Column // the study's per columns, in its order
	Extra       []Column // whatever else must stay with its row

	Estimated bool // noise: estimated
	Equal     bool // weights: equal

	Skipped  []Skip   // rows that could not be used
	Filtered int      // rows that where left out
	Notes    []string // how each column was understood
	Warnings []string
}

// A Column holds a number or a text for each row. A per column has both where its cells are numbers.
type Column struct {
	Name, Unit string
	Values     []float64
	Text       []string
}

// An Observable is a measured column.
type Observable struct {
	Name, Unit string
	Period     float64   // 180 for a direction, otherwise 0
	Values     []float64 // NaN where missing
	Errors     []float64 // standard deviations; nil if none were given
}

// A Skip is a row that could not be used.
type Skip = sheet.Skip

// Rows is the number of rows.
func (m *Measurements) Rows() int { return len(m.Lines) }

// Place is where a row came from.
func (m *Measurements) Place(row int) diag.Place {
	if m.File == "" {
		return m.At
	}
	return diag.Place{File: m.File, Line: m.Lines[row]}
}

// Label names the table in a message.
func (m *Measurements) Label() string {
	if m.File == "" {
		return "the " + m.Kind + " table"
	}
	return m.File
}

// Column returns the geometry or extra column of that name, which is empty if there is none.
func (m *Measurements) Column(name string) Column {
	for _, columns := range [][]Column{m.Geometry, m.Extra} {
		for _, c := range columns {
			if c.Name == name {
				return c
			}
		}
	}
	return Column{}
}

// Select returns the given rows. What was said of the whole file stays with the whole.
func (m *Measurements) Select(rows []int) *Measurements {
	columns := func(all []Column) []Column {
		some := slices.Clone(all)
		for i, c := range all {
			some[i].Values, some[i].Text = gather(c.Values, rows), gather(c.Text, rows)
		}
		return some
	}
	s := &Measurements{
		Kind: m.Kind, File: m.File, At: m.At, Lines: gather(m.Lines, rows),
		Geometry: columns(m.Geometry), Keys: columns(m.Keys), Extra: columns(m.Extra),
		Observables: slices.Clone(m.Observables), Estimated: m.Estimated, Equal: m.Equal,
	}
	for i, o := range m.Observables {
		s.Observables[i].Values, s.Observables[i].Errors = gather(o.Values, rows), gather(o.Errors, rows)
	}
	return s
}

func gather[T any](all []T, rows []int) []T {
	if all == nil {
		return nil
	}
	some := make([]T, len(rows))
	for i, row := range rows {
		some[i] = all[row]
	}
	return some
}

// WithValues returns the same rows with values[observable][row] in place of what was observed.
func (m *Measurements) WithValues(values [][]float64) *Measurements {
	c := *m
	c.Observables = slices.Clone(m.Observables)
	for i := range c.Observables {
		c.Observables[i].Values = values[i]
	}
	return &c
}

// NewPredictions returns room for Table.Predict.
func (m *Measurements) NewPredictions() [][]float64 {
	p := make([][]float64, len(m.Observables))
	for i := range p {
		p[i] = make([]float64, m.Rows())
	}
	return p
}

// Residual is observed less predicted, the short way round for a direction.
func (o *Observable) Residual(row int, predicted float64) float64 {
	if o.Period > 0 {
		return math.Remainder(o.Values[row]-predicted, o.Period)
	}
	return o.Values[row] - predicted
}

// medianError is 0 if no value has an error.
func (o *Observable) medianError() float64 {
	var known []float64
	for row, e := range o.Errors {
		if !math.IsNaN(o.Values[row]) && !math.IsNaN(e) {
			known = append(known, e)
		}
	}
	if len(known) == 0 {
		return 0
	}
	slices.Sort(known)
	return (known[(len(known)-1)/2] + known[len(known)/2]) / 2
}

// FilledErrors returns the errors, with their median in place of any that is missing. Without errors they are 0.
func (o *Observable) FilledErrors() []float64 {
	if o.Errors != nil && !slices.ContainsFunc(o.Errors, math.IsNaN) {
		return o.Errors
	}
	errors := slices.Repeat([]float64{o.medianError()}, len(o.Values))
	for row, e := range o.Errors {
		if !math.IsNaN(e) {
			errors[row] = e
		}
	}
	return errors
}

// Weights returns the weight of each row of an observable, which is 0 where the value is missing.
//
// Stated noise gives 1/error². Estimated noise gives 1/(error² + median error²), since formal errors
// understate the scatter, and 1 without errors or with weights: equal.
func (m *Measurements) Weights(observable int) []float64 {
	o := m.Observables[observable]
	median := o.medianError()
	weights := make([]float64, len(o.Values))
	for row, v := range o.Values {
		e := median
		if !m.Equal && o.Errors != nil && !math.IsNaN(o.Errors[row]) {
			e = o.Errors[row]
		}
		switch {
		case math.IsNaN(v):
		case !m.Estimated && e > 0:
			weights[row] = 1 / (e * e)
		case m.Equal || median == 0:
			weights[row] = 1
		default:
			weights[row] = 1 / (e*e + median*median)
		}
	}
	return weights
}

// Term describes the sum of squares of one observable with those weights.
func (m *Measurements) Term(observable int, weights []float64) Term {
	o := m.Observables[observable]
	t := Term{Name: o.Name, Size: len(weights), Estimated: m.Estimated}
	for row, w := range weights {
		if w > 0 {
			v := o.Values[row]
			if o.Period > 0 {
				v = o.Period / 4
			}
			t.Count++
			t.LogWeight += math.Log(w)
			t.Total += w * v * v
		}
	}
	return t
}

// Weigh fills residuals with those of one observable, times the root of their weights.
func (o *Observable) Weigh(weights, predicted, residuals []float64) {
	for row, w := range weights {
		if w > 0 {
			residuals[row] = math.Sqrt(w) * o.Residual(row, predicted[row])
		} else {
			residuals[row] = 0
		}
	}
}
