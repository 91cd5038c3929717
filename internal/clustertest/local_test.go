package clustertest

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobstore"
	"github.com/fissure/fissure/internal/local"
	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/wire"
)

func sameFiles(t testing.TB, got task.Files, toy Toy) {
	t.Helper()
	if want := toy.Want(); !maps.EqualFunc(got, want, slices.Equal) {
		t.Fatalf("the output differs from an undisturbed run: answer %q, want %q", got["answer.txt"], want["answer.txt"])
	}
}

func wantError(t testing.TB, err, kind error, phrases ...string) {
	t.Helper()
	if err == nil || kind != nil && !errors.Is(err, kind) {
		t.Fatalf("got error %v, want %v %q", err, kind, phrases)
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			t.Fatalf("error %q lacks %q", err, phrase)
		}
	}
}

func runLocal(ctx context.Context, engine task.Engine, bundle []byte, o local.Options) (files task.Files, info wire.RunInfo, err error) {
	o.Deliver = func(f task.Files, i wire.RunInfo) error { files, info = f, i; return nil }
	err = local.Run(ctx, engine, bundle, o)
	return files, info, err
}

func TestLocalRunKeepsOutputThatWasNotDelivered(t *testing.T) {
	t.Parallel()
	toy, dir, full := Toy{Stages: 1, Tasks: 3}, t.TempDir(), errors.New("no space left")
	err := local.Run(t.Context(), Engine(nil), toy.Bundle(), local.Options{Dir: dir, Deliver: func(task.Files, wire.RunInfo) error { return full }})
	wantError(t, err, full)
	files, _, err := runLocal(t.Context(), Engine(func(context.Context, Call) error { return errors.New("computed again") }), toy.Bundle(), local.Options{Dir: dir})
	if err != nil {
		t.Fatal(err)
	}
	sameFiles(t, files, toy)
}

func TestLocalRunGivesTheSameBytesOnAnyNumberOfWorkers(t *testing.T) {
	t.Parallel()
	toy := Toy{Stages: 20, Tasks: 11, Input: 40 << 10}
	for _, workers := range []int{1, 2, 7} {
		dir := filepath.Join(t.TempDir(), "state")
		var last wire.Job
		files, info, err := runLocal(t.Context(), Engine(nil), toy.Bundle(), local.Options{Dir: dir, Workers: workers, Progress: func(j wire.Job) { last = j }})
		if err != nil {
			t.Fatal(err)
		}
		sameFiles(t, files, toy)
		if info.Tasks != 220 || info.Workers != workers || info.Physics != "toy" || last.Done != 220 || last.Total != 220 {
			t.Errorf("run info %+v and last progress %+v", info, last)
		}
		if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("the checkpoint folder is left: %v", err)
		}
	}
}

// interrupt runs a toy until 30 tasks are folded, and then presses Ctrl-C.
func interrupt(t *testing.T, toy Toy, dir string) {
	t.Helper()
	ctx, stop := context.WithCancelCause(t.Context())
	defer stop(nil)
	ctrlC := errors.New("interrupted")
	_, _, err := runLocal(ctx, Engine(func(_ context.Context, c Call) error {
		if c.Method == "Fold" && c.Index == 29 {
			stop(ctrlC)
		}
		return nil
	}), toy.Bundle(), local.Options{Dir: dir})
	wantError(t, err, ctrlC)
}

func TestLocalRunResumes(t *testing.T) {
	t.Parallel()
	toy := Toy{Stages: 2, Tasks: 50}
	spoil := func(name string) func(*testing.T, string, *Toy, *task.Engine) {
		return func(t *testing.T, dir string, _ *Toy, _ *task.Engine) {
			paths, _ := filepath.Glob(filepath.Join(dir, "jobs", "*", name))
			if len(paths) != 1 || os.Truncate(paths[0], 40) != nil {
				t.Fatalf("cannot spoil %v", paths)
			}
		}
	}
	for name, c := range map[string]struct {
		change  func(*testing.T, string, *Toy, *task.Engine)
		resumed int64
	}{
		"unchanged":          {func(*testing.T, string, *Toy, *task.Engine) {}, 30},
		"another study":      {func(_ *testing.T, _ string, toy *Toy, _ *task.Engine) { toy.Title = "other" }, 0},
		"another physics":    {func(_ *testing.T, _ string, _ *Toy, e *task.Engine) { e.Physics = "new" }, 0},
		"damaged checkpoint": {spoil("checkpoint"), 0},
		"damaged record":     {spoil("record"), 0},
		"damaged bundle":     {spoil("bundle"), 0},
	} {
		t.Run(name, func(t *testing.T) {
			toy, engine, dir, log := toy, Engine(nil), t.TempDir(), new(logBook)
			interrupt(t, toy, dir)
			c.change(t, dir, &toy, &engine)
			files, info, err := runLocal(t.Context(), engine, toy.Bundle(), local.Options{Dir: dir, Log: log.logger("run")})
			if err != nil {
				t.Fatal(err)
			}
			sameFiles(t, files, toy)
			if restarted := strings.Contains(log.String(), "; starting "); info.Resumed != c.resumed || restarted != (c.resumed == 0) {
				t.Errorf("resumed %d tasks, want %d; log:\n%s", info.Resumed, c.resumed, log)
			}
		})
	}
}

func TestLocalRunReportsWhatTheEngineDid(t *testing.T) {
	t.Parallel()
	bundle := Toy{Stages: 1, Tasks: 3}.Bundle()
	for _, method := range []string{"Open", "Prepare", "Evaluate", "Fold", "Advance", "Checkpoint", "Output"} {
		t.Run(method, func(t *testing.T) {
			t.Parallel()
			run := func(fail func() error) error {
				_, _, err := runLocal(t.Context(), Engine(func(_ context.Context, c Call) error {
					if c.Method == method {
						return fail()
					}
					return nil
				}), bundle, local.Options{Dir: t.TempDir(), Checkpoint: 1})
				return err
			}
			err := run(func() error { panic("a bug") })
			if wantError(t, err, nil, "internal error", "a bug"); errors.Is(err, diag.ErrInput) {
				t.Error("a panic counts as bad input")
			}
			err = run(func() error { return diag.Place{File: "study.yaml", Line: 7}.Errorf("no model is physical") })
			if wantError(t, err, diag.ErrInput); err.Error() != "study.yaml:7: no model is physical" {
				t.Errorf("the message changed to %q", err)
			}
		})
	}
}

func TestLocalRunOutlivesPassingErrors(t *testing.T) {
	t.Parallel()
	toy := Toy{Stages: 1, Tasks: 9}
	var evaluations, folds atomic.Int64
	files, info, err := runLocal(t.Context(), Engine(func(_ context.Context, c Call) error {
		if c.Index == 4 && (c.Method == "Evaluate" && evaluations.Add(1) == 1 || c.Method == "Fold" && folds.Add(1) == 1) {
			return errors.New("a passing error")
		}
		return nil
	}), toy.Bundle(), local.Options{})
	if err != nil || info.Repeats < 1 {
		t.Fatal(info, err)
	}
	sameFiles(t, files, toy)
}

func TestLocalRunRefusesAFolderInUse(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	store, err := jobstore.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	defer store.Close()
	_, _, err = runLocal(t.Context(), Engine(nil), Toy{Stages: 1, Tasks: 1}.Bundle(), local.Options{Dir: dir})
	wantError(t, err, jobstore.ErrLocked, dir)
}

// BenchmarkLocal gives the fixed cost of a run, and what stages and tasks add to it.
func BenchmarkLocal(b *testing.B) {
	for _, toy := range []Toy{{Stages: 1, Tasks: 1}, {Stages: 200, Tasks: 1}, {Stages: 200, Tasks: 1, Input: 300 << 10}, {Stages: 1, Tasks: 2000, Result: 20 << 10}} {
		b.Run(fmt.Sprintf("stages=%d,tasks=%d,input=%d,result=%d", toy.Stages, toy.Tasks, toy.Input, toy.Result), func(b *testing.B) {
			for b.Loop() {
				if _, _, err := runLocal(b.Context(), Engine(nil), toy.Bundle(), local.Options{Workers: 2}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
