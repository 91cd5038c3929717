package physics

import "math"

// An AVO is a PP reflection coefficient for weak contrast and weak anisotropy, as the weights of
// nine functions of the incidence θ and the azimuth φ:
//
//	0        1
//	1 to 3   sin²θ (1, cos 2φ, sin 2φ)
//	4 to 8   sin²θ tan²θ (1, cos 2φ, sin 2φ, cos 4φ, sin 4φ)
//
// So elements 0, 1 and 4 are the intercept, gradient and curvature of the average over azimuth.
// It holds well below any critical angle, usually to 30 or 40 degrees.
type AVO [9]float64

// AVOBasis returns the nine functions of an [AVO].
func AVOBasis(incidence, azimuth float64) [9]float64 {
	second := square(math.Sin(incidence))
	fourth := second * second / (1 - second)
	sin2, cos2 := sincos(2 * azimuth)
	sin4, cos4 := 2*sin2*cos2, cos2*cos2-sin2*sin2
	return [9]float64{1, second, second * cos2, second * sin2, fourth, fourth * cos2, fourth * sin2, fourth * cos4, fourth * sin4}
}

// At returns the reflection coefficient at an angle of incidence and an azimuth.
func (r AVO) At(incidence, azimuth float64) float64 {
	basis := AVOBasis(incidence, azimuth)
	var sum float64
	for i := range 9 {
		sum += r[i] * basis[i]
	}
	return sum
}

// Turn returns the reflectivity after both half-spaces are turned clockwise by an angle.
func (r AVO) Turn(angle float64) AVO {
	sin2, cos2 := sincos(2 * angle)
	sin4, cos4 := 2*sin2*cos2, cos2*cos2-sin2*sin2
	r[2], r[3] = r[2]*cos2-r[3]*sin2, r[2]*sin2+r[3]*cos2
	r[5], r[6] = r[5]*cos2-r[6]*sin2, r[5]*sin2+r[6]*cos2
	r[7], r[8] = r[7]*cos4-r[8]*sin4, r[7]*sin4+r[8]*cos4
	return r
}

// contrast returns the difference across the interface over the mean.
func contrast(upper, lower float64) float64 { return 2 * (lower - upper) / (lower + upper) }

// Shuey returns the three-term approximation for isotropic half-spaces, where each Δ is over the
// mean of the two sides and k = (mean Vs / mean Vp)²:
//
//	R = ½ (ΔVp + Δρ) + (½ ΔVp - 2k (Δρ + 2 ΔVs)) sin²θ + ½ ΔVp sin²θ tan²θ
func Shuey(upper, lower Isotropic) (r AVO) {
	vp, vs, rho := contrast(upper.Vp, lower.Vp), contrast(upper.Vs, lower.Vs), contrast(upper.Rho, lower.Rho)
	k := square((upper.Vs + lower.Vs) / (upper.Vp + lower.Vp))
	r[0], r[1], r[4] = (vp+rho)/2, vp/2-2*k*(rho+2*vs), vp/2
	return r
}

// A halfSpace is an isotropic reference and the anisotropy about it. With c = cos φ and s = sin φ,
// it adds to 2R the terms (delta - 8k gamma)·(c², cs, s²) sin²θ and epsilon·(c⁴, c³s, c²s², cs³, s⁴) sin²θ tan²θ.
type halfSpace struct {
	p, s, rho    float64 // reference moduli and density
	delta, gamma [3]float64
	epsilon      [5]float64
}

// weakReflection returns the reflectivity of the interface between two half-spaces.
func weakReflection(upper, lower halfSpace) AVO {
	vp1, vp2 := math.Sqrt(upper.p/upper.rho), math.Sqrt(lower.p/lower.rho)
	k := square((math.Sqrt(upper.s/upper.rho) + math.Sqrt(lower.s/lower.rho)) / (vp1 + vp2))
	impedance := contrast(upper.rho*vp1, lower.rho*vp2)
	return weights(impedance, contrast(vp1, vp2), contrast(upper.s, lower.s), k, upper, lower)
}

// weights joins the contrasts of the isotropic references to those of the anisotropy.
func weights(impedance, vp, shear, k float64, upper, lower halfSpace) AVO {
	var g [3]float64
	for i := range 3 {
		g[i] = lower.delta[i] - upper.delta[i] - 8*k*(lower.gamma[i]-upper.gamma[i])
	}
	var e [5]float64
	for i := range 5 {
		e[i] = lower.epsilon[i] - upper.epsilon[i]
	}
	return AVO{
		impedance / 2,
		vp/2 - 2*k*shear + (g[0]+g[2])/4,
		(g[0] - g[2]) / 4,
		g[1] / 4,
		vp/2 + (3*(e[0]+e[4])+e[2])/16,
		(e[0] - e[4]) / 4,
		(e[1] + e[3]) / 8,
		(e[0] + e[4] - e[2]) / 16,
		(e[1] - e[3]) / 16,
	}
}

// PsencikMartins returns the reflectivity between half-spaces of any symmetry (Eftekharifar and
// Sayers 2011, eq. 6). Each is taken about its own C33 and (C44 + C55)/2, so the result is the same
// when rock and survey turn together.
func PsencikMartins(upper, lower Medium) AVO {
	return weakReflection(upper.psencikMartins(), lower.psencikMartins())
}

// FractureAVO returns what fractures in a host add to the reflectivity of its top, to first order in
// their excess compliance and in the contrast with the overburden. It is linear in the excess, and for
// [Tensors] it gives the sensitivities F of Eftekharifar and Sayers (2011, eq. 8).
func FractureAVO(host Stiffness, excess Compliance) AVO {
	loss := Stiffness(congruent([6][6]float64(host), [6][6]float64(excess)))
	overA, overB := 1/host[2][2], 2/(host[3][3]+host[4][4])
	lost := Medium{C: loss}.about(overA, overB)
	vp := -lost.p * overA / 2
	return weights(vp, vp, -lost.s*overB, overA/overB, lost, halfSpace{})
}

func (m Medium) psencikMartins() halfSpace { return m.about(1/m.C[2][2], 2/(m.C[3][3]+m.C[4][4])) }

// about measures the anisotropy of a medium against the reciprocals of a P and an S modulus.
func (m Medium) about(overA, overB float64) halfSpace {
	c := m.C
	a, b := c[2][2], (c[3][3]+c[4][4])/2
	gamma := (c[4][4] - c[3][3]) / 4 * overB
	return halfSpace{
		p: a, s: b, rho: m.Rho,
		delta: [3]float64{(c[0][2] + 2*c[4][4] - a) * overA, 2 * (c[2][5] + 2*c[3][4]) * overA, (c[1][2] + 2*c[3][3] - a) * overA},
		gamma: [3]float64{gamma, c[3][4] * overB, -gamma},
		epsilon: [5]float64{
			(c[0][0] - a) / 2 * overA, 2 * c[0][5] * overA, (c[0][1] + 2*c[5][5] - a) * overA, 2 * c[1][5] * overA, (c[1][1] - a) / 2 * overA,
		},
	}
}

// Ruger returns Rüger's reflectivity for half-spaces whose symmetry planes are the coordinate
// planes: isotropic, VTI, orthorhombic, or HTI with the fracture normal along x1. For fractures of
// another strike, build them with strike π/2 and [AVO.Turn] the result by the rest.
//
// It differs from [PsencikMartins] in second-order terms: it uses the exact δ, the shear speed
// √(C44/ρ), and γ = (C44 - C55) / 2 C55.
func Ruger(upper, lower Medium) AVO { return weakReflection(upper.ruger(), lower.ruger()) }

func (m Medium) ruger() halfSpace {
	c, t := m.C, m.Tsvankin()
	// The horizontal anellipticity is written so that the term in c²s² is exactly Rüger's δ for
	// HTI, and 2ε for VTI, which then has no azimuthal variation.
	a, c66 := c[2][2], c[5][5]
	horizontal := (square(c[0][1]+c66) - (c[0][0]-c66)*(c[1][1]-c66)) / (2 * a * (a - c66))
	return halfSpace{
		p: a, s: c[3][3], rho: m.Rho,
		delta:   [3]float64{t.Delta2, 0, t.Delta1},
		gamma:   [3]float64{(c[4][4] - c[3][3]) / (2 * c[4][4]), 0, 0},
		epsilon: [5]float64{t.Epsilon2, 0, t.Epsilon1 + t.Epsilon2 + horizontal, 0, t.Epsilon1},
	}
}
