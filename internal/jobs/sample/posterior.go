package sample

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/summary"
	"github.com/fissure/fissure/internal/jobs/tally"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/prior"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/smc"
	"github.com/fissure/fissure/internal/stats"
	"github.com/fissure/fissure/internal/task"
)

const (
	defaultDraws = 10_000
	// mostValues bounds draws times quantities, since the coordinator keeps a posterior's draws.
	mostValues = 8_000_000
	// enoughDraws, if effective, fix a mean to 0.07 standard deviations and the ends of a 90% interval to 0.15.
	enoughDraws = 200
	// mostMemory is the correlation with their starting points beyond which draws have not mixed.
	mostMemory = 0.5
)

// posterior samples a problem that has data.
type posterior struct {
	problem *problem.Problem
	detail  plan.Detail
	sampler *smc.Sampler
}

func newPosterior(p *problem.Problem, detail plan.Detail) *posterior {
	s := &smc.Sampler{Draws: defaultDraws, Seed: p.Seed, Seconds: p.Seconds(), TaskSeconds: plan.TaskSeconds}
	if p.Study.Samples > 0 {
		s.Draws = int(min(p.Study.Samples, int64(mostValues/(len(p.Parameters)+len(p.Derived)+1))))
	}
	for _, q := range p.Parameters {
		low, high := q.Prior.Bounds()
		s.Axes = append(s.Axes, smc.Axis{Prior: q.Prior, Wraps: q.Wraps && math.Abs(high-low-q.Period) < 1e-9})
	}
	idle := 0
	if len(s.Axes) == 0 { // a fixed rock, as one of several hypotheses, gets an axis that changes nothing
		flat, _ := prior.Uniform(0, 1) // valid ends
		s.Axes, idle = []smc.Axis{{Prior: flat}}, 1
	}
	s.NewBatch = func() smc.Batch {
		e := p.NewEvaluator()
		return smc.Batch{In: slices.Concat(e.In, lanes.NewColumns(idle)), Evaluate: func(n int) ([]float64, int) {
			e.Evaluate(n)
			return e.Misfit, e.Rejected
		}}
	}
	return &posterior{p, detail, s}
}

func (m *posterior) Size() (size plan.Size) {
	size.Models, size.Tasks, size.Seconds = m.sampler.Size()
	return size
}

func (m *posterior) Prepare(input []byte) (task.Evaluator, error) { return m.sampler.Prepare(input) }

func (m *posterior) Start(checkpoint []byte) (plan.Reduction, error) {
	run, err := m.sampler.Start(checkpoint)
	if err != nil {
		return nil, err
	}
	return posteriorRun{m, run}, nil
}

type posteriorRun struct {
	*posterior
	*smc.Run
}

func (r posteriorRun) Advance() error {
	err := r.Run.Advance()
	if errors.Is(err, smc.ErrNoModel) {
		return noRock(r.problem)
	}
	return err
}

func (r posteriorRun) Result() (*result.Result, error) {
	p, drawn := r.problem, r.Posterior()
	derived, met := derive(p, drawn)
	for i, e := range p.Study.Derive {
		if slices.ContainsFunc(derived[i], math.IsNaN) {
			return nil, e.At.Errorf("%s has no value for some of the models that fit the data: it divides by zero, or takes the root or logarithm of a negative number; guard it with max or abs", e.Name)
		}
	}
	quantities, draws := Quantities(p), columns(p, drawn.Draws, derived)

	post := summary.Posterior{Models: drawn.Models, Rejected: drawn.Rejected, Best: drawn.Best[:len(p.Parameters)]}
	check := Diagnostics{Draws: int64(len(drawn.Misfit)), ESS: float64(len(drawn.Misfit)), Temperatures: drawn.Temperatures}
	for i, q := range quantities {
		standardError, effective := drawn.Error(draws[i], q.Period)
		check.Errors.Set(q.Name, standardError)
		check.ESS = min(check.ESS, effective)
	}
	for i, name := range p.Conditions {
		share := lanes.Sum(met[i]) / float64(len(met[i]))
		standardError, _ := drawn.Error(met[i], stats.Linear)
		post.Probabilities.Set(name, share)
		check.ProbabilityErrors.Set(name, max(standardError, 1/check.ESS))
	}
	failure := unconverged(drawn, check.ESS)
	check.Converged = failure == ""

	answer, err := conclude(p, post, tally.Of(quantities, draws, p.Study.Confidence, r.detail == plan.Full), check, r.detail)
	if err != nil {
		return nil, err
	}
	if failure != "" {
		answer.Summary.Answer = "The sampler has not converged, so this is only a guide. " + answer.Summary.Answer
		answer.Summary.Warn("The sampler has not converged: %s. Raise samples, narrow the ranges or fix a parameter, and see whether another seed gives the same answer.", failure)
	}
	if p.Study.Samples > check.Draws {
		answer.Summary.Warn("The study asks for %d samples, but %d is the most that are kept of a posterior with so many quantities.", p.Study.Samples, check.Draws)
	}
	if r.detail == plan.Full {
		rows := listed
		if p.Study.Samples > 0 {
			rows = int(min(p.Study.Samples, listed))
		}
		if len(draws) > 0 {
			answer.Tables = append(answer.Tables, drawTable(names(quantities), draws, rows))
		}
		answer.Notes = append(answer.Notes, result.Note{Title: "Sampling", Paragraphs: []string{fmt.Sprintf(
			"Sequential Monte Carlo went from the prior to the posterior in %d steps, and gave %d draws that are worth %.0f independent ones. "+
				"The Monte Carlo error of each mean is at most %.2g of its standard deviation. The logarithm of the evidence is %.2f ± %.2f.",
			check.Temperatures, check.Draws, check.ESS, 1/math.Sqrt(check.ESS), p.LogNormaliser()+drawn.LogEvidence, drawn.EvidenceError)}})
	}
	return answer, answer.Summary.Add("evidence", result.Evidence{Log: p.LogNormaliser() + drawn.LogEvidence, Error: drawn.EvidenceError})
}

// unconverged says why the draws cannot be trusted, or nothing if they can.
func unconverged(drawn *smc.Posterior, ess float64) string {
	switch {
	case drawn.Beta < 1:
		return fmt.Sprintf("after %d steps it had given the data only %.2g of their weight", drawn.Temperatures, drawn.Beta)
	case ess < enoughDraws:
		return fmt.Sprintf("its %d draws are worth only %.0f independent ones", len(drawn.Misfit), ess)
	case drawn.Memory > mostMemory:
		return "its draws hardly move along the posterior or between its peaks"
	}
	return ""
}

// derive gives the derived quantities and the conditions of each draw.
func derive(p *problem.Problem, drawn *smc.Posterior) (derived, met [][]float64) {
	derived, met = make([][]float64, len(p.Derived)), make([][]float64, len(p.Conditions))
	if len(derived)+len(met) == 0 {
		return derived, met
	}
	e := p.WithData(&problem.Problem{}).NewEvaluator() // the misfit may be dear, and is not needed
	for first := 0; first < len(drawn.Misfit); first += lanes.Width {
		n := min(lanes.Width, len(drawn.Misfit)-first)
		for i := range e.In {
			copy(e.In[i], drawn.Draws[i][first:first+n])
		}
		e.Evaluate(n)
		for i := range derived {
			derived[i] = append(derived[i], e.Derived[i][:n]...)
		}
		for i := range met {
			met[i] = append(met[i], e.Conditions[i][:n]...)
		}
	}
	return derived, met
}
