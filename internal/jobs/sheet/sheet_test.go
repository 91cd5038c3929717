package sheet

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/units"
)

var columns = []Column{
	{Name: "azimuth", Aliases: []string{"az", "azi"}, Dimension: units.Angle, Required: true, Min: -360, Max: 360},
	{Name: "delay", Aliases: []string{"dt", "tlag"}, Dimension: units.Time, Observable: true, Min: 0, Max: 10},
	{Name: "vp", Dimension: units.Velocity, Observable: true, Min: 500, Max: 9000},
	{Name: "epsilon1", Dimension: units.Ratio, Observable: true},
	{Name: "station", Aliases: []string{"stat"}, Text: true},
}

// open reads a file with further keys of its table, written as in a flow mapping.
func open(t testing.TB, file, keys string, per ...string) (*Sheet, error) {
	t.Helper()
	study, err := config.Parse("study", []byte("method: azimuthal\ndata: [{kind: reflectivity, file: f, "+keys+"}]"))
	if err != nil {
		t.Fatal(err)
	}
	return Open(study.Data[0], []byte(file), columns, per)
}

func digest(s *Sheet) string {
	var parts []string
	for _, f := range s.fields {
		if f.values != nil {
			parts = append(parts, fmt.Sprint(f.Name, f.values))
		}
	}
	if s.Skipped != nil {
		parts = append(parts, "skipped: "+Summarise(s.Skipped))
	}
	return strings.Join(parts, " ")
}

func TestReading(t *testing.T) {
	const clean = "azimuth[45 100] delay[0.0125 0.03]"
	for _, c := range []struct{ file, keys, want string }{
		{"azimuth,delay\n45,0.0125\n100,0.03", "", clean},
		{"TLAG,note,Az\n0.0125,a,045\n0.03,b,100", "", clean},
		{"Azimuth (°),Delay [ms]\n45,12.5\n100,30", "", clean},
		{"az_deg,dt_ms\n45,12.5\n100,30", "", clean},
		{"az..deg.,delay..ms.\n45,12.5\n100,30", "", clean},
		{"az;delay in ms\n45;12,5\n100;30", "", clean},
		{"az,delay\n45°,12.5 ms\n100°,0.03s", "", clean},
		{"az,delay (s)\n45,12.5\n100,30", "units: {delay: ms}", clean},
		{"az,lag\n45,12.5\n100,30", "columns: {delay: lag}, units: {lag: ms}", clean},
		{"az,lag_ms,dt\n45,12.5,1\n100,30,1", "columns: {delay: lag_ms}", clean},
		{"0.0125 45\n0.03 100", "columns: {azimuth: 2, delay: 1}", clean},
		{"az,azimuth,delay,vp\n1,45,0.0125,1\n2,100,0.03,1", "columns: {vp: none}", clean},
		{"stat,az,dt,20SNR\nA,45,0.0125,5\nB,1,x,9\nA,100,0.03,4\nA,1,1,-12345", "where: [station == A, snr < 6]", clean},
		{"stat,az,dt\nNAN,45,0.0125\nB,1,1\nNAN,100,0.03", "where: stat == NAN", clean},
		{"az,Vp_km_s,dVp\n45,4.2,0.1", "", "azimuth[45] vp[4200] vp_error[100]"},
		{"az,dt (ms),dt_err\n45,10,1", "errors: {delay: 2 ms}", "azimuth[45] delay[0.01] delay_error[0.002]"},
		{"az,epsilon(1)\n45,5%", "", "azimuth[45] epsilon1[0.05]"},
		{"az,epsilon1 (%)\n45,5", "", "azimuth[45] epsilon1[0.05]"},
		{"az,dt\n45,NA\n,1\n-999,1\n46,-1\n47,1e30\n48,1\n49,2", "", "azimuth[45 47 48 49] delay[NaN NaN 1 2] skipped: azimuth is missing (lines 3, 4); delay is outside 0 to 10 s (line 5)"},
	} {
		if s, err := open(t, c.file, c.keys); err != nil {
			t.Errorf("%q: %v", c.file, err)
		} else if got := digest(s); got != c.want {
			t.Errorf("%q:\n got %s\nwant %s", c.file, got, c.want)
		}
	}
}

func TestRefusalsNameThePlaceAndTheFix(t *testing.T) {
	for _, c := range []struct{ file, keys, want string }{
		{"bearing,dt\n1,2", "", `f:1: no column azimuth among "bearing", "dt"`},
		{"1 2\n3 4", "", "f: no column azimuth: the file has no header"},
		{"az,dt\n", "", "f:1: the table has a header but no rows"},
		{"az,azi\n1,2", "", "could each be azimuth; choose with `columns: {azimuth: 1}`"},
		{"az,dt\n1,2", "columns: {azimuth: 3}", "study:2: f has no column 3"},
		{"az,dt\n1,2", "columns: {azimuht: 1}", `did you mean "azimuth"?`},
		{"az,dt\n1,2", "columns: {azimuth: 1, delay: 1}", "given to both azimuth and delay"},
		{"az,dt\n1,about 2", "", `f:2: delay, column 2 ("dt"): "about 2" is not a number`},
		{"az,dt\n(12),2", "", "put the minus sign in front"},
		{"az,dt (km)\n1,2", "", "a unit of length, not of time"},
		{"az,vp\n1,4.2\n2,4.4", "", "f:2: vp is 4.2 m/s in column 2 (\"vp\"), and 2 of its 2 values are outside 500 to 9000 m/s; the unit is likely km/s"},
		{"az,dt\n1,4\n2,8\n3,9\n4,12\n5,20", "", "the unit is likely ms"},
		{"az,dt (ms)\n1,2", "errors: {delay: 1}", "the unit of 1 is in doubt"},
		{"az,dt\n1,2", "errors: {azimuth: 1}", "not an observable"},
		{"stat,az\nA,1\nB,2", "where: stat == C", `study:2: no row of f is left after "stat == C"; its column 1 ("stat") holds "A", "B"`},
		{"stat,az\nA,1", "where: stta == A", `did you mean "stat"?`},
		{"stat,az\nA,", "", "no row can be used: azimuth is missing (line 2)"},
	} {
		if _, err := open(t, c.file, c.keys); !errors.Is(err, diag.ErrInput) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q:\n got %v\nwant %s", c.file, err, c.want)
		}
	}
}

func TestWarnings(t *testing.T) {
	for _, c := range []struct{ file, keys, want string }{
		{"az\n0.785\n5.1", "", "looks like radians"},
		{"az\n0.785\n5.1", "units: {azimuth: degrees}", ""},
		{"az\n0\n5", "", ""},
		{"az,dt\n10,1\n20,-999", "", "f:3: delay is -999, which was taken for a missing value"},
		{"az,dt\n10,1\n20,", "", "delay is missing in 1 of 2 rows (line 3)"},
	} {
		s, err := open(t, c.file, c.keys)
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(s.Warnings, "\n"); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%q: got %q, want %q", c.file, got, c.want)
		}
	}
}

func TestOtherColumnsFollowTheirRows(t *testing.T) {
	s, err := open(t, "x;az;event\n1,5;10;a\n2,5;;b\n;30;c\n4,5;40;d\n5,5;50;e", "", "x")
	if err != nil {
		t.Fatal(err)
	}
	s.Drop(func(row int) string { return map[int]string{1: "unwanted"}[row] })
	got := fmt.Sprint(s.Lines, s.Floats("azimuth"), s.Keys, s.Others()[1], s.Skipped)
	if want := "[2 6] [10 50] [{x [1,5 5,5] [1.5 5.5]}] {event [a e] []} [{3 azimuth is missing [2,5]} {4 x is missing []} {5 unwanted [4,5]}]"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestFromColumns(t *testing.T) {
	s, err := FromColumns(config.Table{}, []string{"azimuth"}, [][]float64{{0.1, 1.0 / 3}}, columns, nil)
	if err != nil || s.Floats("azimuth")[1] != 1.0/3 || s.Warnings != nil {
		t.Errorf("got %v, %v", s, err)
	}
}

// BenchmarkOpen shows that the time to read a table is in proportion to its rows.
func BenchmarkOpen(b *testing.B) {
	for _, rows := range []int{200_000, 2_000_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			file := bytes.NewBufferString("station,azimuth,delay,vp (km/s)\n")
			for i := range rows {
				fmt.Fprintf(file, "ST%02d,%.2f,%.4f,%.3f\n", i%97, float64(i%36000)/100, float64(i%991)/1e4, 3+float64(i%1999)/1e3)
			}
			b.SetBytes(int64(file.Len()))
			for b.Loop() {
				if s, err := Open(config.Table{}, file.Bytes(), columns, nil); err != nil || s.Len() != rows {
					b.Fatal(err)
				}
			}
		})
	}
}
