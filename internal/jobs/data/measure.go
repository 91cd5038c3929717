package data

import (
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/jobs/sheet"
	"github.com/fissure/fissure/internal/table"
)

// open reads the table's file.
func (s Source) open(columns []sheet.Column) (*sheet.Sheet, error) {
	if s.Config.File.Name == "" {
		return nil, s.Config.Place.Errorf("the %s table has no file; add one, as in file: %[1]s.csv", s.Config.Kind)
	}
	return sheet.Open(s.Config, s.Bytes, columns, s.Per)
}

// measurements starts the Measurements of a sheet from which no more rows will be dropped.
// The noise is estimated if the study says so, or says nothing and that is the kind's habit.
func (s Source) measurements(from *sheet.Sheet, estimated bool) (*Measurements, error) {
	if err := from.Empty(); err != nil {
		return nil, err
	}
	c := s.Config
	m := &Measurements{
		Kind: c.Kind, File: c.File.Name, At: c.Place, Lines: from.Lines,
		Estimated: c.Noise == "estimated" || c.Noise == "" && estimated, Equal: c.Weights == "equal",
		Skipped: from.Skipped, Filtered: from.Filtered, Notes: from.Understood, Warnings: from.Warnings,
	}
	if n := len(m.Skipped); n > 0 {
		m.warn("%d of %d rows were skipped: %s", n, n+m.Rows(), sheet.Summarise(m.Skipped))
	}
	for _, k := range from.Keys {
		m.Keys = append(m.Keys, Column{Name: k.Name, Values: k.Values, Text: k.Text})
	}
	for _, name := range s.Extra {
		k, err := from.Other(config.Scalar{Text: name, At: c.Place})
		if err != nil {
			return nil, err
		}
		if k.Values == nil {
			return nil, c.Place.Errorf("the column %s of %s holds text; it should hold numbers", name, m.Label())
		}
		m.Extra = append(m.Extra, Column{Name: name, Values: k.Values})
	}
	if len(s.Per) > 0 {
		m.keepCoordinates(from)
	}
	if s.Simulated && c.File.Name != "" { // so that predictions read back under the same where and per
		for _, k := range from.Others() {
			if m.Column(k.Name).Name == "" {
				m.Extra = append(m.Extra, Column{Name: k.Name, Text: k.Text})
			}
		}
	}
	return m, nil
}

// coordinates gives our name for each usual heading of a column that places a row on a map.
var coordinates = map[string]string{
	"x": "x", "easting": "x", "east": "x", "cdpx": "x", "cmpx": "x", "y": "y", "northing": "y", "north": "y", "cdpy": "y", "cmpy": "y",
	"longitude": "longitude", "lon": "longitude", "long": "longitude", "latitude": "latitude", "lat": "latitude",
}

// Coordinate returns x, y, longitude or latitude for a heading that means one of them, and otherwise "".
func Coordinate(heading string) string { return coordinates[table.Key(heading)] }

// keepCoordinates adds to Extra the columns x, y, longitude and latitude, where the sheet has them.
func (m *Measurements) keepCoordinates(from *sheet.Sheet) {
	for _, k := range slices.Concat(from.Keys, from.Others()) {
		if name := Coordinate(k.Name); name != "" && k.Values != nil && m.Column(name).Values == nil {
			m.Extra = append(m.Extra, Column{Name: name, Values: k.Values})
		}
	}
}

// warn adds a warning about the table, which it names.
func (m *Measurements) warn(format string, args ...any) {
	at := m.At
	if m.File != "" {
		at.File, at.Line = m.File, 0
	}
	m.Warnings = append(slices.Clip(m.Warnings), at.Sprintf(format, args...))
}

// observe adds an observable. One that the sheet lacks is all NaN, to be simulated.
func (m *Measurements) observe(from *sheet.Sheet, c sheet.Column, period float64) {
	o := Observable{Name: c.Name, Unit: c.Dimension.Symbol(), Period: period, Values: from.Floats(c.Name), Errors: from.Errors(c.Name)}
	if o.Values == nil {
		o.Values = slices.Repeat([]float64{math.NaN()}, from.Len())
	}
	if !slices.ContainsFunc(o.Errors, func(e float64) bool { return e > 0 }) {
		o.Errors = nil
	}
	m.Observables = append(m.Observables, o)
}

// settleNoise refuses stated noise without the errors of the named observables. Simulated data that
// have none are noise-free, and the level of their noise is then left to be estimated.
func (s Source) settleNoise(m *Measurements, needed ...string) error {
	var lacking []string
	for i := range m.Observables {
		o := &m.Observables[i]
		if o.Errors == nil && slices.Contains(needed, o.Name) {
			lacking = append(lacking, o.Name)
		}
		// A value cannot be exact, so an error of 0 is one that is not known.
		if row := slices.Index(o.Errors, 0); row >= 0 {
			m.warn("%s_error is 0 on line %d, and wherever it is the median error is used", o.Name, m.Lines[row])
			o.Errors = slices.Clone(o.Errors)
			for row, e := range o.Errors {
				if e == 0 {
					o.Errors[row] = math.NaN()
				}
			}
		}
	}
	switch {
	case len(lacking) == 0 || m.Estimated:
	case s.Simulated && s.Config.Noise == "" && (len(lacking) == len(needed) || !s.Inverted):
		m.Estimated = true
	default:
		return s.Config.Place.Errorf("%s gives no error for %s, and its noise is stated; add errors: {%s: ...} or a column %[3]s_error, or write noise: estimated",
			m.Label(), strings.Join(lacking, ", "), lacking[0])
	}
	return nil
}

// deviations returns the standard deviations that an observable's weights stand for, or nil if it has no errors.
func (m *Measurements) deviations(observable int) []float64 {
	o := &m.Observables[observable]
	if o.Errors == nil {
		return nil
	}
	median := o.medianError()
	d := slices.Clone(o.FilledErrors())
	for row := range d {
		if m.Equal {
			d[row] = median
		} else if m.Estimated {
			d[row] = math.Hypot(d[row], median)
		}
	}
	return d
}

// thin returns at most a few thousand evenly spaced rows, which is all that a figure can show.
func thin(rows int) []int {
	some := make([]int, min(rows, 4000))
	for i := range some {
		some[i] = int(int64(i) * int64(rows) / int64(len(some)))
	}
	return some
}
