package traced

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/fissure/fissure/internal/lanes"
)

// A pair is a function of physics and its translation.
type pair struct {
	name          string
	plain, traced any
}

// invent fills v with values of order 1 that make a stable rock.
func invent(v reflect.Value, name string, rng *rand.Rand) {
	switch v.Kind() {
	case reflect.Float64:
		v.SetFloat(0.1 + 0.1*rng.Float64() + map[string]float64{"Vp": 2, "Vs": 1, "Bulk": 1}[name])
	case reflect.Struct:
		for i := range v.NumField() {
			invent(v.Field(i), v.Type().Field(i).Name, rng)
		}
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 3, 3))
		fallthrough
	case reflect.Array:
		for i := range v.Len() {
			invent(v.Index(i), "", rng)
		}
		if name := v.Type().Name(); name == "Stiffness" || name == "Compliance" {
			for i, diagonal := range []float64{4, 4.4, 3.8, 1, 1.3, 1.2} {
				v.Index(i).Index(i).SetFloat(diagonal + 0.1*rng.Float64())
				for j := range i {
					v.Index(i).Index(j).Set(v.Index(j).Index(i))
				}
			}
		}
	}
}

// zip visits each number of a plain value together with its traced twin.
func zip(plain, traced reflect.Value, visit func(x float64, v reflect.Value)) {
	switch plain.Kind() {
	case reflect.Float64:
		visit(plain.Float(), traced)
	case reflect.Bool:
		visit(map[bool]float64{true: 1}[plain.Bool()], traced)
	case reflect.Struct:
		for i := range plain.NumField() {
			zip(plain.Field(i), traced.Field(i), visit)
		}
	case reflect.Slice, reflect.Array:
		if traced.Len() == 0 {
			traced.Set(reflect.MakeSlice(traced.Type(), plain.Len(), plain.Len()))
		}
		for i := range plain.Len() {
			zip(plain.Index(i), traced.Index(i), visit)
		}
	}
}

func TestTracedAgreesWithPlain(t *testing.T) {
	for _, p := range pairs {
		t.Run(p.name, func(t *testing.T) {
			plain, traced := reflect.ValueOf(p.plain), reflect.ValueOf(p.traced)
			compared := 0
			for seed := range uint64(20) {
				rng, g := rand.New(rand.NewPCG(1, seed)), lanes.NewGraph()
				var numbers, symbols []reflect.Value
				var inputs, got [][]float64
				for i := range plain.Type().NumIn() {
					x, v := reflect.New(plain.Type().In(i)).Elem(), reflect.New(traced.Type().In(i)).Elem()
					invent(x, "", rng)
					zip(x, v, func(x float64, v reflect.Value) {
						if rng.IntN(4) == 0 { // some are constants, which fold
							v.Set(reflect.ValueOf(lanes.Const(x)))
						} else {
							v.Set(reflect.ValueOf(g.Input()))
							inputs = append(inputs, []float64{x})
						}
					})
					numbers, symbols = append(numbers, x), append(symbols, v)
				}
				var want []float64
				var outputs []lanes.V
				results := traced.Call(symbols)
				for i, x := range plain.Call(numbers) {
					zip(x, results[i], func(x float64, v reflect.Value) {
						want, outputs, got = append(want, x), append(outputs, v.Interface().(lanes.V)), append(got, []float64{0})
					})
				}
				g.Compile(outputs...).NewMachine().Run(1, inputs, got)
				for i, w := range want {
					// Fused products round differently, and some formulas lose a few digits.
					if x := got[i][0]; math.Abs(x-w) <= 1e-9*max(1, math.Abs(w)) {
						compared++
					} else if x != w && !(math.IsNaN(x) && math.IsNaN(w)) {
						t.Fatalf("seed %d: result %d is %v, want %v", seed, i, x, w)
					}
				}
			}
			if compared == 0 {
				t.Error("no finite result was compared")
			}
		})
	}
}
