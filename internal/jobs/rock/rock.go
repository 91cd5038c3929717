package rock

import (
	"math"

	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/traced"
	"github.com/fissure/fissure/physics"
)

// A Rock is one stable model, in plain numbers.
type Rock struct {
	physics.Medium // the fractured rock, with x1 north and x2 east
	// Own is the same stiffness in the frame of the first set, and Turn the angle in radians from that to this.
	Own  physics.Stiffness
	Turn float64
	// Strike is that of the first set, in degrees. Where no set has one, it is the polarisation of the fast vertical S wave.
	Strike float64
	// Overburden is zero if the study has none.
	Host, Overburden physics.Medium
}

// Traced returns the rock as constants, so that a formula that is written for batches also serves one rock.
func (r *Rock) Traced() *Traced {
	return &Traced{
		Medium: constant(physics.Medium{C: r.Own, Rho: r.Rho}), Turn: lanes.Const(r.Turn),
		Host: constant(r.Host), Overburden: constant(r.Overburden), Valid: lanes.Const(1),
	}
}

func constant(m physics.Medium) (c traced.Medium) {
	c.Rho = lanes.Const(m.Rho)
	for i, row := range m.C {
		for j, v := range row {
			c.C[i][j] = lanes.Const(v)
		}
	}
	return c
}

// MediumColumns is the number of values that Flatten gives.
const MediumColumns = 22

// Flatten lists the density and the upper triangle of the stiffness.
func Flatten(m traced.Medium) []lanes.V {
	columns := []lanes.V{m.Rho}
	for i := range 6 {
		columns = append(columns, m.C[i][i:]...)
	}
	return columns
}

// Gather is the inverse of Flatten, for one lane of computed columns.
func Gather(columns [][]float64, lane int) (m physics.Medium) {
	m.Rho = columns[0][lane]
	next := 1
	for i := range 6 {
		for j := i; j < 6; j++ {
			m.C[i][j], m.C[j][i] = columns[next][lane], columns[next][lane]
			next++
		}
	}
	return m
}

func (m *Model) compile() *lanes.Program {
	t := m.Trace()
	outputs := []lanes.V{t.Valid, t.Turn}
	for _, medium := range []traced.Medium{t.Medium, t.Host, t.Overburden} {
		outputs = append(outputs, Flatten(medium)...)
	}
	return t.G.Compile(outputs...)
}

// Operations is the length of the arithmetic that builds one rock.
func (m *Model) Operations() int { return m.program().Len() }

// A Builder makes rocks one at a time, without allocating. Each goroutine needs its own.
type Builder struct {
	model           *Model
	machine         *lanes.Machine
	inputs, outputs [][]float64
	rock            Rock
}

// NewBuilder returns a builder of the model's rocks.
func (m *Model) NewBuilder() *Builder {
	single := func(count int) [][]float64 {
		columns, cells := make([][]float64, count), make([]float64, count)
		for i := range columns {
			columns[i] = cells[i : i+1]
		}
		return columns
	}
	return &Builder{model: m, machine: m.program().NewMachine(), inputs: single(m.Inputs()), outputs: single(2 + 3*MediumColumns)}
}

// Rock returns the rock with these values of the parameters, or nil if it is impossible.
// The next call overwrites it.
func (b *Builder) Rock(values []float64) *Rock {
	for i, v := range values {
		b.inputs[i][0] = v
	}
	b.model.Expand(1, b.inputs)
	b.machine.Run(1, b.inputs, b.outputs)
	if b.outputs[0][0] == 0 {
		return nil
	}
	turn, media := b.outputs[1][0], b.outputs[2:]
	own := Gather(media, 0)
	b.rock = Rock{
		Medium: physics.Medium{C: own.C.Turn(turn), Rho: own.Rho}, Own: own.C, Turn: turn, Strike: turn/radian + 90,
		Host: Gather(media[MediumColumns:], 0), Overburden: Gather(media[2*MediumColumns:], 0),
	}
	if c := &b.rock.C; b.model.frame() == nil {
		b.rock.Strike = math.Atan2(2*c[3][4], c[4][4]-c[3][3]) / 2 / radian
	}
	return &b.rock
}
