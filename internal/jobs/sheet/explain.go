package sheet

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/units"
)

// A tally is what was seen in a column, skipped rows included.
type tally struct {
	present, impossible int
	firstImpossible     int       // its line
	example             float64   // its value, as written
	sample              []float64 // the first values, as written
	nulls               int       // numbers that stand for "missing"
	firstNull           int
	nullValue           float64
}

func (f *field) note(written, x float64, line int) {
	if f.present++; len(f.sample) < 2000 {
		f.sample = append(f.sample, written)
	}
	if !f.possible(x) {
		if f.impossible++; f.impossible == 1 {
			f.firstImpossible, f.example = line, written
		}
	}
}

func (f *field) noteNull(written float64, line int) {
	if f.nulls++; f.nulls == 1 {
		f.firstNull, f.nullValue = line, written
	}
}

// checkUnit refuses a column whose impossible values are too many to be accidents: over half of
// them, or a fifth if another unit would mend them all.
func (s *Sheet) checkUnit(f *field) error {
	if 5*f.impossible <= f.present {
		return nil
	}
	candidates := f.Dimension.Units()
	if f.Slowness {
		candidates = append(units.Slowness.Units()[1:], candidates...)
	}
	most := 2*f.impossible > f.present
	var likely []string
	for _, u := range candidates {
		wrong := 0
		for _, written := range f.sample {
			if !f.possible(f.finish(u.Convert(written), u)) {
				wrong++
			}
		}
		if u != f.unit && (wrong == 0 && f.impossible > 1 || most && 20*wrong <= len(f.sample)) {
			likely = append(likely, u.Name)
		}
	}
	if !most && len(likely) == 0 {
		return nil
	}
	fix := fmt.Sprintf("check that this is the right column, or choose another with `columns: {%s: NAME}`", f.Name)
	if len(likely) > 0 {
		fix = fmt.Sprintf("the unit is likely %s: if so, add `units: {%s: %s}`", likely[0], f.Name, yamlWord(likely[0]))
	}
	return s.table.At(f.firstImpossible).Errorf("%s is %s in %s, and %d of its %d values are outside %s; %s",
		f.Name, strings.TrimSpace(fmt.Sprintf("%.6g %s", f.example, f.unit.Name)), s.table.Label(f.column), f.impossible, f.present, f.bounds(), fix)
}

// yamlWord spells a unit so that YAML needs no quotes around it.
func yamlWord(unit string) string {
	if unit == "%" {
		return "percent"
	}
	return unit
}

// ErrNoneWithin is the cause when a column's Within leaves no row.
var ErrNoneWithin = errors.New("no row lies in the interval")

// emptyBecause is the error for a table of which no row is left.
func (s *Sheet) emptyBecause(filters []*filter) error {
	if len(s.Skipped) == 0 && s.Filtered == 0 {
		return s.table.At(s.table.HeaderLine).Errorf("the table has a header but no rows; add a row for each measurement")
	}
	var last *filter
	for _, f := range filters {
		if f.failed > 0 {
			last = f
		}
	}
	if len(s.Skipped) > 0 && (last == nil || len(s.Skipped) > s.Filtered) {
		return s.Empty()
	} else if last == nil {
		return s.table.At(0).Errorf("%w", ErrNoneWithin)
	} else if len(s.Skipped) > 0 {
		return last.At.Errorf("no row of %s that meets the conditions can be used: %s", s.File, Summarise(s.Skipped))
	}
	column := last.columns[last.Names()[0]]
	var seen []string
	for r := range s.table.Rows {
		if cell := diag.Quote(r.Cells[column]); !slices.Contains(seen, cell) {
			if seen = append(seen, cell); len(seen) > 8 {
				seen[8] = "..."
				break
			}
		}
	}
	return last.At.Errorf("no row of %s is left after %s; its %s holds %s", s.File, diag.Quote(last.Text), s.table.Label(column), strings.Join(seen, ", "))
}

// Empty is the error for a table whose rows were all skipped. It is nil if any is left.
func (s *Sheet) Empty() error {
	if s.Len() > 0 {
		return nil
	}
	return s.table.At(0).Errorf("no row can be used: %s", Summarise(s.Skipped))
}

// Summarise names skipped rows by reason, as in "fast is missing (lines 4, 9)".
func Summarise(skipped []Skip) string {
	const mostReasons = 8
	var reasons []string
	lines := map[string][]int{}
	for _, skip := range skipped {
		if lines[skip.Reason] == nil {
			reasons = append(reasons, skip.Reason)
		}
		lines[skip.Reason] = append(lines[skip.Reason], skip.Line)
	}
	for i, reason := range reasons {
		if i == mostReasons {
			reasons = append(reasons[:i], fmt.Sprintf("and %d more reasons", len(reasons)-i))
			break
		}
		reasons[i] = fmt.Sprintf("%s (%s)", reason, ListLines(lines[reason]))
	}
	return strings.Join(reasons, "; ")
}

// ListLines names lines in a message: "line 4", "lines 4, 9" or "lines 4, 9, 11, 12, 20 and 31 more".
func ListLines(lines []int) string {
	const shown = 5
	list := strings.ReplaceAll(strings.Trim(fmt.Sprint(lines[:min(len(lines), shown)]), "[]"), " ", ", ")
	switch {
	case len(lines) == 1:
		return "line " + list
	case len(lines) > shown:
		return fmt.Sprintf("lines %s and %d more", list, len(lines)-shown)
	}
	return "lines " + list
}

// explain says how the table was read, and warns of what may not be meant.
func (s *Sheet) explain(stated map[*field]float64, filters []*filter) {
	t := s.table
	s.Understood = append([]string{t.Form}, t.Notes...)
	for _, f := range s.fields {
		if e, ok := stated[f]; ok {
			s.Understood = append(s.Understood, strings.TrimSpace(fmt.Sprintf("%s: from the study, %g %s", f.Name, e, f.Dimension.Symbol())))
		}
		if f.column < 0 {
			continue
		}
		line := fmt.Sprintf("%s: %s", f.Name, t.Label(f.column))
		if f.unit.Name != "" && (f.stated || f.Dimension != units.Ratio) {
			line += fmt.Sprintf(", in %s (%s)", f.unit.Name, f.origin)
		}
		low, high := math.Inf(1), math.Inf(-1)
		var missing []int
		for row, x := range f.values {
			if math.IsNaN(x) {
				missing = append(missing, s.Lines[row])
			} else {
				low, high = min(low, x), max(high, x)
			}
		}
		if low <= high {
			line += strings.TrimRight(fmt.Sprintf("; read as %.6g to %.6g %s", low, high, f.Dimension.Symbol()), " ")
		}
		if len(missing) > 0 {
			line += fmt.Sprintf(", missing in %d of the rows", len(missing))
		}
		s.Understood = append(s.Understood, line)
		if f.nulls > 0 && f.nullValue != -12345 { // which MFAST and SAC declare
			s.warn(f.firstNull, "%s is %g, which was taken for a missing value although the file does not say so (%d in all)", f.Name, f.nullValue, f.nulls)
		} else if len(missing) > 0 && (f.Observable || f.of != nil) && len(missing) < s.Len() {
			s.warn(0, "%s is missing in %d of %d rows (%s)", f.Name, len(missing), s.Len(), ListLines(missing))
		}
		if f.looksLikeRadians(low, high) {
			s.warn(0, "%s lies between %.3g and %.3g, which looks like radians but was read as degrees; say which with `units: {%s: rad}` or `units: {%s: degrees}`", f.Name, low, high, f.Name, f.Name)
		}
	}
	for _, f := range filters {
		s.Understood = append(s.Understood, fmt.Sprintf("where %s: leaves out %d of the rows", f.Text, f.failed))
		s.selecting = slices.AppendSeq(s.selecting, maps.Values(f.columns))
	}
	for _, k := range s.Keys {
		if column, err := s.find(k.Name); err == nil {
			s.selecting = append(s.selecting, column)
		}
	}
	if unused := s.Unused(); unused != "" {
		s.Understood = append(s.Understood, "columns not read as data: "+unused)
	}
}

// Unused lists the headings that serve neither the caller, nor where, nor per. It is "" if there are none.
func (s *Sheet) Unused() string {
	const shown = 12
	var headings []string
	for i, h := range s.table.Headings {
		if h.Text != "" && !slices.Contains(s.selecting, i) && !slices.ContainsFunc(s.fields, func(f *field) bool { return f.column == i }) {
			headings = append(headings, diag.Quote(h.Text))
		}
	}
	if len(headings) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(headings[:shown], ", "), len(headings)-shown)
	}
	return strings.Join(headings, ", ")
}

// looksLikeRadians reports whether angles of no stated unit are all as small as radians would be.
func (f *field) looksLikeRadians(low, high float64) bool {
	if f.Dimension != units.Angle || f.stated || f.of != nil || low > high {
		return false
	}
	limit := 360.0
	if f.Min != f.Max {
		limit = min(limit, max(-f.Min, f.Max))
	}
	return max(-low, high) <= limit*math.Pi/180*1.001 &&
		slices.ContainsFunc(f.sample, func(x float64) bool { return 2*x != math.Trunc(2*x) })
}

func (s *Sheet) warn(line int, format string, args ...any) {
	s.Warnings = append(s.Warnings, s.table.At(line).Sprintf(format, args...))
}
