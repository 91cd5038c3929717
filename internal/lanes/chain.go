package lanes

import "slices"

// Plain instructions read and write memory, which takes three times as long as their arithmetic.
// With AVX-512 there are registers enough for a result to stay in them for the next instruction.

// A chainedForm is an operation, with a letter for each operand: Column, Uniform or Previous result.
type chainedForm struct {
	op       opcode
	operands string
}

// chain returns the layout's main code in chained form, once for each chainLanes of its strip.
// A result that only the next instruction needs has dst 0, and is not stored.
func (l *layout) chain() []instruction {
	code := slices.Clone(l.code[perLane|perBatch])
	chained := make([]bool, len(code))
	for k := range code {
		_, chained[k] = chainedForms[chainedForm{code[k].op, "CCC"[:arity[code[k].op]]}]
	}
	needed := map[uint32]bool{} // the places that later instructions read
	for _, out := range l.outputs {
		needed[uint32(8*out.at)] = true
	}
	for k := len(code) - 1; k >= 0; k-- {
		in, dst := &code[k], code[k].dst
		kinds := make([]byte, arity[in.op])
		for j := range kinds {
			switch {
			case in.stride[j] == 0:
				kinds[j] = 'U'
			case k > 0 && chained[k] && chained[k-1] && in.args[j] == code[k-1].dst && (j < 2 || !slices.Contains(kinds, 'P')):
				kinds[j] = 'P'
			default:
				kinds[j] = 'C'
			}
		}
		if chained[k] {
			in.op = in.chainedOp(kinds)
			if !needed[dst] {
				in.dst = 0
			}
		}
		delete(needed, dst)
		for j, kind := range kinds {
			if kind == 'C' {
				needed[in.args[j]] = true
			}
		}
	}
	all := code
	for shift := uint32(8 * chainLanes); shift < uint32(8*l.strip); shift += 8 * chainLanes {
		for _, in := range code {
			if in.dst != 0 {
				in.dst += shift
			}
			for j, stride := range in.stride {
				in.args[j] += shift * uint32(stride/32)
			}
			all = append(all, in)
		}
	}
	return all
}

// chainedOp returns the form for operands of these kinds, after it rearranges them to suit one.
func (in *instruction) chainedOp(kinds []byte) opcode {
	if op, ok := chainedForms[chainedForm{in.op, string(kinds)}]; ok {
		return op
	}
	kinds[0], kinds[1] = kinds[1], kinds[0]
	in.args[0], in.args[1] = in.args[1], in.args[0]
	in.stride[0], in.stride[1] = in.stride[1], in.stride[0]
	op, ok := chainedForms[chainedForm{in.op, string(kinds)}]
	if !ok {
		panic("lanes: no chained form for " + string(kinds))
	}
	return op
}
