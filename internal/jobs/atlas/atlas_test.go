package atlas

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/result"
)

// survey returns a square of groups, turned by an angle, with the second left out. Its density is x + y/1000.
func survey(side int, turn float64, xName, yName string) *Atlas {
	a := &Atlas{Confidence: 0.9, Keys: []result.Column{{Name: xName}, {Name: yName}}}
	sin, cos := math.Sincos(turn)
	var density []float64
	for k := range side * side {
		if i, j := float64(k/side), float64(k%side); k != 1 {
			x, y := i*cos-j*sin, i*sin+j*cos
			a.Keys[0].Numbers, a.Keys[1].Numbers = append(a.Keys[0].Numbers, x), append(a.Keys[1].Numbers, y)
			a.Status, density = append(a.Status, OK), append(density, x+y/1000)
		}
	}
	all := func(v float64) []float64 { return slices.Repeat([]float64{v}, len(density)) }
	a.Quantities = []Quantity{
		{Name: "s.density", Mean: density, Std: all(1), Low: density, High: density},
		{Name: "s.strike", Period: 180, Mean: all(1), Std: all(5), Low: all(172), High: all(10)},
	}
	return a
}

func figures(t testing.TB, a *Atlas) (strike, density figure.Panel, r *result.Result) {
	r, err := a.Result()
	if err != nil {
		t.Fatal(err)
	}
	return r.Figures[0].Panels[0], r.Figures[1].Panels[0], r
}

func TestAGridWithAHoleIsDrawnAsCells(t *testing.T) {
	strike, density, _ := figures(t, survey(4, 0, "Easting", "Northing"))
	if z := density.Heat.Z; len(z) != 16 || !math.IsNaN(z[1]) || math.Abs(z[2*4+3]-2.003) > 1e-9 {
		t.Errorf("got %v", z)
	}
	if fan := strike.Ticks[0].Fan; len(fan) != 15 || fan[0] != 9 {
		t.Errorf("an interval from 172 to 10 gives the fans %v", fan)
	}
}

func TestScatteredGroupsAreDotsUntilTheyAreMany(t *testing.T) {
	if _, density, _ := figures(t, survey(5, 0.4, "x", "y")); density.Heat != nil || len(density.Points[0].Value) != 24 {
		t.Errorf("got %+v", density)
	}
	strike, density, _ := figures(t, survey(80, 0.4, "x", "y"))
	for k, z := range density.Heat.Z {
		if x := density.Heat.X[k/len(density.Heat.Y)]; math.Abs(z-x) > 1.5 {
			t.Fatalf("the cell at x = %g shows %g", x, z)
		}
	}
	if n := len(strike.Ticks[0].X); n < 200 || n > 625 {
		t.Errorf("there are %d ticks", n)
	}
}

func TestLinesOfASurveyGiveNeitherTicksNorGeoJSON(t *testing.T) {
	if strike, _, r := figures(t, survey(4, 0, "inline", "crossline")); strike.Ticks != nil || r.Extra != nil {
		t.Errorf("north is unknown, yet there are %d sets of ticks and %d further files", len(strike.Ticks), len(r.Extra))
	}
}

func TestDegreesBecomeKilometresAcrossTheDateLine(t *testing.T) {
	p, _ := Places{Kind: Geographic, X: []float64{179, -179, 179}, Y: []float64{60, 60, 61}}.flattened(nil)
	// A degree of longitude at 60° is half a degree of latitude.
	if east, north := p.X[1]-p.X[0], p.Y[2]-p.Y[0]; math.Abs(east-111.2) > 0.1 || math.Abs(north-111.2) > 0.1 || !strings.Contains(p.YName, "60.00°N") {
		t.Errorf("got %+v", p)
	}
}

func TestGroupsThatShareAPlaceGetAProfile(t *testing.T) {
	a := survey(2, 0, "x", "y")
	a.Keys[0].Numbers[1] = 0
	if strike, _, _ := figures(t, a); strike.Frame != figure.Plot || !slices.Equal(strike.Lines[0].Y[:2], []float64{-8, 10}) {
		t.Errorf("got %+v", strike)
	}
}

func BenchmarkFilesOf100000Groups(b *testing.B) {
	for b.Loop() {
		_, _, r := figures(b, survey(316, 0, "x", "y"))
		if _, err := r.Files(); err != nil {
			b.Fatal(err)
		}
	}
}

func TestTheRangeOfFewGroupsIsNotCalledAShareOfThem(t *testing.T) {
	for side, want := range map[int]string{3: "with the groups from 0.0 to 2.0", 6: "with 90% of the groups from"} {
		if _, _, r := figures(t, survey(side, 0, "x", "y")); !strings.Contains(r.Summary.Answer, want) {
			t.Errorf("got %q, want %q", r.Summary.Answer, want)
		}
	}
}
