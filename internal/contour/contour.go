// Package contour traces the lines along which values on a rectangular grid cross a level.
package contour

import "math"

// A Line is a run of points. A closed one ends where it starts; any other ends at the border of the grid.
type Line struct{ X, Y []float64 }

// An edge joins node (i, j) to the next one along y if it is upright, and otherwise along x.
type edge struct {
	i, j    int
	upright bool
}

type grid struct {
	x, y, z []float64
	level   float64
}

// Lines returns the borders of the region where z is at least the level, by marching squares.
// The value at x[i], y[j] is z[i*len(y)+j]; NaN counts as below every level.
// Each line keeps the region on its left.
func Lines(x, y, z []float64, level float64) []Line {
	g := grid{x, y, z, level}
	next, entered := map[edge]edge{}, map[edge]bool{}
	var starts []edge
	for i := range len(x) - 1 {
		for j := range len(y) - 1 {
			g.cross(i, j, func(from, to edge) {
				next[from], entered[to] = to, true
				starts = append(starts, from)
			})
		}
	}
	var lines []Line
	for _, closed := range []bool{false, true} { // open lines first, so that none is entered midway
		for _, e := range starts {
			if _, unused := next[e]; !unused || entered[e] != closed {
				continue
			}
			var line Line
			for more := true; more; {
				px, py := g.point(e)
				line.X, line.Y = append(line.X, px), append(line.Y, py)
				from := e
				e, more = next[from]
				delete(next, from)
			}
			lines = append(lines, line)
		}
	}
	return lines
}

func (g grid) at(i, j int) float64 { return g.z[i*len(g.y)+j] }

// cross reports the pieces of line in the cell whose first node is (i, j).
func (g grid) cross(i, j int, piece func(from, to edge)) {
	// Corners and sides run anticlockwise; side k leads from corner k to the next.
	corners := [4]float64{g.at(i, j), g.at(i+1, j), g.at(i+1, j+1), g.at(i, j+1)}
	sides := [4]edge{{i, j, false}, {i + 1, j, true}, {i, j + 1, false}, {i, j, true}}
	inside := func(k int) bool { return corners[k%4] >= g.level }
	for k := range 4 {
		if !inside(k) || inside(k+1) {
			continue
		}
		// At a saddle, the middle of the cell decides whether the region is joined across it.
		step := 3
		if (corners[0]+corners[1]+corners[2]+corners[3])/4 >= g.level {
			step = 1
		}
		to := k + step
		for inside(to) || !inside(to+1) {
			to += step
		}
		piece(sides[k], sides[to%4])
	}
}

// point returns where the level crosses an edge: halfway, if one end is not finite.
func (g grid) point(e edge) (x, y float64) {
	i, j := e.i+1, e.j
	if e.upright {
		i, j = e.i, e.j+1
	}
	rise := g.at(i, j) - g.at(e.i, e.j)
	t := (g.level - g.at(e.i, e.j)) / rise
	if math.IsNaN(rise) || math.IsInf(rise, 0) {
		t = 0.5
	}
	return g.x[e.i] + t*(g.x[i]-g.x[e.i]), g.y[e.j] + t*(g.y[j]-g.y[e.j])
}
