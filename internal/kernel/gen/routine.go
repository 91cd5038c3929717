package main

import (
	"math"
	"slices"
)

// rowLanes is the number of lanes in a row, the unit that vector routines loop over.
const rowLanes = 8

// A value is one step of a routine, done for each lane.
type value struct {
	r     *routine
	op    string
	args  []*value
	bits  uint64     // of a constant, or the count of a shift
	param *parameter // where a value in memory is
	index int        // its offset in that parameter
}

// Steps that are not arithmetic.
const (
	// Values in memory.
	opConstant = "constant"
	opScalar   = "scalar" // a float64 parameter
	opColumn   = "column" // x[i]
	opPerLane  = "lane"   // x[index + i%rowLanes], the same in every row
	opPerRow   = "row"    // x[index + i/rowLanes], the same in every lane
	opTotal    = "total"  // like opPerLane, but carried from row to row

	opStore = "store" // to a column or a total
	opCut   = "cut"
	opIf    = "if"
	opEndIf = "endif"
)

func (v *value) inMemory() bool { return v.op == opConstant || v.param != nil && v.op != opStore }

func (v *value) broadcast() bool { return v.op == opConstant || v.op == opScalar || v.op == opPerRow }

type parameter struct {
	name   string
	scalar bool
	column bool
	span   int // numbers that a table's first row or lane reaches
}

// A routine is a loop over lanes. Its Go function takes their number and then the parameters.
type routine struct {
	name, doc string
	params    []*parameter
	steps     []*value
	scratch   int // rows of scratch memory for each row of lanes, which cuts need
}

func (r *routine) add(v value) *value {
	v.r = r
	r.steps = append(r.steps, &v)
	return &v
}

func (r *routine) parameter(p parameter) *parameter {
	r.params = append(r.params, &p)
	return &p
}

func (r *routine) constant(x float64) *value { return r.pattern(math.Float64bits(x)) }

func (r *routine) pattern(bits uint64) *value { return r.add(value{op: opConstant, bits: bits}) }

func (r *routine) scalar(name string) *value {
	return r.add(value{op: opScalar, param: r.parameter(parameter{name: name, scalar: true})})
}

// column adds a parameter with one number for each lane, which may be read and then stored to.
func (r *routine) column(name string) *value {
	return r.add(value{op: opColumn, param: r.parameter(parameter{name: name, column: true})})
}

// table adds a parameter, and returns the means to reach into it as opPerLane, opPerRow or opTotal.
func (r *routine) table(name, op string) func(index int) *value {
	p := r.parameter(parameter{name: name})
	return func(index int) *value {
		p.span = max(p.span, index+1)
		return r.add(value{op: op, param: p, index: index})
	}
}

// store replaces a column or a total.
func (v *value) store(x *value) {
	v.r.add(value{op: opStore, args: []*value{x}, param: v.param, index: v.index})
}

// cut ends one loop over the rows and starts another. Short loops have short chains of dependence,
// so the processor overlaps many rows. Values cross in scratch memory; masks cannot.
func (r *routine) cut() { r.add(value{op: opCut}) }

// rarely is choose(mask, then(), v), where then is skipped if no lane of a vector needs it.
// Nothing may use v afterwards.
func (v *value) rarely(mask *value, then func() *value) *value {
	apply(opIf, mask)
	return apply(opEndIf, mask, then(), v)
}

// prune drops the steps that no store needs.
func (r *routine) prune() {
	needed := map[*value]bool{}
	for _, v := range slices.Backward(r.steps) {
		if needed[v] || v.op == opStore || v.op == opCut || v.op == opIf {
			needed[v] = true
			for _, arg := range v.args {
				needed[arg] = true
			}
		}
	}
	r.steps = slices.DeleteFunc(r.steps, func(v *value) bool { return !needed[v] })
}

// apply adds a step. Operands are values, or numbers that become constants.
func apply(op string, operands ...any) *value {
	var r *routine
	for _, x := range operands {
		if v, ok := x.(*value); ok {
			r = v.r
		}
	}
	args := make([]*value, len(operands))
	for i, x := range operands {
		switch x := x.(type) {
		case *value:
			args[i] = x
		case float64:
			args[i] = r.constant(x)
		case int:
			args[i] = r.constant(float64(x))
		case uint64:
			args[i] = r.pattern(x)
		}
	}
	return r.add(value{op: op, args: args})
}

const signBit = uint64(1) << 63

func add(a, b any) *value { return apply("add", a, b) }
func sub(a, b any) *value { return apply("sub", a, b) }
func mul(a, b any) *value { return apply("mul", a, b) }
func div(a, b any) *value { return apply("div", a, b) }
func sqrt(a any) *value   { return apply("sqrt", a) }
func floor(a any) *value  { return apply("floor", a) }
func abs(a any) *value    { return and(a, ^signBit) }

// a b + c, a b - c and c - a b, each with one rounding.
func mulAdd(a, b, c any) *value    { return apply("mulAdd", a, b, c) }
func mulSub(a, b, c any) *value    { return apply("mulSub", a, b, c) }
func negMulAdd(a, b, c any) *value { return apply("negMulAdd", a, b, c) }

// lesser and greater give b if the two are equal or either is NaN.
func lesser(a, b any) *value  { return apply("lesser", a, b) }
func greater(a, b any) *value { return apply("greater", a, b) }

// Comparisons give masks, which only choose and rarely take.
func less(a, b any) *value      { return apply("less", a, b) }
func lessEqual(a, b any) *value { return apply("lessEqual", a, b) }
func equal(a, b any) *value     { return apply("equal", a, b) }

func choose(mask, yes, no any) *value { return apply("choose", mask, yes, no) }

// These work on the 64 bits of a number.
func and(a, b any) *value     { return apply("and", a, b) }
func or(a, b any) *value      { return apply("or", a, b) }
func xor(a, b any) *value     { return apply("xor", a, b) }
func addBits(a, b any) *value { return apply("addBits", a, b) }

func shiftLeft(a *value, count uint64) *value {
	return a.r.add(value{op: "shiftLeft", args: []*value{a}, bits: count})
}

func shiftRight(a *value, count uint64) *value {
	return a.r.add(value{op: "shiftRight", args: []*value{a}, bits: count})
}

// polynomial returns c[0] + c[1] x + ..., by Horner's rule.
func polynomial(x *value, c []float64) *value {
	sum := x.r.constant(c[len(c)-1])
	for _, k := range slices.Backward(c[:len(c)-1]) {
		sum = mulAdd(sum, x, k)
	}
	return sum
}

// pairedPolynomial is polynomial as two chains, of the even and of the odd powers, which run side by side.
func pairedPolynomial(x *value, c []float64) *value {
	var halves [2][]float64
	for i, k := range c {
		halves[i%2] = append(halves[i%2], k)
	}
	square := mul(x, x)
	return mulAdd(polynomial(square, halves[1]), x, polynomial(square, halves[0]))
}
