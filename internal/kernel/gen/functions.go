package main

import "math"

// Adding rounder to a number below 2⁵¹ rounds it to a whole number, and leaves that in the low bits.
const rounder = 3 << 51

// ln 2 and π/2, each as a sum of float64s.
const (
	ln2High    = 0x1.62e42fefa39efp-1
	ln2Low     = math.Ln2 - ln2High
	halfPiHigh = 0x1.921fb54442d18p0
	halfPiMid  = 0x1.1a62633145c07p-54
	halfPiLow  = math.Pi/2 - halfPiHigh - halfPiMid
)

// exponential returns exp(x) = 2ᵏ exp(r), with |r| <= ln(2)/2. It is 0 below -708.
func exponential(x *value) *value {
	const least, bias = -708, 1022 // one short of the exponent's bias, so that k may reach 1024
	clamped := greater(least, lesser(710, x))
	shifted := mulAdd(clamped, math.Log2E, float64(rounder+bias))
	k := sub(shifted, float64(rounder+bias))
	r := negMulAdd(k, ln2Low, negMulAdd(k, ln2High, clamped))
	// 2 exp(r) = 2 + 2r + r² (2/2! + 2r/3! + ...)
	tail := fit(series(1, func(k float64) (p, q float64) { return 1, k + 2 }), -0.3466, 0.3466, 10)
	twice := polynomial(r, append([]float64{2, 2}, tail...))
	return choose(less(x, least), 0, mul(twice, shiftLeft(shifted, 52)))
}

// logarithm returns ln(x) = k ln 2 + 2 atanh(f/(2 + f)), where x = 2ᵏ (1 + f) and √½ <= 1 + f < √2.
func logarithm(x *value) *value {
	rootHalf := math.Float64bits(math.Sqrt2 / 2)
	tiny := less(x, 0x1p-1022)
	bias := choose(tiny, 0x1p52+1023+54, 0x1p52+1023)
	bits := addBits(mul(x, choose(tiny, 0x1p54, 1)), math.Float64bits(1)-rootHalf)
	k := sub(or(shiftRight(bits, 52), 0x1p52), bias)
	f := sub(addBits(and(bits, uint64(1<<52-1)), rootHalf), 1)
	s := div(f, add(f, 2))
	z := mul(s, s)
	// 2 atanh(s) = f - s (f - z (2/3 + 2z/5 + ...))
	tail := fit(series(1.5, func(k float64) (p, q float64) { return 2*k + 1, 2*k + 3 }), 0, 0.02944, 7)
	small := negMulAdd(s, negMulAdd(z, polynomial(z, tail), f), mul(k, ln2Low))
	result := choose(less(x, infinity), mulAdd(k, ln2High, add(f, small)), x)
	return choose(lessEqual(x, 0), choose(equal(x, 0), -infinity, notANumber), result)
}

// sine returns sin(x + quarters π/2), from the sine or cosine of r = x - kπ/2. It is NaN beyond ±1e9.
func sine(x *value, quarters float64) *value {
	shifted := mulAdd(x, 2/math.Pi, rounder+quarters)
	k := sub(shifted, rounder+quarters)
	r := negMulAdd(k, halfPiLow, negMulAdd(k, halfPiMid, negMulAdd(k, halfPiHigh, x)))
	z := mul(r, r)
	const reach = 0.6169 // (π/4)²
	sinTail := fit(series(-6, func(k float64) (p, q float64) { return -1, (2*k + 2) * (2*k + 3) }), 0, reach, 6)
	cosTail := fit(series(24, func(k float64) (p, q float64) { return -1, (2*k + 3) * (2*k + 4) }), 0, reach, 6)
	sin := mulAdd(mul(r, z), polynomial(z, sinTail), r)
	cos := polynomial(z, append([]float64{1, -0.5}, cosTail...))
	odd := less(or(shiftLeft(shifted, 63), 1), 0)
	result := xor(choose(odd, cos, sin), and(shiftLeft(shifted, 62), signBit))
	return choose(lessEqual(abs(x), 1e9), result, notANumber)
}

// arctangent returns atan2(y, x), from the arctangent of a ratio within ±tan(π/8).
func arctangent(y, x *value) *value {
	const huge = math.MaxFloat64 / 2
	ay, ax := abs(y), abs(x)
	low, high := lesser(ay, ax), greater(ax, ay) // a NaN in either reaches one of these
	finiteLow, finiteHigh := lesser(huge, low), lesser(huge, high)
	far := less(mul(finiteHigh, math.Sqrt2-1), finiteLow)
	above := choose(far, sub(finiteLow, finiteHigh), low)
	below := greater(math.SmallestNonzeroFloat64, choose(far, add(finiteLow, finiteHigh), high))
	t := div(above, below)
	z := mul(t, t)
	tail := fit(series(-3, func(k float64) (p, q float64) { return -(2*k + 1), 2*k + 3 }), 0, 0.1716, 11)
	angle := add(mulAdd(mul(t, z), polynomial(z, tail), t), choose(far, math.Pi/4, 0))
	angle = choose(less(ax, ay), sub(math.Pi/2, angle), angle)
	angle = choose(less(or(and(x, signBit), 1), 0), sub(math.Pi, angle), angle)
	return or(angle, and(y, signBit))
}
