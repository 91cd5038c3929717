package render

import (
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fissure/fissure/internal/figure"
)

// Past these counts, an even sample of a layer is drawn.
const mostPoints, mostTicks = 6000, 3000

// at returns values[i], or a fallback where a list is absent or short.
func at(values []float64, i int, fallback float64) float64 {
	if i < len(values) {
		return values[i]
	}
	return fallback
}

// sampled returns at most so many of the indices below n. The golden ratio spreads them evenly
// without falling into step with the rows of a grid.
func sampled(n, most int) []int {
	var indices []int
	for i := range n {
		if _, phase := math.Modf(float64(i) * math.Phi); phase*float64(n) < float64(most) {
			indices = append(indices, i)
		}
	}
	return indices
}

// edges is figure.Edges on an axis that may be logarithmic.
func edges(centres []float64, log bool) []float64 {
	if !log {
		return figure.Edges(centres)
	}
	logs := make([]float64, len(centres))
	for i, c := range centres {
		logs[i] = math.Log(c)
	}
	e := figure.Edges(logs)
	for i := range e {
		e[i] = math.Exp(e[i])
	}
	return e
}

// sides returns the left and right of each bar.
func sides(b figure.Bars, log bool) [][2]float64 {
	all, e := make([][2]float64, min(len(b.X), len(b.Y))), edges(b.X, log)
	for i := range all {
		if all[i] = [2]float64{e[i], e[i+1]}; b.Width > 0 {
			all[i] = [2]float64{b.X[i] - b.Width/2, b.X[i] + b.Width/2}
		}
	}
	return all
}

func (p *panel) layers() {
	for _, b := range p.Bands {
		p.band(b)
	}
	for _, b := range p.Bars {
		p.bars(b)
	}
	for _, r := range p.Rules {
		p.rule(r)
	}
	for _, l := range p.Lines {
		points := make([]point, min(len(l.X), len(l.Y)))
		for i := range points {
			points[i] = p.place(l.X[i], l.Y[i])
		}
		p.clipped(points, lineStyle(l))
	}
	for _, s := range p.Points {
		p.points(s)
	}
	for i, t := range p.Ticks {
		p.strokes(t, p.strokeWeight(i))
	}
	p.names()
}

func (p *panel) heat(h figure.Heat) {
	nx, ny := len(h.X), len(h.Y)
	if nx*ny == 0 || len(h.Z) != nx*ny {
		return
	}
	m := mosaic{x: edges(h.X, p.X.Log), y: edges(h.Y, p.Y.Log), shades: make([]uint8, nx*ny), palette: paletteOf(p.Scale.Palette)}
	if slices.ContainsFunc(slices.Concat(m.x, m.y), func(v float64) bool { return !drawable(v) }) {
		return
	}
	if p.round() {
		for k, z := range h.Z {
			i, j := k/ny, k%ny
			p.sector(m.x[i], m.x[i+1], m.y[j], m.y[j+1], m.palette[shade(p.scale.fraction(z))])
		}
		return
	}
	for i, x := range m.x {
		m.x[i] = p.frame.clamp(p.place(x, h.Y[0])).x
	}
	for j, y := range m.y {
		m.y[j] = p.frame.clamp(p.place(h.X[0], y)).y
	}
	if math.IsNaN(m.bounds().width() + m.bounds().height()) {
		return
	}
	slices.Sort(m.x)
	slices.Sort(m.y)
	var numbers scene
	for k, z := range h.Z {
		i, j := k/ny, k%ny
		if p.X.Reverse {
			i = nx - 1 - i
		}
		if !p.Y.Reverse {
			j = ny - 1 - j
		}
		s := shade(p.scale.fraction(z))
		m.shades[j*nx+i] = s
		if cell := (box{m.x[i], m.y[j], m.x[i+1], m.y[j+1]}); h.Numbers && drawable(z) && cell.width() >= 20 {
			text := p.cellText(z)
			size := min(smallType, (cell.width()-3)/textWidth(text, 1))
			numbers.add(label{at: cell.centre(), text: text, size: size, anchor: middle, colour: readableOn(m.palette[s])})
		}
	}
	p.add(m)
	p.scene = append(p.scene, numbers...)
}

// cellText writes a value to about a hundredth of the largest on the scale.
func (p *panel) cellText(z float64) string {
	size := max(-p.scale.low, p.scale.high)
	if size < 1e-3 || size > 1e5 {
		return strings.ReplaceAll(strconv.FormatFloat(z, 'g', 2, 64), "-", "−")
	}
	step := math.Pow(10, math.Ceil(math.Log10(size)-0.3)-2)
	return tickText(math.Round(z/step)*step, step, size)
}

// sector fills the part of a round panel between two azimuths and two values of Y.
func (p *panel) sector(from, to, inner, outer float64, c color.NRGBA) []point {
	r0, r1 := p.radius(max(inner, 0)), min(p.radius(outer), p.frame.right/2)
	if !(r0 < r1) || !drawable(from+to) || c.A == 0 {
		return nil
	}
	centre := p.frame.centre()
	points := append(centre.arc(r1, from, to, 4), centre.arc(r0, to, from, 4)...)
	p.add(polygon{points, c})
	return points
}

func bandColour(c figure.Colour) color.NRGBA { return translucent(colour(c), 0.25) }

func (p *panel) band(b figure.Band) {
	var upper, lower []point
	finish := func() {
		if slices.Reverse(lower); len(upper) > 1 {
			p.add(polygon{append(upper, lower...), bandColour(b.Colour)})
		}
		upper, lower = nil, nil
	}
	for i := range min(len(b.X), len(b.High)) {
		high, low := p.frame.clamp(p.place(b.X[i], b.High[i])), p.frame.clamp(p.place(b.X[i], at(b.Low, i, 0)))
		if p.frame.holds(high) && p.frame.holds(low) {
			upper, lower = append(upper, high), append(lower, low)
		} else {
			finish()
		}
	}
	finish()
}

func (p *panel) barColour(c figure.Colour) color.NRGBA {
	if len(p.Bars) > 1 {
		return translucent(colour(c), 0.5)
	}
	return translucent(colour(c), 0.75)
}

func (p *panel) bars(b figure.Bars) {
	for i, side := range sides(b, p.X.Log) {
		if p.round() {
			if points := p.sector(side[0], side[1], 0, b.Y[i], p.barColour(b.Colour)); points != nil {
				p.outline(colour(b.Colour), 0.4, points)
			}
			continue
		}
		bar := around([]point{p.frame.clamp(p.place(side[0], 0)), p.frame.clamp(p.place(side[1], b.Y[i]))})
		if bar.width() > 3 {
			bar.left, bar.right = bar.left+0.2, bar.right-0.2
		}
		if bar.width() > 0 && bar.height() > 0.01 {
			p.add(polygon{bar.corners(), p.barColour(b.Colour)})
		}
	}
}

func lineStyle(l figure.Line) stroke {
	s := stroke{colour: colour(l.Colour), width: 1.2, dashed: l.Dashed}
	if l.Thin {
		s.width = 0.65
	}
	return s
}

func ruleStyle(r figure.Rule) stroke {
	return stroke{colour: colour(r.Colour), width: 0.9, dashed: r.Dashed}
}

func (p *panel) rule(r figure.Rule) {
	where, centre, radius := p.place(r.At, r.At), p.frame.centre(), p.frame.right/2
	points := []point{{where.x, 0}, {where.x, p.frame.bottom}}
	switch {
	case p.round() && r.Horizontal:
		points = centre.arc(p.radius(r.At), 0, 360, 4)
	case p.round():
		points = []point{centre.toward(r.At, radius), centre.toward(r.At, -radius)}
	case r.Horizontal:
		points = []point{{0, where.y}, {p.frame.right, where.y}}
	}
	p.clipped(points, ruleStyle(r))
}

// clipped draws the parts of a line that lie in the frame.
func (p *panel) clipped(points []point, style stroke) {
	finish := func() {
		if len(style.points) > 1 {
			p.add(style)
		}
		style.points = nil
	}
	for i := 1; i < len(points); i++ {
		from, to, visible := clip(points[i-1], points[i], p.frame.grow(0.01))
		if !visible {
			finish()
			continue
		}
		if len(style.points) == 0 {
			style.points = append(style.points, from)
		}
		if style.points = append(style.points, to); to != points[i] {
			finish()
		}
	}
	finish()
}

// clip returns the part of a segment within a box, by the method of Liang and Barsky.
func clip(a, b point, area box) (from, to point, visible bool) {
	if area.holds(a) && area.holds(b) {
		return a, b, true
	}
	enter, leave := 0.0, 1.0
	for _, d := range [][4]float64{{a.x, b.x, area.left, area.right}, {a.y, b.y, area.top, area.bottom}} {
		t0, t1 := (d[2]-d[0])/(d[1]-d[0]), (d[3]-d[0])/(d[1]-d[0])
		enter, leave = max(enter, min(t0, t1)), min(leave, max(t0, t1))
	}
	from, to = area.clamp(between(a, b, enter)), area.clamp(between(a, b, leave))
	if area.holds(b) {
		to = b
	}
	return from, to, enter < leave && area.holds(from) && area.holds(to)
}

func (p *panel) points(s figure.Points) {
	indices := sampled(min(len(s.X), len(s.Y)), mostPoints)
	n := float64(len(indices))
	radius, c := min(max(6/math.Pow(n, 0.25), 0.7), 2.8), colour(s.Colour)
	if s.Marker == figure.Dot {
		radius = min(radius, p.frame.right/55)
	}
	if len(s.Value) > 0 {
		radius = min(max(0.3*math.Sqrt(p.frame.right*p.frame.bottom/n), 1), 5)
		if p.Frame != figure.Map {
			radius = min(radius, 2.6)
		}
	} else if n > 60 {
		c = translucent(c, max(1.3-0.25*math.Log10(n), 0.35))
	}
	for _, i := range indices {
		if e := at(s.Error, i, 0); e > 0 {
			bar := []point{p.place(s.X[i], s.Y[i]-e), p.place(s.X[i], s.Y[i]+e)}
			p.clipped(bar, stroke{colour: translucent(colour(s.Colour), min(max(25/n, 0.35), 1)), width: 0.7})
		}
	}
	for _, i := range indices {
		where := p.place(s.X[i], s.Y[i])
		if !p.frame.grow(0.01).holds(where) {
			continue
		}
		if len(s.Value) > 0 {
			if c = paletteOf(p.Scale.Palette)[shade(p.scale.fraction(at(s.Value, i, math.NaN())))]; c.A == 0 {
				continue
			}
			if n <= 500 {
				p.marker(s.Marker, where, radius+0.4, ink)
			}
		}
		p.marker(s.Marker, where, radius, c)
	}
}

func (s *scene) marker(m figure.Marker, at point, radius float64, c color.NRGBA) {
	switch m {
	case figure.Ring:
		s.line(c, min(0.9, radius/2), at.arc(radius, 0, 360, 24)...)
	case figure.Cross:
		for _, azimuth := range []float64{45, 135} {
			s.line(c, radius/2.2, at.toward(azimuth, 1.2*radius), at.toward(azimuth, -1.2*radius))
		}
	case figure.Diamond:
		s.add(polygon{at.arc(1.25*radius, 0, 270, 90), c})
	case figure.Square:
		s.add(polygon{at.arc(1.25*radius, 45, 315, 90), c})
	default:
		s.add(disc{at, radius, c})
	}
}

// strokeWeight scales the width of a layer of Ticks. On a stereoplot the layers lie at the same rays,
// so the first is broad enough to show on both sides of those over it.
func (p *panel) strokeWeight(layer int) float64 {
	switch {
	case p.Frame != figure.Stereo || len(p.Ticks) < 2:
		return 1
	case layer == 0:
		return 1.7
	}
	return 0.65
}

func (p *panel) strokes(t figure.Ticks, weight float64) {
	indices := sampled(min(len(t.X), len(t.Y), len(t.Angle)), mostTicks)
	width := weight * min(max(p.strokeLength/18, 0.5), 1.2)
	var fans, halos, strokes scene
	for _, i := range indices {
		where, angle, half := p.place(t.X[i], t.Y[i]), t.Angle[i], p.strokeLength/2
		if len(t.Length) > 0 {
			half = min(math.Abs(at(t.Length, i, 0))*p.strokeUnit, 3*p.strokeLength) / 2
		}
		if !p.frame.grow(0.01).holds(where) || !drawable(angle+half) {
			continue
		}
		ends := []point{where.toward(angle, half), where.toward(angle, -half)}
		if fan := min(at(t.Fan, i, 0), 90); fan > 0.5 {
			for _, side := range []float64{angle, angle + 180} {
				fans.add(polygon{append(where.arc(half, side-fan, side+fan, 15), where), translucent(colour(t.Colour), 0.3)})
			}
		}
		if p.Heat != nil { // keeps a dark stroke visible on a dark cell
			halos.line(translucent(readableOn(colour(t.Colour)), 0.7), width+0.7, ends...)
		}
		strokes.line(colour(t.Colour), width, ends...)
		for k := 0.0; k <= 4 && len(p.Texts) > 0; k++ {
			p.marked = append(p.marked, around([]point{between(ends[0], ends[1], k/4)}).grow(2))
		}
	}
	p.scene = slices.Concat(p.scene, fans, halos, strokes)
}

// names writes each Text at a place beside its point that is in the frame, is free of other names, and crosses the fewest Ticks.
func (p *panel) names() {
	const most, size = 200, 7.0
	texts := p.Texts[:min(len(p.Texts), most)]
	var taken []box
	for _, t := range texts {
		taken = append(taken, around([]point{p.place(t.X, t.Y)}).grow(4))
	}
	for _, t := range texts {
		l := label{text: shorten(t.Text, size, 90), size: size, anchor: middle, colour: ink}
		where, dx := p.place(t.X, t.Y), textWidth(l.text, size)/2+7
		best, fewest := l, math.MaxInt
		for _, d := range []point{{0, -10}, {0, 10}, {dx, 0}, {-dx, 0}, {dx - 4, -9}, {4 - dx, 9}, {dx - 4, 9}, {4 - dx, -9}, {0, -16}, {0, 16}} {
			l.at = point{where.x + d.x, where.y + d.y}
			b, crossed := l.bounds(), 0
			for _, m := range p.marked {
				if b.overlaps(m) {
					crossed++
				}
			}
			if crossed < fewest && p.frame.union(b.grow(2)) == p.frame && !slices.ContainsFunc(taken, b.overlaps) {
				best, fewest = l, crossed
			}
		}
		if fewest < math.MaxInt {
			p.add(best)
			taken = append(taken, best.bounds())
		}
	}
}
