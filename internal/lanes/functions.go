package lanes

import "math"

// Log returns the natural logarithm: -Inf at 0, and NaN below.
func (a V) Log() V { return apply(opLog, a) }

// Exp returns e to the power a. It is 0 below -708, so that no result is subnormal.
func (a V) Exp() V { return apply(opExp, a) }

// Sin returns the sine of a, in radians. It is NaN beyond ±1e9.
func (a V) Sin() V { return apply(opSin, a) }

// Cos returns the cosine of a, in radians. It is NaN beyond ±1e9.
func (a V) Cos() V { return apply(opCos, a) }

// Atan2 returns the angle in [-π, π] of the point (x, a), as math.Atan2(a, x) does.
func (a V) Atan2(x V) V { return apply(opAtan2, a, x) }

// Tan returns the tangent of a, in radians.
func (a V) Tan() V { return a.Sin().Div(a.Cos()) }

// Atan returns the arctangent, in radians.
func (a V) Atan() V { return a.Atan2(one) }

// Asin returns the arcsine, in radians.
func (a V) Asin() V { return a.Atan2(a.complement()) }

// Acos returns the arccosine, in radians.
func (a V) Acos() V { return a.complement().Atan2(a) }

// complement returns √(1 - a²).
func (a V) complement() V { return one.Sub(a).Mul(one.Add(a)).Sqrt() }

// Hypot returns √(a² + b²), for values whose squares do not overflow.
func (a V) Hypot(b V) V {
	switch {
	case a.IsZero():
		return b.Abs()
	case b.IsZero():
		return a.Abs()
	}
	return a.Square().Add(b.Square()).Sqrt()
}

// Sincos returns the sine and cosine of a, in radians.
func (a V) Sincos() (sin, cos V) { return a.Sin(), a.Cos() }

// SincosDegrees returns the sine and cosine of a, in degrees. For a constant multiple of 90 they
// are exactly 0 and ±1, so that the terms they multiply fold away.
func (a V) SincosDegrees() (sin, cos V) {
	if x, ok := a.Constant(); ok && math.Mod(x, 90) == 0 {
		quarter := int(math.Mod(x, 360)/90+4) % 4
		return Const([]float64{0, 1, 0, -1}[quarter]), Const([]float64{1, 0, -1, 0}[quarter])
	}
	return a.Scale(math.Pi / 180).Sincos()
}

// Pow returns a to the power b. A negative a needs a whole b, and gives NaN otherwise.
func (a V) Pow(b V) V {
	if k, ok := b.Constant(); ok {
		switch {
		case k == 0.5:
			return a.Sqrt()
		case k < 0 && k >= -64:
			return one.Div(a.Pow(b.Neg()))
		case k >= 0 && k <= 64 && k == math.Floor(k):
			power := one
			for n := int(k); n > 0; n, a = n/2, a.Square() {
				if n%2 == 1 {
					power = power.Mul(a)
				}
			}
			return power
		}
	}
	whole := func(v V) V { return v.Floor().Equal(v) }
	sign := Select(whole(b), Select(whole(b.Scale(0.5)), one, Const(-1)), Const(math.NaN()))
	size := b.Mul(a.Abs().Log()).Exp()
	return Select(b.Equal(V{}), one, Select(a.Less(V{}), sign.Mul(size), size))
}

// Polynomial returns c[0] + c[1] a + c[2] a² + ..., by Horner's rule.
func (a V) Polynomial(c ...float64) V {
	var sum V
	for i := len(c) - 1; i >= 0; i-- {
		sum = sum.Mul(a).Shift(c[i])
	}
	return sum
}
