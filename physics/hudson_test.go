package physics_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/fissure/fissure/physics"
)

func TestHudsonMatchesSeismoFortran(t *testing.T) {
	type cracked struct {
		FillBulk                     float64 `json:"fill_bulk"`
		FillShear                    float64 `json:"fill_shear"`
		Density, Aspect, Bulk, Shear float64
		Stiffness                    inGPa
	}
	ref := reference[struct {
		Host            struct{ K, G, Rho float64 }
		Aligned, Random []cracked
	}](t, "hudson.json")
	host := physics.Material{Bulk: ref.Host.K * gpa, Shear: ref.Host.G * gpa, Rho: ref.Host.Rho}.Isotropic().Medium()
	cracks := func(c cracked) physics.Cracks {
		return physics.Cracks{Density: c.Density, Aspect: c.Aspect, Fill: physics.Material{Bulk: c.FillBulk * gpa, Shear: c.FillShear * gpa}}
	}
	for _, c := range ref.Aligned {
		what := fmt.Sprint(cracks(c))
		nearMatrix(t, what, host.C.Softened(cracks(c).FirstOrder(host.C).Compliance(vertical, vertical)), c.Stiffness.stiffness(), 1)
		nearMatrix(t, what+" as weaknesses", withSet(host, cracks(c).Weakness(host.C).Slip(host.C), vertical).C, c.Stiffness.stiffness(), 1)
	}
	for _, c := range ref.Random {
		want := physics.Material{Bulk: c.Bulk * gpa, Shear: c.Shear * gpa, Rho: host.Rho}.Isotropic().Medium()
		nearMatrix(t, fmt.Sprint("random ", cracks(c)), host.C.Softened(cracks(c).FirstOrder(host.C).Random()), want.C, 1)
	}
}

func TestHudsonAndPennyAgreeOnlyAtLowDensity(t *testing.T) {
	host := physics.Isotropic{Vp: 4000, Vs: 2400, Rho: 2500}.Medium().C
	ratio := func(density float64) float64 {
		return physics.Cracks{Density: density, Aspect: 0.01}.Weakness(host).Slip(host).Normal / physics.Penny(host, density, 0).Normal
	}
	near(t, "ratio of normal compliances at density 1e-9", ratio(1e-9), 1, 1e-8)
	near(t, "ratio of normal compliances at density 0.05", ratio(0.05), 1.4, 0.01)
	near(t, "porosity", physics.Cracks{Density: 0.03, Aspect: 0.01}.Porosity(), 0.0004*math.Pi, 1e-18)
}

// bisect returns the root of a function that changes sign once between two bounds.
func bisect(low, high float64, f func(float64) float64) float64 {
	for range 60 {
		if mid := (low + high) / 2; (f(mid) > 0) == (f(low) > 0) {
			low = mid
		} else {
			high = mid
		}
	}
	return low
}

// Hsu and Schoenberg's (1993) stack of lucite plates at 6, 12, 18 and 24 MPa, as Sava (2004) gives it.
func TestSavasTablesOfTheLucitePlates(t *testing.T) {
	const rho, unit = 1190, 1190e6 // table 2.1 is in MPa m³/kg
	air := physics.Material{Bulk: 1e5}
	for _, c := range []struct {
		c11, c33, c44, c66, c13, c13Slip float64 // table 2.1
		vs, et, vp, en, vpSlip, enSlip   float64 // table 2.2
		fromN, fromT                     float64 // table 2.3: crack densities
		planarN, planarT, areaN, areaT   float64 // table 2.6
	}{
		{6.656, 4.494, 1.513, 1.858, 2.209, 2.224, 1363, 0.228, 2703, 0.626, 2713, 0.637, 0.0545, 0.0869, 0.076, 0.088, 0.3673, 0.4253},
		{6.970, 5.476, 1.664, 1.858, 2.656, 2.754, 1363, 0.117, 2686, 0.318, 2734, 0.365, 0.0342, 0.0490, 0.042, 0.050, 0.2030, 0.2417},
		{7.076, 5.954, 1.742, 1.860, 2.868, 2.982, 1364, 0.067, 2679, 0.205, 2730, 0.252, 0.0241, 0.0294, 0.029, 0.030, 0.1402, 0.1450},
		{7.129, 6.150, 1.769, 1.863, 3.024, 3.077, 1365, 0.053, 2707, 0.192, 2730, 0.212, 0.0228, 0.0236, 0.026, 0.024, 0.1257, 0.1160},
	} {
		// The plates' normal, x3 in the tables, is x1 here.
		invert := func(c13 float64) (physics.Isotropic, physics.Weakness) {
			return physics.Medium{Rho: rho, C: physics.Stiffness{0: {0: c.c33 * unit, 2: c13 * unit}, 3: {3: c.c66 * unit}, 4: {4: c.c44 * unit}}}.SingleSet()
		}
		specific := func(weakness float64) float64 { return weakness / (1 - weakness) }
		host, w := invert(c.c13)
		near(t, "Vs", host.Vs, c.vs, 0.5)
		near(t, "Vp", host.Vp, c.vp, 1)
		near(t, "E_T", specific(w.Tangential), c.et, 0.001)
		near(t, "E_N", specific(w.Normal), c.en, 0.001)

		// C13' is the value for which the model also gives the measured speed along the plates.
		c13 := bisect(1, 4, func(c13 float64) float64 {
			host, w := invert(c13)
			return withSet(host.Medium(), w.Slip(host.Medium().C), vertical).C[2][2] - c.c11*unit
		})
		near(t, "C13'", c13, c.c13Slip, 0.002)
		host, w = invert(c13)
		near(t, "Vp'", host.Vp, c.vpSlip, 1)
		near(t, "E_N'", specific(w.Normal), c.enSlip, 0.001)

		lucite := physics.Isotropic{Vp: c.vp, Vs: c.vs, Rho: rho}.Medium().C
		perDensity := physics.Cracks{Density: 1, Aspect: 0.01, Fill: air}.Weakness(lucite)
		near(t, "density from E_N", c.en/(1+c.en)/perDensity.Normal, c.fromN, 0.0005)
		near(t, "density from E_T", c.et/(1+c.et)/perDensity.Tangential, c.fromT, 0.0005)

		planes := func(open float64) physics.PlanarCracks {
			return physics.PlanarCracks{Open: open, Radius: 0.65, Spacing: 1, Aspect: 0.01, Fill: air}
		}
		openN := bisect(0, 1, func(open float64) float64 { return planes(open).Slip(lucite).Normal*lucite[0][0] - c.en })
		openT := bisect(0, 1, func(open float64) float64 { return planes(open).Slip(lucite).Dip*lucite[3][3] - c.et })
		near(t, "planar density from E_N", planes(openN).Cracks().Density, c.planarN, 0.001)
		near(t, "planar density from E_T", planes(openT).Cracks().Density, c.planarT, 0.001)
		near(t, "open area from E_N", openN, c.areaN, 0.005) // 0.001 in density
		near(t, "open area from E_T", openT, c.areaT, 0.005)
	}
}

func TestWeldedPlanesFollowSavasEquations(t *testing.T) {
	rock := physics.Isotropic{Vp: 4500, Vs: 2600, Rho: 2450}
	host := rock.Medium().C
	lambda, mu := host[0][1], host[3][3]
	w := physics.WeldedPlanes{Open: 0.9, Radius: 0.002, Spacing: 0.5, Aperture: 1e-4}
	contacts := (1 - w.Open) / (math.Pi * w.Radius * w.Radius)
	crowding := 1 + 2*math.Sqrt(contacts)*w.Radius
	common := 1 / (contacts * w.Spacing * w.Radius * crowding)
	k := w.Slip(host)
	near(t, "E_N of eq. 2.37", k.Normal*host[0][0], host[0][0]*host[0][0]/(4*mu*(lambda+mu))*common, 1e-14)
	near(t, "E_T of eq. 2.37", k.Dip*mu, (3*lambda+4*mu)/(8*(lambda+mu))*common, 1e-14)

	w.Fill = physics.Material{Bulk: 2e9, Shear: 1e8, Rho: 1100}
	scale := w.Open * w.Aperture * mu * (1 - w.Open) / (math.Pi * w.Radius) * crowding * (lambda + mu) / (3*lambda + 4*mu)
	nearFields(t, w.Layer(host).Material, physics.Material{Bulk: 2e9 - 4*scale/3*(4*mu-lambda)/(lambda+2*mu), Shear: 1e8 + 8*scale, Rho: 1100}, 1e-13)
}

func TestEquivalentLayersGiveTheSameRock(t *testing.T) {
	rock := physics.Isotropic{Vp: 4500, Vs: 2600, Rho: 2450}
	host := rock.Medium().C
	for _, fill := range []physics.Material{{}, {Bulk: 5e7}, {Bulk: 2e9, Shear: 1e6}} {
		welded := physics.WeldedPlanes{Open: 0.9, Radius: 0.01, Spacing: 0.5, Aperture: 1e-5, Fill: fill}
		planar := physics.PlanarCracks{Open: 0.1, Radius: 0.2, Spacing: 0.5, Aspect: 1e-4, Fill: fill}
		for _, c := range []struct {
			slip      physics.Slip
			layer     physics.Layer
			tolerance float64 // of the change in stiffness
		}{
			{welded.Slip(host), welded.Layer(host), 2e-3}, // the layer has a volume
			{planar.Slip(host), planar.Layer(host), 2e-2}, // and the two forms of the interaction differ
		} {
			want := host.Fractured(c.slip.Compliance(0, 0))
			got := physics.Backus([]physics.Layer{c.layer, {Thickness: 0.5, Material: rock.Material()}}).C
			nearMatrix(t, fmt.Sprint(c.layer), got, want, c.tolerance*max(host[2][2]-want[2][2], host[3][3]-want[3][3]))
		}
	}
}
