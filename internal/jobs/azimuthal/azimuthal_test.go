package azimuthal

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/studytest"
	"github.com/fissure/fissure/internal/result"
)

// reflection has its maximum along an azimuth of 175 degrees.
func reflection(incidence, azimuth, size, ripple float64) float64 {
	s, tan := math.Pow(math.Sin(incidence*radian), 2), math.Tan(incidence*radian)
	phi := (azimuth - 175) * radian
	return 0.1 - 0.2*s + 0.05*s*tan*tan + size*(0.01*s+0.03*s*tan*tan)*math.Cos(2*phi) + ripple*s*tan*tan*math.Cos(4*phi)
}

// swingAt40 searches the curve for its extremes.
func swingAt40(size, ripple float64) float64 {
	low, high := 1.0, -1.0
	for azimuth := 0.0; azimuth < 180; azimuth += 0.01 {
		r := reflection(40, azimuth, size, ripple)
		low, high = min(low, r), max(high, r)
	}
	return high - low
}

// picks writes bins whose offsets reach further along some azimuths than along others.
func picks(bins int, size, ripple, noise float64) string {
	random := rand.New(rand.NewPCG(1, 2))
	var b strings.Builder
	b.WriteString("bin,incidence,azimuth,amplitude\n")
	for bin := range bins {
		for azimuth := 10.0; azimuth < 180; azimuth += 20 {
			for incidence := 6.0; incidence < 38+azimuth/25; incidence += 9 {
				fmt.Fprintf(&b, "%d,%g,%g,%.12g\n", bin, incidence, azimuth, reflection(incidence, azimuth, size, ripple)+noise*random.NormFloat64())
			}
		}
	}
	return b.String()
}

const study = "method: azimuthal\ndata: [{kind: reflectivity, file: r.csv}]\n"

func run(t *testing.T, keys, table string) *result.Result {
	t.Helper()
	return studytest.Run(t, New, studytest.Problem(t, study+keys, "r.csv", table))
}

func TestNoiseFreePicksGiveTheAttributesOfTheirCurve(t *testing.T) {
	for _, ripple := range []float64{0, 0.03} {
		r := run(t, "strike_at: minimum", picks(1, 1, ripple, 0))
		for name, want := range map[string]float64{"strike": 85, "azimuthal": swingAt40(1, ripple), "near": 0.1, "far": reflection(40, 0, 0, 0)} {
			if got := r.Table("attributes").Column(name).Numbers[0]; math.Abs(got/want-1) > 1e-6 {
				t.Errorf("ripple %g: %s is %.8g, want %.8g", ripple, name, got, want)
			}
		}
		if len(r.Summary.Warnings) > 0 {
			t.Errorf("got the warnings %q", r.Summary.Warnings)
		}
	}
}

func TestAttributesCarryTheAnglesOfTheirStacks(t *testing.T) {
	table := run(t, "per: bin\nstacks: {far: [25, 35]}", picks(2, 1, 0, 1e-4)).Table("attributes")
	for name, want := range map[string]float64{"near_from": 0, "near_to": 0, "far_from": 25, "far_to": 35} {
		if got := table.Column(name).Numbers; len(got) != 2 || got[1] != want {
			t.Errorf("%s is %v, want %g", name, got, want)
		}
	}
}

func TestTheAmbiguityIsStatedUnlessTheStudySettlesIt(t *testing.T) {
	r := run(t, "", picks(1, 1, 0, 1e-4))
	if got := r.Table("attributes").Column("strike_alternative").Numbers[0]; math.Abs(got-85) > 1 {
		t.Errorf("the alternative is %g", got)
	}
	if s := r.Summary; len(s.Warnings) != 1 || !strings.Contains(s.Warnings[0], "90 degrees") || !strings.Contains(s.Answer, "if at the minimum") {
		t.Errorf("got %q and %q", s.Answer, s.Warnings)
	}
}

func TestIntervalsHoldTheTruthNineTimesInTen(t *testing.T) {
	const bins = 1000
	for _, size := range []float64{1, 0.2} {
		groups := run(t, "per: bin\nstrike_at: maximum\nbootstrap: 200", picks(bins, size, 0, 0.003)).Table("groups")
		for name, truth := range map[string]float64{"strike": 175, "azimuthal": swingAt40(size, 0), "near": 0.1, "far": reflection(40, 0, 0, 0)} {
			held := 0
			for i, low := range groups.Column(name + ".low").Numbers {
				p := result.Parameter{Interval: [2]float64{low, groups.Column(name + ".high").Numbers[i]}}
				if name == "strike" {
					p.Period = 180
				}
				if p.Holds(truth) {
					held++
				}
			}
			t.Logf("size %g: %s held %d times", size, name, held)
			if held < 870 || held > 930 { // three standard errors of the count
				t.Errorf("size %g: %s is held %d times in %d", size, name, held, bins)
			}
		}
	}
}

func TestIsotropicBinsGetNoStrike(t *testing.T) {
	loose := 0
	for _, w := range run(t, "per: bin\nbootstrap: 50", picks(300, 0, 0, 0.003)).Table("groups").Column("warnings").Text {
		if strings.Contains(w, "strike unconstrained") {
			loose++
		}
	}
	if loose < 254 || loose > 286 { // 90% of 300, and three standard errors
		t.Errorf("%d of 300 bins say so", loose)
	}
}

func TestPicksThatCannotGiveTheCosineAreRefused(t *testing.T) {
	oneAngle, oneLine := "incidence,azimuth,amplitude\n", "incidence,azimuth,amplitude\n"
	for i := range 9 {
		oneAngle += fmt.Sprintf("30,%d,%g\n", 20*i, reflection(30, float64(20*i), 1, 0))
		oneLine += fmt.Sprintf("%d,70,%g\n", 5*i, reflection(float64(5*i), 70, 1, 0))
	}
	for table, want := range map[string]string{oneAngle: "stacks.far", oneLine: "too few azimuths"} {
		if _, err := New(studytest.Problem(t, study, "r.csv", table), plan.Full); !errors.Is(err, diag.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	s := run(t, "stacks: {far: 30}", oneAngle).Summary
	if _, near := s.Best.Get("near"); near || math.Abs(s.Best[0].Value-175) > 1e-6 {
		t.Errorf("a single stack gives %v", s.Best)
	}
}

func TestAFarStackBeyondThePicksOrTooNearIsWarnedOf(t *testing.T) {
	for far, want := range map[string]string{"45": "extrapolated from picks that end at 42", "23": "may be 90 degrees wrong", "42": "", "30": ""} {
		got := strings.Join(run(t, "strike_at: maximum\nstacks: {far: "+far+"}", picks(1, 1, 0, 1e-5)).Summary.Warnings, " ")
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("at %s degrees the warnings are %q, want %q", far, got, want)
		}
	}
}
