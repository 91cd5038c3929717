package compat

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/fissure/fissure"
	"github.com/fissure/fissure/internal/jobs"
	"github.com/fissure/fissure/internal/launch"
	"github.com/fissure/fissure/internal/local"
	"github.com/fissure/fissure/internal/report"
	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/wire"
)

var freeze = flag.String("freeze", "", "store the fixtures of the release with this name")

// finished names the study whose data folder holds a job that is done, with its output. The others' are half done.
const finished = "finished"

func must[T any](v T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		check(t, err)
		return v
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func copyOf(t *testing.T, dir string) string {
	t.Helper()
	to := filepath.Join(t.TempDir(), "copy")
	check(t, os.CopyFS(to, os.DirFS(dir)))
	return to
}

func TestEveryReleaseStillOpens(t *testing.T) {
	studies := must(filepath.Glob("testdata/releases/*/studies/*.yaml"))(t)
	if len(studies) == 0 {
		t.Fatal("there are no fixtures")
	}
	engine := must(jobs.Engine())(t)
	for _, file := range studies {
		release, name := filepath.Dir(filepath.Dir(file)), strings.TrimSuffix(filepath.Base(file), ".yaml")
		t.Run(filepath.Base(release)+"/"+name, func(t *testing.T) {
			t.Parallel()
			results := filepath.Join(release, "results", name)
			if r := must(fissure.ReadResult(results))(t); r.Answer == "" || r.Method == "" {
				t.Errorf("the stored result reads as %+v", r)
			}
			if name == finished {
				redrawn := copyOf(t, results)
				check(t, report.Redraw(redrawn))
				must(os.Stat(filepath.Join(redrawn, "report.html")))(t)
			}

			var then wire.RunInfo
			check(t, json.Unmarshal(must(os.ReadFile(filepath.Join(results, "run.json")))(t), &then))
			samePhysics := then.Physics == engine.Physics // otherwise the job starts again, and numbers may be corrected
			study := must(launch.Load(file))(t)
			check(t, local.Run(t.Context(), engine, study.Bundle, local.Options{
				Dir: copyOf(t, filepath.Join(release, "data", name)),
				Deliver: func(files task.Files, now wire.RunInfo) error {
					if samePhysics && name != finished && now.Resumed != then.Tasks/2 {
						t.Errorf("resumed after task %d, want %d", now.Resumed, then.Tasks/2)
					}
					return compare(os.DirFS(results), files, samePhysics)
				},
			}))
		})
	}
}

// compare demands every stored file, every column of its tables and every field of its summary.
func compare(stored fs.FS, files task.Files, numbers bool) error {
	return fs.WalkDir(stored, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || name == "run.json" || name == ".fissure.json" {
			return err
		}
		old, err := fs.ReadFile(stored, name)
		switch {
		case err != nil:
			return err
		case files[name] == nil:
			return fmt.Errorf("%s is no longer written", name)
		case path.Ext(name) == ".csv":
			was, _, _ := strings.Cut(string(old), "\n")
			is, _, _ := strings.Cut(string(files[name]), "\n")
			for column := range strings.SplitSeq(was, ",") {
				if !strings.Contains(","+is+",", ","+column+",") {
					return fmt.Errorf("%s has lost the column %s", name, column)
				}
			}
		case name == "summary.json":
			var was, is any
			if err := errors.Join(json.Unmarshal(old, &was), json.Unmarshal(files[name], &is)); err != nil {
				return err
			}
			return contains(name, was, is, numbers)
		}
		return nil
	})
}

// contains checks that is has every field of was. Wording may change, and numbers by rounding.
func contains(where string, was, is any, numbers bool) error {
	if fmt.Sprintf("%T", was) != fmt.Sprintf("%T", is) {
		return fmt.Errorf("%s was %v, and is %v", where, was, is)
	}
	var errs []error
	switch was := was.(type) {
	case map[string]any:
		for key, v := range was {
			if key != "warnings" && key != "version" {
				errs = append(errs, contains(where+"."+key, v, is.(map[string]any)[key], numbers))
			}
		}
	case []any:
		for i := range min(len(was), len(is.([]any))) {
			errs = append(errs, contains(fmt.Sprintf("%s[%d]", where, i), was[i], is.([]any)[i], numbers))
		}
	case float64:
		if numbers && !(math.Abs(is.(float64)-was) <= 1e-9+1e-6*math.Abs(was)) {
			return fmt.Errorf("%s was %v, and is %v; if that is a correction, raise physicsVersion", where, was, is)
		}
	}
	return errors.Join(errs...)
}

// stalling is a job that computes so many tasks and never another.
type stalling struct {
	task.Job
	left *atomic.Int64
}

func (j stalling) Prepare(input []byte) (task.Evaluator, error) {
	evaluate, err := j.Job.Prepare(input)
	return func(ctx context.Context, index int64) ([]byte, error) {
		if j.left.Add(-1) < 0 {
			<-ctx.Done()
			return nil, ctx.Err()
		}
		return evaluate(ctx, index)
	}, err
}

func TestFreeze(t *testing.T) {
	if *freeze == "" {
		t.Skip("stores a release's fixtures when given -freeze NAME")
	}
	release := filepath.Join("testdata", "releases", *freeze)
	check(t, os.CopyFS(filepath.Join(release, "studies"), os.DirFS("testdata/studies"))) // fails if the release is there
	for _, file := range must(filepath.Glob(filepath.Join(release, "studies", "*.yaml")))(t) {
		name := strings.TrimSuffix(filepath.Base(file), ".yaml")
		study, engine := must(launch.Load(file))(t), must(jobs.Engine())(t)
		o := local.Options{Dir: filepath.Join(release, "data", name), Workers: 1}
		var half int64
		undelivered := errors.New("kept in the data folder")
		o.Deliver = func(files task.Files, info wire.RunInfo) error {
			for name := range files {
				if path.Base(path.Dir(name)) == "figures" || path.Ext(name) == ".html" { // these are drawn from the rest
					delete(files, name)
				}
			}
			half = info.Tasks / 2
			check(t, launch.Save(launch.Folder(filepath.Join(release, "results", name), study.Job.Name(), false), files, info))
			return undelivered
		}
		if err := local.Run(t.Context(), engine, study.Bundle, o); !errors.Is(err, undelivered) {
			t.Fatalf("%s: %v", name, err)
		}
		if name == finished {
			continue
		}
		check(t, os.RemoveAll(o.Dir))
		job := stalling{study.Job, new(atomic.Int64)}
		job.left.Store(half)
		engine.Open = func([]byte) (task.Job, error) { return job, nil }
		ctx, stop := context.WithCancel(t.Context())
		o.Progress = func(j wire.Job) {
			if j.Done == half && job.left.Load() < 0 {
				stop()
			}
		}
		if err := local.Run(ctx, engine, study.Bundle, o); !errors.Is(err, context.Canceled) {
			t.Fatalf("%s: %v", name, err)
		}
		stop()
	}
}
