package binning

import (
	"cmp"
	"math"
	"slices"
)

// neighbours is the number of picks around one that set its dip and the horizon's reach.
const neighbours = 8

// A pick is one point of a horizon.
type pick struct {
	x, y float64
	reflector
	dip    [2]float64 // of time, per metre east and north
	dipped bool       // dip is found when first needed
}

// A Horizon gives the reflection's time at any midpoint, from picks on a grid or scattered.
// The nearest pick rules, tilted by the local dip, so that a fault stays sharp.
type Horizon struct {
	// Reach is how far from a pick the horizon holds. It starts as the usual distance to the eighth nearest.
	Reach    float64
	Warnings []string

	low, high [2]float64
	picks     []pick // sorted by square
	// The extent is cut into squares of about one pick each. Square i holds picks[starts[i]:starts[i+1]].
	side          float64
	columns, rows int
	starts        []int32
}

// newHorizon indexes picks at two or more places.
func newHorizon(picks []pick) *Horizon {
	h := &Horizon{low: [2]float64{math.Inf(1), math.Inf(1)}, high: [2]float64{math.Inf(-1), math.Inf(-1)}}
	for _, p := range picks {
		h.low = [2]float64{min(h.low[0], p.x), min(h.low[1], p.y)}
		h.high = [2]float64{max(h.high[0], p.x), max(h.high[1], p.y)}
	}
	width, height, n := h.high[0]-h.low[0], h.high[1]-h.low[1], float64(len(picks))
	h.side = max(math.Sqrt(width*height/n), (width+height)/n)
	h.columns, h.rows = int(width/h.side)+1, int(height/h.side)+1
	square := func(p pick) int { return int((p.x-h.low[0])/h.side)*h.rows + int((p.y-h.low[1])/h.side) }
	h.starts = make([]int32, h.columns*h.rows+1)
	for _, p := range picks {
		h.starts[square(p)+1]++
	}
	for i := 1; i < len(h.starts); i++ {
		h.starts[i] += h.starts[i-1]
	}
	h.picks = make([]pick, len(picks))
	next := slices.Clone(h.starts)
	for _, p := range picks {
		h.picks[next[square(p)]] = p
		next[square(p)]++
	}
	var distances []float64
	for i := 0; i < len(picks); i += len(picks)/200 + 1 {
		around := h.around(&h.picks[i])
		distances = append(distances, around[len(around)-1].distance)
	}
	slices.Sort(distances)
	h.Reach = distances[len(distances)/2]
	return h
}

func (h *Horizon) hasRays() bool { return h.picks[0].depth != 0 || h.picks[0].velocity != 0 }

// squares returns the range of squares that holds all picks within a radius.
func (h *Horizon) squares(x, y, radius float64) (column, lastColumn, row, lastRow int) {
	per := 1 / h.side
	index := func(v float64, n int) int {
		switch v *= per; {
		case v < 0:
			return 0
		case v > float64(n-1):
			return n - 1
		}
		return int(v)
	}
	x, y = x-h.low[0], y-h.low[1]
	return index(x-radius, h.columns), index(x+radius, h.columns), index(y-radius, h.rows), index(y+radius, h.rows)
}

// nearest returns the nearest pick within Reach, or nil.
func (h *Horizon) nearest(x, y float64) *pick {
	for radius := min(0.75*h.side, h.Reach); ; radius = min(2*radius, h.Reach) {
		best, least := int32(-1), radius*radius*(1+1e-9)
		column, lastColumn, row, lastRow := h.squares(x, y, radius*(1+1e-9))
		for ; column <= lastColumn; column++ {
			for i, end := h.starts[column*h.rows+row], h.starts[column*h.rows+lastRow+1]; i < end; i++ {
				p := &h.picks[i]
				if d := (p.x-x)*(p.x-x) + (p.y-y)*(p.y-y); d < least {
					best, least = i, d
				}
			}
		}
		if best >= 0 {
			return &h.picks[best]
		}
		if radius == h.Reach {
			return nil
		}
	}
}

type neighbour struct{ east, north, time, distance float64 } // from a pick

// around returns the picks nearest to p but elsewhere, the nearest first.
func (h *Horizon) around(p *pick) (found []neighbour) {
	for radius := 1.5 * h.side; ; radius *= 2 {
		found = found[:0]
		column, lastColumn, row, lastRow := h.squares(p.x, p.y, radius)
		for ; column <= lastColumn; column++ {
			for _, q := range h.picks[h.starts[column*h.rows+row]:h.starts[column*h.rows+lastRow+1]] {
				n := neighbour{east: q.x - p.x, north: q.y - p.y, time: q.time - p.time}
				if n.distance = math.Sqrt(n.east*n.east + n.north*n.north); n.distance > 0 && n.distance <= radius {
					found = append(found, n)
				}
			}
		}
		if len(found) >= neighbours || radius > h.side*float64(h.columns+h.rows) {
			slices.SortStableFunc(found, func(a, b neighbour) int { return cmp.Compare(a.distance, b.distance) })
			return found[:min(len(found), neighbours)]
		}
	}
}

// gentlestDip returns the least steep of the planes through a pick and two of its neighbours. On a plane
// all are the same; beside a fault it is one that does not cross it. Picks along one line give that line's dip.
func gentlestDip(around []neighbour) (dip [2]float64) {
	least := math.Inf(1)
	offer := func(east, north float64) {
		if steepness := east*east + north*north; steepness < least {
			dip, least = [2]float64{east, north}, steepness
		}
	}
	for i, a := range around {
		for _, b := range around[:i] {
			if area := a.east*b.north - a.north*b.east; math.Abs(area) > 0.3*a.distance*b.distance {
				offer((a.time*b.north-b.time*a.north)/area, (b.time*a.east-a.time*b.east)/area)
			}
		}
	}
	if math.IsInf(least, 1) {
		for _, a := range around {
			slope := a.time / (a.distance * a.distance)
			offer(slope*a.east, slope*a.north)
		}
	}
	return dip
}

// at sets r to the reflector below a midpoint, and reports whether the horizon covers it.
func (h *Horizon) at(x, y float64, r *reflector) bool {
	p := h.nearest(x, y)
	if p == nil {
		return false
	}
	if !p.dipped {
		p.dip, p.dipped = gentlestDip(h.around(p)), true
	}
	*r = p.reflector
	r.time += p.dip[0]*(x-p.x) + p.dip[1]*(y-p.y)
	return true
}
