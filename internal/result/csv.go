package result

import (
	"bytes"
	"encoding/csv"
	"math"
	"strconv"
	"strings"

	"github.com/fissure/fissure/internal/figure"
)

// CSV returns the table with a header row. Numbers keep every digit, and one that is not finite
// gives an empty cell. Text that a spreadsheet would run as a formula gets an apostrophe in front.
func (t *Table) CSV() []byte {
	var b bytes.Buffer
	b.Grow(t.Rows() * len(t.Columns) * 19) // room for every digit, since growing is what a large table costs most
	w := csv.NewWriter(&b)
	row := make([]string, len(t.Columns))
	for j, c := range t.Columns {
		row[j] = Inert(c.Name)
	}
	w.Write(row) // a buffer cannot fail
	for i := range t.Rows() {
		for j, c := range t.Columns {
			switch {
			case i < len(c.Text):
				row[j] = Inert(c.Text[i])
			case i < len(c.Numbers) && figure.Finite(c.Numbers[i]):
				row[j] = Exact(c.Numbers[i])
			default:
				row[j] = ""
			}
		}
		w.Write(row)
	}
	w.Flush()
	return b.Bytes()
}

// Inert returns text as a CSV cell that spreadsheets do not take for a formula. Numbers stay as they are.
func Inert(text string) string {
	rest := strings.TrimLeft(text, " \t\r\n")
	if rest == "" || !strings.Contains("=+-@", rest[:1]) {
		return text
	}
	if v, err := strconv.ParseFloat(rest, 64); err == nil && figure.Finite(v) {
		return text
	}
	return "'" + text
}

// Exact writes the shortest text that reads back as v, with no exponent for counts and coordinates.
func Exact(v float64) string {
	if a := math.Abs(v); 1e-4 <= a && a < 1e15 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	if v == 0 {
		return "0"
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
