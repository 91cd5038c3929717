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

// A pattern is what a layout assumes of the inputs. Each set has a bit for each of the first 64.
type pattern struct {
	uniform uint64 // the same in every lane
	steady  uint64 // usually the same as in the last batch
}

// A class says how often a value must be computed. It is the union of its operands' classes.
type class uint8

const (
	perLane  class = 1 << iota // it is a column, and not uniform
	perBatch                   // it depends on an input that is not steady
	classes
)

func (p pattern) class(input uint32) class {
	return perLane*class(^(p.uniform>>input)&1) | perBatch*class(^(p.steady>>input)&1)
}

// A port ties a caller's column to a place in a machine's memory.
type port struct {
	column int
	at     int // in numbers, not bytes
	class
}

// A layout is a program with a place in memory for each value. It is immutable.
//
// Memory holds the constants, the uniform inputs, what follows from those, and then the columns.
// Uniform results lie in the order in which they are computed, so that the second vector that each
// instruction writes falls on a place that is still to be written.
type layout struct {
	pattern
	constants       []float64
	code            [classes][]instruction // run in this order
	chained         []instruction          // the last of those in another form, if the layout is specialised
	inputs, outputs []port
	strip           int // lanes that one pass of the code covers; Width if any input is steady
	memory          int // numbers that a machine needs
}

// A placement is where one node's value is kept.
type placement struct {
	class
	slot int32
	uses int32 // still to come; it never falls to 0 for a value that must outlast the batch
}

func (p *Program) layOut(assumed pattern) *layout {
	l := &layout{pattern: assumed, inputs: make([]port, len(p.inputs)), outputs: make([]port, len(p.roots))}
	places, order := p.classify(assumed)
	var uniforms, columns int32
	var free []int32
	take := func(v *placement) {
		switch last := len(free) - 1; {
		case v.class&perLane == 0:
			v.slot, uniforms = uniforms, uniforms+1
		case last >= 0:
			v.slot, free = free[last], free[:last]
		default:
			v.slot, columns = columns, columns+1
		}
	}
	for i, n := range p.nodes {
		if n.op == opConst {
			l.constants = append(l.constants, n.constant())
			take(&places[i])
		}
	}
	for i, n := range p.nodes {
		if n.op == opInput {
			take(&places[i])
		}
	}
	for _, ids := range order {
		for _, id := range ids {
			n := &p.nodes[id]
			for _, arg := range n.args[:n.operands()] {
				if v := &places[arg]; v.class&perLane != 0 {
					if v.uses--; v.uses == 0 {
						free = append(free, v.slot)
					}
				}
			}
			take(&places[id])
		}
	}

	if l.strip = Width; assumed.steady == 0 {
		l.strip = stripFor(int(columns))
	}
	pitch := l.strip + vector // an odd number of cache lines, so that columns do not alias
	first := vector * int(uniforms+1)
	l.memory = first + pitch*int(columns) + Width // operand takes Width lanes from any place
	at := func(id uint32) int {
		if places[id].class&perLane == 0 {
			return vector * int(places[id].slot)
		}
		return first + pitch*int(places[id].slot)
	}
	for class, ids := range order {
		l.code[class] = make([]instruction, len(ids))
		for k, id := range ids {
			n, in := &p.nodes[id], &l.code[class][k]
			in.op, in.dst = n.op, uint32(8*at(id))
			for j, arg := range n.args[:n.operands()] {
				in.args[j], in.stride[j] = uint32(8*at(arg)), 32*uint8(places[arg].class&perLane)
			}
		}
	}
	for i, n := range p.nodes {
		if n.op == opInput {
			l.inputs[n.args[0]] = port{p.inputs[n.args[0]], at(uint32(i)), places[i].class}
		}
	}
	for i, id := range p.roots {
		l.outputs[i] = port{i, at(id), places[id].class}
	}
	return l
}

// classify gives each node its class and its uses, and lists the operations of each class.
func (p *Program) classify(assumed pattern) (places []placement, order [classes][]uint32) {
	places = make([]placement, len(p.nodes))
	order[perLane|perBatch] = make([]uint32, 0, len(p.nodes))
	for _, id := range p.roots {
		places[id].uses++
	}
	for i := range p.nodes {
		n, v := &p.nodes[i], &places[i]
		if n.op == opInput {
			if v.class = assumed.class(n.args[0]); v.class&perBatch == 0 {
				v.uses++ // the next batch is compared with it
			}
		}
		operands := n.args[:n.operands()]
		for _, arg := range operands {
			v.class |= places[arg].class
		}
		for _, arg := range operands {
			if places[arg].uses++; (v.class^places[arg].class)&perBatch != 0 {
				places[arg].uses++ // later batches need it too
			}
		}
		if len(operands) > 0 {
			order[v.class] = append(order[v.class], uint32(i))
		}
	}
	return places, order
}

// stripFor returns the longest strip whose columns stay in the first-level cache.
func stripFor(columns int) int {
	const cache = 32 << 10
	strip := Width
	for strip > chainLanes && 8*strip*columns > cache {
		strip /= 2
	}
	return strip
}
