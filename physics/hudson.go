package physics

import "math"

// Cracks are Hudson's thin, isolated ellipsoidal cracks, spread through the volume. The theory
// holds for an isotropic host, a density up to about 0.1 and an aspect ratio well below 0.3.
// In a VTI host the vertical moduli stand in for the isotropic ones.
type Cracks struct {
	Density float64 // number in unit volume, times the radius cubed
	Aspect  float64 // thickness over diameter, above 0
	Fill    Material
}

// response returns Hudson's U11 and U33 (Sava 2004, eqs. 2.22 and 2.23).
func (c Cracks) response(host Stiffness) (u11, u33 float64) {
	mu := host[3][3]
	g, wall := mu/host[2][2], math.Pi*c.Aspect*mu
	return 16 / (3 * (3 - 2*g + 4*c.Fill.Shear/wall)), 4 / (3 * (1 - g + c.Fill.pModulus()/wall))
}

// FirstOrder returns the compliances e U33/μ and e U11/μ. Hudson's theory is first order in
// stiffness, so they go into [Stiffness.Softened], either aligned or at random:
//
//	host.Softened(cracks.FirstOrder(host).Compliance(strike, dip))
//	host.Softened(cracks.FirstOrder(host).Random())
func (c Cracks) FirstOrder(host Stiffness) Slip {
	u11, u33 := c.response(host)
	scale := c.Density / host[3][3]
	return Slip{Normal: scale * u33, Dip: scale * u11, Strike: scale * u11}
}

// Weakness returns the weaknesses of the linear-slip set that gives the same rock as one aligned
// set of these cracks (Sava 2004, eqs. 2.18 and 2.19). They are proportional to the density.
func (c Cracks) Weakness(host Stiffness) Weakness {
	k := c.FirstOrder(host)
	return Weakness{Normal: k.Normal * host[0][0], Tangential: k.Dip * host[3][3]}
}

// Porosity returns the fraction of the volume that the cracks take up, 4π/3 aspect density.
func (c Cracks) Porosity() float64 { return 4 * math.Pi / 3 * c.Aspect * c.Density }

// PlanarCracks are Hudson's rough fractures in close contact: parallel planes, each sprinkled
// with cracks. The theory holds for an isotropic host and an open fraction up to 0.2.
type PlanarCracks struct {
	Open    float64 // fraction of each plane that is cracked
	Radius  float64 // of a crack, m
	Spacing float64 // of the planes, m
	Aspect  float64 // thickness of a crack over its diameter, above 0
	Fill    Material
}

// Cracks returns the same cracks spread through the volume. Their density is Open Radius / (π Spacing).
func (p PlanarCracks) Cracks() Cracks {
	return Cracks{Density: p.Open * p.Radius / (math.Pi * p.Spacing), Aspect: p.Aspect, Fill: p.Fill}
}

// crowding returns π (ν a²)^(3/2), for ν cracks of radius a in unit area.
func (p PlanarCracks) crowding() float64 { return p.Open * math.Sqrt(p.Open/math.Pi) }

// Slip returns the compliances of the planes, with the interaction of the cracks on each
// (Sava 2004, eq. 2.32).
func (p PlanarCracks) Slip(host Stiffness) Slip {
	cracks := p.Cracks()
	u11, u33 := cracks.response(host)
	k, g := cracks.FirstOrder(host), host[3][3]/host[2][2]
	tangential := k.Dip * (1 + p.crowding()*u11*(3-2*g)/4)
	return Slip{Normal: k.Normal * (1 + p.crowding()*u33*(1-g)), Dip: tangential, Strike: tangential}
}

// Layer returns the thin layer that stands for one plane (Sava 2004, eqs. 2.35 and 2.36). It has the
// volume of the cracks. Its bulk modulus may be negative, as only λ + 2μ and μ act in a thin layer.
func (p PlanarCracks) Layer(host Stiffness) Layer {
	mu, g := host[3][3], host[3][3]/host[2][2]
	contact := math.Pi / 3 * p.Aspect * mu * (1 - 4*p.crowding()/3)
	return Layer{
		Thickness: p.Cracks().Porosity() * p.Spacing,
		Material:  Material{Bulk: p.Fill.Bulk - contact*g, Shear: p.Fill.Shear + contact*(3-2*g)*3/4, Rho: p.Fill.Rho},
	}
}

// WeldedPlanes are Hudson's wide-open fractures: parallel planes whose faces are joined only at
// circular welds. The theory holds for an isotropic host and an open fraction from 0.8 up to 1.
type WeldedPlanes struct {
	Open     float64 // fraction of each plane that is not welded
	Radius   float64 // of a weld, m
	Spacing  float64 // of the planes, m
	Aperture float64 // mean width of the open part, m; it matters only with a fill
	Fill     Material
}

// welds returns the normal and tangential stiffness of a dry plane, in Pa/m (Sava 2004, eq. 2.37).
func (w WeldedPlanes) welds(host Stiffness) (normal, tangential float64) {
	mu, g := host[3][3], host[3][3]/host[2][2]
	welded := (1 - w.Open) / math.Pi
	normal = 4 * mu * (1 - g) * welded * (1 + 2*math.Sqrt(welded)) / w.Radius
	return normal, 2 * normal / (3 - 2*g)
}

// Slip returns the compliances of the planes. A fill bears load beside the welds.
func (w WeldedPlanes) Slip(host Stiffness) Slip {
	normal, tangential := w.welds(host)
	thin := reciprocal(w.Open * w.Aperture)
	sliding := 1 / (w.Spacing * (tangential + w.Fill.Shear*thin))
	return Slip{Normal: 1 / (w.Spacing * (normal + w.Fill.pModulus()*thin)), Dip: sliding, Strike: sliding}
}

// Layer returns the thin layer that stands for one plane (Sava 2004, eqs. 2.39 and 2.40).
// Its bulk modulus may be negative, as only λ + 2μ and μ act in a thin layer.
func (w WeldedPlanes) Layer(host Stiffness) Layer {
	normal, tangential := w.welds(host)
	thickness := w.Open * w.Aperture
	return Layer{Thickness: thickness, Material: Material{
		Bulk:  w.Fill.Bulk + thickness*(normal-4*tangential/3),
		Shear: w.Fill.Shear + thickness*tangential,
		Rho:   w.Fill.Rho,
	}}
}
