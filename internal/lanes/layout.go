package lanes

// vector is the number of lanes in a vector of the widest kind. A uniform value, which is one that
// is the same in every lane, takes up one of them.
const vector = 8

// An instruction names its operands by byte offsets into a machine's memory.
// The assembly depends on this layout.
type instruction struct {
	op     opcode
	stride [3]uint8 // 32 for a column and 0 for a uniform value, whose one vector is read again and again
	dst    uint32
	args   [3]uint32
}

// operand returns the column of an operand, and a mask for its index that is 0 if it is uniform.
func (in *instruction) operand(memory []float64, i int) (*[Width]float64, uint8) {
	return (*[Width]float64)(memory[in.args[i]/8:]), -(in.stride[i] / 32)
}

// A port ties a caller's column to a place in a machine's memory.
type port struct {
	column  int
	at      int // in numbers, not bytes
	uniform bool
}

// A layout is a program with a place in memory for each value. It is immutable.
//
// Memory holds the constants, the uniform inputs, what the prologue computes from those, and then
// the columns. The prologue's results are in the order of its instructions, so that the second
// vector that each one writes falls on a place that is still to be written.
type layout struct {
	constants       []float64
	prologue, code  []instruction
	inputs, outputs []port
	strip           int // lanes that one pass of the code covers
	memory          int // numbers that a machine needs
}

// layOut plans the program for batches in which some inputs are uniform.
func (p *Program) layOut(uniformInputs inputSet) *layout {
	l := &layout{inputs: make([]port, len(p.inputs)), outputs: make([]port, len(p.roots))}
	type state struct {
		uniform bool
		uses    int32
		slot    int32
	}
	states := make([]state, len(p.nodes))
	for _, id := range p.roots {
		states[id].uses++
	}
	var uniforms, columns, steps int32
	take := func(s *state) {
		if s.uniform {
			s.slot, uniforms = uniforms, uniforms+1
		} else {
			s.slot, columns = columns, columns+1
		}
	}
	for i, n := range p.nodes {
		s := &states[i]
		s.uniform = n.op != opInput || uniformInputs>>n.args[0]&1 == 1
		for _, arg := range n.args[:n.operands()] {
			states[arg].uses++
			s.uniform = s.uniform && states[arg].uniform
		}
		if n.op == opConst {
			l.constants = append(l.constants, n.constant())
			take(s)
		}
	}
	for i, n := range p.nodes {
		if n.op == opInput {
			take(&states[i])
		}
	}
	var free []int32
	for i, n := range p.nodes {
		if n.operands() == 0 {
			continue
		}
		for _, arg := range n.args[:n.operands()] {
			if s := &states[arg]; !s.uniform {
				if s.uses--; s.uses == 0 {
					free = append(free, s.slot)
				}
			}
		}
		if last := len(free) - 1; last >= 0 && !states[i].uniform {
			states[i].slot, free = free[last], free[:last]
		} else {
			take(&states[i])
		}
		steps++
	}

	l.strip = stripFor(int(columns))
	pitch := l.strip + vector // an odd number of cache lines, so that columns do not alias
	first := vector * int(uniforms+1)
	l.memory = first + pitch*int(columns) + Width // operand takes Width lanes from any place
	place := func(id uint32) int {
		if states[id].uniform {
			return vector * int(states[id].slot)
		}
		return first + pitch*int(states[id].slot)
	}
	l.code = make([]instruction, 0, steps)
	for i, n := range p.nodes {
		at, uniform := place(uint32(i)), states[i].uniform
		in := instruction{op: n.op, dst: uint32(8 * at)}
		for j, arg := range n.args[:n.operands()] {
			if in.args[j] = uint32(8 * place(arg)); !states[arg].uniform {
				in.stride[j] = 32
			}
		}
		switch {
		case n.op == opConst:
		case n.op == opInput:
			l.inputs[n.args[0]] = port{p.inputs[n.args[0]], at, uniform}
		case uniform:
			l.prologue = append(l.prologue, in)
		default:
			l.code = append(l.code, in)
		}
	}
	for i, id := range p.roots {
		l.outputs[i] = port{i, place(id), states[id].uniform}
	}
	return l
}

// stripFor returns the longest strip whose columns stay in the first-level cache.
func stripFor(columns int) int {
	const cache = 32 << 10
	strip := Width
	for strip > 64 && 8*strip*columns > cache {
		strip /= 2
	}
	return strip
}
