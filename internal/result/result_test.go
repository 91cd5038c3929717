package result

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"codeberg.org/sbinet/npyio/npy"

	"github.com/fissure/fissure/internal/codec"
	"github.com/fissure/fissure/internal/diag"
)

func example(t *testing.T) *Result {
	r := &Result{
		Summary: Summary{Version: Version, Name: "a <b>", Method: "grid", Models: 12, Data: []Data{{Kind: "nmo", Used: 3}}, Warnings: []string{"w"}},
		Marginals: []Marginal{
			{"z.strike", []float64{0, 90}, []float64{0.25, 0.75}},
			{"Z.Strike", []float64{1e-11}, []float64{1}},
		},
		Arrays: []Array{{Name: "m", Shape: []int{2, 3}, Data: []float64{1, 2, 3, 4, 5, math.Inf(1)}}, {Name: "names", Text: []string{"Öskjuvatn", "B"}}},
	}
	strike := Parameter{Mean: 2, Std: 5, Interval: [2]float64{172, 9}, Period: 180}
	strike.Compare(175)
	r.Summary.Parameters.Set("z.strike", strike)
	r.Summary.Parameters.Set("a.density", Parameter{Flags: []Flag{Coarse}})
	if err := r.Summary.Add("own", 7); err != nil {
		t.Fatal(err)
	}
	return r
}

func stored(t *testing.T, r *Result) fstest.MapFS {
	files, err := r.Files()
	if err != nil {
		t.Fatal(err)
	}
	folder := fstest.MapFS{}
	for name, content := range files {
		folder[name] = &fstest.MapFile{Data: content}
	}
	return folder
}

func TestAStoredResultReadsBack(t *testing.T) {
	want := example(t)
	folder := stored(t, want)
	got, err := Open(folder)
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(got.Summary, want.Summary) || !reflect.DeepEqual(got.Marginals, want.Marginals) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
	for _, text := range []string{`"interval": [172, 9]`, `"bias": 7`, `"coverage": 1`, `"own": 7`, `"a <b>"`, `"best": {}`} {
		if !bytes.Contains(folder[SummaryFile].Data, []byte(text)) {
			t.Errorf("the summary lacks %s:\n%s", text, folder[SummaryFile].Data)
		}
	}
}

func TestAResultPassesThroughTheCodec(t *testing.T) {
	want := example(t)
	b, err := codec.Encode(want)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := codec.Decode[*Result](b); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestFilesThatCannotBeReadAreRefused(t *testing.T) {
	for content, want := range map[string]string{`{"version": 2}`: "newer", `{}`: "no version", `{"version": 1, "best": 3}`: "damaged", `{"ver`: "damaged"} {
		folder := stored(t, example(t))
		folder[SummaryFile].Data = []byte(content)
		if _, err := Open(folder); !errors.Is(err, diag.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", content, err)
		}
	}
}

func TestNaNCannotReachASummary(t *testing.T) {
	r := example(t)
	r.Summary.Best.Set("lost", math.NaN())
	if _, err := r.Files(); err == nil || !strings.Contains(err.Error(), "lost") {
		t.Errorf("got %v", err)
	}
}

func TestAnIndependentReaderOpensTheArchive(t *testing.T) {
	content := stored(t, example(t))["posterior.npz"].Data
	z, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		t.Fatal(err)
	}
	f, err := z.Open("m.npy")
	if err != nil {
		t.Fatal(err)
	}
	r, err := npy.NewReader(f)
	if err != nil {
		t.Fatal(err)
	}
	var data []float64
	if err := r.Read(&data); err != nil || !slices.Equal(r.Header.Descr.Shape, []int{2, 3}) || !slices.Equal(data, example(t).Arrays[0].Data) {
		t.Errorf("got %v of shape %v, %v", data, r.Header.Descr.Shape, err)
	}
	if year := z.File[0].Modified.Year(); year != 1980 {
		t.Errorf("the archive is dated %d", year)
	}
}

func TestTextStaysTextInCSV(t *testing.T) {
	table := Table{Columns: []Column{
		{Name: "@name", Text: []string{"=1+1", " +A1", "-12.5", "a,\"b\"\nc", "-inf"}},
		{Name: "v", Numbers: []float64{-1, math.NaN(), 3500125, 1e-11}},
	}}
	got, err := csv.NewReader(bytes.NewReader(table.CSV())).ReadAll()
	want := [][]string{{"'@name", "v"}, {"'=1+1", "-1"}, {"' +A1", ""}, {"-12.5", "3500125"}, {"a,\"b\"\nc", "1e-11"}, {"'-inf", ""}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestNamesAreSafeAndDistinctOnEverySystem(t *testing.T) {
	var n Namer
	for _, c := range [][2]string{
		{"set1.strike", "set1.strike"}, {"SET1.strike", "SET1.strike-2"}, {"set1.strike-2", "set1.strike-2-2"},
		{"../x", "__x"}, {`a\b:c`, "a_b_c"}, {"a.>", "a._"}, {"<script>", "_script_"}, {"", "_"}, {"..", "_-2"},
		{"NUL", "_NUL"}, {"aux.strike", "_aux.strike"}, {"end.", "end"}, {"-rf", "_-rf"}, {"Öskjuvatn", "Öskjuvatn"},
		{strings.Repeat("x", 300), strings.Repeat("x", 80)},
	} {
		if got := n.Name(c[0]); got != c[1] {
			t.Errorf("%q gives %q, want %q", c[0], got, c[1])
		}
	}
}

func TestValuesShowTheDigitsThatTheirSpreadSupports(t *testing.T) {
	for _, c := range []struct {
		v, std float64
		want   string
	}{{55.678, 4.2, "55.7"}, {0.04512, 0.0031, "0.0451"}, {4213.4, 150, "4213"}, {-0.00001, 0.02, "0.000"}, {2.346e-11, 1.2e-12, "2.35e-11"}, {14450929, 727848, "1.445e7"}, {0.25, 0, "0.25"}} {
		if got := (Parameter{Std: c.std}).Format(c.v); got != c.want {
			t.Errorf("%g ± %g gives %s, want %s", c.v, c.std, got, c.want)
		}
	}
}

func TestAStrikeThatRoundsToItsPeriodIsZero(t *testing.T) {
	p := Parameter{Std: 1.1, Period: 180, Interval: [2]float64{176, 179.99}}
	for v, want := range map[float64]string{179.97: "0.0", 179.9: "179.9", 179.99: "180.0"} {
		if got := p.Format(v); got != want {
			t.Errorf("%g is written %s, want %s", v, got, want)
		}
	}
}
