package data_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/jobs/grid"
	"github.com/fissure/fissure/internal/jobs/studytest"
	"github.com/fissure/fissure/physics"
)

// crackedHost has dry cracks of density 0.05.
func crackedHost(strike, dip float64) physics.Medium {
	m := physics.VTI{Vp: 4800, Vs: 2750, Rho: 2550}.Medium()
	m.C = m.C.Fractured(physics.Penny(m.C, 0.05, 0).Compliance(strike*perDegree, dip*perDegree))
	return m
}

// timedPicks are the lines of a synthetic table, whose delays are true differences of travel time with 5% of noise.
func timedPicks(m physics.Medium) []string {
	rng := rand.New(rand.NewPCG(1, 0))
	lines := []string{"azimuth,inclination,fast,Lag time (msec),Hypo dist (km)"}
	for range 120 {
		ray := physics.Ray{Azimuth: 2 * math.Pi * rng.Float64(), Inclination: (45 + 40*rng.Float64()) * perDegree}
		travel, _, _ := ray.Frame()
		_, s1, s2 := m.Waves(travel)
		fast, _ := m.Splitting(ray)
		delay := 1e6 * (1/s2.Speed - 1/s1.Speed) * (1 + 0.05*rng.NormFloat64())
		lines = append(lines, fmt.Sprintf("%g,%g,%g,%g,1", ray.Azimuth/perDegree, ray.Inclination/perDegree, fast/perDegree+5*rng.NormFloat64(), delay))
	}
	return lines
}

func crackStudy(set, table string) string {
	return "rock:\n  overburden: {vp: 4300, vs: 2400, rho: 2480}\n  host: {vp: 4800, vs: 2750, rho: 2550}\n  fractures:\n" +
		"    a: {model: penny, density: {from: 0.04, to: 0.06, step: 0.0005}, " + set + "}\ndata: [{file: f, " + table + "}]\n"
}

func warningsOf(t *testing.T, study string, lines []string) string {
	t.Helper()
	return strings.Join(studytest.Run(t, grid.New, studytest.Problem(t, study, "f", strings.Join(lines, "\n"))).Summary.Warnings, "\n")
}

func TestSplittingGivesTheVelocityThatRemovesTheBias(t *testing.T) {
	picks := timedPicks(crackedHost(60, 90))
	got := warningsOf(t, crackStudy("strike: 60", "kind: splitting"), picks)
	fix := regexp.MustCompile("too high.*write `(vs: \\d+)`").FindStringSubmatch(got)
	if fix == nil {
		t.Fatalf("no velocity in %q", got)
	}
	mended := crackStudy("strike: 60", "kind: splitting, "+fix[1])
	if got := warningsOf(t, mended, picks); got != "" {
		t.Errorf("with %s: %s", fix[1], got)
	}
	e := studytest.Problem(t, mended, "f", strings.Join(picks, "\n")).NewEvaluator()
	if truth := e.At([]float64{0.05}); truth > e.At([]float64{0.049}) || truth > e.At([]float64{0.051}) {
		t.Errorf("with %s the density is not within 1%% of the truth", fix[1])
	}
}

func TestSplittingNamesAGrossOutlier(t *testing.T) {
	picks := timedPicks(crackedHost(60, 90))
	picks[7] = "60,80,0,170,1"
	if got := warningsOf(t, crackStudy("strike: 60", "kind: splitting"), picks); !strings.Contains(got, "gross outliers in dVs (line 8)") {
		t.Errorf("got %q", got)
	}
}

func TestSplittingPointsToADip(t *testing.T) {
	picks := timedPicks(crackedHost(240, 65))
	for _, c := range []struct{ set, want, not string }{
		{"strike: 60", "vary with azimuth", "outliers"},
		{"dip: 65, strike: {from: 0, to: 180, step: 10}", "search a.strike from 0 to 360", "another convention"},
		{"dip: 65, strike: {from: 0, to: 360, step: 10}", "", "azimuth"},
	} {
		if got := warningsOf(t, crackStudy(c.set, "kind: splitting"), picks); !strings.Contains(got, c.want) || strings.Contains(got, c.not) {
			t.Errorf("%s: %q", c.set, got)
		}
	}
}

func TestSplittingNamesUnusedColumns(t *testing.T) {
	for header, want := range map[string]string{"wait,distance": "delay", "delay,wait": "distance"} {
		p, err := readSplittingRows("azimuth,inclination,fast,snr,"+header+"\n10,40,20,5,0.02,0.03\n80,50,30,5,0.02,0.03", `where: ["snr > 1"]`)
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(p.Warnings, "\n"); !strings.Contains(got, "(\"wait\"), name it, as in `columns: {"+want+": NAME}`") {
			t.Errorf("%s: %q", header, got)
		}
		if got := strings.Join(p.Tables[0].Data().Notes, "\n"); !strings.Contains(got, `not read as data: "wait"`) {
			t.Errorf("%s: %q", header, got)
		}
	}
}

func TestReflectivityWarnsOfAnEquationThatTheDataResolve(t *testing.T) {
	upper, lower := physics.VTI{Vp: 4300, Vs: 2400, Rho: 2480}.Medium(), crackedHost(60, 90)
	for _, c := range []struct {
		equation, more string
		noise          float64
		want           bool
	}{
		{"weak", "", 1e-4, true}, {"ruger", "", 1e-4, true}, {"weak", "", 0.01, false}, {"exact", "", 1e-4, false},
		{"weak", "truth: {a.density: 0.05}", 1e-4, false},
	} {
		rng := rand.New(rand.NewPCG(1, 0))
		lines := []string{"incidence,azimuth,amplitude"}
		for i := range 8 * 30 {
			incidence, azimuth := float64(5+5*(i%8)), float64(6*(i/8))
			lines = append(lines, fmt.Sprintf("%g,%g,%g", incidence, azimuth, real(physics.ExactPP(upper, lower, incidence*perDegree, azimuth*perDegree))+c.noise*rng.NormFloat64()))
		}
		got := warningsOf(t, crackStudy("strike: 60", "kind: reflectivity, equation: "+c.equation)+c.more, lines)
		if strings.Contains(got, "misses the exact variation") != c.want {
			t.Errorf("%v: %q", c, got)
		}
	}
}
