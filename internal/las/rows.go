package las

import (
	"fmt"
	"strings"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/table"
	"github.com/fissure/fissure/internal/text"
)

// lines yields the lines of the data section that hold values.
func (h *header) lines(yield func(int, string) bool) {
	for n, line := range text.Lines(h.data) {
		trimmed := strings.TrimSpace(line)
		if trimmed != "" && trimmed[0] != '#' && !strings.HasPrefix(trimmed, "```") && !yield(h.dataLine+n, line) {
			return
		}
	}
}

// judgeRows settles the separator and the wrapping by the first line, since headers are often wrong about them.
func (h *header) judgeRows() {
	for _, line := range h.lines {
		for _, separator := range []byte{h.separator, ' ', ',', '\t', ';'} {
			if len(split(line, separator, nil)) == len(h.curves) {
				h.separator = separator
				return
			}
		}
		n := len(split(line, h.separator, nil))
		h.wrapped = n < len(h.curves) && (n == 1 || strings.HasPrefix(strings.ToUpper(h.items["WRAP"].value), "Y"))
		return
	}
}

func split(line string, separator byte, cells []string) []string {
	if separator == ' ' {
		return table.Separate(table.Split(strings.ReplaceAll(line, "\u00a0", " "), ' ', cells))
	}
	return table.Split(line, separator, cells)
}

// rows is Table.Rows.
func (h *header) rows(yield func(table.Row) bool) {
	width := len(h.curves)
	var row table.Row
	var cells []string
	opening := 0 // values on the first line of the first step; the same on every step if none is lost
	for n, line := range h.lines {
		at := diag.Place{File: h.file, Line: n}
		cells = split(line, h.separator, cells[:0])
		if len(row.Cells) == 0 {
			row.Line = n
			if opening == 0 {
				opening = len(cells)
			}
			if h.wrapped && len(cells) != opening {
				yield(table.Row{Line: n, Cells: make([]string, width), Err: at.Errorf("a depth step should start here, but the line has %d values and not %d; one of the steps above has lost or gained a value", len(cells), opening)})
				return
			}
		}
		row.Cells = append(row.Cells, cells...)
		for len(row.Cells) > width && row.Cells[len(row.Cells)-1] == "" {
			row.Cells = row.Cells[:len(row.Cells)-1]
		}
		if h.wrapped && len(row.Cells) < width {
			continue
		}
		if len(row.Cells) > width {
			row.Err = at.Errorf("%d values for the %d curves that line %d on defines; a text with spaces must be in quotes, and every column needs a curve", len(row.Cells), width, h.curveLine)
		}
		if !yield(h.complete(&row)) || h.wrapped && row.Err != nil {
			return
		}
		row = table.Row{Cells: row.Cells[:0]}
	}
	if len(row.Cells) > 0 {
		yield(h.complete(&row))
	}
}

// complete gives a row one cell for each curve, and empties those that hold the null value.
func (h *header) complete(row *table.Row) table.Row {
	width := len(h.curves)
	if len(row.Cells) < width {
		row.Skip = fmt.Sprintf("only %d of the %d values", len(row.Cells), width)
		row.Cells = append(row.Cells, make([]string, width-len(row.Cells))...)
	}
	row.Cells = row.Cells[:width]
	for i, cell := range row.Cells {
		if cell == "" || (cell[0] == '-') != (h.null < 0) {
			continue
		}
		if x, ok := number(cell); ok && x == h.null {
			row.Cells[i] = ""
		}
	}
	return *row
}
