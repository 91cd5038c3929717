package smc

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/codec"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/random"
	"github.com/fissure/fissure/internal/stats"
	"github.com/fissure/fissure/internal/task"
)

// How hard a run tries.
const (
	keptShare = 0.6 // of the population that stays effective over a step in β

	// Moves go on until the particles' memory of where they were resampled is down to these.
	passingMemory = 0.15
	finalMemory   = 0.04

	leastSweeps, mostSweeps = 4, 160
	mostRepeats             = 3    // rounds at one β
	mostTemperatures        = 1000 // after which the run gives up
	sweepBudget             = 6000 // after which rounds are short
)

// A Run folds the tasks of a Sampler. It is a task.Folder.
type Run struct {
	sampler *Sampler
	state
	input []byte // Round, encoded
}

// state is what a checkpoint holds.
type state struct {
	Round  round
	Family []int32 // of each particle of Round.Start, and so of End
	End    particles
	Counts counts // Tried and Accepted are those of this round alone

	Temperatures, Repeats, Swept int
	Memory                       float64 // since the last resampling
	LogEvidence, Variance        float64
	Kept                         particles
	Done                         bool
}

// Start returns the run that wrote the checkpoint, or a new one if that is nil.
func (s *Sampler) Start(checkpoint []byte) (*Run, error) {
	d := len(s.Axes)
	r := &Run{sampler: s, state: state{Round: round{Sweeps: 1}, End: make(particles, d+1), Kept: make(particles, d+1)}}
	var err error
	if checkpoint != nil {
		if r.state, err = codec.Decode[state](checkpoint); err != nil {
			return nil, err
		}
		if !s.suits(&r.Round) || !r.End.shaped(d) || !r.Kept.shaped(d) || len(r.Family) != r.Round.Start.len() ||
			slices.ContainsFunc(r.Family, func(f int32) bool { return f < 0 || int(f) >= len(r.Family) }) {
			return nil, errors.New("the checkpoint does not belong to this sampler")
		}
	}
	r.input, err = codec.Encode(r.Round)
	return r, err
}

// Stage returns the current round.
func (r *Run) Stage() (task.Stage, bool) {
	s := r.sampler
	each, tasks := s.cut(r.Round.Sweeps)
	later := max(s.Draws-r.Kept.len()-1, 0) / s.population()
	name := "posterior draws"
	if r.Round.Beta < 1 {
		name = fmt.Sprintf("tempering %d", r.Temperatures)
		later += max(s.usualRounds()-r.Round.Number, 2)
	}
	if r.Round.Number == 0 {
		name = "prior draws"
	}
	seconds := float64(each*r.Round.Sweeps) * s.moveSeconds()
	return task.Stage{Name: name, Tasks: tasks, Input: r.input, Seconds: seconds, Later: int64(later) * tasks}, !r.Done
}

// Fold takes the particles of one task.
func (r *Run) Fold(index int64, result []byte) error {
	m, err := codec.Decode[moved](result)
	if err != nil {
		return err
	}
	d := len(r.sampler.Axes)
	each, _ := r.sampler.cut(r.Round.Sweeps)
	want := min(each, r.sampler.population()-int(index)*each)
	if !m.End.shaped(d) || m.End.len() > want || m.End.len() < want && r.Round.Number > 0 ||
		m.Counts.Best != nil && len(m.Counts.Best) != d {
		return fmt.Errorf("task %d did not return its %d particles", index, want)
	}
	for _, column := range m.End {
		if slices.ContainsFunc(column, func(x float64) bool { return !(math.Abs(x) < 1e150) }) {
			return fmt.Errorf("task %d returned a particle that is not finite", index)
		}
	}
	for i := range r.End {
		r.End[i] = append(r.End[i], m.End[i]...)
	}
	r.Counts.add(m.Counts)
	return nil
}

// Checkpoint captures everything folded so far.
func (r *Run) Checkpoint() ([]byte, error) { return codec.Encode(r.state) }

// Advance decides what follows a round: more moves, a higher β, more draws, or the end.
func (r *Run) Advance() (err error) {
	s, now := r.sampler, r.End
	if now.len() == 0 {
		return ErrNoModel
	}
	next := r.Round
	next.Number++
	if r.Round.Number == 0 {
		for i := range now.len() {
			r.Family = append(r.Family, int32(i))
		}
		next.Sweeps, next.Step = leastSweeps+len(s.Axes)/2, 2/math.Sqrt(float64(len(s.Axes)))
	} else {
		r.tune(&next)
	}
	r.End, r.Counts.Tried, r.Counts.Accepted = make(particles, len(now)), [kinds]int64{}, [kinds]int64{}

	copies := make([]float64, now.len())
	lanes.Fill(copies, 1)
	// The mixture is fitted before resampling, while the particles are distinct.
	switch last := next.Beta == 1 || r.Temperatures == mostTemperatures; {
	case r.Round.Number > 0 && r.Kept.len() == 0 && r.unmixed(last):
		r.Repeats++
	case !last:
		next.Beta = r.reweight(now[len(now)-1], copies)
		r.Temperatures++
		r.Repeats, r.Memory = 1, 1
		if next.Beta == 1 {
			next.Sweeps = min(next.Sweeps*3/2, mostSweeps)
		}
	default:
		for i := range now {
			r.Kept[i] = append(r.Kept[i], now[i]...)
		}
		if r.Done = r.Kept.len() >= s.Draws; r.Done {
			return nil
		}
		next.Sweeps = min(next.Sweeps, mostSweeps/4)
	}
	next.Window = make([]float64, len(s.Axes))
	for i, a := range s.coordinates() {
		if a.period != stats.Linear {
			next.Window[i] = emptiest(now[i], a.period)
			shift(now[i], next.Window[i], a.period)
		}
	}
	next.Tree = fit(now.columns(), copies)
	next.Start, r.Family = replicate(now, r.Family, copies)
	r.Round = next
	r.input, err = codec.Encode(r.Round)
	return err
}

// emptiest returns the place on the circle that is farthest from particles, be they many or a few.
func emptiest(x []float64, period stats.Period) float64 {
	const sectors = 48
	var counts [sectors]float64
	for _, v := range x {
		counts[min(int(period.Wrap(v)/float64(period)*sectors), sectors-1)]++
	}
	best, least := 0, math.Inf(1)
	for edge := range sectors {
		crowd := 0.0
		for i, c := range counts {
			away := stats.Period(sectors).Diff(float64(i)+0.5, float64(edge))
			crowd += math.Sqrt(c) / (away * away)
		}
		if crowd < least*(1-1e-9) {
			best, least = edge, crowd
		}
	}
	return float64(period) * float64(best) / sectors
}

// noise is the memory that chance alone shows.
func (r *Run) noise() float64 { return 2.5 / math.Sqrt(float64(r.sampler.population())) }

func (r *Run) unmixed(last bool) bool {
	if last {
		return r.Memory > max(2*finalMemory, r.noise()) && r.Repeats <= mostRepeats
	}
	return r.Memory > 3*passingMemory && r.Repeats < mostRepeats && r.Round.Sweeps < mostSweeps && r.Swept < sweepBudget
}

// tune sets the moves of the next round by how those of this one fared.
func (r *Run) tune(next *round) {
	memory := 0.0
	for i := range r.End {
		memory = max(memory, sameSide(r.Round.Start[i], r.End[i]))
	}
	if r.Kept.len() == 0 {
		r.Memory *= memory
	}
	r.Swept += r.Round.Sweeps
	target := passingMemory
	if r.Round.Beta == 1 {
		target = max(finalMemory, r.noise())
	}
	factor := math.Log(target) / math.Log(min(max(memory, 1e-3), 0.999))
	next.Sweeps = min(max(int(float64(next.Sweeps)*min(max(factor, 0.6), 2.5)+0.7), leastSweeps), mostSweeps)
	if r.Swept > sweepBudget && r.Round.Beta < 1 {
		next.Sweeps = min(next.Sweeps, mostSweeps/8)
	}
	rate := func(kind int) float64 {
		return float64(r.Counts.Accepted[kind]) / float64(max(r.Counts.Tried[kind], 1))
	}
	next.Rough = rate(jump) < 0.12
	next.Step = min(next.Step*math.Exp(2*(rate(walk)-0.33)), 3)
}

// sameSide is the correlation between lying above the median before and after (Blomqvist, 1950).
// A few outliers do not sway it, as they would Pearson's.
func sameSide(before, after []float64) float64 {
	const probes = 127
	var some [probes]float64
	for i := range some {
		some[i] = before[i*len(before)/probes]
	}
	slices.Sort(some[:])
	median := some[probes/2]
	var first, second, both float64
	for i, x := range before {
		var a, b float64
		if x > median {
			a = 1
		}
		if after[i] > median {
			b = 1
		}
		first, second, both = first+a, second+b, both+a*b
	}
	n := float64(len(before))
	spread := first * (n - first) * second * (n - second)
	if spread == 0 { // as of a misfit that is the same everywhere
		return 0
	}
	return (both*n - first*second) / math.Sqrt(spread)
}

// reweight raises β as far as keeps enough particles effective, adds that step to the evidence, and
// sets copies to the number of times each particle goes on, by systematic resampling. It returns the new β.
func (r *Run) reweight(misfit, copies []float64) float64 {
	n, least := float64(len(misfit)), lanes.Least(misfit)
	weights := make([]float64, len(misfit))
	enough := func(step float64) bool {
		for i, m := range misfit {
			weights[i] = step * (m - least)
		}
		lanes.ExpShifted(weights, weights, 0)
		sum := lanes.Sum(weights)
		return sum*sum >= keptShare*n*lanes.Dot(weights, weights)
	}
	step, beta := 1-r.Round.Beta, 1.0
	if !enough(step) {
		low, high := -400.0, 0.0 // in powers of two, since misfits may be of any size
		for range 14 {
			if middle := (low + high) / 2; enough(step * math.Exp2(middle)) {
				low = middle
			} else {
				high = middle
			}
		}
		step *= math.Exp2(low)
		beta = r.Round.Beta + step
		enough(step)
	}
	r.LogEvidence += math.Log(stats.Normalize(weights)/n) - step*least

	source := random.New(r.sampler.Seed, "resample", int64(r.Round.Number))
	size := r.sampler.population()
	reach, placed := source.Float64(), 0
	for i, w := range weights {
		reach += w * float64(size)
		upTo := min(int(reach), size)
		copies[i], placed = float64(upTo-placed), upTo
		weights[i] -= 1 / n
	}
	copies[slices.Index(misfit, least)] += float64(size - placed) // rounding may leave one over
	// Errors of successive steps are correlated as far as the particles remember.
	squares, _ := byFamily(r.Family, weights)
	r.Variance += max(squares, lanes.Dot(weights, weights)) * (1 + 2*min(r.Memory, 1))
	return beta
}

func replicate(p particles, family []int32, copies []float64) (particles, []int32) {
	out, families := make(particles, len(p)), make([]int32, 0, len(family))
	parents := make([]int, 0, len(family))
	for i, c := range copies {
		for range int(c) {
			parents, families = append(parents, i), append(families, family[i])
		}
	}
	for k, column := range p {
		out[k] = make([]float64, len(parents))
		for i, parent := range parents {
			out[k][i] = column[parent]
		}
	}
	return out, families
}

// Posterior returns the outcome, once Stage reports the end.
func (r *Run) Posterior() *Posterior {
	d := len(r.sampler.Axes)
	p := &Posterior{
		Misfit: r.Kept[d], Models: r.Counts.Models, Rejected: r.Counts.Rejected,
		LogEvidence: r.LogEvidence, EvidenceError: math.Sqrt(r.Variance),
		Temperatures: r.Temperatures, Beta: r.Round.Beta, Memory: r.Memory,
	}
	for len(p.Family) < r.Kept.len() {
		p.Family = append(p.Family, r.Family...)
	}
	for i, a := range r.sampler.coordinates() {
		draws := make([]float64, r.Kept.len())
		for k, x := range r.Kept[i] {
			draws[k] = a.value(x)
		}
		p.Draws, p.Best = append(p.Draws, draws), append(p.Best, a.value(r.Counts.Best[i]))
	}
	return p
}
