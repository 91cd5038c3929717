package grid

import (
	"math"

	"github.com/fissure/fissure/internal/codec"
	"github.com/fissure/fissure/internal/lanes"
)

// A reducer is a way to reduce the models of a cell to one number: their sum, or their least.
type reducer struct {
	empty  float64
	across func(x []float64) float64
	into   func(dst, x []float64)
}

var (
	summing = reducer{0, lanes.Sum, lanes.Add}
	least   = reducer{math.Inf(1), lanes.Least, lanes.Min}
)

// margins are a value of each model in a box, reduced onto every axis and every pair of axes.
type margins struct {
	Singles []codec.Floats
	// Pairs, if kept, are in the order (0,1), (0,2) ... (1,2) ..., each with its second axis running fastest.
	Pairs []codec.Floats
}

// pairIndex is the place of the axes a < b, of d in all, in Pairs.
func pairIndex(a, b, d int) int { return a*d - a*(a+1)/2 + b - a - 1 }

// shape gives the lengths of the Singles and Pairs of a box.
func shape(size []int, pairs bool) (singles, doubles []int) {
	for a := 0; pairs && a < len(size); a++ {
		for _, n := range size[a+1:] {
			doubles = append(doubles, size[a]*n)
		}
	}
	return size, doubles
}

func filled(lengths []int, value float64) []codec.Floats {
	arrays := make([]codec.Floats, len(lengths))
	for i, n := range lengths {
		arrays[i] = make(codec.Floats, n)
		if value != 0 {
			lanes.Fill(arrays[i], value)
		}
	}
	return arrays
}

func hasLengths(arrays []codec.Floats, lengths []int) bool {
	if len(arrays) != len(lengths) {
		return false
	}
	for i, n := range lengths {
		if len(arrays[i]) != n {
			return false
		}
	}
	return true
}

func newMargins(r reducer, size []int, pairs bool) margins {
	singles, doubles := shape(size, pairs)
	return margins{filled(singles, r.empty), filled(doubles, r.empty)}
}

func (m margins) fits(size []int, pairs bool) bool {
	singles, doubles := shape(size, pairs)
	return hasLengths(m.Singles, singles) && hasLengths(m.Pairs, doubles)
}

// merge takes in the margins of a part of the box.
func (m margins) merge(r reducer, whole box, other margins, part box) {
	for a, single := range other.Singles {
		from := part.Start[a] - whole.Start[a]
		r.into(m.Singles[a][from:from+len(single)], single)
		for b := a + 1; len(m.Pairs) > 0 && b < len(part.Size); b++ {
			pair, width := pairIndex(a, b, len(part.Size)), part.Size[b]
			for i := range part.Size[a] {
				to := (from+i)*whole.Size[b] + part.Start[b] - whole.Start[b]
				r.into(m.Pairs[pair][to:to+width], other.Pairs[pair][i*width:(i+1)*width])
			}
		}
	}
}

// A collapser reduces dense blocks of values into margins, by vector operations on whole rows.
// It reads each value about three times, however many axes there are.
type collapser struct {
	rest, slice []float64 // scratch, each as long as a block
	single      []float64
}

func newCollapser(models int) *collapser {
	return &collapser{lanes.NewColumn(models), lanes.NewColumn(models), lanes.NewColumn(models)}
}

// collapse adds to the margins of a box the values of a block within it.
func (c *collapser) collapse(r reducer, m margins, whole, block box, values []float64) {
	d := len(block.Size)
	offset := func(k int) int { return block.Start[k] - whole.Start[k] }
	// The axes before the first thick one have a single node, so their margins follow from the others'.
	thin := 0
	for thin < d-1 && block.Size[thin] == 1 {
		thin++
	}
	var total [1]float64
	for b := thin; b < d; b++ {
		size, inner := block.Size[b], len(values)/block.Size[b]
		for i := 0; len(m.Pairs) > 0 && b < d-1 && i < size; i++ {
			slice := values[i*inner : (i+1)*inner]
			for k := b + 1; k < d; k++ {
				var row []float64
				row, slice = c.peel(r, slice, block.Size[k], c.slice)
				to := (offset(b)+i)*whole.Size[k] + offset(k)
				r.into(m.Pairs[pairIndex(b, k, d)][to:to+len(row)], row)
			}
		}
		var row []float64
		row, values = c.peel(r, values, size, c.rest)
		r.into(m.Singles[b][offset(b):offset(b)+size], row)
		for a := 0; len(m.Pairs) > 0 && a < thin; a++ {
			to := offset(a)*whole.Size[b] + offset(b)
			r.into(m.Pairs[pairIndex(a, b, d)][to:to+size], row)
		}
		total[0] = r.across(row)
	}
	for a := range thin {
		r.into(m.Singles[a][offset(a):offset(a)+1], total[:])
		for b := a + 1; len(m.Pairs) > 0 && b < thin; b++ {
			to := offset(a)*whole.Size[b] + offset(b)
			r.into(m.Pairs[pairIndex(a, b, d)][to:to+1], total[:])
		}
	}
}

// peel reduces values, whose slowest axis has size nodes, onto that axis and onto all the others.
// The second goes to scratch, which may be where the values are. The first lasts until the next call.
func (c *collapser) peel(r reducer, values []float64, size int, scratch []float64) (onto, others []float64) {
	inner := len(values) / size
	if inner == 1 {
		return values, nil
	}
	onto, others = c.single[:size], scratch[:inner]
	for i := range onto {
		onto[i] = r.across(values[i*inner : (i+1)*inner])
	}
	// Folding the rows in half, again and again, takes few operations however short they are.
	copy(scratch, values[:(size+1)/2*inner])
	for ; size > 1; values = scratch {
		half := size / 2
		size -= half
		r.into(scratch[:half*inner], values[size*inner:])
	}
	return onto, others
}
