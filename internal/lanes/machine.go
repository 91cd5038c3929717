package lanes

import (
	"math"
	"math/bits"
	"unsafe"

	"github.com/fissure/fissure/internal/isa"
)

const (
	// warmUp is the number of long batches after which a machine starts to specialise.
	warmUp, longBatch = 16, 16
	// mostVariants bounds the memory of one machine.
	mostVariants = 24
)

// A Machine runs one program. Each goroutine needs its own.
//
// In a grid, most inputs are uniform within a batch, or steady from one batch to the next. A machine
// that is kept busy notices which. It computes what follows from uniform inputs for one vector only,
// and what follows from steady ones only when they change. That alters no bit of any result.
type Machine struct {
	program  *Program
	plain    variant
	variants []variant
	batches  int
	habits   []habit // by input
}

// A habit is how an input has changed of late, to judge by two of its lanes.
type habit struct {
	sample  uint64
	changes uint16 // a bit for each batch
}

// A variant is a layout with its memory.
type variant struct {
	*layout
	memory []float64
	ready  int // lanes for which all that follows from the steady inputs is in memory
}

// NewMachine allocates the working memory of a program.
func (p *Program) NewMachine() *Machine {
	return &Machine{program: p, plain: newVariant(p.plain), habits: make([]habit, min(64, len(p.inputs)))}
}

func newVariant(l *layout) variant {
	v := variant{layout: l, memory: NewColumn(l.memory)}
	for i, x := range l.constants {
		v.set(vector*i, x)
	}
	return v
}

func (v *variant) set(at int, x float64) {
	*(*[vector]float64)(v.memory[at:]) = [vector]float64{x, x, x, x, x, x, x, x}
}

// Run computes the first n lanes of the output columns from those of the inputs. Any n will do.
// An input of length 1 holds for every lane. One that no output needs may be nil, as may an output
// that is not wanted, and one column may serve as both input and output.
// Nothing is allocated, but for the few times that a machine specialises.
func (m *Machine) Run(n int, inputs, outputs [][]float64) {
	v := m.choose(n, inputs)
	if v != &m.plain {
		v.prepare(n, inputs)
	}
	for from := 0; from < n; from += v.strip {
		to := min(from+v.strip, n)
		for _, in := range v.inputs {
			switch column := inputs[in.column]; {
			case in.class != perLane|perBatch:
			case len(column) == 1:
				Fill(v.memory[in.at:][:to-from], column[0])
			default:
				Copy(v.memory[in.at:][:to-from], column[from:to])
			}
		}
		// Chained code is about twice as fast, but covers whole stretches of lanes.
		code, stretches := v.code[perLane|perBatch], (to-from+chainLanes-1)/chainLanes
		if len(v.chained) > 0 && isa.Current() == isa.AVX512 && 2*(to-from) > stretches*chainLanes {
			execute(v.chained[:stretches*len(code)], v.memory, chainLanes)
		} else {
			execute(code, v.memory, to-from)
		}
		for _, out := range v.outputs {
			switch column := outputs[out.column]; {
			case column == nil:
			case out.class&perLane == 0:
				Fill(column[from:to], v.memory[out.at])
			default:
				Copy(column[from:to], v.memory[out.at:])
			}
		}
	}
}

// choose returns the variant for a batch.
func (m *Machine) choose(n int, inputs [][]float64) *variant {
	if n < longBatch || n > Width {
		return &m.plain
	}
	var seen pattern
	for i := range m.habits {
		h, x := &m.habits[i], inputs[m.program.inputs[i]]
		if len(x) != 1 {
			x = x[:n]
		}
		sample := math.Float64bits(x[0]) + 3*math.Float64bits(x[len(x)-1])
		if h.changes <<= 1; sample != h.sample {
			h.sample, h.changes = sample, h.changes|1
		}
		if bits.OnesCount16(h.changes) <= 8 {
			seen.steady |= 1 << i
		}
		if len(x) == 1 || Uniform(x) {
			seen.uniform |= 1 << i
		}
	}
	if m.batches < warmUp {
		m.batches++
		return &m.plain
	}
	for i := range m.variants {
		if m.variants[i].pattern == seen {
			return &m.variants[i]
		}
	}
	if len(m.variants) == mostVariants {
		return &m.plain
	}
	m.variants = append(m.variants, newVariant(m.program.specialise(seen)))
	return &m.variants[len(m.variants)-1]
}

// prepare does all but the work that each lane of each batch needs.
func (v *variant) prepare(n int, inputs [][]float64) {
	uniforms, columns := v.ready == 0, v.ready != n // whether those that are steady have changed
	for _, in := range v.inputs {
		switch x, kept := inputs[in.column], v.memory[in.at:]; in.class {
		case 0:
			uniforms = uniforms || math.Float64bits(x[0]) != math.Float64bits(kept[0])
			fallthrough
		case perBatch:
			v.set(in.at, x[0])
		case perLane:
			if !identical(x[:n], kept) {
				columns = true
				Copy(kept[:n], x)
			}
		}
	}
	if uniforms {
		execute(v.code[0], v.memory, vector)
	}
	if uniforms || columns {
		execute(v.code[perLane], v.memory, n)
	}
	execute(v.code[perBatch], v.memory, vector)
	v.ready = n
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
