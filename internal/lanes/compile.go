package lanes

// constantLanes is how many copies of a constant a machine keeps: one vector of the widest kind.
const constantLanes = 8

// An instruction names its operands by byte offsets into a machine's memory.
// The assembly depends on this layout.
type instruction struct {
	op     opcode
	stride [3]uint8 // 32 for a column and 0 for a constant, whose one vector is read again and again
	dst    uint32
	args   [3]uint32
}

// operand returns the column of an operand, and a mask for its index that is 0 for a constant.
func (in *instruction) operand(memory []float64, i int) (*[Width]float64, uint8) {
	return (*[Width]float64)(memory[in.args[i]/8:]), -(in.stride[i] / 32)
}

// A port ties a caller's column to a place in a machine's memory.
type port struct {
	column   int
	at       int // in numbers, not bytes
	constant bool
}

// A Program is a compiled formula. It is immutable, and goroutines share it.
type Program struct {
	code            []instruction
	constants       []float64
	inputs, outputs []port
	strip           int // lanes that one pass of the code covers
	memory          int // numbers that a machine needs
}

// Len returns the number of operations for each lane.
func (p *Program) Len() int { return len(p.code) }

// Compile returns the program that computes these outputs from the graph's inputs.
// The graph may go on growing, and be compiled again.
func (g *Graph) Compile(outputs ...V) *Program {
	roots := make([]uint32, len(outputs))
	for i, v := range outputs {
		roots[i] = g.id(v)
	}
	uses := g.countUses(roots)
	nodes := g.fuse(uses)

	// Constants and inputs are in place before the code starts, so they get their slots first.
	p := new(Program)
	slot := make([]uint32, len(nodes))
	slots, steps := uint32(0), 0
	for i, n := range nodes {
		switch {
		case uses[i] == 0:
		case n.op == opConst:
			slot[i] = uint32(len(p.constants))
			p.constants = append(p.constants, n.constant())
		case n.op == opInput:
			slot[i] = slots
			slots++
		default:
			steps++
		}
	}
	var inputs, free []uint32
	order := make([]uint32, 0, steps)
	for i, n := range nodes {
		if uses[i] == 0 || n.op == opConst {
			continue
		}
		if n.op == opInput {
			inputs = append(inputs, uint32(i))
			continue
		}
		for _, arg := range n.args[:n.operands()] {
			if uses[arg]--; uses[arg] == 0 && nodes[arg].op != opConst {
				free = append(free, slot[arg])
			}
		}
		if last := len(free) - 1; last >= 0 {
			slot[i], free = free[last], free[:last]
		} else {
			slot[i] = slots
			slots++
		}
		order = append(order, uint32(i))
	}

	p.strip = stripFor(int(slots))
	pitch := p.strip + constantLanes // an odd number of cache lines, so that columns do not alias
	first := constantLanes * len(p.constants)
	p.memory = first + pitch*int(slots) + Width // operand takes Width lanes from any place
	place := func(id uint32) int {
		if nodes[id].op == opConst {
			return constantLanes * int(slot[id])
		}
		return first + pitch*int(slot[id])
	}
	p.code = make([]instruction, len(order))
	for k, id := range order {
		n, in := nodes[id], &p.code[k]
		in.op, in.dst = n.op, uint32(8*place(id))
		for j, arg := range n.args[:n.operands()] {
			in.args[j] = uint32(8 * place(arg))
			if nodes[arg].op != opConst {
				in.stride[j] = 32
			}
		}
	}
	for _, id := range inputs {
		p.inputs = append(p.inputs, port{column: int(nodes[id].args[0]), at: place(id)})
	}
	for i, id := range roots {
		p.outputs = append(p.outputs, port{column: i, at: place(id), constant: nodes[id].op == opConst})
	}
	return p
}

// stripFor returns the longest strip whose columns stay in the first-level cache.
func stripFor(slots int) int {
	const cache = 24 << 10
	strip := Width
	for strip > 64 && 8*strip*slots > cache {
		strip /= 2
	}
	return strip
}

// countUses returns how often the roots and all that they need read each node.
func (g *Graph) countUses(roots []uint32) []int32 {
	uses := make([]int32, len(g.nodes))
	for _, id := range roots {
		uses[id]++
	}
	for i := len(uses) - 1; i >= 0; i-- {
		if n := &g.nodes[i]; uses[i] > 0 {
			for _, arg := range n.args[:n.operands()] {
				uses[arg]++
			}
		}
	}
	return uses
}

// fuse returns the nodes with each product that only feeds a sum merged into it.
func (g *Graph) fuse(uses []int32) []node {
	nodes := append([]node(nil), g.nodes...)
	for i, n := range nodes {
		if uses[i] == 0 || n.op != opAdd && n.op != opSub {
			continue
		}
		for side := 1; side >= 0; side-- {
			product := n.args[side]
			if nodes[product].op != opMul || uses[product] != 1 {
				continue
			}
			op := opMulAdd
			if n.op == opSub {
				op = [2]opcode{opMulSub, opNegMulAdd}[side]
			}
			nodes[i] = node{op, [3]uint32{nodes[product].args[0], nodes[product].args[1], n.args[1-side]}}
			uses[product] = 0
			break
		}
	}
	return nodes
}
