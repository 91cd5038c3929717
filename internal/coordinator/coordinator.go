// Package coordinator keeps the jobs of a cluster.
package coordinator

import (
	"context"
	"errors"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/wire"
)

// Options configure a coordinator.
type Options struct {
	Endpoint   wire.Endpoint
	Dir        string        // the data folder; required
	Checkpoint time.Duration // time between a job's checkpoints; 0 means 5 s
	Retain     time.Duration // jobs are removed this long after their end; 0 keeps them
	Log        hclog.Logger  // nil discards
}

// A Coordinator is safe for concurrent use.
type Coordinator struct{}

// New locks the data folder and reads its jobs. The caller must go on to Run, which releases it.
func New(engine task.Engine, o Options) (*Coordinator, error) { return nil, errors.ErrUnsupported }

// Run waits for the broker and serves until ctx ends. It then writes checkpoints and returns nil.
func (c *Coordinator) Run(ctx context.Context) error { return errors.ErrUnsupported }

// Status describes all jobs and workers. It works before Run, and without a broker.
func (c *Coordinator) Status() wire.Status { return wire.Status{} }

// Health is nil while the broker is connected and set up, and otherwise says what is wrong.
func (c *Coordinator) Health() error { return errors.ErrUnsupported }

// File returns one output file, such as "report.html", of a job that is done.
// An unknown job or name gives an error that matches fs.ErrNotExist.
func (c *Coordinator) File(id, name string) ([]byte, error) { return nil, errors.ErrUnsupported }
