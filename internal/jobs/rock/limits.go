package rock

import (
	"fmt"
	"math"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/units"
)

// A kind is a sort of number, with the values that it can take in any rock.
type kind struct {
	dimension units.Dimension
	low, high float64
	least     float64 // a value above 0 and below this is in the wrong unit
	unusual   float64 // a value above this, if it is not 0, draws a warning
	hint      string  // the likely mistake, when no unit explains it
}

var (
	pVelocity    = &kind{dimension: units.Velocity, low: 100, high: 20000, unusual: 10000, hint: "if it is in ft/s, write that after the number"}
	sVelocity    = &kind{dimension: units.Velocity, low: 20, high: 13000, unusual: 6000, hint: "if it is in ft/s, write that after the number"}
	rockDensity  = &kind{dimension: units.Density, low: 200, high: 20000}
	thomsen      = &kind{dimension: units.Ratio, low: -3, high: 3, unusual: 1, hint: "Thomsen's parameters are fractions, not percentages"}
	strikeAngle  = &kind{dimension: units.Angle, low: -720, high: 720, hint: "give degrees clockwise from north"}
	dipAngle     = &kind{dimension: units.Angle, high: 180, hint: "a set dips to the right of its strike, so add 180 to the strike for one that dips to the left"}
	crackDensity = &kind{dimension: units.Ratio, high: 1, hint: "crack density is a pure number, seldom above 0.1, and not a count of cracks or a mass"}
	fraction     = &kind{dimension: units.Ratio, high: 1, hint: "give a fraction"}
	znZt         = &kind{dimension: units.Ratio, high: 100, unusual: 1.5, hint: "zn_zt is normal over tangential compliance, near 1 for dry cracks and less for wet ones, so it may be upside down"}
	weakness     = &kind{dimension: units.Ratio, high: 1, least: 1e-7, hint: "a weakness is a fraction; for 1/Pa use model: compliance"}
	compliance   = &kind{dimension: units.Compliance, high: 1e-6, hint: "a compliance is in 1/Pa; for fractions use model: weakness"}
	aspectRatio  = &kind{dimension: units.Ratio, low: 1e-9, high: 1, unusual: 0.2, hint: "Hudson's cracks are thin, and aspect is aperture over diameter, such as 0.01"}
	modulus      = &kind{dimension: units.Pressure, high: 2e11, least: 1000}
	fillDensity  = &kind{dimension: units.Density, high: 10000}
	length       = &kind{dimension: units.Length, low: 1e-9, high: 1e5}
	component    = &kind{dimension: units.Ratio, low: -10, high: 10, least: 1e-8, hint: "the components are multiplied by the host's shear modulus, and so are pure numbers"}
)

// checkUnits refuses a number that no rock can have, and warns of one that few do.
func (r *reader) checkUnits(n *number) {
	low, high := n.Low, n.High
	switch n.Form {
	case config.Fixed:
		low, high = n.Value, n.Value
	case config.Normal, config.LogNormal: // their tails are cut off where they pass the limits
		low, high = n.Mean, n.Mean
	}
	if !r.checkValue(n, high) || !r.checkValue(n, low) {
		return
	}
	k, size := n.kind, max(math.Abs(low), math.Abs(high))
	switch {
	case size > 0 && size < k.least:
		r.errors.Addf(n.At, "%s is %s, too small to be meant; %s", n.name, k.show(high), k.fix(high, 1e4*k.least))
	case k.unusual > 0 && (low > k.unusual || high > 2*k.unusual):
		r.warn(n.At, "%s reaches %s, which is unusual; %s", n.name, k.show(high), k.hint)
	case k.dimension == units.Angle && looksLikeRadians(low, high):
		r.warn(n.At, "%s reaches only %g degrees; if you meant radians, write \"%g rad\"", n.name, high, high)
	}
}

// checkValue reports whether v is within the limits of the number, and fails if not.
func (r *reader) checkValue(n *number, v float64) bool {
	k := n.kind
	if v >= k.low && v <= k.high {
		return true
	}
	r.errors.Addf(n.At, "%s is %s, outside the possible %g to %s; %s", n.name, k.show(v), k.low, k.show(k.high), k.fix(v, k.low))
	return false
}

// Parse reads a value of a free parameter, with or without a unit, and refuses one that no rock can have.
func (m *Model) Parse(parameter int, text config.Scalar) (float64, error) {
	n := m.find(m.Parameters[parameter].Name)
	if n == nil { // the row of a log
		return text.Float(units.None)
	}
	v, err := text.Float(n.kind.dimension)
	if err != nil {
		return 0, err
	}
	r, written := reader{Model: m}, *n
	written.At = text.At
	r.checkValue(&written, v)
	return v, r.errors.Err()
}

func (k *kind) show(v float64) string {
	if symbol := k.dimension.Symbol(); symbol != "" {
		return fmt.Sprintf("%g %s", v, symbol)
	}
	return fmt.Sprintf("%g", v)
}

// fix names the unit in which v would lie between low and the upper limit, or else the usual mistake.
func (k *kind) fix(v, low float64) string {
	var fix string
	if likely := units.Likely(v, k.dimension, low, k.high); len(likely) > 0 && v != 0 && k.dimension != units.Angle && k != aspectRatio {
		u := likely[0]
		fix = fmt.Sprintf("if you meant %s, write %.10g or \"%g %s\"", u.Name, u.Convert(v), v, u.Name)
	}
	switch {
	case fix != "" && k.hint != "" && k.dimension != units.Velocity:
		return fix + " (" + k.hint + ")"
	case fix != "":
		return fix
	case k.hint != "" && k.dimension != units.Velocity:
		return k.hint
	}
	return "check its sign and its unit"
}

// looksLikeRadians recognises an angle or range that ends at π/2, π or 2π, and small angles given too finely for degrees.
func looksLikeRadians(low, high float64) bool {
	if high > 2*math.Pi+0.02 || low < -math.Pi-0.02 {
		return false
	}
	for _, end := range []float64{math.Pi / 2, math.Pi, 2 * math.Pi} {
		if math.Abs(high-end) < 0.05 {
			return true
		}
	}
	return math.Abs(10*high-math.Round(10*high)) > 1e-9
}
