package data

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/rock"
)

// mostTicks is the most rays that a stereoplot can show before its strokes hide one another.
const mostTicks = 400

// Describe implements Table.
func (t *splitting) Describe(_ *rock.Rock, predicted [][]float64) ([]figure.Figure, []string) {
	return []figure.Figure{t.stereoplot(predicted), t.residualFigure(predicted)}, nil
}

// upper returns where the given rays pierce the upper hemisphere. A ray that travels downwards
// splits just as its reverse does, which stands for it.
func (t *splitting) upper(rows []int) (azimuth, fromVertical []float64) {
	azimuths, inclinations := t.angles()
	for _, row := range rows {
		a := azimuths[row]
		if inclinations[row] < 0 {
			a += 180
		}
		azimuth, fromVertical = append(azimuth, compass(a)), append(fromVertical, 90-math.Abs(inclinations[row]))
	}
	return azimuth, fromVertical
}

// onPage returns the direction of a polarisation on the stereoplot, clockwise from north.
// In the frame of the ray SV is drawn radially, and the plot is seen from above, against the travel.
func (t *splitting) onPage(row int, fast float64) float64 {
	azimuth, inclination := t.angles()
	if t.convention == geographic {
		return fast
	}
	if inclination[row] < 0 {
		fast = -fast
	}
	return azimuth[row] - t.convention.sign()*fast
}

func (t *splitting) stereoplot(predicted [][]float64) figure.Figure {
	f := figure.Figure{Name: "stereoplot", Title: "Observed and predicted splitting",
		Caption: "Upper hemisphere, equal area: each ray lies at its azimuth of travel, with vertical rays at the centre."}
	rows := make([]int, min(t.m.Rows(), mostTicks))
	for i := range rows {
		rows[i] = i * t.m.Rows() / len(rows)
	}
	x, y := t.upper(rows)
	frame := figure.Panel{Frame: figure.Stereo, X: figure.Axis{Label: "Upper hemisphere"}}
	var observed [][]float64
	for _, o := range t.m.Observables {
		observed = append(observed, o.Values)
	}
	for i, values := range [][][]float64{observed, predicted} {
		label := []string{"Observed", "Predicted by the best model"}[i]
		fast, dvs := t.byTerm(values)
		if fast == nil {
			_, most := figure.Values(slices.Concat(observed[0], predicted[0])).Range()
			panel := frame
			panel.Title, panel.Scale = label, figure.Scale{Label: "dVs (%)", Max: most}
			panel.Points = []figure.Points{{X: x, Y: y, Value: gather(dvs, rows)}}
			f.Panels = append(f.Panels, panel)
			continue
		}
		ticks := figure.Ticks{Label: label, X: x, Y: y, Colour: []figure.Colour{figure.Black, figure.Orange}[i]}
		for _, row := range rows {
			ticks.Angle = append(ticks.Angle, t.onPage(row, fast[row]))
		}
		if dvs != nil {
			ticks.Length, ticks.Unit = gather(dvs, rows), "% dVs"
		}
		frame.Ticks = append(frame.Ticks, ticks)
	}
	if t.hasFast {
		f.Panels = []figure.Panel{frame}
		if t.convention == geographic {
			f.Caption += " Strokes give the azimuth of the fast polarisation."
		} else {
			f.Caption += " Strokes give the fast polarisation, radial for SV and tangential for SH."
		}
	}
	if _, inclination := t.angles(); slices.Min(inclination) < 0 {
		f.Caption += " Rays that travel downwards are drawn reversed."
	}
	if len(rows) < t.m.Rows() {
		f.Caption += " An even sample of the rays is shown."
	}
	return f
}

func (t *splitting) residualFigure(predicted [][]float64) figure.Figure {
	f := figure.Figure{Name: "splitting-residuals", Title: "Splitting residuals", Columns: 3,
		Caption: "Observed less predicted by the best model. A trend with direction points to something that the rock lacks."}
	rows := thin(t.m.Rows())
	azimuth, inclination := t.angles()
	for i := range t.m.Observables {
		o := &t.m.Observables[i]
		y := figure.Axis{Label: "dVs residual (%)"}
		if o.Period > 0 {
			y = figure.Axis{Label: "Fast residual (degrees)", Min: -90, Max: 90}
			f.Caption += " The fast direction is " + t.convention.meaning() + "."
		}
		all := make([]float64, t.m.Rows())
		for row := range all {
			all[row] = o.Residual(row, predicted[i][row])
		}
		against := func(x figure.Axis, values []float64) figure.Panel {
			return figure.Panel{X: x, Y: y, Rules: []figure.Rule{{Horizontal: true, Colour: figure.Grey}},
				Points: []figure.Points{{X: values, Y: gather(all, rows)}}}
		}
		f.Panels = append(f.Panels,
			against(figure.Axis{Label: "Azimuth of travel (degrees)", Max: 360}, mapped(gather(azimuth, rows), compass)),
			against(figure.Axis{Label: "Inclination (degrees)"}, gather(inclination, rows)),
			figure.Panel{X: y, Y: figure.Axis{Label: "Rays"}, Bars: []figure.Bars{figure.Histogram(all)}})
	}
	return f
}
