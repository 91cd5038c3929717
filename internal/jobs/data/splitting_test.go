package data_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/grid"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/studytest"
	"github.com/fissure/fissure/internal/testenv"
	"github.com/fissure/fissure/physics"
)

var splittingSurveys = flag.Int("splitting-surveys", 3, "how many noisy surveys to try each convention on")

const (
	splittingRock = `
rock:
  host: {vp: 4500, vs: 2600, rho: 2500, epsilon: 0.1, gamma: {from: 0, to: 0.08, step: 0.02}, delta: 0.1}
  fractures:
    a: {model: penny, strike: {from: 0, to: 175, step: 5}, density: {from: 0.01, to: 0.08, step: 0.01}}
`
	perDegree = math.Pi / 180
)

// splittingTruth is the rock of the synthetic surveys, as gamma, strike and density.
var splittingTruth = []float64{0.04, 120, 0.04}

func poseSplitting(file, keys string) (*problem.Problem, error) {
	return studytest.Pose(splittingRock+"data: [{kind: splitting, file: f, "+keys+"}]", "f", file)
}

// A splitRay is a synthetic measurement, in degrees, percent, metres and seconds.
type splitRay struct{ azimuth, inclination, fast, geographic, dvs, length, delay, east, north, depth float64 }

// splitRays come from the eigensolver, which shares nothing with the kernel. The noise is in degrees.
func splitRays(seed uint64, n int, noise float64) []splitRay {
	host := physics.VTI{Vp: 4500, Vs: 2600, Rho: 2500, Epsilon: 0.1, Gamma: 0.04, Delta: 0.1}.Medium()
	host.C = host.C.Fractured(physics.Penny(host.C, 0.04, 0).Compliance(120*perDegree, math.Pi/2))
	rng := rand.New(rand.NewPCG(seed, 0))
	rays := make([]splitRay, n)
	for i := range rays {
		r := splitRay{azimuth: 360 * rng.Float64(), inclination: 20 + 65*rng.Float64(), length: 2000 + 2000*rng.Float64()}
		ray := physics.Ray{Azimuth: r.azimuth * perDegree, Inclination: r.inclination * perDegree}
		fast, dvs := host.Splitting(ray)
		fast += noise * perDegree * rng.NormFloat64()
		r.fast, r.geographic, r.dvs = fast/perDegree, ray.Geographic(fast)/perDegree, math.Abs(dvs+noise/25*rng.NormFloat64())
		r.delay = r.dvs / 100 * r.length / 2600
		across := r.length * math.Cos(ray.Inclination)
		r.east, r.north, r.depth = -across*math.Sin(ray.Azimuth), -across*math.Cos(ray.Azimuth), r.length*math.Sin(ray.Inclination)
		rays[i] = r
	}
	return rays
}

// writeRays makes a table, with the header's separator.
func writeRays(rays []splitRay, header string, cells func(r splitRay) []any) string {
	separator := " "
	if strings.Contains(header, ",") {
		separator = ","
	}
	lines := []string{header}
	for _, r := range rays {
		lines = append(lines, strings.Join(strings.Fields(fmt.Sprintln(cells(r)...)), separator))
	}
	return strings.Join(lines, "\n")
}

func TestSplittingSurveyGivesOneAnswerInEveryForm(t *testing.T) {
	const metresPerDegree = 6371e3 * perDegree
	back := func(r splitRay) float64 { return math.Mod(r.azimuth+180, 360) }
	across := func(r splitRay) float64 { return math.Hypot(r.east, r.north) }
	for _, c := range []struct {
		header, keys string
		cells        func(r splitRay) []any
	}{
		{"azimuth,inclination,fast,dvs", "", func(r splitRay) []any { return []any{r.azimuth, r.inclination, r.fast, r.dvs} }},
		{"baz,incidence,fast,dvs", "convention: msat", func(r splitRay) []any { return []any{back(r), 90 - r.inclination, -r.fast, r.dvs} }},
		{"azimuth,inclination,phi,dvs", "convention: geographic", func(r splitRay) []any { return []any{r.azimuth - 360, r.inclination, r.geographic + 180, r.dvs} }},
		{"azimuth,inclination,fast_azimuth,dvs", "", func(r splitRay) []any { return []any{r.azimuth, r.inclination, r.geographic, r.dvs} }},
		{"azimuth,inclination,fast,dvs", "", func(r splitRay) []any { return []any{back(r), -r.inclination, -r.fast, r.dvs} }}, // reversed rays
		{"azimuth (rad),inclination_rad,fast,dvs", "units: {fast: rad, dvs: fraction}", func(r splitRay) []any {
			return []any{r.azimuth * perDegree, r.inclination * perDegree, r.fast * perDegree, r.dvs / 100}
		}},
		{"azimuth,inclination,fast,delay,distance", "", func(r splitRay) []any { return []any{r.azimuth, r.inclination, r.fast, r.delay, r.length} }},
		{"azimuth,inclination,fast,dt (ms),distance (ft)", "vs: 1.3 km/s", func(r splitRay) []any {
			return []any{r.azimuth, r.inclination, r.fast, 2000 * r.delay, r.length / 0.3048}
		}},
		{"source_x,source_y,source_depth,receiver_x,receiver_y,receiver_depth,fast,delay", "", func(r splitRay) []any {
			return []any{500 + r.east, r.north - 999, 800 + r.depth, 500, -999, 800, r.fast, r.delay}
		}},
		{"evla,evlo,depth_km,stla,stlo,stel,fast,delay", "", func(r splitRay) []any {
			return []any{r.north / metresPerDegree, math.Remainder(180+r.east/metresPerDegree, 360), r.depth/1000 - 0.3, 0, 180, 300, r.fast, r.delay}
		}},
		{"1event,stat,10dist(ev-stat),depthkm,mag,baz,tlag,Dtlag,fast,Dfast,anginc", "", func(r splitRay) []any { // MFAST
			return []any{"e", "A", across(r) / 1000, r.depth / 1000, -12345, back(r), r.delay, 0.001, r.geographic, 5, 90 - r.inclination}
		}},
		{"station,phi_from_Q,phi_from_N,phi_from_U,phi_err,dt,ray_back_azi,ray_inc,distance", "", func(r splitRay) []any { // SWSPy
			return []any{"A", 0, r.geographic, 90, 5, r.delay, back(r), 90 + r.inclination, r.length}
		}},
		{"%  DATE TIME EVDP DIST AZI BAZ FAST DFAST TLAG DTLAG STAT", "", func(r splitRay) []any { // SHEBA
			return []any{2020001, 1200, r.depth / 1000, across(r) / metresPerDegree, r.azimuth, back(r), r.geographic, 5, r.delay, 0.001, "%", "A"}
		}},
	} {
		p, err := poseSplitting(writeRays(splitRays(1, 30, 0), c.header, c.cells), c.keys)
		if err != nil {
			t.Errorf("%s: %v", c.header, err)
			continue
		}
		s := studytest.Run(t, grid.New, p).Summary
		var best []float64
		for _, name := range []string{"host.gamma", "a.strike", "a.density"} {
			v, _ := s.Best.Get(name)
			best = append(best, v)
		}
		fast, _ := s.Data[0].RMS.Get("fast")
		dvs, hasDvs := s.Data[0].RMS.Get("dvs")
		// The bound allows for the flat earth that the latitudes were made on.
		if !slices.Equal(best, splittingTruth) || !(fast < 1e-4 && dvs < 1e-5) || !hasDvs || s.Data[0].Used != 30 || p.Warnings != nil {
			t.Errorf("%s: best %v, %+v, %q", c.header, best, s.Data[0], p.Warnings)
		}
	}
}

// The values were computed independently, for the rock of splittingTruth.
func TestSplittingPredictionsInEachConvention(t *testing.T) {
	for convention, want := range map[string][]float64{
		"ray": {60, -77.37762, 77.37762, 81.79869}, "msat": {-60, 77.37762, -77.37762, -81.79869}, "geographic": {-60, -19.37978, -19.37978, -63.26679},
	} {
		p := studytest.Problem(t, splittingRock+"truth: {host.gamma: 0.04, a.strike: 120, a.density: 0.04}\ndata: [{kind: splitting, file: f, convention: "+convention+"}]",
			"f", "azimuth inclination\n0 90\n75 20\n75 -20\n200 55")
		got := p.Tables[0].Data().Observables
		for row, dvs := range []float64{4.37545, 2.10849, 2.10849, 3.36794} {
			if !(math.Abs(got[0].Values[row]-want[row]) < 1e-5 && math.Abs(got[1].Values[row]-dvs) < 1e-5) {
				t.Errorf("%s: got %v, want %v", convention, got, want)
			}
		}
		// On the stereoplot the vertical ray's stroke lies along the strike, and a ray's mirror image below has its own.
		strokes := p.Describe(splittingTruth).Figures[0].Panels[0].Ticks[1].Angle
		if !(math.Abs(math.Remainder(strokes[0]-120, 180)) < 1e-5 && math.Abs(math.Remainder(strokes[1]-strokes[2], 180)) < 1e-5) {
			t.Errorf("%s: strokes at %v", convention, strokes)
		}
	}
}

func TestSplittingWarnsOfAnotherConventionOnlyWhenItIsRight(t *testing.T) {
	for _, c := range []struct {
		name, keys, want string
		cells            func(r splitRay) []any
	}{
		{"right", "", "", func(r splitRay) []any { return []any{r.azimuth, r.inclination, r.fast, r.dvs} }},
		{"right, geographic", "convention: geographic", "", func(r splitRay) []any { return []any{r.azimuth, r.inclination, r.geographic, r.dvs} }},
		{"sign", "", "write `convention: msat`", func(r splitRay) []any { return []any{r.azimuth, r.inclination, -r.fast, r.dvs} }},
		{"frame", "convention: msat", "write `convention: geographic`", func(r splitRay) []any { return []any{r.azimuth, r.inclination, r.geographic, r.dvs} }},
		{"angle", "", "write `columns: {incidence: inclination}`", func(r splitRay) []any { return []any{r.azimuth, 90 - r.inclination, r.fast, r.dvs} }},
		{"sign and angle", "", "`convention: msat` and `columns: {incidence", func(r splitRay) []any { return []any{r.azimuth, 90 - r.inclination, -r.fast, r.dvs} }},
		{"slow", "", "fast + 90", func(r splitRay) []any { return []any{r.azimuth, r.inclination, r.fast + 90, r.dvs} }},
		{"from east", "convention: geographic", "90 - fast", func(r splitRay) []any { return []any{r.azimuth, r.inclination, 90 - r.geographic, r.dvs} }},
	} {
		right, noise := 0, 10.0
		if c.name == "slow" {
			noise = 2 // a strike turned by 90 degrees hides most of this mistake
		}
		for seed := range *splittingSurveys {
			p, err := poseSplitting(writeRays(splitRays(uint64(seed), 40, noise), "azimuth,inclination,fast,dvs", c.cells), c.keys)
			if err != nil {
				t.Fatal(err)
			}
			warnings := strings.Join(studytest.Run(t, grid.New, p).Summary.Warnings, "\n")
			if strings.Contains(warnings, "another convention") == (c.want != "") && strings.Contains(warnings, c.want) {
				right++
			} else {
				t.Errorf("%s, survey %d: %s", c.name, seed, warnings)
			}
		}
		t.Logf("%s: as expected in %d of %d surveys", c.name, right, *splittingSurveys)
	}
}

// readSplittingRows poses a table with one parameter, so that two values are enough.
func readSplittingRows(file, keys string) (*problem.Problem, error) {
	return studytest.Pose("rock: {host: {vp: 4500, vs: 2600, rho: 2500, gamma: {from: 0, to: 0.1, count: 2}}}\ndata: [{kind: splitting, file: f, "+keys+"}]", "f", file)
}

func TestSplittingNamesMixUps(t *testing.T) {
	const rays = "azimuth,inclination,"
	for _, c := range []struct{ file, keys, want string }{
		{rays + "fast,dvs\n10,40,20,0.031\n80,50,30,0.02", "", "looks like a fraction"},
		{rays + "fast,dvs\n10,40,0.35,3\n80,50,-1.2,2", "", "looks like radians"},
		{rays + "fast,delay,distance\n10,40,20,0.2,1000", "", "`units: {delay: ms}`"},
		{rays + "fast,delay\n10,40,20,0.02", "", "the fast direction is inverted alone"},
		{rays + "pol,dvs\n10,40,20,2", "", "dVs is inverted alone"},
		{rays + "fast,delay,distance,depth\n10,40,20,0.002,300,2000", "", "epicentral_distance: distance"},
		{"baz,offset,depth,fast\n10,3000,2.5,20", "", "`units: {event_depth: km}`"},
		{rays + "fast,event_x,event_y,station_x,station_y\n90,40,20,500,0,0,0", "", "differ by 180 degrees"},
		{rays + "fast,delay,distance\n10,40,20,0.01,900\n10,40,20,0,900\n10,95,20,0.01,900\n10,40,20,0.01,0\n10,40,,,900\n20,40,20,0.01,900", "",
			"4 of 7 rows were skipped: the delay is 0, which marks a null (line 3); inclination is outside -90 to 90 degrees (line 4); the path has no length (line 5); no measurement (line 6)"},
		{"baz,anginc,fast,tlag\n10,20,30,0.1", "convention: ray", "the file's is geographic, as in MFAST"},
		{"% EVDP DIST BAZ FAST DFAST TLAG\n2.5 0.02 10 20 5 0.01", "", "rounded to 0.01 degrees"},
	} {
		if p, err := readSplittingRows(c.file+c.file[strings.LastIndex(c.file, "\n"):], c.keys); err != nil {
			t.Errorf("%q: %v", c.file, err)
		} else if got := strings.Join(p.Warnings, "\n"); !strings.Contains(got, c.want) {
			t.Errorf("%q:\n got %s\nwant %s", c.file, got, c.want)
		}
	}
	for _, c := range []struct{ file, keys, want string }{
		{"azimuth,inc,fast\n10,40,20", "", "no column inclination or incidence"},
		{rays + "snr\n10,40,20", "", "no column fast or dvs"},
		{rays + "incidence,fast\n10,20,20,20", "", "disagree by 50 degrees"},
		{rays + "fast,delay,distance\n10,40,20,0.02,1.5", "", "`units: {distance: km}`"},
		{rays + "fast,delay,distance\n10,40,20,25,1500", "", "the unit is likely ms"},
		{rays + "fast,delay,distance\n10,40,20,0.02,1500", "vs: 2.6", "such as 2.6 km/s"},
		{rays + "fast,dvs\n10,40,20,2", "noise: stated", "gives no error for fast, dvs"},
		{"% EVDP DIST BAZ FAST DFAST TLAG\n623 31.77 71.82 -4 5.5 2", "", "too far for a straight ray"},
	} {
		if _, err := readSplittingRows(c.file, c.keys); !errors.Is(err, diag.ErrInput) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q:\n got %v\nwant %s", c.file, err, c.want)
		}
	}
}

func TestSplittingRealFiles(t *testing.T) {
	for _, c := range []struct {
		name          string
		used, skipped int
		want          string
	}{
		{"askja-selected.summ", 1934, 14, "incidence is outside 0 to 180"}, // events above sea level
		{"swspy-icequake-20090121.csv", 5, 0, "the fast direction is inverted alone"},
		{"swspy-whillans-20140225.csv", 2, 3, "negative Q_w"}, // two delays of 0, and a ray_inc of 200
	} {
		file, err := os.ReadFile(testenv.Data(t, "splitting", c.name))
		if err != nil {
			t.Fatal(err)
		}
		p, err := readSplittingRows(string(file), "")
		if err != nil {
			t.Fatal(err)
		}
		if m := p.Tables[0].Data(); m.Rows() != c.used || len(m.Skipped) != c.skipped || !strings.Contains(fmt.Sprint(p.Warnings), c.want) {
			t.Errorf("%s: %d used, %d skipped, %q", c.name, m.Rows(), len(m.Skipped), p.Warnings)
		}
	}
}
