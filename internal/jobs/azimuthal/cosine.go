package azimuthal

import (
	"math"
)

const radian = math.Pi / 180

// The terms of the reflection coefficient of any weakly anisotropic rock with a horizontal plane of
// symmetry (Pšenčík and Martins, 2001), with s = sin²θ and t = sin²θ tan²θ.
const (
	termOne = iota
	termSCos2
	termSSin2
	termS
	termT
	termTCos2
	termTSin2
	termTCos4
	termTSin4
	terms
)

// A combination holds a factor for each term.
type combination [terms]float64

func termsAt(incidence, azimuth float64) combination {
	s := math.Pow(math.Sin(incidence*radian), 2)
	t := s * s / (1 - s)
	sin2, cos2 := math.Sincos(2 * azimuth * radian)
	return combination{1, s * cos2, s * sin2, s, t, t * cos2, t * sin2, t * (cos2*cos2 - sin2*sin2), t * 2 * sin2 * cos2}
}

// A surface is the weighted least-squares fit of those terms to amplitudes. Reading stacks off it,
// rather than averaging picks, keeps uneven coverage in offset from posing as anisotropy.
type surface struct {
	// The weighted terms are made orthonormal one after another. Term k is the sum over j <= k of
	// factors[k][j] times direction j, which does not exist if the data cannot tell term j from earlier ones.
	factors   [terms]combination
	exists    [terms]bool
	along     combination // the amplitudes' part in each direction; each has the variance of one weighted pick
	residuals []float64   // weighted
	freedom   int
}

func fitSurface(incidence, azimuth, amplitude, weights []float64) *surface {
	n := len(amplitude)
	s := &surface{residuals: make([]float64, n)}
	var columns [terms][]float64
	for k := range columns {
		columns[k] = make([]float64, n)
	}
	for row, w := range weights {
		if w > 0 {
			s.freedom++
			root := math.Sqrt(w)
			s.residuals[row] = root * amplitude[row]
			for k, v := range termsAt(incidence[row], azimuth[row]) {
				columns[k][row] = root * v
			}
		}
	}
	// These loops are plain, so that every processor gives the same bits.
	remove := func(from, direction []float64) (part float64) {
		for i, v := range direction {
			part += float64(v * from[i])
		}
		for i, v := range direction {
			from[i] -= float64(part * v)
		}
		return part
	}
	scale := norm(columns[termOne])
	for k, column := range columns {
		size := norm(column)
		for j := range k {
			if s.exists[j] {
				s.factors[k][j] = remove(column, columns[j])
			}
		}
		// The terms in 4φ are small. They are fitted only where the azimuths tell them well from the others.
		left, least := norm(column), 1e-4*size+1e-9*scale
		if k >= termTCos4 {
			if least += 0.3 * size; s.freedom < 10 {
				continue
			}
		}
		if left > least {
			for i := range column {
				column[i] /= left
			}
			s.exists[k], s.factors[k][k], s.along[k] = true, left, remove(s.residuals, column)
			s.freedom--
		}
	}
	return s
}

func norm(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += float64(v * v)
	}
	return math.Sqrt(sum)
}

// reading turns a combination of the terms' coefficients into one of the directions. It reports
// false if the data do not determine it.
func (s *surface) reading(of combination) (r combination, ok bool) {
	const tolerance = 0.004 // about half a degree of incidence
	for k, left := range of {
		left -= r.dot(s.factors[k])
		if s.exists[k] {
			r[k] = left / s.factors[k][k]
		} else if k < termTCos4 && math.Abs(left) > tolerance {
			return r, false
		}
	}
	return r, true
}

func (c combination) dot(o combination) (sum float64) {
	for k, v := range c {
		sum += float64(v * o[k])
	}
	return sum
}

// A cosine is mean + c cos 2φ + s sin 2φ, and a ripple of c4 cos 4φ + s4 sin 4φ.
type cosine struct{ mean, c, s, c4, s4 float64 }

// swing is the maximum less the minimum (Sava, 2004, eq. 5.18). A ripple with the axes of the cosine
// makes the curve a parabola in cos 2φ, and adds to the swing once the vertex comes within reach.
func (c cosine) swing() float64 {
	a, b := math.Hypot(c.c, c.s), 4*math.Hypot(c.c4, c.s4)
	if b > a {
		return (a + b) * (a + b) / (2 * b)
	}
	return 2 * a
}

// relative is the swing over the size of the minimum (Sava, 2004, eq. 4.1).
func (c cosine) relative() float64 { return c.swing() / max(math.Abs(c.mean-c.swing()/2), 1e-12) }

// crest is the azimuth of the maximum, in degrees from -90 to 90.
func (c cosine) crest() float64 { return math.Atan2(c.s, c.c) / 2 / radian }

func (c cosine) at(azimuth float64) float64 {
	sin, cos := math.Sincos(2 * azimuth * radian)
	return c.mean + c.c*cos + c.s*sin + c.c4*(cos*cos-sin*sin) + c.s4*2*sin*cos
}
