package binning

import (
	"math"

	"github.com/fissure/fissure/internal/segy"
)

// A path is where a trace was recorded.
type path struct {
	x, y        float64 // the midpoint
	east, north float64 // from source to receiver
	offset      float64
	stated      float64 // the offset in the header, or 0
}

// factor is what the coordinate scalar multiplies a trace's coordinates by.
func (o *Options) factor(t *segy.Trace) float64 {
	if o.Scalar != 0 {
		return segy.Scale(1, o.Scalar)
	}
	return segy.Scale(1, t.Value(o.Layout.Scalar, 1))
}

// locate reads the geometry of a trace whose unit of length is that many metres.
func (o *Options) locate(t *segy.Trace, metres float64, p *path) reason {
	l, factor := &o.Layout, o.factor(t)
	coordinate := func(f segy.Field) float64 { return metres * t.Value(f, factor) }
	p.stated = metres * math.Abs(t.Value(l.Offset, 1))
	unplaced := false
	if l.Azimuth.Byte != 0 {
		azimuth := t.Value(l.Azimuth, 1)
		if !(math.Abs(azimuth) <= 360) {
			return badAzimuth
		}
		sin, cos := math.Sincos(azimuth * math.Pi / 180)
		p.x, p.y, p.east, p.north = coordinate(l.MidpointX), coordinate(l.MidpointY), p.stated*sin, p.stated*cos
		p.offset, unplaced = p.stated, p.x == 0 && p.y == 0
	} else {
		sx, sy, rx, ry := coordinate(l.SourceX), coordinate(l.SourceY), coordinate(l.ReceiverX), coordinate(l.ReceiverY)
		p.x, p.y, p.east, p.north = (sx+rx)/2, (sy+ry)/2, rx-sx, ry-sy
		p.offset = math.Sqrt(p.east*p.east + p.north*p.north)
		// Zeros are an empty field, unless the header's offset confirms that a station stood at the origin.
		unplaced = (sx == 0 && sy == 0 || rx == 0 && ry == 0) && !(p.stated > 0 && p.offset > 0 && p.agrees())
	}
	switch {
	case unplaced:
		return noCoordinates
	case !(p.offset <= longestOffset && math.Abs(p.x) <= farthest && math.Abs(p.y) <= farthest):
		return absurd
	case p.offset < 1e-3:
		return noOffset
	}
	return used
}

// agrees reports whether the header's offset is that of the coordinates, but for rounding and slope.
func (p *path) agrees() bool { return math.Abs(p.offset-p.stated) <= 2+0.05*p.offset }

// A compass sorts directions into sectors of a half turn, without an arctangent.
type compass struct {
	edges []float64 // bearing of the clockwise edge of each sector, rising
	first []uint8   // for each step of bearing, the number of edges that surely lie below it
}

const compassSteps = 512

// bearing rises from 0 to 1 as an azimuth turns from north through east to south. Opposite directions have the same.
func bearing(east, north float64) float64 {
	return (1 - north*math.Copysign(1, east)/(math.Abs(east)+math.Abs(north))) / 2
}

func newCompass(sectors int) compass {
	c := compass{first: make([]uint8, compassSteps+1)}
	for i := range sectors {
		// The nudge puts a direction that lies exactly on an edge, as in a regular survey, on one side of it.
		c.edges = append(c.edges, bearing(math.Sincos((float64(i)+0.5)*math.Pi/float64(sectors)))-1e-9)
		for step := int(c.edges[i]*compassSteps) + 1; step <= compassSteps; step++ {
			c.first[step]++
		}
	}
	return c
}

func (c *compass) sector(east, north float64) int {
	b := bearing(east, north)
	i := int(c.first[int(b*compassSteps)])
	for i < len(c.edges) && c.edges[i] <= b {
		i++
	}
	if i == len(c.edges) {
		return 0
	}
	return i
}

// A reflector is the target below one midpoint.
type reflector struct{ time, depth, velocity, interval float64 }

// sinSquared returns the squared sine of the angle of incidence at an offset x:
//
//	sin θ = (Vint / V) x / √(x² + V² t²)
//
// with V t twice the depth. Without an interval velocity the ray is straight; with one, this is the ray
// parameter of hyperbolic moveout. It is 1 or more where no such ray exists.
func (r *reflector) sinSquared(offset float64) float64 {
	span := 2 * r.depth
	if span == 0 {
		span = r.velocity * r.time
	}
	s := offset * offset / (offset*offset + span*span)
	if r.interval != 0 {
		bend := r.interval * r.time / span
		s *= bend * bend
	}
	return s
}
