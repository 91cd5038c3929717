// Package local runs one job on a cluster inside this process: a broker that opens no port,
// a coordinator and a worker, which talk just as they do across machines.
package local

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/fissure/fissure/internal/broker"
	"github.com/fissure/fissure/internal/client"
	"github.com/fissure/fissure/internal/coordinator"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobstore"
	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/wire"
	"github.com/fissure/fissure/internal/worker"
)

// Options configure a run.
type Options struct {
	// Dir holds the checkpoint. It is created as needed, belongs to Run alone and is deleted after a success or bad input.
	// Empty means a temporary folder, and so no resuming.
	Dir        string
	Workers    int            // tasks at once; 0 means one for each CPU
	Checkpoint time.Duration  // time between checkpoints; 0 means the coordinator's default
	Progress   func(wire.Job) // called about five times a second and at the end; may be nil
	Log        hclog.Logger   // nil discards
	// Deliver takes the output. Dir is kept until it returns nil, so that a kill or a full disk there costs no computing.
	Deliver func(task.Files, wire.RunInfo) error
}

// Run carries a bundle through to its output. If ctx ends first, it writes a checkpoint and returns
// the cause of ctx; the same bundle in the same Dir then resumes, and another bundle starts afresh.
func Run(ctx context.Context, engine task.Engine, bundle []byte, o Options) error {
	if o.Log == nil {
		o.Log = hclog.NewNullLogger()
	}
	if o.Dir == "" {
		dir, err := os.MkdirTemp("", "fissure-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(dir)
		o.Dir = dir
	}
	id := wire.Hash([]byte(wire.Hash(bundle) + engine.Physics))[:20]
	if err := keepOnly(id, o); err != nil {
		return err
	}
	files, info, err := run(ctx, openOnce(engine, bundle), client.Submission{ID: id, Bundle: bundle}, o)
	if err == nil {
		if err := o.Deliver(files, info); err != nil {
			return err
		}
	}
	if err == nil || errors.Is(err, diag.ErrInput) { // there is nothing to resume
		if store, err := jobstore.Open(o.Dir); err == nil {
			_ = store.Destroy() // what stays does no harm
		}
	}
	return err
}

// keepOnly clears the folder of all but a sound job with this id.
func keepOnly(id string, o Options) error {
	store, err := jobstore.Open(o.Dir)
	if err != nil {
		return err
	}
	defer store.Close()
	ids, err := store.IDs()
	if err != nil {
		return err
	}
	for _, other := range ids {
		reason := errors.New("the study, its data or the physics version has changed")
		if other == id {
			var record jobstore.Record
			if record, reason = store.Record(id); reason == nil && record.Job.State != wire.Done {
				_, reason = store.Bundle(id, record.BundleHash)
			}
		}
		if errors.Is(reason, jobstore.ErrNewer) {
			return reason
		} else if reason != nil {
			o.Log.Warn("an unfinished run cannot be resumed; starting afresh", "reason", reason)
			if err := store.Remove(other); err != nil {
				return err
			}
		}
	}
	return nil
}

// openOnce lets the coordinator and the worker share one opened study, which is immutable.
func openOnce(engine task.Engine, bundle []byte) task.Engine {
	open := engine.Open
	once := sync.OnceValues(func() (task.Job, error) { return open(bundle) })
	engine.Open = func(other []byte) (task.Job, error) {
		if bytes.Equal(other, bundle) {
			return once()
		}
		return open(other)
	}
	return engine
}

func run(outer context.Context, engine task.Engine, s client.Submission, o Options) (_ task.Files, _ wire.RunInfo, err error) {
	var none wire.RunInfo
	scratch := filepath.Join(o.Dir, "broker")
	defer os.RemoveAll(scratch)
	b, err := broker.Start(broker.Options{InProcess: true, Dir: scratch, Log: quiet{o.Log}})
	if err != nil {
		return nil, none, err
	}
	defer b.Close()
	c, err := coordinator.New(engine, coordinator.Options{Endpoint: b.Endpoint(), Dir: o.Dir, Checkpoint: o.Checkpoint, Log: quiet{o.Log}})
	if err != nil {
		return nil, none, err
	}

	// A role that stops by itself ends the run with its error.
	ctx, stop := context.WithCancelCause(outer)
	var roles sync.WaitGroup
	defer func() {
		if err != nil && ctx.Err() != nil {
			err = context.Cause(ctx)
		}
		stop(nil)
		roles.Wait()
	}()
	roles.Go(func() { stop(c.Run(ctx)) })
	select {
	case <-c.Serving():
	case <-ctx.Done():
		return nil, none, ctx.Err()
	}
	roles.Go(func() {
		stop(worker.Run(ctx, engine, worker.Options{Endpoint: b.Endpoint(), Name: "local", Slots: o.Workers, Grace: -1, Log: quiet{o.Log}}))
	})
	session, err := client.Dial(ctx, client.Options{Endpoint: b.Endpoint(), Patience: time.Hour})
	if err != nil {
		return nil, none, err
	}
	defer session.Close()
	job, err := session.Submit(ctx, s)
	if err == nil && job.State != wire.Running {
		_, err = session.Resume(ctx, s.ID)
	}
	if err == nil {
		job, err = session.Wait(ctx, s.ID, o.Progress)
	}
	if err != nil {
		return nil, job.Run, err
	}
	return session.Fetch(ctx, s.ID)
}

// routine are the messages that a run's own error repeats, or that only say that the machine is busy.
var routine = map[string]bool{"job failed": true, "task failed": true, "worker fell silent": true, "task queue unavailable": true, "nats": true}

// quiet is a logger that keeps routine messages for debugging.
type quiet struct{ hclog.Logger }

func (q quiet) Warn(msg string, args ...any)  { q.at(hclog.Warn, msg, args) }
func (q quiet) Error(msg string, args ...any) { q.at(hclog.Error, msg, args) }

func (q quiet) at(level hclog.Level, msg string, args []any) {
	if routine[msg] {
		level = hclog.Debug
	}
	q.Log(level, msg, args...)
}
