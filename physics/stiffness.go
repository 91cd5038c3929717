package physics

// A Stiffness is a symmetric Voigt matrix of elastic moduli, in Pa.
type Stiffness [6][6]float64

// A Compliance is a symmetric Voigt matrix in 1/Pa, with engineering shear strains:
// the inverse of a stiffness, or the excess that fractures add to it.
type Compliance [6][6]float64

// A Medium is a homogeneous elastic rock of any symmetry.
type Medium struct {
	C   Stiffness
	Rho float64 // kg/m³
}

// Compliance returns the inverse of a stable stiffness.
func (c Stiffness) Compliance() Compliance { return Compliance(invert([6][6]float64(c))) }

// Stiffness returns the inverse of a stable compliance.
func (s Compliance) Stiffness() Stiffness { return Stiffness(invert([6][6]float64(s))) }

// Margin is positive if the stiffness is stable, that is positive definite, and otherwise zero,
// also if it holds a NaN. It is the least pivot of Gaussian elimination, in Pa.
func (c Stiffness) Margin() float64 { return leastPivot([6][6]float64(c)) }

// Margin is like [Stiffness.Margin], in 1/Pa. A compliance is stable if and only if its inverse is.
func (s Compliance) Margin() float64 { return leastPivot([6][6]float64(s)) }

// Add returns the sum of two compliances. Fracture sets that do not interact add in this way.
func (s Compliance) Add(t Compliance) Compliance {
	for i := range 6 {
		for j := range 6 {
			s[i][j] += t[i][j]
		}
	}
	return s
}

// Fractured returns the stiffness of a host with an excess compliance,
//
//	(C⁻¹ + ΔS)⁻¹
//
// which is linear-slip theory (Bakulin et al. 2002, eq. A-2).
func (c Stiffness) Fractured(excess Compliance) Stiffness {
	return c.Compliance().Add(excess).Stiffness()
}

// Softened is [Stiffness.Fractured] to first order in the excess compliance,
//
//	C - C ΔS C
//
// which is how Hudson's [Cracks] enter a rock. Too great an excess makes it unstable.
func (c Stiffness) Softened(excess Compliance) Stiffness {
	loss := congruent([6][6]float64(c), [6][6]float64(excess))
	for i := range 6 {
		for j := range 6 {
			c[i][j] -= loss[i][j]
		}
	}
	return c
}

// Rotate returns the stiffness of the rock after the rotation that takes each vector v to r v
// (Bond's transformation). The matrix r must be orthogonal.
func (c Stiffness) Rotate(r [3][3]float64) Stiffness {
	var bond [6][6]float64
	for i := range 3 {
		for j := i; j < 3; j++ {
			bond[voigt(i, j)] = strain(r[i], r[j])
		}
	}
	return Stiffness(congruent(bond, [6][6]float64(c)))
}

// Turn returns the stiffness of the rock after it is turned clockwise about the vertical,
// which adds the angle to every strike in it.
func (c Stiffness) Turn(angle float64) Stiffness {
	sin, cos := sincos(angle)
	var r [3][3]float64
	r[0][0], r[0][1] = cos, -sin
	r[1][0], r[1][1] = sin, cos
	r[2][2] = 1
	return c.Rotate(r)
}

// contract returns the matrix C_ijkl m_j n_l. With m = n it is Christoffel's, times the density.
func (c Stiffness) contract(m, n [3]float64) (g [3][3]float64) {
	var t [3][6]float64 // the stress of a displacement along each axis that varies along n
	for i := range 6 {
		t[0][i] = c[i][0]*n[0] + c[i][5]*n[1] + c[i][4]*n[2]
		t[1][i] = c[i][5]*n[0] + c[i][1]*n[1] + c[i][3]*n[2]
		t[2][i] = c[i][4]*n[0] + c[i][3]*n[1] + c[i][2]*n[2]
	}
	for k := range 3 {
		g[0][k] = t[k][0]*m[0] + t[k][5]*m[1] + t[k][4]*m[2]
		g[1][k] = t[k][5]*m[0] + t[k][1]*m[1] + t[k][3]*m[2]
		g[2][k] = t[k][4]*m[0] + t[k][3]*m[1] + t[k][2]*m[2]
	}
	return g
}

// orthorhombic lays out nine moduli.
func orthorhombic(c11, c22, c33, c23, c13, c12, c44, c55, c66 float64) (c Stiffness) {
	c[0][0], c[1][1], c[2][2] = c11, c22, c33
	c[1][2], c[0][2], c[0][1] = c23, c13, c12
	c[2][1], c[2][0], c[1][0] = c23, c13, c12
	c[3][3], c[4][4], c[5][5] = c44, c55, c66
	return c
}
