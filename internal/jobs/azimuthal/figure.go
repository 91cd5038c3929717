package azimuthal

import (
	"fmt"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

// illustrate adds the bootstrap's draws, the marginal of the strike, and a figure after Sava's fig. 4.18.
func (b *bin) illustrate(r *result.Result, copies []cosine) {
	strikes := b.strikes(copies...)
	draws := []result.Column{{Name: "strike", Numbers: strikes}, {Name: "azimuthal"}, {Name: "far"}}
	marginal := result.Marginal{Name: "strike", Probability: make([]float64, 180)}
	for i := range marginal.Probability {
		marginal.Values = append(marginal.Values, float64(i)+0.5)
	}
	for i, c := range copies {
		draws[1].Numbers, draws[2].Numbers = append(draws[1].Numbers, c.swing()), append(draws[2].Numbers, c.mean)
		marginal.Probability[int(strikes[i])]++
	}
	stats.Normalize(marginal.Probability)
	r.Marginals, r.Tables = append(r.Marginals, marginal), append(r.Tables, result.Table{Name: "samples", Columns: draws})

	best := b.cosine(b.along)
	trace := func(l figure.Line, cosines ...cosine) figure.Line {
		for _, c := range cosines {
			for azimuth := 0.0; azimuth <= 180; azimuth += 5 {
				l.X, l.Y = append(l.X, azimuth), append(l.Y, c.at(azimuth))
			}
			l.X, l.Y = append(l.X, math.NaN()), append(l.Y, math.NaN())
		}
		return l
	}
	from := min(b.farAngle(), slices.Max(b.incidence)) - 8
	picks := figure.Points{Label: "picks", Colour: figure.Black}
	for row, w := range b.weights {
		if azimuth := stats.Axial.Wrap(b.azimuth[row]); w > 0 && b.incidence[row] >= from {
			root := math.Sqrt(w) * b.scale
			picks.X, picks.Y = append(picks.X, azimuth), append(picks.Y, best.at(azimuth)+b.residuals[row]/root)
			picks.Error = append(picks.Error, b.noise/math.Abs(root))
		}
	}
	curves := figure.Panel{
		X: figure.Axis{Label: "azimuth (degrees)", Max: 180, Period: 180}, Y: figure.Axis{Label: fmt.Sprintf("reflectivity at %.3g° incidence", b.farAngle())},
		Lines: []figure.Line{
			trace(figure.Line{Label: "bootstrap fits", Colour: figure.Sky, Thin: true}, copies[:50]...),
			trace(figure.Line{Label: "best fit", Colour: figure.Red}, best),
		},
		Points: []figure.Points{picks},
	}
	rose := figure.Rose(strikes, 180)
	if rose.X.Label = "strikes of the bootstrap"; b.ambiguous {
		other := figure.Rose(strikes, 180).Bars[0]
		other.Y = slices.Concat(other.Y[9:], other.Y[:9])
		other.Label, other.Colour, rose.Bars[0].Label = "strike at the minimum", figure.Orange, "strike at the maximum"
		rose.Bars = append(rose.Bars, other)
	}
	r.Figures = append(r.Figures, figure.Figure{Name: "cosine", Title: "Reflectivity against azimuth", Panels: []figure.Panel{curves, rose},
		Caption: fmt.Sprintf("All picks are fitted. Those beyond %.3g° of incidence are shown, as their residuals about the cosine, with one standard error.", from)})
}
