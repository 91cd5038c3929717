package las

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/testenv"
)

const (
	top    = "~Version\nVERS. 2.0 : CWLS\nWRAP. NO :\n~Well\nSTRT.M 100.0 :\nSTOP.M 100.5 :\nNULL. -999.25 : null\n"
	curves = "~Curve\nDEPT.M : depth\nDT  .US/F : sonic\nRHOB.G/CC : density\n"
	clean  = "DEPT:M DT:US/F RHOB:G/CC / 100.0 80.5 2.5 / 100.5 _ 2.6"
)

// digest writes out a log's curves and cells.
func digest(data []byte) (string, error) {
	log, err := Read("f", data)
	if err != nil {
		return "", err
	}
	var words []string
	for _, h := range log.Headings {
		words = append(words, h.Name+":"+h.Unit)
	}
	for r := range log.Rows {
		if words = append(words, "/"); r.Err != nil {
			return "", r.Err
		} else if r.Skip != "" {
			words = append(words, r.Skip)
			continue
		}
		for _, cell := range r.Cells {
			if cell == "" {
				cell = "_"
			}
			words = append(words, cell)
		}
	}
	return strings.Join(append(words, log.Warnings...), " "), nil
}

var forms = []struct{ name, file, want string }{
	{"plain", top + curves + "~A\n100.0 80.5 2.5\n100.5 -999.2500 2.6\n", clean},
	{"Ctrl-Z", top + curves + "~A\r\n100.0 80.5 2.5\r\n100.5 -999.25 2.6\r\n\x1a", clean},
	{"run together", top + curves + "~A\n100.0 80.5 2.5\n100.5-999.25 2.6\n", clean},
	{"wrapped, whatever the header says", top + curves + "~A\n100.0\n80.5 2.5\n100.5\n-999.25\n2.6\n", clean},
	{"commas without DLM", top + curves + "~A\n100.0,80.5,2.5\n100.5,,2.6\n", clean},
	{"section after the data", top + curves + "~A\n100.0 80.5 2.5\n# remark\n100.5 -999.25 2.6\n~Other\nstuck at 90 m\n", clean},
	{"loose header lines", "~V\nVERS 1.2\n~W\nHOLE NUMBER :1\nNULL -999.25\nSTRT.M 1\n~C\nDEPT\nDT. US/F :\nRHOB.G/CC\n~A\n100.0 80.5 2.5\n100.5 -999.25 2.6", clean},
	{"version 3", "~Version\nVERS. 3.0:\nDLM. COMMA:\n~Well\nNULL. -1:\n~Core_Definition\nTOP.M:\n~Core_Data | Core_Definition\n5\n" +
		"~Log_Definition\nDEPT.M:\nLITH. : {S}\n~Log_Data | Log_Definition\n1,\"sand, fine\"\n2,-1\n", "DEPT:M LITH: / 1 sand, fine / 2 _"},
	{"dates", "~V\n~C\nDATE.:\nDEPT.M:\n~A\n2020-01-02 5\n", "DATE: DEPT:M / 2020-01-02 5"},
	{"last row cut", top + curves + "~A\n100.0 80.5 2.5\n100.5 81", "DEPT:M DT:US/F RHOB:G/CC / 100.0 80.5 2.5 / only 2 of the 3 values"},
	{"rows lost", strings.Replace(top, "100.5", "300", 1) + curves + "~A\n100.0 80.5 2.5\n100.5 -999.25 2.6\n",
		clean + " f:6: the header promises DEPT from 100 to 300, but the data cover 100 to 100.5; the file may be cut short"},
}

func TestForms(t *testing.T) {
	for _, c := range forms {
		if got, err := digest([]byte(c.file)); got != c.want || err != nil || !Is([]byte(c.file)) {
			t.Errorf("%s:\n got %q, %v\nwant %q", c.name, got, err, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for file, want := range map[string]string{
		top + "~A\n1 2\n":                                  "no section ~Curve",
		top + curves:                                       "no section ~ASCII",
		top + curves + "~A\n1 2 3\n1 2 3 4\n":              "f:14: 4 values for the 3 curves",
		top + curves + "~A\n1\n2\n3\n4 5\n6\n7 8\n":        "f:16: a depth step should start here",
		top + curves + "~A\n1 2 3\n" + top + curves + "~A": "f:21: \"~Curve\" starts a second log",
	} {
		if _, err := digest([]byte(file)); !errors.Is(err, diag.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// The specimen files of lasio (Kent Inverarity and contributors); the counts are those of the files.
func TestSpecimens(t *testing.T) {
	want := map[string][2]int{ // curves and rows
		"alog.las": {9, 24}, "sample_rev.las": {8, 11}, "data_characters.las": {4, 2}, "sample_2.0_minimal.las": {8, 2}, "sample_3.0.las": {15, 3},
		"sample_2.0_wrapped.las": {36, 2}, "v12_sample_wrapped.las": {36, 5}, "skip_data_section_comments.las": {6, 4},
	}
	paths, _ := filepath.Glob(testenv.Data(t, "las-forms", "*.las"))
	if len(paths) < len(want) {
		t.Fatalf("only %d files", len(paths))
	}
	for _, path := range paths {
		data, _ := os.ReadFile(path)
		log, err := Read(path, data)
		if err != nil || !Is(data) {
			t.Errorf("%s: %v", path, err)
			continue
		}
		got := [2]int{len(log.Headings), 0}
		for r := range log.Rows {
			if r.Err == nil && r.Skip == "" {
				got[1]++
			}
		}
		counts, ok := want[filepath.Base(path)]
		if !ok {
			counts = [2]int{8, 3}
		}
		if got != counts {
			t.Errorf("%s: %d curves and rows, want %d", path, got, counts)
		}
	}
}

// FuzzRead asks that any bytes give a log whose rows fit its curves, or else an input error.
func FuzzRead(f *testing.F) {
	for _, c := range forms {
		f.Add([]byte(c.file))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		Is(data)
		log, err := Read("f", data)
		if err != nil {
			if !errors.Is(err, diag.ErrInput) {
				t.Fatalf("not an input error: %v", err)
			}
			return
		}
		for r := range log.Rows {
			if len(r.Cells) != len(log.Headings) {
				t.Fatalf("line %d has %d cells for %d curves", r.Line, len(r.Cells), len(log.Headings))
			}
		}
	})
}
