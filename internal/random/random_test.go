package random

import (
	"math"
	"testing"
)

// The values are those of the authors' reference program from the state 1, 2, 3, 4.
func TestGeneratorIsXoshiro256PlusPlus(t *testing.T) {
	s := Source{1, 2, 3, 4}
	for i, want := range []uint64{41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205} {
		if got := s.Uint64(); got != want {
			t.Fatalf("number %d is %d, want %d", i, got, want)
		}
	}
}

func TestEveryPartOfTheKeyMatters(t *testing.T) {
	seen := map[uint64]int{}
	for i, s := range []Source{
		New(1, "a"), New(2, "a"), New(1, "b"), New(1, "a", 0), New(1, "a", 1), New(1, "a", 0, 0),
		New(1, "a", 0, 1), New(1, "a", 1, 0), New(1, "", 'a'), New(0, ""),
	} {
		first := s.Uint64()
		if j, ok := seen[first]; ok {
			t.Errorf("keys %d and %d give one sequence", j, i)
		}
		seen[first] = i
	}
}

func TestUnitExcludesItsEnds(t *testing.T) {
	if low, high := unit(0), unit(math.MaxUint64); !(low > 0 && high < 1) {
		t.Errorf("the range is %g to %g", low, high)
	}
}

// Each share must lie within 4.5 binomial standard deviations of the closed form.
func TestDrawsFollowTheirDistributions(t *testing.T) {
	const n = 2_000_000
	x := make([]float64, n)
	check := func(name string, at, want float64) {
		below := 0.0
		for _, v := range x {
			if v < at {
				below++
			}
		}
		if !(math.Abs(below/n-want) < 4.5*math.Sqrt(want*(1-want)/n)) {
			t.Errorf("%s: %g lie below %g, want %g", name, below/n, at, want)
		}
	}
	s := New(1, "test")
	s.Normals(x, 10, 2)
	for _, z := range []float64{-4, -3.7, -3, -2, -1, -0.1, 0, 0.2, 0.5, 1.5, 2.5, 3.6, 4} {
		check("normal", 10+2*z, math.Erfc(-z/math.Sqrt2)/2)
	}
	s.Uniforms(x, 2, 6)
	for _, u := range []float64{0.001, 0.3, 0.5, 0.99} {
		check("uniform", 2+4*u, u)
	}
	for i := range x {
		first := New(1, "test", int64(i))
		x[i] = float64(first.IntN(10))
	}
	check("first of each index", 3, 0.3)
}
