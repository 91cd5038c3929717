package tally

import (
	"encoding/binary"
	"errors"

	"github.com/fissure/fissure/internal/lanes"
)

// A Tally is what remains of draws once they are counted.
type Tally struct {
	Count int64
	// Fine and Joint are the histograms of each quantity and of each pair, one after another.
	Fine, Joint []int64
	// Sums and Squares, by quantity, and Products, by pair, are of the distances from the bins' centres.
	Sums, Squares, Products []float64
}

// New returns a tally of no draws.
func (l Layout) New() *Tally {
	q, p := len(l.Bins), len(l.Pairs)
	return &Tally{
		Fine: make([]int64, q*fineBins), Joint: make([]int64, p*coarseBins*coarseBins),
		Sums: make([]float64, q), Squares: make([]float64, q), Products: make([]float64, p+len(l.Correlated)),
	}
}

// Add counts the draws of another tally too. If its layout differs, that is an error and t is unchanged.
func (t *Tally) Add(more *Tally) error {
	if more == nil || len(more.Fine) != len(t.Fine) || len(more.Joint) != len(t.Joint) ||
		len(more.Sums) != len(t.Sums) || len(more.Squares) != len(t.Squares) || len(more.Products) != len(t.Products) {
		return errors.New("the histograms have another layout")
	}
	t.Count += more.Count
	add(t.Fine, more.Fine)
	add(t.Joint, more.Joint)
	add(t.Sums, more.Sums)
	add(t.Squares, more.Squares)
	add(t.Products, more.Products)
	return nil
}

func add[T int64 | float64](dst, more []T) {
	for i, v := range more {
		dst[i] += v
	}
}

// block is the number of draws whose bins are noted before the pairs are counted. Counting one pair
// at a time over many draws keeps its histogram in the first-level cache.
const block = 1 << 15

// A Counter counts draws, on one goroutine.
type Counter struct {
	layout     Layout
	multiplied [][2]int
	tally      *Tally
	machine    *lanes.Machine
	in         [][]float64
	out        [][]float64        // the deviations, then the places
	coarse     [][]uint8          // by quantity, the bins of the draws whose pairs are still to count
	fine       [][fineBins]uint32 // and their counts, which stay in the cache at this size
	waiting    int
}

// NewCounter returns a counter of no draws.
func (l Layout) NewCounter() *Counter {
	q, g := len(l.Bins), lanes.NewGraph()
	c := &Counter{layout: l, multiplied: l.multiplied(), tally: l.New(), in: make([][]float64, q), out: lanes.NewColumns(2 * q), fine: make([][fineBins]uint32, q)}
	traced := make([]lanes.V, 2*q)
	for i, b := range l.Bins {
		traced[i], traced[q+i] = b.trace(g.Input())
		c.coarse = append(c.coarse, make([]uint8, block))
	}
	c.machine = g.Compile(traced...).NewMachine()
	return c
}

// Count takes the first n draws of the columns, which are by quantity and finite.
func (c *Counter) Count(columns [][]float64, n int) {
	t, q := c.tally, len(c.in)
	t.Count += int64(n)
	for first := 0; first < n && q > 0; first += lanes.Width {
		size := min(lanes.Width, n-first)
		if c.waiting+size > block {
			c.flush()
		}
		for i := range c.in {
			c.in[i] = columns[i][first : first+size]
		}
		c.machine.Run(size, c.in, c.out)
		for i, deviations := range c.out[:q] {
			t.Sums[i] += lanes.Sum(deviations[:size])
			t.Squares[i] += lanes.Dot(deviations[:size], deviations[:size])
			countFine(&c.fine[i], c.coarse[i][c.waiting:], c.out[q+i][:size])
		}
		for k, pair := range c.multiplied {
			t.Products[k] += lanes.Dot(c.out[pair[0]][:size], c.out[pair[1]][:size])
		}
		c.waiting += size
	}
}

func countFine(counts *[fineBins]uint32, coarse []uint8, places []float64) {
	coarse = coarse[:len(places)]
	for i, place := range places {
		bin := uint(int(place)) % fineBins
		counts[bin]++
		coarse[i] = uint8(bin / (fineBins / coarseBins))
	}
}

// flush counts the pairs of the waiting draws, and adds all to the tally.
func (c *Counter) flush() {
	const cells = coarseBins * coarseBins
	for k, pair := range c.layout.Pairs {
		var counts [cells]uint32
		a, b := c.coarse[pair[0]][:c.waiting], c.coarse[pair[1]][:c.waiting]
		for ; len(a) >= 8 && len(b) >= 8; a, b = a[8:], b[8:] {
			// The cells of eight draws are worked out at once, in 16 bits each.
			const lowBytes = 0x00ff00ff00ff00ff
			x, y := binary.LittleEndian.Uint64(a), binary.LittleEndian.Uint64(b)
			even, odd := x&lowBytes*coarseBins|y&lowBytes, x>>8&lowBytes*coarseBins|y>>8&lowBytes
			counts[even%cells]++
			counts[odd%cells]++
			counts[even>>16%cells]++
			counts[odd>>16%cells]++
			counts[even>>32%cells]++
			counts[odd>>32%cells]++
			counts[even>>48%cells]++
			counts[odd>>48%cells]++
		}
		for i := range a {
			counts[int(a[i])*coarseBins+int(b[i])]++
		}
		joint := c.tally.Joint[k*cells:][:cells]
		for i := range counts {
			joint[i] += int64(counts[i])
		}
	}
	for i := range c.fine {
		for bin, count := range &c.fine[i] {
			c.tally.Fine[i*fineBins+bin] += int64(count)
		}
	}
	clear(c.fine)
	c.waiting = 0
}

// Tally returns all that has been counted.
func (c *Counter) Tally() *Tally {
	c.flush()
	return c.tally
}
