package jobs

import (
	"github.com/fissure/fissure/internal/jobs/grid"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
)

// methods holds each value of the key method.
var methods = map[string]plan.Builder{
	"grid": grid.New,
}

// builder returns the study's method, inside whatever repeats it.
func builder(p *problem.Problem) plan.Builder {
	return methods[p.Study.Method]
}
