package physics

import "math"

// Tensors are the Sayers-Kachanov tensors of any number of vertical fracture sets, in 1/Pa.
// For sets with normals n and compliances B_N and B_T (Eftekharifar and Sayers 2011, eqs. 3 and 4),
//
//	α_ij   = Σ B_T n_i n_j
//	β_ijkl = Σ (B_N - B_T) n_i n_j n_k n_l
type Tensors struct {
	Alpha [3]float64 // α11, α12, α22
	Beta  [5]float64 // β1111, β1112, β1122, β1222, β2222
}

// Tensors returns the tensors of a vertical set. They allow one tangential compliance, so Dip serves for both.
func (k Slip) Tensors(strike float64) Tensors {
	sin, cos := sincos(strike)
	n11, n12, n22 := sin*sin, -sin*cos, cos*cos
	b := k.Normal - k.Dip
	return Tensors{
		Alpha: [3]float64{k.Dip * n11, k.Dip * n12, k.Dip * n22},
		Beta:  [5]float64{b * n11 * n11, b * n11 * n12, b * n11 * n22, b * n12 * n22, b * n22 * n22},
	}
}

// Add returns the tensors of two populations of fractures together.
func (t Tensors) Add(u Tensors) Tensors {
	for i := range 3 {
		t.Alpha[i] += u.Alpha[i]
	}
	for i := range 5 {
		t.Beta[i] += u.Beta[i]
	}
	return t
}

// Compliance returns the excess compliance, which is monoclinic (Eftekharifar and Sayers 2011,
// eq. 5, with the misprint in ΔS26 = α12 + 2 β1222 mended).
func (t Tensors) Compliance() (s Compliance) {
	a, b := t.Alpha, t.Beta
	s[0][0], s[1][1], s[0][1] = a[0]+b[0], a[2]+b[4], b[2]
	s[3][3], s[4][4], s[3][4] = a[2], a[0], a[1]
	s[5][5], s[0][5], s[1][5] = a[0]+a[2]+4*b[2], a[1]+2*b[1], a[1]+2*b[3]
	s[1][0], s[4][3], s[5][0], s[5][1] = s[0][1], s[3][4], s[0][5], s[1][5]
	return s
}

// Principal returns the principal values of α, and the strike in [0, π) that goes with the greater.
// That is the dominant fracture direction, along which the fast vertical shear wave is polarised.
// It has no meaning if the two values are equal.
func (t Tensors) Principal() (greater, lesser, strike float64) {
	greater, lesser, normal := principal(t.Alpha[0], t.Alpha[1], t.Alpha[2])
	return greater, lesser, axial(normal - math.Pi/2)
}
