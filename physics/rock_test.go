package physics_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/fissure/fissure/physics"
)

func TestMediaMatchMSATAndRockphypy(t *testing.T) {
	type thomsen struct {
		C                               inGPa
		Vp0, Vs0, Epsilon, Gamma, Delta float64
	}
	ref := reference[struct {
		Backus struct {
			thomsen
			H, Vp, Vs, Rho []float64
			RhoEff         float64 `json:"rho_eff"`
		}
		Thomsen struct {
			thomsen
			Rho float64
		} `json:"thomsen_to_C"`
		Tsvankin struct {
			C                                                  inGPa
			Eps1, Eps2, Delta1, Delta2, Delta3, Gamma1, Gamma2 float64
		}
		Gassmann []map[string]float64
		Fluidsub map[string]any
	}](t, "media.json")

	var layers []physics.Layer
	b := ref.Backus
	for i, h := range b.H {
		layers = append(layers, physics.Layer{Thickness: h, Material: physics.Isotropic{Vp: 1000 * b.Vp[i], Vs: 1000 * b.Vs[i], Rho: b.Rho[i]}.Material()})
	}
	stack := physics.Backus(layers)
	nearMatrix(t, "Backus", stack.C, b.C.stiffness(), 1)
	nearFields(t, stack.VTI(), physics.VTI{Vp: 1000 * b.Vp0, Vs: 1000 * b.Vs0, Rho: b.RhoEff, Epsilon: b.Epsilon, Gamma: b.Gamma, Delta: b.Delta}, 1e-10)

	h := ref.Thomsen
	nearMatrix(t, "VTI", physics.VTI{Vp: 1000 * h.Vp0, Vs: 1000 * h.Vs0, Rho: h.Rho, Epsilon: h.Epsilon, Gamma: h.Gamma, Delta: h.Delta}.Medium().C, h.C.stiffness(), 1)

	k := ref.Tsvankin
	got := k.C.medium(2000).Tsvankin()
	nearFields(t, got, physics.Tsvankin{
		Vp: math.Sqrt(k.C[2][2] * gpa / 2000), Vs: math.Sqrt(k.C[4][4] * gpa / 2000), Rho: 2000,
		Epsilon1: k.Eps1, Epsilon2: k.Eps2, Delta1: k.Delta1, Delta2: k.Delta2, Delta3: k.Delta3, Gamma1: k.Gamma1, Gamma2: k.Gamma2,
	}, 1e-10)
	nearMatrix(t, "back from Tsvankin's parameters", got.Medium().C, k.C.stiffness(), 1e-3)

	for _, g := range ref.Gassmann {
		near(t, "saturated", physics.Gassmann(g["K_dry"], g["K_mineral"], g["K_fluid"], g["phi"]), g["K_sat"], 1e-9)
		near(t, "with another fluid", physics.Gassmann(g["K_dry"], g["K_mineral"], g["K_fluid2"], g["phi"]), g["K_sat2"], 1e-9)
		near(t, "dry", physics.GassmannDry(g["K_sat"], g["K_mineral"], g["K_fluid"], g["phi"]), g["K_dry"], 1e-9)
		near(t, "with no fluid", physics.Gassmann(g["K_dry"], g["K_mineral"], 0, g["phi"]), g["K_dry"], 0)
	}

	f := func(key string) float64 { return ref.Fluidsub[key].(float64) }
	out := ref.Fluidsub["out_vp_vs_rho"].([]any)
	nearFields(t, physics.Isotropic{Vp: f("vp"), Vs: f("vs"), Rho: f("rho")}.Substitute(
		physics.Material{Bulk: f("K_f1"), Rho: f("rho_f1")}, physics.Material{Bulk: f("K_f2"), Rho: f("rho_f2")}, f("K_min"), f("phi")),
		physics.Isotropic{Vp: out[0].(float64), Vs: out[1].(float64), Rho: out[2].(float64)}, 1e-10)
}

func TestMixing(t *testing.T) {
	brine, gas := physics.Material{Bulk: 2e9, Rho: 1000}, physics.Material{Bulk: 5e7, Rho: 200}
	nearFields(t, physics.MixUniform(brine, gas, 0.1), physics.Material{Bulk: 1 / (0.9/2e9 + 0.1/5e7), Rho: 920}, 1e-14)
	nearFields(t, physics.MixPatchy(brine, gas, 0.1), physics.Material{Bulk: 1.805e9, Rho: 920}, 1e-14)
	nearFields(t, physics.MixUniform(brine, physics.Material{}, 0), brine, 0)
	nearFields(t, physics.MixUniform(brine, physics.Material{}, 0.5), physics.Material{Rho: 500}, 0)
}

func TestInverseAndMarginAgreeWithLAPACK(t *testing.T) {
	d, stable := newDice(), 0
	for range 500 {
		c := d.fractured(true).C
		i, j := d.IntN(6), d.IntN(6)
		c[i][j] += d.between(-15, 15) * gpa
		c[j][i] = c[i][j]
		dense := mat.NewSymDense(6, nil)
		for n := range 36 {
			dense.SetSym(n/6, n%6, c[n/6][n%6])
		}
		var cholesky mat.Cholesky
		if ok := cholesky.Factorize(dense); ok != (c.Margin() > 0) {
			t.Fatalf("margin %g, but LAPACK says that stability is %v", c.Margin(), ok)
		} else if !ok {
			continue
		}
		stable++
		var inverse mat.SymDense
		if err := cholesky.InverseTo(&inverse); err != nil {
			t.Fatal(err)
		}
		s := c.Compliance()
		for n := range 36 {
			near(t, "compliance", s[n/6][n%6], inverse.At(n/6, n%6), 1e-11*mat.Norm(&inverse, 2))
		}
		if !(s.Margin() > 0) {
			t.Error("a stable stiffness has an unstable inverse")
		}
	}
	if stable < 100 || stable > 450 {
		t.Errorf("%d of 500 were stable, which tests only one side", stable)
	}
}

func TestImpossibleRocksHaveNoMargin(t *testing.T) {
	host := physics.Isotropic{Vp: 4000, Vs: 2000, Rho: 2400}.Medium()
	for name, c := range map[string]physics.Stiffness{
		"no real C13":       physics.VTI{Vp: 4000, Vs: 2000, Rho: 2400, Delta: -0.4}.Medium().C,
		"negative bulk":     physics.Isotropic{Vp: 4000, Vs: 3600, Rho: 2400}.Medium().C,
		"a fluid":           physics.Isotropic{Vp: 1500, Rho: 1000}.Medium().C,
		"weakness of 1":     withSet(host, physics.Weakness{Normal: 1}.Slip(host.C), 1).C,
		"weakness above 1":  withSet(host, physics.Weakness{Normal: 1.2}.Slip(host.C), 1).C,
		"Hudson, too dense": host.C.Softened(physics.Cracks{Density: 0.15, Aspect: 0.01}.FirstOrder(host.C).Compliance(1, vertical)),
	} {
		if margin := c.Margin(); margin != 0 {
			t.Errorf("%s: margin %g", name, margin)
		}
	}
}

func TestASetDipsToTheRightOfItsStrike(t *testing.T) {
	d := newDice()
	for n := range 100 {
		host, strike, dip := d.isotropic().Medium(), d.between(0, 7), d.between(0, vertical)
		k := physics.Slip{Normal: 1e-11, Dip: 2e-11, Strike: 3e-11}
		c := host.C.Fractured(k.Compliance(strike, dip))
		// A flat set that strikes north is tipped about x1 so that its east side, x2, goes down, x3.
		sin, cos := math.Sincos(dip)
		flat := host.C.Fractured(k.Compliance(0, 0))
		near(t, "S33 of a flat set", flat.Compliance()[2][2]-host.C.Compliance()[2][2], k.Normal, 1e-22)
		nearMatrix(t, fmt.Sprint("rock ", n), c, flat.Rotate([3][3]float64{{1, 0, 0}, {0, cos, -sin}, {0, sin, cos}}).Turn(strike), 1e-3)
	}
	want := physics.Compliance{0: {0: 1}, 4: {4: 2}, 5: {5: 3}}
	nearMatrix(t, "strike 90", physics.Slip{Normal: 1, Dip: 2, Strike: 3}.Compliance(vertical, vertical), want, 0)
}

func TestPennyMatchesVerdonsProgram(t *testing.T) {
	for _, c := range reference[struct {
		Cases []struct {
			Vp                         float64 `json:"vp_km_s"`
			Vs                         float64 `json:"vs_km_s"`
			Density                    float64 `json:"crack_density"`
			Ratio                      float64 `json:"zn_over_zt"`
			Strike                     float64 `json:"strike_deg"`
			Rho, Epsilon, Gamma, Delta float64
			Stiffness                  inGPa
		}
	}](t, "verdon-stiffness.json").Cases {
		host := physics.VTI{Vp: 1000 * c.Vp, Vs: 1000 * c.Vs, Rho: c.Rho, Epsilon: c.Epsilon, Gamma: c.Gamma, Delta: c.Delta}.Medium()
		got := withSet(host, physics.PennyRatio(host.C, c.Density, c.Ratio), c.Strike*degree)
		nearMatrix(t, "stiffness", got.C, c.Stiffness.stiffness(), 0.01*gpa) // the published inputs are rounded
	}
}

// Vasconcelos and Grechka, eq. 2, is in terms of Young's modulus and Poisson's ratio.
func TestPennyIsKachanovsInAnIsotropicHost(t *testing.T) {
	host := physics.Isotropic{Vp: 4000, Vs: 2400, Rho: 2500}
	m := host.Material()
	young, poisson := 9*m.Bulk*m.Shear/(3*m.Bulk+m.Shear), (3*m.Bulk-2*m.Shear)/(6*m.Bulk+2*m.Shear)
	unit := 16 * 0.07 * (1 - poisson*poisson) / (3 * young)
	k := physics.Penny(host.Medium().C, 0.07, 0.3)
	near(t, "normal", k.Normal/unit, 0.7, 1e-14)
	near(t, "down the dip", k.Dip/unit, 2/(2-poisson), 1e-14)
	near(t, "along the strike", k.Strike/unit, 2/(2-poisson), 1e-14)
}

func TestConversionsGoBothWays(t *testing.T) {
	d := newDice()
	host := d.vti().Medium().C
	density, fluid := physics.Penny(host, 0.06, 0.4).Penny(host)
	near(t, "density", density, 0.06, 1e-15)
	near(t, "fluid factor", fluid, 0.4, 1e-15)
	w := physics.Weakness{Normal: 0.3, Tangential: 0.1}
	nearFields(t, w.Slip(host).Weakness(host), w, 1e-15)
	rock := d.isotropic()
	nearFields(t, rock.Material().Isotropic(), rock, 1e-15)
	back, weakness := withSet(rock.Medium(), w.Slip(rock.Medium().C), vertical).SingleSet()
	nearFields(t, back, rock, 1e-14)
	nearFields(t, weakness, w, 1e-14)
}

// The example of Eftekharifar and Sayers (2011), with tensors computed independently.
func TestTensorsOfTwoObliqueSets(t *testing.T) {
	var tensors physics.Tensors
	var excess physics.Compliance
	for _, set := range []struct{ normal, share float64 }{{-30, 0.7}, {50, 0.3}} {
		b := 0.23457 * set.share
		k, strike := physics.Slip{Normal: 0.3 * b, Dip: b, Strike: b}, (set.normal+90)*degree
		tensors, excess = tensors.Add(k.Tensors(strike)), excess.Add(k.Compliance(strike, vertical))
	}
	nearFields(t, tensors, physics.Tensors{
		Alpha: [3]float64{0.15222, -0.03645, 0.08234}, Beta: [5]float64{-0.07306, 0.02731, -0.03349, -0.00179, -0.02415},
	}, 1e-5)
	nearMatrix(t, "excess compliance", tensors.Compliance(), excess, 1e-16)

	// The fast vertical shear wave is polarised along the principal strike.
	m := physics.Isotropic{Vp: 2, Vs: 1, Rho: 1}.Medium()
	m.C = m.C.Fractured(excess)
	up := physics.Ray{Inclination: vertical}
	fast, _ := m.Splitting(up)
	greater, lesser, strike := tensors.Principal()
	nearAxis(t, "principal strike", strike/degree, up.Geographic(fast)/degree, 1e-10)
	near(t, "trace", greater+lesser, 0.23457, 1e-15)
}
