package sheet

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/expr"
	"github.com/fissure/fissure/internal/table"
	"github.com/fissure/fissure/internal/units"
)

// mostErrors is how many bad cells are enough to show that a file needs mending.
const mostErrors = 10

// Read is the second half of Open.
func Read(spec config.Table, t *table.Table, columns []Column, per []string) (*Sheet, error) {
	s := &Sheet{File: t.File, table: t, spec: spec, fields: fieldsOf(columns)}
	var errs diag.List
	s.bind(&errs)
	s.settleUnits(&errs)
	stated := s.statedErrors(&errs)
	filters := s.parseFilters(&errs)
	var keyColumns []int
	for _, name := range per {
		column, err := s.find(name)
		if err != nil {
			errs.Addf(spec.Place, "per: %v", err)
		}
		keyColumns = append(keyColumns, column)
	}
	if err := errs.Err(); err != nil {
		return nil, err
	}
	if s.readRows(filters, per, keyColumns, &errs); errs.Err() == nil {
		for _, f := range s.fields {
			errs.Add(s.checkUnit(f))
		}
	}
	if err := errs.Err(); err != nil {
		return nil, err
	}
	if s.Len() == 0 {
		return nil, s.emptyBecause(filters)
	}
	for _, f := range s.fields {
		if e, ok := stated[f]; ok {
			f.values = slices.Repeat([]float64{e}, s.Len())
		}
	}
	s.Keys = s.keys(per, keyColumns)
	s.explain(stated, filters)
	return s, nil
}

// statedErrors reads the key errors, which takes the place of any column of errors.
func (s *Sheet) statedErrors(errs *diag.List) map[*field]float64 {
	stated := map[*field]float64{}
	known := newNames(s.fields)
	for _, e := range s.spec.Errors {
		m, ok := known[table.Key(e.Name)]
		if !ok || !m.field.Observable {
			valid := slices.DeleteFunc(s.ourNames(), func(name string) bool { return !s.field(name).Observable })
			errs.Addf(e.At, "%s is not an observable of this table; %s", diag.Quote(e.Name), diag.Suggest(e.Name, valid))
			continue
		}
		x, err := e.Value.Float(m.field.Dimension)
		if errs.Add(err); err == nil && !(x > 0 && x < huge) {
			errs.Addf(e.At, "the error of %s is %g; give a standard deviation above 0", e.Name, x)
		}
		errs.Add(s.Doubt(m.field.Name, e.Value))
		f := s.field(m.field.Name + errorSuffix)
		stated[f], f.column = x, -1
	}
	return stated
}

// A filter is one condition of where, bound to the table.
type filter struct {
	expr.Filter
	config.Scalar
	columns map[string]int
	failed  int // rows that it was the first to leave out
}

func (s *Sheet) parseFilters(errs *diag.List) (filters []*filter) {
	for _, where := range s.spec.Where {
		parsed, err := expr.ParseFilter(norm.NFC.String(where.Text))
		if err != nil {
			errs.Addf(where.At, "%v", err)
			continue
		}
		f := &filter{Filter: parsed, Scalar: where, columns: map[string]int{}}
		for _, name := range parsed.Names() {
			if f.columns[name], err = s.find(name); err != nil {
				errs.Addf(where.At, "%v", err)
			}
		}
		filters = append(filters, f)
	}
	return filters
}

// holds compares cells as they are written, in the file's units.
func (f *filter) holds(t *table.Table, cells []string) (ok bool, err error) {
	ok = f.Holds(func(name string) expr.Value {
		column := f.columns[name]
		cell := cells[column]
		if isBlank(cell) {
			return expr.Value{Number: math.NaN()}
		}
		x, notNumber := t.Number(column, strings.TrimRight(cell, "%°"), units.Unit{})
		switch {
		case notNumber != nil:
			if table.Doubtful(cell) {
				err = fmt.Errorf("%s: %v", t.Label(column), notNumber)
			}
			return expr.Value{Text: norm.NFC.String(cell), Number: math.NaN()}
		case isNull(x):
			return expr.Value{Number: math.NaN()}
		}
		return expr.Value{Text: cell, Number: x}
	})
	return ok, err
}

// isBlank is table.Missing for a cell that may hold text, where capitals could be a name, as of the station NAN.
func isBlank(cell string) bool {
	return table.Missing(cell) && (len(cell) < 3 || cell == "NULL" || strings.Trim(cell, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") != "")
}

// huge is beyond any measurement; netCDF, Surfer and others mark missing values with larger numbers.
const huge = 1e29

// isNull recognises the numbers that SAC, MFAST and well logs write for "missing".
func isNull(x float64) bool {
	switch x {
	case -999, -999.25, -999.9, -999.99, -9999, -9999.25, -9999.9, -9999.99, -12345, -99999, -999999:
		return true
	}
	return math.Abs(x) >= huge
}

// readRows fills the fields.
func (s *Sheet) readRows(filters []*filter, per []string, keyColumns []int, errs *diag.List) {
	t := s.table
	var fields []*field
	room := t.Capacity
	if len(filters) > 0 || room > 1<<22 {
		room = 1024 // the rows that are kept may be far fewer than the lines
	}
	for _, f := range s.fields {
		if f.column < 0 {
			continue
		}
		if fields = append(fields, f); f.Text {
			f.texts = make([]string, 0, room)
		} else {
			f.values = make([]float64, 0, room)
		}
	}
	s.Lines, s.ordinals = make([]int, 0, room), make([]int32, 0, room)
	values := make([]float64, len(fields))
	ordinal, bad := int32(-1), 0
	fail := func(err error) {
		errs.Add(err)
		bad++
	}
rows:
	for r := range t.Rows {
		if ordinal++; bad >= mostErrors {
			errs.Addf(t.At(r.Line), "the rest of the file was not read")
			return
		}
		if r.Err != nil {
			fail(r.Err)
			continue
		}
		skip := r.Skip
		if skip == "" && slices.ContainsFunc(fields, func(f *field) bool { return f.excludes(t, r.Cells) }) {
			s.Filtered++
			continue
		}
		for _, f := range filters {
			if ok, err := f.holds(t, r.Cells); err != nil && skip == "" {
				fail(t.At(r.Line).Errorf("%v", err))
			} else if !ok && skip == "" {
				f.failed++
				s.Filtered++
				continue rows
			}
		}
		for i, f := range fields {
			if r.Skip != "" {
				break
			}
			x, why, err := f.read(t, r.Cells[f.column], r.Line)
			if err != nil && f.present == 0 && !f.Required && !strings.ContainsAny(r.Cells[f.column], "0123456789") {
				err = fmt.Errorf("%w; if this column is something else, add `columns: {%s: none}`", err, f.Name)
			}
			if err != nil {
				fail(t.At(r.Line).Errorf("%s, %s: %v", f.Name, t.Label(f.column), err))
			}
			if values[i] = x; skip == "" {
				skip = why
			}
		}
		lacking := slices.IndexFunc(keyColumns, func(column int) bool { return isBlank(r.Cells[column]) })
		if skip == "" && lacking >= 0 {
			skip = per[lacking] + " is missing"
		}
		if skip != "" {
			skipped := Skip{Line: r.Line, Reason: skip}
			for i := 0; i < len(keyColumns) && lacking < 0 && r.Skip == ""; i++ {
				skipped.Key = append(skipped.Key, r.Cells[keyColumns[i]])
			}
			s.Skipped = append(s.Skipped, skipped)
			continue
		}
		s.Lines, s.ordinals = append(s.Lines, r.Line), append(s.ordinals, ordinal)
		for i, f := range fields {
			if cell := r.Cells[f.column]; !f.Text {
				f.values = append(f.values, values[i])
			} else if isBlank(cell) {
				f.texts = append(f.texts, "")
			} else {
				f.texts = append(f.texts, cell)
			}
		}
	}
}

// excludes reports whether the row has a value that is not Within.
func (f *field) excludes(t *table.Table, cells []string) bool {
	if f.Within == nil {
		return false
	}
	x, err := t.Number(f.column, cells[f.column], f.unit)
	return err == nil && !f.Within(x)
}

// read converts one cell. It gives NaN for a missing value, and a reason if the row must be skipped.
func (f *field) read(t *table.Table, cell string, line int) (x float64, skip string, err error) {
	x = math.NaN()
	if !table.Missing(cell) || f.Text && !isBlank(cell) {
		if f.Text {
			return 0, "", nil
		}
		if x, err = t.Number(f.column, cell, f.unit); err != nil {
			return 0, "", err
		}
		if written, ok := f.null(x); ok {
			f.noteNull(written, line)
			x = math.NaN()
		}
	}
	if math.IsNaN(x) {
		if f.Required {
			skip = f.Name + " is missing"
		}
		return x, skip, nil
	}
	if last := cell[len(cell)-1]; last-'0' > 9 && last != '.' {
		f.stated = true // the cell names its own unit
	}
	written := f.unit.Express(x)
	x = f.finish(x, f.unit)
	f.note(written, x, line)
	switch {
	case f.of != nil && x < 0:
		skip = f.Name + " is negative"
	case !f.possible(x):
		skip = fmt.Sprintf("%s is outside %s", f.Name, f.bounds())
	}
	return x, skip, nil
}

// null reports whether a converted value was written as a mark for "missing". The round ones
// could be true coordinates, so there they stand.
func (f *field) null(x float64) (written float64, is bool) {
	written = f.unit.Express(x)
	if math.Abs(written) < 998 && f.Nulls == nil {
		return 0, false
	}
	if near := math.Round(written*100) / 100; math.Abs(near-written) < 1e-6 {
		written = near
	}
	if f.Dimension == units.Length && (f.Min < written || f.Min == f.Max) && written == math.Trunc(written) && written != -12345 && math.Abs(written) < huge {
		return 0, false
	}
	return written, isNull(written) || slices.Contains(f.Nulls, written)
}

// finish turns a slowness into the velocity that the field stands for.
func (f *field) finish(x float64, u units.Unit) float64 {
	if u.Dimension == units.Slowness && f.Dimension == units.Velocity {
		return 1 / x
	}
	return x
}

func (f *field) possible(x float64) bool { return f.Min == f.Max || f.Min <= x && x <= f.Max }

func (f *field) bounds() string {
	return strings.TrimSpace(fmt.Sprintf("%g to %g %s", f.Min, f.Max, f.Dimension.Symbol()))
}
