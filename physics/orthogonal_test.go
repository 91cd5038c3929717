package physics_test

import (
	"math"
	"testing"

	"github.com/fissure/fissure/physics"
)

// The model of Bakulin et al. (2002), fig. 1.
var bakulin = physics.OrthogonalSets{
	Host: physics.VTI{Vp: 4000, Vs: 2000, Rho: 2400, Epsilon: 0.1, Gamma: 0.1, Delta: 0.1},
	Set1: physics.Weakness{Normal: 0.2, Tangential: 0.2},
	Set2: physics.Weakness{Normal: 0.1, Tangential: 0.1},
}

// The paper gives two decimals; these four were computed independently.
func TestBakulinsModel(t *testing.T) {
	k := bakulin.Medium().Tsvankin()
	nearFields(t, k, physics.Tsvankin{
		Vp: k.Vp, Vs: 2000 * math.Sqrt(0.8), Rho: 2400,
		Epsilon1: 0.0621, Epsilon2: 0.0128, Delta1: 0.0181, Delta2: -0.0661, Delta3: -0.0667, Gamma1: 0.0510, Gamma2: -0.0102,
	}, 5e-5)
	eta1, eta2, eta3 := k.Eta()
	nearFields(t, [3]float64{eta1, eta2, eta3}, [3]float64{0.0425, 0.0909, 0.1324}, 5e-5)
}

func (d dice) orthogonal(size float64) physics.OrthogonalSets {
	o := physics.OrthogonalSets{Host: d.vti()}
	o.Host.Epsilon *= size
	o.Host.Gamma *= size
	o.Host.Delta *= size
	o.Set1 = physics.Weakness{Normal: size * d.between(0, 0.5), Tangential: size * d.between(0, 0.5)}
	o.Set2 = physics.Weakness{Normal: size * d.between(0, 0.5), Tangential: size * d.between(0, 0.5)}
	return o
}

func TestOrthogonalSetsHaveBakulinsExactStiffness(t *testing.T) {
	d := newDice()
	for range 100 {
		o := d.orthogonal(1)
		b, c := o.Host.Medium().C, o.Medium().C
		n1, t1, n2, t2 := o.Set1.Normal, o.Set1.Tangential, o.Set2.Normal, o.Set2.Tangential
		r, s := b[0][1]/b[0][0], b[0][2]*b[0][2]/(b[0][0]*b[2][2])
		over := 1 / (1 - r*r*n1*n2)
		c12, c13, c23 := b[0][1]*(1-n1)*(1-n2)*over, b[0][2]*(1-n1)*(1-r*n2)*over, b[0][2]*(1-r*n1)*(1-n2)*over
		nearMatrix(t, "eqs. 4-6", c, physics.Stiffness{
			{b[0][0] * (1 - n1) * (1 - r*r*n2) * over, c12, c13},
			{c12, b[0][0] * (1 - r*r*n1) * (1 - n2) * over, c23},
			{c13, c23, b[2][2] * (1 - s*(n1+n2) + r*(2*s-r)*n1*n2) * over},
			{3: b[3][3] * (1 - t2)}, {4: b[3][3] * (1 - t1)}, {5: b[5][5] * (1 - t1) * (1 - t2) / (1 - t1*t2)},
		}, 0.1)
		near(t, "eq. 7", c.SlipConstraint(), 0, 1e-13)
		c[0][2] += 0.01 * c[2][2]
		near(t, "eq. 7 of another rock", c.SlipConstraint(), 0.01*(c[1][1]+c[0][1])/c[2][2], 1e-13)
	}
}

func TestLinearizedFormsAreTheFirstOrderOfTheExact(t *testing.T) {
	const small, second = 1e-4, 1e-7
	d := newDice()
	for range 100 {
		o := d.orthogonal(small)
		g, exact := math.Pow(o.Host.Vs/o.Host.Vp, 2), o.Medium().Tsvankin()
		nearFields(t, o.Linearized(), exact, second)
		var got, want [3]float64
		got[0], got[1], got[2] = o.LinearizedEta()
		want[0], want[1], want[2] = exact.Eta()
		nearFields(t, got, want, second)

		difference, eta := exact.Resolved(g)
		nearFields(t, difference, physics.Weakness{Normal: o.Set1.Normal - o.Set2.Normal, Tangential: o.Set1.Tangential - o.Set2.Tangential}, second)
		near(t, "eq. 23", eta, o.Host.Eta(), second)
		plane1, plane2 := exact.SlipConstraints(g)
		near(t, "eq. 20", plane1, plane2, second)

		o.Set1.Normal = 0
		nearFields(t, o.Medium().Tsvankin().FluidFilledSets(g), o, second)

		o.Host.Epsilon, o.Host.Gamma, o.Host.Delta = 0, 0, 0
		plane1, plane2 = o.Medium().Tsvankin().SlipConstraints(g)
		nearFields(t, [2]float64{plane1, plane2}, [2]float64{}, second)
	}
}

func TestRulisonsAppendixIsTheFirstOrderOfTheExact(t *testing.T) {
	const small, second = 1e-5, 1e-8
	d := newDice()
	for range 100 {
		c := physics.PrincipalCracks{Host: d.isotropic(), Density1: small, Density2: small * d.between(0, 0.9), Fluid: d.Float64()}
		k := c.Medium().Tsvankin()
		_, fast, slow := c.Medium().Moveout()
		s1, s2, across := c.ShearNMO()
		nearFields(t, [4]float64{s1, across, across, s2},
			[4]float64{fast.Ellipse.Velocity(vertical), fast.Ellipse.Velocity(0), slow.Ellipse.Velocity(vertical), slow.Ellipse.Velocity(0)}, second)
		near(t, "eq. A25", c.Eccentricity(), k.Delta1-k.Delta2, second)
		near(t, "eq. A26", c.Splitting(), k.Gamma1-k.Gamma2, second)
	}
}

func TestDryCracksAreNearlyElliptical(t *testing.T) {
	k := physics.PrincipalCracks{Host: physics.Isotropic{Vp: 4000, Vs: 2400, Rho: 2500}, Density1: 0.11, Density2: 0.06}.Medium().Tsvankin()
	near(t, "epsilon2", k.Epsilon2, -0.184, 5e-4)
	near(t, "delta2", k.Delta2, -0.193, 5e-4)
	eta1, eta2, eta3 := k.Eta()
	nearFields(t, [3]float64{eta1, eta2, eta3}, [3]float64{}, 0.03)
}
