package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/text"
	"github.com/fissure/fissure/internal/units"
)

func known(h Heading) bool {
	return slices.Contains([]string{"az", "fast", "dist", "backaz"}, Key(h.Name))
}

// digest writes out what a table holds: its headings with their units, then its rows, with numbers as read.
func digest(t *Table) (string, error) {
	var parts, cells []string
	for _, h := range t.Headings {
		cells = append(cells, strings.TrimSuffix(h.Name+":"+h.Unit, ":"))
	}
	parts = append(parts, strings.Join(cells, ","))
	for r := range t.Rows {
		if r.Err != nil {
			return "", r.Err
		}
		if cells = cells[:0]; r.Skip != "" {
			parts = append(parts, fmt.Sprintf("line %d %s", r.Line, r.Skip))
			continue
		}
		for i, cell := range r.Cells {
			x, err := t.Number(i, cell, units.Unit{})
			switch {
			case Missing(cell):
				cell = "_"
			case err == nil:
				cell = fmt.Sprint(x)
			case Doubtful(cell):
				return "", t.At(r.Line).Errorf("%v", err)
			}
			cells = append(cells, cell)
		}
		parts = append(parts, strings.Join(cells, ","))
	}
	return strings.Join(parts, " / "), nil
}

func read(data []byte, o Options) (string, error) {
	o.Known = known
	t, err := Read("f", data, o)
	if err != nil {
		return "", err
	}
	return digest(t)
}

const (
	rows  = " / 10.5,-2,1234.5 / 20,3.25,900"
	clean = "az,fast,dist" + rows
)

var forms = []struct{ name, file, want string }{
	{"commas", "az,fast,dist\n10.5,-2,1234.5\n20,3.25,900\n", clean},
	{"spaces after commas", "az, fast, dist\n10.5, -2, 1234.5\n20, 3.25, 900", clean},
	{"tabs", "az\tfast\tdist\n10.5\t-2\t1234.5\n20\t3.25\t900\n", clean},
	{"tabs to align", "az\t\tfast\tdist\n10.5\t-2\t\t1234.5\n20\t\t3.25\t\t900\n", clean},
	{"decimal commas", "az;fast;dist\n10,5;-2;1234,5\n20;3,25;900\n", clean},
	{"decimal commas and spaces", "az fast dist\n10,5 -2 1234,5\n20 3,25 900\n", clean},
	{"decimal commas in quotes", "az,fast,dist\n\"10,5\",-2,\"1234,5\"\n20,\"3,25\",900\n", clean},
	{"thousands commas", "az,fast,dist\n10.5,-2,\"1,234.5\"\n20,3.25,900\n", clean},
	{"thousands points", "az;fast;dist\n10,5;-2;1.234,5\n20;3,25;900\n", clean},
	{"thousands spaces", "az;fast;dist\n10,5;-2;1\u00a0234,5\n20;3,25;900\n", clean},
	{"Excel's separator line", "sep=;\naz;fast;dist\n10.5;-2;1234.5\n20;3.25;900\n;;\n", clean},
	{"titles", "Survey 2019,,\nYear,2019,\n,,\naz,fast,dist\n10.5,-2,1234.5\n\n20,3.25,900\n", clean},
	{"joined files", "az,fast,dist\n10.5,-2,1234.5\n\ufeffaz,fast,dist\n20,3.25,900\n", clean},
	{"closing separators", "az,fast,dist\n10.5,-2,1234.5,\n20,3.25,900,\n", clean},
	{"NumPy", "# picked by hand\n# az fast dist\n1.05e+01 -2.0e+00 1.2345e+03\n2.0e+01 3.25e+00 9.0e+02\n", clean},
	{"MATLAB", "% az fast dist\n   1.0500000e+01  -2.0000000e+00   1.2345000e+03 % good\n   20   3.25   900\n", clean},
	{"Fortran", " az fast dist\n 1.05D+01-2.00D+00 1234.5\n 20. 3.25 900. ! last\n", clean},
	{"typographic minus", "az,fast,dist\n10.5,−2,1234.5\n２０,3.25,900\n", clean},
	{"code fence", "```csv\naz,fast,dist\n10.5,-2,1234.5\n20,3.25,900\n```\n", clean},
	{"Markdown", "| az | fast |\n|---|---|\n| 1 | 2 |\n", ",az,fast, / _,1,2,_"},
	{"R", "\"az\" \"fast\"\n\"1\" 10 NA\n\"7\" 20 3\n", ",az,fast / 1,10,_ / 7,20,3"},
	{"pandas", ",az,fast\n0,10,\n1,20,3\n", ",az,fast / 0,10,_ / 1,20,3"},
	{"pandas printed", "    az  fast\n0   10   NaN\n1   20     3\n", ",az,fast / 0,10,_ / 1,20,3"},
	{"pandas without names", "0,1,2\n10.5,-2,1234.5\n20,3.25,900\n", "0,1,2" + rows},
	{"no header", "10.5 -2 1234.5\n20 3.25 900\n", ",," + rows},
	{"no header, decimal commas", "10,5 -2 1234,5\n20 3,25 900\n", ",," + rows},
	{"no header, run together", "1.5-2.5-3.5\n1.5 2.5 3.5\n", ",, / 1.5,-2.5,-3.5 / 1.5,2.5,3.5"},
	{"no header, whole numbers", "10,20\n30,40\n", ", / 10,20 / 30,40"},
	{"no header, prose above", "# az, fast and dist as picked\n10.5 -2 1234.5\n20 3.25 900\n", ",," + rows},
	{"no header, first row short", "10.5 -2\n20 3.25 900\n1 2 3\n", ",, / line 1 only 2 of the 3 cells / 20,3.25,900 / 1,2,3"},
	{"unknown names", "Title\na;b;c\n10,5;-2;1234,5\n20;3,25;900\n", "a,b,c" + rows},
	{"units in brackets", "az (deg) fast [rad] dist(km)\n10.5 -2 1234.5\n20 3.25 900\n", "az:deg,fast:rad,dist:km" + rows},
	{"units below", "az,fast,dist\n°,,km\n10.5,-2,1234.5\n20,3.25,900\n", "az:°,fast,dist:km" + rows},
	{"units in a comment", "# az fast dist\n# deg - km\n10.5 -2 1234.5\n20 3.25 900\n", "az:deg,fast,dist:km" + rows},
	{"names of two words", "back az   fast\n1   2\n", "back az,fast / 1,2"},
	{"totals", "az,fast,dist\n10.5,-2,1234.5\n20,3.25,900\nMean,0.6,1067\n", clean + " / line 4 a row of totals, not a measurement"},
	{"a station called SUM", "stat,az\nSUM,1\n", "stat,az / SUM,1"},
	{"row commented out", "az,fast,dist\n10.5,-2,1234.5\n20,3.25,900\n#1,2,3\n# done\n", clean + " / line 4 commented out"},
	{"spreadsheet errors", "az,fast\n#N/A,1\n2,#DIV/0!\n", "az,fast / _,1 / 2,_"},
	{"optional remarks", "az fast note\n1 2\n3 4 poor signal\n5 6\n", "az,fast,note / 1,2,_ / 3,4,poor / 5,6,_"},
	{"line end in a cell", "stat,az\n\"a\nb\",1\nc\n", "stat,az / a\nb,1 / line 4 only 1 of the 2 cells"},
	{"stray quote", "stat,az\n\"a,1\nb,2\n\"c\" d,3\n", "stat,az / \"a,1 / b,2 / \"c\" d,3"},
	{"SHEBA", "%  DATE AZ FAST  STAT\n1988070 -20.92 -4.00  % CAN \n%  DATE AZ FAST  STAT\n1988071 1 2  % CAN\n", "DATE,AZ,FAST,STAT / 1.98807e+06,-20.92,-4,CAN / 1.988071e+06,1,2,CAN"},
	{"three decimals", "az;fast\n1,234;2,5\n", "az,fast / 1.234,2.5"},
	{"one column", "az\n1\n2\n", "az / 1 / 2"},
}

func TestFormsOfTable(t *testing.T) {
	for _, c := range forms {
		if got, err := read([]byte(c.file), Options{}); got != c.want || err != nil {
			t.Errorf("%s:\n got %q, %v\nwant %q", c.name, got, err, c.want)
		}
	}
}

var refusals = map[string]string{
	"":                                      "f: the file is empty",
	"# nothing yet\n":                       "f: the file is empty",
	"az,fast\n1,2\n1,234.5,3\n4,5\n":        "f:3: 3 cells in a table of 2 columns; a decimal comma",
	"az,fast\n10,5,2,5\n11,5,3,5\n":         "f:2: 4 cells in a table of 2 columns",
	"az fast\n0 5 7\n10 6 8\n":              "f:2: 3 cells in a table of 2 columns",
	"stat az fast\nA 1 2\nB 2 3 4\nC 1 2\n": "f:3: 4 cells in a table of 3 columns; a name with a space",
	"event id az fast\n1 2 3\n":             "f:1: 4 headings over rows of 3 cells",
	"stat az dist\ndeg km\nA 1 2\n":         "f:2: 2 units for 3 columns",
	"az\tdist\n1.5\t1,234\n":                `f:2: "1,234" could be 1234 or 1.234`,
	"az;dist\n1,5;1.234\n":                  `f:2: "1.234" could be 1234 or 1.234`,
	"   1.0e+03 *\n 0.1 0.2\n 0.3 0.4\n":    "f:1: \"1.0e+03 *\" scales all the numbers",
	"# az fast\n1 2\n# fast az\n3 4\n":      "f:3: a second header",
	`[{"azimuth": 1, "polarisation": "2"}]`: "looks like JSON",
	"PK\x03\x04 cut short":                  "damaged or incomplete",
}

func TestRefusals(t *testing.T) {
	for file, want := range refusals {
		if got, err := read([]byte(file), Options{}); !errors.Is(err, diag.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %q, %v\nwant %q", file, got, err, want)
		}
	}
}

func TestStatedDecimalMark(t *testing.T) {
	for mark, want := range map[byte]string{'.': "az,dist / 1.234,1234", ',': "az,dist / 1234,1.234"} {
		if got, err := read([]byte("az;dist\n1.234;1,234\n"), Options{Decimal: mark}); got != want || err != nil {
			t.Errorf("%c: got %q, %v; want %q", mark, got, err, want)
		}
	}
}

func workbook(t testing.TB, edit func(*excelize.File)) []byte {
	book := excelize.NewFile()
	book.SetCellValue("Sheet1", "A1", "Notes on the survey")
	book.NewSheet("picks")
	book.SetCellValue("picks", "B1", "Title")
	book.SetSheetRow("picks", "B3", &[]any{"az", "fast", "dist"})
	book.SetSheetRow("picks", "B4", &[]any{10.5, -2, 1234.5})
	book.SetSheetRow("picks", "B6", &[]any{20, "3.25"})
	edit(book)
	out, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestWorkbook(t *testing.T) {
	format := func(cell string, value float64, builtIn int) func(*excelize.File) {
		return func(book *excelize.File) {
			style, _ := book.NewStyle(&excelize.Style{NumFmt: builtIn})
			book.SetCellValue("picks", cell, value)
			book.SetCellStyle("picks", cell, cell, style)
		}
	}
	for want, edit := range map[string]func(*excelize.File){
		"_,10.5,-2,1234.56 / _,20,3.25,_":    format("D4", 1234.56, 3), // shown as 1,235
		"_,10.5,-2,1234.5 / _,20,3.25,3.2%":  format("D6", 0.032, 9),   // shown as 3%
		"_,10.5,-2,1234.5 / _,20,3.25,1-May": format("D6", 45413, 16),
	} {
		if got, err := read(workbook(t, edit), Options{}); got != ",az,fast,dist / "+want || err != nil {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
	two := workbook(t, func(book *excelize.File) {
		book.SetSheetRow("Sheet1", "A2", &[]any{"az", "fast"})
		book.SetSheetRow("Sheet1", "A3", &[]any{1, 2})
	})
	if _, err := read(two, Options{}); err == nil || !strings.Contains(err.Error(), `"Sheet1", "picks" could each be the table`) {
		t.Errorf("two tables: %v", err)
	}
	if got, err := read(two, Options{Sheet: "sheet1"}); got != "az,fast / 1,2" || err != nil {
		t.Errorf("a named sheet: got %q, %v", got, err)
	}
}

func TestLimits(t *testing.T) {
	full := append([]byte("az\n"), bytes.Repeat([]byte("1\n"), MaxRows)...)
	if err := CheckLimits("f", full); err != nil {
		t.Errorf("a table at the limit: %v", err)
	}
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	w.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", Method: zip.Deflate, UncompressedSize64: MaxWorkbook + 1})
	w.Close()
	for want, data := range map[string][]byte{
		"f: the table has more than the limit of 20 million rows": append(full, '1'),
		"f:2: this line is longer than the limit of 1 MiB":        append([]byte("az\n"), bytes.Repeat([]byte("1,"), text.MaxLine)...),
		"f: the workbook unpacks to more than the limit of 1 GiB": archive.Bytes(),
	} {
		if _, err := Read("f", data, Options{}); !errors.Is(err, diag.ErrInput) || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	path := filepath.Join(t.TempDir(), "long")
	if err := os.WriteFile(path, make([]byte, 5*text.MaxLine), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := ReadFile(path, "f"); !errors.Is(err, text.ErrLongLine) {
		t.Errorf("ReadFile: got %v", err)
	}
}

// FuzzRead asks that any bytes give a table whose rows fit its headings, or else an input error.
func FuzzRead(f *testing.F) {
	for _, c := range forms {
		f.Add([]byte(c.file))
	}
	for file := range refusals {
		f.Add([]byte(file))
	}
	f.Add(workbook(f, func(*excelize.File) {}))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, o := range []Options{{}, {Known: known}} {
			table, err := Read("f", data, o)
			if err != nil {
				if !errors.Is(err, diag.ErrInput) {
					t.Fatalf("not an input error: %v", err)
				}
				continue
			}
			count, line := 0, table.HeaderLine
			for r := range table.Rows {
				if count++; len(r.Cells) != len(table.Headings) || r.Line <= line || count > table.Capacity {
					t.Fatalf("row %d, on line %d after line %d, has %d cells for %d headings", count, r.Line, line, len(r.Cells), len(table.Headings))
				}
				line = r.Line
			}
			digest(table)
		}
	})
}
