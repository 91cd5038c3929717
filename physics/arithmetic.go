package physics

import "math"

// pick is the only branch on a float that closed forms may take. Both sides are evaluated.
func pick(condition bool, yes, no float64) float64 {
	if condition {
		return yes
	}
	return no
}

func square(x float64) float64 { return x * x }

// reciprocal returns 1/x, or 0 for x = 0. It serves quotients whose numerator vanishes with x.
func reciprocal(x float64) float64 { return pick(math.Abs(x) > 0, 1/x, 0) }

// sincos is exact at the multiples of a right angle, where the rounding of π would
// otherwise spoil the symmetry of a rock.
func sincos(angle float64) (sin, cos float64) {
	const rounding = 1e-15
	sin, cos = math.Sin(angle), math.Cos(angle)
	return pick(math.Abs(sin) < rounding, 0, sin), pick(math.Abs(cos) < rounding, 0, cos)
}

// principal returns the eigenvalues of a symmetric 2 by 2 matrix, and the azimuth
// in [0, π) of the axis of the greater one.
func principal(xx, xy, yy float64) (greater, lesser, azimuth float64) {
	mean, half := (xx+yy)/2, (xx-yy)/2
	radius := math.Sqrt(half*half + xy*xy)
	return mean + radius, mean - radius, axial(math.Atan2(xy, half) / 2)
}

// axial brings an angle in [-π, π) to [0, π).
func axial(angle float64) float64 {
	angle = pick(angle < 0, angle+math.Pi, angle)
	return pick(angle >= math.Pi, 0, angle)
}

func dot(a, b [3]float64) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// voigt returns the Voigt index of a pair of tensor indices.
func voigt(i, j int) int {
	if i == j {
		return i
	}
	return 6 - i - j
}

// strain returns the Voigt strain of a displacement along u that varies along n.
func strain(u, n [3]float64) (e [6]float64) {
	for i := range 3 {
		for j := range 3 {
			e[voigt(i, j)] += u[i] * n[j]
		}
	}
	return e
}

// factor writes a symmetric matrix as L D Lᵀ, with L unit lower triangular. It also returns 1/D.
func factor(a [6][6]float64) (l [6][6]float64, d, inverse [6]float64) {
	for j := range 6 {
		d[j] = a[j][j]
		inverse[j] = 1 / d[j]
		for i := j + 1; i < 6; i++ {
			l[i][j] = a[i][j] * inverse[j]
			for k := j + 1; k <= i; k++ {
				a[i][k] -= l[i][j] * a[k][j]
			}
		}
	}
	return l, d, inverse
}

// leastPivot is positive if a symmetric matrix is positive definite, and otherwise zero.
func leastPivot(a [6][6]float64) float64 {
	_, d, _ := factor(a)
	least := pick(d[0] > 0, d[0], 0)
	for i := 1; i < 6; i++ {
		least = pick(d[i] > 0, min(least, d[i]), 0)
	}
	return least
}

// invert returns the inverse of a symmetric positive definite matrix.
func invert(a [6][6]float64) (b [6][6]float64) {
	l, _, inverse := factor(a)
	// Back substitution in Lᵀ B = D⁻¹ L⁻¹, whose right side is diagonal within the upper triangle.
	for j := 5; j >= 0; j-- {
		b[j][j] = inverse[j]
		for i := j; i >= 0; i-- {
			for k := i + 1; k < 6; k++ {
				b[i][j] -= l[k][i] * b[k][j]
			}
			b[j][i] = b[i][j]
		}
	}
	return b
}

// congruent returns M A Mᵀ for a symmetric A.
func congruent(m, a [6][6]float64) (b [6][6]float64) {
	for i := range 6 {
		var row [6]float64
		for k := range 6 {
			for l := range 6 {
				row[k] += m[i][l] * a[l][k]
			}
		}
		for j := i; j < 6; j++ {
			for k := range 6 {
				b[i][j] += row[k] * m[j][k]
			}
			b[j][i] = b[i][j]
		}
	}
	return b
}

// An eigensystem is a symmetric 3 by 3 matrix on its way to diagonal form by Jacobi's rotations.
type eigensystem struct {
	a    [3][3]float64 // the matrix, in the frame of axes
	axes [3][3]float64 // orthonormal rows
}

func newEigensystem(a [3][3]float64) (e eigensystem) {
	e.a = a
	for i := range 3 {
		e.axes[i][i] = 1
	}
	return e
}

// sweep rotates in each plane once. Convergence is quadratic.
func (e eigensystem) sweep() eigensystem { return e.rotate(0, 2).rotate(1, 2).rotate(0, 1) }

// rotate clears a[p][q] by the smallest rotation that does so.
func (e eigensystem) rotate(p, q int) eigensystem {
	off, half := e.a[p][q], (e.a[q][q]-e.a[p][p])/2
	radius := math.Sqrt(half*half + off*off)
	tan := off * reciprocal(half+pick(half < 0, -radius, radius))
	cos := 1 / math.Sqrt(1+tan*tan)
	sin := tan * cos
	r := 3 - p - q
	rp, rq := cos*e.a[r][p]-sin*e.a[r][q], sin*e.a[r][p]+cos*e.a[r][q]
	e.a[p][p] -= tan * off
	e.a[q][q] += tan * off
	e.a[p][q], e.a[q][p] = 0, 0
	e.a[r][p], e.a[p][r] = rp, rp
	e.a[r][q], e.a[q][r] = rq, rq
	for k := range 3 {
		u, v := e.axes[p][k], e.axes[q][k]
		e.axes[p][k], e.axes[q][k] = cos*u-sin*v, sin*u+cos*v
	}
	return e
}
