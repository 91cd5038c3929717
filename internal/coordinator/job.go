package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobstore"
	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/wire"
)

// A job is a submission through all its life. The coordinator's lock guards its fields.
type job struct {
	id string
	jobstore.Record
	run  *run          // nil unless it is running
	over chan struct{} // closed once the goroutine of its latest run has ended; nil if it had none

	// turn is held through each change of state, disk included, and taken before the coordinator's lock.
	turn sync.Mutex
}

// errCancelled stops a run whose job a client cancelled.
var errCancelled = errors.New("cancelled")

// load reads the records. A damaged one becomes a failed job, so that it is seen and can be removed.
func (c *Coordinator) load() error {
	ids, err := c.store.IDs()
	if err != nil {
		return err
	}
	for _, id := range ids {
		record, err := c.store.Record(id)
		if errors.Is(err, jobstore.ErrDamaged) {
			c.log.Error("job record unreadable", "job", id, "error", err)
			record = jobstore.Record{Job: wire.Job{ID: id, State: wire.Failed, Error: err.Error()}}
		} else if err != nil {
			return err
		}
		record.Job.Priority = min(max(record.Job.Priority, wire.MinPriority), wire.MaxPriority)
		c.jobs[id] = &job{id: id, Record: record}
	}
	return nil
}

// sortedJobs lists the jobs, oldest first. The caller holds the lock.
func (c *Coordinator) sortedJobs() []*job {
	return slices.SortedFunc(maps.Values(c.jobs), func(a, b *job) int {
		return cmp.Or(a.Job.Run.Submitted.Compare(b.Job.Run.Submitted), cmp.Compare(a.id, b.id))
	})
}

// start begins a run, which reads the bundle from disk unless it is given opened. The caller holds the lock.
func (c *Coordinator) start(j *job, opened task.Job, bundle []byte) {
	ctx, stop := context.WithCancelCause(c.ctx)
	r := &run{job: j, ctx: ctx, stop: stop, wake: newSignal(), ended: make(chan struct{}), service: c.fairTime}
	previous, over := j.over, make(chan struct{})
	if c.spawn(func() {
		defer close(over)
		defer stop(nil)
		if previous != nil {
			<-previous
		}
		(&driver{Coordinator: c, run: r, opened: opened, content: bundle}).drive()
	}) {
		j.run, j.over = r, over
		c.runs = append(c.runs, r)
	}
}

// end moves a running job to its final state, unless r is no longer its run. The record is saved first,
// so that no client sees a job done that a crash would take back.
func (c *Coordinator) end(r *run, cause error) {
	r.turn.Lock()
	defer r.turn.Unlock()
	c.mu.Lock()
	current, record := r.job.run == r, r.Record
	record.Job = r.status()
	c.mu.Unlock()
	if !current {
		return
	}
	status := &record.Job
	status.Stage, status.Rate, status.SecondsLeft, status.RemainingSeconds, status.Run.Finished = "", 0, 0, 0, time.Now().UTC()
	fail := func(cause error) {
		failure := wire.Fail(cause)
		status.State, status.Error, status.BadInput = wire.Failed, failure.Message, failure.BadInput
	}
	switch cause {
	case nil:
		status.State, status.Total = wire.Done, status.Done
	case errCancelled:
		status.State = wire.Cancelled
	default:
		fail(cause)
	}
	if err := c.store.SaveRecord(record); err != nil {
		c.log.Error("job record not saved", "job", r.id, "error", err)
		if cause == nil {
			fail(err)
		}
	}
	c.mu.Lock()
	r.Record, r.job.run = record, nil
	c.runs = slices.DeleteFunc(c.runs, func(other *run) bool { return other == r })
	c.mu.Unlock()
	close(r.ended)
	r.stop(errCancelled)
	c.announce()
	c.sendable.raise()
	if status.State == wire.Failed {
		c.log.Error("job failed", "job", r.id, "error", status.Error)
	} else {
		c.log.Info("job ended", "job", r.id, "state", status.State, "tasks", status.Done)
	}
}

func (c *Coordinator) cancel(j *job) {
	c.mu.Lock()
	r := j.run
	c.mu.Unlock()
	if r != nil {
		c.end(r, errCancelled)
	}
}

func (c *Coordinator) resume(j *job) error {
	j.turn.Lock()
	defer j.turn.Unlock()
	c.mu.Lock()
	record, present := j.Record, c.jobs[j.id] == j
	c.mu.Unlock()
	status := &record.Job
	if !present || status.State != wire.Failed && status.State != wire.Cancelled {
		return nil
	}
	status.State, status.Error, status.BadInput, status.Run.Finished = wire.Running, "", false, time.Time{}
	if err := c.store.SaveRecord(record); err != nil {
		return err
	}
	c.log.Info("job resumed", "job", j.id)
	c.mu.Lock()
	defer c.mu.Unlock()
	j.Record = record
	c.start(j, nil, nil)
	return nil
}

func (c *Coordinator) remove(j *job) error {
	for {
		j.turn.Lock()
		c.mu.Lock()
		running, over, present := j.Job.State == wire.Running, j.over, c.jobs[j.id] == j
		c.mu.Unlock()
		if running || !present || over == nil || closed(over) {
			defer j.turn.Unlock()
			if running {
				return diag.Errorf("job %s is running; cancel it first", j.id)
			} else if !present {
				return nil
			}
			break
		}
		j.turn.Unlock()
		<-over // its last checkpoint is being written
	}
	if err := c.store.Remove(j.id); err != nil {
		return fmt.Errorf("removing job %s: %w", j.id, err)
	}
	c.mu.Lock()
	delete(c.jobs, j.id)
	c.mu.Unlock()
	c.log.Info("job removed", "job", j.id)
	return nil
}

func closed(ch <-chan struct{}) bool {
	select {
	case <-ch:
		return true
	default:
		return false
	}
}

// expire removes the jobs that ended longer ago than Options.Retain.
func (c *Coordinator) expire(now time.Time) {
	if c.options.Retain <= 0 {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, j := range c.jobs {
		if end := j.Job.Run.Finished; !end.IsZero() && now.Sub(end) > c.options.Retain {
			c.spawn(func() {
				if err := c.remove(j); err != nil {
					c.log.Warn("old job not removed", "job", j.id, "error", err)
				}
			})
		}
	}
}
