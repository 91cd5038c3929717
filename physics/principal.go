package physics

// PrincipalCracks are the two orthogonal sets of [Penny] cracks that stand for any number of vertical
// sets in an isotropic host (Vasconcelos and Grechka, eqs. 1-3). Set 1 has its normal along x1 and,
// by convention, the greater density; set 2 has its normal along x2.
//
// The methods other than Medium are first order in the densities.
type PrincipalCracks struct {
	Host               Isotropic
	Density1, Density2 float64
	Fluid              float64 // from 0 for dry cracks to 1 for a stiff liquid
}

// Medium returns the exact effective rock, which is orthorhombic.
func (p PrincipalCracks) Medium() Medium {
	host := p.Host.Medium()
	return host.orthogonal(Penny(host.C, p.Density1, p.Fluid), Penny(host.C, p.Density2, p.Fluid))
}

// ShearNMO returns the semi-axes of the shear NMO ellipses, in m/s: that of S1 along x2, that of S2
// along x1, and the one that they share, across their polarisations (eqs. A22, A24 and A23).
func (p PrincipalCracks) ShearNMO() (s1, s2, across float64) {
	g := square(p.Host.Vs / p.Host.Vp)
	slope := 8 / (3 * (1 - g)) * (p.Fluid - g/(3-2*g))
	return p.Host.Vs * (1 + slope*p.Density2), p.Host.Vs * (1 + slope*p.Density1),
		p.Host.Vs * (1 - 8*(p.Density1+p.Density2)/(3*(3-2*g)))
}

// Eccentricity returns the elongation of the P-wave NMO ellipse, δ1 - δ2 (eq. A25).
func (p PrincipalCracks) Eccentricity() float64 {
	g := square(p.Host.Vs / p.Host.Vp)
	return 8 * (p.Density1 - p.Density2) / 3 * ((1-p.Fluid)*(1-2*g)/(1-g) + 4*g/(3-2*g))
}

// Splitting returns the splitting of vertical shear waves as a fraction, γ1 - γ2 (eq. A26).
// Like the eccentricity it sees only the difference of the densities, so two dense sets can pass for none.
func (p PrincipalCracks) Splitting() float64 {
	g := square(p.Host.Vs / p.Host.Vp)
	return 8 * (p.Density1 - p.Density2) / (3 * (3 - 2*g))
}
