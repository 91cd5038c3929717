package bayes

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/lanes"
)

// reach is how many standard deviations from its data a cell may lie and still count for a location.
// One at that distance weighs e⁻¹⁵ of one that fits.
const reach = 5.5

// A mixture is the cells of one factor at every node, in columns.
type mixture struct {
	*factor
	layout
	derived int
	columns [][]float64 // by the layout, and then by cell
	ends    []int       // by node: one past its last cell
	width   []float64   // by cell: a bound on its variance in any direction
	blocks  []block
	program *lanes.Program
}

// A block is a run of neighbouring cells at one node, which a search can pass over at once.
type block struct {
	box
	node, first, end int
	width            float64 // the greatest of its cells
}

const blockCells = 32

// A box bounds points of whitened attributes.
type box struct {
	filled    bool
	low, high [maxAttributes]float64
}

func (b *box) include(point []float64) {
	for a, v := range point {
		if !b.filled || v < b.low[a] {
			b.low[a] = v
		}
		if !b.filled || v > b.high[a] {
			b.high[a] = v
		}
	}
	b.filled = true
}

// apart is the distance between two intervals, given how far each starts past the end of the other.
func apart(x, y float64) float64 { return (x + math.Abs(x) + y + math.Abs(y)) / 2 }

func (s *sampler) newMixture(f int, nodes []node) *mixture {
	m := &mixture{factor: s.data.factors[f], layout: s.layout(s.data.factors[f]), derived: s.derived}
	cells := 0
	for _, n := range nodes {
		cells += len(n.Cells[f]) / m.size()
	}
	m.columns, m.width = table(m.size(), cells), make([]float64, cells)
	next := 0
	for i, n := range nodes {
		for run := range slices.Chunk(n.Cells[f], blockCells*m.size()) {
			b := block{node: i, first: next}
			for cell := range slices.Chunk(run, m.size()) {
				for j, v := range cell {
					m.columns[j][next] = v
				}
				m.width[next] = widest(m.dimensions, cell[m.covariance():])
				b.include(cell[1:m.covariance()])
				b.width = max(b.width, m.width[next])
				next++
			}
			b.end = next
			m.blocks = append(m.blocks, b)
		}
		m.ends = append(m.ends, next)
	}
	m.compile()
	return m
}

// The outputs of a mixture's program, for each cell.
const (
	distanceOutput = iota // the squared Mahalanobis distance of the data
	supportOutput         // the share of the node's samples that lie about as near as the errors
	weightOutput          // the density of the data; then that times each extra, and times the square of each derived one
)

// compile traces the weight of a cell. Its inputs are the cell's columns, and then a location's values and covariance.
// The data are Gaussian about the cell's mean, with its covariance and their own; an extra follows by regression.
func (m *mixture) compile() {
	g, k := lanes.NewGraph(), m.dimensions
	in := make([]lanes.V, m.size()+k+pairs(k))
	for i := range in {
		in[i] = g.Input()
	}
	cell, location := in[:m.size()], in[m.size():]

	// The covariance is factored as L D Lᵀ, which takes no roots.
	var l, scaled [maxAttributes][maxAttributes]lanes.V // L, and L D
	inverse, determinant := make([]lanes.V, k), lanes.Const(1)
	for a := range k {
		for b := range a + 1 {
			v := cell[m.covariance()+pairs(a)+b].Add(location[k+pairs(a)+b])
			for c := range b {
				v = v.Sub(scaled[a][c].Mul(l[b][c]))
			}
			if scaled[a][b] = v; b < a {
				l[a][b] = v.Mul(inverse[b])
			}
		}
		inverse[a] = lanes.Const(1).Div(scaled[a][a])
		determinant = determinant.Mul(inverse[a])
	}
	solve := func(v []lanes.V) []lanes.V {
		v = slices.Clone(v)
		for a := range k {
			for b := range a {
				v[a] = v[a].Sub(l[a][b].Mul(v[b]))
			}
		}
		return v
	}
	dot := func(u, v []lanes.V) (sum lanes.V) {
		for a := range k {
			sum = sum.Add(u[a].Mul(inverse[a]).Mul(v[a]))
		}
		return sum
	}
	offset := make([]lanes.V, k)
	for a := range k {
		offset[a] = location[a].Sub(cell[1+a])
	}
	offset = solve(offset)
	distance := dot(offset, offset)
	support := cell[0].Mul(distance.Scale(-0.5).Exp())
	weight := support.Mul(determinant.Sqrt())
	outputs, squares := []lanes.V{distance, support, weight}, []lanes.V(nil)
	for j := range m.extras {
		e := cell[m.extra(j):]
		mean := e[0]
		if j < m.derived {
			slope := solve(e[2 : 2+k])
			mean = mean.Add(dot(slope, offset))
			squares = append(squares, weight.Mul(e[1].Sub(dot(slope, slope)).Add(mean.Square())))
		}
		outputs = append(outputs, weight.Mul(mean))
	}
	m.program = g.Compile(append(outputs, squares...)...)
}

// sums is the number of sums that a node has for each location: the weight, the extras and the squares.
func (m *mixture) sums() int { return 1 + m.extras + m.derived }

// unconditioned gives the sums of each node with no data.
func (m *mixture) unconditioned() [][]float64 {
	sums := table(m.sums(), len(m.ends))
	cell := 0
	for node, end := range m.ends {
		for ; cell < end; cell++ {
			share := m.columns[0][cell]
			sums[0][node] += share
			for j := range m.extras {
				mean, variance := m.columns[m.extra(j)][cell], m.columns[m.extra(j)+1][cell]
				if sums[1+j][node] += share * mean; j < m.derived {
					sums[1+m.extras+j][node] += share * (variance + mean*mean)
				}
			}
		}
	}
	return sums
}

func table(rows, columns int) [][]float64 {
	t := make([][]float64, rows)
	for i := range t {
		t[i] = lanes.NewColumn(columns)
	}
	return t
}

// A weigher weighs the cells of one mixture for location after location. Each goroutine needs its own.
type weigher struct {
	*mixture
	machine *lanes.Machine

	// The cells within reach of the locations at hand.
	near     [][]float64
	nearEnds []int

	location, results [][]float64
	in                [][]float64 // near, then location
	totals            [][]float64 // by sum and node
}

func (m *mixture) newWeigher() *weigher {
	k, cells := m.dimensions, len(m.width)
	w := &weigher{
		mixture: m, machine: m.program.NewMachine(), near: table(m.size(), cells), nearEnds: make([]int, len(m.ends)),
		location: table(k+pairs(k), 1), results: table(weightOutput+m.sums(), cells), totals: table(m.sums(), len(m.ends)),
	}
	w.in = slices.Concat(w.near, w.location)
	return w
}

// focus keeps the cells that any of these observations can reach.
func (w *weigher) focus(observations [][]float64) {
	k := w.dimensions
	var (
		data     box
		variance float64
	)
	for _, o := range observations {
		data.include(o[:k])
		variance = max(variance, widest(k, o[k:]))
	}
	clear(w.nearEnds)
	kept := 0
	for i := range w.blocks {
		b, gap := &w.blocks[i], 0.0
		for a := range k {
			d := apart(b.low[a]-data.high[a], data.low[a]-b.high[a])
			gap += d * d
		}
		for cell := b.first; cell < b.end && gap <= reach*reach*(b.width+variance); cell++ {
			var gap float64
			for a, means := range w.columns[1 : 1+k] {
				d := apart(means[cell]-data.high[a], data.low[a]-means[cell])
				gap += d * d
			}
			if gap <= reach*reach*(w.width[cell]+variance) {
				for j, column := range w.columns {
					w.near[j][kept] = column[cell]
				}
				kept++
			}
		}
		w.nearEnds[b.node] = kept
	}
	for node := 1; node < len(w.nearEnds); node++ { // a node may have no cells
		w.nearEnds[node] = max(w.nearEnds[node], w.nearEnds[node-1])
	}
}

// weigh fills totals for one of the observations in focus. It returns the squared distance to the nearest
// cell, and the share of a node's samples that support the answer, summed over the nodes.
func (w *weigher) weigh(observation []float64) (distance, support float64) {
	cells := w.nearEnds[len(w.nearEnds)-1]
	for i, column := range w.location {
		column[0] = observation[i] // which holds for every cell
	}
	w.machine.Run(cells, w.in, w.results)
	for i, totals := range w.totals {
		column, start := w.results[weightOutput+i], 0
		for node, end := range w.nearEnds {
			if totals[node] = 0; end > start {
				totals[node] = lanes.Sum(column[start:end])
			}
			start = end
		}
	}
	return lanes.Least(w.results[distanceOutput][:cells]), lanes.Sum(w.results[supportOutput][:cells])
}
