// Package smc samples a posterior by tempered sequential Monte Carlo (Del Moral, Doucet and Jasra, 2006).
//
// A population drawn from the prior is carried to the posterior through the distributions
// prior × likelihood^β, for β rising from 0 to 1. Each step in β is as long as leaves most of the
// population effective. The particles are then resampled, and moved by Metropolis-Hastings sweeps until
// they have forgotten where they started. Each round of sweeps is one stage of tasks.
//
// Proposals come from a mixture fitted to the population, so they follow curved ridges and carry
// particles between peaks. The package knows nothing of rocks.
package smc

import (
	"errors"
	"math"
	"sync"

	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/prior"
	"github.com/fissure/fissure/internal/stats"
)

// ErrNoModel means that the likelihood rejected every model drawn from the prior.
var ErrNoModel = errors.New("every model drawn from the prior was rejected")

// A Sampler is one sampling problem. It must not change once in use, and is safe for concurrent use.
type Sampler struct {
	Axes []Axis // at least one
	// NewBatch gives a likelihood for the use of one goroutine.
	NewBatch func() Batch
	// Draws is the least number of draws wanted.
	Draws int
	Seed  uint64
	// Seconds estimates the CPU time of one likelihood, and TaskSeconds is that wanted of a task.
	// They set the cuts between tasks, and with those the random numbers.
	Seconds, TaskSeconds float64

	movers sync.Pool // kept between tasks, since a likelihood's working memory is dear to set up
}

// An Axis is one parameter. Parameters are independent under the prior.
type Axis struct {
	Prior prior.Prior
	// Wraps says that the prior's bounds are one period apart, so that its ends meet.
	Wraps bool
}

// A Batch evaluates the likelihood of up to lanes.Width models at once.
type Batch struct {
	In [][]float64 // by axis and model, for the sampler to fill
	// Evaluate gives -ln L, up to a constant, for the first n models. It is +Inf for a model of no
	// probability, and rejected says how many of those are to be reported.
	Evaluate func(n int) (misfit []float64, rejected int)
}

// A Posterior is the outcome of a run.
type Posterior struct {
	Draws  [][]float64 // by axis and draw, of equal weight
	Misfit []float64
	// Family is the particle of the first population from which each draw descends.
	Family []int32
	// Best is the most probable model that was evaluated.
	Best             []float64
	Models, Rejected int64
	// LogEvidence is the logarithm of the mean of exp(-misfit) over the prior's models that are not rejected.
	LogEvidence, EvidenceError float64
	// Temperatures counts the steps in β, and Beta is the last one: 1 unless the run gave up.
	Temperatures int
	Beta         float64
	// Memory is the greatest correlation, over the axes, between the draws and the particles last resampled.
	// Near 0 the moves have mixed; near 1 they have hardly moved, or never cross between peaks.
	Memory float64
}

// Error gives the Monte Carlo standard error of the mean of one value for each draw, and the number of
// independent draws that would give the same. Families are nearly independent of each other, however
// alike their members are (Chan and Lai, 2013), so this includes any chance in the shares of peaks.
func (p *Posterior) Error(values []float64, period stats.Period) (standardError, effective float64) {
	n := float64(len(values))
	mean, std := stats.Moments(values, nil, period)
	deviations, centre := make([]float64, len(values)), 0.0
	for i, v := range values {
		deviations[i] = period.Diff(v, mean)
		centre += deviations[i] / n
	}
	for i := range deviations {
		deviations[i] -= centre
	}
	squares, families := byFamily(p.Family, deviations)
	if std == 0 {
		return 0, n
	}
	// A few families cannot show their own scatter; but then they are all the evidence there is.
	effective = min(n, std*std*n*n/squares*(1-1/families))
	if p.Memory > 0.5 || !(effective >= 1) {
		effective = min(max(effective, 1), families)
	}
	if math.IsNaN(effective) {
		effective = 1
	}
	return std / math.Sqrt(effective), effective
}

// byFamily sums the terms within each family. It returns the sum of the squares of those sums, and
// the effective number of families.
func byFamily(family []int32, terms []float64) (squares, families float64) {
	count := int32(0)
	for _, f := range family {
		count = max(count, f+1)
	}
	sums, sizes := make([]float64, count), make([]float64, count)
	for i, f := range family {
		sums[f] += terms[i]
		sizes[f]++
	}
	n := float64(len(family))
	return lanes.Dot(sums, sums), n * n / lanes.Dot(sizes, sizes)
}

// The population is large enough to fit proposals to, and small enough to travel with every stage.
// More draws than that come from further rounds at β = 1.
const (
	leastPopulation = 1000
	mostPopulation  = 20_000
)

func (s *Sampler) population() int {
	rounds := (s.Draws + mostPopulation - 1) / mostPopulation
	return max((s.Draws+rounds-1)/rounds, leastPopulation, 40*len(s.Axes))
}

// moveSeconds estimates the CPU time of one proposal, with its likelihood.
func (s *Sampler) moveSeconds() float64 {
	d := float64(len(s.Axes))
	return s.Seconds + 50e-9 + 15e-9*d + 1e-9*d*d
}

// cut divides the population among tasks of so many sweeps, in whole batches where those are cheap enough.
func (s *Sampler) cut(sweeps int) (each int, tasks int64) {
	n := s.population()
	each = int(min(s.TaskSeconds/(float64(sweeps)*s.moveSeconds()), float64(n)))
	if each < n && each > lanes.Width {
		each -= each % lanes.Width
	}
	each = max(each, 16)
	return each, int64((n + each - 1) / each)
}

// Size guesses the work of a run from that of typical posteriors. The true amount shows only on the way.
func (s *Sampler) Size() (models, tasks int64, seconds float64) {
	d, n := len(s.Axes), s.population()
	rounds, sweeps := s.usualRounds()+(s.Draws-1)/n, 3+d*d/4
	_, each := s.cut(sweeps)
	models = int64(rounds) * int64(sweeps) * int64(n)
	return models, int64(rounds) * each, float64(models) * s.moveSeconds()
}

func (s *Sampler) usualRounds() int { return 4 + int(5*math.Sqrt(float64(len(s.Axes)))) }

// A coordinate is an axis as the sampler moves along it: by its logarithm, if the prior is logarithmic.
type coordinate struct {
	prior     prior.Prior
	log, flat bool
	low, high float64
	period    stats.Period
}

func (s *Sampler) coordinates() []coordinate {
	all := make([]coordinate, len(s.Axes))
	for i, a := range s.Axes {
		c := coordinate{prior: a.Prior, log: prior.Logarithmic(a.Prior) && !a.Wraps, flat: prior.Flat(a.Prior)}
		c.low, c.high = a.Prior.Bounds()
		if a.Wraps {
			c.period = stats.Period(c.high - c.low)
			c.flat = c.flat && !prior.Logarithmic(a.Prior)
		}
		c.low, c.high = c.of(c.low), c.of(c.high)
		all[i] = c
	}
	return all
}

// of returns the coordinate of a parameter's value.
func (c *coordinate) of(value float64) float64 {
	if c.log {
		return math.Log(value)
	}
	return value
}

// value returns the parameter's value at x.
func (c *coordinate) value(x float64) float64 {
	switch {
	case c.log:
		return math.Exp(x)
	case c.period != stats.Linear:
		return c.low + c.period.Wrap(x-c.low)
	}
	return x
}

// logPrior is the logarithm of the prior's density at x, up to a constant.
func (c *coordinate) logPrior(x float64) float64 {
	switch {
	case c.period == stats.Linear && !(c.low <= x && x <= c.high):
		return math.Inf(-1)
	case c.flat:
		return 0
	case c.log:
		return c.prior.LogDensity(math.Exp(x)) + x
	}
	return c.prior.LogDensity(c.value(x))
}
