package lanes

import "sync"

// A Program is a compiled formula. Goroutines share it.
type Program struct {
	nodes  []node   // those that the outputs need, in order
	roots  []uint32 // the node of each output
	inputs []int    // the caller's column for each input that is needed; an input's args[0] indexes this
	plain  *layout

	mutex       sync.Mutex
	specialised map[pattern]*layout
}

// Len returns the number of operations for each lane.
func (p *Program) Len() int { return len(p.plain.code[perLane|perBatch]) }

// Compile returns the program that computes these outputs from the graph's inputs.
// The graph may go on growing, and be compiled again.
func (g *Graph) Compile(outputs ...V) *Program {
	p := &Program{roots: make([]uint32, len(outputs))}
	for i, v := range outputs {
		p.roots[i] = g.id(v)
	}
	uses := g.countUses(p.roots)
	all := g.fuse(uses)
	renumbered := make([]uint32, len(all))
	p.nodes = all[:0]
	for i, n := range all {
		if uses[i] == 0 {
			continue
		}
		for j := range n.operands() {
			n.args[j] = renumbered[n.args[j]]
		}
		if n.op == opInput {
			p.inputs = append(p.inputs, int(n.args[0]))
			n.args[0] = uint32(len(p.inputs) - 1)
		}
		renumbered[i], p.nodes = uint32(len(p.nodes)), append(p.nodes, n)
	}
	for i, id := range p.roots {
		p.roots[i] = renumbered[id]
	}
	p.plain = p.layOut(pattern{})
	return p
}

// specialise returns the layout for batches that follow a pattern.
func (p *Program) specialise(assumed pattern) *layout {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.specialised == nil {
		p.specialised = map[pattern]*layout{}
	}
	if p.specialised[assumed] == nil {
		l := p.layOut(assumed)
		l.chained, p.specialised[assumed] = l.chain(), l
	}
	return p.specialised[assumed]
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
