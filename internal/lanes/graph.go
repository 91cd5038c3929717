// Package lanes evaluates one formula for many models at once.
//
// A formula is traced by doing its arithmetic on symbolic values, compiled once, and then run over
// columns that hold one model to a lane:
//
//	g := lanes.NewGraph()
//	vs, rho := g.Input(), g.Input()
//	machine := g.Compile(rho.Mul(vs.Square())).NewMachine()
//	machine.Run(n, [][]float64{speeds, densities}, [][]float64{moduli})
//
// Tracing folds constants, shares common terms and drops what no output needs, so a general
// formula costs no more than its special case. A lane's result depends on that lane's inputs alone,
// and has the same bits under every instruction set.
package lanes

import "math"

// Width is the number of models in a full batch.
const Width = 256

// A V is a symbolic number: a constant, or a node of one Graph. The zero value is the constant 0.
// Truth values are the numbers 1 and 0. Two Vs are == if they were traced the same way.
type V struct {
	graph *Graph // nil for a constant
	bits  uint64 // of the constant, or the node's index
}

// Const returns the constant x, which belongs to no graph and may be used with any.
func Const(x float64) V { return V{bits: math.Float64bits(x)} }

// Constant returns the value of v, if it is the same in every lane.
func (v V) Constant() (float64, bool) {
	if v.graph != nil {
		return 0, false
	}
	return math.Float64frombits(v.bits), true
}

// IsZero reports whether v is the constant 0, as the structural zeros of a matrix are.
func (v V) IsZero() bool { return v.is(0) }

func (v V) is(x float64) bool { return v.graph == nil && math.Float64frombits(v.bits) == x }

// A Graph records arithmetic. One goroutine uses it at a time.
type Graph struct {
	nodes  []node  // operands come before their uses
	table  []int32 // open-addressed set of nodes, as index+1; at most half full
	inputs int
}

// A node applies op to earlier nodes. An input keeps its number in args[0], and a constant the
// halves of its bits in args[0] and args[1].
type node struct {
	op   opcode
	args [3]uint32
}

func (n node) constant() float64 {
	return math.Float64frombits(uint64(n.args[0])<<32 | uint64(n.args[1]))
}

func (n node) operands() int { return int(arity[n.op]) }

func (n node) hash() uint64 {
	h := (uint64(n.args[0])<<32 | uint64(n.args[1])) * 0x9e3779b97f4a7c15
	h = (h ^ h>>32 ^ uint64(n.args[2])<<8 ^ uint64(n.op)) * 0xbf58476d1ce4e5b9
	return h >> 32
}

// NewGraph returns an empty graph.
func NewGraph() *Graph {
	return &Graph{nodes: make([]node, 0, 128), table: make([]int32, 256)}
}

// Input adds an input. Run takes the columns in the order of these calls.
func (g *Graph) Input() V {
	g.inputs++
	return g.value(g.intern(node{op: opInput, args: [3]uint32{uint32(g.inputs - 1)}}))
}

// DependsOn reports whether computing v reads the value on, which is usually an input.
func (v V) DependsOn(on V) bool {
	if v.graph == nil || v.graph != on.graph {
		return false
	}
	return v.graph.countUses([]uint32{uint32(v.bits)})[on.bits] > 0
}

func (g *Graph) value(id uint32) V {
	if n := g.nodes[id]; n.op == opConst {
		return Const(n.constant())
	}
	return V{g, uint64(id)}
}

// id returns the node of v, adding one for a constant.
func (g *Graph) id(v V) uint32 {
	switch v.graph {
	case g:
		return uint32(v.bits)
	case nil:
		return g.intern(node{op: opConst, args: [3]uint32{uint32(v.bits >> 32), uint32(v.bits)}})
	}
	panic("lanes: values of two graphs were mixed")
}

func (g *Graph) intern(n node) uint32 {
	at := g.find(n)
	if g.table[at] != 0 {
		return uint32(g.table[at] - 1)
	}
	g.nodes = append(g.nodes, n)
	g.table[at] = int32(len(g.nodes))
	if 2*len(g.nodes) > len(g.table) {
		g.table = make([]int32, 4*len(g.table))
		for i, n := range g.nodes {
			g.table[g.find(n)] = int32(i + 1)
		}
	}
	return uint32(len(g.nodes) - 1)
}

// find returns the place in the table that holds n, or the empty one that would.
func (g *Graph) find(n node) uint64 {
	mask := uint64(len(g.table) - 1)
	at := n.hash() & mask
	for g.table[at] != 0 && g.nodes[g.table[at]-1] != n {
		at = (at + 1) & mask
	}
	return at
}

// apply records op, or computes it at once if all its operands are constants.
func apply(op opcode, operands ...V) V {
	var g *Graph
	var x [3]float64
	for i, v := range operands {
		if v.graph != nil {
			g = v.graph
		}
		x[i] = math.Float64frombits(v.bits)
	}
	if g == nil {
		return Const(evaluate(op, x[0], x[1], x[2]))
	}
	n := node{op: op}
	for i, v := range operands {
		n.args[i] = g.id(v)
	}
	if (op == opAdd || op == opMul) && n.args[0] > n.args[1] {
		n.args[0], n.args[1] = n.args[1], n.args[0]
	}
	return V{g, uint64(g.intern(n))}
}

// negated returns x if v was traced as -x.
func (v V) negated() (V, bool) {
	if v.graph == nil || v.graph.nodes[v.bits].op != opNeg {
		return V{}, false
	}
	return v.graph.value(v.graph.nodes[v.bits].args[0]), true
}
