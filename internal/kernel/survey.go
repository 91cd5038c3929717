// Package kernel predicts shear-wave splitting, and its misfit, for many rocks at once.
//
// It needs no eigensolver: gen/splitting.go states the algorithm, and generates it for AVX-512, for
// AVX2 and as portable Go, all with the same bits. The few rocks that it declines, those with an S wave
// nearly as fast as P, go to the eigensolver of package physics, so any stable rock is right.
package kernel

import (
	"math"

	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/physics"
)

//go:generate go run -C gen .

const (
	// LeastDvs is the splitting, in percent, below which the fast direction is undefined.
	LeastDvs = leastDvs
	// RandomSquare is the mean square of a random direction, in square degrees.
	// It stands for the squared residual of an undefined one.
	RandomSquare = 2700
)

const radian = math.Pi / 180

// A Ray is one measurement. Angles are in degrees, and a value with no weight may be NaN.
type Ray struct {
	Azimuth               float64 // of travel
	Inclination           float64 // above the horizontal
	Fast, Dvs             float64 // Fast in the survey's convention, Dvs in percent
	FastWeight, DvsWeight float64
}

// A Survey is a set of rays, laid out for the kernel. It is immutable and safe for concurrent use.
type Survey struct {
	rays       []Ray
	geographic bool
	directions [directionColumns][]float64
	// observed holds a table for each chunk of rays. Chunks are of one size, but for the last.
	observed []float64
	chunk    int
}

// The columns that describe the directions of rays.
const (
	sinAzimuth = iota
	cosAzimuth
	sinInclination
	cosInclination
	directionColumns
)

// NewSurvey lays out rays, which the caller must not change afterwards. Their fast directions are
// azimuths if geographic is set, and otherwise angles from the ray's up.
func NewSurvey(rays []Ray, geographic bool) *Survey {
	s := &Survey{rays: rays, geographic: geographic}
	chunks := max(1, (len(rays)+rayPitch-1)/rayPitch)
	s.chunk = (len(rays) + chunks - 1) / chunks
	s.observed = make([]float64, chunks*observedCount*rayPitch)
	for i := range s.directions {
		s.directions[i] = make([]float64, len(rays))
	}
	d := &s.directions
	for i, r := range rays {
		d[sinAzimuth][i], d[cosAzimuth][i] = math.Sincos(r.Azimuth * radian)
		d[sinInclination][i], d[cosInclination][i] = math.Sincos(r.Inclination * radian)
		table := s.table(i / s.chunk)[i%s.chunk:]
		set := func(column int, x float64) { table[column*rayPitch] = x }
		if r.DvsWeight > 0 {
			set(observedDvs, r.Dvs)
			set(observedDvsWeight, r.DvsWeight)
		}
		var fast float64
		if r.FastWeight > 0 {
			fast = r.Fast
			set(observedFastWeight, r.FastWeight/(4*radian*radian)) // the kernel squares twice the residual, in radians
		}
		view := projection{cos: 1, sin: 1}
		if geographic {
			view, fast = project(d[sinInclination][i]), fast-r.Azimuth
		}
		sin, cos := math.Sincos(2 * fast * radian)
		set(observedXCos, cos*view.cos)
		set(observedXSin, sin*view.sin)
		set(observedXOne, cos*view.one)
		set(observedYCos, -sin*view.cos)
		set(observedYSin, cos*view.sin)
		set(observedYOne, -sin*view.one)
	}
	return s
}

func (s *Survey) table(chunk int) []float64 { return s.observed[chunk*observedCount*rayPitch:] }

// A projection takes a fast direction φ in the frame of a ray to another angle, whose double is that
// of the point (cos cos 2φ + one, sin sin 2φ).
type projection struct{ cos, sin, one float64 }

// project returns the projection onto the horizontal, which gives an azimuth less the ray's own.
func project(sinInclination float64) projection {
	if math.Abs(sinInclination) < 1e-7 {
		return projection{one: -1} // all that shows of any polarisation lies across a horizontal ray
	}
	square := sinInclination * sinInclination
	return projection{cos: (square + 1) / 2, sin: -sinInclination, one: (square - 1) / 2}
}

// direction returns the fast direction along a ray in the survey's convention, from its angle in
// radians from the ray's up.
func (s *Survey) direction(ray int, angle float64) float64 {
	if !s.geographic {
		return angle / radian
	}
	view := project(s.directions[sinInclination][ray])
	sin, cos := math.Sincos(2 * angle)
	return axial(s.rays[ray].Azimuth + math.Atan2(view.sin*sin, view.cos*cos+view.one)/(2*radian))
}

// axial brings a direction into (-90, 90].
func axial(degrees float64) float64 { return degrees + 180*math.Floor(0.5-degrees/180) }

// exact is the prediction by eigensolver, for a rock whose frame is turned from the geographic one.
func (s *Survey) exact(c *physics.Stiffness, turn float64, ray int) (fast, dvs float64) {
	r := s.rays[ray]
	angle, dvs := physics.Medium{C: *c, Rho: 1}.Splitting(physics.Ray{Azimuth: r.Azimuth*radian - turn, Inclination: r.Inclination * radian})
	return s.direction(ray, angle), dvs
}

// Residuals returns observed less predicted along a ray, each times the root of its weight.
// Their squares add up to the sums of a Summer.
func (s *Survey) Residuals(ray int, fast, dvs float64) (ofFast, ofDvs float64) {
	r := &s.rays[ray]
	switch {
	case !(r.FastWeight > 0):
	case dvs < LeastDvs:
		ofFast = math.Sqrt(r.FastWeight * RandomSquare)
	default:
		ofFast = math.Sqrt(r.FastWeight) * axial(r.Fast-fast)
	}
	if r.DvsWeight > 0 {
		ofDvs = math.Sqrt(r.DvsWeight) * (r.Dvs - dvs)
	}
	return ofFast, ofDvs
}

// columnsOf cuts a table into columns that are pitch apart, reusing the room in columns.
func columnsOf(columns [][]float64, table []float64, pitch, count int) [][]float64 {
	columns = columns[:0]
	for i := range count {
		columns = append(columns, table[i*pitch:][:pitch])
	}
	return columns
}

// window sets views to the columns from a lane on.
func window(views, columns [][]float64, from int) {
	for i, c := range columns {
		views[i] = c[from:]
	}
}

// The generator must leave room for a batch in each column of models.
const _ = uint(modelPitch - lanes.Width)
