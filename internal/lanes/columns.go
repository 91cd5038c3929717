package lanes

import "math"

// The column helpers work on slices of any length. The first argument sets it.

// Fill sets every dst[i] to x.
func Fill(dst []float64, x float64) {
	for i := range dst {
		dst[i] = x
	}
}

// Add adds x[i] to dst[i].
func Add(dst, x []float64) {
	for i := range dst {
		dst[i] += x[i]
	}
}

// AddScaled adds k x[i] to dst[i], with one rounding.
func AddScaled(dst, x []float64, k float64) {
	for i := range dst {
		dst[i] = math.FMA(k, x[i], dst[i])
	}
}

// Scale multiplies dst[i] by k.
func Scale(dst []float64, k float64) {
	for i := range dst {
		dst[i] *= k
	}
}

// Min lowers dst[i] to x[i] where that is less. It ignores a NaN in x.
func Min(dst, x []float64) {
	for i := range dst {
		if x[i] < dst[i] {
			dst[i] = x[i]
		}
	}
}

// ExpShifted sets dst[i] to exp(shift - x[i]), which turns misfits into weights. For a finite
// shift, +Inf gives 0, as does all that is more than 708 above it. dst may be x.
func ExpShifted(dst, x []float64, shift float64) {
	for i := range dst {
		dst[i] = math.Exp(shift - x[i])
	}
}

// Sum returns the sum of x, in an order that depends on the length alone.
func Sum(x []float64) (sum float64) {
	for _, v := range x {
		sum += v
	}
	return sum
}

// Dot returns the sum of x[i] y[i], in an order that depends on the length alone.
func Dot(x, y []float64) (sum float64) {
	for i, v := range x {
		sum = math.FMA(v, y[i], sum)
	}
	return sum
}

// Least returns the least of x, ignoring NaN, or +Inf if there is none.
func Least(x []float64) float64 {
	least := math.Inf(1)
	for _, v := range x {
		if v < least {
			least = v
		}
	}
	return least
}

// Count returns how many of x equal value, as +Inf does for rejected models.
func Count(x []float64, value float64) (n int) {
	for _, v := range x {
		if v == value {
			n++
		}
	}
	return n
}
