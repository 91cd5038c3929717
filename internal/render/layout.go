package render

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/figure"
)

// A Drawing is a figure that has been laid out.
type Drawing struct {
	title   string
	size    point
	content group
}

// Width is that of the drawing, in points.
func (d *Drawing) Width() float64 { return d.size.x }

// sharedGap separates the frames of panels that share their axes.
const sharedGap = 9.0

// Draw lays out a figure. It leaves out whatever cannot be drawn, so it cannot fail.
func Draw(f figure.Figure) *Drawing {
	columns, size := grid(f)
	panels := make([]*panel, len(f.Panels))
	for i, spec := range f.Panels {
		if spec.Frame == figure.Blank {
			spec = figure.Panel{Frame: figure.Blank}
		}
		panels[i] = newPanel(spec, size)
	}
	scaleStrokes(panels)

	if f.Shared {
		alignLabels(panels, columns)
	}
	var coloured *panel // whose colour bar serves all of a Shared figure
	for i, p := range panels {
		if p.Frame == figure.Blank {
			continue
		}
		if f.Shared {
			lowest := i+columns >= len(panels) || panels[i+columns].Frame == figure.Blank
			p.draw(p.Title, lowest, i%columns == 0, sharedGap/2-1.5)
		} else {
			p.draw(lettered(f.Panels, i), true, true, math.Inf(1))
		}
		if p.Scale.Label != "" && f.Shared {
			coloured = p
		} else if p.Scale.Label != "" {
			gap := 8.0
			if p.round() {
				gap = 24
			}
			p.add(group{point{p.frame.right + gap, 0}, p.colourBar(p.frame.bottom)})
		}
	}

	all, frames := arrange(panels, columns, size, f.Shared)
	if coloured != nil {
		bar := group{point{frames.right + 10, frames.top}, coloured.colourBar(min(frames.height(), max(size.y, 100)))}
		if columns > 2 && panels[columns-1].Frame == figure.Blank {
			bar.offset.x -= bar.bounds().right - frames.right // into the empty corner
		}
		all.add(bar)
	}
	if key := legend(panels, max(frames.width(), 220)); len(key) > 0 {
		all.add(group{point{frames.centre().x - key.bounds().centre().x, all.bounds().bottom + 12}, key})
	}
	const margin = 5
	b := all.bounds().union(frames).grow(margin)
	return &Drawing{f.Title, point{b.width(), b.height()}, group{point{-b.left, -b.top}, all}}
}

// grid returns the number of columns and the size of a frame, so that a figure is about as wide as a page.
func grid(f figure.Figure) (columns int, size point) {
	n := len(f.Panels)
	if columns = min(f.Columns, n); columns <= 0 {
		columns = min(max(n, 1), 3)
		if n == 4 || n > 2 && f.Panels[0].Scale.Label != "" {
			columns = 2
		}
	}
	if f.Shared {
		side := min(max(440/float64(columns)-sharedGap, 68), 160)
		return columns, point{side, side}
	}
	if columns == 2 && f.Panels[1].Scale.Label != "" {
		return columns, point{170, 140}
	}
	sizes := []point{{290, 190}, {200, 155}, {140, 115}, {110, 95}}
	return columns, sizes[min(columns, len(sizes))-1]
}

// alignLabels puts the labels of the first column in one line.
func alignLabels(panels []*panel, columns int) {
	widest := 0.0
	for i := 0; i < len(panels); i += columns {
		for _, t := range panels[i].y.ticks(panels[i].frame.bottom, false, 0) {
			widest = max(widest, textWidth(t.text, smallType))
		}
	}
	for _, p := range panels {
		p.y.room = widest
	}
}

// lettered returns the title of a panel, after "(a)" if it is one of several.
func lettered(panels []figure.Panel, i int) string {
	if len(panels) == 1 || len(panels) > 26 {
		return panels[i].Title
	}
	letter := 'a'
	for _, p := range panels[:i] {
		if p.Frame != figure.Blank {
			letter++
		}
	}
	return "(" + string(letter) + ") " + panels[i].Title
}

// arrange puts the panels in rows and columns with their frames aligned, and returns the box around the frames.
func arrange(panels []*panel, columns int, size point, shared bool) (all scene, frames box) {
	across, down := make([]box, columns), make([]box, (len(panels)+columns-1)/columns)
	for i, p := range panels {
		b, c, r := p.bounds(), i%columns, i/columns
		if shared {
			b.right, b.bottom, b.left = size.x, size.y, 0
			if p.Title == "" || r > 0 && panels[i-columns].Frame == figure.Blank {
				b.top = 0
			}
		}
		across[c], down[r] = across[c].union(b), down[r].union(b)
	}
	gap := 14.0
	if shared {
		gap = sharedGap
	}
	x, y := make([]float64, len(across)), make([]float64, len(down))
	for c := 1; c < len(x); c++ {
		x[c] = x[c-1] + across[c-1].right + gap - across[c].left
	}
	for r := 1; r < len(y); r++ {
		y[r] = y[r-1] + down[r-1].bottom + gap - down[r].top
	}
	for i, p := range panels {
		if at := (point{x[i%columns], y[i/columns]}); p.Frame != figure.Blank {
			all.add(group{at, p.scene})
			frames = frames.union(box{at.x, at.y, at.x + p.frame.right, at.y + p.frame.bottom})
		}
	}
	return all, frames
}

// scaleStrokes gives the Ticks of all panels one scale, at which the more crowded ones just touch.
func scaleStrokes(panels []*panel) {
	length := 26.0
	var lengths []float64
	for _, p := range panels {
		for _, t := range p.Ticks {
			n := float64(min(len(t.X), mostTicks))
			if p.Frame == figure.Map {
				length = min(length, 19)
			}
			length = min(length, max(0.9*math.Sqrt(p.frame.right*p.frame.bottom/n), 6))
			for _, l := range t.Length {
				if l > 0 && drawable(l) {
					lengths = append(lengths, l)
				}
			}
		}
	}
	unit := length
	if slices.Sort(lengths); len(lengths) > 0 {
		unit /= lengths[len(lengths)*9/10] // not the longest, which is often an outlier
	}
	for _, p := range panels {
		p.strokeLength, p.strokeUnit = length, unit
	}
}
