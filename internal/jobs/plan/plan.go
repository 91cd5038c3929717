// Package plan is the form that every method takes, and the means to run one inside another.
package plan

import (
	"context"

	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/task"
)

// TaskSeconds is the CPU time that methods aim at for one task. They cut their work by
// estimates that depend on the study alone, never on a clock or on the machine.
const TaskSeconds = 0.1

// A Method is a way to answer one problem. It is immutable and safe for concurrent use.
type Method interface {
	// Prepare readies a worker for the tasks of the stage with this input.
	Prepare(input []byte) (task.Evaluator, error)
	// Start returns the reduction that wrote the checkpoint, or a new one if that is nil.
	Start(checkpoint []byte) (Reduction, error)
	// Size estimates the whole job.
	Size() Size
}

// Size is an estimate of the work in a job.
type Size struct {
	Models  int64
	Tasks   int64
	Seconds float64 // of CPU time
}

// A Reduction folds a method's task results into its answer.
type Reduction interface {
	task.Folder
	// Result is the answer, once Stage reports the end.
	Result() (*result.Result, error)
}

// Detail says how much of a result is wanted.
type Detail int

const (
	// Full asks for every table, array and figure.
	Full Detail = iota
	// Brief asks only for the summary, as when a method runs once for each of many groups or realizations.
	Brief
)

// A Builder checks that a method suits a problem, and plans it.
type Builder func(*problem.Problem, Detail) (Method, error)

// Run carries a method through on the calling goroutine, as when it is one part of a task.
func Run(ctx context.Context, m Method) (*result.Result, error) {
	r, err := m.Start(nil)
	if err != nil {
		return nil, err
	}
	for stage, more := r.Stage(); more; stage, more = r.Stage() {
		evaluate, err := m.Prepare(stage.Input)
		if err != nil {
			return nil, err
		}
		for i := range stage.Tasks {
			partial, err := evaluate(ctx, i)
			if err != nil {
				return nil, err
			}
			if err := r.Fold(i, partial); err != nil {
				return nil, err
			}
		}
		if err := r.Advance(); err != nil {
			return nil, err
		}
	}
	return r.Result()
}
