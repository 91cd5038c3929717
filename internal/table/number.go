package table

import (
	"fmt"
	"regexp"
	"strings"

	"golang.org/x/text/width"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/units"
)

// Missing reports whether a cell is one of the usual marks for "no value".
func Missing(cell string) bool {
	if cell == "" {
		return true
	}
	if last := cell[len(cell)-1]; last-'0' < 10 && !strings.Contains(cell, "#") || len(cell) > 24 {
		return false
	}
	switch strings.ToLower(cell) {
	case "nan", "-nan", "+nan", "na", "n/a", "n.a.", "n.a", "<na>", "nat", "nd", "n.d.", "null", "nil", "none", "missing", "<missing>", "undefined", "err", "error", "(null)",
		"-", "--", "---", "–", "—", ".", "?", "inf", "+inf", "-inf", "infinity", "+infinity", "-infinity", "∞", "-∞", "-nan(ind)":
		return true
	}
	return strings.Trim(cell, "*") == "" || // Fortran, for a number too wide
		isSpreadsheetError(cell) || strings.HasPrefix(strings.TrimPrefix(cell, "-"), "1.#")
}

func isSpreadsheetError(text string) bool {
	for _, code := range []string{"#N/A", "#NA", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "#NV", "#WERT!"} {
		if rest, ok := strings.CutPrefix(text, code); ok && (rest == "" || strings.IndexByte(",;|\t ", rest[0]) >= 0) {
			return true
		}
	}
	return false
}

// isNumber reports whether a cell is a plain number with either decimal mark.
func isNumber(cell string) bool {
	if cell == "" || cell[0]|0x20-'a' < 26 {
		return false
	}
	_, ok := units.Number(strings.Replace(cell, ",", ".", 1))
	return ok
}

// A mark holds what a column shows about commas and points in its numbers, and what follows from it.
type mark struct {
	comma, point reading // how to take 1,234 and 1.234
}

type reading uint8

const (
	decimal reading = iota
	thousands
	unclear
)

var (
	doubtful = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	// The two ways to group digits. Spaces and apostrophes go with either decimal mark.
	groupedForPoint = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([, '’\x{a0}\x{202f}\x{2009}]\d{3})+(\.\d*)?$`)
	groupedForComma = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([. '’\x{a0}\x{202f}\x{2009}]\d{3})+(,\d*)?$`)
)

// Doubtful reports whether a cell is a number whose one mark could be a decimal mark or a thousands separator.
func Doubtful(cell string) bool {
	n := len(cell)
	return n >= 5 && n <= 8 && (cell[n-4] == '.' || cell[n-4] == ',') && doubtful.MatchString(cell)
}

// judgeMarks settles how each column's doubtful numbers are read, from its other numbers and then
// from the other columns. There is nothing to judge unless cells may hold commas.
func (t *Table) judgeMarks(stated byte, commas bool) {
	if stated == 0 && !commas {
		return
	}
	type evidence struct{ comma, point, groupedForComma, groupedForPoint bool }
	var all evidence
	columns := make([]evidence, len(t.Headings))
	for row := range t.Rows {
		if stated != 0 {
			break
		}
		for i, cell := range row.Cells {
			e := &columns[i]
			comma, point := strings.Contains(cell, ","), strings.Contains(cell, ".")
			switch {
			case !comma && (!point || e.point) || !point && e.comma || Doubtful(cell):
			case isNumber(cell):
				e.comma, e.point = e.comma || comma, e.point || point
			case comma && groupedForPoint.MatchString(cell):
				e.groupedForPoint = true
			case groupedForComma.MatchString(cell):
				e.groupedForComma = true
			}
			all.comma, all.point = all.comma || e.comma || e.groupedForComma, all.point || e.point || e.groupedForPoint
		}
	}
	t.marks = make([]mark, len(columns))
	for i, e := range columns {
		switch {
		case stated == ',', e.groupedForComma && !e.point && !e.groupedForPoint:
			t.marks[i] = mark{comma: decimal, point: thousands}
		case stated == '.', e.groupedForPoint && !e.comma && !e.groupedForComma:
			t.marks[i] = mark{comma: thousands, point: decimal}
		case e.comma && !e.point, all.comma && !all.point:
			t.marks[i] = mark{comma: decimal, point: unclear}
		case e.comma:
			t.marks[i] = mark{comma: unclear, point: unclear}
		default:
			t.marks[i] = mark{comma: unclear, point: decimal}
		}
	}
	if all.comma || stated == ',' {
		t.Form += ", with decimal commas"
	}
}

// Number reads a cell of a column as a number in the given unit, or in the unit of that
// dimension which the cell itself names, and converts it. The caller adds the place to an error.
func (t *Table) Number(column int, cell string, unit units.Unit) (float64, error) {
	var m mark
	if t.marks != nil {
		m = t.marks[column]
	}
	if m.point == decimal || !Doubtful(cell) {
		if x, ok := unit.Number(cell); ok {
			return x, nil
		}
	}
	digits, suffix := cutUnit(strings.Replace(width.Narrow.String(cell), "\u2212", "-", 1))
	if suffix != "" {
		own, ok := units.Find(suffix, unit.Dimension)
		if !ok || digits == "" {
			return 0, notNumber(cell)
		}
		unit = own
	}
	plain, err := m.plain(digits)
	if err != nil {
		return 0, err
	}
	x, ok := unit.Number(plain)
	if !ok {
		return 0, notNumber(cell)
	}
	return x, nil
}

func notNumber(cell string) error {
	switch {
	case strings.HasPrefix(cell, "(") && isNumber(strings.Trim(cell, "()")), strings.HasSuffix(cell, "-") && isNumber(cell[:len(cell)-1]):
		return fmt.Errorf("%s is not a plain number; if it is negative, put the minus sign in front", diag.Quote(cell))
	case strings.HasPrefix(cell, "="):
		return fmt.Errorf("%s is a formula; save the values that it gives", diag.Quote(cell))
	}
	return fmt.Errorf("%s is not a number; correct it, or leave the cell empty if the value is missing", diag.Quote(cell))
}

// cutUnit cuts a cell such as "12,5 ms" after its number.
func cutUnit(cell string) (digits, unit string) {
	n := len(cell) - len(strings.TrimLeft(cell, "+-0123456789.,'’ \u00a0\u202f\u2009"))
	if exponent, _ := units.Split("1" + cell[n:]); n > 0 {
		n += len(exponent) - 1
	}
	return strings.TrimSpace(cell[:n]), strings.TrimSpace(cell[n:])
}

// plain rewrites a number with a decimal point and no grouping.
func (m mark) plain(number string) (string, error) {
	if Doubtful(number) {
		n, how := len(number)-4, m.point
		if number[n] == ',' {
			how = m.comma
		}
		whole, fraction := number[:n]+number[n+1:], number[:n]+"."+number[n+1:]
		switch how {
		case thousands:
			return whole, nil
		case decimal:
			return fraction, nil
		}
		return "", fmt.Errorf("%s could be %s or %s; add `decimal: point` or `decimal: comma` to say which is the decimal mark", diag.Quote(number), whole, fraction)
	}
	keep := func(decimalMark rune) string {
		return strings.Map(func(r rune) rune {
			if r == decimalMark {
				return '.'
			} else if r == '-' || r >= '0' && r <= '9' {
				return r
			}
			return -1
		}, number)
	}
	switch {
	case isNumber(number):
	case groupedForPoint.MatchString(number):
		return keep('.'), nil
	case groupedForComma.MatchString(number):
		return keep(','), nil
	}
	return strings.Replace(number, ",", ".", 1), nil
}
