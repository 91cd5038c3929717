// Package local runs one job on a cluster inside this process: a broker that opens no port,
// a coordinator and a worker, which talk just as they do across machines.
package local

import (
	"context"
	"errors"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/wire"
)

// Options configure a run.
type Options struct {
	// Dir holds the checkpoint. It is created as needed, belongs to Run alone and is deleted after a success.
	// Empty means a temporary folder, and so no resuming.
	Dir        string
	Workers    int            // tasks at once; 0 means one for each CPU
	Checkpoint time.Duration  // time between checkpoints; 0 means the coordinator's default
	Progress   func(wire.Job) // called about five times a second and at the end; may be nil
	Log        hclog.Logger   // nil discards
}

// Run carries a bundle through to its output. If ctx ends first, it writes a checkpoint and returns
// the cause of ctx; the same bundle in the same Dir then resumes, and another bundle starts afresh.
func Run(ctx context.Context, engine task.Engine, bundle []byte, o Options) (task.Files, wire.RunInfo, error) {
	return nil, wire.RunInfo{}, errors.ErrUnsupported
}
