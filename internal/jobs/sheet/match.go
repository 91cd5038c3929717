package sheet

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/table"
	"github.com/fissure/fissure/internal/units"
)

const errorSuffix = "_error"

// A field is a Column, or the errors of one, and what the table holds for it.
type field struct {
	Column
	of *field // the observable whose errors these are

	column   int    // in the table; -1 if it has none
	left     bool   // the study leaves it out
	unitText string // as the heading gives it
	unit     units.Unit
	stated   bool   // the unit was not assumed
	origin   string // of the unit, in words

	values []float64
	texts  []string
	tally
}

func fieldsOf(columns []Column) []*field {
	var fields []*field
	for _, c := range columns {
		f := &field{Column: c, column: -1}
		fields = append(fields, f)
		if !c.Observable {
			continue
		}
		e := &field{Column: Column{Name: c.Name + errorSuffix, Dimension: c.Dimension, Nulls: c.Nulls}, of: f, column: -1}
		for _, name := range append([]string{c.Name}, c.Aliases...) {
			for _, word := range []string{"error", "err", "sd", "std", "stdev", "sigma", "unc", "uncertainty"} {
				e.Aliases = append(e.Aliases, name+word, word+name)
			}
			e.Aliases = append(e.Aliases, "d"+name)
		}
		fields = append(fields, e)
	}
	return fields
}

// names finds the field that a heading stands for.
type names map[string]match

type match struct {
	field *field
	rank  int    // 0 for its own name, then the aliases in order
	unit  string // as the heading gives it
}

func newNames(fields []*field) names {
	n := names{}
	add := func(f *field, rank int, name string) {
		if old, taken := n[table.Key(name)]; !taken || old.field.of != nil && f.of == nil && old.rank > 0 {
			n[table.Key(name)] = match{field: f, rank: rank}
		}
	}
	for _, f := range fields {
		add(f, 0, f.Name)
	}
	for _, f := range fields {
		for i, alias := range f.Aliases {
			add(f, i+1, alias)
		}
	}
	return n
}

// match recognises a name or an alias, with or without a unit after it: "Delay (ms)", "delay_ms", "depthkm".
func (n names) match(h table.Heading) (match, bool) {
	if len(h.Text) > 100 {
		return match{}, false
	}
	if m, ok := n[table.Key(h.Text)]; ok && h.Name != h.Text && !isUnitOf(h.Unit, m.field) && h.Unit == table.ParseHeading(h.Text).Unit {
		return m, true // the brackets are part of the name, as in epsilon(1)
	}
	for cut := len(h.Name); cut > 0; cut-- {
		m, ok := n[table.Key(h.Name[:cut])]
		if !ok {
			continue
		}
		if cut == len(h.Name) {
			if m.unit = h.Unit; m.unit == "" && strings.Contains(h.Name, "%") {
				m.unit = "%"
			}
			return m, true
		}
		if m.unit, ok = suffixUnit(h.Name[cut:], m.field); ok {
			if h.Unit != "" {
				m.unit = h.Unit
			}
			return m, true
		}
	}
	return match{}, false
}

// suffixUnit reads the end of a heading as a unit, in the spellings that variable names force: "_km_s", "..ms.".
func suffixUnit(suffix string, f *field) (string, bool) {
	suffix = strings.TrimPrefix(strings.Trim(suffix, " _.,:/"), "in ")
	suffix = strings.TrimPrefix(suffix, "in_")
	if !strings.ContainsFunc(suffix, func(r rune) bool { return unicode.IsLetter(r) || r == '%' }) {
		return "", false
	}
	for _, name := range []string{suffix, strings.NewReplacer("_per_", "/", "_", "/", ".", "/").Replace(suffix)} {
		if isUnitOf(name, f) {
			return name, true
		}
	}
	return "", false
}

func isUnitOf(name string, f *field) bool {
	_, err := f.lookup(name)
	return err == nil && name != "1"
}

// lookup finds a unit that suits the field.
func (f *field) lookup(name string) (units.Unit, error) {
	if u, ok := units.Find(name, units.Slowness); ok && f.Slowness {
		return u, nil
	}
	return units.Lookup(name, f.Dimension)
}

// bind gives each field its column: first those that the study assigns, then by heading.
func (s *Sheet) bind(errs *diag.List) {
	t, known := s.table, newNames(s.fields)
	taken := make([]*field, len(t.Headings))
	for _, e := range s.spec.Columns {
		m, ok := known[table.Key(e.Name)]
		if !ok {
			errs.Addf(e.At, "%s is not one of our columns, which go on the left as in {%s: NAME_IN_FILE}; %s",
				diag.Quote(e.Name), s.fields[0].Name, diag.Suggest(e.Name, s.ourNames()))
			continue
		}
		f := m.field
		column, err := s.findInFile(e.Value)
		switch {
		case err != nil && strings.EqualFold(e.Value, "none"):
			f.left = true
		case err != nil:
			errs.Addf(e.At, "%v", err)
		case taken[column] != nil:
			errs.Addf(e.At, "%s of %s is given to both %s and %s", t.Label(column), t.File, taken[column].Name, f.Name)
		case f.column >= 0:
			errs.Addf(e.At, "%s is given twice", f.Name)
		default:
			f.column, f.unitText, taken[column] = column, headingUnit(t.Headings[column], f, known), f
		}
	}
	misassigned := errs.Err() != nil // which explains any column that is lacking
	ranks := map[*field]int{}
	rivals := map[*field]int{}
	for i, h := range t.Headings {
		m, ok := known.match(h)
		if !ok || taken[i] != nil || m.field.left || m.field.column >= 0 && taken[m.field.column] != nil {
			continue
		}
		f := m.field
		if !f.Ranked {
			m.rank = min(m.rank, 1)
		}
		if f.column < 0 || m.rank < ranks[f] {
			f.column, f.unitText, ranks[f] = i, m.unit, m.rank
			delete(rivals, f)
		} else if m.rank == ranks[f] {
			rivals[f] = i
		}
	}
	for _, f := range s.fields {
		if other, ok := rivals[f]; ok {
			errs.Addf(t.At(t.HeaderLine), "%s and %s could each be %s; choose with `columns: {%s: %d}`", t.Label(f.column), t.Label(other), f.Name, f.Name, f.column+1)
		}
		if f.Required && f.column < 0 && !misassigned {
			errs.Add(s.Lacks(f.Name))
		}
	}
}

// headingUnit finds the unit in the heading of a column that the study assigned, whose name may be anything.
func headingUnit(h table.Heading, f *field, known names) string {
	if m, ok := known.match(h); ok && (m.unit == "" || m.field.Dimension == f.Dimension) {
		return m.unit
	}
	if h.Unit != "" {
		return h.Unit
	}
	for cut, r := range h.Name {
		if cut > 0 && strings.ContainsRune(" _.,:/%", r) {
			if unit, ok := suffixUnit(h.Name[cut:], f); ok {
				return unit
			}
		}
	}
	return ""
}

// Lacks is the error for a table that has none of the named columns, one of which is needed.
func (s *Sheet) Lacks(names ...string) error {
	t, wanted := s.table, strings.Join(names, " or ")
	if t.HeaderLine == 0 {
		return t.At(0).Errorf("no column %s: the file has no header that names its %d columns; add one, or give their numbers, as in `columns: {%s: 1}`", wanted, len(t.Headings), names[0])
	}
	const shown = 40
	var headings []string
	for _, h := range t.Headings[:min(len(t.Headings), shown)] {
		headings = append(headings, diag.Quote(h.Text))
	}
	if len(t.Headings) > shown {
		headings = append(headings, "...")
	}
	return t.At(t.HeaderLine).Errorf("no column %s among %s; rename one, or name it in the study, as in `columns: {%s: NAME}`", wanted, strings.Join(headings, ", "), names[0])
}

func (s *Sheet) ourNames() (all []string) {
	for _, f := range s.fields {
		all = append(all, f.Name)
	}
	return all
}

func isPosition(name string) bool {
	_, err := strconv.Atoi(name)
	return err == nil
}

// find resolves a name in the study to a column: the file's own heading, or else our name for it.
func (s *Sheet) find(name string) (int, error) {
	column, err := s.findInFile(name)
	if m, ok := newNames(s.fields)[table.Key(name)]; ok && err != nil && m.field.column >= 0 {
		return m.field.column, nil
	}
	return column, err
}

// findInFile resolves a column's number, from 1, or its heading: exactly if possible, and otherwise
// regardless of case, punctuation, unit and the numbers that MFAST puts before some names.
func (s *Sheet) findInFile(name string) (int, error) {
	t := s.table
	if n, err := strconv.Atoi(name); err == nil {
		if n < 1 || n > len(t.Headings) {
			return 0, fmt.Errorf("%s has no column %d; its columns count from 1 to %d", t.File, n, len(t.Headings))
		}
		return n - 1, nil
	}
	key := table.Key(name)
	for _, same := range []func(table.Heading) bool{
		func(h table.Heading) bool { return h.Text == name },
		func(h table.Heading) bool { return key != "" && (table.Key(h.Name) == key || table.Key(h.Text) == key) },
		func(h table.Heading) bool {
			return key != "" && strings.TrimLeft(table.Key(h.Text), "0123456789") == key
		},
	} {
		if i := slices.IndexFunc(t.Headings, same); i >= 0 {
			if j := slices.IndexFunc(t.Headings[i+1:], same); j >= 0 {
				return 0, fmt.Errorf("%s could be column %d or %d of %s; give its number", diag.Quote(name), i+1, i+j+2, t.File)
			}
			return i, nil
		}
	}
	var valid []string
	for _, h := range t.Headings {
		if h.Name != "" && len(h.Name) < 100 {
			valid = append(valid, h.Name)
		}
	}
	if len(valid) == 0 {
		return 0, fmt.Errorf("%s has no column %s, since it has no header; give the column's number", t.File, diag.Quote(name))
	}
	return 0, fmt.Errorf("%s has no column %s; %s", t.File, diag.Quote(name), diag.Suggest(name, valid))
}

// settleUnits gives each field the unit that the study states, or else the file, or else the default.
func (s *Sheet) settleUnits(errs *diag.List) {
	for _, e := range s.spec.Units {
		f := s.field(e.Name)
		if f.column < 0 {
			column, err := s.find(e.Name)
			i := slices.IndexFunc(s.fields, func(f *field) bool { return f.column == column })
			if err != nil {
				errs.Addf(e.At, "%v", err)
				continue
			} else if i < 0 {
				s.Warnings = append(s.Warnings, e.At.Sprintf("the unit of %s has no effect, since that column is not used", diag.Quote(e.Name)))
				continue
			}
			f = s.fields[i]
		}
		var err error
		if f.unit, err = f.lookup(e.Value); err != nil {
			errs.Addf(e.At, "%s: %v", f.Name, err)
		}
		f.stated, f.origin = true, "as the study says"
	}
	for _, f := range s.fields {
		switch {
		case f.column < 0 || f.stated || f.Text || f.Dimension == units.None:
		case !table.Missing(f.unitText):
			var err error
			if f.unit, err = f.lookup(f.unitText); err != nil {
				errs.Addf(s.table.At(s.table.HeaderLine), "%s: %v, as in `units: {%s: %s}`", s.table.Label(f.column), err, f.Name, f.Dimension.Base().Name)
			}
			f.stated, f.origin = true, "as the file says"
		case f.of != nil && f.of.column >= 0:
			f.unit, f.origin = f.of.unit, "like "+f.of.Name
		case f.Unit != "":
			f.unit, _ = f.lookup(f.Unit)
			f.stated, f.origin = true, "as usual in this format"
		default:
			f.unit, f.origin = f.Dimension.Base(), "assumed"
		}
	}
}
