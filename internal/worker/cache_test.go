package worker

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/wire"
)

// echo is a job whose tasks return their stage's input.
type echo struct{ task.Job }

func (echo) Prepare(input []byte) (task.Evaluator, error) {
	return func(context.Context, int64) ([]byte, error) { return input, nil }, nil
}

// A notebook is a source that notes the bundles asked of it.
type notebook struct {
	source
	strings.Builder
	trouble error
}

func (n *notebook) bundle(_ context.Context, o wire.Object) ([]byte, error) {
	n.WriteString(o.Hash)
	return nil, n.trouble
}

func TestCache(t *testing.T) {
	var fetched notebook
	engine := task.Engine{Open: func([]byte) (task.Job, error) { return echo{}, nil }}
	c := newCache(t.Context(), 250, engine, &fetched)
	use := func(jobs, input, want string) {
		t.Helper()
		fetched.Reset()
		for _, job := range strings.Split(jobs, "") {
			evaluate, err := c.promise(wire.Task{Key: wire.Key{Job: job}, Bundle: wire.Object{Hash: job, Size: 100}}, []byte(input)).await(t.Context())
			if !errors.Is(err, fetched.trouble) {
				t.Fatal(err)
			} else if err == nil {
				if got, _ := evaluate(t.Context(), 0); string(got) != input {
					t.Fatalf("the evaluator of stage %q was used for %q", got, input)
				}
			}
		}
		if fetched.String() != want {
			t.Fatalf("jobs %s fetched %q, want %q", jobs, fetched.String(), want)
		}
	}
	use("abab", "1", "ab") // two fit
	use("ba", "2", "")     // a new stage keeps the study
	use("cab", "2", "cb")  // a third drops the least recently used
	c.prune(wire.Beacon{Stages: map[string]int{"a": 5}})
	use("ab", "2", "b") // b had ended
	fetched.trouble = errors.New("missing")
	use("dd", "2", "dd") // a failure is not remembered
}
