// Package repeat runs any method on many noisy copies of the data, and reduces the runs to the
// distribution of their estimates. With a truth that is a test of a survey before it is shot:
// the bias and spread of its estimates, and how often its intervals hold the truth.
package repeat

import (
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/series"
	"github.com/fissure/fissure/internal/random"
	"github.com/fissure/fissure/internal/result"
)

// New plans the study's realizations of the inner method. Run 0 is the survey as the problem has it,
// whose result is kept whole. The realizations are the runs from 1 on.
func New(p *problem.Problem, inner plan.Builder, detail plan.Detail) (plan.Method, error) {
	at := p.Study.At("realizations")
	switch {
	case len(p.Tables) == 0:
		return nil, at.Errorf("realizations are noisy copies of the data, and the study has none; to draw %d rocks, write samples: %[1]d with method: sample", p.Study.Realizations)
	case !p.Noisy():
		return nil, at.Errorf("realizations add noise of the size of the tables' errors, and no table has any; give errors, as in errors: {%s: 0.1}, and do not set scatter: none", p.Tables[0].Data().Observables[0].Name)
	case p.Study.Realizations < 2:
		return nil, at.Errorf("realizations is %d, which shows no spread; use 100 or more, or remove the key", p.Study.Realizations)
	}
	survey, err := inner(p, detail)
	if err != nil {
		return nil, err
	}
	return series.Series[run]{
		Name: "realization", Count: p.Study.Realizations + 1, Each: survey.Size(),
		Method: func(i int64) (plan.Method, error) {
			if i == 0 {
				return survey, nil
			}
			source := random.New(p.Seed, "realization", i)
			noisy, err := p.Perturb(&source)
			if err != nil {
				return nil, err
			}
			return inner(noisy.WithSeed(source.Uint64()), plan.Brief)
		},
		Keep:   keep,
		Finish: func(runs []run) (*result.Result, error) { return reduce(p, runs[0].Survey, runs[1:], detail) },
	}, nil
}

// A run is what is kept of one realization.
type run struct {
	Survey *result.Result // of run 0 alone

	Parameters                  result.Named[result.Parameter]
	Best, Probabilities, Scores result.Named[float64]
	Models, Rejected            int64
	Unconverged                 bool
	Failure                     string // why there are no estimates
}

func keep(i int64, r *result.Result, err error) (run, error) {
	switch {
	case i == 0:
		return run{Survey: r}, err
	case err != nil:
		return run{Failure: err.Error()}, nil
	}
	s := &r.Summary
	var sampling struct{ Converged bool }
	return run{
		Parameters: s.Parameters, Best: s.Best, Probabilities: s.Probabilities, Scores: s.Scores(),
		Models: s.Models, Rejected: s.Rejected, Unconverged: s.Section("sampling", &sampling) == nil && !sampling.Converged,
	}, nil
}
