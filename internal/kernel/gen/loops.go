package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// stages splits a routine at its cuts, and gives each value that crosses one a slot in scratch.
func (r *routine) stages() (stages [][]*value, slots map[*value]int) {
	stage, last := map[*value]int{}, map[*value]int{}
	stages = [][]*value{nil}
	for i, v := range r.steps {
		if v.op == opCut {
			stages = append(stages, nil)
			continue
		}
		stage[v] = len(stages) - 1
		stages[stage[v]] = append(stages[stage[v]], v)
		for _, arg := range v.args {
			if !arg.inMemory() && stage[arg] < stage[v] {
				last[arg] = i
			}
		}
	}
	slots = map[*value]int{}
	var until []int // the step that last reads each slot
	for i, v := range r.steps {
		if last[v] == 0 {
			continue
		}
		slot := slices.IndexFunc(until, func(step int) bool { return step <= i })
		if slot < 0 {
			slot, until = len(until), append(until, 0)
		}
		slots[v], until[slot] = slot, last[v]
	}
	if len(until) > 0 {
		r.scratch = len(until) | 1 // an odd number of cache lines, so that rows do not alias
	}
	return stages, slots
}

// A frame is the state of one routine's assembly.
type frame struct {
	*output
	target
	routine       *routine
	slots         map[*value]int
	pointers      map[*parameter]reg.GPVirtual
	index         reg.GPVirtual // 8 times the row
	end           reg.GPVirtual
	scratch, here reg.GPVirtual // the start of scratch, and this row's part
	labels        int
	used          int // vector registers
}

// vectorRoutine writes a routine for one target, as a function of the number of rows.
func (o *output) vectorRoutine(r *routine, t target) {
	stages, slots := r.stages()
	params := []string{"rows int"}
	for _, p := range r.params {
		params = append(params, p.name+map[bool]string{true: " float64", false: " *float64"}[p.scalar])
	}
	if r.scratch > 0 {
		params = append(params, "scratch *float64")
	}
	o.function(r.name+t.name, strings.Join(params, ", "))

	c := o.assembly
	load := func(name string) reg.GPVirtual {
		x := c.GP64()
		c.Load(c.Param(name), x)
		return x
	}
	f := &frame{output: o, target: t, routine: r, slots: slots, pointers: map[*parameter]reg.GPVirtual{}, index: c.GP64(), end: load("rows")}
	c.SHLQ(operand.U8(3), f.end)
	for _, p := range r.params {
		if !p.scalar {
			f.pointers[p] = load(p.name)
		}
	}
	if r.scratch > 0 {
		f.scratch, f.here = load("scratch"), c.GP64()
	}
	for _, steps := range stages {
		f.loop(steps)
	}
	if !t.wide() || f.used > 16 {
		c.VZEROUPPER()
	}
	c.RET()
}

func (f *frame) newLabel() string {
	f.labels++
	return fmt.Sprint("label", f.labels)
}

// emitter returns an emitter for one of the vectors that make up a row.
func (f *frame) emitter(part int) *emitter {
	offset := 8 * f.lanes * part
	e := &emitter{output: f.output, target: f.target, label: f.newLabel, pinned: map[*value]int{}}
	e.address = func(v *value) operand.Mem {
		base := f.pointers[v.param]
		switch {
		case v.param == nil:
			return operand.Mem{Base: f.here, Disp: 8*rowLanes*f.slots[v] + offset}
		case v.param.scalar:
			argument, _ := f.assembly.Param(v.param.name).Resolve()
			return argument.Addr
		case v.param.column:
			return operand.Mem{Base: base, Index: f.index, Scale: rowLanes, Disp: offset}
		case v.op == opPerRow:
			return operand.Mem{Base: base, Index: f.index, Scale: 1, Disp: 8 * v.index}
		}
		return operand.Mem{Base: base, Disp: 8*v.index + offset}
	}
	return e
}

// loop writes one loop over the rows. Totals stay in registers, and so does all else that is the
// same in every row, as far as the registers go.
func (f *frame) loop(steps []*value) {
	spill := map[*value]bool{}
	var totals, perLane, uniform []*value
	for _, v := range steps {
		_, spill[v] = f.slots[v]
		for _, arg := range v.args {
			list := map[string]*[]*value{opTotal: &totals, opPerLane: &perLane, opScalar: &uniform, opConstant: &uniform}[arg.op]
			if list != nil && !slices.Contains(*list, arg) {
				*list = append(*list, arg)
			}
		}
	}
	trial := f.emitter(0)
	trial.dry = true
	trial.run(steps, spill)

	parts := make([]*emitter, rowLanes/f.lanes)
	for i := range parts {
		parts[i] = f.emitter(i)
	}
	next := trial.peak // pinned registers follow those that the steps need
	pin := func(v *value, users ...*emitter) {
		next++
		users[0].load(v, next)
		for _, e := range users {
			e.pinned[v] = next
		}
		for _, e := range parts {
			e.busy[next] = true
		}
	}
	for _, v := range totals {
		for _, e := range parts {
			pin(v, e)
		}
	}
	if len(parts) == 1 {
		uniform = append(perLane, uniform...)
	}
	for _, v := range uniform {
		if next+1 < f.registers {
			pin(v, parts...)
		}
	}

	f.used = max(f.used, next+1)

	c, top := f.assembly, f.newLabel()
	c.XORL(f.index.As32(), f.index.As32())
	if f.scratch != nil {
		c.MOVQ(f.scratch, f.here)
	}
	c.Label(top)
	for _, e := range parts {
		e.run(steps, spill)
	}
	if f.scratch != nil {
		c.ADDQ(operand.U32(8*rowLanes*f.routine.scratch), f.here)
	}
	c.ADDQ(operand.U8(8), f.index)
	c.CMPQ(f.index, f.end)
	c.JB(operand.LabelRef(top))
	for _, v := range totals {
		for _, e := range parts {
			e.emit("VMOVUPD", e.vector(e.pinned[v]), e.memory(v))
		}
	}
}
