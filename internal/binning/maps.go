package binning

import (
	"fmt"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/figure"
)

// mostPixels bounds a map. A larger survey, or one with stray coordinates, is drawn more coarsely.
const mostPixels = 200

// A plan is the grid of a map, in units of small bins.
type plan struct {
	s             *Stack
	low           [2]int64
	step          int64 // small bins along the side of a pixel
	columns, rows int
	parts         int // values that a superbin gives: one, or one for each of its small bins
}

// newPlan covers the superbins with pixels of at least step small bins, which is 1 or fine.
func (s *Stack) newPlan(bins []*superbin, step int64) plan {
	low, high := [2]int64{math.MaxInt64, math.MaxInt64}, [2]int64{math.MinInt64, math.MinInt64}
	for _, b := range bins {
		for i, v := range [2]int64{fine * int64(b.column), fine * int64(b.row)} {
			low[i], high[i] = min(low[i], v), max(high[i], v+fine-1)
		}
	}
	parts := int(fine * fine / step / step)
	for max(high[0]-low[0], high[1]-low[1])/step >= mostPixels {
		step *= 2
	}
	return plan{s, low, step, int((high[0]-low[0])/step) + 1, int((high[1]-low[1])/step) + 1, parts}
}

func (p plan) side() float64 { return float64(p.step) * p.s.Size / fine }

// panel maps the mean of a value over each pixel.
func (p plan) panel(title string, scale figure.Scale, bins []*superbin, value func(b *superbin, small int) float64) figure.Panel {
	heat := &figure.Heat{Z: make(figure.Values, p.columns*p.rows)}
	for axis, centres := range []*figure.Values{&heat.X, &heat.Y} {
		for i := range []int{p.columns, p.rows}[axis] {
			*centres = append(*centres, (p.s.Origin[axis]+float64(p.low[axis])*p.s.Size/fine+(float64(i)+0.5)*p.side())/1000)
		}
	}
	counts := make([]float64, len(heat.Z))
	for _, b := range bins {
		for small := range p.parts {
			column, row := fine*int64(b.column)+int64(small/fine), fine*int64(b.row)+int64(small%fine)
			i := int((column-p.low[0])/p.step)*p.rows + int((row-p.low[1])/p.step)
			heat.Z[i] += value(b, small)
			counts[i]++
		}
	}
	for i, n := range counts {
		heat.Z[i] /= n // NaN, and so blank, where there is no superbin
	}
	return figure.Panel{
		Frame: figure.Map, Title: title, Scale: scale, Heat: heat,
		X: figure.Axis{Label: figure.Label("east", "km")}, Y: figure.Axis{Label: figure.Label("north", "km")},
	}
}

// foldScale starts at zero, so that the eye takes a footprint at its true strength.
func foldScale(panels []figure.Panel) {
	most := 1.0
	for _, p := range panels {
		for _, z := range p.Heat.Z {
			if z > most {
				most = z
			}
		}
	}
	for i := range panels {
		panels[i].Scale = figure.Scale{Label: "fold (traces)", Max: most}
	}
}

func (s *Stack) figures(bins []*superbin) []figure.Figure {
	small, large := s.newPlan(bins, 1), s.newPlan(bins, fine)
	folds := []figure.Panel{
		small.panel(fmt.Sprintf("bins of %.4g m", s.Size/fine), figure.Scale{}, bins, func(b *superbin, i int) float64 { return float64(b.fold[i]) }),
		large.panel(fmt.Sprintf("superbins of %.4g m", s.Size), figure.Scale{}, bins, func(b *superbin, _ int) float64 { return float64(b.total().fold) }),
	}
	foldScale(folds[:1])
	foldScale(folds[1:])

	classes := 0
	for _, b := range bins {
		classes = max(classes, len(b.cells)/s.Sectors)
	}
	far := classes / 2
	var byAzimuth []figure.Panel
	groups := min(s.Sectors, 6)
	for g := range groups {
		first, end := g*s.Sectors/groups, (g+1)*s.Sectors/groups
		width := 180 / float64(s.Sectors)
		title := fmt.Sprintf("azimuths %.4g° to %.4g°", math.Mod((float64(first)-0.5)*width+180, 180), (float64(end)-0.5)*width)
		byAzimuth = append(byAzimuth, large.panel(title, figure.Scale{}, bins, func(b *superbin, _ int) (fold float64) {
			for i := far * s.Sectors; i < len(b.cells); i += s.Sectors {
				for _, c := range b.cells[i+first : i+end] {
					fold += float64(c.fold)
				}
			}
			return fold
		}))
	}
	foldScale(byAzimuth)

	stack := large.panel("mean amplitude", figure.Scale{Label: "amplitude"}, bins, func(b *superbin, _ int) float64 {
		t := b.total()
		return s.Scale * t.sum / float64(t.fold)
	})
	return []figure.Figure{
		{
			Name: "fold", Title: "Fold at all offsets and azimuths", Panels: folds,
			Caption: "Stripes in the small bins are the footprint of the acquisition. If they survive in the superbins, make those larger.",
		},
		{
			Name: "fold-by-azimuth", Title: "Fold of the far offsets, by azimuth", Panels: byAzimuth, Columns: 3,
			Caption: fmt.Sprintf("Traces in each superbin with offsets over %.0f m, which carry most of the variation with azimuth. "+
				"Where a range of azimuths is dark, the strike is poorly known.", s.MinOffset+float64(far)*s.OffsetStep),
		},
		{
			Name: "coverage", Title: "Offsets, azimuths and the full stack", Panels: []figure.Panel{s.coverage(bins, classes), stack},
			Caption: "The mean fold of a stack at each offset and azimuth, and the mean of all traces in each superbin. " +
				"A pattern of amplitude that follows the fold comes from the acquisition, not from the rock.",
		},
	}
}

// coverage shows the mean fold of a cell.
func (s *Stack) coverage(bins []*superbin, classes int) figure.Panel {
	merged := (classes + mostPixels - 1) / mostPixels
	rows := (classes + merged - 1) / merged
	heat := &figure.Heat{Z: make(figure.Values, s.Sectors*rows)}
	for sector := range s.Sectors {
		heat.X = append(heat.X, float64(sector)*180/float64(s.Sectors))
	}
	for row := range rows {
		heat.Y = append(heat.Y, s.MinOffset+(float64(row)+0.5)*float64(merged)*s.OffsetStep)
	}
	for _, b := range bins {
		for i, c := range b.cells {
			heat.Z[i%s.Sectors*rows+i/s.Sectors/merged] += float64(c.fold) / float64(merged*len(bins))
		}
	}
	return figure.Panel{
		Title: "coverage", Heat: heat, Scale: figure.Scale{Label: "fold (traces)", Max: slices.Max(heat.Z)},
		X: figure.Axis{Label: figure.Label("azimuth", "°")}, Y: figure.Axis{Label: figure.Label("offset", "m")},
	}
}
