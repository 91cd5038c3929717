package lanes

import "math"

type opcode uint8

const (
	opMul opcode = iota
	opMulAdd
	opAdd
	opSub
	opMulSub
	opNegMulAdd
	opDiv
	opSqrt
	opNeg
	opAbs
	opMin
	opMax
	opFloor
	opLess
	opLessEqual
	opEqual
	opSelect
	opLog
	opExp
	opSin
	opCos
	opAtan2
	opInput
	opConst
)

var arity = [...]uint8{2, 3, 2, 2, 3, 3, 2, 1, 1, 1, 2, 2, 1, 2, 2, 2, 3, 1, 1, 1, 1, 2, 0, 0}

func evaluate(op opcode, a, b, c float64) float64 {
	truth := func(holds bool) float64 {
		if holds {
			return 1
		}
		return 0
	}
	switch op {
	case opMul:
		return a * b
	case opMulAdd:
		return math.FMA(a, b, c)
	case opAdd:
		return a + b
	case opSub:
		return a - b
	case opMulSub:
		return math.FMA(a, b, -c)
	case opNegMulAdd:
		return math.FMA(-a, b, c)
	case opDiv:
		return a / b
	case opSqrt:
		return math.Sqrt(a)
	case opNeg:
		return -a
	case opAbs:
		return math.Abs(a)
	case opMin:
		return min(a, b)
	case opMax:
		return max(a, b)
	case opFloor:
		return math.Floor(a)
	case opLess:
		return truth(a < b)
	case opLessEqual:
		return truth(a <= b)
	case opEqual:
		return truth(a == b)
	case opSelect:
		if a != 0 {
			return b
		}
		return c
	case opLog:
		return math.Log(a)
	case opExp:
		return math.Exp(a)
	case opSin:
		return math.Sin(a)
	case opCos:
		return math.Cos(a)
	}
	return math.Atan2(a, b)
}

func execute(code []instruction, memory []float64, n int) {
	for _, in := range code {
		for i := range uint32(n) {
			at := func(j int) float64 { return memory[in.args[j]/8+i*uint32(in.stride[j]/32)] }
			memory[in.dst/8+i] = evaluate(in.op, at(0), at(1), at(2))
		}
	}
}
