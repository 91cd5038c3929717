package main

import (
	"reflect"
	"slices"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A target is an instruction set.
type target struct {
	name      string
	lanes     int
	registers int
	spec      reg.Spec
}

var targets = []target{{"AVX512", 8, 32, reg.S512}, {"AVX2", 4, 16, reg.S256}}

// wide reports whether the target has mask registers and broadcasts within an instruction.
func (t target) wide() bool { return t.lanes == 8 }

// vector returns a register. The first are those that only AVX-512 has: a routine that keeps to
// them can do without VZEROUPPER, which takes as long as a whole column.
func (t target) vector(i int) operand.Op {
	return reg.Vector.Lookup(reg.Index((i+16)%t.registers), t.spec)
}

var (
	binaryForms = map[string]string{
		"add": "VADDPD", "sub": "VSUBPD", "mul": "VMULPD", "div": "VDIVPD", "lesser": "VMINPD", "greater": "VMAXPD",
		"and": "VANDPD", "or": "VORPD", "xor": "VXORPD", "addBits": "VPADDQ",
	}
	commutes   = []string{"add", "mul", "and", "or", "xor", "addBits"}
	fusedForms = map[string]string{"mulAdd": "VFMADD", "mulSub": "VFMSUB", "negMulAdd": "VFNMADD"}
	predicates = map[string]operand.U8{"equal": 0x00, "less": 0x11, "lessEqual": 0x12} // false for NaN
)

// An emitter writes the instructions for one vector of lanes, and gives out the vector registers.
type emitter struct {
	*output
	target
	address func(*value) operand.Mem // of a value in a parameter or in scratch
	label   func() string
	dry     bool // only count registers

	pinned   map[*value]int // registers that last through the loop
	held     map[*value]int // the others
	busy     [32]bool
	masks    [8]*value
	peak     int
	last     map[*value]int // the step that uses a value last
	step     int
	borrowed []int // registers that last through this step
}

// call writes an instruction, through avo's checks of its operands.
func (o *output) call(mnemonic string, operands ...operand.Op) {
	args := make([]reflect.Value, len(operands))
	for i, x := range operands {
		args[i] = reflect.ValueOf(x)
	}
	reflect.ValueOf(o.assembly).MethodByName(mnemonic).Call(args)
}

func (e *emitter) emit(mnemonic string, operands ...operand.Op) {
	if !e.dry {
		e.call(mnemonic, operands...)
	}
}

func (e *emitter) allocate() int {
	i := slices.Index(e.busy[:e.registers], false)
	if i < 0 {
		panic("out of vector registers: cut the routine")
	}
	e.busy[i], e.peak = true, max(e.peak, i+1)
	return i
}

func (e *emitter) register(v *value) (int, bool) {
	if i, ok := e.pinned[v]; ok {
		return i, true
	}
	i, ok := e.held[v]
	return i, ok
}

func (e *emitter) memory(v *value) operand.Mem {
	switch {
	case e.dry:
		return operand.Mem{}
	case v.op == opConstant:
		return e.constant(v.bits)
	}
	return e.address(v)
}

// load copies a value into register i.
func (e *emitter) load(v *value, i int) {
	if from, ok := e.register(v); ok {
		e.emit("VMOVAPD", e.vector(from), e.vector(i))
	} else if v.broadcast() {
		e.emit("VBROADCASTSD", e.memory(v), e.vector(i))
	} else {
		e.emit("VMOVUPD", e.memory(v), e.vector(i))
	}
}

// inRegister returns a register that holds v for this step.
func (e *emitter) inRegister(v *value) operand.Op {
	i, ok := e.register(v)
	if !ok {
		i = e.allocate()
		e.borrowed = append(e.borrowed, i)
		e.load(v, i)
	}
	return e.vector(i)
}

// anywhere returns v as the one operand that may be in memory, with the suffix that this needs.
func (e *emitter) anywhere(v *value) (operand.Op, string) {
	if _, ok := e.register(v); ok || v.broadcast() && !e.wide() {
		return e.inRegister(v), ""
	}
	if v.broadcast() {
		return e.memory(v), "_BCST"
	}
	return e.memory(v), ""
}

// dying reports whether this step may overwrite the register of v.
func (e *emitter) dying(v *value) bool {
	_, ok := e.held[v]
	return ok && e.last[v] == e.step
}

// release frees the registers that only this step needed.
func (e *emitter) release(v *value) {
	for _, i := range e.borrowed {
		e.busy[i] = false
	}
	e.borrowed = nil
	for _, arg := range v.args {
		if e.dying(arg) {
			e.busy[e.held[arg]] = false
			delete(e.held, arg)
		}
		if i := slices.Index(e.masks[:], arg); i >= 0 && e.last[arg] == e.step {
			e.masks[i] = nil
		}
	}
}

// result returns the register for v, once its operands are in place.
func (e *emitter) result(v *value) operand.Op {
	e.release(v)
	e.held[v] = e.allocate()
	return e.vector(e.held[v])
}

// resultIn puts v in register i, which is one of its operands'.
func (e *emitter) resultIn(v *value, i int) operand.Op {
	e.release(v)
	e.held[v], e.busy[i] = i, true
	return e.vector(i)
}

func (e *emitter) mask(v *value) operand.Op {
	if e.wide() {
		return reg.Opmask.Lookup(reg.Index(slices.Index(e.masks[:], v)), reg.S64)
	}
	return e.vector(e.held[v])
}

// run writes the steps. Those in spill are also stored, for a later loop.
func (e *emitter) run(steps []*value, spill map[*value]bool) {
	e.held, e.last = map[*value]int{}, map[*value]int{}
	uses := map[*value]int{}
	var reread []*value
	for i, v := range steps {
		e.last[v] = i
		for _, arg := range v.args {
			e.last[arg] = i
			if uses[arg]++; uses[arg] == 2 && (arg.op == opColumn || !arg.inMemory() && !slices.Contains(steps, arg)) {
				reread = append(reread, arg)
			}
		}
	}
	for _, v := range reread {
		i := e.allocate()
		e.load(v, i)
		e.held[v] = i
	}
	var skip string
	for i, v := range steps {
		e.step = i
		switch {
		case v.inMemory():
			continue
		case v.op == opIf:
			skip = e.branch(v.args[0])
		case v.op == opEndIf:
			e.blend(v, func() operand.Op { return e.resultIn(v, e.held[v.args[2]]) })
			if !e.dry {
				e.assembly.Label(skip)
			}
		default:
			e.instruction(v)
		}
		if spill[v] {
			e.emit("VMOVUPD", e.vector(e.held[v]), e.memory(v))
			e.release(&value{args: []*value{v}})
		}
	}
}

// branch jumps, if no lane of the mask is set, to the label that it returns.
func (e *emitter) branch(mask *value) string {
	if e.dry {
		return ""
	}
	skip := e.label()
	if e.wide() {
		e.emit("KORTESTB", e.mask(mask), e.mask(mask))
	} else {
		e.emit("VTESTPD", e.mask(mask), e.mask(mask))
	}
	e.emit("JZ", operand.LabelRef(skip))
	return skip
}

func (e *emitter) blend(v *value, result func() operand.Op) {
	mask, no := e.mask(v.args[0]), e.inRegister(v.args[2])
	yes, suffix := e.anywhere(v.args[1])
	if e.wide() {
		e.emit("VBLENDMPD"+suffix, yes, no, mask, result())
	} else {
		e.emit("VBLENDVPD", mask, yes, no, result())
	}
}

// pair returns two operands in the assembler's order, swapped if that saves a load.
func (e *emitter) pair(a, b *value, swappable bool) (second, first operand.Op, suffix string) {
	if _, ok := e.register(a); swappable && !ok && (a.broadcast() || !b.broadcast() || e.has(b)) {
		a, b = b, a
	}
	first = e.inRegister(a)
	second, suffix = e.anywhere(b)
	return second, first, suffix
}

func (e *emitter) has(v *value) bool {
	_, ok := e.register(v)
	return ok
}

func (e *emitter) instruction(v *value) {
	if form, ok := binaryForms[v.op]; ok {
		b, a, suffix := e.pair(v.args[0], v.args[1], slices.Contains(commutes, v.op))
		e.emit(form+suffix, b, a, e.result(v))
		return
	}
	if form, ok := fusedForms[v.op]; ok {
		e.fused(form, v)
		return
	}
	if predicate, ok := predicates[v.op]; ok {
		b, a, suffix := e.pair(v.args[0], v.args[1], false)
		if !e.wide() {
			e.emit("VCMPPD", predicate, b, a, e.result(v))
			return
		}
		e.release(v)
		e.masks[1+slices.Index(e.masks[1:], nil)] = v
		e.emit("VCMPPD"+suffix, predicate, b, a, e.mask(v))
		return
	}
	if v.op == "choose" {
		e.blend(v, func() operand.Op { return e.result(v) })
		return
	}
	a := e.inRegister(v.args[0])
	switch v.op {
	case "sqrt":
		e.emit("VSQRTPD", a, e.result(v))
	case "floor":
		e.emit(map[bool]string{true: "VRNDSCALEPD", false: "VROUNDPD"}[e.wide()], operand.U8(9), a, e.result(v))
	case "shiftLeft":
		e.emit("VPSLLQ", operand.U8(v.bits), a, e.result(v))
	case "shiftRight":
		e.emit("VPSRLQ", operand.U8(v.bits), a, e.result(v))
	case opStore:
		e.store(v, a)
		e.release(v)
	default:
		panic("unknown operation " + v.op)
	}
}

func (e *emitter) store(v *value, from operand.Op) {
	for total, i := range e.pinned {
		if total.op == opTotal && total.param == v.param && total.index == v.index {
			e.emit("VMOVAPD", from, e.vector(i))
			return
		}
	}
	e.emit("VMOVUPD", from, e.memory(v))
}

// fused writes a b + c in the form that overwrites an operand which is no longer needed.
func (e *emitter) fused(form string, v *value) {
	a, b, c := v.args[0], v.args[1], v.args[2]
	if e.dying(b) {
		a, b = b, a
	}
	switch {
	case e.dying(c) || !e.dying(a):
		sum := e.held[c]
		if !e.dying(c) {
			sum = e.allocate()
			e.load(c, sum)
		}
		y, x, suffix := e.pair(a, b, true)
		e.emit(form+"231PD"+suffix, y, x, e.resultIn(v, sum))
	case e.has(c):
		z := e.inRegister(c)
		y, suffix := e.anywhere(b)
		e.emit(form+"132PD"+suffix, y, z, e.resultIn(v, e.held[a]))
	default:
		z, y, suffix := e.pair(b, c, false)
		e.emit(form+"213PD"+suffix, z, y, e.resultIn(v, e.held[a]))
	}
}
