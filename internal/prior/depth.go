package prior

import "math"

// CrackDensityBound is the greatest crack density to expect at a depth in metres.
//
// Sava (2004, fig. 2.19) draws the bound by eye over the shear-wave splitting that Crampin (1994)
// collected, and gives two of its values: 0.12 at 0.5 km and 0.02 at 6 km. This is the exponential
// through them, held level above and below. It is a guide from field experience, not a physical limit.
func CrackDensityBound(depth float64) float64 {
	const shallow, atShallow, deep, atDeep = 500, 0.12, 6000, 0.02
	return atShallow * math.Pow(atDeep/atShallow, (clamp(depth, shallow, deep)-shallow)/(deep-shallow))
}
