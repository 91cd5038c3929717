package contour

import (
	"math"
	"testing"
)

func sample(n int, f func(x, y float64) float64) (axis, z []float64) {
	for i := range n {
		axis = append(axis, -2+4*float64(i)/float64(n-1))
	}
	for _, x := range axis {
		for _, y := range axis {
			z = append(z, f(x, y))
		}
	}
	return axis, z
}

// area is positive for a line that runs anticlockwise.
func area(l Line) (sum float64) {
	for i := 1; i < len(l.X); i++ {
		sum += (l.X[i-1]*l.Y[i] - l.X[i]*l.Y[i-1]) / 2
	}
	return sum
}

func TestRingGivesTwoClosedCirclesWithTheRegionOnTheLeft(t *testing.T) {
	axis, z := sample(81, func(x, y float64) float64 { return -math.Abs(math.Hypot(x, y) - 1) })
	lines := Lines(axis, axis, z, -0.51)
	if len(lines) != 2 {
		t.Fatalf("got %d lines", len(lines))
	}
	for i, want := range []float64{math.Pi * 1.51 * 1.51, -math.Pi * 0.49 * 0.49} {
		l := lines[i]
		if n := len(l.X) - 1; l.X[0] != l.X[n] || l.Y[0] != l.Y[n] {
			t.Errorf("line %d is not closed", i)
		}
		if got := area(l); math.Abs(got/want-1) > 0.01 { // chords cut a little off
			t.Errorf("line %d encloses %g, want %g", i, got, want)
		}
	}
}

func TestPlaneGivesOneStraightLineFromBorderToBorder(t *testing.T) {
	axis, z := sample(9, func(x, y float64) float64 { return x + 3*y })
	lines := Lines(axis, axis, z, 0.1)
	if len(lines) != 1 || lines[0].X[0] != -2 || lines[0].X[len(lines[0].X)-1] != 2 {
		t.Fatalf("got %v", lines)
	}
	for i, x := range lines[0].X {
		if v := x + 3*lines[0].Y[i]; math.Abs(v-0.1) > 1e-12 {
			t.Errorf("point %d lies at level %g", i, v)
		}
	}
}

func TestTheMiddleOfASaddleDecidesWhatIsJoined(t *testing.T) {
	axis, z := []float64{0, 1}, []float64{1, 0, 0, 1}
	for level, cutsOffOrigin := range map[float64]bool{0.4: false, 0.6: true} {
		l := Lines(axis, axis, z, level)[0]
		if got := l.X[0]+l.Y[0] < 1 && l.X[1]+l.Y[1] < 1; got != cutsOffOrigin {
			t.Errorf("level %g gives %v", level, l)
		}
	}
}

func TestValuesThatAreNotFiniteGiveFinitePoints(t *testing.T) {
	axis, nan, inf := []float64{0, 1, 2}, math.NaN(), math.Inf(-1)
	lines := Lines(axis, axis, []float64{nan, nan, inf, inf, 1, nan, inf, inf, inf}, 0)
	if len(lines) != 1 || area(lines[0]) != 0.5 {
		t.Errorf("got %v", lines)
	}
}
