package physics

import (
	"math"
	"math/cmplx"
)

// A matrix is complex and 3 by 3. Unlike a library's, it lives on the stack.
type matrix [3][3]complex128

func scalar(z complex128) matrix { return matrix{{z, 0, 0}, {0, z, 0}, {0, 0, z}} }

func complexVector(v [3]float64) [3]complex128 {
	return [3]complex128{complex(v[0], 0), complex(v[1], 0), complex(v[2], 0)}
}

func complexMatrix(a [3][3]float64) matrix {
	return matrix{complexVector(a[0]), complexVector(a[1]), complexVector(a[2])}
}

// add returns a + z b.
func (a matrix) add(z complex128, b matrix) matrix {
	for i := range 3 {
		for j := range 3 {
			a[i][j] += z * b[i][j]
		}
	}
	return a
}

func (a matrix) mul(b matrix) (c matrix) {
	for i := range 3 {
		for j := range 3 {
			c[i][j] = a[i][0]*b[0][j] + a[i][1]*b[1][j] + a[i][2]*b[2][j]
		}
	}
	return c
}

func (a matrix) apply(v [3]complex128) (w [3]complex128) {
	for i := range 3 {
		w[i] = a[i][0]*v[0] + a[i][1]*v[1] + a[i][2]*v[2]
	}
	return w
}

func (a matrix) inverse() matrix {
	adjugate := matrix{
		{a[1][1]*a[2][2] - a[1][2]*a[2][1], a[0][2]*a[2][1] - a[0][1]*a[2][2], a[0][1]*a[1][2] - a[0][2]*a[1][1]},
		{a[1][2]*a[2][0] - a[1][0]*a[2][2], a[0][0]*a[2][2] - a[0][2]*a[2][0], a[0][2]*a[1][0] - a[0][0]*a[1][2]},
		{a[1][0]*a[2][1] - a[1][1]*a[2][0], a[0][1]*a[2][0] - a[0][0]*a[2][1], a[0][0]*a[1][1] - a[0][1]*a[1][0]},
	}
	return matrix{}.add(1/(a[0][0]*adjugate[0][0]+a[0][1]*adjugate[1][0]+a[0][2]*adjugate[2][0]), adjugate)
}

// cubicRoots returns the roots of x³ + a x² + b x + c.
func cubicRoots(a, b, c float64) [3]complex128 {
	shift := a / 3
	q, r := shift*shift-b/3, shift*(shift*shift-b/2)+c/2
	if r*r < q*q*q {
		radius := math.Sqrt(q)
		sin, cos := math.Sincos(math.Acos(max(-1, min(1, r/(q*radius)))) / 3)
		sin *= math.Sqrt(3)
		return complexVector([3]float64{-2*radius*cos - shift, radius*(cos+sin) - shift, radius*(cos-sin) - shift})
	}
	u := -math.Copysign(math.Cbrt(math.Abs(r)+math.Sqrt(r*r-q*q*q)), r)
	v := q * reciprocal(u)
	pair := complex(-(u+v)/2-shift, math.Sqrt(3)/2*(u-v))
	return [3]complex128{complex(u+v-shift, 0), pair, cmplx.Conj(pair)}
}

// sexticRoots returns the roots of a polynomial, given by rising power. An even one, as any rock with
// a horizontal mirror plane has, is a cubic. For the others, that starts Aberth's iteration.
func sexticRoots(c [7]float64) (roots [6]complex128) {
	for i, x := range cubicRoots(c[4]/c[6], c[2]/c[6], c[0]/c[6]) {
		roots[i] = cmplx.Sqrt(x)
		roots[i+3] = -roots[i]
	}
	if c[1] == 0 && c[3] == 0 && c[5] == 0 {
		return roots
	}
	for i := range roots {
		// Starts that coincide, or that are symmetric about the real axis, would stay so.
		roots[i] += complex(1e-3*float64(i-2), 1e-3*float64(i+1))
	}
	const enough = 200
	for range enough {
		settled := true
		for i, z := range roots {
			value, slope := complex(c[6], 0), complex(0, 0)
			size, rounding := math.Sqrt(norm(z)), math.Abs(c[6])
			for k := 5; k >= 0; k-- {
				value, slope = value*z+complex(c[k], 0), slope*z+value
				rounding = rounding*size + math.Abs(c[k])
			}
			if !(norm(value) > square(1e-15*rounding)) {
				continue
			}
			settled = false
			var repulsion complex128
			for j, other := range roots {
				if j != i {
					repulsion += over(z - other)
				}
			}
			roots[i] -= value * over(slope-value*repulsion)
		}
		if settled {
			break
		}
	}
	return roots
}

func norm(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// over returns 1/z for z of moderate size, faster than a division that guards against overflow.
func over(z complex128) complex128 {
	scale := reciprocal(norm(z))
	return complex(real(z)*scale, -imag(z)*scale)
}
