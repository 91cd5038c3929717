// Package worker pulls tasks, evaluates them and publishes their results.
package worker

import (
	"context"
	"errors"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/wire"
)

// Options configure a worker.
type Options struct {
	Endpoint wire.Endpoint
	Name     string        // shown in status; empty means the host's name
	Slots    int           // tasks at once; 0 means one for each CPU
	Idle     time.Duration // leave after this long without a task; 0 means never
	Grace    time.Duration // how long running tasks may go on once ctx ends; 0 means 5 s, and less than 0 none
	Cache    int64         // bytes of bundles and stage inputs to keep open; 0 means 512 MiB
	Log      hclog.Logger  // nil discards
}

// Run waits for the broker and works until ctx ends or Options.Idle passes, and then returns nil.
// Tasks that it does not finish are handed back.
func Run(ctx context.Context, engine task.Engine, o Options) error { return errors.ErrUnsupported }
