package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// chainVectors is the number of registers, half of AVX-512's, that carry the result of one
// chained instruction to the next. Chained code always covers that many vectors.
const chainVectors = 16

// A chainedForm is an arithmetic operation that leaves its result in those registers.
// Each operand is a Column, a Uniform value or the Previous result.
type chainedForm struct{ name, operands string }

// chainedForms lists them. Of two operands that commute, only one order is needed.
func chainedForms() (forms []chainedForm) {
	add := func(names, operands string) {
		for _, name := range strings.Fields(names) {
			for _, kinds := range strings.Fields(operands) {
				forms = append(forms, chainedForm{name, kinds})
			}
		}
	}
	add("Mul Add", "CC CU PC PU PP")
	add("Sub", "CC CU UC PC PU CP UP")
	add("MulAdd NegMulAdd MulSub", "CCC CCU CCP CUC CUU CUP UUC UUP PCC PCU PUC PUU PPC PPU")
	return forms
}

// chainedTable writes the opcode of each form. They follow those of the plain operations.
func (o *output) chainedTable(first int) {
	o.printf("// chainLanes is the number of lanes that chained code covers.\nconst chainLanes = %d\n\n", 8*chainVectors)
	o.printf("var chainedForms = map[chainedForm]opcode{\n")
	for i, f := range chainedForms() {
		o.printf("{op%s, %q}: %d,\n", f.name, f.operands, first+i)
	}
	o.printf("}\n\n")
}

// chained writes one form, given the addresses of its operands.
func (o *output) chained(t target, f chainedForm, places []reg.GPVirtual) {
	const temporary = 3
	for i, kind := range f.operands {
		if kind == 'U' {
			o.call("VMOVUPD", operand.Mem{Base: places[i]}, t.vector(i))
		}
	}
	name := strings.ToLower(f.name[:1]) + f.name[1:]
	for part := range chainVectors {
		result := t.vector(chainVectors + part)
		var x []operand.Op
		for i, kind := range f.operands {
			x = append(x, map[rune]operand.Op{'C': operand.Mem{Base: places[i], Disp: 64 * part}, 'U': t.vector(i), 'P': result}[kind])
		}
		load := func(i int, into operand.Op) {
			if operand.IsMem(x[i]) {
				o.call("VMOVUPD", x[i], into)
				x[i] = into
			}
		}
		if !slices.Contains(x, result) {
			load(slices.IndexFunc(x, operand.IsMem), result)
		}
		switch form := fusedForms[name]; {
		case form == "":
			load(0, t.vector(temporary))
			o.call(binaryForms[name], x[1], x[0], result)
		case x[2] == result:
			load(1, t.vector(temporary))
			o.call(form+"231PD", x[0], x[1], result)
		case !operand.IsMem(x[2]):
			o.call(form+"132PD", x[1], x[2], result)
		default:
			load(1, t.vector(temporary))
			o.call(form+"213PD", x[2], x[1], result)
		}
	}
}

// dispatch jumps, by halving, to the label that the opcode indexes. The first has the opcode first.
func (o *output) dispatch(opcode reg.Register, first int, labels []string) {
	c, half := o.assembly, len(labels)/2
	if half == 0 {
		c.JMP(operand.LabelRef(labels[0]))
		return
	}
	upper := fmt.Sprintf("from%dto%d", first+half, first+len(labels)-1)
	c.CMPL(opcode, operand.U8(first+half))
	if len(labels) == 2 {
		upper = labels[1]
	}
	c.JAE(operand.LabelRef(upper))
	o.dispatch(opcode, first, labels[:half])
	if len(labels) > 2 {
		c.Label(upper)
		o.dispatch(opcode, first+half, labels[half:])
	}
}
