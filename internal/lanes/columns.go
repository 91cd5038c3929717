package lanes

import (
	"math"

	"github.com/fissure/fissure/internal/isa"
)

// The column helpers work on slices of any length, which the first argument sets. Like programs,
// they give the same bits under every instruction set.

// Fill sets every dst[i] to x.
func Fill(dst []float64, x float64) { fillColumn(len(dst), dst, x) }

// Copy sets dst[i] to x[i]. The two are the same column or apart. For a batch it is quicker than
// the built-in copy, which takes a slow instruction from that length on.
func Copy(dst, x []float64) {
	if len(dst)%vector != 0 || isa.Current() == isa.Portable {
		copy(dst, x[:len(dst)])
		return
	}
	copyColumn(len(dst), dst, x)
}

// Add adds x[i] to dst[i].
func Add(dst, x []float64) { addColumn(len(dst), dst, x) }

// AddScaled adds k x[i] to dst[i], with one rounding.
func AddScaled(dst, x []float64, k float64) { addScaledColumn(len(dst), dst, x, k) }

// Scale multiplies dst[i] by k.
func Scale(dst []float64, k float64) { scaleColumn(len(dst), dst, k) }

// Min lowers dst[i] to x[i] where that is less. It ignores a NaN in x.
func Min(dst, x []float64) { minColumn(len(dst), dst, x) }

// ExpShifted sets dst[i] to exp(shift - x[i]), which turns misfits into weights. For a finite
// shift, +Inf gives 0, as does all that is more than 708 above it. dst may be x.
func ExpShifted(dst, x []float64, shift float64) { expColumn(len(dst), dst, x, shift) }

// Sum returns the sum of x, in an order that depends on the length alone.
func Sum(x []float64) float64 {
	var t totals
	sumColumn(len(x), t[:], x)
	return t.sum()
}

// Dot returns the sum of x[i] y[i], in an order that depends on the length alone.
func Dot(x, y []float64) float64 {
	q := len(x) / 32 * 8
	if q < 16 {
		var t totals
		dotColumn(len(x), t[:], x, y)
		return t.sum()
	}
	var t [32]float64
	dotQuarters(q, t[:], x, y, x[q:], y[q:], x[2*q:], y[2*q:], x[3*q:], y[3*q:])
	sumColumn(24, t[:8], t[8:])
	if len(x) > 4*q {
		dotColumn(len(x)-4*q, t[:8], x[4*q:], y[4*q:])
	}
	return (*totals)(t[:8]).sum()
}

// Least returns the least of x, ignoring NaN, or +Inf if there is none.
func Least(x []float64) float64 {
	inf := math.Inf(1)
	t := totals{inf, inf, inf, inf, inf, inf, inf, inf}
	leastColumn(len(x), t[:], x)
	return min(min(min(t[0], t[1]), min(t[2], t[3])), min(min(t[4], t[5]), min(t[6], t[7])))
}

// Count returns how many of x equal value, as +Inf does for rejected models.
func Count(x []float64, value float64) int {
	var t totals
	countColumn(len(x), t[:], x, value)
	return int(t.sum())
}

// Uniform reports whether all of x, which is not empty, have the same bits.
func Uniform(x []float64) bool {
	first := math.Float64bits(x[0])
	if first != math.Float64bits(x[len(x)-1]) || first != math.Float64bits(x[len(x)/2]) {
		return false
	}
	var t totals
	differColumn(len(x), t[:], x, x[0])
	return t.clear()
}

// identical reports whether x[i] and y[i] have the same bits throughout.
func identical(x, y []float64) bool {
	var t totals
	compareColumns(len(x), t[:], x, y)
	return t.clear()
}

// totals are the partial results of a reduction: lane i goes to totals[i%8].
type totals [8]float64

func (t *totals) clear() bool {
	var bits uint64
	for i := range t {
		bits |= math.Float64bits(t[i])
	}
	return bits == 0
}

func (t *totals) sum() float64 {
	return ((t[0] + t[1]) + (t[2] + t[3])) + ((t[4] + t[5]) + (t[6] + t[7]))
}
