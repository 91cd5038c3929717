package series

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/task"
)

// adder adds its number once in each of three tasks of two stages. Number 4 proves impossible half way.
type adder struct{ number, stage, sum byte }

func (a adder) Size() plan.Size { return plan.Size{} }

func (a adder) Prepare(input []byte) (task.Evaluator, error) {
	return func(context.Context, int64) ([]byte, error) { return []byte{a.number * input[0]}, nil }, nil
}

func (a adder) Start(checkpoint []byte) (plan.Reduction, error) {
	if checkpoint != nil {
		a.stage, a.sum = checkpoint[0], checkpoint[1]
	}
	return &a, nil
}

func (a *adder) Stage() (task.Stage, bool) {
	return task.Stage{Tasks: 3, Input: []byte{1}}, a.stage < 2
}
func (a *adder) Fold(_ int64, partial []byte) error { a.sum += partial[0]; return nil }
func (a *adder) Checkpoint() ([]byte, error)        { return []byte{a.stage, a.sum}, nil }

func (a *adder) Advance() error {
	if a.stage++; a.number == 4 {
		return diag.Errorf("impossible")
	}
	return nil
}

func (a *adder) Result() (*result.Result, error) {
	return &result.Result{Summary: result.Summary{Answer: fmt.Sprint(a.sum)}}, nil
}

func adders(seconds float64) Series[string] {
	return Series[string]{
		Name: "sum", Count: 7, Each: plan.Size{Seconds: seconds},
		Method: func(run int64) (plan.Method, error) {
			if run == 0 {
				return nil, diag.Errorf("empty")
			}
			return adder{number: byte(run)}, nil
		},
		Keep: func(_ int64, r *result.Result, err error) (string, error) {
			if err != nil {
				return err.Error(), nil
			}
			return r.Summary.Answer, nil
		},
		Finish: func(kept []string) (*result.Result, error) {
			return &result.Result{Summary: result.Summary{Answer: fmt.Sprint(kept)}}, nil
		},
	}
}

// restarting goes on from a checkpoint after every step.
type restarting struct {
	plan.Method
	plan.Reduction
}

func (r *restarting) Start([]byte) (_ plan.Reduction, err error) {
	r.Reduction, err = r.Method.Start(nil)
	return r, err
}

func (r *restarting) resume(err error) error {
	if err != nil {
		return err
	}
	saved, err := r.Checkpoint()
	if err == nil {
		r.Reduction, err = r.Method.Start(saved)
	}
	return err
}

func (r *restarting) Fold(i int64, b []byte) error { return r.resume(r.Reduction.Fold(i, b)) }
func (r *restarting) Advance() error               { return r.resume(r.Reduction.Advance()) }

func TestCheapAndDearRunsGiveOneAnswer(t *testing.T) {
	for _, seconds := range []float64{0, 0.03, 100} {
		for _, m := range []plan.Method{adders(seconds), &restarting{Method: adders(seconds)}} {
			r, err := plan.Run(context.Background(), m)
			if want := "[empty 6 12 18 impossible 30 36]"; err != nil || r.Summary.Answer != want {
				t.Errorf("%T at %g s a run: got %v, %v; want %s", m, seconds, r, err, want)
			}
		}
	}
}

func TestBadInputThatIsNotKeptEndsTheJobAsBadInput(t *testing.T) {
	for _, seconds := range []float64{0, 100} {
		s := adders(seconds)
		s.Keep = func(_ int64, _ *result.Result, err error) (string, error) { return "", err }
		if _, err := plan.Run(context.Background(), s); !errors.Is(err, diag.ErrInput) || err.Error() != "empty" {
			t.Errorf("at %g s a run: got %v", seconds, err)
		}
	}
}
