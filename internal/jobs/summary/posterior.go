// Package summary turns the marginals that a method has gathered into a result: statistics,
// contours, warnings, the answer in a sentence, and the corner plot.
package summary

import "github.com/fissure/fissure/internal/result"

// A Posterior is what a method knows at its end. Values are in the units of files.
type Posterior struct {
	Method           string
	Models, Rejected int64
	// Axes are the free parameters, then the derived quantities.
	Axes []Axis
	// Pairs are any of the 2-D marginals. A brief result needs none.
	Pairs []Pair
	// Best holds the best model's value for each of the problem's parameters, in their order.
	// It is nil if there are no data.
	Best []float64
	// Probabilities are those of the study's conditions.
	Probabilities result.Named[float64]
	// Threshold, if not zero, asks for F-test contours: the region where Least is at most this.
	Threshold float64
}

// An Axis is the marginal distribution of one parameter or derived quantity.
type Axis struct {
	Name, Unit string
	// Period is 180 or 360 for an angle that wraps. Values may cover all of a period, or part of
	// one such as 170 to 190, but never hold the same direction twice.
	Period  float64
	Derived bool
	// Values rise, evenly or not. They are the nodes of a grid or, if Binned, the centres of bins.
	Values []float64
	Binned bool
	// Probability is the mass at each value, in any scale.
	Probability []float64
	// Prior, if known, is the mass at each value before the data, in any scale. Nil means flat for a
	// parameter. It tells whether the data have constrained anything.
	Prior []float64
	// Low and High are the ends of the range that the study allows: wider than Values after a zoom,
	// and infinite where the prior has no end. If they are equal, the ends of Values are taken.
	Low, High float64
	// Least, if known, is the least misfit at each value, and +Inf where no model is physical. It is
	// the F-test's misfit if there is a Threshold, and otherwise -ln L.
	Least []float64
	// Exact, if set, gives the mean, std, median and interval, as from draws or from a linearised fit.
	// Otherwise they come from Probability.
	Exact *result.Parameter
}

// A Pair is the joint distribution of two Axes.
type Pair struct {
	A, B int // indices into Axes, A < B
	// X and Y are the values along A and B, if they are not those of the Axes: 2-D histograms are often coarser.
	X, Y []float64
	// Probability and Least, which may be nil, hold the cell at value i of A and j of B at index i*len(Y)+j.
	Probability []float64
	Least       []float64
}
