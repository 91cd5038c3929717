package workload

import (
	"context"
	"errors"

	"github.com/fissure/fissure/internal/jobs/plan"
)

// Tasks carries a method to its first stage of many tasks. Each call of next then evaluates one of
// those, spread over the stage, and returns the mean number of models in a task.
func Tasks(ctx context.Context, method plan.Method) (next func(context.Context) (models float64, err error), err error) {
	reduction, err := method.Start(nil)
	if err != nil {
		return nil, err
	}
	for stage, more := reduction.Stage(); more; stage, more = reduction.Stage() {
		evaluate, err := method.Prepare(stage.Input)
		if err != nil {
			return nil, err
		}
		if stage.Tasks > 1 {
			const stride = 7919 // a prime
			models, index := float64(method.Size().Models)/float64(stage.Tasks), int64(0)
			return func(ctx context.Context) (float64, error) {
				index = (index + stride) % stage.Tasks
				_, err := evaluate(ctx, index)
				return models, err
			}, nil
		}
		partial, err := evaluate(ctx, 0)
		if err != nil {
			return nil, err
		}
		if err := errors.Join(reduction.Fold(0, partial), reduction.Advance()); err != nil {
			return nil, err
		}
	}
	return nil, errors.New("the study is too small to time")
}
