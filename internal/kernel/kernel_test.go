package kernel

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/fissure/fissure/internal/isa"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/traced"
	"github.com/fissure/fissure/physics"
)

// eigen is the reference: the definitions of the conventions, and gonum's eigensolver.
// It also reports whether the fast direction is well conditioned.
func eigen(c *physics.Stiffness, turn float64, r Ray, geographic bool) (fast, dvs float64, clear bool) {
	sa, ca := math.Sincos(r.Azimuth*radian - turn)
	si, ci := math.Sincos(r.Inclination * radian)
	n, up, right := []float64{ci * ca, ci * sa, -si}, []float64{-si * ca, -si * sa, -ci}, []float64{-sa, ca, 0}
	index := [3][3]int{{0, 5, 4}, {5, 1, 3}, {4, 3, 2}}
	g := make([]float64, 9)
	for m := range 81 {
		i, j, k, l := m%3, m/3%3, m/9%3, m/27
		g[3*i+k] += c[index[i][j]][index[k][l]] * n[j] * n[l]
	}
	var e mat.EigenSym
	var vectors mat.Dense
	e.Factorize(mat.NewSymDense(3, g), true)
	e.VectorsTo(&vectors)
	values, s1 := e.Values(nil), vectors.ColView(1)
	slow, quick := math.Sqrt(values[0]), math.Sqrt(values[1])
	dvs = 200 * (quick - slow) / (quick + slow)
	x, y := mat.Dot(s1, mat.NewVecDense(3, up)), mat.Dot(s1, mat.NewVecDense(3, right))
	if geographic {
		sa, ca = math.Sincos(r.Azimuth * radian)
		x, y = -x*si*ca-y*sa, -x*si*sa+y*ca
	}
	return math.Atan2(y, x) / radian, dvs, dvs > 1e-4 && values[2] > 1.0001*values[1] && math.Hypot(x, y) > 1e-3
}

// randomRock returns a stable rock of the symmetry. Strength scales its anisotropy: at 1 some have
// an S wave that is faster than P.
func randomRock(rng *rand.Rand, s symmetry, strength float64) physics.Stiffness {
	for {
		c := physics.Isotropic{Vp: 4000, Vs: 1200 + 1800*rng.Float64(), Rho: 2500}.Medium().C
		isotropic := c
		for _, at := range s.stiffnesses() {
			i, j := at[0], at[1]
			c[i][j] += 0.4 * strength * rng.NormFloat64() * math.Sqrt(isotropic[i][i]*isotropic[j][j])
			c[j][i] = c[i][j]
		}
		if c.Margin() > 1e8 {
			return c
		}
	}
}

// olivine is San Carlos olivine, in GPa (Abramson et al. 1997).
var olivine = physics.Stiffness{{320.5, 68.1, 71.6}, {68.1, 196.5, 76.8}, {71.6, 76.8, 233.5}, {3: 64}, {4: 77}, {5: 78.7}}

func randomRay(rng *rand.Rand) Ray {
	return Ray{
		Azimuth: 360 * rng.Float64(), Inclination: 180*rng.Float64() - 90,
		Fast: 180*rng.Float64() - 90, Dvs: 5 * rng.Float64(), FastWeight: rng.Float64(), DvsWeight: rng.Float64(),
	}
}

// batch returns a Summer for rocks of a symmetry, and its columns.
func batch(s *Survey, kind symmetry, rocks []physics.Stiffness, turns []float64) (*Summer, [][]float64) {
	traces, newSummer := s.Trace(kind.input(lanes.NewGraph()), lanes.V{})
	columns := lanes.NewColumns(len(traces))
	for lane, c := range rocks {
		for i, at := range kind.stiffnesses() {
			columns[i][lane] = c[at[0]][at[1]]
		}
	}
	copy(columns[len(columns)-1], turns)
	return newSummer(), columns
}

// everywhere returns what f gives, and fails unless that has the same bits under every instruction set.
func everywhere(t *testing.T, n int, f func(fast, dvs []float64)) (fast, dvs []float64) {
	t.Helper()
	var first []float64
	for _, set := range isa.Supported() {
		got := make([]float64, 2*n)
		restore := isa.Use(set)
		f(got[:n], got[n:])
		restore()
		if first == nil {
			first = got
		}
		if !slices.EqualFunc(got, first, func(a, b float64) bool {
			return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
		}) {
			t.Fatalf("%v differs from portable", set)
		}
	}
	return first[:n], first[n:]
}

func sums(t *testing.T, s *Survey, kind symmetry, rocks []physics.Stiffness, turns []float64) (fast, dvs []float64) {
	t.Helper()
	return everywhere(t, len(rocks), func(fast, dvs []float64) {
		u, columns := batch(s, kind, rocks, turns)
		u.Sums(len(rocks), columns, fast, dvs)
	})
}

// With one ray of unit weight, the roots of the sums are the residuals, so they show the kernel's own predictions.
func TestEveryKernelMatchesTheEigensolver(t *testing.T) {
	var worstFast, worstDvs float64
	var cases, declined int
	for seed := range uint64(240) {
		rng := rand.New(rand.NewPCG(1, seed))
		kind, geographic, shared := symmetry(seed%3), seed/3%2 == 0, seed/6%2 == 0
		ray := randomRay(rng)
		ray.Dvs, ray.FastWeight, ray.DvsWeight = 0, 1, 1
		if seed%40 < 3 {
			ray.Inclination = []float64{90, -90, 0}[seed%40]
		}
		rocks := []physics.Stiffness{olivine, physics.VTI{Vp: 3000, Vs: 1500, Rho: 2400, Epsilon: 0.5, Gamma: 0.6, Delta: -0.1}.Medium().C}
		for i := range 98 {
			rocks = append(rocks, randomRock(rng, kind, []float64{1e-4, 0.03, 0.15, 0.4, 1}[i%5]))
		}
		turns := make([]float64, len(rocks))
		for i := range turns {
			if turns[i] = turns[0]; i == 0 || !shared {
				turns[i] = 7 * rng.Float64()
			}
		}
		s := NewSurvey([]Ray{ray}, geographic)
		sumFast, sumDvs := sums(t, s, kind, rocks, turns)
		u, columns := batch(s, kind, rocks, turns)
		u.sum(&u.geographic, 0, columns, 0, len(rocks))
		for i := range rocks {
			if math.IsNaN(u.sums[modelPitch+i]) {
				declined++
				if i < 2 {
					t.Errorf("seed %d: the kernel declined real rock %d", seed, i)
				}
			}
			fast, dvs, clear := eigen(&rocks[i], turns[i], ray, geographic)
			offDvs := math.Abs(math.Sqrt(sumDvs[i]) - dvs)
			offFast := math.Abs(math.Sqrt(sumFast[i]) - math.Abs(math.Remainder(fast-ray.Fast, 180)))
			if !clear {
				offFast = 0
			}
			if !(offFast < 1e-6 && offDvs < 1e-8) {
				t.Fatalf("seed %d, rock %d: off by %g degrees and %g percent", seed, i, offFast, offDvs)
			}
			worstFast, worstDvs, cases = max(worstFast, offFast), max(worstDvs, offDvs), cases+1
		}
	}
	if declined == 0 || declined > cases/4 {
		t.Errorf("the kernel declined %d of %d, so one path is hardly tested", declined, cases)
	}
	t.Logf("%d rocks, %d by eigensolver; worst %.2g degrees, %.2g percent", cases, declined, worstFast, worstDvs)
}

func TestPredictionsMatchTheEigensolver(t *testing.T) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(2, seed))
		c, geographic := randomRock(rng, triclinic, []float64{0.01, 0.2, 1}[seed%3]), seed%2 == 0
		rays := make([]Ray, 1+rng.IntN(600))
		for i := range rays {
			rays[i] = randomRay(rng)
		}
		s := NewSurvey(rays, geographic)
		gotFast, gotDvs := everywhere(t, len(rays), func(fast, dvs []float64) { s.Predict(&c, fast, dvs) })
		for i, ray := range rays {
			fast, dvs, clear := eigen(&c, 0, ray, geographic)
			if !(math.Abs(gotDvs[i]-dvs) < 1e-8) || clear && !(math.Abs(math.Remainder(gotFast[i]-fast, 180)) < 1e-6) || gotFast[i] <= -90 || gotFast[i] > 90 {
				t.Fatalf("seed %d, ray %d: got %v, %v; want %v, %v", seed, i, gotFast[i], gotDvs[i], fast, dvs)
			}
		}
	}
}

// The expected values were computed with MSAT; the file gives the credit.
func TestPredictionsMatchMSAT(t *testing.T) {
	text, err := os.ReadFile("../../physics/testdata/christoffel.json")
	if err != nil {
		t.Fatal(err)
	}
	var file struct {
		Media []struct {
			Name      string
			Stiffness physics.Stiffness
			Rays      []struct {
				Azimuth, Inclination, Dvs float64
				Fast                      *float64
			}
		}
	}
	if err := json.Unmarshal(text, &file); err != nil || len(file.Media) == 0 {
		t.Fatal("no media:", err)
	}
	for _, m := range file.Media {
		for _, r := range m.Rays {
			s := NewSurvey([]Ray{{Azimuth: r.Azimuth, Inclination: r.Inclination}}, false)
			fast, dvs := everywhere(t, 1, func(fast, dvs []float64) { s.Predict(&m.Stiffness, fast, dvs) })
			if !(math.Abs(dvs[0]-r.Dvs) < 1e-7) || r.Fast != nil && !(math.Abs(math.Remainder(fast[0]-*r.Fast, 180)) < 1e-5) {
				t.Errorf("%s, ray %+v: got %v, %v", m.Name, r, fast[0], dvs[0])
			}
		}
	}
}

// Surveys of every size, with missing cells, rejected rocks and runs of one strike, on a Summer that is used again.
func TestSumsAreThoseOfTheResiduals(t *testing.T) {
	for seed, size := range []int{1, 7, 32, 33, 111, 600} {
		rng := rand.New(rand.NewPCG(3, uint64(seed)))
		rays := make([]Ray, size)
		for i := range rays {
			if rays[i] = randomRay(rng); i%5 == 1 {
				rays[i].Fast, rays[i].FastWeight = math.NaN(), 0
			} else if i%7 == 2 {
				rays[i].Dvs, rays[i].DvsWeight = math.NaN(), 0
			}
		}
		kind := symmetry(seed % 3)
		s := NewSurvey(rays, seed%2 == 1)
		u, _ := batch(s, kind, nil, nil)
		for _, shape := range [][2]int{{lanes.Width, lanes.Width}, {250, 61}, {40, 1}, {1, 1}} {
			n, length := shape[0], shape[1]
			rocks, turns := make([]physics.Stiffness, n), make([]float64, n)
			for i := range rocks {
				rocks[i], turns[i] = randomRock(rng, kind, 0.02+0.8*float64(i%40/39)), 0.3*float64(i/length)
			}
			_, columns := batch(s, kind, rocks, turns)
			rejected := func(i int) bool { return n > 1 && (i%13 == 0 || i >= 16 && i < 30) }
			for i := range rocks {
				for _, c := range columns {
					if rejected(i) {
						c[i] = math.NaN()
					}
				}
			}
			gotFast, gotDvs := everywhere(t, n, func(fast, dvs []float64) { u.Sums(n, columns, fast, dvs) })
			fast, dvs := make([]float64, size), make([]float64, size)
			for i := range rocks {
				c := rocks[i].Turn(turns[i])
				s.Weigh(&c, fast, dvs)
				if f, d := lanes.Dot(fast, fast), lanes.Dot(dvs, dvs); !rejected(i) && !(math.Abs(gotFast[i]/f-1) < 1e-8 && math.Abs(gotDvs[i]/d-1) < 1e-8) {
					t.Fatalf("%d rays, batch %v, rock %d: got %v, %v; want %v, %v", size, shape, i, gotFast[i], gotDvs[i], f, d)
				}
			}
		}
	}
}

func TestUndefinedFastDirectionCountsAsRandom(t *testing.T) {
	isotropic := physics.Isotropic{Vp: 4500, Vs: 2600, Rho: 2500}.Medium().C
	shale := physics.VTI{Vp: 4500, Vs: 2600, Rho: 2500, Epsilon: 0.3, Gamma: 0.2}.Medium().C
	for _, c := range []struct {
		rock        physics.Stiffness
		inclination float64
	}{{isotropic, 0}, {isotropic, 37}, {shale, 90}} {
		for _, geographic := range []bool{false, true} {
			s := NewSurvey([]Ray{{Azimuth: 21, Inclination: c.inclination, Fast: 10, Dvs: 2, FastWeight: 3, DvsWeight: 1}}, geographic)
			fast, dvs := sums(t, s, orthorhombic, []physics.Stiffness{c.rock}, []float64{0.4})
			if !(math.Abs(fast[0]-3*RandomSquare) < 1e-9 && math.Abs(dvs[0]-4) < 1e-11) {
				t.Errorf("inclination %v: sums are %v and %v", c.inclination, fast, dvs)
			}
			if s.Weigh(&c.rock, fast, dvs); !(math.Abs(fast[0]*fast[0]-3*RandomSquare) < 1e-9) {
				t.Errorf("inclination %v: the residual is %v", c.inclination, fast)
			}
		}
	}
}

func TestSymmetryFollowsTheStructuralZeros(t *testing.T) {
	g := lanes.NewGraph()
	host := traced.Isotropic{Vp: g.Input(), Vs: g.Input(), Rho: g.Input()}.Medium().C
	slip := traced.Penny(host, g.Input(), lanes.V{})
	for want, angles := range [][2]float64{{90, 90}, {30, 90}, {90, 60}} {
		c := host.Fractured(slip.Compliance(lanes.Const(angles[0]*radian), lanes.Const(angles[1]*radian)))
		if got := symmetryOf(&c); got != symmetry(want) {
			t.Errorf("strike and dip %v have symmetry %d, want %d", angles, got, want)
		}
	}
}

func BenchmarkSums(b *testing.B) {
	for _, set := range isa.Supported() {
		for kind := range triclinic + 1 {
			for _, size := range []int{20, 100} {
				b.Run(fmt.Sprintf("%v/stiffnesses=%d/rays=%d", set, len(kind.stiffnesses()), size), func(b *testing.B) {
					defer isa.Use(set)()
					rng := rand.New(rand.NewPCG(4, 4))
					rays, rocks := make([]Ray, size), make([]physics.Stiffness, lanes.Width)
					for i := range rays {
						rays[i] = randomRay(rng)
					}
					for i := range rocks {
						rocks[i] = randomRock(rng, kind, 0.05)
					}
					u, columns := batch(NewSurvey(rays, false), kind, rocks, nil)
					out := lanes.NewColumns(2)
					b.ReportAllocs()
					best := time.Hour // the quickest batch is the one that nothing interrupted
					for b.Loop() {
						start := time.Now()
						u.Sums(lanes.Width, columns, out[0], out[1])
						best = min(best, time.Since(start))
					}
					b.ReportMetric(float64(size*lanes.Width)/best.Seconds()/1e6, "best-Mpredictions/s")
				})
			}
		}
	}
}
