package lanes

import (
	"math"
	"unsafe"

	"github.com/fissure/fissure/internal/isa"
)

const (
	// warmUp is the number of long batches after which a machine starts to specialise.
	warmUp, longBatch = 16, 64
	// mostVariants bounds the memory of one machine.
	mostVariants = 16
)

// A Machine runs one program. Each goroutine needs its own.
//
// In a grid most inputs are the same throughout a batch. A machine that is kept busy notices which,
// and computes all that follows from those alone just once. That changes no bit of any result.
type Machine struct {
	program  *Program
	plain    variant
	variants []variant
	batches  int
}

// A variant is a layout with its memory.
type variant struct {
	*layout
	uniform inputSet
	memory  []float64
	primed  bool // whether the prologue has run
}

// NewMachine allocates the working memory of a program.
func (p *Program) NewMachine() *Machine { return &Machine{program: p, plain: newVariant(p.plain, 0)} }

func newVariant(l *layout, uniform inputSet) variant {
	v := variant{layout: l, uniform: uniform, memory: NewColumn(l.memory)}
	for i, x := range l.constants {
		v.set(vector*i, x)
	}
	return v
}

func (v *variant) set(at int, x float64) {
	*(*[vector]float64)(v.memory[at:]) = [vector]float64{x, x, x, x, x, x, x, x}
}

// Run computes the first n lanes of the output columns from those of the inputs. Any n will do.
// An input that no output needs may be nil, as may an output that is not wanted, and one column may
// serve as both input and output. Nothing is allocated, but for the few times that a machine specialises.
func (m *Machine) Run(n int, inputs, outputs [][]float64) {
	v := m.choose(n, inputs)
	if v.uniform != 0 {
		v.prime(inputs)
	}
	for from := 0; from < n; from += v.strip {
		to := min(from+v.strip, n)
		for _, in := range v.inputs {
			if !in.uniform {
				copy(v.memory[in.at:], inputs[in.column][from:to])
			}
		}
		execute(v.code, v.memory, to-from)
		for _, out := range v.outputs {
			switch column := outputs[out.column]; {
			case column == nil:
			case out.uniform:
				Fill(column[from:to], v.memory[out.at])
			default:
				copy(column[from:to], v.memory[out.at:])
			}
		}
	}
}

// choose returns the variant for a batch.
func (m *Machine) choose(n int, inputs [][]float64) *variant {
	if n < longBatch {
		return &m.plain
	}
	if m.batches < warmUp {
		m.batches++
		return &m.plain
	}
	var uniform inputSet
	for i, column := range m.program.inputs {
		if Uniform(inputs[column][:n]) {
			uniform |= 1 << i
		}
	}
	for i := range m.variants {
		if m.variants[i].uniform == uniform {
			return &m.variants[i]
		}
	}
	if uniform == 0 || len(m.variants) == mostVariants {
		return &m.plain
	}
	m.variants = append(m.variants, newVariant(m.program.specialise(uniform), uniform))
	return &m.variants[len(m.variants)-1]
}

// prime takes in the uniform inputs, and runs the prologue unless they are those of the last batch.
func (v *variant) prime(inputs [][]float64) {
	for _, in := range v.inputs {
		if x := inputs[in.column][0]; in.uniform && math.Float64bits(x) != math.Float64bits(v.memory[in.at]) {
			v.set(in.at, x)
			v.primed = false
		}
	}
	if !v.primed {
		execute(v.prologue, v.memory, 1)
		v.primed = true
	}
}

// execute runs the code on n lanes, and on the few after them that fill a pair of vectors.
func execute(code []instruction, memory []float64, n int) {
	if len(code) == 0 {
		return
	}
	start := (*byte)(unsafe.Pointer(&code[0]))
	switch isa.Current() {
	case isa.AVX512:
		executeAVX512(start, len(code), &memory[0], (n+15)/16)
	case isa.AVX2:
		executeAVX2(start, len(code), &memory[0], (n+7)/8)
	default:
		executePortable(code, memory, n)
	}
}

// NewColumn returns n zeros that start on a cache line, where vector code is fastest.
func NewColumn(n int) []float64 {
	room := make([]float64, n+7)
	skip := int(-uintptr(unsafe.Pointer(unsafe.SliceData(room))) % 64 / 8)
	return room[skip : skip+n : skip+n]
}

// NewColumns returns count columns of Width zeros.
func NewColumns(count int) [][]float64 {
	const pitch = Width + 8 // an odd number of cache lines, so that columns do not alias
	room := NewColumn(count * pitch)
	columns := make([][]float64, count)
	for i := range columns {
		columns[i] = room[i*pitch:][:Width:Width]
	}
	return columns
}
