package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/fissure/fissure/internal/diag"
)

// The layout is judged from the start of a file: this many records, or as many as hold sampleCells.
const (
	sampleLines = 400
	sampleCells = 100_000
)

// A layout is one way to see a file's text as a table.
type layout struct {
	scanner // at the start of the text
	file    string
	grid    bool // the cells come from a workbook, so none can have shifted
	known   func(Heading) bool

	sample []record
	header int      // index in sample; -1 if there is none
	names  []string // the header's cells
	first  int      // index in sample of the first record after the header, or of the first row
	width  int      // the commonest number of cells in a row

	score [3]int // names known, whether header and rows agree, and how like numbers the cells are
}

var (
	separatorLine = regexp.MustCompile(`^"?(?i:sep)=([,;|\t ])"?[,;\t]*\n`)
	markup        = regexp.MustCompile(`^\s*([{[]\s*["{[]|<(?i:\?xml|!doctype|html|table))`)
)

// findLayout tries each separator and keeps the one that makes most sense of the text.
func findLayout(file, content string, o Options) (*layout, error) {
	if markup.MatchString(content[:min(len(content), 4096)]) {
		return nil, diag.Place{File: file}.Errorf("this looks like JSON, XML or HTML, not a table; export it as CSV")
	}
	start, candidates := scanner{text: content}, separators
	if m := separatorLine.FindStringSubmatch(content[:min(len(content), 4096)]); m != nil {
		start.offset, start.line, candidates = len(m[0]), 1, []byte(m[1])
	}
	var best *layout
	for _, start.separator = range candidates {
		l := &layout{scanner: start, file: file, known: o.Known}
		l.survey()
		if l.width < 2 && l.separator != oneColumn && len(candidates) > 1 {
			continue
		}
		if best == nil || slices.Compare(l.score[:], best.score[:]) > 0 {
			best = l
		}
	}
	if !slices.ContainsFunc(best.sample, func(r record) bool { return !r.comment }) && best.header < 0 {
		return nil, diag.Place{File: file}.Errorf("the file is empty; it needs a header and a row for each measurement")
	}
	return best, nil
}

// survey samples the text, finds the header and the rows, and scores the outcome.
func (l *layout) survey() {
	s := l.scanner
	for cells, rows := 0, 0; rows < sampleLines && cells < sampleCells; {
		var r record
		if !s.next(&r) {
			break
		}
		if l.separator == ' ' {
			r.cells = Separate(r.cells)
		}
		l.sample, cells = append(l.sample, r), cells+len(r.cells)
		if !r.comment {
			rows++
		}
	}
	l.header = -1
	l.findKnownHeader()
	if l.header < 0 {
		l.findFirstRow()
	}
	if l.header >= 0 && (len(l.names) == l.width || filled(l.names) == l.width) {
		l.score[1] = 1
	}
	for _, r := range l.sample[l.first:] {
		if r.comment || len(r.cells) != l.width {
			continue
		}
		for _, cell := range r.cells {
			if isNumber(cell) {
				l.score[2] += 2
			} else if strings.ContainsAny(cell, "0123456789") && strings.ContainsAny(cell, ",;\t| ") {
				l.score[2]-- // more likely several cells than one
			}
		}
	}
	if l.score[0] == 0 && l.score[2] <= 0 {
		l.score[1] = 0
	}
}

// findKnownHeader takes the record with the most names that the caller knows. A comment counts
// only above the rows and if it has a name for each column, since comments also hold prose.
func (l *layout) findKnownHeader() {
	if l.known == nil {
		return
	}
	aboveRows := true
	for i, r := range l.sample {
		if !r.comment && mostlyNumbers(r.cells) {
			aboveRows = false
			continue
		}
		if numbers(r.cells) > len(r.cells)/3 || r.comment && !aboveRows {
			continue
		}
		if l.countKnown(r.cells) == 0 {
			continue
		}
		width := l.commonWidth(i+1, len(r.cells)-percentSigns(r.cells))
		names := l.headerCells(r, width)
		count := l.countKnown(names)
		if count <= numbers(names) || r.comment && len(names) != width && slices.ContainsFunc(l.sample[i:], func(r record) bool { return !r.comment }) {
			continue
		}
		if !aboveRows && (l.header >= 0 || len(names) != width) {
			continue
		}
		// On a tie, a later line is nearer the rows, unless it only repeats the header.
		if count > l.score[0] || count == l.score[0] && aboveRows && l.sample[l.header].comment && !slices.Equal(names, l.names) {
			l.header, l.names, l.first, l.width, l.score[0] = i, names, i+1, width, count
		}
	}
	if l.header >= 0 && l.width == 0 {
		l.width = len(l.names)
	}
}

func (l *layout) countKnown(cells []string) (count int) {
	for _, cell := range cells {
		if cell != "" && len(cell) < 100 && l.known(ParseHeading(cell)) {
			count++
		}
	}
	return count
}

// findFirstRow places the rows of a file whose names are unknown, and looks for a header above them.
func (l *layout) findFirstRow() {
	if l.width = l.commonWidth(0, 0); l.width == 0 {
		// No row has a number: take the first line for the header.
		if i := slices.IndexFunc(l.sample, func(r record) bool { return !r.comment }); i >= 0 {
			l.header, l.names, l.first, l.width = i, l.sample[i].cells, i+1, len(l.sample[i].cells)
		}
		return
	}
	l.first = slices.IndexFunc(l.sample, func(r record) bool {
		return !r.comment && (l.widthOf(r, 0) == l.width && numbers(r.cells) > 0 || mostlyNumbers(r.cells))
	})
	if r := l.sample[l.first]; countsFromZero(r.cells) {
		l.header, l.names = l.first, r.cells
		l.first++
		return
	}
	above := l.first - 1
	if above > 0 && isUnitsRow(l.sample[above].cells) {
		above--
	}
	if above < 0 {
		return
	}
	r := l.sample[above]
	names := l.headerCells(r, l.width)
	fits := len(names) == l.width || !r.comment && l.width > 2 && len(names) == l.width-1 && l.hasRowNames(above+1)
	if fits && numbers(names) == 0 && (filled(names) > 1 || l.width == 1) && slices.ContainsFunc(names, func(s string) bool { return !Missing(s) }) {
		l.header, l.names, l.first = above, names, above+1
	}
}

// commonWidth is the commonest number of cells among the sampled rows with numbers, from one on.
func (l *layout) commonWidth(from, names int) (width int) {
	counts := map[int]int{}
	for _, r := range l.sample[from:] {
		if r.comment || !slices.ContainsFunc(r.cells, isNumber) {
			continue
		}
		n := l.widthOf(r, names)
		if counts[n]++; counts[n] > counts[width] || counts[n] == counts[width] && n > width {
			width = n
		}
	}
	return width
}

// widthOf counts a row's cells. Text after a per cent sign is a remark, unless it makes up the number of names in the header.
func (l *layout) widthOf(r record, names int) int {
	if l.separator != ' ' {
		return len(r.cells)
	}
	return len(mendSpaced(slices.Clone(r.cells), names))
}

var wideGap = regexp.MustCompile(`\s*\t\s*|\s{2,}`)

// headerCells mends the names that spaces cut apart: "delay (ms)" and "back azimuth".
func (l *layout) headerCells(r record, width int) []string {
	if l.separator != ' ' {
		return r.cells
	}
	var names []string
	for _, cell := range r.cells {
		if len(names) > 0 && cell != "" && strings.IndexByte("([{", cell[0]) >= 0 {
			names[len(names)-1] += " " + cell
		} else if cell != "%" {
			names = append(names, cell)
		} else if len(names) > 0 && !r.comment {
			names[len(names)-1] += " %"
		}
	}
	if len(names) > width {
		line := r.text
		if r.comment {
			line, _ = uncomment(line)
		}
		if spaced := wideGap.Split(strings.TrimSpace(line), -1); len(spaced) == width {
			return spaced
		}
	}
	return names
}

// isUnitsRow reports whether cells hold units and no measurement.
func isUnitsRow(cells []string) bool {
	found, dashes := false, true
	for _, cell := range cells {
		if isNumber(cell) && cell != "1" {
			return false
		}
		found, dashes = found || isUnit(cell), dashes && strings.Trim(cell, "-()[]") == ""
	}
	return found || dashes
}

// hasRowNames reports whether the rows start with a label that has no heading, as R and pandas
// write them: in quotes, or counting up by one.
func (l *layout) hasRowNames(from int) bool {
	rows, quoted, counting, last := 0, true, true, 0
	for _, r := range l.sample[from:] {
		if r.comment {
			continue
		}
		n, err := strconv.Atoi(r.cells[0])
		quoted = quoted && r.text[0] == '"' && err == nil
		counting = counting && err == nil && (n == last+1 || rows == 0 && n == 0)
		rows, last = rows+1, n
	}
	return rows > 0 && quoted || rows > 1 && counting
}

// countsFromZero recognises the header that pandas gives to columns that have no names.
func countsFromZero(cells []string) bool {
	if len(cells) > 0 && cells[0] == "" {
		cells = cells[1:]
	}
	for i, cell := range cells {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return len(cells) > 2
}

func numbers(cells []string) (count int) {
	for _, cell := range cells {
		if isNumber(cell) {
			count++
		}
	}
	return count
}

func mostlyNumbers(cells []string) bool { return 2*numbers(cells) > filled(cells) }

func percentSigns(cells []string) (count int) {
	for _, cell := range cells {
		if cell == "%" {
			count++
		}
	}
	return count
}
