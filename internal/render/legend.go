package render

import (
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/figure"
)

// swatch is the width of a legend's sample of a layer.
const swatch = 16.0

// An entry is a label with samples of the layers that bear it, centred on the origin.
type entry struct {
	text   string
	sample scene
}

type entries struct {
	list []*entry
	seen map[[2]string]bool // by label and kind of layer
}

// sample returns the scene for a layer's sample: one that is thrown away if it has no label or is a repeat.
func (e *entries) sample(text, kind string) *scene {
	if text == "" || e.seen[[2]string{text, kind}] {
		return new(scene)
	}
	e.seen[[2]string{text, kind}] = true
	i := slices.IndexFunc(e.list, func(n *entry) bool { return n.text == text })
	if i < 0 {
		i, e.list = len(e.list), append(e.list, &entry{text: text})
	}
	return &e.list[i].sample
}

func (e *entries) collect(p *panel) {
	patch, across := box{-swatch / 2, -3.5, swatch / 2, 3.5}.corners(), []point{{-swatch / 2, 0}, {swatch / 2, 0}}
	line := func(text string, style stroke) {
		style.points = across
		if style.colour == paper { // white needs a ground to show on
			e.sample(text, "ground").add(polygon{patch, colour(figure.Grey)})
		}
		e.sample(text, "line").add(style)
	}
	for _, b := range p.Bands {
		e.sample(b.Label, "area").add(polygon{patch, bandColour(b.Colour)})
	}
	for _, b := range p.Bars {
		e.sample(b.Label, "area").add(polygon{patch, p.barColour(b.Colour)})
	}
	for _, l := range p.Lines {
		line(l.Label, lineStyle(l))
	}
	for _, r := range p.Rules {
		line(r.Label, ruleStyle(r))
	}
	for _, s := range p.Points {
		e.sample(s.Label, "marker").marker(s.Marker, point{}, 2.6, colour(s.Colour))
	}
	for i, t := range p.Ticks {
		if len(t.Fan) > 0 {
			fan := slices.Concat(point{}.arc(swatch/2, 65, 115, 10), point{}.arc(swatch/2, 295, 245, 10))
			fan = append(slices.Insert(fan, len(fan)/2, point{}), point{})
			slices.Reverse(fan[len(fan)/2 : len(fan)-1])
			e.sample(t.Label, "fan").add(polygon{fan, translucent(colour(t.Colour), 0.3)})
		}
		line(t.Label, stroke{colour: colour(t.Colour), width: 1.2 * p.strokeWeight(i)})
	}
}

// legend returns the labels of all layers, in centred rows of at most a width.
func legend(panels []*panel, width float64) scene {
	e := entries{seen: map[[2]string]bool{}}
	for _, p := range panels {
		e.collect(p)
	}
	for _, p := range panels {
		for _, t := range p.Ticks {
			if value := roundUp(0.45 * p.strokeLength / p.strokeUnit); t.Unit != "" && len(t.Length) > 0 && drawable(value) {
				half := value * p.strokeUnit / 2
				text := strings.Replace(tickText(value, value, value)+" "+t.Unit, " %", "%", 1)
				e.sample(text, "key").line(ink, 1.2, point{-half, 0}, point{half, 0})
			}
		}
	}

	var rows, row scene
	x := 0.0
	finish := func() {
		if len(row) > 0 {
			rows.add(group{point{-x / 2, float64(len(rows)) * labelType * 1.45}, row})
		}
		row, x = nil, 0
	}
	for _, n := range e.list {
		text, half := shorten(n.text, labelType, width+60), math.Max(n.sample.bounds().right, 4)
		span := 2*half + 4 + textWidth(text, labelType) + 14
		if x+span > width+14 {
			finish()
		}
		row.add(group{point{x + half, 0}, n.sample})
		row.text(point{x + 2*half + 4, 0}, text, labelType, start)
		x += span
	}
	finish()
	return rows
}
