package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An operation is one that traced formulas compile to.
type operation struct {
	name     string
	operands int
	body     func(a, b, c *value) *value
}

// operations lists them, in the order of their opcodes.
func operations() []operation {
	unary := func(name string, f func(a *value) *value) operation {
		return operation{name, 1, func(a, _, _ *value) *value { return f(a) }}
	}
	binary := func(name string, f func(a, b any) *value) operation {
		return operation{name, 2, func(a, b, _ *value) *value { return f(a, b) }}
	}
	ternary := func(name string, f func(a, b, c any) *value) operation {
		return operation{name, 3, func(a, b, c *value) *value { return f(a, b, c) }}
	}
	truth := func(compare func(a, b any) *value) func(a, b any) *value {
		return func(a, b any) *value { return choose(compare(a, b), 1, 0) }
	}
	keepNaN := func(f func(a, b any) *value) func(a, b any) *value {
		return func(a, b any) *value { return choose(equal(a, a), f(a, b), a) }
	}
	return []operation{
		binary("Mul", mul), ternary("MulAdd", mulAdd), binary("Add", add), binary("Sub", sub),
		ternary("NegMulAdd", negMulAdd), ternary("MulSub", mulSub), binary("Div", div),
		binary("Min", keepNaN(lesser)), binary("Max", keepNaN(greater)),
		ternary("Select", func(a, b, c any) *value { return choose(equal(a, 0), c, b) }),
		binary("Less", truth(less)), binary("LessEqual", truth(lessEqual)), binary("Equal", truth(equal)),
		unary("Neg", func(a *value) *value { return xor(a, signBit) }),
		unary("Abs", func(a *value) *value { return abs(a) }),
		unary("Sqrt", func(a *value) *value { return sqrt(a) }),
		unary("Floor", func(a *value) *value { return floor(a) }),
		unary("Log", logarithm), unary("Exp", exponential),
		unary("Sin", func(a *value) *value { return sine(a, 0) }),
		unary("Cos", func(a *value) *value { return sine(a, 1) }),
		{"Atan2", 2, func(y, x, _ *value) *value { return arctangent(y, x) }},
	}
}

var operandNames = []string{"a", "b", "c"}

// routine returns the operation on columns. Its parameters are the result and then the operands.
func (op operation) routine() *routine {
	r := new(routine)
	result := r.column("result")
	result.store(op.body(r.column("a"), r.column("b"), r.column("c")))
	r.prune()
	return r
}

// interpreter writes the opcodes and the three forms of the loop that runs a program.
func (o *output) interpreter(ops []operation) {
	o.printf("type opcode uint8\n\nconst (\n")
	for i, op := range ops {
		o.printf("op%s%s\n", op.name, map[bool]string{true: " opcode = iota"}[i == 0])
	}
	o.printf("opInput\nopConst\n)\n\nvar arity = [opConst + 1]uint8{")
	for _, op := range ops {
		o.printf("%d, ", op.operands)
	}
	o.printf("}\n\n")

	var one, many strings.Builder
	for _, op := range ops {
		names := operandNames[:op.operands]
		o.printf("func lane%s(%s float64) (result float64) {\n", op.name, strings.Join(names, ", "))
		o.portableSteps(op.routine().steps, func(v *value) string { return v.param.name })
		o.printf("return result\n}\n\n")
		var indexed []string
		for _, name := range names {
			indexed = append(indexed, fmt.Sprintf("%s[uint8(i)&%[1]sMask]", name))
		}
		fmt.Fprintf(&one, "case op%s:\nreturn lane%[1]s(%s)\n", op.name, strings.Join(names, ", "))
		fmt.Fprintf(&many, "case op%s:\nfor i := range dst {\ndst[i] = lane%[1]s(%s)\n}\n", op.name, strings.Join(indexed, ", "))
	}
	o.printf("// evaluate applies an operation to one lane.\n")
	o.printf("func evaluate(op opcode, a, b, c float64) float64 {\nswitch op {\n%s}\npanic(\"lanes: not an operation\")\n}\n\n", &one)
	o.printf("// executePortable runs the code on the first n lanes.\n")
	o.printf("func executePortable(code []instruction, memory []float64, n int) {\nfor k := range code {\nin := &code[k]\n")
	o.printf("dst := memory[in.dst/8:][:n]\n")
	for i, name := range operandNames {
		o.printf("%s, %[1]sMask := in.operand(memory, %d)\n", name, i)
	}
	o.printf("switch in.op {\n%s}\n}\n}\n\n", &many)

	o.chainedTable(len(ops))

	for _, t := range targets {
		o.vectorInterpreter(ops, t)
	}
}

// The layout of lanes.instruction.
const (
	instructionOp      = 0
	instructionStrides = 1 // bytes: 32 for a column, 0 for a constant
	instructionPlaces  = 4 // 32-bit offsets of the result and the operands
	instructionSize    = 20
)

// vectorInterpreter writes a function that runs each instruction over the lanes, two vectors at a time.
func (o *output) vectorInterpreter(ops []operation, t target) {
	o.function("execute"+t.name, "code *byte, count int, memory *float64, pairs int")
	c := o.assembly
	code, count, memory, pairs := c.GP64(), c.GP64(), c.GP64(), c.GP64()
	for i, r := range []reg.GPVirtual{code, count, memory, pairs} {
		c.Load(c.ParamIndex(i), r)
	}
	opcode, left := c.GP32(), c.GP64()
	places := []reg.GPVirtual{c.GP64(), c.GP64(), c.GP64(), c.GP64()}
	strides := []reg.GPVirtual{nil, c.GP64(), c.GP64(), c.GP64()}
	size := 8 * t.lanes
	scale := uint8(size / 32)

	c.Label("next")
	c.MOVBLZX(operand.Mem{Base: code, Disp: instructionOp}, opcode)
	var labels []string
	var forms []chainedForm
	if t.wide() {
		forms = chainedForms()
	}
	for _, op := range ops {
		labels = append(labels, "op"+op.name)
	}
	for _, f := range forms {
		labels = append(labels, "op"+f.name+f.operands)
	}
	o.dispatch(opcode, 0, labels)
	place := func(i int) {
		c.MOVL(operand.Mem{Base: code, Disp: instructionPlaces + 4*i}, places[i].As32())
		c.ADDQ(memory, places[i])
	}
	for _, op := range ops {
		c.Label("op" + op.name)
		c.MOVQ(pairs, left)
		for i := range 1 + op.operands {
			if place(i); i > 0 {
				c.MOVBLZX(operand.Mem{Base: code, Disp: instructionStrides + i - 1}, strides[i].As32())
			}
		}
		c.Label("loop" + op.name)
		r := op.routine()
		for part := range 2 {
			e := &emitter{output: o, target: t}
			e.address = func(v *value) operand.Mem {
				i := slices.Index(r.params, v.param)
				if i == 0 || part == 0 {
					return operand.Mem{Base: places[i], Disp: size * part}
				}
				return operand.Mem{Base: places[i], Index: strides[i], Scale: scale}
			}
			e.run(r.steps, nil)
		}
		c.ADDQ(operand.U32(2*size), places[0])
		for i := 1; i <= op.operands; i++ {
			c.LEAQ(operand.Mem{Base: places[i], Index: strides[i], Scale: 2 * scale}, places[i])
		}
		c.DECQ(left)
		c.JNZ(operand.LabelRef("loop" + op.name))
		c.JMP(operand.LabelRef("advance"))
	}
	for _, f := range forms {
		c.Label("op" + f.name + f.operands)
		for i, kind := range f.operands {
			if kind != 'P' {
				place(1 + i)
			}
		}
		o.chained(t, f, places[1:])
		c.CMPL(operand.Mem{Base: code, Disp: instructionPlaces}, operand.U8(0))
		c.JE(operand.LabelRef("advance"))
		c.JMP(operand.LabelRef("store"))
	}
	if t.wide() {
		c.Label("store")
		place(0)
		for part := range chainVectors {
			c.VMOVUPD(t.vector(chainVectors+part), operand.Mem{Base: places[0], Disp: size * part})
		}
	}
	c.Label("advance")
	c.ADDQ(operand.U8(instructionSize), code)
	c.DECQ(count)
	c.JNZ(operand.LabelRef("next"))
	if t.wide() {
		c.CMPQ(pairs, operand.U8(chainVectors/2)) // plain code keeps to the first 16 registers
		c.JNE(operand.LabelRef("done"))
	}
	c.VZEROUPPER()
	c.Label("done")
	c.RET()
}
