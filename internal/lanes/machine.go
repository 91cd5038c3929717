package lanes

import (
	"unsafe"

	"github.com/fissure/fissure/internal/isa"
)

// A Machine runs one program. Each goroutine needs its own.
type Machine struct {
	program *Program
	memory  []float64
}

// NewMachine allocates the working memory of a program.
func (p *Program) NewMachine() *Machine {
	m := &Machine{p, NewColumn(p.memory)}
	for i, x := range p.constants {
		for j := range constantLanes {
			m.memory[constantLanes*i+j] = x
		}
	}
	return m
}

// Run computes the first n lanes of the output columns from those of the inputs, without
// allocating. Any n will do. An input that no output needs may be nil, as may an output that is
// not wanted, and one column may serve as both input and output.
func (m *Machine) Run(n int, inputs, outputs [][]float64) {
	p := m.program
	for from := 0; from < n; from += p.strip {
		to := min(from+p.strip, n)
		for _, in := range p.inputs {
			copy(m.memory[in.at:], inputs[in.column][from:to])
		}
		if len(p.code) > 0 {
			execute(p.code, m.memory, to-from)
		}
		for _, out := range p.outputs {
			switch column := outputs[out.column]; {
			case column == nil:
			case out.constant:
				Fill(column[from:to], m.memory[out.at])
			default:
				copy(column[from:to], m.memory[out.at:])
			}
		}
	}
}

// execute runs the code on n lanes, and on the few after them that fill a pair of vectors.
func execute(code []instruction, memory []float64, n int) {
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
