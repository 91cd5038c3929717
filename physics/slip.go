package physics

// A Slip holds the excess compliances of one set of parallel fractures, in 1/Pa: the jump in
// displacement across a fracture for unit traction, over the spacing. Every fracture model gives one.
//
// The models take an isotropic or VTI host. In a VTI host they use the moduli that a
// vertical set sees, whatever dip the set is then given.
type Slip struct {
	Normal float64 // opening
	Dip    float64 // sliding down the dip, which is vertically for a vertical set
	Strike float64 // sliding along the strike
}

// Compliance returns the excess compliance of the set at a strike and a dip. A vertical set of
// strike π/2 has ΔS11 = Normal, ΔS55 = Dip and ΔS66 = Strike.
func (k Slip) Compliance(strike, dip float64) (s Compliance) {
	sinStrike, cosStrike := sincos(strike)
	sinDip, cosDip := sincos(dip)
	along := [3]float64{cosStrike, sinStrike, 0}
	down := [3]float64{-sinStrike * cosDip, cosStrike * cosDip, sinDip}
	normal := [3]float64{-sinStrike * sinDip, cosStrike * sinDip, -cosDip}
	n, d, h := strain(normal, normal), strain(down, normal), strain(along, normal)
	for i := range 6 {
		for j := i; j < 6; j++ {
			s[i][j] = k.Normal*(n[i]*n[j]) + k.Dip*(d[i]*d[j]) + k.Strike*(h[i]*h[j])
			s[j][i] = s[i][j]
		}
	}
	return s
}

// Random returns the excess compliance of the same fractures turned at random in three dimensions.
// It is isotropic: it adds Normal to 1/K, and (4 Normal + 3 Dip + 3 Strike) / 15 to 1/μ.
func (k Slip) Random() (s Compliance) {
	shear := (4*k.Normal + 3*(k.Dip+k.Strike)) / 15
	off := k.Normal/9 - shear/6
	for i := range 3 {
		for j := range 3 {
			s[i][j] = off
		}
		s[i][i] += shear / 2
		s[i+3][i+3] = shear
	}
	return s
}

// A Weakness holds the dimensionless weaknesses of a set, each from 0 (no fractures) up to 1
// (no cohesion). For a host C (Bakulin et al. 2002, eqs. 1 and 2),
//
//	ΔN = K_N C11 / (1 + K_N C11)
//	ΔT = K_V C44 / (1 + K_V C44) = K_H C66 / (1 + K_H C66)
type Weakness struct {
	Normal, Tangential float64
}

// Slip returns the compliances that give these weaknesses in a host.
func (w Weakness) Slip(host Stiffness) Slip {
	normal, tangential := w.Normal/(1-w.Normal), w.Tangential/(1-w.Tangential)
	return Slip{Normal: normal / host[0][0], Dip: tangential / host[3][3], Strike: tangential / host[5][5]}
}

// Weakness returns the weaknesses of the set in a host. The tangential one is that of sliding down
// the dip, which sets the splitting of vertical shear waves.
func (k Slip) Weakness(host Stiffness) Weakness {
	normal, tangential := k.Normal*host[0][0], k.Dip*host[3][3]
	return Weakness{Normal: normal / (1 + normal), Tangential: tangential / (1 + tangential)}
}

// Penny returns the compliances of penny-shaped cracks that do not interact. The crack density is
// their number in unit volume times the radius cubed, and Kachanov's fluid factor runs from 0 for
// dry cracks to 1 for a stiff liquid (Verdon et al. 2009, eqs. 6-8; Vasconcelos and Grechka, eq. 2):
//
//	Normal = (1 - fluid) 4/3 density/C66 C11/(C11 - C66)
//	Dip    = 16/3 density/C44 C33/(3 C33 - 2 C44)
//	Strike = 16/3 density/C66 C11/(3 C11 - 2 C66)
//
// This is first order in compliance, where Hudson's [Cracks] are first order in stiffness.
// The two agree only as the density goes to zero.
func Penny(host Stiffness, density, fluid float64) Slip {
	c11, c33, c44, c66 := host[0][0], host[2][2], host[3][3], host[5][5]
	return Slip{
		Normal: density * (1 - fluid) * (4 * c11 / (3 * c66 * (c11 - c66))),
		Dip:    density * (16 * c33 / (3 * c44 * (3*c33 - 2*c44))),
		Strike: density * (16 * c11 / (3 * c66 * (3*c11 - 2*c66))),
	}
}

// PennyRatio is like [Penny], but with a given ratio ZN/ZT of normal to tangential compliance,
// and with the compliance down the dip serving along the strike too.
func PennyRatio(host Stiffness, density, ratio float64) Slip {
	tangential := Penny(host, density, 0).Dip
	return Slip{Normal: ratio * tangential, Dip: tangential, Strike: tangential}
}

// Penny returns the crack density and fluid factor for which [Penny] has this set's Normal and Dip.
// A fluid factor below 0 means that the set opens more easily than any penny-shaped crack.
// It is NaN where there are no fractures.
func (k Slip) Penny(host Stiffness) (density, fluid float64) {
	unit := Penny(host, 1, 0)
	density = k.Dip / unit.Dip
	return density, 1 - k.Normal/(density*unit.Normal)
}
