package smc

import (
	"cmp"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/lanes"
)

// A cell is a part of the population with the ellipsoid that fits it, or else a split into two cells.
// The leaves of the tree are the components of the mixture from which proposals come.
type cell struct {
	Share  float64 // of the population
	Mean   []float64
	Factor []float64 // lower Cholesky factor of the covariance, row by row without the zeros
	LogDet float64   // of Factor

	// A split sends what lies below At to Below. Axis may be one past the last, for the misfit:
	// that parts a narrow peak from the skirts around it.
	Axis         int
	At           float64
	Below, Above *cell
}

func (c *cell) leaves() []*cell {
	if c.Below == nil {
		return []*cell{c}
	}
	return append(c.Below.leaves(), c.Above.leaves()...)
}

// find returns the leaf of one particle, given its coordinates and then its misfit in columns.
func (c *cell) find(columns [][]float64, lane int) *cell {
	for c.Below != nil {
		if columns[c.Axis][lane] < c.At {
			c = c.Below
		} else {
			c = c.Above
		}
	}
	return c
}

func (c *cell) valid(d int) bool {
	if c == nil || len(c.Mean) != d || len(c.Factor) != d*(d+1)/2 {
		return false
	}
	return c.Below == nil && c.Above == nil || c.Axis >= 0 && c.Axis <= d && c.Below.valid(d) && c.Above.valid(d)
}

// colour turns independent standard numbers into a step with the cell's covariance, in place.
func (c *cell) colour(z []float64) {
	for i := len(z) - 1; i >= 0; i-- {
		sum := 0.0
		for j, f := range c.Factor[i*(i+1)/2:][:i+1] {
			sum += f * z[j]
		}
		z[i] = sum
	}
}

// whiten undoes colour, and returns the squared length of the result.
func (c *cell) whiten(z []float64) (squares float64) {
	for i := range z {
		row := c.Factor[i*(i+1)/2:][:i+1]
		for j, f := range row[:i] {
			z[i] -= f * z[j]
		}
		z[i] /= row[i]
		squares += z[i] * z[i]
	}
	return squares
}

// freedom is that of the Student's t distributions in the mixture. Their tails are heavier than
// a Gaussian posterior's, so that a particle far out is not stranded there. It is even.
const freedom = 10

// chance is how often a jump aims at c, one of so many leaves. Small ones get more than their share.
func (c *cell) chance(leaves int) float64 { return 0.85*c.Share + 0.15/float64(leaves) }

// density compiles the logarithm of the mixture's density, up to a constant.
func density(leaves []*cell) *lanes.Program {
	g := lanes.NewGraph()
	x := make([]lanes.V, len(leaves[0].Mean))
	for i := range x {
		x[i] = g.Input()
	}
	terms, z := make([]lanes.V, len(leaves)), make([]lanes.V, len(x))
	for k, c := range leaves {
		var squares lanes.V
		for i := range x {
			row := c.Factor[i*(i+1)/2:][:i+1]
			z[i] = x[i].Shift(-c.Mean[i])
			for j, f := range row[:i] {
				z[i] = z[i].Add(z[j].Scale(-f))
			}
			z[i] = z[i].Scale(1 / row[i])
			squares = squares.Add(z[i].Square())
		}
		terms[k] = squares.Shift(freedom).Log().Scale(-float64(freedom+len(x)) / 2).Shift(math.Log(c.chance(len(leaves))) - c.LogDet)
	}
	if len(terms) == 1 {
		return g.Compile(terms[0])
	}
	top := terms[0]
	for _, t := range terms[1:] {
		top = top.Max(t)
	}
	var sum lanes.V
	for _, t := range terms {
		sum = sum.Add(t.Sub(top).Exp())
	}
	return g.Compile(sum.Log().Add(top))
}

// A fitter grows the tree. It splits where two ellipsoids describe a cell better than one, looking
// a little beyond splits that do not, since a ring or four peaks gain nothing from the first cut.
type fitter struct {
	columns [][]float64 // the coordinates, then the misfit
	weights []float64
	total   float64
	scratch [][]float64
}

const (
	mostFitted = 4096 // particles
	fewest     = 3    // particles in a cell: a peak that few have found is the one in most need of its own proposals
	deepest    = 6
	patience   = 2  // splits in a row that may gain nothing
	mostTried  = 12 // axes at one split
)

// ample is the number of particles that fix a covariance in d dimensions well enough.
func ample(d int) int { return 4*d + 16 }

// fit returns the tree for weighted particles.
func fit(columns [][]float64, weights []float64) *cell {
	var members []int32
	for i, w := range weights {
		if w > 0 {
			members = append(members, int32(i))
		}
	}
	if n := len(members); n > mostFitted {
		for i := range mostFitted {
			members[i] = members[i*n/mostFitted]
		}
		members = members[:mostFitted]
	}
	f := fitter{columns: columns, weights: weights, scratch: make([][]float64, len(columns))}
	for i := range f.scratch {
		f.scratch[i] = make([]float64, len(members))
	}
	for _, m := range members {
		f.total += weights[m]
	}
	root := f.ellipsoid(members, 1e-14)
	for ridge := 1e-10; root == nil; ridge *= 100 { // the particles are few, or lie in a plane
		root = f.ellipsoid(members, ridge)
	}
	f.grow(root, members, deepest, patience)
	return root
}

// score is the mean logarithmic density that a cell gives its members, weighted by its share.
func (c *cell) score() float64 { return c.Share * (math.Log(c.Share) - c.LogDet) }

// grow splits c if that pays, and returns its score less a charge for the numbers that were fitted.
func (f *fitter) grow(c *cell, members []int32, depth, tries int) float64 {
	d := len(c.Mean)
	charge := float64((d+1)*(d+2)) / float64(len(f.scratch[0]))
	whole := c.score() - charge
	if depth == 0 || tries == 0 || len(members) < 2*ample(d) {
		return whole
	}
	split, best := cell{}, math.Inf(-1)
	parts := make([]int32, len(members))
	for _, cut := range f.cuts(members) {
		n := f.part(parts, members, cut.axis, cut.at)
		below, above := f.ellipsoid(parts[:n], 1e-14), f.ellipsoid(parts[n:], 1e-14)
		// The margin keeps rounding, which differs between machines, from choosing among equal splits.
		if below != nil && above != nil && below.score()+above.score() > best+1e-6 {
			split, best = cell{Axis: cut.axis, At: cut.at, Below: below, Above: above}, below.score()+above.score()
		}
	}
	if split.Below == nil {
		return whole
	}
	if tries--; best-2*charge > whole {
		tries = patience
	}
	n := f.part(parts, members, split.Axis, split.At)
	parted := f.grow(split.Below, parts[:n], depth-1, tries) + f.grow(split.Above, parts[n:], depth-1, tries)
	if parted <= whole {
		return whole
	}
	c.Axis, c.At, c.Below, c.Above = split.Axis, split.At, split.Below, split.Above
	return parted
}

// part copies members to dst, first those below at, and returns how many those are.
func (f *fitter) part(dst, members []int32, axis int, at float64) int {
	below, above, x := 0, len(members), f.columns[axis]
	for _, m := range members {
		dst[below], dst[above-1] = m, m
		step := 0
		if x[m] < at {
			step = 1
		}
		below, above = below+step, above+step-1
	}
	return below
}

type cut struct {
	axis        int
	at, clarity float64
}

// cuts proposes for each axis the threshold that explains most of its variance (Otsu, 1979).
func (f *fitter) cuts(members []int32) []cut {
	const bins = 32
	var cuts []cut
	for axis, x := range f.columns {
		low, high := math.Inf(1), math.Inf(-1)
		for _, m := range members {
			if x[m] < low {
				low = x[m]
			}
			if x[m] > high {
				high = x[m]
			}
		}
		scale := bins / (high - low)
		if !(scale > 0) || math.IsInf(scale, 0) {
			continue
		}
		var counts [bins]float64
		for _, m := range members {
			counts[min(int((x[m]-low)*scale), bins-1)]++
		}
		var sum, squares, below, sumBelow, best float64
		for b, c := range counts {
			sum, squares = sum+c*float64(b), squares+c*float64(b*b)
		}
		n, first, last := float64(len(members)), 0, 0
		for b, c := range counts {
			below, sumBelow = below+c, sumBelow+c*float64(b)
			if min(below, n-below) < fewest {
				continue
			}
			gap := sumBelow*n - sum*below
			if between := gap * gap / (below * (n - below)); between > best {
				best, first, last = between, b, b
			} else if between == best && c == 0 && last == b-1 {
				last = b // cut an empty stretch in its middle
			}
		}
		if best > 0 {
			cuts = append(cuts, cut{axis, low + (float64(first+last)/2+1)/scale, best / (squares*n - sum*sum)})
		}
	}
	slices.SortStableFunc(cuts, func(a, b cut) int { return cmp.Compare(b.clarity, a.clarity) })
	return cuts[:min(len(cuts), mostTried)]
}

// ellipsoid fits one cell, with its variances raised by the share ridge. It is nil if the members lie in a plane.
func (f *fitter) ellipsoid(members []int32, ridge float64) *cell {
	d, n := len(f.columns)-1, len(members)
	c := &cell{Mean: make([]float64, d), Factor: make([]float64, d*(d+1)/2)}
	w, weighted := f.scratch[d][:n], make([]float64, n)
	for k, m := range members {
		w[k] = f.weights[m]
	}
	doubt := max(float64(ample(d)-n)/float64(n), 0) // widens the ellipsoid of a handful
	mass := lanes.Sum(w)
	c.Share = mass / f.total
	for i := range d {
		x, column := f.scratch[i][:n], f.columns[i]
		for k, m := range members {
			x[k] = column[m]
		}
		mean := lanes.Dot(x, w) / mass
		for k := range x {
			x[k] -= mean
			weighted[k] = x[k] * w[k]
		}
		c.Mean[i] = mean
		row := c.Factor[i*(i+1)/2:][:i+1]
		for j := range row {
			covariance := lanes.Dot(weighted, f.scratch[j][:n]) / mass
			rest, earlier := covariance, c.Factor[j*(j+1)/2:][:j+1]
			for k := range j {
				rest -= row[k] * earlier[k]
			}
			if j < i {
				row[j] = rest / earlier[j]
				continue
			}
			if ridge >= 1 { // the last resort, for particles that are all one
				rest = max(rest, 0) + 1e-12*mean*mean + 1e-60
			}
			if rest += (ridge + doubt) * covariance; !(rest > 1e-13*covariance+1e-28*mean*mean) {
				return nil
			}
			row[i] = math.Sqrt(rest)
			c.LogDet += math.Log(row[i])
		}
	}
	return c
}
