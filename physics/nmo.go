package physics

import "math"

// An Ellipse is the azimuthal variation of a normal-moveout velocity. It holds the symmetric matrix
// W⁻¹, in m²/s², whose eigenvalues are the squares of the fastest and the slowest NMO velocity.
type Ellipse struct {
	XX, XY, YY float64 // X is north and Y east
}

// NewEllipse returns the ellipse with these semi-axes, in m/s, and the fast one at an azimuth.
func NewEllipse(fast, slow, azimuth float64) Ellipse {
	return Ellipse{XX: fast * fast, YY: slow * slow}.Turn(azimuth)
}

// Turn returns the ellipse turned clockwise by an angle.
func (e Ellipse) Turn(angle float64) Ellipse {
	sin, cos := sincos(2 * angle)
	mean, half := (e.XX+e.YY)/2, (e.XX-e.YY)/2
	turned := half*cos - e.XY*sin
	return Ellipse{XX: mean + turned, XY: half*sin + e.XY*cos, YY: mean - turned}
}

// Axes returns the fastest and the slowest NMO velocity, and the azimuth of the fastest in [0, π).
// A velocity is NaN where its square is negative, which is reverse moveout.
func (e Ellipse) Axes() (fast, slow, azimuth float64) {
	greater, lesser, azimuth := principal(e.XX, e.XY, e.YY)
	return math.Sqrt(greater), math.Sqrt(lesser), azimuth
}

// Velocity returns the NMO velocity along an azimuth φ:
//
//	1/V² = W11 cos²φ + 2 W12 sinφ cosφ + W22 sin²φ
func (e Ellipse) Velocity(azimuth float64) float64 {
	along := e.Turn(-azimuth)
	return math.Sqrt(along.XX - along.XY*along.XY/along.YY)
}

// Traveltime returns the hyperbolic two-way time, √(t0² + offset²/V²), at an offset in m and an
// azimuth. It holds for offsets up to about the depth of the reflector.
func (e Ellipse) Traveltime(t0, offset, azimuth float64) float64 {
	return math.Sqrt(t0*t0 + square(offset/e.Velocity(azimuth)))
}

// Dix returns the interval ellipse between two horizontal reflectors, from their stacking ellipses
// and zero-offset times:
//
//	W⁻¹ = Δ(t0 W⁻¹) / Δt0
//
// It reports false if the base is not later than the top, or if the result is not positive definite.
func Dix(top, base Ellipse, topTime, baseTime float64) (interval Ellipse, ok bool) {
	dt := baseTime - topTime
	e := Ellipse{
		XX: (baseTime*base.XX - topTime*top.XX) / dt,
		XY: (baseTime*base.XY - topTime*top.XY) / dt,
		YY: (baseTime*base.YY - topTime*top.YY) / dt,
	}
	return e, dt > 0 && e.XX > 0 && e.XX*e.YY > e.XY*e.XY
}

// A Moveout describes the reflection of one pure mode from the horizontal base of a layer.
type Moveout struct {
	Vertical Wave // the wave with a vertical normal, whose speed sets the zero-offset time
	Ellipse  Ellipse
}

// Moveout returns the exact NMO ellipses of a layer of any symmetry. S1 is the shear wave with the
// higher vertical speed. If the two speeds are equal, the shear ellipses have no meaning unless the
// layer is VTI, where one is SV along x1 and SH along x2, and the other the reverse.
//
// For an orthorhombic layer the semi-axes are Vp √(1 + 2δ) for P, and for each S wave Vs √(1 + 2σ)
// along its polarisation, with σ = (Vp/Vs)² (ε - δ), and √(C66/ρ) across it.
func (m Medium) Moveout() (p, s1, s2 Moveout) {
	down := [3]float64{0, 0, 1}
	// Rotations by less than 45 degrees leave P, the wave that is polarised near x3, in the last place.
	e := newEigensystem(m.C.contract(down, down)).sweep().sweep().sweep().sweep()
	a, b := m.moveout(e, 0), m.moveout(e, 1)
	lead := e.a[0][0] - e.a[1][1]
	return m.moveout(e, 2), either(lead, a, b), either(lead, b, a)
}

// moveout expands an eigenvalue of Christoffel's matrix for the normal (n1, n2, 1) to second
// order, G + g·n + nᵀHn. The curvature of the slowness surface is then ρW⁻¹ = H - g gᵀ / 4G.
func (m Medium) moveout(e eigensystem, mode int) Moveout {
	u, modulus := e.axes[mode], e.a[mode][mode]
	own := m.C.contract(u, u)
	w := Ellipse{XX: own[0][0], XY: own[0][1], YY: own[1][1]}
	for other := range 3 {
		mixed := m.C.contract(u, e.axes[other])
		x, y := mixed[0][2]+mixed[2][0], mixed[1][2]+mixed[2][1]
		weight := -1 / (4 * modulus)
		if other != mode {
			weight = reciprocal(modulus - e.a[other][other])
		}
		w = Ellipse{XX: w.XX + weight*x*x, XY: w.XY + weight*x*y, YY: w.YY + weight*y*y}
	}
	volume := 1 / m.Rho
	return Moveout{
		Vertical: Wave{Speed: math.Sqrt(modulus * volume), Polarization: u},
		Ellipse:  Ellipse{XX: w.XX * volume, XY: w.XY * volume, YY: w.YY * volume},
	}
}

// either returns a, or b if lead is negative.
func either(lead float64, a, b Moveout) Moveout {
	a.Vertical.Speed = pick(lead < 0, b.Vertical.Speed, a.Vertical.Speed)
	for i := range 3 {
		a.Vertical.Polarization[i] = pick(lead < 0, b.Vertical.Polarization[i], a.Vertical.Polarization[i])
	}
	a.Ellipse.XX = pick(lead < 0, b.Ellipse.XX, a.Ellipse.XX)
	a.Ellipse.XY = pick(lead < 0, b.Ellipse.XY, a.Ellipse.XY)
	a.Ellipse.YY = pick(lead < 0, b.Ellipse.YY, a.Ellipse.YY)
	return a
}
