// Package clustertest tries the cluster as a whole, on real NATS servers, with a toy engine
// whose answer shows any result that was lost, repeated or folded out of turn.
package clustertest

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/wire"
)

// A Toy is a study for the toy engine. Its answer is a chain of hashes through all results,
// and each stage's input depends on the chain so far.
type Toy struct {
	Title         string
	Stages, Tasks int
	Sleep         time.Duration // in each task
	// Bytes of filler in the bundle, and in each stage input, result, checkpoint and the output.
	Data, Input, Result, State, Output int
}

// Bundle returns the toy as a submission.
func (t Toy) Bundle() []byte {
	head, _ := json.Marshal(t)
	return append(append(head, '\n'), filler(sha256.Sum256(head), t.Data)...)
}

// Want computes the toy's output with no cluster.
func (t Toy) Want() task.Files {
	t0 := t
	t0.Sleep = 0
	r := &reduction{job: &job{Toy: t0, seed: sha256.Sum256(t.Bundle())}}
	for stage, more := r.Stage(); more; stage, more = r.Stage() {
		evaluate, _ := r.job.Prepare(stage.Input)
		for i := range stage.Tasks {
			result, _ := evaluate(context.Background(), i)
			_ = r.Fold(i, result)
		}
		_ = r.Advance()
	}
	files, _ := r.Output()
	return files
}

// A Call is a call on the toy engine.
type Call struct {
	Method string // Open, Prepare, Evaluate, Fold, Advance, Checkpoint or Output
	Title  string
	Index  int64 // for Evaluate and Fold: of the task, counting on through all stages
}

// A Hook runs before each call on the engine, and may block it, fail it or panic. Only Evaluate's ctx ever ends.
type Hook func(context.Context, Call) error

// Engine returns the toy engine. The hook may be nil.
func Engine(hook Hook) task.Engine {
	return task.Engine{Physics: "toy", Kernel: "toy", Open: func(bundle []byte) (task.Job, error) {
		j := &job{hook: hook, seed: sha256.Sum256(bundle)}
		head, _, _ := bytes.Cut(bundle, []byte{'\n'})
		if err := json.Unmarshal(head, &j.Toy); err != nil {
			return nil, diag.Place{File: "toy", Line: 1}.Errorf("not a toy: %w", err)
		}
		return j, j.call(context.Background(), "Open", 0)
	}}
}

func filler(seed [32]byte, n int) []byte {
	b := make([]byte, n)
	_, _ = rand.NewChaCha8(seed).Read(b)
	return b
}

type job struct {
	Toy
	hook Hook
	seed [32]byte
}

func (j *job) call(ctx context.Context, method string, index int64) error {
	if j.hook == nil {
		return nil
	}
	return j.hook(ctx, Call{method, j.Title, index})
}

func (j *job) Name() string { return j.Title }

func (j *job) Prepare(input []byte) (task.Evaluator, error) {
	stage, before := sha256.Sum256(input), int64(binary.BigEndian.Uint64(input))
	return func(ctx context.Context, index int64) ([]byte, error) {
		if err := j.call(ctx, "Evaluate", before+index); err != nil {
			return nil, err
		}
		if j.Sleep > 0 && !wire.Sleep(ctx, j.Sleep) {
			return nil, ctx.Err()
		}
		return filler(sha256.Sum256(fmt.Append(nil, j.seed, stage, index)), 32+j.Result), nil
	}, j.call(context.Background(), "Prepare", 0)
}

func (j *job) Start(checkpoint []byte) (task.Reduction, error) {
	r := &reduction{job: j}
	if checkpoint == nil {
		return r, nil
	}
	head, _, _ := bytes.Cut(checkpoint, []byte{'\n'})
	return r, json.Unmarshal(head, r)
}

type reduction struct {
	job    *job
	Number int
	Next   int64
	Begun  [32]byte // Chain at the start of the stage
	Chain  [32]byte
}

// before counts the tasks of earlier stages.
func (r *reduction) before() int64 { return int64(r.Number) * int64(r.job.Tasks) }

func (r *reduction) Stage() (task.Stage, bool) {
	j, input := r.job, filler(r.Begun, 32+r.job.Input)
	binary.BigEndian.PutUint64(input, uint64(r.before()))
	return task.Stage{Name: fmt.Sprint("toy ", r.Number), Tasks: int64(j.Tasks), Input: input,
		Seconds: j.Sleep.Seconds(), Later: int64(j.Tasks) * int64(j.Stages-r.Number-1)}, r.Number < j.Stages
}

func (r *reduction) Fold(index int64, result []byte) error {
	if index != r.Next {
		panic(fmt.Sprintf("task %d folded in place of %d", index, r.Next))
	}
	if len(result) != 32+r.job.Result {
		return errors.New("the result has the wrong length")
	}
	if err := r.job.call(context.Background(), "Fold", r.before()+index); err != nil {
		return err
	}
	sum := sha256.New()
	sum.Write(r.Chain[:])
	sum.Write(result)
	sum.Sum(r.Chain[:0])
	r.Next++
	return nil
}

func (r *reduction) Advance() error {
	if r.Next != int64(r.job.Tasks) {
		panic(fmt.Sprintf("stage ended after %d of %d tasks", r.Next, r.job.Tasks))
	}
	r.Number, r.Next, r.Begun = r.Number+1, 0, r.Chain
	return r.job.call(context.Background(), "Advance", 0)
}

func (r *reduction) Checkpoint() ([]byte, error) {
	head, _ := json.Marshal(r)
	return append(append(head, '\n'), make([]byte, r.job.State)...), r.job.call(context.Background(), "Checkpoint", 0)
}

func (r *reduction) Output() (task.Files, error) {
	return task.Files{"answer.txt": fmt.Appendf(nil, "%x\n", r.Chain), "figures/filler.bin": filler(r.Chain, r.job.Output)},
		r.job.call(context.Background(), "Output", 0)
}
