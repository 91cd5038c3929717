package summary

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/contour"
	"github.com/fissure/fissure/internal/stats"
)

// A field is a quantity on the nodes of two lines, with y running fastest.
type field struct {
	x, y line
	z    []float64
}

// transposed exchanges the two lines.
func (f field) transposed() field {
	nx, ny := len(f.x.at), len(f.y.at)
	z := make([]float64, len(f.z))
	for k, v := range f.z {
		z[k%ny*nx+k/ny] = v
	}
	return field{f.y, f.x, z}
}

// alongY replaces each run along y by what the function makes of it, which lies on the given line.
func (f field) alongY(y line, change func([]float64) []float64) field {
	var z []float64
	for run := range slices.Chunk(f.z, len(f.y.at)) {
		z = append(z, change(run)...)
	}
	return field{f.x, y, z}
}

// A window is the part of an axis that the corner plot shows, as positions on its line.
type window struct{ low, high float64 }

// within returns the indices for line.node of the nodes that cover a window, and those nodes as an open line.
func (l line) within(w window) (indices []int, part line) {
	part.log = l.log
	for i := -2 * len(l.at); i < 3*len(l.at); i++ {
		index, at, ok := l.node(i)
		_, before, hasBefore := l.node(i - 1)
		_, after, hasAfter := l.node(i + 1)
		if ok && (!hasAfter || after > w.low) && (!hasBefore || before < w.high) {
			indices, part.at = append(indices, index), append(part.at, at)
		}
	}
	return indices, part
}

func picked[T any](values []T, indices []int) []T {
	out := make([]T, len(indices))
	for k, i := range indices {
		out[k] = values[i]
	}
	return out
}

// cut returns the field within two windows.
func (f field) cut(x, y window) field {
	for _, w := range []window{y, x} {
		indices, part := f.y.within(w)
		f = f.alongY(part, func(run []float64) []float64 { return picked(run, indices) }).transposed()
	}
	return f
}

// A joint is a 2-D marginal, cut to the windows of its axes, with its contours.
type joint struct {
	a, b    *marginal
	density field
	regions []region
}

// A region is a confidence region.
type region struct {
	confidence float64
	lines      []contour.Line
}

func newJoint(p Pair, a, b *marginal, x, y window, confidence, threshold float64) joint {
	lineOf := func(m *marginal, values []float64) line {
		if values == nil {
			return m.line
		}
		l := newLine(values, m.Period)
		if l.log, l.at = m.log, values; l.log {
			l.at = mapped(values, math.Log)
		}
		return l
	}
	f := field{lineOf(a, p.X), lineOf(b, p.Y), slices.Clone(p.Probability)}
	for k, area := range f.areas() {
		f.z[k] /= area
	}
	j := joint{a: a, b: b, density: f.cut(x, y)}
	if threshold > 0 && p.Least != nil {
		f.z = mapped(p.Least, func(v float64) float64 { return -v })
		j.regions = []region{{confidence, f.cut(x, y).contours(-threshold)}}
		return j
	}

	f = j.density
	coarse := min(a.width, b.width) < hiddenWidth ||
		b.gridded() && f.breadth() < coarseWidth || a.gridded() && f.transposed().breadth() < coarseWidth
	if !coarse {
		f = f.smoothed(b).transposed().smoothed(a).transposed()
	}
	if slices.Min(f.z) > 0.6*slices.Max(f.z) {
		return j // so flat that any region would do, and noise would choose it
	}
	areas := f.areas()
	masses := make([]float64, len(areas))
	for k, area := range areas {
		masses[k] = f.z[k] * area
	}
	for _, c := range levels(confidence) {
		// The level is a node's own density. Just below it, rounding cannot choose the side of that node or its mirror image.
		outlined, level := f, stats.Level(masses, areas, c)*(1-1e-7)
		if coarse { // nothing is known between the nodes, so the line runs halfway between those inside and those outside
			outlined.z = mapped(f.z, func(v float64) float64 { return math.Copysign(1, v-level) })
			level = 0
		}
		j.regions = append(j.regions, region{c, outlined.contours(level)})
	}
	return j
}

// breadth is the standard deviation along y at a fixed x, in steps. It is small for a ridge that the grid does not resolve.
func (f field) breadth() float64 {
	steps := make([]float64, len(f.y.at))
	for i := range steps {
		steps[i] = float64(i)
	}
	var sum, total float64
	for run := range slices.Chunk(f.z, len(steps)) {
		_, std := stats.Moments(steps, run, stats.Linear)
		for _, v := range run {
			sum, total = sum+v*std*std, total+v
		}
	}
	return math.Sqrt(sum / total)
}

// levels are the probabilities of the highest-density regions that are drawn.
func levels(confidence float64) []float64 {
	if confidence > 0.6 {
		return []float64{confidence, 0.5}
	}
	return []float64{confidence}
}

// smoothed prepares a density for contouring along y: a grid is interpolated, and a histogram's noise is evened out.
func (f field) smoothed(m *marginal) field {
	n := len(f.y.at)
	if m.gridded() {
		parts := min(max(72/n, 1), 11) | 1
		return f.alongY(f.y.finer(parts), func(run []float64) []float64 {
			return f.y.interpolate(run, parts, true)
		})
	}
	if !m.Binned {
		return f
	}
	return f.alongY(f.y, func(run []float64) []float64 {
		even := make([]float64, n)
		for i := range even {
			even[i] = (run[max(i-1, 0)] + 2*run[i] + run[min(i+1, n-1)]) / 4
		}
		return even
	})
}

func (f field) areas() []float64 {
	areas, heights := make([]float64, 0, len(f.z)), f.y.widths()
	for _, w := range f.x.widths() {
		for _, h := range heights {
			areas = append(areas, w*h)
		}
	}
	return areas
}

func (f field) contours(level float64) []contour.Line {
	lines := contour.Lines(f.x.at, f.y.at, f.z, level)
	for i, l := range lines {
		lines[i] = contour.Line{X: f.x.values(l.X), Y: f.y.values(l.Y)}
	}
	return lines
}

// window returns the part of the axis that holds its probability, its F-test region and the marked values.
func (m *marginal) window(threshold float64, marks ...float64) window {
	if len(m.at) == 1 {
		return window{m.at[0], m.at[0]}
	}
	marked := map[int]bool{}
	for _, v := range marks {
		marked[argmax(mapped(m.Values, func(node float64) float64 { return -math.Abs(stats.Period(m.Period).Diff(node, v)) }))] = true
	}
	floor := 1e-3 * slices.Max(m.Probability)
	from, to := m.span(func(i int) bool {
		return marked[i] || m.Probability[i] >= floor || threshold > 0 && m.Least != nil && m.Least[i] <= threshold
	}, 2)
	if n := len(m.at); m.period > 0 && to-from >= n { // all of a circle, with its mean in the middle if it has one
		if from, to = 0, n; m.stats.Std < 0.2*m.period {
			from = int(math.Round((m.stats.Mean-m.at[0])/m.period*float64(n))) - n/2
			to = from + n
		}
	}
	_, low, _ := m.node(from)
	_, high, _ := m.node(to)
	return window{low, high}
}
