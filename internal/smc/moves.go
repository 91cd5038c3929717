package smc

import (
	"context"
	"errors"
	"math"

	"github.com/fissure/fissure/internal/codec"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/random"
	"github.com/fissure/fissure/internal/stats"
	"github.com/fissure/fissure/internal/task"
)

// particles holds a column for each coordinate, and then one of misfits.
type particles []codec.Floats

func (p particles) len() int {
	if len(p) == 0 {
		return 0
	}
	return len(p[0])
}

// shaped reports whether p has the columns of d axes, all of one length.
func (p particles) shaped(d int) bool {
	for _, column := range p {
		if len(column) != p.len() {
			return false
		}
	}
	return len(p) == d+1
}

func (p particles) columns() [][]float64 {
	columns := make([][]float64, len(p))
	for i := range p {
		columns[i] = p[i]
	}
	return columns
}

// A round is the input of a stage. Round 0 draws from the prior, and needs only its number.
type round struct {
	Number int
	Beta   float64
	Start  particles
	Tree   *cell
	// Window gives, for an axis that wraps, the low end of the period in which Start and Tree lie.
	Window []float64
	Sweeps int
	Step   float64 // of a walk, in standard deviations of its cell
	Rough  bool    // whether jumps are so seldom accepted that walks should have most of the sweeps
}

// moved is the result of a task.
type moved struct {
	End    particles
	Counts counts
}

// counts are the totals of a task, or of a round.
type counts struct {
	Models, Rejected int64
	Tried, Accepted  [kinds]int64
	Best             []float64 // coordinates
	BestScore        float64   // -ln of the posterior density there
}

func (c *counts) add(more counts) {
	c.Models += more.Models
	c.Rejected += more.Rejected
	for k := range kinds {
		c.Tried[k] += more.Tried[k]
		c.Accepted[k] += more.Accepted[k]
	}
	if more.Best != nil && (c.Best == nil || more.BestScore < c.BestScore) {
		c.Best, c.BestScore = more.Best, more.BestScore
	}
}

// The kinds of move. Each leaves prior × likelihood^β as it is.
const (
	jump   = iota // to a fresh draw from the mixture, wherever the particle is
	walk          // by a step with the covariance of the particle's own cell
	redraw        // one parameter from its prior, which frees those that the data say little of
	kinds
)

// The cycles of sweeps, for a posterior that the mixture describes well and for one that it does not.
var (
	smoothCycle = []int{jump, jump, walk, jump, jump, redraw, jump, walk}
	roughCycle  = []int{jump, walk, walk, jump, walk, walk, redraw, walk}
)

// Prepare readies a worker for the tasks of the stage with this input.
func (s *Sampler) Prepare(input []byte) (task.Evaluator, error) {
	r, err := codec.Decode[round](input)
	if err != nil {
		return nil, err
	}
	if !s.suits(&r) {
		return nil, errors.New("the stage does not belong to this sampler")
	}
	var leaves []*cell
	var mixture *lanes.Program
	if r.Number > 0 {
		leaves = r.Tree.leaves()
		mixture = density(leaves)
	}
	each, tasks := s.cut(r.Sweeps)
	return func(ctx context.Context, index int64) ([]byte, error) {
		if index < 0 || index >= tasks {
			return nil, errors.New("the stage has no such task")
		}
		m := s.mover()
		defer s.movers.Put(m)
		m.round, m.leaves, m.counts = &r, leaves, counts{}
		m.source = random.New(s.Seed, "smc", int64(r.Number), index)
		if mixture != nil {
			m.mixture = mixture.NewMachine()
		}
		end := make(particles, len(s.Axes)+1)
		first := int(index) * each
		last := min(first+each, s.population())
		for ; first < last; first += lanes.Width {
			m.n = min(lanes.Width, last-first)
			if r.Number == 0 {
				m.populate(ctx)
			} else {
				m.sweep(ctx, first)
			}
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			for i := range end {
				end[i] = append(end[i], m.now[i][:m.n]...)
			}
		}
		return codec.Encode(moved{end, m.counts})
	}, nil
}

func (s *Sampler) suits(r *round) bool {
	d := len(s.Axes)
	return r.Sweeps > 0 && (r.Number == 0 ||
		r.Start.shaped(d) && r.Start.len() == s.population() && r.Tree.valid(d) && len(r.Window) == d)
}

// A mover moves one batch of particles at a time.
type mover struct {
	axes  []coordinate
	batch Batch

	*round
	leaves  []*cell
	mixture *lanes.Machine
	source  random.Source
	counts  counts

	n         int
	now, next [][]float64 // as in particles: where they are, and what is proposed
	// Logarithms of densities by lane: the prior's and the mixture's, now and as proposed, and the
	// ratio of the chance of the way back to that of the way there.
	prior, nextPrior, guide, nextGuide, back []float64
	guided                                   bool // whether guide is up to date

	steps   []float64 // of a walk, by lane and then axis
	from    []*cell
	lengths []float64
	live    []int // lanes that the prior allows
}

func (s *Sampler) mover() *mover {
	if m, ok := s.movers.Get().(*mover); ok {
		return m
	}
	d, c := len(s.Axes), lanes.NewColumns(6)
	return &mover{
		axes: s.coordinates(), batch: s.NewBatch(), now: lanes.NewColumns(d + 1), next: lanes.NewColumns(d + 1),
		prior: c[0], nextPrior: c[1], guide: c[2], nextGuide: c[3], back: c[4], lengths: c[5],
		steps: make([]float64, d*lanes.Width), from: make([]*cell, lanes.Width),
	}
}

// populate fills the batch from the prior, drawing again for rejected models. If they are nearly all
// rejected, it leaves n smaller.
func (m *mover) populate(ctx context.Context) {
	const attempts = 200
	found, d := 0, len(m.axes)
	for attempt := 0; found < m.n && attempt < attempts && ctx.Err() == nil; attempt++ {
		for i := range m.axes {
			m.drawAxis(i)
		}
		m.logPrior(m.nextPrior, m.next)
		m.evaluate()
		for lane := 0; lane < m.n && found < m.n; lane++ {
			if !math.IsInf(m.next[d][lane], 1) {
				for i := range m.now {
					m.now[i][found] = m.next[i][lane]
				}
				found++
			}
		}
	}
	m.n = found
}

func (m *mover) drawAxis(i int) {
	a, column := &m.axes[i], m.next[i][:m.n]
	a.prior.Draw(&m.source, column)
	for lane, v := range column {
		column[lane] = a.of(v)
	}
}

// sweep takes the batch that starts at the particle first through the round.
func (m *mover) sweep(ctx context.Context, first int) {
	for i := range m.now {
		copy(m.now[i], m.Start[i][first:first+m.n])
	}
	m.logPrior(m.prior, m.now)
	m.guided = false
	cycle := smoothCycle
	if m.Rough {
		cycle = roughCycle
	}
	for sweep := 0; sweep < m.Sweeps && ctx.Err() == nil; sweep++ {
		kind := cycle[sweep%len(cycle)]
		switch kind {
		case jump:
			m.jump()
		case walk:
			m.walk()
		case redraw:
			m.redraw()
		}
		m.accept(kind)
	}
}

func (m *mover) jump() {
	d := len(m.axes)
	m.source.Normals(m.steps[:d*m.n], 0, 1)
	for lane := range m.n {
		k, u := 0, m.source.Float64()
		for ; k < len(m.leaves)-1 && u > m.leaves[k].chance(len(m.leaves)); k++ {
			u -= m.leaves[k].chance(len(m.leaves))
		}
		product := 1.0 // -2 ln of this follows χ²
		for range freedom / 2 {
			product *= m.source.Float64()
		}
		c, z, spread := m.leaves[k], m.steps[d*lane:][:d], math.Sqrt(-freedom/2/math.Log(product))
		c.colour(z)
		for i, step := range z {
			m.next[i][lane] = c.Mean[i] + spread*step
		}
	}
	m.logPrior(m.nextPrior, m.next)
	for i, a := range m.axes {
		if a.period != stats.Linear { // the mixture's density counts one period only
			for lane, x := range m.next[i][:m.n] {
				if x < m.Window[i] || x >= m.Window[i]+float64(a.period) {
					m.nextPrior[lane] = math.Inf(-1)
				}
			}
		}
	}
	if !m.guided {
		m.mixture.Run(m.n, m.now[:d], [][]float64{m.guide})
	}
	m.mixture.Run(m.n, m.next[:d], [][]float64{m.nextGuide})
	for lane := range m.n {
		m.back[lane] = m.guide[lane] - m.nextGuide[lane]
	}
	m.evaluate()
}

// stretches vary the length of a walk's steps, as no one length suits a whole posterior.
var stretches = [...]float64{0.2, 0.5, 0.8, 1, 1, 1.2, 1.5, 2.2}

func (m *mover) walk() {
	d := len(m.axes)
	m.source.Normals(m.steps[:d*m.n], 0, 1)
	for lane := range m.n {
		c, z := m.Tree.find(m.now, lane), m.steps[d*lane:][:d]
		m.from[lane], m.lengths[lane] = c, 0
		for _, v := range z {
			m.lengths[lane] += v * v
		}
		c.colour(z)
		scale := m.Step * stretches[m.source.IntN(len(stretches))]
		for i, step := range z {
			m.next[i][lane] = m.now[i][lane] + scale*step
		}
	}
	m.intoWindow()
	m.logPrior(m.nextPrior, m.next)
	m.evaluate()
	clear(m.back)
	for _, lane := range m.live {
		if to, from := m.Tree.find(m.next, lane), m.from[lane]; to != from { // the way back has another covariance
			m.back[lane] = (m.lengths[lane]-to.whiten(m.steps[d*lane:][:d]))/2 + from.LogDet - to.LogDet
		}
	}
}

func (m *mover) redraw() {
	for i := range m.axes {
		copy(m.next[i], m.now[i][:m.n])
	}
	m.drawAxis(m.source.IntN(len(m.axes)))
	m.intoWindow()
	m.logPrior(m.nextPrior, m.next)
	for lane := range m.n {
		m.back[lane] = m.prior[lane] - m.nextPrior[lane]
	}
	m.evaluate()
}

func (m *mover) intoWindow() {
	for i, a := range m.axes {
		if a.period != stats.Linear {
			shift(m.next[i][:m.n], m.Window[i], a.period)
		}
	}
}

// shift moves each x by whole periods into the one that starts at low.
func shift(column []float64, low float64, period stats.Period) {
	for i, x := range column {
		if x < low || x >= low+float64(period) {
			column[i] = low + period.Wrap(x-low)
		}
	}
}

func (m *mover) logPrior(dst []float64, columns [][]float64) {
	clear(dst)
	for i := range m.axes {
		a := &m.axes[i]
		for lane, x := range columns[i][:m.n] {
			if !a.flat || !(a.low <= x && x <= a.high) {
				dst[lane] += a.logPrior(x)
			}
		}
	}
}

// evaluate gives the proposals their misfits, spending nothing on those that the prior forbids.
func (m *mover) evaluate() {
	d := len(m.axes)
	m.live = m.live[:0]
	for lane, p := range m.nextPrior[:m.n] {
		if p > math.Inf(-1) {
			m.live = append(m.live, lane)
		}
	}
	lanes.Fill(m.next[d], math.Inf(1))
	if len(m.live) == 0 {
		return
	}
	for i := range m.axes {
		a, in, column := &m.axes[i], m.batch.In[i], m.next[i]
		for k, lane := range m.live {
			in[k] = column[lane]
		}
		if a.log || a.period != stats.Linear {
			for k, x := range in[:len(m.live)] {
				in[k] = a.value(x)
			}
		}
	}
	misfit, rejected := m.batch.Evaluate(len(m.live))
	m.counts.Models += int64(len(m.live))
	m.counts.Rejected += int64(rejected)
	for k, lane := range m.live {
		if !(misfit[k] < math.Inf(1)) {
			continue
		}
		m.next[d][lane] = misfit[k]
		if score := misfit[k] - m.nextPrior[lane]; m.counts.Best == nil || score < m.counts.BestScore {
			m.counts.Best, m.counts.BestScore = m.counts.Best[:0], score
			for i := range d {
				m.counts.Best = append(m.counts.Best, m.next[i][lane])
			}
		}
	}
}

// accept applies the rule of Metropolis and Hastings.
func (m *mover) accept(kind int) {
	d := len(m.axes)
	m.counts.Tried[kind] += int64(m.n)
	for _, lane := range m.live {
		gain := m.Beta*(m.now[d][lane]-m.next[d][lane]) + m.nextPrior[lane] - m.prior[lane] + m.back[lane]
		// 1 + gain ≤ exp(gain) ≤ 1/(1 - gain) settles most lanes without the exponential.
		if u := m.source.Float64(); u < 1+gain || u*(1-gain) < 1 && u < math.Exp(gain) {
			for i := range m.now {
				m.now[i][lane] = m.next[i][lane]
			}
			m.prior[lane], m.guide[lane] = m.nextPrior[lane], m.nextGuide[lane]
			m.counts.Accepted[kind]++
		}
	}
	m.guided = kind == jump
}
