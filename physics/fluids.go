package physics

// MixUniform returns a fine mixture of two fills, with a fraction of the second by volume.
// Both are at one pressure, so the moduli are Reuss averages, and a little gas softens it greatly.
func MixUniform(a, b Material, fraction float64) Material {
	return Material{
		Bulk:  reuss(a.Bulk, b.Bulk, fraction),
		Shear: reuss(a.Shear, b.Shear, fraction),
		Rho:   blend(a.Rho, b.Rho, fraction),
	}
}

// MixPatchy returns a mixture in patches too large for pressure to even out, with a fraction of the
// second fill by volume. The moduli are Voigt averages, the upper bound (Sava 2004, chapter 4).
func MixPatchy(a, b Material, fraction float64) Material {
	return Material{
		Bulk:  blend(a.Bulk, b.Bulk, fraction),
		Shear: blend(a.Shear, b.Shear, fraction),
		Rho:   blend(a.Rho, b.Rho, fraction),
	}
}

func blend(a, b, fraction float64) float64 { return (1-fraction)*a + fraction*b }

// reuss returns the weighted harmonic mean, also where a modulus is zero.
func reuss(a, b, fraction float64) float64 {
	cross := blend(b, a, fraction)
	return pick(cross > 0, a*b/cross, blend(a, b, fraction))
}

// Gassmann returns the low-frequency bulk modulus of a porous rock that is saturated with a fluid,
// from the bulk moduli of its dry frame, its mineral and the fluid, all in Pa:
//
//	dry + (1 - dry/mineral)² / (porosity/fluid + (1 - porosity)/mineral - dry/mineral²)
func Gassmann(dry, mineral, fluid, porosity float64) float64 {
	biot := 1 - dry/mineral
	return dry + biot*biot*fluid*reciprocal(porosity+(biot-porosity)*fluid/mineral)
}

// GassmannDry is the inverse of [Gassmann]: it returns the bulk modulus of the dry frame.
// A value that is not between 0 and the mineral's means that no rock has these moduli.
func GassmannDry(saturated, mineral, fluid, porosity float64) float64 {
	stiffening := fluid / (porosity * (mineral - fluid))
	frame := saturated - stiffening*(mineral-saturated)
	return mineral * frame / (frame + mineral - saturated)
}

// Substitute returns the rock with one pore fluid in place of another, by Gassmann's relation.
// The mineral is given by its bulk modulus, in Pa. The porosity must be above 0.
func (h Isotropic) Substitute(from, to Material, mineral, porosity float64) Isotropic {
	m := h.Material()
	m.Bulk = Gassmann(GassmannDry(m.Bulk, mineral, from.Bulk, porosity), mineral, to.Bulk, porosity)
	m.Rho += porosity * (to.Rho - from.Rho)
	return m.Isotropic()
}
