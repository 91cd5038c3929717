package render

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/draw"
	"math"
	"sync"

	"golang.org/x/image/vector"
)

// A bitmap is an opaque image being painted.
type bitmap struct {
	width, height int
	pixels        []byte  // red, green and blue, row by row
	scale         float64 // pixels to a point
	offset        point   // of the group being painted
	rasterizer    vector.Rasterizer
	coverage      []byte
}

// bitmaps saves asking the system for fresh memory for each figure, which costs more than painting it.
var bitmaps = sync.Pool{New: func() any { return new(bitmap) }}

// PNG returns the drawing at 300 dots to the inch, or fewer if it is larger than a page.
func (d *Drawing) PNG() []byte {
	const mostPixels = 7e6
	b := bitmaps.Get().(*bitmap)
	defer bitmaps.Put(b)
	b.scale = min(300.0/72, math.Sqrt(mostPixels/(d.size.x*d.size.y)))
	b.width, b.height = int(math.Ceil(d.size.x*b.scale)), int(math.Ceil(d.size.y*b.scale))
	if need := max(3*b.width*b.height, 2*mostPixels); need > cap(b.pixels) {
		b.pixels = make([]byte, 0, need)
	}
	b.pixels = b.pixels[:0]
	for white := bytes.Repeat([]byte{255}, 3*b.width); len(b.pixels) < 3*b.width*b.height; {
		b.pixels = append(b.pixels, white...)
	}
	d.content.paint(b)
	return b.encode()
}

// encode writes a PNG that states its resolution. It tries no filters: figures are mostly flat
// colour, and the search for the best filter is what makes image/png slow.
func (b *bitmap) encode() []byte {
	be := binary.BigEndian
	out := []byte("\x89PNG\r\n\x1a\n")
	chunk := func(kind string, data []byte) {
		out = be.AppendUint32(out, uint32(len(data)))
		from := len(out)
		out = append(append(out, kind...), data...)
		out = be.AppendUint32(out, crc32.ChecksumIEEE(out[from:]))
	}
	pair := func(u, v int) []byte { return be.AppendUint32(be.AppendUint32(nil, uint32(u)), uint32(v)) }
	const depth, rgb, metres = 8, 2, 1
	chunk("IHDR", append(pair(b.width, b.height), depth, rgb, 0, 0, 0))
	perMetre := int(math.Round(b.scale * 72 / 0.0254))
	chunk("pHYs", append(pair(perMetre, perMetre), metres))

	var packed bytes.Buffer
	z, _ := zlib.NewWriterLevel(&packed, zlib.BestSpeed) // the level is valid, and a buffer cannot fail
	for y := range b.height {
		z.Write([]byte{0})
		z.Write(b.pixels[3*y*b.width : 3*(y+1)*b.width])
	}
	z.Close()
	chunk("IDAT", packed.Bytes())
	chunk("IEND", nil)
	return out
}

func (b *bitmap) pixel(p point) point {
	return point{(p.x + b.offset.x) * b.scale, (p.y + b.offset.y) * b.scale}
}

// cover returns the pixels that a box of the scene touches.
func (b *bitmap) cover(area box) image.Rectangle {
	from, to := b.pixel(point{area.left, area.top}), b.pixel(point{area.right, area.bottom})
	return image.Rect(int(from.x), int(from.y), int(to.x)+1, int(to.y)+1).Intersect(image.Rect(0, 0, b.width, b.height))
}

// fill paints the inside of contours. Those that overlap must turn the same way, unless one is a hole.
func (b *bitmap) fill(contours [][]point, c color.NRGBA) {
	area := nowhere
	for _, points := range contours {
		area = area.union(around(points))
	}
	if area == nowhere {
		return
	}
	r := b.cover(area)
	if r.Empty() {
		return
	}
	z := &b.rasterizer
	z.Reset(r.Dx(), r.Dy())
	z.DrawOp = draw.Src
	for _, points := range contours {
		to := z.MoveTo
		for _, p := range points {
			p = b.pixel(p)
			to(float32(p.x-float64(r.Min.X)), float32(p.y-float64(r.Min.Y)))
			to = z.LineTo
		}
		z.ClosePath()
	}
	if n := r.Dx() * r.Dy(); n > len(b.coverage) {
		b.coverage = make([]byte, n)
	}
	mask := &image.Alpha{Pix: b.coverage[:r.Dx()*r.Dy()], Stride: r.Dx(), Rect: z.Bounds()}
	z.Draw(mask, mask.Rect, image.Opaque, image.Point{})
	for y := range r.Dy() {
		blend(b.pixels[3*((r.Min.Y+y)*b.width+r.Min.X):], mask.Pix[y*r.Dx():(y+1)*r.Dx()], c)
	}
}

// blend lays a colour over a row of pixels, as far as each is covered.
func blend(row, coverage []byte, c color.NRGBA) {
	const rounding = 3 // the rasterizer leaves traces up to this outside a shape
	for x, covered := range coverage {
		if covered <= rounding {
			continue
		}
		a, p := uint32(covered)*uint32(c.A)/255, row[3*x:3*x+3]
		p[0] = uint8((uint32(p[0])*(255-a) + uint32(c.R)*a + 127) / 255)
		p[1] = uint8((uint32(p[1])*(255-a) + uint32(c.G)*a + 127) / 255)
		p[2] = uint8((uint32(p[2])*(255-a) + uint32(c.B)*a + 127) / 255)
	}
}

func (g group) paint(b *bitmap) {
	outer := b.offset
	b.offset = point{outer.x + g.offset.x, outer.y + g.offset.y}
	for _, it := range g.scene {
		it.paint(b)
	}
	b.offset = outer
}

func (p polygon) paint(b *bitmap) { b.fill([][]point{p.points}, p.colour) }

func (d disc) paint(b *bitmap) { b.fill([][]point{d.at.arc(d.radius, 0, 360, 18)}, d.colour) }

// paint draws each piece of the line as a bar with rounded ends. An opaque line is painted piece
// by piece, which touches far fewer pixels than the box around all of it.
func (s stroke) paint(b *bitmap) {
	var bars [][]point
	phase := 0.0
	for i := 1; i < len(s.points); i++ {
		from, to := s.points[i-1], s.points[i]
		length := math.Hypot(to.x-from.x, to.y-from.y)
		if !s.dashed || length == 0 {
			bars = append(bars, capsule(from, to, s.width/2))
			continue
		}
		for at := -phase; at < length; at += dash + dashGap {
			if at+dash > 0 {
				bars = append(bars, capsule(between(from, to, max(at, 0)/length), between(from, to, min(at+dash, length)/length), s.width/2))
			}
		}
		phase = math.Mod(phase+length, dash+dashGap)
	}
	if s.colour.A < 255 {
		b.fill(bars, s.colour)
		return
	}
	for i := range bars {
		b.fill(bars[i:i+1], s.colour)
	}
}

func capsule(from, to point, radius float64) []point {
	along := point{radius, 0}
	if length := math.Hypot(to.x-from.x, to.y-from.y); length > 0 {
		along = point{(to.x - from.x) * radius / length, (to.y - from.y) * radius / length}
	}
	half := [...]point{{0, -1}, {0.7071, -0.7071}, {1, 0}, {0.7071, 0.7071}, {0, 1}}
	points := make([]point, 2*len(half))
	for i, h := range half {
		dx, dy := h.x*along.x-h.y*along.y, h.x*along.y+h.y*along.x
		points[i], points[len(half)+i] = point{to.x + dx, to.y + dy}, point{from.x - dx, from.y - dy}
	}
	return points
}

func (l label) paint(b *bitmap) {
	var contours [][]point
	place, x := l.placer(), 0.0
	for _, r := range l.text {
		g := glyphOf(r)
		for _, outline := range g.contours {
			points := make([]point, len(outline))
			for i, p := range outline {
				points[i] = place(point{x + p.x, p.y})
			}
			contours = append(contours, points)
		}
		x += g.advance
	}
	b.fill(contours, l.colour)
}

func (m mosaic) paint(b *bitmap) {
	r := b.cover(m.bounds().grow(-0.5 / b.scale))
	columns := make([]int, r.Dx())
	for x := range columns {
		columns[x] = cellAt(m.x, (float64(r.Min.X+x)+0.5)/b.scale-b.offset.x)
	}
	for y := r.Min.Y; y < r.Max.Y; y++ {
		shades := m.shades[cellAt(m.y, (float64(y)+0.5)/b.scale-b.offset.y)*(len(m.x)-1):]
		row := b.pixels[3*(y*b.width+r.Min.X):]
		for x, i := range columns {
			if shades[i] != noShade {
				c := m.palette[shades[i]]
				row[3*x], row[3*x+1], row[3*x+2] = c.R, c.G, c.B
			}
		}
	}
}
