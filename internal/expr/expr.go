// Package expr reads the arithmetic of derive and probabilities, and the row filters of where.
package expr

import (
	"fmt"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/lanes"
)

// An Expr is arithmetic on named values, or a condition on them.
type Expr struct {
	op        string // an operator or function; empty for a number or a name
	name      string
	number    float64
	args      []*Expr
	condition bool
}

// Condition reports whether the expression is true or false, rather than a number.
func (e *Expr) Condition() bool { return e.condition }

// Names lists the names that the expression reads, each once.
func (e *Expr) Names() []string {
	var names []string
	e.walk(func(e *Expr) {
		if e.name != "" && !slices.Contains(names, e.name) {
			names = append(names, e.name)
		}
	})
	return names
}

// Exact reports whether the expression tests for equality anywhere.
func (e *Expr) Exact() (exact bool) {
	e.walk(func(e *Expr) { exact = exact || e.op == "==" || e.op == "!=" })
	return exact
}

func (e *Expr) walk(visit func(*Expr)) {
	visit(e)
	for _, arg := range e.args {
		arg.walk(visit)
	}
}

// Trace computes the expression from the values of its names. A condition gives 1 or 0.
func (e *Expr) Trace(lookup func(name string) lanes.V) lanes.V {
	switch {
	case e.name != "":
		return lookup(e.name)
	case e.op == "":
		return lanes.Const(e.number)
	}
	v := e.args[0].Trace(lookup)
	if f, ok := unary[e.op]; ok {
		return f(v)
	}
	for _, arg := range e.args[1:] {
		v = binary[e.op](v, arg.Trace(lookup))
	}
	return v
}

// Period tells whether the expression is itself an angle that wraps, as strike + 90 and the difference
// of two strikes are, given the period of each name. It is 0 if not.
func (e *Expr) Period(of func(name string) float64) float64 {
	switch e.op {
	case "":
		if e.name != "" {
			return of(e.name)
		}
	case "neg":
		return e.args[0].Period(of)
	case "+", "-":
		a, b := e.args[0].Period(of), e.args[1].Period(of)
		if a == 0 || b == 0 {
			return max(a, b)
		}
		return min(a, b)
	}
	return 0
}

// CheckAngles refuses what goes wrong in silence with an angle that wraps into [0, period): taking its
// size, as if it had a sign, or comparing it with a number that it cannot pass.
func (e *Expr) CheckAngles(period func(name string) float64) (err error) {
	e.walk(func(e *Expr) {
		for i, arg := range e.args {
			p := arg.Period(period)
			if p > 0 && e.op == "abs" {
				err = fmt.Errorf("abs has an angle that wraps, and so lies between 0 and %g; for the angle between two strikes, write between(a, b)", p)
			}
			if p == 0 || !slices.Contains(relations[:4], e.op) || len(e.args[1-i].Names()) > 0 {
				continue
			}
			if bound, _ := e.args[1-i].Trace(nil).Constant(); bound < 0 || bound > p || bound == 0 && arg.op != "" {
				err = fmt.Errorf("an angle that wraps, and so lies between 0 and %g, is compared with %g; to ask how near a strike is to a direction, write between(strike, direction) < 10", p, bound)
			}
		}
	})
	return err
}

const degrees = 180 / math.Pi

// Angles are in degrees, as everywhere in a study.
var unary = map[string]func(lanes.V) lanes.V{
	"neg": lanes.V.Neg, "not": lanes.V.Not,
	"abs": lanes.V.Abs, "sqrt": lanes.V.Sqrt, "exp": lanes.V.Exp, "ln": lanes.V.Log,
	"log10": func(a lanes.V) lanes.V { return a.Log().Scale(1 / math.Ln10) },
	"sin":   func(a lanes.V) lanes.V { sin, _ := a.SincosDegrees(); return sin },
	"cos":   func(a lanes.V) lanes.V { _, cos := a.SincosDegrees(); return cos },
	"tan":   func(a lanes.V) lanes.V { sin, cos := a.SincosDegrees(); return sin.Div(cos) },
	"asin":  func(a lanes.V) lanes.V { return a.Asin().Scale(degrees) },
	"acos":  func(a lanes.V) lanes.V { return a.Acos().Scale(degrees) },
	"atan":  func(a lanes.V) lanes.V { return a.Atan().Scale(degrees) },
}

var binary = map[string]func(a, b lanes.V) lanes.V{
	"+": lanes.V.Add, "-": lanes.V.Sub, "*": lanes.V.Mul, "/": lanes.V.Div, "^": lanes.V.Pow,
	"<": lanes.V.Less, "<=": lanes.V.LessEqual, ">": lanes.V.Greater, ">=": lanes.V.GreaterEqual,
	"==": lanes.V.Equal, "!=": lanes.V.NotEqual, "and": lanes.V.And, "or": lanes.V.Or,
	"min": lanes.V.Min, "max": lanes.V.Max, "hypot": lanes.V.Hypot,
	"atan2": func(y, x lanes.V) lanes.V { return y.Atan2(x).Scale(degrees) },
	// between is the angle from 0 to 90 between two strikes.
	"between": func(a, b lanes.V) lanes.V {
		d := a.Sub(b)
		return d.Sub(d.Div(lanes.Const(180)).Shift(0.5).Floor().Scale(180)).Abs()
	},
}

var functions = []string{"abs", "sqrt", "exp", "ln", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "min", "max", "hypot", "between"}

func call(name string, args []*Expr) (*Expr, error) {
	_, one := unary[name]
	switch {
	case name == "log":
		return nil, fmt.Errorf("log is ambiguous; write ln or log10")
	case !slices.Contains(functions, name):
		return nil, fmt.Errorf("there is no function %s; %s", diag.Quote(name), diag.Suggest(name, functions))
	case one && len(args) != 1:
		return nil, fmt.Errorf("%s takes one value, not %d", name, len(args))
	case !one && len(args) != 2 && !(len(args) > 2 && (name == "min" || name == "max")):
		return nil, fmt.Errorf("%s takes two values, not %d", name, len(args))
	}
	return &Expr{op: name, args: args}, nil
}
