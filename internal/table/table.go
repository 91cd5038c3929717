// Package table finds the rows and columns in a file as people and their programs save it:
// delimited text or a workbook, with or without titles, comments, a header and a row of units.
//
// It decides only what the file shows. What a column means is the business of package sheet.
package table

import (
	"bytes"
	"fmt"
	"iter"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/text"
	"github.com/fissure/fissure/internal/units"
)

// A Table is a file's columns and the means to go through its rows. It is immutable.
// In one that is not made by Read, every comma or point in a number is a decimal mark.
type Table struct {
	File       string
	Form       string    // how the file is stored, in words
	Headings   []Heading // one for each column; blank where the file has no header
	HeaderLine int       // 0 if there is no header
	Notes      []string  // what was passed over, in words
	Rows       iter.Seq[Row]
	Capacity   int // no fewer than the rows

	marks []mark // by column; nil if every comma or point is a decimal mark
}

// A Heading is what a file says about a column.
type Heading struct {
	Text string // as written
	Name string // without a unit in brackets
	Unit string // from the brackets or the row of units; empty if there is none
}

// A Row is one record. Its Cells are valid until the next row is read.
type Row struct {
	Line  int
	Cells []string // trimmed and unquoted, one for each heading
	Skip  string   // why the row holds no measurement, if so
	Err   error    // why the row cannot be told into columns, if so
}

// Options help Read with what a file does not show. The zero Options are valid.
type Options struct {
	// Known reports whether a heading is one that the caller expects. It tells the header from titles.
	Known func(Heading) bool
	// Sheet names a workbook's sheet. It is needed only if several could be meant.
	Sheet string
	// Decimal is the decimal mark, '.' or ','. It is needed only where 1,234 could be read either way.
	Decimal byte
}

// Read finds the table in the bytes of a file. The file's name is for messages.
func Read(file string, data []byte, o Options) (*Table, error) {
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		return readWorkbook(file, data, o)
	}
	if err := CheckLimits(file, data); err != nil {
		return nil, err
	}
	content, encoding, err := text.Decode(file, data)
	if err != nil {
		return nil, err
	}
	l, err := findLayout(file, content, o)
	if err != nil {
		return nil, err
	}
	t, err := l.table(o)
	if err != nil {
		return nil, err
	}
	t.Form = fmt.Sprintf("%s text, %s", encoding, separatorNames[l.separator]) + t.Form
	if encoding == text.Legacy {
		t.Notes = append(t.Notes, "the file is not UTF-8, so names with accents or in other scripts may show wrongly; numbers are not affected")
	}
	return t, nil
}

// At is the place of a line of the table's file.
func (t *Table) At(line int) diag.Place { return diag.Place{File: t.File, Line: line} }

// Label names a column in a message: `column 3 ("fast")`.
func (t *Table) Label(column int) string {
	if h := t.Headings[column].Text; h != "" {
		return fmt.Sprintf("column %d (%s)", column+1, diag.Quote(h))
	}
	return fmt.Sprintf("column %d", column+1)
}

// ParseHeading separates a name from a unit in brackets, as in "delay (ms)" and "vp [km/s]".
func ParseHeading(cell string) Heading {
	h := Heading{Text: cell, Name: cell}
	for _, pair := range []string{"()", "[]", "{}"} {
		if open := strings.IndexByte(cell, pair[0]); open > 0 && cell[len(cell)-1] == pair[1] {
			h.Name, h.Unit = strings.TrimSpace(cell[:open]), strings.TrimSpace(cell[open+1:len(cell)-1])
		}
	}
	return h
}

// Key reduces a name to its letters and digits in lower case, so that "Back-Azimuth" and
// "back_azimuth" are the same.
func Key(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(name))
}

// isUnit reports whether a cell names a unit, as opposed to a number or a mark for a missing value.
func isUnit(cell string) bool {
	_, ok := units.Identify(cell)
	return ok && !Missing(cell) && !isNumber(cell)
}
