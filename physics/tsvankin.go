package physics

import "math"

// Tsvankin is an orthorhombic rock whose symmetry planes are the coordinate planes, by Tsvankin's
// parameters. Each is Thomsen's (see [VTI]) within the plane normal to the axis that it is numbered
// after: 1 is the x2-x3 plane, 2 the x1-x3 plane, and 3 the horizontal one, with x1 as its axis.
type Tsvankin struct {
	Vp, Vs                 float64 // vertical speeds, m/s; the S wave is the one polarised along x1
	Rho                    float64 // kg/m³
	Epsilon1, Epsilon2     float64
	Delta1, Delta2, Delta3 float64
	Gamma1, Gamma2         float64
}

// Tsvankin returns the exact parameters of the medium. They ignore the twelve moduli that vanish
// in an orthorhombic rock, so first [Stiffness.Turn] any other into the frame of its fractures.
func (m Medium) Tsvankin() Tsvankin {
	c := m.C
	return Tsvankin{
		Vp:       math.Sqrt(c[2][2] / m.Rho),
		Vs:       math.Sqrt(c[4][4] / m.Rho),
		Rho:      m.Rho,
		Epsilon1: (c[1][1] - c[2][2]) / (2 * c[2][2]),
		Epsilon2: (c[0][0] - c[2][2]) / (2 * c[2][2]),
		Delta1:   delta(c[2][2], c[3][3], c[1][2]),
		Delta2:   delta(c[2][2], c[4][4], c[0][2]),
		Delta3:   delta(c[0][0], c[5][5], c[0][1]),
		Gamma1:   (c[5][5] - c[4][4]) / (2 * c[4][4]),
		Gamma2:   (c[5][5] - c[3][3]) / (2 * c[3][3]),
	}
}

// Medium returns the rock's stiffness and density. A δ with no real modulus gives NaN.
func (t Tsvankin) Medium() Medium {
	c33, c55 := t.Rho*square(t.Vp), t.Rho*square(t.Vs)
	c11, c22 := c33*(1+2*t.Epsilon2), c33*(1+2*t.Epsilon1)
	c66 := c55 * (1 + 2*t.Gamma1)
	c44 := c66 / (1 + 2*t.Gamma2)
	c23, c13, c12 := coupling(c33, c44, t.Delta1), coupling(c33, c55, t.Delta2), coupling(c11, c66, t.Delta3)
	return Medium{C: orthorhombic(c11, c22, c33, c23, c13, c12, c44, c55, c66), Rho: t.Rho}
}

// Eta returns the anellipticity of each symmetry plane:
//
//	η1 = (ε1 - δ1) / (1 + 2δ1), and η2 likewise
//	η3 = (ε1 - ε2 - δ3 (1 + 2ε2)) / ((1 + 2ε2) (1 + 2δ3))
func (t Tsvankin) Eta() (eta1, eta2, eta3 float64) {
	epsilon3 := (t.Epsilon1 - t.Epsilon2) / (1 + 2*t.Epsilon2)
	return anellipticity(t.Epsilon1, t.Delta1), anellipticity(t.Epsilon2, t.Delta2), anellipticity(epsilon3, t.Delta3)
}

// Traveltime returns the two-way time of the P reflection from the base of a layer, at an offset x
// in m and an azimuth φ. Beyond the hyperbola of [Ellipse.Traveltime] it has the long-spread term
//
//	t² = t0² + x²/V² - 2η x⁴ / (V² (t0² V² + (1 + 2η) x²))
//	η  = η1 sin²φ + η2 cos²φ - η3 sin²φ cos²φ
//
// which serves for offsets up to about twice the depth.
func (t Tsvankin) Traveltime(t0, offset, azimuth float64) float64 {
	sin, cos := sincos(azimuth)
	s, c := sin*sin, cos*cos
	eta1, eta2, eta3 := t.Eta()
	eta := eta1*s + eta2*c - eta3*s*c
	late := square(offset/t.Vp) * (c/(1+2*t.Delta2) + s/(1+2*t.Delta1))
	return math.Sqrt(t0*t0 + late - 2*eta*late*late*reciprocal(t0*t0+(1+2*eta)*late))
}
