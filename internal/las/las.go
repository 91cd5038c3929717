// Package las reads well logs in the Log ASCII Standard, versions 1.2, 2.0 and 3.0, as tables.
package las

import (
	"fmt"
	"math"
	"strings"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/table"
	"github.com/fissure/fissure/internal/text"
	"github.com/fissure/fissure/internal/units"
)

// Is reports whether a file starts like a log, with a section such as ~Version after any remarks.
func Is(data []byte) bool {
	start, _, err := text.Decode("", data[:min(len(data), 1<<16)&^3])
	if err != nil {
		start = string(data[:min(len(data), 1<<16)])
	}
	for _, line := range text.Lines(start) {
		if line = strings.TrimSpace(line); len(line) > 1 && line[0] == '~' && strings.IndexByte("vwc", line[1]|0x20) >= 0 {
			return true
		}
	}
	return false
}

// A Log is the table of a file's curves. The value that the file declares as null is an empty cell in it.
type Log struct {
	*table.Table
	Warnings []string
}

// Read reads the log section of a file. The file's name is for messages.
func Read(file string, data []byte) (*Log, error) {
	if err := table.CheckLimits(file, data); err != nil {
		return nil, err
	}
	content, encoding, err := text.Decode(file, data)
	if err != nil {
		return nil, err
	}
	h := &header{file: file, null: math.NaN(), separator: ' ', items: map[string]item{}}
	if err := h.read(content); err != nil {
		return nil, err
	}
	h.judgeRows()
	log := &Log{Table: &table.Table{File: file, Headings: h.curves, HeaderLine: h.curveLine, Rows: h.rows, Capacity: strings.Count(h.data, "\n") + 1}}
	log.Form = strings.Join(strings.Fields(fmt.Sprintf("LAS %.8s, %s text", h.items["VERS"].value, encoding)), " ")
	if h.wrapped {
		log.Form += ", wrapped"
		log.Capacity = min(log.Capacity, len(h.data)/len(h.curves)+1)
	}
	if math.IsNaN(h.null) {
		log.Notes = append(log.Notes, "the file declares no null value")
	} else {
		log.Form += fmt.Sprintf(", null %g", h.null)
	}
	log.Warnings = h.checkIndex()
	return log, nil
}

// An item is a header line: MNEMONIC.UNIT VALUE : DESCRIPTION.
type item struct {
	mnemonic, unit, value, description string
	line                               int
}

type header struct {
	file      string
	items     map[string]item // of the version and well sections, by mnemonic in capitals
	curves    []table.Heading
	curveLine int
	null      float64 // NaN if none is declared
	wrapped   bool
	separator byte

	data     string // the text of the data section
	dataLine int    // the line before it
}

type section int

const (
	other section = iota
	general
	definition
	values
)

// sectionOf classifies a line that starts with a tilde. Before version 3 only its first letter
// counts; version 3 has further tables, such as ~Core_Data, which are not the log.
func sectionOf(line string) section {
	name, _, _ := strings.Cut(strings.TrimSpace(strings.ToLower(line[1:]))+" ", " ")
	name, _, _ = strings.Cut(name, "|")
	name, _, _ = strings.Cut(name, "[")
	name, _, _ = strings.Cut(name, "\t")
	switch {
	case name == "log_definition", name == "curve_definition":
		return definition
	case name == "log_data", name == "log", name == "ascii_data", name == "ascii_log_data":
		return values
	case name == "", strings.HasSuffix(name, "_definition"), strings.HasSuffix(name, "_data"), strings.HasSuffix(name, "_parameter"), strings.HasPrefix(name, "core"):
		return other
	}
	return map[byte]section{'v': general, 'w': general, 'c': definition, 'a': values}[name[0]]
}

// read goes through the sections.
func (h *header) read(content string) error {
	in, offset, dataStart := other, 0, 0
	for n, whole := range text.Lines(content) {
		start := offset
		offset += len(whole) + 1
		line := strings.TrimSpace(whole)
		switch {
		case line == "" || line[0] == '#':
		case line[0] == '~':
			if in == values {
				h.data = content[dataStart:start]
			}
			in = sectionOf(line)
			if in == values && h.dataLine > 0 || in == definition && len(h.curves) > 0 {
				return diag.Place{File: h.file, Line: n}.Errorf("%s starts a second log; give each log a file of its own", diag.Quote(line))
			} else if in == values {
				dataStart, h.dataLine = min(offset, len(content)), n
				h.data = content[dataStart:]
			} else if in == definition {
				h.curveLine = n
			}
		case in == general:
			it := parseItem(line, n)
			h.items[strings.ToUpper(it.mnemonic)] = it
		case in == definition:
			if len(h.curves) == maxCurves {
				return diag.Place{File: h.file, Line: n}.Errorf("more than %d curves; is the line ~A missing above the data?", maxCurves)
			}
			it := parseItem(line, n)
			if _, isUnit := units.Identify(it.value); it.unit == "" && isUnit && it.value != "1" {
				it.unit = it.value // a space after the full stop
			}
			h.curves = append(h.curves, table.Heading{Text: it.mnemonic, Name: it.mnemonic, Unit: it.unit})
		}
	}
	at := diag.Place{File: h.file}
	if len(h.curves) == 0 {
		return at.Errorf("no section ~Curve names the columns; the log is incomplete, so export it again")
	}
	if h.dataLine == 0 {
		return at.Errorf("no section ~ASCII or ~Log_Data holds the values; the log is incomplete, so export it again")
	}
	for _, candidate := range []string{h.items["NULL"].value, h.items["NULL"].unit, h.items["NULL"].description} {
		if x, ok := number(candidate); ok {
			h.null = x
			break
		}
	}
	switch strings.ToUpper(h.items["DLM"].value) {
	case "COMMA":
		h.separator = ','
	case "TAB":
		h.separator = '\t'
	}
	return nil
}

const maxCurves = 10_000

// parseItem reads a header line, which in some programs' files lacks its full stop or its colon.
func parseItem(line string, n int) item {
	it := item{line: n}
	colon := strings.IndexByte(line, ':')
	if colon < 0 {
		colon = len(line)
	}
	line, it.description = line[:colon], strings.TrimSpace(line[min(colon+1, len(line)):])
	name, rest, dotted := strings.Cut(line, ".")
	if words := strings.Fields(line); len(words) > 0 && (!dotted || len(strings.Fields(name)) > 1 && isNumber(words[len(words)-1])) {
		it.mnemonic, it.value = words[0], strings.Join(words[1:], " ")
		return it
	}
	it.mnemonic = strings.TrimSpace(name)
	if words := strings.Fields(rest); len(words) > 0 && strings.HasPrefix(rest, words[0]) {
		it.unit, rest = words[0], rest[len(words[0]):]
	}
	it.value = strings.TrimSpace(rest)
	return it
}

func number(cell string) (float64, bool) { return units.Number(strings.Replace(cell, ",", ".", 1)) }

func isNumber(cell string) bool {
	_, ok := number(cell)
	return ok
}

// checkIndex gives the first curve the unit of STRT if it has none, and warns where the header
// and the data disagree about it.
func (h *header) checkIndex() (warnings []string) {
	start, stop, index := h.items["STRT"], h.items["STOP"], &h.curves[0]
	declared, isLength := units.Find(start.unit, units.Length)
	if own, ok := units.Find(index.Unit, units.Length); isLength && index.Unit == "" {
		index.Unit = start.unit
	} else if isLength && ok && own != declared {
		warnings = append(warnings, diag.Place{File: h.file, Line: start.line}.Sprintf(
			"STRT is in %s but the curve %s in %s, which was used; say which is right with `units: {depth: ...}`", declared.Name, index.Name, own.Name))
	}
	first, okFirst := number(start.value)
	last, okLast := number(stop.value)
	if !okFirst || !okLast {
		return warnings
	}
	low, high := math.Inf(1), math.Inf(-1)
	for row := range h.rows {
		if row.Err != nil {
			return warnings
		}
		if x, ok := number(row.Cells[0]); ok {
			low, high = min(low, x), max(high, x)
		}
	}
	if span := math.Abs(last - first); low <= high && high-low < span-max(0.02*span, 1) {
		warnings = append(warnings, diag.Place{File: h.file, Line: stop.line}.Sprintf(
			"the header promises %s from %g to %g, but the data cover %g to %g; the file may be cut short", index.Name, first, last, low, high))
	}
	return warnings
}
