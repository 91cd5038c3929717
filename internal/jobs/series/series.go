// Package series runs a method many times over, as on each of many groups, realizations or scenarios.
//
// Cheap runs go whole inside tasks, several to a task. Dear ones go one after another, each with its
// own stages spread over the workers. The results are the same either way.
package series

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/fissure/fissure/internal/codec"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/task"
)

// A Series is a plan.Method made of Count runs. T is what is kept of each, and must pass through package codec.
// Its functions are called from many goroutines, and depend on their arguments alone.
type Series[T any] struct {
	Name  string    // of one run, such as "realization"
	Count int64     // at least 1
	Each  plan.Size // of a typical run

	// Method plans one run.
	Method func(run int64) (plan.Method, error)
	// Keep reduces the result of a run. It gets an error in its place if the run's input was bad, as with
	// too few data, and may record that and let the others go on. Other errors always end the job.
	Keep func(run int64, r *result.Result, err error) (T, error)
	// Finish makes the answer from what was kept, in the order of the runs.
	Finish func(kept []T) (*result.Result, error)
}

// whole reports whether runs go whole inside tasks: if they are short, or so many as to fill the workers anyway.
func (s Series[T]) whole() bool {
	return s.Each.Seconds <= 5*plan.TaskSeconds || s.Count >= 32 && s.Each.Seconds <= 30*plan.TaskSeconds
}

// seconds estimates one whole run, with the cost of planning and summarising it.
func (s Series[T]) seconds() float64 { return s.Each.Seconds + 1e-3 }

func (s Series[T]) cut() (each, tasks int64) {
	each = max(int64(plan.TaskSeconds/s.seconds()), 1)
	return each, (s.Count + each - 1) / each
}

// Size implements plan.Method.
func (s Series[T]) Size() plan.Size {
	times := func(n int64) int64 { return int64(min(float64(n)*float64(s.Count), 1<<62)) }
	size := plan.Size{Models: times(s.Each.Models), Tasks: times(s.Each.Tasks), Seconds: float64(s.Count) * s.seconds()}
	if s.whole() {
		_, size.Tasks = s.cut()
	}
	return size
}

// Prepare implements plan.Method. The input of a dear run's stage is its number and then its own input.
func (s Series[T]) Prepare(input []byte) (task.Evaluator, error) {
	if s.whole() {
		return s.evaluate, nil
	}
	run, n := binary.Varint(input)
	if n <= 0 || run < 0 || run >= s.Count {
		return nil, fmt.Errorf("the stage names no %s", s.Name)
	}
	m, err := s.Method(run)
	if err != nil {
		return nil, err
	}
	return m.Prepare(input[n:])
}

func (s Series[T]) evaluate(ctx context.Context, index int64) ([]byte, error) {
	each, tasks := s.cut()
	if index < 0 || index >= tasks {
		return nil, errors.New("the stage has no such task")
	}
	var all []T
	for run := index * each; run < min((index+1)*each, s.Count); run++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var r *result.Result
		m, err := s.Method(run)
		if err == nil {
			r, err = plan.Run(ctx, m)
		}
		kept, err := s.keep(run, r, err)
		if errors.Is(err, diag.ErrInput) { // trying again elsewhere would not help
			return codec.Encode(batch[T]{Refusal: err.Error()})
		} else if err != nil {
			return nil, err
		}
		all = append(all, kept)
	}
	return codec.Encode(batch[T]{Kept: all})
}

// A batch is the result of a task of whole runs.
type batch[T any] struct {
	Kept    []T
	Refusal string // the bad input that ends the job
}

func (s Series[T]) keep(run int64, r *result.Result, err error) (kept T, _ error) {
	if err != nil && !errors.Is(err, diag.ErrInput) {
		return kept, fmt.Errorf("%s %d: %w", s.Name, run+1, err)
	}
	return s.Keep(run, r, err)
}

type reduction[T any] struct {
	Series[T]
	state[T]
	inner plan.Reduction // of the dear run under way, whose number is len(Kept)
	stage task.Stage
}

// state is what a checkpoint holds.
type state[T any] struct {
	Kept    []T
	Inner   []byte
	Refusal string
	Done    bool
}

// Start implements plan.Method.
func (s Series[T]) Start(checkpoint []byte) (plan.Reduction, error) {
	r := &reduction[T]{Series: s}
	if checkpoint != nil {
		var err error
		if r.state, err = codec.Decode[state[T]](checkpoint); err != nil {
			return nil, err
		}
		if kept := int64(len(r.Kept)); kept > s.Count || r.Done && kept < s.Count {
			return nil, fmt.Errorf("the checkpoint holds %d runs of %d", kept, s.Count)
		}
	}
	if s.whole() {
		each, tasks := s.cut()
		r.stage = task.Stage{Name: s.Name + "s", Tasks: tasks, Seconds: float64(each) * s.seconds()}
		return r, nil
	}
	return r, r.proceed(nil)
}

// proceed finds the next stage of a dear run, keeping the runs that end on the way.
// The run under way has ended already if it failed with err.
func (r *reduction[T]) proceed(err error) error {
	for run := int64(len(r.Kept)); run < r.Count; run++ {
		if r.inner == nil {
			var m plan.Method
			if m, err = r.Method(run); err == nil {
				r.inner, err = m.Start(r.Inner)
			}
			r.Inner = nil
		}
		var answer *result.Result
		if err == nil {
			if stage, more := r.inner.Stage(); more {
				stage.Name = fmt.Sprintf("%s %d of %d: %s", r.Name, run+1, r.Count, stage.Name)
				stage.Input = append(binary.AppendVarint(nil, run), stage.Input...)
				stage.Later += (r.Count - run - 1) * r.Each.Tasks
				r.stage = stage
				return nil
			}
			answer, err = r.inner.Result()
		}
		kept, err := r.keep(run, answer, err)
		if err != nil {
			return err
		}
		// Storing turns -0 into 0 and empty lists into nil. Doing so at once makes a resumed job no different.
		stored, err := codec.Encode(batch[T]{Kept: []T{kept}})
		if err != nil {
			return err
		}
		b, err := codec.Decode[batch[T]](stored)
		if err != nil {
			return err
		}
		r.Kept, r.inner = append(r.Kept, b.Kept...), nil
	}
	r.Done = true
	return nil
}

func (r *reduction[T]) Stage() (task.Stage, bool) { return r.stage, !r.Done }

func (r *reduction[T]) Fold(index int64, partial []byte) error {
	if r.inner != nil {
		return r.inner.Fold(index, partial)
	}
	b, err := codec.Decode[batch[T]](partial)
	if err != nil {
		return err
	}
	each, _ := r.cut()
	if want := min(each, r.Count-index*each); b.Refusal == "" && int64(len(b.Kept)) != want {
		return fmt.Errorf("task %d returned %d runs, not %d", index, len(b.Kept), want)
	}
	if r.Refusal == "" {
		r.Kept, r.Refusal = append(r.Kept, b.Kept...), b.Refusal
	}
	return nil
}

func (r *reduction[T]) Advance() error {
	if r.inner != nil {
		return r.proceed(r.inner.Advance())
	}
	if r.Refusal != "" {
		return diag.Errorf("%s", r.Refusal)
	}
	r.Done = true
	return nil
}

func (r *reduction[T]) Checkpoint() (_ []byte, err error) {
	saved := r.state
	if r.inner != nil {
		if saved.Inner, err = r.inner.Checkpoint(); err != nil {
			return nil, err
		}
	}
	return codec.Encode(saved)
}

func (r *reduction[T]) Result() (*result.Result, error) { return r.Finish(r.Kept) }
