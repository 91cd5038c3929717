package bayes

import (
	"math"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/data"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/sheet"
)

// A localPrior is the mean of a maximum-entropy prior at each row: from a column, or from the
// distance to a fault (Sava 2004, section 5.5.1.2).
type localPrior struct {
	column []float64

	x, y                 []float64
	fault                figure.Line // NaN parts one trace from the next
	atFault, away, decay float64
}

func newLocalPrior(p *problem.Problem, target int, s *survey) (*localPrior, error) {
	if len(p.Study.Prior) == 0 {
		return nil, nil
	}
	c, parameter := p.Study.Prior[0].Value, p.Parameters[target]
	inside := func(mean float64) bool { return parameter.Low < mean && mean < parameter.High }
	if c.Has("column") == c.Has("fault") || c.Has("column") && (c.Has("at_fault") || c.Has("away") || c.Has("decay")) {
		return nil, c.Place.Errorf("the prior of %s needs either column, or all of fault, at_fault, away and decay", parameter.Name)
	}
	if c.Has("column") {
		l := &localPrior{column: s.measured.Column(c.Column).Values}
		for _, mean := range l.column {
			if inside(mean) {
				return l, nil // a row with another mean fails alone
			}
		}
		return nil, c.At("column").Errorf("no value in the column %s lies between %g and %g, the range of %s; it should hold the prior mean, in the same unit",
			diag.Quote(c.Column), parameter.Low, parameter.High, parameter.Name)
	}
	if !c.Has("at_fault") || !c.Has("away") || !(c.Decay > 0) {
		return nil, c.Place.Errorf("the prior of %s needs at_fault and away (its means on the fault and far from it) and decay (a distance above 0)", parameter.Name)
	}
	l := &localPrior{x: s.measured.Column("x").Values, y: s.measured.Column("y").Values, decay: c.Decay}
	if l.x == nil || l.y == nil {
		return nil, c.At("fault").Errorf("distance from a fault needs columns x and y in %s, east and north in one unit of length", s.measured.Label())
	}
	var errors diag.List
	mean := func(text config.Scalar) float64 {
		v, err := p.Rock.Parse(target, text)
		if errors.Add(err); err == nil && !inside(v) {
			errors.Addf(text.At, "a prior mean of %g is not strictly inside the range of %s, %g to %g; move it or widen the range", v, parameter.Name, parameter.Low, parameter.High)
		}
		return v
	}
	l.atFault, l.away = mean(c.AtFault), mean(c.Away)
	errors.Add(l.readFault(c, p.Files[c.Fault.Name]))
	return l, errors.Err()
}

func (l *localPrior) readFault(c config.LocalPrior, file []byte) error {
	spec := config.Table{Source: c.Source, File: c.Fault}
	from, err := sheet.Open(spec, file, []sheet.Column{{Name: "fault", Aliases: []string{"name", "id", "trace"}, Text: true}}, nil)
	if err != nil {
		return err
	}
	// Coordinates are taken as written, as those of the locations are.
	columns := map[string][]float64{}
	for _, k := range from.Others() {
		columns[data.Coordinate(k.Name)] = k.Values
	}
	x, y, names := columns["x"], columns["y"], from.Texts("fault")
	if x == nil || y == nil {
		return diag.Place{File: c.Fault.Name}.Errorf("a fault trace needs numeric columns headed x and y, with its points in order")
	}
	if len(from.Skipped) > 0 {
		return diag.Place{File: c.Fault.Name}.Errorf("the fault trace has rows that cannot be read: %s", sheet.Summarise(from.Skipped))
	}
	l.fault = figure.Line{Label: "fault", Colour: figure.Red}
	for row := range x {
		if names != nil && row > 0 && names[row] != names[row-1] {
			l.fault.X, l.fault.Y = append(l.fault.X, math.NaN()), append(l.fault.Y, math.NaN())
		}
		l.fault.X, l.fault.Y = append(l.fault.X, x[row]), append(l.fault.Y, y[row])
	}
	// A trace in other coordinates would leave the prior flat, in silence.
	nearest := math.Inf(1)
	for row := 0; row < len(l.x); row += 1 + len(l.x)/2000 {
		if d := l.distance(row); d < nearest {
			nearest = d
		}
	}
	if nearest > 20*l.decay {
		return c.At("fault").Errorf("the fault comes no nearer than %.4g to any location, and decay is only %g; are the trace, the locations and decay in the same coordinates and unit?", nearest, l.decay)
	}
	return nil
}

// distance is that from a row to the nearest point of any trace. It is NaN if the row has no place.
func (l *localPrior) distance(row int) float64 {
	if math.IsNaN(l.x[row] + l.y[row]) {
		return math.NaN()
	}
	least := math.Inf(1)
	for i := range l.fault.X {
		x, y := l.x[row]-l.fault.X[i], l.y[row]-l.fault.Y[i]
		if next := i + 1; next < len(l.fault.X) {
			dx, dy := l.fault.X[next]-l.fault.X[i], l.fault.Y[next]-l.fault.Y[i]
			if along := (x*dx + y*dy) / (dx*dx + dy*dy); along > 0 { // not at the end of a trace, where it is NaN
				along = min(along, 1)
				x, y = x-along*dx, y-along*dy
			}
		}
		if squared := x*x + y*y; squared < least {
			least = squared
		}
	}
	return math.Sqrt(least)
}

func (l *localPrior) mean(row int) float64 {
	if l.column != nil {
		return l.column[row]
	}
	return l.away + (l.atFault-l.away)*math.Exp(-l.distance(row)/l.decay)
}
