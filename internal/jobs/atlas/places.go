package atlas

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/result"
)

// A Kind says what coordinates mean.
type Kind int

const (
	// Abstract coordinates, such as inline and crossline, do not say where north is.
	Abstract Kind = iota
	// Projected coordinates are east and north, in one unit of length.
	Projected
	// Geographic coordinates are longitude and latitude, in degrees.
	Geographic
)

// Places are the coordinates of the groups. Y is nil if they lie along a line, and X too if they have only names.
type Places struct {
	Kind         Kind
	XName, YName string
	X, Y         []float64
}

// coordinates lists the names of the columns that hold east and north.
var coordinates = []struct {
	kind Kind
	x, y []string
}{
	{Projected, []string{"x", "easting", "east", "cdpx", "cmpx", "utmx"}, []string{"y", "northing", "north", "cdpy", "cmpy", "utmy"}},
	{Geographic, []string{"longitude", "lon", "long", "slon", "stlo"}, []string{"latitude", "lat", "slat", "stla"}},
}

// Locate finds the groups' places: in any columns with the usual names of coordinates, or else in keys that are numbers.
func Locate(keys []result.Column, others ...result.Column) Places {
	all := slices.Concat(keys, others)
	find := func(names []string) int {
		return slices.IndexFunc(all, func(c result.Column) bool {
			name, _, _ := strings.Cut(strings.ToLower(c.Name), "(")
			return c.Numbers != nil && slices.Contains(names, strings.NewReplacer("_", "", " ", "", "-", "").Replace(name))
		})
	}
	for _, c := range coordinates {
		if i, j := find(c.x), find(c.y); i >= 0 && j >= 0 {
			return Places{c.kind, all[i].Name, all[j].Name, all[i].Numbers, all[j].Numbers}
		}
	}
	switch {
	case len(keys) == 1 && keys[0].Numbers != nil:
		return Places{XName: keys[0].Name, X: keys[0].Numbers}
	case len(keys) == 2 && keys[0].Numbers != nil && keys[1].Numbers != nil:
		return Places{Abstract, keys[0].Name, keys[1].Name, keys[0].Numbers, keys[1].Numbers}
	}
	return Places{}
}

// distinct reports whether the places are in a plane, and no two groups share one, as stations by year would.
func (p Places) distinct() bool {
	seen := make(map[[2]float64]bool, len(p.Y))
	for i := range p.Y {
		if at := [2]float64{p.X[i], p.Y[i]}; figure.Finite(at[0] + at[1]) {
			if seen[at] {
				return false
			}
			seen[at] = true
		}
	}
	return len(seen) > 0
}

// flattened returns the places, with the lines, on axes that share a scale and with the names as labels.
// Longitude and latitude become kilometres from the middle of the survey.
func (p Places) flattened(lines []figure.Line) (Places, []figure.Line) {
	if p.Kind == Projected {
		unit := " (m)"
		if _, stated, ok := strings.Cut(p.XName, "("); ok {
			unit = " (" + stated
		}
		p.XName, p.YName = "easting"+unit, "northing"+unit
	}
	if p.Kind != Geographic {
		return p, lines
	}
	const kilometres = 111.195 // in a degree of a great circle
	middle := func(v []float64) float64 { return math.Round(100*quantile(finite(v), 0.5)) / 100 }
	lon, lat := math.Remainder(middle(p.X), 360), middle(p.Y)
	project := func(lons, lats []float64) (x, y []float64) {
		for i := range lons {
			x = append(x, math.Remainder(lons[i]-lon, 360)*kilometres*math.Cos(lats[i]*math.Pi/180))
			y = append(y, (lats[i]-lat)*kilometres)
		}
		return x, y
	}
	compass := func(v float64, positive, negative string) string {
		if v < 0 {
			positive = negative
		}
		return fmt.Sprintf("%.2f°%s", math.Abs(v), positive)
	}
	p.X, p.Y = project(p.X, p.Y)
	p.XName, p.YName = "east of "+compass(lon, "E", "W")+" (km)", "north of "+compass(lat, "N", "S")+" (km)"
	lines = slices.Clone(lines)
	for i, l := range lines {
		lines[i].X, lines[i].Y = project(l.X, l.Y)
	}
	return p, lines
}

// A raster is a regular grid of cells over the places, each showing the group nearest to its middle.
type raster struct {
	x, y   []float64
	groups []int // by cell, with y running fastest; -1 for an empty one
}

// newRaster covers the places with cells of a size.
func (p Places) newRaster(dx, dy float64) *raster {
	x0, x1 := figure.Values(p.X).Range()
	y0, y1 := figure.Values(p.Y).Range()
	centres := func(from, to, step float64) (c []float64) {
		for i := range int(math.Round((to-from)/step)) + 1 {
			c = append(c, from+float64(i)*step)
		}
		return c
	}
	r := &raster{x: centres(x0, x1, dx), y: centres(y0, y1, dy)}
	r.groups = slices.Repeat([]int{-1}, len(r.x)*len(r.y))
	nearest := make([]float64, len(r.groups))
	for g := range p.X {
		u, v := (p.X[g]-x0)/dx, (p.Y[g]-y0)/dy
		if !figure.Finite(u + v) {
			continue
		}
		i, j := math.Round(u), math.Round(v)
		if cell, d := int(i)*len(r.y)+int(j), (u-i)*(u-i)+(v-j)*(v-j); r.groups[cell] < 0 || d < nearest[cell] {
			r.groups[cell], nearest[cell] = g, d
		}
	}
	return r
}

// extent returns the width and height of the survey.
func (p Places) extent() (width, height float64) {
	x0, x1 := figure.Values(p.X).Range()
	y0, y1 := figure.Values(p.Y).Range()
	return x1 - x0, y1 - y0
}

// raster returns the cells in which to draw the groups, or nil if they are few and scattered.
func (p Places) raster() *raster {
	const mostCells, mostDots = 400, 2500 // along a side; in all
	n := float64(len(p.X))
	width, height := p.extent()
	if dx, dy := lattice(p.X), lattice(p.Y); n >= 9 && dx > 0 && dy > 0 && (width/dx+1)*(height/dy+1) <= 4*n {
		return p.newRaster(dx*math.Ceil(width/dx/mostCells), dy*math.Ceil(height/dy/mostCells))
	}
	if n <= mostDots {
		return nil
	}
	// Cells half as wide again as the mean spacing are nearly all filled, even by a grid that is turned.
	side := max(1.5*math.Sqrt(width*height/n), width/mostCells, height/mostCells)
	return p.newRaster(side, side)
}

// lattice returns the step of which all the values are whole multiples apart, or 0.
func lattice(values []float64) float64 {
	sorted := finite(values)
	slices.Sort(sorted)
	if sorted = slices.Compact(sorted); len(sorted) < 2 {
		return 0
	}
	span, least := sorted[len(sorted)-1]-sorted[0], math.Inf(1)
	for i := 1; i < len(sorted); i++ {
		least = min(least, sorted[i]-sorted[i-1])
	}
	step := span / math.Round(span/least)
	for _, v := range sorted {
		if math.Abs(math.Remainder(v-sorted[0], step)) > 0.05*step {
			return 0
		}
	}
	return step
}

// thinned returns groups that are evenly spread and few enough for a tick each.
func (p Places) thinned() (groups []int) {
	const across = 24
	if len(p.X) <= across*across {
		for g := range p.X {
			groups = append(groups, g)
		}
		return groups
	}
	width, height := p.extent()
	side := max(width, height) / across
	if step := lattice(p.X); step > 0 {
		side = step * math.Ceil(side/step)
	}
	return slices.DeleteFunc(p.newRaster(side, side).groups, func(g int) bool { return g < 0 })
}
