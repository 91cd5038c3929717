package lanes

import "math"

var one = Const(1)

// Add returns a + b.
func (a V) Add(b V) V {
	switch {
	case a.IsZero():
		return b
	case b.IsZero():
		return a
	}
	if x, ok := b.negated(); ok {
		return a.Sub(x)
	}
	if x, ok := a.negated(); ok {
		return b.Sub(x)
	}
	return apply(opAdd, a, b)
}

// Sub returns a - b. A traced value less itself is 0, even where it is NaN.
func (a V) Sub(b V) V {
	switch {
	case b.IsZero():
		return a
	case a.IsZero():
		return b.Neg()
	case a == b && a.graph != nil:
		return V{}
	}
	if x, ok := b.negated(); ok {
		return a.Add(x)
	}
	if x, ok := a.negated(); ok {
		return x.Add(b).Neg()
	}
	return apply(opSub, a, b)
}

// Mul returns a b. The constant 0 times a traced value is 0, even where that is NaN.
func (a V) Mul(b V) V {
	if a.graph == nil {
		a, b = b, a
	}
	switch {
	case a.graph == nil:
	case b.IsZero():
		return V{}
	case b.is(1):
		return a
	case b.is(-1):
		return a.Neg()
	}
	// Signs move outward, where a sum absorbs them.
	if x, ok := a.negated(); ok {
		if b.graph == nil {
			return x.Mul(b.Neg())
		}
		return x.Mul(b).Neg()
	}
	if x, ok := b.negated(); ok {
		return a.Mul(x).Neg()
	}
	return apply(opMul, a, b)
}

// Div returns a / b. The constant 0 over a traced value is 0, even where that is 0 or NaN.
func (a V) Div(b V) V {
	if a.IsZero() && b.graph != nil {
		return V{}
	}
	if x, ok := b.Constant(); ok {
		if fraction, exponent := math.Frexp(x); math.Abs(fraction) == 0.5 && exponent > -1000 {
			return a.Mul(Const(1 / x)) // exact for a power of two
		}
	}
	if x, ok := a.negated(); ok {
		return x.Div(b).Neg()
	}
	return apply(opDiv, a, b)
}

// Neg returns -a.
func (a V) Neg() V {
	if a.IsZero() {
		return V{}
	}
	if x, ok := a.negated(); ok {
		return x
	}
	return apply(opNeg, a)
}

// Scale returns k a.
func (a V) Scale(k float64) V { return a.Mul(Const(k)) }

// Shift returns a + k.
func (a V) Shift(k float64) V { return a.Add(Const(k)) }

// Square returns a².
func (a V) Square() V { return a.Mul(a) }

// Abs returns |a|.
func (a V) Abs() V { return apply(opAbs, a) }

// Sqrt returns the square root, which is NaN below 0.
func (a V) Sqrt() V { return apply(opSqrt, a) }

// Floor returns the greatest whole number that is not above a.
func (a V) Floor() V { return apply(opFloor, a) }

// Min returns the lesser of a and b, or NaN if either is.
func (a V) Min(b V) V {
	switch {
	case a == b || b.is(math.Inf(1)):
		return a
	case a.is(math.Inf(1)):
		return b
	}
	return apply(opMin, a, b)
}

// Max returns the greater of a and b, or NaN if either is.
func (a V) Max(b V) V {
	switch {
	case a == b || b.is(math.Inf(-1)):
		return a
	case a.is(math.Inf(-1)):
		return b
	}
	return apply(opMax, a, b)
}

// Less returns 1 where a < b, and 0 elsewhere. Like every comparison but NotEqual, it is 0 for NaN.
func (a V) Less(b V) V { return apply(opLess, a, b) }

// LessEqual returns 1 where a <= b, and 0 elsewhere.
func (a V) LessEqual(b V) V { return apply(opLessEqual, a, b) }

// Greater returns 1 where a > b, and 0 elsewhere.
func (a V) Greater(b V) V { return b.Less(a) }

// GreaterEqual returns 1 where a >= b, and 0 elsewhere.
func (a V) GreaterEqual(b V) V { return b.LessEqual(a) }

// Equal returns 1 where a == b, and 0 elsewhere.
func (a V) Equal(b V) V { return apply(opEqual, a, b) }

// NotEqual returns 0 where a == b, and 1 elsewhere.
func (a V) NotEqual(b V) V { return a.Equal(b).Not() }

// Finite returns 0 where a is infinite or NaN, and 1 elsewhere.
func (a V) Finite() V { return a.Abs().Less(Const(math.Inf(1))) }

// And returns the conjunction of two truth values.
func (a V) And(b V) V { return a.Mul(b) }

// Or returns the disjunction of two truth values.
func (a V) Or(b V) V { return Select(a, one, b) }

// Not returns the opposite of a truth value.
func (a V) Not() V { return one.Sub(a) }

// Select returns yes where the truth value holds, and no elsewhere. A NaN in the other is harmless.
func Select(condition, yes, no V) V {
	switch {
	case condition.IsZero():
		return no
	case condition.graph == nil || yes == no:
		return yes
	}
	return apply(opSelect, condition, yes, no)
}
