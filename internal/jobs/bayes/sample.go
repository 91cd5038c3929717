package bayes

import (
	"context"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/fissure/fissure/internal/codec"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/data"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/prior"
	"github.com/fissure/fissure/internal/random"
)

// A node is the theory at one value of the mapped parameter.
type node struct {
	Mirrored int64          // samples that were dropped for being others with two sets exchanged
	Valid    int64          // samples that were physical
	Cells    []codec.Floats // by factor
	// Undefined names a derived quantity that has no value for some sample.
	Undefined string
}

// A sampler draws the theory.
type sampler struct {
	problem *problem.Problem
	mapped  int
	data    *survey

	nodes   []float64 // values of the mapped parameter, from its lower end to its upper
	perNode int64

	// Extras are the formulas that the cells keep track of: the study's derived quantities, and those
	// of its conditions that depend on more than the mapped parameter.
	derived    int
	conditions []condition
	extras     int
	// program gives 1 for a rock that is kept, -1 for a mirrored one and 0 for an impossible one; then each factor's whitened attributes, and the extras.
	program *lanes.Program

	// The other parameters follow a Kronecker sequence, which covers their priors more evenly than random
	// numbers do. Every node uses the same one, so that its errors largely cancel between nodes.
	starts, steps []uint64
	// Priors with tails are sampled more densely there, and weighted to make up for it,
	// since a location with unusual data rests on the tails alone.
	tailed []bool
}

// A condition is one of the study's probabilities.
type condition struct {
	extra int          // its place among the extras, or -1 if it depends on the mapped parameter alone
	spans [][2]float64 // where it then holds
}

// maxMixed bounds the conditions that depend on other parameters, since each may double the cells.
const maxMixed = 8

// maxTailed bounds the priors whose tails are favoured, since each costs a sixth of the effective samples.
const maxTailed = 8

func newSampler(p *problem.Problem, table *data.Quantities, target int, d *survey) (*sampler, error) {
	s := &sampler{problem: p, mapped: target, data: d, derived: len(p.Study.Derive)}
	t := p.Rock.Trace()
	outputs, attributes := []lanes.V{t.Valid}, table.Features(t)
	for _, f := range d.factors {
		for _, row := range f.whiten {
			var v lanes.V
			for b, j := range f.attributes {
				v = v.Add(attributes[j].Scale(row[b]))
			}
			outputs[0] = outputs[0].And(v.Finite())
			outputs = append(outputs, v)
		}
	}
	var errors diag.List
	formulas := p.Formulas(t)
	for i, e := range p.Study.Derive {
		if p.Derived[i].Period > 0 {
			errors.Addf(e.At, "%s is a direction, which attributes do not tell; map the strike with method: azimuthal", e.Name)
		} else if len(d.factors) > 1 {
			errors.Addf(e.At, "conditioning: independent gives only the mapped parameter, not %s; use conditioning: joint", e.Name)
		}
		outputs = append(outputs, lanes.Select(formulas[i].Finite(), formulas[i], lanes.Const(math.NaN())))
	}
	s.extras = s.derived
	for i, v := range formulas[len(p.Derived):] {
		if t.Follows(v, target) {
			s.conditions = append(s.conditions, condition{extra: -1, spans: s.spans(t.G.Compile(v))})
			continue
		}
		if e := p.Study.Probabilities[i]; len(d.factors) > 1 {
			errors.Addf(e.At, "conditioning: independent gives only %s, and %s depends on more; use conditioning: joint", p.Parameters[target].Name, e.Name)
		} else if s.extras-s.derived == maxMixed {
			errors.Addf(e.At, "the limit is %d conditions that depend on more than %s; remove some", maxMixed, p.Parameters[target].Name)
		}
		s.conditions, outputs = append(s.conditions, condition{extra: s.extras}), append(outputs, v)
		s.extras++
	}
	if err := errors.Err(); err != nil {
		return nil, err
	}
	outputs[0] = lanes.Select(t.Mirrored(), lanes.Const(-1), outputs[0])
	s.program = t.G.Compile(outputs...)

	source := random.New(p.Seed, "theory")
	for prime := int64(2); len(s.steps) < len(p.Parameters); prime++ {
		if big.NewInt(prime).ProbablyPrime(0) {
			_, fraction := math.Modf(math.Sqrt(float64(prime)))
			s.starts, s.steps = append(s.starts, source.Uint64()), append(s.steps, uint64(fraction*(1<<53))<<11)
		}
	}
	tails := 0
	for i, parameter := range p.Parameters {
		low, high := parameter.Prior.Bounds()
		s.tailed = append(s.tailed, i != target && tails < maxTailed && (low < parameter.Low || high > parameter.High))
		if s.tailed[i] {
			tails++
		}
	}
	s.nodes = s.space(s.countNodes())
	samples := p.Study.Samples
	if samples == 0 {
		samples = defaultSamples
	}
	s.perNode = max((samples+int64(len(s.nodes))-1)/int64(len(s.nodes)), lanes.Width)
	return s, nil
}

// space returns n values of the mapped parameter from end to end.
func (s *sampler) space(n int) []float64 {
	p := s.problem.Parameters[s.mapped]
	values, _ := prior.GridBetween(p.Prior, p.Low, p.High, n)
	return values
}

// spans finds where a condition on the mapped parameter holds.
func (s *sampler) spans(program *lanes.Program) (spans [][2]float64) {
	machine, in := program.NewMachine(), make([][]float64, s.problem.Rock.Inputs())
	holds := func(values []float64) []float64 {
		out := make([]float64, len(values))
		in[s.mapped] = values
		machine.Run(len(values), in, [][]float64{out})
		return out
	}
	values := s.space(4097)
	truths, start := holds(values), values[0]
	for i := 1; i < len(values); i++ {
		if truths[i] == truths[i-1] {
			continue
		}
		low, high := values[i-1], values[i]
		for range 40 {
			if middle := (low + high) / 2; holds([]float64{middle})[0] == truths[i] {
				high = middle
			} else {
				low = middle
			}
		}
		if truths[i] == 0 {
			spans = append(spans, [2]float64{start, high})
		}
		start = high
	}
	if truths[len(values)-1] != 0 {
		spans = append(spans, [2]float64{start, values[len(values)-1]})
	}
	return spans
}

// draw visits the physical rocks among the first count samples at one value of the mapped parameter.
// Each comes as the outputs of the program after the first. It returns how many were mirrored.
func (s *sampler) draw(ctx context.Context, value float64, count int64, visit func(weight float64, sample []float64)) (mirrored int64, err error) {
	p := s.problem
	in, out := lanes.NewColumns(p.Rock.Inputs()), lanes.NewColumns(1+s.data.dimensions+s.extras)
	machine, sample := s.program.NewMachine(), make([]float64, len(out)-1)
	weights := lanes.NewColumn(lanes.Width)
	lanes.Fill(in[s.mapped], value)
	for first := int64(0); first < count; first += lanes.Width {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		n := int(min(lanes.Width, count-first))
		lanes.Fill(weights, 1)
		for i, parameter := range p.Parameters {
			u := s.starts[i] + uint64(first)*s.steps[i]
			for lane := 0; lane < n && i != s.mapped; lane++ {
				share := (float64(int64(u>>40)) + 0.5) / (1 << 24) // coarse enough that its square stays clear of 1
				if s.tailed[i] {
					weights[lane] *= 6 * share * (1 - share)
					share = share * share * (3 - 2*share)
				}
				in[i][lane] = parameter.Prior.Quantile(share)
				u += s.steps[i]
			}
		}
		p.Rock.Expand(n, in)
		machine.Run(n, in, out)
		for lane, valid := range out[0][:n] {
			if valid < 0 {
				mirrored++
			} else if valid > 0 {
				for i := range sample {
					sample[i] = out[1+i][lane]
				}
				visit(weights[lane], sample)
			}
		}
	}
	return mirrored, nil
}

// countNodes spaces the nodes so that the logarithm of the likelihood can be taken as straight between them.
// Neighbours must differ by less than the whole spread of the attributes. Where that spread ends sharply
// only the errors blur its edge, so those call for more nodes too, up to a point.
func (s *sampler) countNodes() int {
	const least, sharp, most, pilots = 21, 65, 513, 9
	k := s.data.dimensions
	var (
		byErrors, bySpread float64
		last               *moments
	)
	for _, value := range s.space(pilots) {
		m := newMoments(layout{dimensions: k})
		_, _ = s.draw(context.Background(), value, 2*lanes.Width, func(weight float64, sample []float64) { m.add(weight, sample[:k], nil) }) // it cannot be cancelled
		if m.weight == 0 {
			last = nil
			continue
		}
		if last != nil {
			here, there := m.cell(1), last.cell(1)
			var shift, solved mat.VecDense
			shift.SubVec(mat.NewVecDense(k, here[1:1+k]), mat.NewVecDense(k, there[1:1+k]))
			spread := unpack(k, here[1+k:])
			for a := range k {
				spread.SetSym(a, a, spread.At(a, a)+1)
			}
			_ = solved.SolveVec(spread, &shift) // an error only reports the condition number
			byErrors, bySpread = max(byErrors, mat.Norm(&shift, 2)), max(bySpread, math.Sqrt(mat.Dot(&shift, &solved)))
		}
		last = m
	}
	return int(min(max(least, min(sharp, (pilots-1)*byErrors), 1.25*(pilots-1)*bySpread+1), most))
}

func (s *sampler) layout(f *factor) layout { return layout{len(f.attributes), s.extras} }

// sample draws and compresses one node.
func (s *sampler) sample(ctx context.Context, index int) (node, error) {
	value, last := s.nodes[index], len(s.nodes)-1
	neighbour := s.nodes[min(index+1, last)]
	if index == last {
		neighbour = s.nodes[last-1]
	}
	// At an end of its range an ordered set leaves the other no room, so the node is sampled a little inside.
	if s.problem.Rock.Ordered() && (index == 0 || index == last) {
		value += (neighbour - value) / 10
	}
	n, err := s.sampleAt(ctx, value)
	if err == nil && n.Undefined != "" { // perhaps at this one value, as a ratio is at a density of 0
		return s.sampleAt(ctx, value+(neighbour-value)/100)
	}
	return n, err
}

func (s *sampler) sampleAt(ctx context.Context, value float64) (node, error) {
	var (
		n           node
		compressors []*compressor
	)
	for _, f := range s.data.factors {
		compressors = append(compressors, &compressor{layout: s.layout(f), derived: s.derived})
	}
	mirrored, err := s.draw(ctx, value, s.perNode, func(weight float64, sample []float64) {
		n.Valid++
		attributes, extras := sample, sample[s.data.dimensions:]
		if i := slices.IndexFunc(extras[:s.derived], math.IsNaN); i >= 0 {
			n.Undefined = s.problem.Derived[i].Name
			return
		}
		for _, c := range compressors {
			c.add(weight, attributes[:c.dimensions], extras)
			attributes = attributes[c.dimensions:]
		}
	})
	n.Mirrored = mirrored
	for _, c := range compressors {
		n.Cells = append(n.Cells, slices.Concat(c.cells(float64(s.perNode))...))
	}
	return n, err
}
