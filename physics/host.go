package physics

import "math"

// A Material is an isotropic solid or fluid, by its moduli. The zero Material is a vacuum.
type Material struct {
	Bulk, Shear float64 // Pa
	Rho         float64 // kg/m³
}

// pModulus returns λ + 2μ.
func (m Material) pModulus() float64 { return m.Bulk + 4*m.Shear/3 }

// Isotropic returns the material's speeds.
func (m Material) Isotropic() Isotropic {
	return Isotropic{Vp: math.Sqrt(m.pModulus() / m.Rho), Vs: math.Sqrt(m.Shear / m.Rho), Rho: m.Rho}
}

// Isotropic is an isotropic rock, by its speeds.
type Isotropic struct {
	Vp, Vs float64 // m/s
	Rho    float64 // kg/m³
}

// Material returns the rock's moduli.
func (h Isotropic) Material() Material {
	shear := h.Rho * square(h.Vs)
	return Material{Bulk: h.Rho*square(h.Vp) - 4*shear/3, Shear: shear, Rho: h.Rho}
}

// Medium returns the rock's stiffness and density.
func (h Isotropic) Medium() Medium {
	m, mu := h.Rho*square(h.Vp), h.Rho*square(h.Vs)
	lambda := m - 2*mu
	return Medium{C: orthorhombic(m, m, m, lambda, lambda, lambda, mu, mu, mu), Rho: h.Rho}
}

// VTI is a transversely isotropic rock with a vertical axis, by Thomsen's parameters:
//
//	ε = (C11 - C33) / 2 C33
//	γ = (C66 - C44) / 2 C44
//	δ = ((C13 + C44)² - (C33 - C44)²) / (2 C33 (C33 - C44))
//
// It is isotropic if all three are zero.
type VTI struct {
	Vp, Vs                float64 // vertical speeds, m/s
	Rho                   float64 // kg/m³
	Epsilon, Gamma, Delta float64
}

// Medium returns the rock's stiffness and density. It takes the root with C13 + C44 ≥ 0.
// C13 is NaN if δ is too negative for any real value. Vs must be below Vp.
func (h VTI) Medium() Medium {
	c33, c44 := h.Rho*square(h.Vp), h.Rho*square(h.Vs)
	c11, c66 := c33*(1+2*h.Epsilon), c44*(1+2*h.Gamma)
	c13 := coupling(c33, c44, h.Delta)
	return Medium{C: orthorhombic(c11, c11, c33, c13, c13, c11-2*c66, c44, c44, c66), Rho: h.Rho}
}

// VTI returns Thomsen's parameters of a transversely isotropic medium with a vertical axis.
// For any other medium they describe the x1-x3 plane.
func (m Medium) VTI() VTI {
	t := m.Tsvankin()
	return VTI{Vp: t.Vp, Vs: math.Sqrt(m.C[3][3] / m.Rho), Rho: m.Rho, Epsilon: t.Epsilon2, Gamma: t.Gamma2, Delta: t.Delta2}
}

// Eta returns the anellipticity, (ε - δ) / (1 + 2δ).
func (h VTI) Eta() float64 { return anellipticity(h.Epsilon, h.Delta) }

func anellipticity(epsilon, delta float64) float64 { return (epsilon - delta) / (1 + 2*delta) }

// delta returns Thomsen's δ from the P and S moduli along an axis and the off-diagonal modulus.
func delta(p, s, off float64) float64 { return (off + 2*s - p) * (off + p) / (2 * p * (p - s)) }

// coupling is the inverse of delta: it returns the off-diagonal modulus.
func coupling(p, s, delta float64) float64 {
	gap := p - s
	return gap*math.Sqrt(1+2*delta*p/gap) - s
}
