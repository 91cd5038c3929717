package render

import (
	"math"
	"strconv"
	"strings"

	"github.com/fissure/fissure/internal/figure"
)

const (
	frameWidth = 0.6
	tickLength = 3.0
)

// A panel is being drawn, with the top left corner of its frame at the origin.
type panel struct {
	figure.Panel
	scene
	frame       box
	x, y, scale axis
	// strokeLength is that of Ticks without a Length, and strokeUnit what a Length of 1 gives.
	strokeLength, strokeUnit float64
	marked                   []box // by Ticks, which names keep clear of
}

// newPanel settles the ranges and the size, which is at most the one given.
func newPanel(spec figure.Panel, size point) *panel {
	p := &panel{Panel: spec}
	x, y, values := extents(spec)
	room := 0.05
	if spec.Frame == figure.Map {
		room = 0.07
		share := 0.02
		if len(spec.Ticks) > 0 || len(spec.Texts) > 0 { // which reach beyond their points
			share = 0.08
		}
		equalise(&x, &y, share)
	}
	p.x, p.y = newAxis(spec.X, x, room), newAxis(spec.Y, y, room)
	if spec.Scale.Palette == figure.Diverging && values.low <= values.high {
		values.flush(-values.low, -values.high)
	}
	p.scale = newAxis(figure.Axis{Label: spec.Scale.Label, Min: spec.Scale.Min, Max: spec.Scale.Max}, values, 0)
	switch spec.Frame {
	case figure.Map:
		const flattest = 0.3 // a line of stations still gets a frame of some breadth
		p.x.widen(flattest * (p.y.high - p.y.low))
		p.y.widen(flattest * (p.x.high - p.x.low))
		dx, dy := p.x.high-p.x.low, p.y.high-p.y.low
		k := size.x / max(dx, dy)
		size = point{k * dx, k * dy}
	case figure.Stereo, figure.Polar:
		size = point{min(size.x, 260), min(size.x, 260)}
		p.y.low, p.y.high = 0, max(p.y.high, math.SmallestNonzeroFloat32)
	default:
		if spec.Heat != nil && spec.Heat.Numbers {
			columns, rows := float64(max(len(spec.Heat.X), 1)), float64(max(len(spec.Heat.Y), 1))
			cell := min(max(size.x/columns, 25), 45, 600/max(columns, rows))
			size = point{cell * columns, min(cell, 30) * rows}
		}
	}
	p.frame = box{0, 0, size.x, size.y}
	return p
}

// equalise gives a map room on both axes by a share of the larger of its extents.
func equalise(x, y *extent, share float64) {
	room := share * max(x.high-x.low, y.high-y.low)
	x.loose(x.looseLow-room, x.looseHigh+room)
	y.loose(y.looseLow-room, y.looseHigh+room)
}

func (a *axis) widen(span float64) {
	if extra := (span - (a.high - a.low)) / 2; extra > 0 {
		a.low, a.high = a.low-extra, a.high+extra
	}
}

// extents returns the ranges of a panel's layers.
func extents(p figure.Panel) (x, y, values extent) {
	x, y, values = newExtent(p.X.Log), newExtent(p.Y.Log), newExtent(false)
	if h := p.Heat; h != nil {
		x.flush(edges(h.X, p.X.Log)...)
		y.flush(edges(h.Y, p.Y.Log)...)
		values.flush(h.Z...)
	}
	// Curves and bars that rise from zero stand on the frame.
	standing := len(p.Bars) > 0
	for _, b := range p.Bands {
		x.flush(b.X...)
		y.loose(b.High...)
		y.loose(b.Low...)
		standing = standing || b.Low == nil
	}
	for _, b := range p.Bars {
		for _, side := range sides(b, p.X.Log) {
			x.flush(side[:]...)
		}
		y.loose(b.Y...)
	}
	for _, r := range p.Rules {
		if r.Horizontal {
			y.loose(r.At)
		} else {
			x.loose(r.At)
		}
	}
	for _, l := range p.Lines {
		if p.Frame == figure.Map && p.Heat != nil {
			continue // a fault may run far beyond the survey
		}
		x.flush(l.X...)
		y.loose(l.Y...)
	}
	for _, s := range p.Points {
		if p.Frame == figure.Map && p.Heat != nil { // so that maps of the same cells have the same frame
			x.flush(s.X...)
			y.flush(s.Y...)
		} else {
			x.loose(s.X...)
			y.loose(s.Y...)
		}
		values.flush(s.Value...)
		for i := range min(len(s.Error), len(s.Y)) {
			y.loose(s.Y[i]-s.Error[i], s.Y[i]+s.Error[i])
		}
	}
	for _, t := range p.Ticks {
		if p.Heat == nil {
			x.loose(t.X...)
			y.loose(t.Y...)
		}
	}
	if standing && !p.Y.Log {
		if y.flush(0); y.low == 0 {
			y.looseLow = math.Inf(1)
		}
	}
	return x, y, values
}

func (p *panel) round() bool { return p.Frame == figure.Stereo || p.Frame == figure.Polar }

// place returns where the values lie in the scene.
func (p *panel) place(x, y float64) point {
	if p.round() {
		return p.frame.centre().toward(x, p.radius(y))
	}
	return point{p.x.fraction(x) * p.frame.right, (1 - p.y.fraction(y)) * p.frame.bottom}
}

func (p *panel) radius(y float64) float64 {
	t := y / p.y.high
	if p.Frame == figure.Stereo {
		t = math.Sqrt2 * math.Sin(y*math.Pi/360) // Lambert's equal-area projection
	}
	return t * p.frame.right / 2
}

// draw adds the layers and the frame. The flags say which axes get their labels.
func (p *panel) draw(title string, labelX, labelY bool, overhang float64) {
	if p.Heat != nil {
		p.heat(*p.Heat)
	}
	if p.round() {
		p.graticule()
	}
	p.layers()
	top := -5.0
	if p.round() {
		p.rim()
		top = -18
	} else {
		p.outline(ink, frameWidth, p.frame.corners())
		p.bottomAxis(labelX, overhang)
		p.sideAxis(p.y, 0, p.frame.bottom, -1, labelY, overhang)
	}
	lines := wrap(title, titleType, max(p.frame.right, 70), 3)
	for i, line := range lines {
		p.text(point{0, top - (float64(len(lines)-i)-0.5)*titleType*leading}, line, titleType, start)
	}
}

// bottomAxis draws ticks below the frame.
func (p *panel) bottomAxis(labelled bool, overhang float64) {
	length, y := p.frame.right, p.frame.bottom
	ticks := p.x.ticks(length, true, overhang)
	slanted, below := len(p.x.Names) > 0 && crowded(ticks, length), y
	for _, t := range ticks {
		x := t.fraction * length
		p.line(ink, frameWidth, point{x, y}, point{x, y + tickLength})
		l := label{at: point{x, y + tickLength + 6}, text: t.text, size: smallType, anchor: middle, colour: ink}
		if slanted {
			l.anchor, l.turn = end, 45
		}
		if labelled && t.text != "" {
			p.add(l)
			below = max(below, l.bounds().bottom)
		}
	}
	if labelled {
		p.caption(p.x.Label, below+2)
	}
}

// caption writes centred text under the frame, from a height downward.
func (p *panel) caption(text string, top float64) {
	for i, line := range wrap(text, labelType, max(p.frame.right+4, 70), 4) {
		p.text(point{p.frame.right / 2, top + (float64(i)+0.6)*labelType*leading}, line, labelType, middle)
	}
}

// sideAxis draws an upright axis at x, from 0 down to length, with its labels to the left (side -1) or right (1).
func (s *scene) sideAxis(a axis, x, length, side float64, labelled bool, overhang float64) {
	widest, anchored := a.room, end
	if side > 0 {
		anchored = start
	}
	for _, t := range a.ticks(length, false, 0) {
		y := (1 - t.fraction) * length
		s.line(ink, frameWidth, point{x, y}, point{x + side*tickLength, y})
		if labelled && t.text != "" {
			s.text(point{x + side*(tickLength+2), y}, t.text, smallType, anchored)
			widest = max(widest, textWidth(t.text, smallType))
		}
	}
	if !labelled {
		return
	}
	lines := wrap(a.Label, labelType, max(length+min(overhang, 20), 70), 4)
	first := x + side*(tickLength+widest+10)
	if side < 0 {
		first -= float64(len(lines)-1) * labelType * leading
	}
	for i, line := range lines {
		at := point{first + float64(i)*labelType*leading, length / 2}
		s.add(label{at: at, text: line, size: labelType, anchor: middle, turn: 90, colour: ink})
	}
}

// rings returns the circles of a round panel, with fractions of its radius.
func (p *panel) rings() []tick {
	var rings []tick
	if p.Frame == figure.Stereo {
		for _, angle := range []int{30, 60} {
			rings = append(rings, tick{p.radius(float64(angle)) / p.radius(90), strconv.Itoa(angle) + "°"})
		}
		return rings
	}
	step := p.y.high / 4
	if p.Y.Label == "count" {
		step = max(step, 1)
	}
	for _, t := range p.y.spaced(step) {
		if t.fraction > 0 {
			rings = append(rings, t)
		}
	}
	return rings
}

func (p *panel) graticule() {
	centre, radius := p.frame.centre(), p.frame.right/2
	for _, r := range p.rings() {
		p.line(faint, 0.5, centre.arc(r.fraction*radius, 0, 360, 4)...)
	}
	for azimuth := 0.0; azimuth < 180; azimuth += 30 {
		p.line(faint, 0.5, centre.toward(azimuth, radius), centre.toward(azimuth, -radius))
	}
}

func (p *panel) rim() {
	centre, radius := p.frame.centre(), p.frame.right/2
	p.line(ink, frameWidth, centre.arc(radius, 0, 360, 3)...)
	for i, name := range []string{"N", "30°", "60°", "E", "120°", "150°", "S", "210°", "240°", "W", "300°", "330°"} {
		azimuth := 30 * float64(i)
		p.line(ink, frameWidth, centre.toward(azimuth, radius), centre.toward(azimuth, radius+tickLength))
		clear := 9 + math.Abs(math.Sin(azimuth*math.Pi/180))*textWidth(name, smallType)/3
		p.text(centre.toward(azimuth, radius+clear), name, smallType, middle)
	}
	if !p.Y.Bare {
		for _, r := range p.rings() {
			l := label{at: centre.toward(p.emptiest(), min(r.fraction*radius, radius-7)), text: r.text, size: 7, anchor: middle, colour: hex(0x555555)}
			p.add(polygon{l.bounds().corners(), translucent(paper, 0.6)})
			p.add(l)
		}
	}
	text := p.X.Label
	if p.Frame == figure.Stereo && !p.Y.Bare {
		text += "; rings: incidence, from the vertical"
	} else if p.Y.Label != "" && !p.Y.Bare {
		text += "; radius: " + p.Y.Label
	}
	text = strings.TrimPrefix(text, "; ")
	p.caption(text, p.frame.bottom+16)
}

// emptiest returns the azimuth along which the labels of the rings cover least.
func (p *panel) emptiest() float64 {
	var load [12]float64
	count := func(azimuths, weights []float64) {
		for i, a := range azimuths {
			if w := at(weights, i, 1); drawable(a) && drawable(w) {
				load[int(math.Mod(math.Mod(a, 360)+360, 360)/30)] += w
			}
		}
	}
	for _, b := range p.Bars {
		count(b.X, b.Y)
	}
	for _, t := range p.Ticks {
		count(t.X, nil)
	}
	for _, s := range p.Points {
		count(s.X, nil)
	}
	best := 0
	for i := range load {
		if load[i] < load[best] {
			best = i
		}
	}
	return 30*float64(best) + 15
}

// colourBar returns the key to the panel's Scale, with its top left corner at the origin.
func (p *panel) colourBar(length float64) scene {
	const breadth = 8
	bar := mosaic{x: []float64{0, breadth}, y: []float64{0}, palette: paletteOf(p.Scale.Palette)}
	for i := range lastShade + 1 {
		bar.y = append(bar.y, length*float64(i+1)/(lastShade+1))
		bar.shades = append(bar.shades, uint8(lastShade-i))
	}
	s := scene{bar}
	s.outline(ink, frameWidth, bar.bounds().corners())
	s.sideAxis(p.scale, breadth, length, 1, true, 20)
	return s
}
