package launch

import (
	"context"
	"encoding/json"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/isa"
	"github.com/fissure/fissure/internal/local"
	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/wire"
)

// The study has two stages of two tasks, and few parameters, so that its report is quick.
const study = `
rock:
  host: {vp: 4500, vs: 2600, rho: 2500, epsilon: 0.1, gamma: 0.04, delta: 0.1}
  fractures:
    cracks: {model: penny, strike: {from: 0, to: 180, step: 0.25}, density: {from: 0, to: 0.1, count: 700}}
data: [{kind: splitting, file: picks.csv}]
refine: 1
`

func load(t *testing.T, text string) *Study {
	t.Helper()
	dir := t.TempDir()
	picks, err := os.ReadFile("../../examples/splitting/picks.csv")
	for name, content := range map[string][]byte{"picks.csv": picks, "study.yaml": []byte(text)} {
		if err == nil {
			err = os.WriteFile(filepath.Join(dir, name), content, 0o666)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	s, err := Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// run returns every file of the results but run.json, and that apart.
func run(t *testing.T, s *Study, dir string, workers int) (files map[string]string, r record) {
	t.Helper()
	if err := s.Local(t.Context(), Folder(dir, "", false), local.Options{Workers: workers}); err != nil {
		t.Fatal(err)
	}
	files = map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			var content []byte
			content, err = os.ReadFile(filepath.Join(dir, name))
			files[name] = string(content)
		}
		return err
	})
	if err == nil {
		err = json.Unmarshal([]byte(files["run.json"]), &r)
	}
	if err != nil || files["summary.json"] == "" || files["marginals/cracks.strike.csv"] == "" {
		t.Fatalf("the results are not whole: %v", err)
	}
	delete(files, "run.json")
	return files, r
}

func TestEveryKernelGivesTheSameBytes(t *testing.T) {
	small := strings.NewReplacer("refine: 1", "", "count: 700", "count: 51", "0.25", "2").Replace(study)
	var want map[string]string
	for _, set := range isa.Supported() {
		restore := isa.Use(set)
		got, r := run(t, load(t, small), t.TempDir(), 2)
		restore()
		if want == nil {
			want = got
		}
		if !maps.Equal(got, want) || len(r.Kernels) != 1 || r.Kernels[0] != set.String() {
			t.Errorf("%v, run as %v, gives other results", set, r.Kernels)
		}
	}
}

// stalled is a job whose later stages never finish a task.
type stalled struct{ task.Job }

func (j stalled) Prepare(input []byte) (task.Evaluator, error) {
	if len(input) == 0 {
		return j.Job.Prepare(input)
	}
	return func(ctx context.Context, _ int64) ([]byte, error) {
		<-ctx.Done()
		return nil, ctx.Err()
	}, nil
}

func TestWorkersAndInterruptionsChangeNothing(t *testing.T) {
	s := load(t, study)
	want, _ := run(t, s, t.TempDir(), 1)
	if got, _ := run(t, s, t.TempDir(), 7); !maps.Equal(got, want) {
		t.Error("7 workers give other results than 1")
	}

	dir, stalling := t.TempDir(), *s
	stalling.engine.Open = func([]byte) (task.Job, error) { return stalled{s.Job}, nil }
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	err := stalling.Local(ctx, Folder(dir, "", false), local.Options{Progress: func(job wire.Job) {
		if job.Done > 0 {
			interrupt()
		}
	}})
	if err == nil {
		t.Fatal("the interrupted run ended well")
	}
	if got, r := run(t, s, dir, 2); !maps.Equal(got, want) || r.Resumed == 0 {
		t.Errorf("after resuming from task %d the results differ", r.Resumed)
	}
}

func TestDefaultDir(t *testing.T) {
	for path, want := range map[string]string{"a/rutford.yaml": "rutford", "a/field/study.yaml": "field", "a/field": "field", "a/field/": "field"} {
		if got := DefaultDir(filepath.FromSlash(path)); got != filepath.Join("results", want) {
			t.Errorf("%s gives %s", path, got)
		}
	}
}
