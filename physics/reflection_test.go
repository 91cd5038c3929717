package physics_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/fissure/fissure/physics"
)

func nearComplex(t *testing.T, what string, got, want complex128, tolerance float64) {
	t.Helper()
	if !(cmplx.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.12g, want %.12g within %g", what, got, want, tolerance)
	}
}

func TestIsotropicReflectionMatchesBruges(t *testing.T) {
	for _, c := range reference[struct {
		Cases []struct {
			Name                           string
			Vp1, Vs1, Rho1, Vp2, Vs2, Rho2 float64
			Incidence, Shuey               []float64
			Rpp                            [][2]float64
		}
	}](t, "zoeppritz.json").Cases {
		upper, lower := physics.Isotropic{Vp: c.Vp1, Vs: c.Vs1, Rho: c.Rho1}, physics.Isotropic{Vp: c.Vp2, Vs: c.Vs2, Rho: c.Rho2}
		for i, angle := range c.Incidence {
			what, want := fmt.Sprint(c.Name, " at ", angle), complex(c.Rpp[i][0], c.Rpp[i][1])
			nearComplex(t, "Zoeppritz, "+what, physics.Zoeppritz(upper, lower, angle*degree), want, 1e-10)
			nearComplex(t, "exact, "+what, physics.ExactPP(upper.Medium(), lower.Medium(), angle*degree, 0.7), want, 1e-9)
			near(t, "Shuey, "+what, physics.Shuey(upper, lower).At(angle*degree, 0.7), c.Shuey[i], 1e-10*max(1, math.Abs(c.Shuey[i])))
		}
	}
}

type interfaces[T any] struct {
	Cases []struct {
		Name               string
		Upper, Lower       inGPa
		UpperRho           float64 `json:"upper_rho"`
		LowerRho           float64 `json:"lower_rho"`
		Incidence, Azimuth []float64
		Ruger              [][]float64
		Exact              [][]T
	}
}

func TestHTIReflectionMatchesRockphypyAndSeismicUnix(t *testing.T) {
	for _, c := range reference[interfaces[float64]](t, "reflection-hti.json").Cases {
		upper, lower := c.Upper.medium(c.UpperRho), c.Lower.medium(c.LowerRho)
		ruger, weak := physics.Ruger(upper, lower), physics.PsencikMartins(upper, lower)
		for i, azimuth := range c.Azimuth {
			for j, angle := range c.Incidence {
				what := fmt.Sprint(c.Name, " at ", angle, ", azimuth ", azimuth)
				near(t, "Rüger, "+what, ruger.At(angle*degree, azimuth*degree), c.Ruger[i][j], 1e-9)
				nearComplex(t, "exact, "+what, physics.ExactPP(upper, lower, angle*degree, azimuth*degree), complex(c.Exact[i][j], 0), 5e-8)
				if angle <= 30 {
					near(t, "weak, "+what, weak.At(angle*degree, azimuth*degree), c.Exact[i][j], 0.002)
				}
			}
		}
	}
}

func TestExactReflectionMatchesARCSeismic(t *testing.T) {
	for _, c := range reference[interfaces[[2]float64]](t, "reflection-exact.json").Cases {
		upper, lower := c.Upper.medium(c.UpperRho), c.Lower.medium(c.LowerRho)
		for i, azimuth := range c.Azimuth {
			for j, angle := range c.Incidence {
				got, want := physics.ExactPP(upper, lower, angle*degree, azimuth*degree), complex(c.Exact[i][j][0], c.Exact[i][j][1])
				// The file's rounding of the moduli to 1e-9 GPa is magnified next to a critical angle.
				nearComplex(t, fmt.Sprint(c.Name, " at ", angle, ", azimuth ", azimuth), got, want, 3e-9)
				if (imag(got) == 0) != (math.Abs(imag(want)) < 1e-11) {
					t.Errorf("%s at %g: imaginary part %g, want %g", c.Name, angle, imag(got), imag(want))
				}
			}
		}
	}
}

// A planeWave is an eigenvector of Stroh's matrix: displacement, then traction.
type planeWave struct {
	q     complex128
	state [6]complex128
}

// stroh solves the wave equation in a half-space in the textbook way, by LAPACK, in km/s and g/cm³.
// It sorts the waves by their flux of energy, or their decay.
func stroh(t *testing.T, m physics.Medium, p [3]float64) (up, down []planeWave) {
	index := [3][3]int{{0, 5, 4}, {5, 1, 3}, {4, 3, 2}}
	block := func(a, b [3]float64) *mat.Dense {
		g := mat.NewDense(3, 3, nil)
		for n := range 81 {
			i, j, k, l := n%3, n/3%3, n/9%3, n/27
			g.Set(i, k, g.At(i, k)+m.C[index[i][j]][index[k][l]]/gpa*a[j]*b[l])
		}
		return g
	}
	z := [3]float64{0, 0, 1}
	r := block(z, p)
	var inverse, a11, a21 mat.Dense
	if err := inverse.Inverse(block(z, z)); err != nil {
		t.Fatal(err)
	}
	a11.Mul(&inverse, r)
	a21.Mul(r.T(), &a11)
	a21.Sub(&a21, block(p, p))
	a := mat.NewDense(6, 6, nil)
	for n := range 9 {
		i, j := n%3, n/3
		a.Set(i, j, -a11.At(i, j))
		a.Set(i+3, j+3, -a11.At(j, i))
		a.Set(i, j+3, inverse.At(i, j))
		a.Set(i+3, j, a21.At(i, j))
	}
	for i := range 3 {
		a.Set(i+3, i, a.At(i+3, i)+m.Rho/1000)
	}
	var eigen mat.Eigen
	if !eigen.Factorize(a, mat.EigenRight) {
		t.Fatal("no eigenvectors")
	}
	var vectors mat.CDense
	eigen.VectorsTo(&vectors)
	for k, q := range eigen.Values(nil) {
		w := planeWave{q: q}
		var flux, size, along float64
		for i := range 3 {
			flux += real(vectors.At(i, k) * vectors.At(i+3, k))
			size = math.Hypot(size, cmplx.Abs(vectors.At(i, k)))
			along += real(vectors.At(i, k)) * (p[i] + z[i]*real(q))
		}
		for i := range 6 {
			w.state[i] = vectors.At(i, k) / complex(math.Copysign(size, along), 0)
		}
		if imag(q) > 0 || imag(q) == 0 && flux > 0 {
			down = append(down, w)
		} else {
			up = append(up, w)
		}
	}
	byReal := func(a, b planeWave) int { return int(math.Copysign(1, real(a.q-b.q))) }
	slices.SortFunc(up, byReal)
	slices.SortFunc(down, byReal)
	return up, down
}

func TestExactReflectionMatchesStrohsMethodInAnySymmetry(t *testing.T) {
	d, complexOnes := newDice(), 0
	for n := range 3000 {
		upper, lower := d.fractured(n%2 == 0), d.fractured(n%3 > 0)
		incidence, azimuth := d.between(0, 70*degree), d.between(0, 2*math.Pi)
		normal := [3]float64{math.Sin(incidence) * math.Cos(azimuth), math.Sin(incidence) * math.Sin(azimuth), math.Cos(incidence)}
		wave, _, _ := upper.Waves(normal)
		got := physics.ExactPP(upper, lower, incidence, azimuth)
		if upper.GroupVelocity(normal, wave)[2] <= 0 {
			if !cmplx.IsNaN(got) {
				t.Errorf("a wave that travels away from the interface reflects with %g", got)
			}
			continue
		}
		p := [3]float64{1000 * normal[0] / wave.Speed, 1000 * normal[1] / wave.Speed, 0}
		up, incident := stroh(t, upper, p)
		_, down := stroh(t, lower, p)
		system, right := mat.NewDense(12, 12, nil), mat.NewVecDense(12, nil)
		for i := range 6 {
			for j, w := range slices.Concat(up, down) {
				system.Set(i, j, real(w.state[i]))
				system.Set(i, j+6, -imag(w.state[i]))
				system.Set(i+6, j, imag(w.state[i]))
				system.Set(i+6, j+6, real(w.state[i]))
			}
			right.SetVec(i, -real(incident[0].state[i]))
		}
		var amplitudes mat.VecDense
		if err := amplitudes.SolveVec(system, right); err != nil {
			t.Fatal(err)
		}
		nearComplex(t, fmt.Sprint("interface ", n), got, complex(amplitudes.AtVec(2), amplitudes.AtVec(8)), 1e-9)
		if imag(got) != 0 {
			complexOnes++
		}
	}
	if complexOnes < 300 {
		t.Errorf("only %d of the cases were past a critical angle", complexOnes)
	}
}

// Faint dipping cracks have no mirror plane and nearly equal shear slownesses, the hardest case for the roots.
func TestExactReflectionTendsToZoeppritz(t *testing.T) {
	d := newDice()
	faint := func(h physics.Isotropic, density float64) physics.Medium {
		m := h.Medium()
		m.C = m.C.Fractured(physics.Penny(m.C, density, 0).Compliance(d.between(0, 6), d.between(0.2, 1.3)))
		return m
	}
	for n := range 3000 {
		upper, lower, incidence := d.isotropic(), d.isotropic(), d.between(0, 85*degree)
		if n%10 == 0 {
			incidence = 0
		}
		density := math.Pow(10, d.between(-16, -6))
		got := physics.ExactPP(faint(upper, density), faint(lower, density), incidence, d.between(0, 6))
		nearComplex(t, fmt.Sprint("interface ", n), got, physics.Zoeppritz(upper, lower, incidence), 1e-9+3000*density)
	}
}

func TestExactReflectionAtTheCriticalAngles(t *testing.T) {
	d := newDice()
	for range 100 {
		upper := physics.Isotropic{Vp: 2000, Vs: 900, Rho: 2100}
		lower := physics.Isotropic{Vp: float64(4500 + 100*d.IntN(15)), Vs: float64(2100 + 100*d.IntN(9)), Rho: 2500}
		azimuth := float64(15*d.IntN(12)) * degree
		for _, speed := range []float64{lower.Vp, lower.Vs} {
			for _, miss := range []float64{0, 1e-15, -1e-15, 1e-12, -1e-12, 1e-9, -1e-9, 1e-7, -1e-7, 1e-6, -1e-6, -1e-5} {
				angle := math.Asin(upper.Vp/speed) + miss
				// The coefficient has a square-root branch point here, and the shear root is fourfold.
				got := physics.ExactPP(upper.Medium(), lower.Medium(), angle, azimuth)
				nearComplex(t, fmt.Sprint(speed, " m/s, off by ", miss), got, physics.Zoeppritz(upper, lower, angle), min(1e-3, 1e-12/math.Abs(miss)))
			}
		}
	}
}

func TestWeakReflectionIsTheFirstOrderOfTheExact(t *testing.T) {
	d := newDice()
	const small = 1e-4
	for range 200 {
		host := d.isotropic().Medium()
		perturb := func(orthorhombic bool) physics.Medium {
			m := host
			m.Rho *= 1 + small*d.between(-1, 1)
			for i := range 6 {
				for j := i; j < 6; j++ {
					if !orthorhombic || j < 3 || i == j {
						m.C[i][j] += small * d.between(-1, 1) * host.C[3][3]
						m.C[j][i] = m.C[i][j]
					}
				}
			}
			return m
		}
		incidence, azimuth := d.between(0, 45*degree), d.between(0, 6)
		upper, lower := perturb(false), perturb(false)
		near(t, "Pšenčík-Martins", physics.PsencikMartins(upper, lower).At(incidence, azimuth), real(physics.ExactPP(upper, lower, incidence, azimuth)), 10*small*small)
		upper, lower = perturb(true), perturb(true)
		near(t, "Rüger", physics.Ruger(upper, lower).At(incidence, azimuth), real(physics.ExactPP(upper, lower, incidence, azimuth)), 10*small*small)
	}
}

func TestReflectivityTurnsWithTheRock(t *testing.T) {
	d := newDice()
	for range 100 {
		upper, lower, angle := d.fractured(true), d.fractured(true), d.between(-7, 7)
		before := physics.PsencikMartins(upper, lower)
		upper.C, lower.C = upper.C.Turn(angle), lower.C.Turn(angle)
		after := physics.PsencikMartins(upper, lower)
		near(t, "the turned survey's reflectivity", after.At(0.5, 1+angle), before.At(0.5, 1), 1e-14)
		for i, want := range before.Turn(angle) {
			near(t, fmt.Sprint("weight ", i), after[i], want, 1e-14)
		}
	}
}

func TestRugerHasNoAzimuthInVTI(t *testing.T) {
	d := newDice()
	upper, lower := d.vti(), d.vti()
	r := physics.Ruger(upper.Medium(), lower.Medium())
	for _, i := range []int{2, 3, 5, 6, 7, 8} {
		near(t, fmt.Sprint("weight ", i), r[i], 0, 1e-14)
	}
	near(t, "curvature", r[4], (lower.Vp-upper.Vp)/(lower.Vp+upper.Vp)+(lower.Epsilon-upper.Epsilon)/2, 1e-14)
}

// Sava (2004), chapter 4: at aspect ratio 0.01 the fill decides where reflectivity is greatest.
func TestGasAndBrineHaveOppositeAzimuthalPolarity(t *testing.T) {
	shale, limestone := physics.Isotropic{Vp: 3900, Vs: 2100, Rho: 2400}.Medium(), physics.Isotropic{Vp: 5800, Vs: 2900, Rho: 2650}.Medium()
	alongLessAcross := func(fill physics.Material) float64 {
		cracked, cracks := limestone, physics.Cracks{Density: 0.1, Aspect: 0.01, Fill: fill}
		cracked.C = cracked.C.Softened(cracks.FirstOrder(cracked.C).Compliance(0, vertical))
		r := physics.Ruger(shale, physics.Medium{C: cracked.C.Turn(vertical), Rho: cracked.Rho}).Turn(-vertical)
		return r.At(30*degree, 0) - r.At(30*degree, vertical)
	}
	if gas, brine := alongLessAcross(physics.Material{Bulk: 0.04 * gpa}), alongLessAcross(physics.Material{Bulk: 2.6 * gpa}); !(gas > 0 && brine < 0) {
		t.Errorf("R along the strike less R across it is %g with gas and %g with brine", gas, brine)
	}
}

func BenchmarkExactPP(b *testing.B) {
	for _, dipping := range []bool{false, true} {
		b.Run(fmt.Sprint("dipping=", dipping), func(b *testing.B) {
			d := newDice()
			upper, lower := d.isotropic().Medium(), d.fractured(dipping)
			b.ReportAllocs()
			for b.Loop() {
				physics.ExactPP(upper, lower, 0.3, 1)
			}
		})
	}
}

func TestFractureAVOIsTheDerivativeOfTheExact(t *testing.T) {
	d := newDice()
	for range 100 {
		host, incidence, azimuth := d.isotropic().Medium(), d.between(0, 45*degree), d.between(0, 6)
		excess := physics.Penny(host.C, 1e-6, d.Float64()).Compliance(d.between(0, 6), d.between(0, vertical))
		want := physics.ExactPP(host, physics.Medium{C: host.C.Fractured(excess), Rho: host.Rho}, incidence, azimuth)
		near(t, "reflectivity", physics.FractureAVO(host.C, excess).At(incidence, azimuth), real(want), 1e-10)
	}
}
