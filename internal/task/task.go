// Package task is all that the cluster knows of a study: a job is a sequence of stages,
// a stage is a numbered list of tasks, and their results are folded in order.
package task

import "context"

// An Engine gives meaning to submissions. Coordinators and workers are handed one.
type Engine struct {
	// Open reads and validates a bundle, the study with its data. It opens no path.
	// Bad input gives an error that matches diag.ErrInput.
	Open func(bundle []byte) (Job, error)
	// Physics changes whenever the result of some task does. Roles that differ in it do not work together.
	Physics string
	// Kernel names the vector kernel in use. Results do not depend on it.
	Kernel string
}

// A Job is an opened study. It is immutable and safe for concurrent use.
type Job interface {
	// Name is the user's own text.
	Name() string
	// Prepare readies a worker for the tasks of the stage with this Input.
	Prepare(input []byte) (Evaluator, error)
	// Start returns the reduction that wrote the checkpoint, or a new one if that is nil.
	Start(checkpoint []byte) (Reduction, error)
}

// An Evaluator computes one task of a stage. The result depends only on the study, the stage and
// the index. It is safe for concurrent use, and returns within a fraction of a second once ctx ends.
type Evaluator func(ctx context.Context, index int64) ([]byte, error)

// A Stage is a list of tasks that may run in any order.
type Stage struct {
	Name  string // for people, such as "grid" or "tempering 3"
	Tasks int64  // at least 1
	// Input is what workers need besides the study. It may be large, and after a restart
	// the same meaning may have other bytes.
	Input   []byte
	Seconds float64 // estimated CPU time of one task
	Later   int64   // estimated number of tasks in the stages that follow
}

// A Folder takes in the results of stage after stage. One goroutine uses it at a time.
type Folder interface {
	// Stage returns the current stage, or false once the last one is over. It is cheap to call again.
	Stage() (Stage, bool)
	// Fold takes the result of a task of the current stage: each index once, counting up from 0.
	// A result that is malformed gives an error and changes nothing.
	Fold(index int64, result []byte) error
	// Advance ends the current stage, after its last Fold.
	Advance() error
	// Checkpoint captures everything folded so far, at any point between the other calls.
	// The caller records the stage's number and the next index beside it.
	Checkpoint() ([]byte, error)
}

// A Reduction folds a job's results into its output.
type Reduction interface {
	Folder
	// Output returns the result files, once Stage reports the end.
	Output() (Files, error)
}

// Files maps slash-separated relative paths to their content.
type Files map[string][]byte
