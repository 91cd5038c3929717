package bayes

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/codec"
	"github.com/fissure/fissure/internal/prior"
	"github.com/fissure/fissure/internal/stats"
)

// The statuses of a location.
const (
	mapped     = iota
	sparse     // mapped, but on few of the theory's samples
	conflicted // mapped, but the data contradict the local prior
	outside    // beyond anything that the theory produced
	unmeasured
	noPrior
)

// A location's record is its status, these fields for the mapped parameter and for each derived
// quantity, and then the posterior and prior probability of each condition.
const (
	bestField = iota
	meanField
	stdField
	lowField
	highField
	priorField
	fields
)

func (s *sampler) recordSize() int { return 1 + fields*(1+s.derived) + 2*len(s.conditions) }

const (
	// strayChance is how seldom errors alone take a rock's data so far from the theory that they are flagged.
	strayChance = 1e-4
	// leastSupport is the number of samples near a location's data below which its posterior is rough.
	leastSupport = 30
	// neighbours is the number of locations that share one search for the cells within reach.
	neighbours = 32
)

// A theory is the sampled nodes, ready for any location.
type theory struct {
	*method
	mixtures  []*mixture
	before    [][]float64 // the sums of the first mixture with no data
	logValid  []float64   // by node: ln of the share of its rocks that are physical
	logPrior  []float64   // by node: ln of the study's own prior
	stray     [maxAttributes + 1]float64
	ranges    [][2]float64 // of each derived quantity
	halfWidth float64      // of a Gaussian's interval, in standard deviations
}

func (m *method) newTheory(nodes []node) *theory {
	t := &theory{method: m, halfWidth: stats.NormalQuantile((1 + m.p.Study.Confidence) / 2)}
	for f := range m.factors {
		t.mixtures = append(t.mixtures, m.newMixture(f, nodes))
	}
	first := t.mixtures[0]
	t.before = first.unconditioned()
	for i, x := range m.nodes {
		t.logValid = append(t.logValid, math.Log(t.before[0][i]))
		t.logPrior = append(t.logPrior, m.p.Parameters[m.target].Prior.LogDensity(x))
	}
	for k := 1; k <= m.dimensions; k++ {
		t.stray[k] = stats.ChiSquareQuantile(1-strayChance, float64(k))
	}
	for j := range m.derived {
		span := [2]float64{math.Inf(1), math.Inf(-1)}
		for cell, mean := range first.columns[first.extra(j)] {
			spread := 2 * math.Sqrt(first.columns[first.extra(j)+1][cell])
			span = [2]float64{min(span[0], mean-spread), max(span[1], mean+spread)}
		}
		t.ranges = append(t.ranges, span)
	}
	return t
}

// A locator answers for one location after another. Each goroutine needs its own.
type locator struct {
	*theory
	weighers         []*weigher
	posterior, prior *curve
	priorMean        float64 // for which prior was last integrated
	ratio, square    []float64
}

func (t *theory) newLocator() *locator {
	l := &locator{
		theory: t, posterior: newCurve(t.nodes), prior: newCurve(t.nodes), priorMean: math.NaN(),
		ratio: make([]float64, len(t.nodes)), square: make([]float64, len(t.nodes)),
	}
	for _, m := range t.mixtures {
		l.weighers = append(l.weighers, m.newWeigher())
	}
	return l
}

// A site is the data of one location, as each factor sees them.
type site struct {
	location     int
	observations []float64 // factor after factor
	measured     [maxAttributes]int8
}

func (t *theory) site(location int, room []float64) site {
	s := site{location: location, observations: room}
	for i, f := range t.factors {
		s.measured[i] = int8(t.observe(f, location, t.part(s, i)))
	}
	return s
}

// part returns a factor's observation. All factors have as many attributes.
func (t *theory) part(s site, f int) []float64 {
	size := len(s.observations) / len(t.factors)
	return s.observations[f*size : (f+1)*size]
}

func (t *theory) siteSize() int {
	k := len(t.factors[0].attributes)
	return len(t.factors) * (k + pairs(k))
}

// locate returns the records of a range of locations.
func (t *theory) locate(ctx context.Context, first, end int) (codec.Floats, error) {
	size, record := t.siteSize(), t.recordSize()
	room, records := make([]float64, (end-first)*size), make(codec.Floats, (end-first)*record)
	sites := make([]*site, end-first)
	all := make([]site, end-first)
	for i := range sites {
		all[i] = t.site(first+i, room[i*size:(i+1)*size])
		sites[i] = &all[i]
	}
	l := t.newLocator()
	for _, batch := range t.gather(sites, nil) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		l.focus(batch)
		for _, s := range batch {
			l.answer(s, records[(s.location-first)*record:][:record])
		}
	}
	return records, nil
}

// gather halves the sites across their widest attribute until they are in batches of neighbours.
func (t *theory) gather(sites []*site, batches [][]*site) [][]*site {
	if len(sites) <= neighbours {
		return append(batches, sites)
	}
	k := len(t.factors[0].attributes)
	axis, longest := 0, 0.0
	for a := range t.dimensions {
		at := a/k*(k+pairs(k)) + a%k
		low, high := math.Inf(1), math.Inf(-1)
		for i := 0; i < len(sites); i += 1 + len(sites)/64 {
			low, high = min(low, sites[i].observations[at]), max(high, sites[i].observations[at])
		}
		if high-low > longest {
			axis, longest = at, high-low
		}
	}
	// The median of a few is middle enough, and far cheaper than a sort.
	var few []float64
	for i := 0; i < len(sites); i += 1 + len(sites)/15 {
		few = append(few, sites[i].observations[axis])
	}
	slices.SortFunc(few, cmp.Compare)
	split := 0
	for i, s := range sites {
		if s.observations[axis] < few[len(few)/2] {
			sites[i], sites[split] = sites[split], s
			split++
		}
	}
	if split < len(sites)/8 {
		split = len(sites) / 2 // many are equal
	}
	return t.gather(sites[split:], t.gather(sites[:split], batches))
}

func (l *locator) focus(batch []*site) {
	var observations [neighbours][]float64
	for f, w := range l.weighers {
		for i, s := range batch {
			observations[i] = l.part(*s, f)
		}
		w.focus(observations[:len(batch)])
	}
}

// answer fills the record of a site in focus, and leaves its curves in the locator.
func (l *locator) answer(s *site, record []float64) {
	for i := range record {
		record[i] = math.NaN()
	}
	status := l.condition(s)
	if record[0] = float64(status); status >= outside {
		return
	}
	c, tail := l.posterior, (1-l.p.Study.Confidence)/2
	out := record[1:]
	mean, variance := c.moments(l.nodes)
	out[bestField], out[meanField], out[stdField] = c.mode(), mean, math.Sqrt(variance)
	out[lowField], out[highField] = c.quantile(tail), c.quantile(1-tail)
	out[priorField], _ = l.prior.moments(l.nodes)

	after := l.weighers[0].totals
	for j := range l.derived {
		out = out[fields:]
		mean, variance := l.extra(c, after, j)
		out[meanField], out[stdField] = mean, math.Sqrt(variance)
		out[lowField] = min(mean, max(mean-l.halfWidth*out[stdField], l.ranges[j][0]))
		out[highField] = max(mean, min(mean+l.halfWidth*out[stdField], l.ranges[j][1]))
		out[priorField], _ = l.extra(l.prior, l.before, j)
	}
	out = out[fields:]
	for i, condition := range l.conditions {
		out[2*i], out[2*i+1] = l.probability(c, after, condition), l.probability(l.prior, l.before, condition)
	}
}

// condition integrates the prior and the posterior of a site, and returns its status.
func (l *locator) condition(s *site) int {
	if s.measured == [maxAttributes]int8{} {
		return unmeasured
	}
	var mean, rate float64
	if parameter := &l.p.Parameters[l.target]; l.local != nil {
		if mean = l.local.mean(l.rows[s.location][0]); !(parameter.Low < mean && mean < parameter.High) {
			return noPrior
		}
		rate = prior.MaxEntRate(parameter.Low, parameter.High, mean)
	}
	log := l.posterior.log
	for i, x := range l.nodes {
		// A local prior is the parameter's own, whatever share of the rocks is kept at each value.
		if log[i] = -rate * x; l.local == nil || math.IsInf(l.logValid[i], 0) {
			log[i] = l.logValid[i] + l.logPrior[i]
		}
	}
	if mean != l.priorMean {
		copy(l.prior.log, log)
		l.prior.integrate()
		l.priorMean = mean
	}
	status := mapped
	for f, w := range l.weighers {
		distance, support := w.weigh(l.part(*s, f))
		if s.measured[f] > 0 && !(distance <= l.stray[s.measured[f]]) {
			return outside
		}
		if support*float64(l.perNode) < leastSupport {
			status = sparse
		}
		for i, weight := range w.totals[0] {
			if weight > 0 {
				log[i] += math.Log(weight) - l.logValid[i]
			} else {
				log[i] = math.Inf(-1)
			}
		}
	}
	if !l.posterior.integrate() {
		return outside
	}
	if best := l.posterior.peak; l.prior.log[best] < math.Log(strayChance) && l.local != nil {
		return conflicted
	}
	return status
}

// extra gives the mean of an extra under a curve and, for a derived one, its variance.
func (l *locator) extra(c *curve, sums [][]float64, j int) (mean, variance float64) {
	for i, weight := range sums[0] {
		from := i
		if weight == 0 { // a node with no weight takes the value of one that has some
			from = c.peak
		}
		l.ratio[i] = sums[1+j][from] / sums[0][from]
		if j < l.derived {
			l.square[i] = max(sums[1+l.extras+j][from]/sums[0][from]-l.ratio[i]*l.ratio[i], 0)
		}
	}
	mean, variance = c.moments(l.ratio)
	within, _ := c.moments(l.square)
	return mean, variance + within
}

func (l *locator) probability(c *curve, sums [][]float64, of condition) (p float64) {
	if of.extra >= 0 {
		p, _ = l.extra(c, sums, of.extra)
	}
	for _, span := range of.spans {
		p += c.below(span[1]) - c.below(span[0])
	}
	return min(max(p, 0), 1)
}
