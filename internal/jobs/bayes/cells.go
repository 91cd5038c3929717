package bayes

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A layout says where a cell keeps its numbers: its share of the node's samples, the mean of the whitened
// attributes, the lower triangle of their covariance, and for each extra its mean, its variance and its
// covariance with each attribute.
type layout struct{ dimensions, extras int }

func (l layout) covariance() int { return 1 + l.dimensions }
func (l layout) extra(j int) int { return l.covariance() + pairs(l.dimensions) + j*(2+l.dimensions) }
func (l layout) size() int       { return l.extra(l.extras) }

// moments are the sums for one cell, taken about its first sample so that no digits are lost.
type moments struct {
	layout
	weight       float64
	origin, sums []float64
}

func newMoments(l layout) *moments {
	return &moments{layout: l, origin: make([]float64, l.dimensions+l.extras), sums: make([]float64, l.size())}
}

func (m *moments) add(weight float64, attributes, extras []float64) {
	if m.weight == 0 {
		copy(m.origin[copy(m.origin, attributes):], extras)
	}
	m.weight += weight
	var d [maxAttributes]float64
	next := m.covariance()
	for a, v := range attributes {
		d[a] = v - m.origin[a]
		weighted := weight * d[a]
		m.sums[1+a] += weighted
		for _, other := range d[:a+1] {
			m.sums[next] += weighted * other
			next++
		}
	}
	for j, v := range extras {
		v -= m.origin[m.dimensions+j]
		weighted := weight * v
		m.sums[next] += weighted
		m.sums[next+1] += weighted * v
		next += 2
		for _, other := range d[:len(attributes)] {
			m.sums[next] += weighted * other
			next++
		}
	}
}

// cell turns the sums into a cell, for a node of so many samples.
func (m *moments) cell(samples float64) []float64 {
	c := make([]float64, len(m.sums))
	for i, sum := range m.sums {
		c[i] = sum / m.weight
	}
	c[0] = m.weight / samples
	mean := c[1 : 1+m.dimensions]
	for j := range m.extras {
		e := c[m.extra(j):]
		e[1] = max(e[1]-e[0]*e[0], 0)
		for a := range mean {
			e[2+a] -= e[0] * mean[a]
		}
		e[0] += m.origin[m.dimensions+j]
	}
	for a := range mean {
		for b := range a + 1 {
			c[m.covariance()+pairs(a)+b] -= mean[a] * mean[b]
		}
	}
	for a := range mean {
		mean[a] += m.origin[a]
	}
	return c
}

const (
	// fine is the variance, in units of the errors', at which a cell is as good as its samples.
	// What limits it is the tail of a Gaussian cell at an edge of the theory, which is heavier than that of its samples.
	// With three attributes or more the cells multiply, and the posterior leans less on any one edge.
	fine, fineInSpace = 0.3, 0.45
	// A node of fewer than leastCells for each attribute is cheap, and is cut on down to finest.
	leastCells, finest = 4, 0.01
	// planning is the number of samples from which the cuts are chosen, and fewest those in a cell worth cutting.
	planning, fewest = 32768, 8
	// mostCells is the limit for a node, for each attribute.
	mostCells = 1024
)

// A compressor turns a stream of samples into cells, in bounded memory. It cuts the first samples in two
// again and again, across their longest axis, and then passes every sample down the cuts.
type compressor struct {
	layout
	derived int // the extras after these are conditions

	held []float64 // the first samples, each followed by its weight, until the cuts are made
	// Samples that differ in a condition never share a cell, so each pattern of truths has its own tree.
	roots  []*part
	leaves []*part
}

// A part is a region of the attributes: a cell, or two parts on either side of a plane.
type part struct {
	normal       []float64
	offset       float64
	below, above *part

	samples  [][]float64 // while cutting
	variance float64     // along the normal
	sums     *moments
}

func (c *compressor) add(weight float64, attributes, extras []float64) {
	if c.roots != nil {
		c.file(weight, attributes, extras)
		return
	}
	if c.held = append(append(append(c.held, attributes...), extras...), weight); len(c.held) == planning*(c.dimensions+c.extras+1) {
		c.cut()
	}
}

func (c *compressor) root(extras []float64) *part {
	var pattern uint
	for _, truth := range extras[c.derived:] {
		pattern = pattern<<1 | uint(truth)
	}
	if c.roots[pattern] == nil {
		c.roots[pattern] = &part{}
		c.leaves = append(c.leaves, c.roots[pattern])
	}
	return c.roots[pattern]
}

func (p *part) side(attributes []float64) *part {
	height := -p.offset
	for a, v := range p.normal {
		height += v * attributes[a]
	}
	if height < 0 {
		return p.below
	}
	return p.above
}

func (c *compressor) file(weight float64, attributes, extras []float64) {
	p := c.root(extras)
	for p.below != nil {
		p = p.side(attributes)
	}
	if p.sums == nil {
		p.sums = newMoments(c.layout)
	}
	p.sums.add(weight, attributes, extras)
}

// measure finds the plane through the mean of a part's samples, across their longest axis.
func (p *part) measure(k int) {
	if len(p.samples) < fewest {
		return
	}
	m := newMoments(layout{dimensions: k})
	for _, sample := range p.samples {
		m.add(1, sample[:k], nil)
	}
	cell := m.cell(1)
	var (
		eigen   mat.EigenSym
		vectors mat.Dense
	)
	if widest(k, cell[1+k:]) > finest && eigen.Factorize(unpack(k, cell[1+k:]), true) {
		eigen.VectorsTo(&vectors)
		p.variance, p.normal = eigen.RawValues()[k-1], mat.Col(nil, k-1, &vectors)
		for a, v := range p.normal {
			p.offset += v * cell[1+a]
		}
	}
}

func (p *part) split(k int) {
	p.below, p.above = &part{}, &part{}
	split := 0
	for i, sample := range p.samples {
		if p.side(sample) == p.below {
			p.samples[i], p.samples[split] = p.samples[split], sample
			split++
		}
	}
	p.below.samples, p.above.samples = p.samples[:split], p.samples[split:]
	p.below.measure(k)
	p.above.measure(k)
}

func (c *compressor) cut() {
	c.roots = make([]*part, 1<<(c.extras-c.derived))
	k, end := c.dimensions, c.dimensions+c.extras
	for sample := range slices.Chunk(c.held, end+1) {
		p := c.root(sample[k:end])
		p.samples = append(p.samples, sample)
	}
	for _, p := range c.leaves {
		p.measure(k)
	}
	// Each pass cuts the parts that are nearly as wide as the widest, so that the limit leaves them even.
	for limit := mostCells * k * len(c.leaves); len(c.leaves) < limit; {
		var top float64
		for _, p := range c.leaves {
			top = max(top, p.variance)
		}
		enough := fine
		if len(c.leaves) < leastCells*k {
			enough = finest
		} else if k > 2 {
			enough = fineInSpace
		}
		if top <= enough {
			break
		}
		for at, p := range c.leaves {
			if p.variance > max(enough, 0.7*top) && len(c.leaves) < limit {
				p.split(k)
				c.leaves[at] = p.below
				c.leaves = append(c.leaves, p.above)
			}
		}
	}
	for sample := range slices.Chunk(c.held, end+1) {
		c.file(sample[end], sample[:k], sample[k:end])
	}
}

// cells returns the cells of all the samples, for a node that drew so many.
func (c *compressor) cells(samples float64) (cells [][]float64) {
	if c.roots == nil {
		c.cut()
	}
	var collect func(*part) // in the order of the tree, so that cells that follow one another lie together
	collect = func(p *part) {
		switch {
		case p == nil:
		case p.below != nil:
			collect(p.below)
			collect(p.above)
		case p.sums != nil:
			cells = append(cells, p.sums.cell(samples))
		}
	}
	for _, root := range c.roots {
		collect(root)
	}
	c.overlap(cells)
	return cells
}

// overlap widens the cells that are still too coarse for the errors to blur, so that they merge into a
// smooth density, and draws all the cells together by just enough to keep the covariance of the whole.
// It acts only along directions in which cells lie side by side.
func (c *compressor) overlap(cells [][]float64) {
	k, at := c.dimensions, c.covariance()
	var total float64
	mean := mat.NewVecDense(k, nil)
	for _, cell := range cells {
		total += cell[0]
	}
	for _, cell := range cells {
		mean.AddScaledVec(mean, cell[0]/total, mat.NewVecDense(k, cell[1:at]))
	}
	between, whole, added := mat.NewDense(k, k, nil), mat.NewDense(k, k, nil), mat.NewDense(k, k, nil)
	growth := make([]float64, len(cells))
	for i, cell := range cells {
		growth[i] = max(0, 1.4-1/widest(k, cell[at:]))
		for a := range k {
			for b := range k {
				own := cell[at+pairs(max(a, b))+min(a, b)]
				spread := cell[0] / total * (cell[1+a] - mean.AtVec(a)) * (cell[1+b] - mean.AtVec(b))
				between.Set(a, b, between.At(a, b)+spread)
				whole.Set(a, b, whole.At(a, b)+spread+cell[0]/total*own)
				added.Set(a, b, added.At(a, b)+cell[0]/total*growth[i]*own)
			}
		}
	}
	if !slices.ContainsFunc(growth, func(g float64) bool { return g > 0 }) {
		return
	}
	for a := range k {
		whole.Set(a, a, whole.At(a, a)+1)
	}
	var inverse, tiled, shrink, half, extra mat.Dense
	_ = inverse.Inverse(whole) // an error only reports the condition number
	tiled.Mul(between, &inverse)
	shrink.Product(&tiled, added, &inverse)
	var offset, pull mat.VecDense
	for i, cell := range cells {
		centre := mat.NewVecDense(k, cell[1:at])
		offset.SubVec(centre, mean)
		pull.MulVec(&shrink, &offset)
		centre.AddScaledVec(centre, -0.5, &pull)
		if growth[i] > 0 {
			own := unpack(k, cell[at:])
			half.Mul(&tiled, own)
			extra.Mul(&half, tiled.T())
			extra.Scale(growth[i], &extra)
			extra.Add(&extra, own)
			pack(&extra, cell[at:])
		}
	}
}
