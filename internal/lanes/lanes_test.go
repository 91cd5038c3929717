package lanes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fissure/fissure/internal/isa"
)

var inf, nan = math.Inf(1), math.NaN()

func same(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

// everywhere returns what f gives, and fails unless that is the same under every instruction set.
func everywhere(t *testing.T, f func() []float64) []float64 {
	t.Helper()
	var first []float64
	for _, set := range isa.Supported() {
		restore := isa.Use(set)
		got := f()
		restore()
		if first == nil {
			first = got
		}
		for i := range got {
			if !same(got[i], first[i]) {
				t.Fatalf("lane %d is %v under %v and %v under portable", i, got[i], set, first[i])
			}
		}
	}
	return first
}

func run(t *testing.T, f func(a, b V) V, x, y []float64) []float64 {
	t.Helper()
	g := NewGraph()
	p := g.Compile(f(g.Input(), g.Input()))
	return everywhere(t, func() []float64 {
		out := make([]float64, len(x))
		p.NewMachine().Run(len(x), [][]float64{x, y}, [][]float64{out})
		return out
	})
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// Package math is the reference. Its own errors are about one unit in the last place.
func TestOperationsMatchPackageMath(t *testing.T) {
	special := []float64{0, 1, -1, 0.5, 2, -3, math.Pi, math.Pi / 2, 1e-300, 5e-324, 700, 709.7, 710, -707, 1e300, inf, -inf, nan}
	var x, y []float64
	for _, a := range special {
		for _, b := range special {
			x, y = append(x, a), append(y, b)
		}
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for range 20000 {
		x = append(x, rng.NormFloat64()*math.Pow(10, 5*rng.Float64()-3))
		y = append(y, rng.NormFloat64()*math.Pow(10, 5*rng.Float64()-3))
	}
	type binary = func(a, b float64) float64
	unary := func(f func(float64) float64) binary { return func(a, _ float64) float64 { return f(a) } }
	traced := func(f func(V) V) func(a, b V) V { return func(a, _ V) V { return f(a) } }
	periodic := func(f func(float64) float64) binary {
		return func(a, _ float64) float64 {
			if math.Abs(a) > 1e9 {
				return nan
			}
			return f(a)
		}
	}
	keepNaN := func(f binary) binary { // math.Min and math.Max put infinities before NaN
		return func(a, b float64) float64 {
			if math.IsNaN(a) || math.IsNaN(b) {
				return nan
			}
			return f(a, b)
		}
	}
	for name, c := range map[string]struct {
		traced         func(a, b V) V
		plain          binary
		ulps, absolute float64
	}{
		"Add":       {V.Add, func(a, b float64) float64 { return a + b }, 0, 0},
		"Sub":       {V.Sub, func(a, b float64) float64 { return a - b }, 0, 0},
		"Mul":       {V.Mul, func(a, b float64) float64 { return a * b }, 0, 0},
		"Div":       {V.Div, func(a, b float64) float64 { return a / b }, 0, 0},
		"Min":       {V.Min, keepNaN(math.Min), 0, 0},
		"Max":       {V.Max, keepNaN(math.Max), 0, 0},
		"Less":      {V.Less, func(a, b float64) float64 { return truth(a < b) }, 0, 0},
		"AtLeast":   {V.GreaterEqual, func(a, b float64) float64 { return truth(a >= b) }, 0, 0},
		"NotEqual":  {V.NotEqual, func(a, b float64) float64 { return truth(a != b) }, 0, 0},
		"MulAdd":    {func(a, b V) V { return a.Mul(b).Shift(3) }, func(a, b float64) float64 { return math.FMA(a, b, 3) }, 0, 0},
		"MulSub":    {func(a, b V) V { return a.Scale(3).Sub(b) }, func(a, b float64) float64 { return math.FMA(a, 3, -b) }, 0, 0},
		"NegMulAdd": {func(a, b V) V { return b.Sub(a.Square()) }, func(a, b float64) float64 { return math.FMA(-a, a, b) }, 0, 0},
		"Neg":       {traced(V.Neg), func(a, _ float64) float64 { return -a }, 0, 0},
		"Abs":       {traced(V.Abs), unary(math.Abs), 0, 0},
		"Sqrt":      {traced(V.Sqrt), unary(math.Sqrt), 0, 0},
		"Floor":     {traced(V.Floor), unary(math.Floor), 0, 0},
		"Log": {traced(V.Log), func(a, _ float64) float64 {
			if a == 5e-324 { // math.Log is wrong for subnormal numbers on amd64
				return -1074 * math.Ln2
			}
			return math.Log(a)
		}, 2, 0},
		"Exp": {traced(V.Exp), func(a, _ float64) float64 {
			if a > 709 { // math.Exp overflows early on amd64
				return math.Exp(a-1) * math.E
			}
			return math.Exp(a)
		}, 3, 1e-307},
		"Sin":   {traced(V.Sin), periodic(math.Sin), 2, 1e-20},
		"Cos":   {traced(V.Cos), periodic(math.Cos), 2, 1e-20},
		"Asin":  {traced(V.Asin), unary(math.Asin), 64, 0}, // math.Asin loses digits near 1
		"Atan2": {V.Atan2, math.Atan2, 3, 1e-300},
	} {
		t.Run(name, func(t *testing.T) {
			for i, got := range run(t, c.traced, x, y) {
				want := c.plain(x[i], y[i])
				if got != want && !same(got, want) && !(math.Abs(got-want) <= c.ulps*0x1p-52*math.Abs(want)+c.absolute) {
					t.Fatalf("(%v, %v) gave %v, want %v", x[i], y[i], got, want)
				}
			}
		})
	}
}

func TestPow(t *testing.T) {
	x := []float64{2, 0.3, -2, -2, -2, 0, 0, 0, 7}
	y := []float64{0.7, -2.5, 3, 2, 0.5, 0, 2, -1, -3}
	check := func(i int, got float64) {
		if want := math.Pow(x[i], y[i]); !same(got, want) && !(math.Abs(got-want) <= 1e-14*math.Abs(want)) {
			t.Errorf("%v^%v gave %v, want %v", x[i], y[i], got, want)
		}
	}
	for i, got := range run(t, V.Pow, x, y) {
		check(i, got)
		check(i, run(t, func(a, _ V) V { return a.Pow(Const(y[i])) }, x, y)[i])
	}
}

// Random formulas exercise folding, sharing, fusing and the reuse of slots, against plain arithmetic.
func TestRandomFormulas(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(2, seed))
		n := 1 + rng.IntN(2*Width)
		g := NewGraph()
		var values []V
		var columns [][]float64
		push := func(v V, f func(i int) float64) {
			column := make([]float64, n)
			for i := range column {
				if column[i] = f(i); !(math.Abs(column[i]) <= 2) {
					return // keeps rounding errors in proportion
				}
			}
			values, columns = append(values, v), append(columns, column)
		}
		for range 4 {
			push(g.Input(), func(int) float64 { return 2*rng.Float64() - 1 })
		}
		for _, k := range []float64{0, 1, -1, 0.5, 0.3} {
			push(Const(k), func(int) float64 { return k })
		}
		for range rng.IntN(150) {
			j, k := rng.IntN(len(values)), rng.IntN(len(values))
			a, b, x, y := values[j], values[k], columns[j], columns[k]
			switch rng.IntN(7) {
			case 0:
				push(a.Add(b), func(i int) float64 { return x[i] + y[i] })
			case 1:
				push(a.Sub(b), func(i int) float64 { return x[i] - y[i] })
			case 2, 3:
				push(a.Mul(b), func(i int) float64 { return x[i] * y[i] })
			case 4:
				push(a.Neg(), func(i int) float64 { return -x[i] })
			case 5:
				push(a.Div(b.Shift(4)), func(i int) float64 { return x[i] / (y[i] + 4) })
			case 6:
				push(Select(a.Less(b), b, a), func(i int) float64 { return max(x[i], y[i]) })
			}
		}
		var outputs []V
		var want []float64
		for range 12 {
			j := rng.IntN(len(values))
			outputs, want = append(outputs, values[j]), append(want, columns[j]...)
		}
		p := g.Compile(outputs...)
		got := everywhere(t, func() []float64 {
			all := make([]float64, len(want))
			var out [][]float64
			for j := range outputs {
				out = append(out, all[j*n:][:n])
			}
			m, lanes := p.NewMachine(), min(n, Width)
			m.Run(n, columns[:4], out)
			plain := slices.Clone(all)
			m.batches = warmUp
			for i := range m.habits {
				m.habits[i].changes = uint16(seed>>i&1) * math.MaxUint16
			}
			for _, column := range out {
				clear(column[:lanes])
			}
			if m.Run(lanes, columns[:4], out); !slices.EqualFunc(all, plain, same) {
				t.Fatalf("seed %d: specialising changed the result", seed)
			}
			return all
		})
		for i := range got {
			if !(math.Abs(got[i]-want[i]) < 1e-12) {
				t.Fatalf("seed %d, output %d, lane %d: got %v, want %v", seed, i/n, i%n, got[i], want[i])
			}
		}
	}
}

// A machine that has specialised must give the bits of one that has not, whichever inputs are uniform or steady.
func TestSpecialisingChangesNothing(t *testing.T) {
	g := NewGraph()
	a, b, c := g.Input(), g.Input(), g.Input()
	mixed := a.Sin().Mul(b).Add(one.Div(a).Atan2(c.Exp()))
	p := g.Compile(mixed, a.Sqrt().Shift(1), b, Select(b.Less(c), mixed.Square(), Const(2)).Min(a), Const(5), chain(a, b, 40))
	everywhere(t, func() []float64 {
		rng := rand.New(rand.NewPCG(5, 5))
		busy, in, got, want := p.NewMachine(), NewColumns(3), NewColumns(6), NewColumns(6)
		for batch := range 600 {
			for j, column := range in {
				if batch/60>>j&1 == 1 && rng.IntN(8) > 0 { // steady for a while, but for one lane now and then
					column[1+rng.IntN(20)] += float64(rng.IntN(10) / 9)
					continue
				}
				switch rng.IntN(3) {
				case 0:
					for i := range column {
						column[i] = rng.NormFloat64()
					}
				case 1:
					Fill(column, float64(rng.IntN(3)))
				case 2:
					clear(column)
					column[rng.IntN(Width)] = math.Copysign(0, -1)
				}
			}
			n := Width - rng.IntN(6)/5*rng.IntN(Width)
			if batch%120 == 0 {
				busy = p.NewMachine()
			}
			brief := slices.Clone(in)
			if j := batch % 3; Uniform(in[j]) {
				brief[j] = in[j][:1]
			}
			busy.Run(n, brief, got)
			p.NewMachine().Run(n, in, want)
			for j := range got {
				if !slices.EqualFunc(got[j][:n], want[j][:n], same) {
					t.Fatalf("batch %d: output %d differs", batch, j)
				}
			}
		}
		if len(p.specialised) < 20 {
			t.Errorf("only %d variants were tried", len(p.specialised))
		}
		return got[0]
	})
}

func TestTracingFolds(t *testing.T) {
	g := NewGraph()
	a, b, unused := g.Input(), g.Input(), g.Input()
	sin, cos := Const(-270).SincosDegrees()
	sum := a.Mul(sin).Add(unused.Exp().Mul(cos)).Add(b)
	if sum != b.Add(a) || sum.DependsOn(unused) || !sum.DependsOn(b) {
		t.Error("a sin(-270°) + exp(c) cos(-270°) + b is not b + a")
	}
	p := g.Compile(sum, Const(3).Square())
	if p.Len() != 1 {
		t.Errorf("a sum took %d operations", p.Len())
	}
	x, nine := []float64{1, 2}, make([]float64, 2)
	p.NewMachine().Run(2, [][]float64{x, x, nil}, [][]float64{x, nine})
	if x[1] != 4 || nine[1] != 9 {
		t.Errorf("got %v and %v", x, nine)
	}
}

func TestColumnHelpers(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for n := range 110 {
		x, y := make([]float64, n), make([]float64, n)
		sum, dot, least := 0.0, 0.0, inf
		for i := range x {
			x[i], y[i] = rng.NormFloat64(), rng.NormFloat64()
			sum, dot, least = sum+x[i], dot+x[i]*y[i], min(least, x[i])
		}
		near := func(name string, got, want float64) {
			if got != want && !(math.Abs(got-want) < 1e-12) {
				t.Fatalf("%s of %d lanes: got %v, want %v", name, n, got, want)
			}
		}
		gaps := append([]float64{inf, nan}, append(x, inf)...)
		got := everywhere(t, func() []float64 { return []float64{Sum(x), Dot(x, y), Least(gaps), float64(Count(gaps, inf))} })
		for i, want := range []float64{sum, dot, least, 2} {
			near([]string{"Sum", "Dot", "Least", "Count"}[i], got[i], want)
		}
		update := func(name string, f func(dst []float64), want func(i int) float64) {
			got := everywhere(t, func() []float64 {
				dst := append(append([]float64(nil), y...), 7)
				f(dst[:n])
				return dst
			})
			for i := range n {
				near(name, got[i], want(i))
			}
			near(name+" past the end", got[n], 7)
		}
		update("Fill", func(d []float64) { Fill(d, 2) }, func(int) float64 { return 2 })
		update("Add", func(d []float64) { Add(d, x) }, func(i int) float64 { return y[i] + x[i] })
		update("AddScaled", func(d []float64) { AddScaled(d, x, 3) }, func(i int) float64 { return y[i] + 3*x[i] })
		update("Scale", func(d []float64) { Scale(d, 3) }, func(i int) float64 { return 3 * y[i] })
		update("Min", func(d []float64) { Min(d, x) }, func(i int) float64 { return min(y[i], x[i]) })
		update("ExpShifted", func(d []float64) { ExpShifted(d, gaps[2:], -2) }, func(i int) float64 { return math.Exp(-2 - x[i]) })
		update("ExpShifted of +Inf", func(d []float64) { Fill(d, inf); ExpShifted(d, d, 5) }, func(int) float64 { return 0 })
	}
}

func chain(a, b V, steps int) V {
	var v [8]V
	for i := range steps {
		v[i%8] = v[(i+3)%8].Mul(a).Add(b.Shift(float64(i % 16)))
	}
	return v[0].Add(v[1]).Add(v[2])
}

func BenchmarkTraceAndCompile(b *testing.B) {
	for b.Loop() {
		g := NewGraph()
		g.Compile(chain(g.Input(), g.Input(), 300)).NewMachine()
	}
}

func BenchmarkRun(b *testing.B) {
	g := NewGraph()
	p := g.Compile(chain(g.Input(), g.Input(), 300))
	m, columns := p.NewMachine(), NewColumns(3)
	columns[0][0], columns[1][0] = 0.5, 0.5 // not uniform
	for _, set := range isa.Supported() {
		for name, n := range map[string]int{"one": 1, "full": Width} {
			b.Run(set.String()+"/"+name, func(b *testing.B) {
				defer isa.Use(set)()
				b.ReportAllocs()
				for b.Loop() {
					columns[0][0], columns[1][0] = -columns[0][0], -columns[1][0] // nor steady
					m.Run(n, columns[:2], columns[2:])
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*p.Len()), "ns/instruction")
			})
		}
	}
}
