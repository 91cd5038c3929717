package physics

import "math"

// OrthogonalSets are two vertical fracture sets in a VTI host (Bakulin et al. 2002). Set 1 has its
// normal along x1, and set 2 along x2. The rock is orthorhombic, but only eight of its nine moduli
// are independent, so a whole family of hosts and weaknesses gives the same one.
type OrthogonalSets struct {
	Host       VTI
	Set1, Set2 Weakness
}

// Medium returns the exact effective rock (eqs. 3-6).
func (o OrthogonalSets) Medium() Medium {
	host := o.Host.Medium()
	return host.orthogonal(o.Set1.Slip(host.C), o.Set2.Slip(host.C))
}

// orthogonal adds vertical sets with normals along x1 and x2.
func (m Medium) orthogonal(set1, set2 Slip) Medium {
	m.C = m.C.Fractured(set1.Compliance(math.Pi/2, math.Pi/2).Add(set2.Compliance(0, math.Pi/2)))
	return m
}

// Linearized returns the rock's parameters to first order in the weaknesses and in the
// anisotropy of the host (eqs. 9-11, 13-15 and 17).
func (o OrthogonalSets) Linearized() Tsvankin {
	h, g := o.Host, square(o.Host.Vs/o.Host.Vp)
	n1, t1, n2, t2 := o.Set1.Normal, o.Set1.Tangential, o.Set2.Normal, o.Set2.Tangential
	return Tsvankin{
		Vp:       h.Vp * (1 - square(1-2*g)*(n1+n2)/2),
		Vs:       h.Vs * (1 - t1/2),
		Rho:      h.Rho,
		Epsilon1: h.Epsilon - 2*g*(1-g)*n2,
		Epsilon2: h.Epsilon - 2*g*(1-g)*n1,
		Delta1:   h.Delta - 2*g*((1-2*g)*n2+t2),
		Delta2:   h.Delta - 2*g*((1-2*g)*n1+t1),
		Delta3:   2*g*(n1-t1) - 2*g*((1-2*g)*n2+t2),
		Gamma1:   h.Gamma - t2/2,
		Gamma2:   h.Gamma - t1/2,
	}
}

// LinearizedEta returns the anellipticities to first order in the weaknesses (eqs. 12, 16 and 18).
func (o OrthogonalSets) LinearizedEta() (eta1, eta2, eta3 float64) {
	g := square(o.Host.Vs / o.Host.Vp)
	first, second := 2*g*(o.Set1.Tangential-g*o.Set1.Normal), 2*g*(o.Set2.Tangential-g*o.Set2.Normal)
	return o.Host.Eta() + second, o.Host.Eta() + first, first + second
}

// SlipConstraint tests whether an orthorhombic rock can be [OrthogonalSets]. If so,
//
//	C13 (C22 + C12) = C23 (C11 + C12)
//
// exactly (Bakulin et al. 2002, eq. 7). It returns the left side less the right, over C33².
func (c Stiffness) SlipConstraint() float64 {
	return (c[0][2]*(c[1][1]+c[0][1]) - c[1][2]*(c[0][0]+c[0][1])) / square(c[2][2])
}

// SlipConstraints returns, for each vertical plane and with g = (Vs/Vp)² of the host,
//
//	γ - (δ - ε (1 - 2g)/(1 - g)) / 4g
//
// To first order, both vanish for [OrthogonalSets] in an isotropic host, and in
// a VTI host they are equal (Bakulin et al. 2002, eqs. 19 and 20).
func (t Tsvankin) SlipConstraints(g float64) (plane1, plane2 float64) {
	ratio := (1 - 2*g) / (1 - g)
	return t.Gamma1 - (t.Delta1-t.Epsilon1*ratio)/(4*g), t.Gamma2 - (t.Delta2-t.Epsilon2*ratio)/(4*g)
}

// Resolved returns what the rock does tell of [OrthogonalSets], to first order: the weaknesses of
// set 1 less those of set 2, and the η of the host (Bakulin et al. 2002, eqs. 21-23).
// The argument g is (Vs/Vp)² of the host, for which the rock's own is a fair guess.
func (t Tsvankin) Resolved(g float64) (difference Weakness, hostEta float64) {
	eta1, eta2, eta3 := t.Eta()
	difference = Weakness{Normal: (t.Epsilon1 - t.Epsilon2) / (2 * g * (1 - g)), Tangential: 2 * (t.Gamma1 - t.Gamma2)}
	return difference, (eta1 + eta2 - eta3) / 2
}

// FluidFilledSets inverts [OrthogonalSets.Linearized] in a case where the answer is unique: set 1
// holds isolated liquid, and so has no normal weakness (Bakulin et al. 2002, eqs. 24-29).
// The argument g is (Vs/Vp)² of the host.
func (t Tsvankin) FluidFilledSets(g float64) OrthogonalSets {
	n2 := (t.Epsilon2 - t.Epsilon1) / (2 * g * (1 - g))
	t1 := (t.Delta1 - t.Delta2 - t.Delta3) / (4 * g)
	gamma := t.Gamma2 + t1/2
	return OrthogonalSets{
		Host: VTI{
			Vp: t.Vp / (1 - square(1-2*g)*n2/2), Vs: t.Vs / (1 - t1/2), Rho: t.Rho,
			Epsilon: t.Epsilon2, Gamma: gamma, Delta: t.Delta2 + 2*g*t1,
		},
		Set1: Weakness{Tangential: t1},
		Set2: Weakness{Normal: n2, Tangential: 2 * (gamma - t.Gamma1)},
	}
}

// SingleSet returns the isotropic host and the weaknesses of a rock that has one set with its normal
// along x1. It is exact (Sava 2004, eq. 2.16). It reads C11, C13, C44 and C55, which leaves C33 as a test of the model.
func (m Medium) SingleSet() (host Isotropic, w Weakness) {
	c, mu := m.C, m.C[3][3]
	p := 2 * mu / (1 - c[0][2]/c[0][0])
	host = Isotropic{Vp: math.Sqrt(p / m.Rho), Vs: math.Sqrt(mu / m.Rho), Rho: m.Rho}
	return host, Weakness{Normal: 1 - c[0][0]/p, Tangential: 1 - c[4][4]/mu}
}
