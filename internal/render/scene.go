// Package render draws figures as SVG and PNG.
//
// A figure is laid out once, as a scene of shapes and text that both formats show alike. The scene's
// size is taken from what it holds, so nothing is cut off, and legends and colour bars lie outside
// the panels, so they cover nothing. Lengths are in points, and y grows downward.
package render

import (
	"image/color"
	"math"
)

type point struct{ x, y float64 }

// A box is an upright rectangle.
type box struct{ left, top, right, bottom float64 }

// nowhere is the box that adds nothing to a union.
var nowhere = box{math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)}

func (b box) width() float64  { return b.right - b.left }
func (b box) height() float64 { return b.bottom - b.top }
func (b box) centre() point   { return point{(b.left + b.right) / 2, (b.top + b.bottom) / 2} }

func (b box) grow(d float64) box { return box{b.left - d, b.top - d, b.right + d, b.bottom + d} }

func (b box) union(o box) box {
	return box{min(b.left, o.left), min(b.top, o.top), max(b.right, o.right), max(b.bottom, o.bottom)}
}

func (b box) overlaps(o box) bool {
	return b.left < o.right && o.left < b.right && b.top < o.bottom && o.top < b.bottom
}

// holds reports whether p is in the box. A point with a NaN is not.
func (b box) holds(p point) bool {
	return b.left <= p.x && p.x <= b.right && b.top <= p.y && p.y <= b.bottom
}

// clamp returns the point of the box nearest to p.
func (b box) clamp(p point) point {
	return point{min(max(p.x, b.left), b.right), min(max(p.y, b.top), b.bottom)}
}

func (b box) corners() []point {
	return []point{{b.left, b.top}, {b.right, b.top}, {b.right, b.bottom}, {b.left, b.bottom}}
}

func around(points []point) box {
	b := nowhere
	for _, p := range points {
		b = b.union(box{p.x, p.y, p.x, p.y})
	}
	return b
}

// toward returns the point at a distance from p along an azimuth, in degrees clockwise from the top of the page.
func (p point) toward(azimuth, distance float64) point {
	sin, cos := math.Sincos(azimuth * math.Pi / 180)
	return point{p.x + distance*sin, p.y - distance*cos}
}

// arc returns points on a circle about p from one azimuth to another, at most step degrees apart.
func (p point) arc(radius, from, to, step float64) []point {
	n := min(max(int(math.Ceil(math.Abs(to-from)/step)), 1), 360)
	points := make([]point, n+1)
	for i := range points {
		points[i] = p.toward(from+(to-from)*float64(i)/float64(n), radius)
	}
	return points
}

// An item is one thing in a scene.
type item interface {
	bounds() box
	svg(*svgWriter)
	paint(*bitmap)
}

// A polygon is a filled shape.
type polygon struct {
	points []point
	colour color.NRGBA
}

// A stroke is an open line.
type stroke struct {
	points []point
	colour color.NRGBA
	width  float64
	dashed bool
}

// The lengths of a dash and of the gap after it.
const dash, dashGap = 3.0, 2.4

// A disc is a filled circle.
type disc struct {
	at     point
	radius float64
	colour color.NRGBA
}

// A mosaic is a grid of cells, coloured from a palette.
type mosaic struct {
	x, y    []float64 // the cells' edges, rising
	shades  []uint8   // row by row
	palette *palette
}

// A group is a scene moved to a place in another.
type group struct {
	offset point
	scene  scene
}

// A scene is drawn in order.
type scene []item

func (p polygon) bounds() box { return around(p.points) }
func (s stroke) bounds() box  { return around(s.points).grow(s.width / 2) }
func (d disc) bounds() box    { return around([]point{d.at}).grow(d.radius) }
func (m mosaic) bounds() box  { return box{m.x[0], m.y[0], m.x[len(m.x)-1], m.y[len(m.y)-1]} }

func (g group) bounds() box {
	b := g.scene.bounds()
	return box{b.left + g.offset.x, b.top + g.offset.y, b.right + g.offset.x, b.bottom + g.offset.y}
}

func (s scene) bounds() box {
	b := nowhere
	for _, it := range s {
		b = b.union(it.bounds())
	}
	return b
}

func (s *scene) add(it item) { *s = append(*s, it) }

func (s *scene) line(c color.NRGBA, width float64, points ...point) {
	s.add(stroke{points: points, colour: c, width: width})
}

func (s *scene) outline(c color.NRGBA, width float64, points []point) {
	s.line(c, width, append(points[:len(points):len(points)], points[0])...)
}
