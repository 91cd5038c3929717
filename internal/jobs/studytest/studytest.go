// Package studytest lets the tests of a method pose studies and run them without a cluster.
package studytest

import (
	"testing"

	"github.com/fissure/fissure/internal/bundle"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/result"
)

// Pose reads the text of a study, given the names and contents of its files in turn.
func Pose(study string, files ...string) (*problem.Problem, error) {
	b := &bundle.Bundle{Name: "study.yaml", Study: []byte(study), Files: map[string][]byte{}}
	for i := 0; i+1 < len(files); i += 2 {
		b.Files[files[i]] = []byte(files[i+1])
	}
	return pose(b)
}

func pose(b *bundle.Bundle) (*problem.Problem, error) {
	s, err := b.Parse()
	if err != nil {
		return nil, err
	}
	return problem.New(s, s.Rock, b.Files)
}

// Problem is Pose for a study that must be valid.
func Problem(t testing.TB, study string, files ...string) *problem.Problem {
	t.Helper()
	p, err := Pose(study, files...)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// Load reads a study from disk, such as an example.
func Load(t testing.TB, path string) *problem.Problem {
	t.Helper()
	b, err := bundle.Read(path)
	if err != nil {
		t.Fatal(err)
	}
	p, err := pose(b)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// Run answers a problem in full.
func Run(t testing.TB, build plan.Builder, p *problem.Problem) *result.Result {
	t.Helper()
	m, err := build(p, plan.Full)
	if err != nil {
		t.Fatal(err)
	}
	r, err := plan.Run(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// Interrupted wraps a builder so that its reduction is stored and restored after every step,
// as if the coordinator were killed at each. The result must not change.
func Interrupted(build plan.Builder) plan.Builder {
	return func(p *problem.Problem, detail plan.Detail) (plan.Method, error) {
		m, err := build(p, detail)
		return interrupted{m}, err
	}
}

type interrupted struct{ plan.Method }

func (m interrupted) Start(checkpoint []byte) (plan.Reduction, error) {
	r, err := m.Method.Start(checkpoint)
	return &restarting{r, m.Method}, err
}

type restarting struct {
	plan.Reduction
	method plan.Method
}

func (r *restarting) Fold(index int64, partial []byte) error {
	return r.restart(r.Reduction.Fold(index, partial))
}

func (r *restarting) Advance() error { return r.restart(r.Reduction.Advance()) }

func (r *restarting) restart(err error) error {
	if err != nil {
		return err
	}
	checkpoint, err := r.Checkpoint()
	if err == nil {
		r.Reduction, err = r.method.Start(checkpoint)
	}
	return err
}
