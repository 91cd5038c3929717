package physics_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/fissure/fissure/physics"
)

const (
	degree   = math.Pi / 180
	vertical = math.Pi / 2
	gpa      = 1e9
)

// reference reads a file of testdata. Each names the independent programs that computed it.
func reference[T any](t testing.TB, name string) (v T) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", name))
	if err == nil {
		err = json.Unmarshal(text, &v)
	}
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// inGPa is a stiffness as the reference files hold it.
type inGPa [6][6]float64

func (g inGPa) stiffness() (c physics.Stiffness) {
	for i := range 6 {
		for j := range 6 {
			c[i][j] = g[i][j] * gpa
		}
	}
	return c
}

func (g inGPa) medium(rho float64) physics.Medium { return physics.Medium{C: g.stiffness(), Rho: rho} }

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.12g, want %.12g within %g", what, got, want, tolerance)
	}
}

// nearAxis compares angles in degrees that repeat every 180.
func nearAxis(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	near(t, what, want+math.Remainder(got-want, 180), want, tolerance)
}

func nearMatrix[M ~[6][6]float64](t testing.TB, what string, got, want M, tolerance float64) {
	t.Helper()
	for i := range 6 {
		for j := range 6 {
			if !(math.Abs(got[i][j]-want[i][j]) <= tolerance) {
				t.Errorf("%s: element %d%d is %.12g, want %.12g within %g", what, i+1, j+1, got[i][j], want[i][j], tolerance)
				return
			}
		}
	}
}

// dice draws seeded random rocks.
type dice struct{ *rand.Rand }

func newDice() dice { return dice{rand.New(rand.NewPCG(1, 2))} }

func (d dice) between(low, high float64) float64 { return low + (high-low)*d.Float64() }

func (d dice) isotropic() physics.Isotropic {
	vp := d.between(2000, 6000)
	return physics.Isotropic{Vp: vp, Vs: vp * d.between(0.35, 0.65), Rho: d.between(1900, 2800)}
}

func (d dice) vti() physics.VTI {
	for {
		i := d.isotropic()
		h := physics.VTI{Vp: i.Vp, Vs: i.Vs, Rho: i.Rho, Epsilon: d.between(0, 0.5), Gamma: d.between(0, 0.4), Delta: d.between(-0.15, 0.3)}
		if h.Medium().C.Margin() > 0.1*gpa {
			return h
		}
	}
}

// fractured returns a VTI host with two sets: monoclinic, or triclinic if they dip.
func (d dice) fractured(dipping bool) physics.Medium {
	m := d.vti().Medium()
	var excess physics.Compliance
	for range 2 {
		dip := vertical
		if dipping {
			dip = d.between(0, vertical)
		}
		w := physics.Weakness{Normal: d.between(0, 0.4), Tangential: d.between(0, 0.3)}
		excess = excess.Add(w.Slip(m.C).Compliance(d.between(0, 2*math.Pi), dip))
	}
	m.C = m.C.Fractured(excess)
	return m
}

func (d dice) direction() [3]float64 {
	return [3]float64{d.NormFloat64(), d.NormFloat64(), d.NormFloat64()}
}

// withSet returns a host with one more vertical set.
func withSet(m physics.Medium, k physics.Slip, strike float64) physics.Medium {
	m.C = m.C.Fractured(k.Compliance(strike, vertical))
	return m
}

// nearFields compares every number in two values of one type. The tolerance is relative above 1.
func nearFields[T any](t testing.TB, got, want T, tolerance float64) {
	t.Helper()
	var compare func(name string, got, want reflect.Value)
	compare = func(name string, got, want reflect.Value) {
		t.Helper()
		switch got.Kind() {
		case reflect.Struct:
			for i := range got.NumField() {
				compare(name+"."+got.Type().Field(i).Name, got.Field(i), want.Field(i))
			}
		case reflect.Array:
			for i := range got.Len() {
				compare(fmt.Sprintf("%s[%d]", name, i), got.Index(i), want.Index(i))
			}
		default:
			near(t, name, got.Float(), want.Float(), tolerance*max(1, math.Abs(want.Float())))
		}
	}
	compare(fmt.Sprintf("%T", got), reflect.ValueOf(got), reflect.ValueOf(want))
}
