package rock

import (
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/prior"
)

// A Parameter is a number of the rock that the study leaves free. Its values are in the units
// of files: degrees and SI.
type Parameter struct {
	Name string // such as "host.gamma" or "set1.strike"
	Unit string // for labels: "degrees", "m/s", ...; "" for a pure number
	At   diag.Place

	// Period is 180 for the strike of a vertical set, 360 for that of a dipping one, and otherwise 0.
	Period float64
	// Wraps says that the prior covers a whole period, so that the parameter has no edge:
	// High is Low + Period, and any value may be evaluated.
	Wraps bool

	Prior prior.Prior
	// Low and High are finite ends for a search. They are the prior's own where it has ends.
	Low, High float64

	// Axis holds the values on a grid, ascending, and Mass their prior probabilities, which sum to 1.
	// Both are nil if the study gave no step or count. No value repeats another a period away.
	Axis, Mass []float64

	// Row marks the index of a sample in a well log. It is rounded before use, so the misfit has no
	// gradient along it, and it means nothing to a reader: the log's vp, vs and rho are derived from it.
	Row bool
}
