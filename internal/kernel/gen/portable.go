package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// goForms gives each operation in Go. The conversion around a product forbids the compiler to fuse it.
var goForms = map[string]string{
	"add": "%s + %s", "sub": "%s - %s", "mul": "float64(%s * %s)", "div": "%s / %s",
	"sqrt": "math.Sqrt(%s)", "floor": "math.Floor(%s)",
	"mulAdd": "math.FMA(%s, %s, %s)", "mulSub": "math.FMA(%s, %s, -%s)", "negMulAdd": "math.FMA(-%s, %s, %s)",
	"less": "%s < %s", "lessEqual": "%s <= %s", "equal": "%s == %s",
}

var goBitOperators = map[string]string{"and": "&", "or": "|", "xor": "^", "addBits": "+", "shiftLeft": "<<", "shiftRight": ">>"}

// portableRoutine writes the function that callers use. It gives whole rows to the vector code,
// if there is any, and does the other lanes itself.
func (o *output) portableRoutine(r *routine) {
	params, args := []string{"n int"}, []string{fmt.Sprintf("n/%d", rowLanes)}
	var checks strings.Builder
	for _, p := range r.params {
		if p.scalar {
			params, args = append(params, p.name+" float64"), append(args, p.name)
			continue
		}
		params, args = append(params, p.name+" []float64"), append(args, "&"+p.name+"[0]")
		last := "n-1"
		for _, v := range r.steps {
			switch {
			case v.param != p || p.column:
			case v.op == opPerRow:
				last = fmt.Sprintf("%d+(n-1)/%d", p.span-1, rowLanes)
			default:
				last = strconv.Itoa(p.span + rowLanes - 2)
			}
		}
		fmt.Fprintf(&checks, "_ = %s[%s]\n", p.name, last)
	}
	if r.scratch > 0 {
		o.printf("// %sScratch is the scratch memory that %[1]s needs for each lane.\nconst %[1]sScratch = %d\n\n", r.name, r.scratch)
		params, args = append(params, "scratch []float64"), append(args, "&scratch[0]")
		fmt.Fprintf(&checks, "_ = scratch[%sScratch*(n&^%d)-1]\n", r.name, rowLanes-1)
	}
	o.printf("// %s %s\nfunc %[1]s(%[3]s) {\n", r.name, r.doc, strings.Join(params, ", "))
	o.printf("i := 0\nif set := isa.Current(); set != isa.Portable && n >= %d {\n%s", rowLanes, &checks)
	o.printf("if set == isa.AVX512 {\n%sAVX512(%s)\n} else {\n%[1]sAVX2(%[2]s)\n}\n", r.name, strings.Join(args, ", "))
	o.printf("i = n &^ %d\n}\nfor ; i < n; i++ {\n", rowLanes-1)
	for _, p := range r.params {
		for _, v := range r.steps {
			if v.param == p && p.span > 0 {
				at := map[bool]string{true: "i>>3", false: "i&7"}[v.op == opPerRow]
				o.printf("%s := (*[%d]float64)(%[1]s[%[3]s:])\n", p.name, p.span, at)
				break
			}
		}
	}
	o.portableSteps(r.steps, func(v *value) string {
		switch {
		case v.param.scalar:
			return v.param.name
		case v.param.column:
			return v.param.name + "[i]"
		}
		return fmt.Sprintf("%s[%d]", v.param.name, v.index)
	})
	o.printf("}\n}\n\n")
}

// portableSteps writes the statements for one lane. place names a value in a parameter.
func (o *output) portableSteps(steps []*value, place func(*value) string) {
	names := map[*value]string{}
	name := func(v *value) string {
		switch {
		case v.op == opConstant:
			return goConstant(math.Float64frombits(v.bits))
		case v.inMemory():
			return place(v)
		case names[v] == "":
			names[v] = fmt.Sprint("v", len(names))
		}
		return names[v]
	}
	bits := func(v *value) string {
		if v.op == opConstant {
			return fmt.Sprintf("%#x", v.bits)
		}
		return "math.Float64bits(" + name(v) + ")"
	}
	for _, v := range steps {
		if v.inMemory() || v.op == opCut {
			continue
		}
		var a []any
		for _, arg := range v.args {
			a = append(a, name(arg))
		}
		pick := func(condition string, yes, no any) {
			o.printf("var %s float64 = %s\nif %s {\n%[1]s = %[4]s\n}\n", name(v), no, condition, yes)
		}
		switch operator := goBitOperators[v.op]; {
		case v.op == opStore:
			o.printf("%s = %s\n", place(v), a[0])
		case v.op == opIf:
			o.printf("if %s {\n", a[0])
		case v.op == opEndIf:
			o.printf("%s = %s\n}\n%s := %[1]s\n", a[2], a[1], name(v))
		case v.op == "choose":
			pick(a[0].(string), a[1], a[2])
		case v.op == "lesser":
			pick(fmt.Sprintf("%s < %s", a...), a[0], a[1])
		case v.op == "greater":
			pick(fmt.Sprintf("%s > %s", a...), a[0], a[1])
		case operator != "":
			second := fmt.Sprint(v.bits)
			if len(v.args) == 2 {
				second = bits(v.args[1])
			}
			o.printf("%s := math.Float64frombits(%s %s %s)\n", name(v), bits(v.args[0]), operator, second)
		default:
			o.printf("%s := %s\n", name(v), fmt.Sprintf(goForms[v.op], a...))
		}
	}
}

func goConstant(x float64) string {
	switch {
	case math.IsNaN(x):
		return "math.NaN()"
	case math.IsInf(x, 0):
		return fmt.Sprintf("math.Inf(%g)", math.Copysign(1, x))
	case x < 0:
		return fmt.Sprintf("(%v)", x)
	}
	return fmt.Sprint(x)
}
