package jobs

import (
	"github.com/fissure/fissure/internal/jobs/azimuthal"
	"github.com/fissure/fissure/internal/jobs/bayes"
	"github.com/fissure/fissure/internal/jobs/fit"
	"github.com/fissure/fissure/internal/jobs/grid"
	"github.com/fissure/fissure/internal/jobs/groups"
	"github.com/fissure/fissure/internal/jobs/linear"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/repeat"
	"github.com/fissure/fissure/internal/jobs/sample"
	"github.com/fissure/fissure/internal/jobs/scenarios"
)

// methods holds each value of the key method.
var methods = map[string]plan.Builder{
	"azimuthal": azimuthal.New,
	"fit":       fit.New,
	"grid":      grid.New,
	"linear":    linear.New,
	"sample":    sample.New,
}

// builder returns the study's method, inside whatever repeats it.
func builder(p *problem.Problem) plan.Builder {
	if bayes.Applies(p) {
		return bayes.New // which maps its own locations
	}
	build := methods[p.Study.Method]
	if p.Study.Realizations > 0 {
		build = within(repeat.New, build)
	}
	if p.Study.Separately {
		build = within(scenarios.Separately, build)
	}
	if len(p.Study.Scenarios) > 0 {
		build = within(scenarios.New, build)
	}
	if len(p.Study.Per) > 0 && p.Study.Method != "azimuthal" { // which maps its own groups
		build = within(groups.New, build)
	}
	return build
}

func within(outer func(*problem.Problem, plan.Builder, plan.Detail) (plan.Method, error), inner plan.Builder) plan.Builder {
	return func(p *problem.Problem, detail plan.Detail) (plan.Method, error) { return outer(p, inner, detail) }
}
