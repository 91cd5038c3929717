package table

import (
	"strings"

	"github.com/fissure/fissure/internal/text"
	"github.com/fissure/fissure/internal/units"
)

// separators are the candidates, in the order that settles a tie. A space stands for any run of
// spaces and tabs, and oneColumn for a file that has no separator.
var separators = []byte{'\t', ';', ',', '|', ' ', oneColumn}

const oneColumn = '\n'

var separatorNames = map[byte]string{
	'\t': "separated by tabs", ';': "separated by semicolons", ',': "separated by commas",
	'|': "separated by bars", ' ': "separated by spaces", oneColumn: "in one column",
}

// A record is a line that is not blank, or several if a quoted cell holds a line end.
type record struct {
	line    int
	text    string // its first line, trimmed
	start   int    // offset in the file's text
	comment bool   // it starts with a comment mark, which is not part of its cells
	cells   []string
}

// A scanner cuts text into records. It is a value: a copy goes on from the same point.
type scanner struct {
	text      string
	separator byte
	offset    int
	line      int // lines before offset
}

// next reads a record into r, reusing its cells.
func (s *scanner) next(r *record) bool {
	for s.offset < len(s.text) {
		rest := s.text[s.offset:]
		line, _, _ := strings.Cut(rest, "\n")
		s.line++
		*r = record{line: s.line, text: strings.TrimSpace(line), start: s.offset, cells: r.cells[:0]}
		length := len(line)
		if body, isComment := uncomment(line); isComment {
			r.comment = true
			r.cells, _ = s.split(body, len(body), r.cells)
		} else if !isRule(r.text) {
			r.cells, length = s.split(rest, len(line), r.cells)
			s.line += strings.Count(rest[len(line):length], "\n")
		}
		s.offset += length + 1
		if filled(r.cells) > 0 {
			return true
		}
	}
	return false
}

// split appends the cells of the record that starts text and whose first line ends at end.
// It returns the record's length.
func (s *scanner) split(text string, end int, cells []string) ([]string, int) {
	if s.separator == oneColumn && !strings.HasPrefix(text, `"`) {
		return append(cells, strings.TrimSpace(text[:end])), end
	}
	for i := 0; ; i++ {
		for i < end && (text[i] == ' ' || text[i] == '\t' && s.separator != '\t') {
			i++
		}
		if s.separator == ' ' && (i == end || len(cells) > 0 && startsRemark(text[i:end])) {
			return cells, end
		}
		if cell, n := s.quoted(text[i:]); n > 0 {
			cells = append(cells, cell)
			if i += n; i > end {
				line, _, _ := strings.Cut(text[i:], "\n")
				end = i + len(line)
			}
			for i < end && !s.separates(text[i]) {
				i++
			}
		} else {
			start := i
			for i < end && !s.separates(text[i]) {
				i++
			}
			cells = append(cells, strings.TrimSpace(text[start:i]))
		}
		if i >= end {
			return cells, end
		}
	}
}

// Split appends the cells of one line to cells. A separator of ' ' stands for any run of spaces and tabs.
func Split(line string, separator byte, cells []string) []string {
	s := scanner{separator: separator}
	cells, _ = s.split(line, len(line), cells)
	return cells
}

func (s *scanner) separates(b byte) bool { return b == s.separator || s.separator == ' ' && b == '\t' }

// quoted reads a cell in double quotes and returns its length, or 0 if no such cell starts here.
// Quotes that do not enclose the whole cell are ordinary characters.
func (s *scanner) quoted(from string) (string, int) {
	if !strings.HasPrefix(from, `"`) {
		return "", 0
	}
	from = from[:min(len(from), text.MaxLine)]
	for i := 1; ; i++ {
		n := strings.IndexByte(from[i:], '"')
		if n < 0 {
			return "", 0
		}
		i += n + 1
		if i < len(from) && from[i] == '"' {
			continue
		}
		after := from[i:]
		if s.separator != ' ' {
			after = strings.TrimLeft(after, " ")
		}
		if after != "" && after[0] != '\n' && !s.separates(after[0]) {
			return "", 0
		}
		return strings.TrimSpace(strings.ReplaceAll(from[1:i-1], `""`, `"`)), i
	}
}

// uncomment returns what follows the comment mark that a line starts with.
func uncomment(line string) (string, bool) {
	line = strings.TrimLeft(line, " ")
	if line == "" {
		return "", false
	}
	switch line[0] {
	case '#':
		if isSpreadsheetError(line) {
			return "", false
		}
	case '%', '!':
	case '/':
		if !strings.HasPrefix(line, "//") {
			return "", false
		}
	default:
		return "", false
	}
	return strings.TrimLeft(line, line[:1]), true
}

// startsRemark reports whether the rest of a row of spaced cells is a comment.
func startsRemark(rest string) bool {
	return rest[0] == '#' && (len(rest) == 1 || rest[1] == ' ') || strings.HasPrefix(rest, "! ")
}

// isRule recognises a line that only decorates: dashes under a header, or a code fence.
func isRule(line string) bool {
	if line == "" || line[0]-'0' < 10 {
		return false
	}
	return strings.HasPrefix(line, "```") ||
		strings.Trim(line, "-=_+|:,; \t") == "" && (strings.Contains(line, "---") || strings.Contains(line, "===") || strings.Contains(line, "___"))
}

// filled is the number of cells up to the last that is not empty.
func filled(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

// Separate parts the numbers that fixed-width output has run together, as in "12.50-999.25".
// It returns the same cells if there are none.
func Separate(cells []string) []string {
	var out []string
	for i, cell := range cells {
		parts := runTogether(cell)
		if parts != nil && out == nil {
			out = append(out, cells[:i]...)
		}
		if parts != nil {
			out = append(out, parts...)
		} else if out != nil {
			out = append(out, cell)
		}
	}
	if out == nil {
		return cells
	}
	return out
}

// runTogether returns the two or more numbers of a cell. Each must have a decimal point, which
// rules out dates and ranges.
func runTogether(cell string) (parts []string) {
	if strings.LastIndexByte(cell, '-') < 1 {
		return nil
	}
	for cell != "" {
		number, rest := units.Split(cell)
		if !strings.Contains(number, ".") || rest != "" && rest[0] != '-' {
			return nil
		}
		parts, cell = append(parts, number), rest
	}
	if len(parts) < 2 {
		return nil
	}
	return parts
}
