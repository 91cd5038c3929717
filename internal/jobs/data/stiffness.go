package data

import (
	"strings"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/rock"
	"github.com/fissure/fissure/internal/jobs/sheet"
	"github.com/fissure/fissure/internal/units"
)

func init() { kinds["stiffness"] = readStiffness }

// readStiffness reads moduli, vertical velocities and Tsvankin's parameters, in the geographic frame.
func readStiffness(s Source) (Table, error) {
	t, err := readQuantities(s, stiffnessColumn)
	if err != nil {
		return nil, err
	}
	// Moduli off the diagonal may be zero or negative, so their range cannot show a wrong unit.
	for i, o := range t.m.Observables {
		low, high := figure.Values(o.Values).Range()
		if size := max(-low, high); t.quantities[i].Dimension == units.Pressure && size > 1e-3 && size < 1e3 {
			return nil, t.m.Place(0).Errorf("%s is at most %g Pa, too small for a rock; if you meant GPa, write units: {%[1]s: GPa}", o.Name, size)
		}
	}
	return t.With(t.m)
}

func stiffnessColumn(q rock.Quantity) sheet.Column {
	switch {
	case q.Dimension == units.Pressure && q.Name[1] == q.Name[2]:
		return sheet.Column{Min: 1e6, Max: 2e12}
	case q.Dimension == units.Pressure:
		return sheet.Column{Min: -2e12, Max: 2e12}
	case q.Name == "vp0":
		return sheet.Column{Aliases: []string{"vp"}, Min: 100, Max: 20000}
	case q.Dimension == units.Velocity:
		return sheet.Column{Min: 20, Max: 13000}
	case strings.HasPrefix(q.Name, "epsilon"):
		return sheet.Column{Aliases: []string{"eps" + strings.TrimPrefix(q.Name, "epsilon")}, Min: -0.5, Max: 3}
	}
	return sheet.Column{Min: -1, Max: 3}
}
