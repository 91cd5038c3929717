// Package sheet turns a table into the named columns that a study asks for, in degrees and SI.
//
// It applies a table's keys columns, units, where and errors, and accounts for every row: each is
// used, left out by where, or skipped with a reason. A cell that cannot be understood is an error.
package sheet

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/table"
	"github.com/fissure/fissure/internal/units"
)

// A Column describes a column that the caller can use.
type Column struct {
	Name      string
	Aliases   []string // other usual names; case, spaces and punctuation do not matter
	Dimension units.Dimension
	// Required refuses a table without the column, and skips a row without a value in it.
	Required bool
	// Observable lets it have errors, from a column NAME_error or from the key errors.
	Observable bool
	// Text keeps the cells as they are.
	Text bool
	// Min and Max bound the possible values, unless both are 0. A row outside them is skipped;
	// a column that is largely outside is refused, with the unit that it is likely in.
	Min, Max float64
	// Unit is assumed where neither file nor study names one. Empty means the dimension's base unit.
	Unit string
	// Ranked prefers an earlier alias to a later one. Otherwise two columns that both match are an error.
	Ranked bool
	// Slowness lets a velocity be given in a unit of slowness.
	Slowness bool
	// Nulls are further values that stand for "missing", as written in the file.
	Nulls []float64
	// Within, if set, leaves out the rows whose value it refuses, as where does.
	Within func(float64) bool
}

// A Sheet holds the rows that can be used.
type Sheet struct {
	File  string
	Lines []int // each row's line in the file
	Keys  []Key // the per columns, in the order asked

	Skipped    []Skip   // in the order of the file
	Filtered   int      // rows that where left out
	Understood []string // how the file and each column were read, in words
	Warnings   []string // likely mix-ups and missing values; the skipped rows are not among them

	table    *table.Table
	spec     config.Table
	fields   []*field
	ordinals []int32 // each row's position among all the table's rows

	selecting []int // the columns that where and per read
}

// A Skip is a row that could not be used.
type Skip struct {
	Line   int
	Reason string
	Key    []string // its cells in the per columns; nil if there are none, or one is in doubt
}

// A Key is a column of the file that the caller did not describe.
type Key struct {
	Name   string
	Text   []string
	Values []float64 // as written, in the file's unit; nil unless every cell is a number or missing (NaN)
}

// Open reads the table that a study names from the bytes of its file.
// Each row also keeps its cells of the columns per, and is skipped if one is empty.
func Open(spec config.Table, file []byte, columns []Column, per []string) (*Sheet, error) {
	t, err := Load(spec, file, columns)
	if err != nil {
		return nil, err
	}
	return Read(spec, t, columns, per)
}

// Load is the first half of Open, for a caller that must see the headings before it settles
// its columns. Those given here only help to tell the header from titles.
func Load(spec config.Table, file []byte, columns []Column) (*table.Table, error) {
	names := newNames(fieldsOf(columns))
	known := func(h table.Heading) bool {
		if _, ok := names.match(h); ok {
			return true
		}
		return slices.ContainsFunc(spec.Columns, func(e config.Entry[string]) bool {
			return table.Key(h.Name) != "" && (table.Key(e.Value) == table.Key(h.Name) || e.Value == h.Text) && !isPosition(e.Value)
		})
	}
	decimal := map[string]byte{"point": '.', "comma": ','}[spec.Decimal]
	return table.Read(spec.File.Name, file, table.Options{Known: known, Sheet: spec.Sheet, Decimal: decimal})
}

// FromColumns is Open for a table made in memory, with values[i] the column names[i], in degrees and SI.
func FromColumns(spec config.Table, names []string, values [][]float64, columns []Column, per []string) (*Sheet, error) {
	t := &table.Table{File: spec.Place.File, Form: "given in the study"}
	for _, name := range names {
		h := table.Heading{Text: name, Name: name}
		if i := slices.IndexFunc(columns, func(c Column) bool { return c.Name == name }); i >= 0 {
			h.Unit = columns[i].Dimension.Symbol()
		}
		t.Headings = append(t.Headings, h)
	}
	if len(values) > 0 {
		t.Capacity = len(values[0])
	}
	t.HeaderLine = spec.Place.Line
	t.Rows = func(yield func(table.Row) bool) {
		row := table.Row{Line: spec.Place.Line, Cells: make([]string, len(names))}
		for i := range t.Capacity {
			for j := range names {
				row.Cells[j] = strconv.FormatFloat(values[j][i], 'g', -1, 64)
			}
			if !yield(row) {
				return
			}
		}
	}
	return Read(spec, t, columns, per)
}

// Len is the number of rows.
func (s *Sheet) Len() int { return len(s.Lines) }

// Has reports whether the table has the column.
func (s *Sheet) Has(name string) bool { return s.field(name).column >= 0 }

// Floats returns a column, with NaN for a missing value. It is nil if the table has none.
func (s *Sheet) Floats(name string) []float64 { return s.field(name).values }

// Texts returns a Text column, with "" for a missing value. It is nil if the table has none.
func (s *Sheet) Texts(name string) []string { return s.field(name).texts }

// Errors returns an observable's standard errors, with NaN where one is missing. It is nil if neither
// the table nor the study gives any. The study may give them for a column that the table lacks.
func (s *Sheet) Errors(name string) []float64 { return s.field(name + errorSuffix).values }

// UnitStated reports whether the file or the study names the column's unit, so that it was not assumed.
func (s *Sheet) UnitStated(name string) bool { return s.field(name).stated }

// Doubt is the error for a number in the study that has no unit, when the column that it goes
// with is not in the base unit: either could be meant.
func (s *Sheet) Doubt(name string, number config.Scalar) error {
	f := s.field(name)
	if digits, unit := units.Split(number.Text); digits == "" || unit != "" || f.column < 0 || f.unit.Convert(1) == 1 {
		return nil
	}
	return number.At.Errorf("the column %s is in %s, so the unit of %s is in doubt; write \"%[3]s %[2]s\" or \"%[3]s %[4]s\"", name, f.unit.Name, number.Text, f.Dimension.Base().Name)
}

// Heading is the file's own name for a column, or "" if it has none.
func (s *Sheet) Heading(name string) string {
	if f := s.field(name); f.column >= 0 {
		return s.table.Headings[f.column].Text
	}
	return ""
}

func (s *Sheet) field(name string) *field {
	for _, f := range s.fields {
		if f.Name == name {
			return f
		}
	}
	return &field{column: -1}
}

// Drop skips each row for which reason gives one. It must see the columns as they were when it
// was called; slices that were fetched before are no longer valid after it.
func (s *Sheet) Drop(reason func(row int) string) {
	var keep []int
	for row, line := range s.Lines {
		if why := reason(row); why != "" {
			skip := Skip{Line: line, Reason: why}
			for _, k := range s.Keys {
				skip.Key = append(skip.Key, k.Text[row])
			}
			s.Skipped = append(s.Skipped, skip)
		} else {
			keep = append(keep, row)
		}
	}
	if len(keep) == s.Len() {
		return
	}
	slices.SortStableFunc(s.Skipped, func(a, b Skip) int { return cmp.Compare(a.Line, b.Line) })
	s.Lines, s.ordinals = compact(s.Lines, keep), compact(s.ordinals, keep)
	for _, f := range s.fields {
		f.values, f.texts = compact(f.values, keep), compact(f.texts, keep)
	}
	for i, k := range s.Keys {
		s.Keys[i].Values, s.Keys[i].Text = compact(k.Values, keep), compact(k.Text, keep)
	}
}

// DropUnmeasured skips the rows that have no value of any observable.
func (s *Sheet) DropUnmeasured() {
	s.Drop(func(row int) string {
		if slices.ContainsFunc(s.fields, func(f *field) bool { return f.Observable && f.values != nil && !math.IsNaN(f.values[row]) }) {
			return ""
		}
		return "no measurement"
	})
}

func compact[T any](all []T, keep []int) []T {
	if all == nil {
		return nil
	}
	for i, row := range keep {
		all[i] = all[row]
	}
	return all[:len(keep)]
}

// Others returns the named columns of the file that are none of the caller's, in the file's order.
func (s *Sheet) Others() []Key {
	var columns []int
	var names []string
	known := newNames(s.fields)
	for i, h := range s.table.Headings {
		_, ours := known.match(h)
		if h.Text != "" && !ours && !slices.ContainsFunc(s.fields, func(f *field) bool { return f.column == i }) {
			columns, names = append(columns, i), append(names, h.Text)
		}
	}
	return s.keys(names, columns)
}

// Other returns any column of the file by its heading or number. The study asks for it with the given key.
func (s *Sheet) Other(name config.Scalar) (Key, error) {
	column, err := s.find(name.Text)
	if err != nil {
		return Key{}, name.At.Errorf("%v", err)
	}
	return s.keys([]string{name.Text}, []int{column})[0], nil
}

// keys goes through the table again for the cells of some columns in the rows that were kept.
func (s *Sheet) keys(names []string, columns []int) []Key {
	if len(columns) == 0 {
		return nil
	}
	keys := make([]Key, len(columns))
	for i := range keys {
		keys[i] = Key{Name: names[i], Text: make([]string, s.Len()), Values: make([]float64, s.Len())}
	}
	ordinal, row := int32(-1), 0
	for r := range s.table.Rows {
		if ordinal++; row == s.Len() {
			break
		} else if ordinal != s.ordinals[row] {
			continue
		}
		for i, column := range columns {
			k, cell := &keys[i], r.Cells[column]
			if k.Text[row] = cell; k.Values == nil {
				continue
			}
			if x, err := s.table.Number(column, cell, units.Unit{}); err == nil {
				k.Values[row] = x
			} else if k.Values[row] = math.NaN(); !table.Missing(cell) {
				k.Values = nil
			}
		}
		row++
	}
	return keys
}
