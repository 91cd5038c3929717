package physics

import "math"

// A Wave is one of the three plane waves that travel with a given normal.
type Wave struct {
	Speed        float64    // phase velocity, m/s
	Polarization [3]float64 // unit vector, of either sign
}

// Waves solves Christoffel's equation for a wave normal, which need not be of unit length.
// The waves are in order of falling speed. Along a shear singularity the two shear
// polarisations are any orthogonal pair.
func (m Medium) Waves(normal [3]float64) (p, s1, s2 Wave) {
	e := newEigensystem(m.C.contract(normal, normal))
	const enough = 12 // five sweeps reach rounding; the bound is for NaN
	for range enough {
		a := &e.a
		if math.Abs(a[0][1])+math.Abs(a[0][2])+math.Abs(a[1][2]) <= 1e-20*(a[0][0]+a[1][1]+a[2][2]) {
			break
		}
		e = e.sweep()
	}
	wave := func(i int) Wave {
		return Wave{Speed: math.Sqrt(e.a[i][i] / (m.Rho * dot(normal, normal))), Polarization: e.axes[i]}
	}
	order := func(a, b Wave) (Wave, Wave) {
		if a.Speed < b.Speed {
			return b, a
		}
		return a, b
	}
	p, s1 = order(wave(0), wave(1))
	p, s2 = order(p, wave(2))
	s1, s2 = order(s1, s2)
	return p, s1, s2
}

// GroupVelocity returns the velocity, in m/s, at which one of the [Medium.Waves] of a normal
// carries energy. Its component along the normal is the phase velocity.
func (m Medium) GroupVelocity(normal [3]float64, w Wave) (v [3]float64) {
	g := m.C.contract(w.Polarization, w.Polarization)
	scale := m.Rho * w.Speed * math.Sqrt(dot(normal, normal))
	for i := range 3 {
		v[i] = dot(g[i], normal) / scale
	}
	return v
}

// A Ray is a straight path from source to receiver. It stands for the wave normal.
type Ray struct {
	Azimuth     float64 // of travel
	Inclination float64 // above the horizontal, so π/2 is straight up
}

// Frame returns the direction of travel, and the unit vectors up (SV) and to the right (SH) of it.
func (r Ray) Frame() (travel, up, right [3]float64) {
	sinA, cosA := sincos(r.Azimuth)
	sinI, cosI := sincos(r.Inclination)
	return [3]float64{cosI * cosA, cosI * sinA, -sinI}, [3]float64{-sinI * cosA, -sinI * sinA, -cosI}, [3]float64{-sinA, cosA, 0}
}

// Geographic returns the azimuth, in (-π/2, π/2], of the horizontal part of a
// polarisation that makes the angle fast with the ray's up, as in [Medium.Splitting].
func (r Ray) Geographic(fast float64) float64 {
	_, up, right := r.Frame()
	sin, cos := sincos(fast)
	return bearing(cos*up[1]+sin*right[1], cos*up[0]+sin*right[0])
}

// Splitting returns the shear-wave splitting along a ray. The angle fast, in (-π/2, π/2], runs from
// the ray's up to the fast polarisation, clockwise looking along the travel: 0 is SV and π/2 is SH.
// The anisotropy, in percent, is
//
//	dvs = 200 (vs1 - vs2) / (vs1 + vs2)
//
// It is zero along a shear singularity, where fast has no meaning.
func (m Medium) Splitting(r Ray) (fast, dvs float64) {
	travel, up, right := r.Frame()
	_, s1, s2 := m.Waves(travel)
	return bearing(dot(s1.Polarization, right), dot(s1.Polarization, up)), 200 * (s1.Speed - s2.Speed) / (s1.Speed + s2.Speed)
}

// bearing returns the angle of the axis through (x, y), in (-π/2, π/2].
func bearing(y, x float64) float64 {
	angle := math.Atan2(pick(x < 0, -y, y), math.Abs(x))
	return pick(angle <= -math.Pi/2, math.Pi/2, angle)
}
