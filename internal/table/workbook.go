package table

import (
	"archive/zip"
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/units"
)

// readWorkbook reads the sheet that is named, or else the only one that holds the table.
func readWorkbook(file string, data []byte, o Options) (t *Table, err error) {
	at := diag.Place{File: file}
	damaged := func(cause any) error {
		return at.Errorf("the workbook is damaged (%v); save it again, or as CSV", cause)
	}
	defer func() {
		if cause := recover(); cause != nil { // excelize trusts the indices in a file
			t, err = nil, damaged(cause)
		}
	}()
	if err := checkArchive(at, data); err != nil {
		return nil, err
	}
	// With both limits the same, nothing is unpacked to disk: workers have none.
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: MaxWorkbook, UnzipXMLSizeLimit: MaxWorkbook})
	if err != nil {
		return nil, damaged(err)
	}
	defer book.Close()
	names := book.GetSheetList()
	if o.Sheet != "" {
		i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, o.Sheet) })
		if i < 0 {
			return nil, at.Errorf("there is no sheet %s; %s", diag.Quote(o.Sheet), diag.Suggest(o.Sheet, names))
		}
		names = names[i : i+1]
	}
	var best *layout
	var rivals []string
	for _, name := range names {
		if visible, _ := book.GetSheetVisible(name); !visible && len(names) > 1 {
			continue
		}
		content, err := sheetText(book, name)
		if err != nil {
			return nil, damaged(err)
		}
		l := &layout{scanner: scanner{text: content, separator: '\t'}, file: file, grid: true, known: o.Known}
		l.survey()
		switch {
		case l.width == 0, best != nil && best.score[0] > 1 && l.score[0] <= 1:
		case best == nil, best.score[0] <= 1 && l.score[0] > 1:
			best, rivals = l, []string{diag.Quote(name)}
		default:
			rivals = append(rivals, diag.Quote(name))
		}
	}
	if best == nil {
		return nil, at.Errorf("the workbook is empty; it needs a header and a row for each measurement")
	}
	if len(rivals) > 1 {
		return nil, at.Errorf("the sheets %s could each be the table; choose one with `sheet: %s`", strings.Join(rivals, ", "), rivals[0])
	}
	if t, err = best.table(o); err != nil {
		return nil, err
	}
	t.Form = "workbook, sheet " + rivals[0] + t.Form
	return t, nil
}

// checkArchive goes by the sizes in the archive's directory, which unpacking then enforces.
func checkArchive(at diag.Place, data []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return at.Errorf("the workbook is damaged or incomplete (%v); save it again, or as CSV", err)
	}
	size, isWorkbook := uint64(0), false
	for _, f := range archive.File {
		if size += min(f.UncompressedSize64, MaxWorkbook+1); size > MaxWorkbook {
			return at.Errorf("the workbook unpacks to more than the limit of 1 GiB; save the table as CSV")
		}
		isWorkbook = isWorkbook || strings.EqualFold(f.Name, "xl/workbook.xml")
	}
	if !isWorkbook {
		return at.Errorf("this is a zip archive but not an .xlsx workbook; unpack it, or save the table as .xlsx or CSV")
	}
	return nil
}

// sheetText writes a sheet as tab-separated text with a line for each row, so that workbooks and
// text share one reader and a line's number is its row's.
func sheetText(book *excelize.File, name string) (string, error) {
	stored, err := book.Rows(name)
	if err != nil {
		return "", err
	}
	defer stored.Close()
	shown, err := book.Rows(name)
	if err != nil {
		return "", err
	}
	defer shown.Close()
	var out strings.Builder
	for stored.Next() && shown.Next() {
		values, err := stored.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return "", err
		}
		looks, err := shown.Columns()
		if err != nil {
			return "", err
		}
		for i, value := range values {
			if i > 0 {
				out.WriteByte('\t')
			}
			if i < len(looks) {
				value = meant(value, looks[i])
			}
			if strings.ContainsAny(value, "\"\t\r\n") {
				value = `"` + quoter.Replace(value) + `"`
			}
			if out.WriteString(value); out.Len() > MaxWorkbook {
				return "", fmt.Errorf("its cells come to more than the limit of 1 GiB")
			}
		}
		out.WriteByte('\n')
	}
	return out.String(), stored.Error()
}

var (
	quoter   = strings.NewReplacer(`"`, `""`, "\r", " ", "\n", " ")
	dateLike = regexp.MustCompile(`\d[/:]\d|\d-\w{1,9}-\d|^\d+-[A-Za-z]{3}|^[A-Za-z]{3}-\d`)
)

// meant chooses between what a cell stores and what it shows. The stored number has all the
// digits, but 3.2% is stored as 0.032, and a date as a count of days that must not pass for a measurement.
func meant(stored, shown string) string {
	x, ok := units.Number(stored)
	if !ok || stored == shown {
		return stored
	}
	if digits, isPercent := strings.CutSuffix(shown, "%"); isPercent {
		if y, ok := units.Number(strings.TrimSpace(digits)); !ok || math.Abs(y-100*x) <= math.Abs(y-x) || y == 0 {
			return fmt.Sprintf("%.15g%%", 100*x)
		}
	} else if dateLike.MatchString(shown) {
		return shown
	}
	return stored
}
