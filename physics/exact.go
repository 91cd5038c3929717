package physics

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

// ExactPP returns the exact PP reflection coefficient, in displacement, of the horizontal interface
// between two stable solids of any symmetry. The incidence, in [0, π/2), and the azimuth are those
// of the incident wave's normal. The imaginary part is zero before the first critical angle.
//
// The result is NaN if that wave never reaches the interface, which happens near grazing
// incidence in an upper medium with tilted axes.
func ExactPP(upper, lower Medium, incidence, azimuth float64) complex128 {
	sinI, cosI := sincos(incidence)
	sinA, cosA := sincos(azimuth)
	horizontal := [3]float64{sinI * cosA, sinI * sinA, 0}
	normal := [3]float64{horizontal[0], horizontal[1], cosI}
	incident, _, _ := upper.Waves(normal)
	if !(upper.GroupVelocity(normal, incident)[2] > 0) {
		return cmplx.NaN()
	}
	// From here on, speeds are in units of the incident wave's, and densities of the upper medium's.
	unit := upper.Rho * square(incident.Speed)
	above, below := newPencil(upper, horizontal, unit, 1), newPencil(lower, horizontal, unit, lower.Rho/upper.Rho)
	up, _, upperReal := above.slownesses(upper)
	mirrored, down, lowerReal := below.slownesses(lower)
	if meet(mirrored, down) {
		// On a critical angle itself the solvent is singular. Step off it by a negligible density.
		for i := range 3 {
			below.terms[0][i][i] -= 1e-10
		}
		_, down, lowerReal = below.slownesses(lower)
	}
	rising := above.solvent(up)
	transmitted := below.impedance(below.solvent(down))

	// Displacement and traction are continuous: Z₁ reflected + traction = Z₂ (reflected + incident).
	u := complexVector(forward(incident.Polarization, normal))
	traction := above.impedance(scalar(complex(cosI, 0)))
	reflected := above.impedance(rising).add(-1, transmitted).inverse().apply(transmitted.add(-1, traction).apply(u))

	// Of the three rising waves, P is the last. Project the other two away.
	normal[2] = real(up[2])
	wave, _, _ := upper.Waves(normal)
	for _, q := range up[:2] {
		reflected = matrix{}.add(1/(up[2]-q), rising.add(-1, scalar(q))).apply(reflected)
	}
	var r complex128
	for i, g := range complexVector(forward(wave.Polarization, normal)) {
		r += g * reflected[i]
	}
	if upperReal && lowerReal {
		return complex(real(r), 0)
	}
	return r
}

// meet reports whether a wave that goes up has the slowness of one that goes down.
func meet(up, down [3]complex128) bool {
	for _, a := range up {
		for _, b := range down {
			if norm(a-b) < 1e-12 {
				return true
			}
		}
	}
	return false
}

// forward gives a P polarisation the sign of its wave normal.
func forward(g, normal [3]float64) [3]float64 {
	if dot(g, normal) < 0 {
		return [3]float64{-g[0], -g[1], -g[2]}
	}
	return g
}

// A pencil is Christoffel's equation at a fixed horizontal slowness, as a polynomial in the
// vertical slowness q: (T q² + (R + Rᵀ) q + Q - ρ) u = 0. The traction on a horizontal plane is (R + T q) u.
type pencil struct {
	horizontal [3]float64
	r          [3][3]float64
	terms      [3][3][3]float64 // by power of q
	speed      float64          // the unit of speed, m/s
}

// newPencil scales the medium's moduli by a unit, and takes rho for its density.
func newPencil(m Medium, horizontal [3]float64, unit, rho float64) pencil {
	down := [3]float64{0, 0, 1}
	q, r, t := m.C.contract(horizontal, horizontal), m.C.contract(down, horizontal), m.C.contract(down, down)
	p := pencil{horizontal: horizontal, speed: math.Sqrt(unit * rho / m.Rho)}
	scale := 1 / unit
	for i := range 3 {
		for j := range 3 {
			p.r[i][j] = r[i][j] * scale
			p.terms[0][i][j], p.terms[1][i][j], p.terms[2][i][j] = q[i][j]*scale, (r[i][j]+r[j][i])*scale, t[i][j]*scale
		}
		p.terms[0][i][i] -= rho
	}
	return p
}

// determinant returns the coefficients of the sextic in q, by rising power.
func (p *pencil) determinant() (sextic [7]float64) {
	for j := range 3 {
		k, l := (j+1)%3, (j+2)%3
		var minor [5]float64
		for a := range 3 {
			for b := range 3 {
				minor[a+b] += p.terms[a][1][k]*p.terms[b][2][l] - p.terms[a][1][l]*p.terms[b][2][k]
			}
		}
		for a := range 3 {
			for b := range 5 {
				sextic[a+b] += p.terms[a][0][j] * minor[b]
			}
		}
	}
	return sextic
}

// slownesses returns the vertical slownesses of the three waves that go up and the three that go
// down, each in rising order of the real part, and whether all six propagate.
// A wave goes down if its energy does, or if it decays with depth.
func (p *pencil) slownesses(m Medium) (up, down [3]complex128, allReal bool) {
	roots := sexticRoots(p.determinant())
	byReal := func(a, b complex128) int { return cmp.Compare(real(a), real(b)) }
	slices.SortFunc(roots[:], byReal)
	if p.insideP(real(roots[2]+roots[3]) / 2) {
		return [3]complex128(roots[:3]), [3]complex128(roots[3:]), true
	}

	// Past a critical angle a shear sheet may be concave, so that the order of the roots tells nothing.
	type ranked struct {
		q       complex128
		descent float64
	}
	var waves [6]ranked
	allReal = true
	for i, q := range roots {
		// A small imaginary part is either rounding, which splits a double root, or the start of
		// decay, where the vertical group velocity vanishes. The greater of the two tells which.
		var velocity float64
		if math.Abs(imag(q)) < 1e-3 {
			velocity = p.descent(m, real(q))
		}
		waves[i] = ranked{q, imag(q) + velocity}
		allReal = allReal && math.Abs(velocity) >= math.Abs(imag(q))
	}
	slices.SortStableFunc(waves[:], func(a, b ranked) int { return cmp.Compare(a.descent, b.descent) })
	for i := range 3 {
		up[i], down[i] = waves[i].q, waves[i+3].q
	}
	slices.SortFunc(up[:], byReal)
	slices.SortFunc(down[:], byReal)
	return up, down, allReal
}

// insideP reports whether the slowness with vertical part q lies inside the innermost sheet.
// A vertical line through it then crosses each sheet once above and once below.
func (p *pencil) insideP(q float64) bool {
	var a [6][6]float64
	for i := range 3 {
		for j := range 3 {
			a[i][j] = -(p.terms[0][i][j] + q*(p.terms[1][i][j]+q*p.terms[2][i][j]))
		}
		a[i+3][i+3] = 1
	}
	return leastPivot(a) > 0
}

// descent returns the vertical group velocity of the wave with the real vertical slowness q.
func (p *pencil) descent(m Medium, q float64) float64 {
	slowness := [3]float64{p.horizontal[0], p.horizontal[1], q}
	speed := p.speed / math.Sqrt(dot(slowness, slowness))
	nearest, s1, s2 := m.Waves(slowness)
	for _, w := range [2]Wave{s1, s2} {
		if math.Abs(w.Speed-speed) < math.Abs(nearest.Speed-speed) {
			nearest = w
		}
	}
	return m.GroupVelocity(slowness, nearest)[2] / p.speed
}

// solvent returns the matrix X with X u = q u for each of three waves. It needs no polarisations,
// so it stays accurate where two slownesses coincide: X satisfies both the pencil,
// X² + B X + C = 0, and the cubic with those roots, and the two leave an equation linear in X.
func (p *pencil) solvent(q [3]complex128) matrix {
	inverse := complexMatrix(p.terms[2]).inverse()
	b, c := inverse.mul(complexMatrix(p.terms[1])), inverse.mul(complexMatrix(p.terms[0]))
	shifted := b.add(1, scalar(q[0]+q[1]+q[2]))
	left := shifted.mul(b).add(-1, c).add(1, scalar(q[0]*q[1]+q[1]*q[2]+q[2]*q[0]))
	return left.inverse().mul(scalar(q[0]*q[1]*q[2]).add(-1, shifted.mul(c)))
}

// impedance returns the matrix that takes displacement to traction for the waves of a solvent.
func (p *pencil) impedance(solvent matrix) matrix {
	return complexMatrix(p.r).add(1, complexMatrix(p.terms[2]).mul(solvent))
}
