package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/diag"
)

// A body is the part of a file that holds the rows.
type body struct {
	*layout
	start     scanner
	columns   int
	needed    int      // a row may end after this many cells, since the rest are remarks
	unitCells []string // the row of units, which files joined end to end repeat
	summary   int      // offset of the totals below the rows
}

// scaleLine is how MATLAB prints a factor common to a whole matrix.
var scaleLine = regexp.MustCompile(`^\d[.\d]*e[-+]\d+ \*$`)

// table settles the headings and makes the rows readable.
func (l *layout) table(o Options) (*Table, error) {
	t := &Table{File: l.file, Capacity: strings.Count(l.text, "\n") + 1}
	b := &body{layout: l, columns: l.width}
	for _, r := range l.sample[:min(l.first+1, len(l.sample))] {
		if scaleLine.MatchString(r.text) {
			return nil, t.At(r.line).Errorf("%s scales all the numbers below it; save them with writematrix or save -ascii", diag.Quote(r.text))
		}
	}
	if err := b.readHeadings(t); err != nil {
		return nil, err
	}
	b.start = l.scanner
	b.start.offset = len(l.text)
	if l.first < len(l.sample) {
		b.start.offset, b.start.line = l.sample[l.first].start, l.sample[l.first].line-1
	}
	for _, r := range l.sample[l.first:] {
		for i := min(len(r.cells), b.columns) - 1; i >= b.needed && !r.comment; i-- {
			if isNumber(r.cells[i]) {
				b.needed = i + 1
			}
		}
	}
	if b.width < b.columns && l.separator == ' ' && !b.remarksAreOptional() {
		return nil, t.At(t.HeaderLine).Errorf("%d headings over rows of %d cells; join the words of a heading with _, and write NaN for a missing value", b.columns, b.width)
	}
	b.findSummary()
	b.notePassedOver(t)
	t.Rows = b.rows
	t.judgeMarks(o.Decimal, l.separator != ',' && strings.Contains(l.text[b.start.offset:], ",") || strings.Contains(l.text, `"`))
	return t, nil
}

// readHeadings takes the names from the header and the units from it or from the row below.
func (b *body) readHeadings(t *Table) error {
	if b.header < 0 {
		t.Headings = make([]Heading, b.columns)
		return nil
	}
	t.HeaderLine = b.sample[b.header].line
	names := b.names
	if b.first < len(b.sample) && isUnitsRow(b.sample[b.first].cells) {
		r := b.sample[b.first]
		fits := len(r.cells) == len(names) || b.separator != ' ' && filled(r.cells) <= len(names)
		if !fits && (!r.comment || !slices.ContainsFunc(r.cells, func(c string) bool { return !isUnit(c) })) {
			return t.At(r.line).Errorf("%d units for %d columns; write - for a column that has none", len(r.cells), len(names))
		}
		if fits {
			b.unitCells = r.cells
			b.first++
		}
	}
	unitCells := b.unitCells
	if len(names) == b.width-1 && !b.grid && b.hasRowNames(b.first) && !b.rowsEndEmpty() {
		names = slices.Insert(slices.Clone(names), 0, "")
		unitCells = slices.Insert(slices.Clone(unitCells), 0, "")
		t.Notes = append(t.Notes, "the first column has no heading and was taken to number the rows")
	}
	b.columns = len(names)
	for i, name := range names {
		h := ParseHeading(name)
		if i < len(unitCells) && !Missing(strings.Trim(unitCells[i], "()[]")) {
			h.Unit = unitCells[i]
		}
		t.Headings = append(t.Headings, h)
	}
	return nil
}

// remarksAreOptional reports whether spaced rows are shorter than the header only because most
// have no remark. Otherwise nothing shows which heading has no column.
func (b *body) remarksAreOptional() bool {
	return b.needed <= b.width && slices.ContainsFunc(b.sample[b.first:], func(r record) bool { return !r.comment && len(r.cells) >= b.columns })
}

// rowsEndEmpty reports whether the sampled rows owe their last cell to a closing separator.
func (b *body) rowsEndEmpty() bool {
	return !slices.ContainsFunc(b.sample[b.first:], func(r record) bool { return !r.comment && filled(r.cells) >= b.width })
}

// summaryLabels start the rows that spreadsheets have below their data.
var summaryLabels = []string{"total", "totals", "grandtotal", "subtotal", "sum", "mean", "average", "avg", "median",
	"std", "stdev", "stddev", "min", "max", "minimum", "maximum", "count", "summe", "gesamt", "mittelwert", "moyenne"}

// findSummary finds the rows of totals at the end. Each label counts once, and capitals are
// left alone but for TOTAL, since SUM or MAX could be a station.
func (b *body) findSummary() {
	b.summary = len(b.text)
	var seen []string
	for end := len(b.text); end > b.start.offset; {
		start := max(strings.LastIndexByte(b.text[:end], '\n')+1, b.start.offset)
		s, r := scanner{text: b.text[start:end], separator: b.separator}, record{}
		if s.next(&r) && !r.comment {
			label := r.cells[slices.IndexFunc(r.cells, func(c string) bool { return c != "" })]
			key := Key(label)
			if !slices.Contains(summaryLabels, key) || slices.Contains(seen, key) || label == strings.ToUpper(label) && !strings.Contains(key, "total") {
				return
			}
			b.summary, seen = start, append(seen, key)
		}
		end = start - 1
	}
}

// notePassedOver names the titles above the table and the rows that are commented out.
func (b *body) notePassedOver(t *Table) {
	top := b.first
	if b.header >= 0 {
		top = b.header
	}
	if titles := slices.DeleteFunc(slices.Clone(b.sample[:top]), func(r record) bool { return r.comment }); len(titles) == 1 {
		t.Notes = append(t.Notes, fmt.Sprintf("line %d was taken for a title", titles[0].line))
	} else if len(titles) > 1 {
		t.Notes = append(t.Notes, fmt.Sprintf("lines %d to %d were taken for titles", titles[0].line, titles[len(titles)-1].line))
	}
	if b.unitCells != nil {
		t.Notes = append(t.Notes, fmt.Sprintf("line %d gives the units", b.sample[b.first-1].line))
	}
}

// rows is Table.Rows.
func (b *body) rows(yield func(Row) bool) {
	var r record
	for s := b.start; s.next(&r); {
		if row, ok := b.row(&r); ok && !yield(row) {
			return
		}
	}
}

// row fits a record to the columns. It reports false for a comment or a repeat of the header.
func (b *body) row(r *record) (Row, bool) {
	at := diag.Place{File: b.file, Line: r.line}
	row := Row{Line: r.line}
	if b.header >= 0 && (r.text == b.sample[b.header].text || slices.Equal(r.cells, b.unitCells)) {
		return row, false
	}
	cells := r.cells
	if b.separator == ' ' && len(cells) != b.columns {
		cells = mendSpaced(cells, b.columns)
	}
	switch {
	case r.comment && len(cells) != b.columns:
		return row, false
	case r.comment && b.header >= 0 && b.score[0] > 1 && b.countKnown(cells) >= b.score[0] && !slices.Equal(cells, b.names):
		row.Err = at.Errorf("a second header that differs from the one on line %d; give each table a file of its own", b.sample[b.header].line)
	case r.comment && numbers(cells) < max(b.columns/2, 1):
		return row, false
	case r.comment:
		row.Skip = "commented out"
	case r.start >= b.summary:
		row.Skip = "a row of totals, not a measurement"
	case filled(cells) > b.columns && !b.grid && !b.endsInRemark(cells):
		row.Err = at.Errorf("%d cells in a table of %d columns; %s", filled(cells), b.columns, b.adviceOnExtraCells())
	case len(cells) < b.needed && !b.grid:
		row.Skip = fmt.Sprintf("only %d of the %d cells", len(cells), b.columns)
	}
	for len(cells) < b.columns {
		cells = append(cells, "")
	}
	r.cells, row.Cells = cells, cells[:b.columns]
	return row, true
}

// mendSpaced parts numbers that ran together, and drops the per cent sign that SHEBA puts before
// the station and MATLAB before a remark.
func mendSpaced(cells []string, columns int) []string {
	cells = Separate(cells)
	if i := slices.Index(cells, "%"); i >= 0 && len(cells)-percentSigns(cells) != columns {
		return cells[:i]
	}
	return slices.DeleteFunc(cells, func(cell string) bool { return cell == "%" })
}

// endsInRemark reports whether the extra cells are a comment, or more words of a last column of text.
func (b *body) endsInRemark(cells []string) bool {
	if _, isComment := uncomment(cells[b.columns]); isComment {
		return true
	}
	return b.needed < b.columns && b.columns > 1 && numbers(cells[b.needed:]) == 0 && cells[b.needed] != ""
}

func (b *body) adviceOnExtraCells() string {
	switch b.separator {
	case ',':
		return "a decimal comma, a thousands comma or a comma in a name must be in quotes, and every column needs a heading"
	case ' ':
		return "a name with a space must be in quotes, and every column needs a heading"
	}
	return "every column needs a heading"
}
