package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/fissure/fissure/internal/jobstore"
	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/wire"
)

// mostInline is the largest stage input that rides in every task. Each worker pulls a larger one, once.
const mostInline = 32 << 10

// A run is a job between one start and the next stop. The coordinator's lock guards the fields
// from number on. Only the driver changes number, stage, ledger, bundle and input, so it reads them freely.
type run struct {
	*job
	ctx   context.Context
	stop  context.CancelCauseFunc // fails the job with the cause
	wake  signal                  // for the driver
	ended chan struct{}           // closed once the job has left this run for a final state

	number int // of the stage
	stage  task.Stage
	ledger *ledger // nil until the first stage, and once the last is over
	bundle wire.Object
	small  *wire.Parcel // stands in for bundle, or is nil
	input  *wire.Parcel // nil if the stage's input is small

	stocked   bool // the bundle is in the store, as far as is known; no task is sent otherwise
	restocks  int  // counts the doubts of that
	overwrite bool // a worker could not read it

	stalled int     // tasks that wait for a worker to open the study; they leave room for other jobs
	service float64 // seconds of work sent out, over the priority
	pace    pace
}

func (r *run) restock(overwrite bool) {
	r.stocked, r.overwrite = false, r.overwrite || overwrite
	r.restocks++
	r.wake.raise()
}

func (r *run) key(index int64) wire.Key { return wire.Key{Job: r.id, Stage: r.number, Index: index} }

func (r *run) describe(index int64) string {
	return fmt.Sprintf("task %d of stage %q", index, r.stage.Name)
}

// A driver is the goroutine of a run, with what it alone touches.
type driver struct {
	*Coordinator
	run       *run
	opened    task.Job
	content   []byte // of the bundle
	reduction task.Reduction

	next        int64     // the first task of the stage that is not folded
	tasks       int64     // folded in all stages
	seconds     float64   // that workers spent on them
	sound       bool      // the reduction may be saved
	unsaved     bool      // it has changed since the last checkpoint
	due         time.Time // of the next checkpoint
	overwritten time.Time // when the bundle was last overwritten
	failures    int       // to store it, in a row
}

func (d *driver) drive() {
	r := d.run
	err := task.Safely(d.reduce)
	if err != nil && d.sound && d.unsaved && !errors.Is(err, task.ErrPanic) {
		if err := task.Safely(d.checkpoint); err != nil {
			d.log.Error("checkpoint not saved", "job", r.id, "error", err)
		}
	}
	if err == nil || d.ctx.Err() == nil { // a job that a shutdown interrupts stays running
		d.end(r, err)
	}
	d.tidy(r.id, r.bundle)
}

// reduce carries the job to its stored output.
func (d *driver) reduce() error {
	r := d.run
	if err := d.open(); err != nil {
		return err
	}
	// Each reader of an object costs the broker a consumer, which is dear when a thousand workers start at once.
	if len(d.content) <= wire.MaxInline {
		parcel, withdraw, err := wire.Offer(d.nc, d.content)
		if err != nil {
			return err
		}
		defer withdraw()
		d.mu.Lock()
		r.small = parcel
		d.mu.Unlock()
	}
	for stage, more := d.reduction.Stage(); more; stage, more = d.reduction.Stage() {
		if err := d.foldStage(stage); err != nil {
			return err
		}
		d.sound = false
		if err := await(r.ctx, d.reduction.Advance); err != nil {
			return err
		}
		d.sound, d.unsaved, d.next = true, true, 0
		d.mu.Lock()
		r.number++
		r.ledger, r.stage.Tasks = nil, 0
		d.mu.Unlock()
	}
	d.mu.Lock()
	r.stage = task.Stage{Name: "writing results"}
	d.mu.Unlock()
	d.sound = false
	var files task.Files
	if err := await(r.ctx, func() (err error) { files, err = d.reduction.Output(); return err }); err != nil {
		return err
	}
	hash, size, err := d.store.SaveOutput(r.id, files)
	d.mu.Lock()
	defer d.mu.Unlock()
	r.OutputHash, r.OutputSize = hash, size
	return err
}

// await makes a call on the engine that may be slow and cannot be interrupted. Once ctx ends it waits
// a little longer, and then abandons the call, whose variables the caller must leave alone.
func await(ctx context.Context, call func() error) error {
	done := make(chan error, 1)
	go func() { done <- task.Safely(call) }()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
	}
	select {
	case err := <-done:
		return err
	case <-time.After(2 * time.Second):
		return context.Cause(ctx)
	}
}

// open readies the reduction, from the checkpoint if there is one that can be trusted.
func (d *driver) open() (err error) {
	r := d.run
	d.mu.Lock()
	hash := r.BundleHash
	d.mu.Unlock()
	if d.opened == nil {
		if d.content, err = d.store.Bundle(r.id, hash); err != nil {
			return err
		}
		if err := await(r.ctx, func() (err error) { d.opened, err = d.engine.Open(d.content); return err }); err != nil {
			return err
		}
	}
	start := func(state []byte) error {
		return await(r.ctx, func() (err error) { d.reduction, err = d.opened.Start(state); return err })
	}
	saved, err := d.store.Checkpoint(r.id)
	switch {
	case err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, jobstore.ErrDamaged):
		return err
	case err != nil:
	case saved.Run.Physics != d.version.Physics:
		err = fmt.Errorf("it was computed with physics %q, and this is %q", saved.Run.Physics, d.version.Physics)
	case saved.BundleHash != hash:
		err = errors.New("it belongs to another study")
	default:
		if err = start(saved.State); r.ctx.Err() != nil {
			return context.Cause(r.ctx)
		}
	}
	if err == nil {
		d.log.Info("resuming from checkpoint", "job", r.id, "tasks", saved.Run.Tasks)
	} else {
		if !errors.Is(err, fs.ErrNotExist) {
			d.log.Warn("checkpoint unusable; starting the job again", "job", r.id, "reason", err)
		}
		saved = jobstore.Checkpoint{}
		if err := start(nil); err != nil {
			return err
		}
	}
	d.next, d.tasks, d.seconds = saved.Next, saved.Run.Tasks, saved.Run.TaskSeconds
	d.sound, d.due = true, time.Now().Add(d.interval(0))
	d.mu.Lock()
	defer d.mu.Unlock()
	if r.job.run != r {
		return errCancelled
	}
	saved.Run.Submitted, saved.Run.Finished = r.Job.Run.Submitted, time.Time{}
	saved.Run.Physics, saved.Run.Resumed = d.version.Physics, saved.Run.Tasks
	r.Job.Run, r.number, r.pace = saved.Run, saved.Stage, pace{}
	r.bundle = wire.Object{Owner: wire.NewID(), Hash: hash, Size: int64(len(d.content))}
	return nil
}

// foldStage has the stage's tasks sent out, and folds their results in order.
func (d *driver) foldStage(stage task.Stage) error {
	r := d.run
	if d.next > stage.Tasks {
		return fmt.Errorf("stage %q has %d tasks, yet %d of them are done", stage.Name, stage.Tasks, d.next)
	}
	var input *wire.Parcel
	if len(stage.Input) > mostInline {
		parcel, withdraw, err := wire.Offer(d.nc, stage.Input)
		if err != nil {
			return fmt.Errorf("the input of stage %q: %w", stage.Name, err)
		}
		defer withdraw()
		input = parcel
	}
	d.mu.Lock()
	r.stage, r.input, r.ledger = stage, input, newLedger(stage.Tasks, d.next, stage.Seconds)
	d.mu.Unlock()
	d.sendable.raise()

	for d.next < stage.Tasks {
		if r.ctx.Err() != nil {
			return context.Cause(r.ctx)
		}
		if d.unsaved && !time.Now().Before(d.due) {
			if err := d.checkpoint(); err != nil {
				d.unsaved = false // another try would fail alike
				return err
			}
		}
		d.mu.Lock()
		e, stocked := r.ledger.next(), r.stocked
		d.mu.Unlock()
		switch {
		case e != nil:
			d.fold(e)
		case !stocked:
			d.stock()
		default:
			var due <-chan time.Time
			if d.unsaved {
				due = time.After(time.Until(d.due))
			}
			select {
			case <-r.wake:
			case <-due:
			case <-r.ctx.Done():
			}
		}
	}
	return nil
}

// fold takes in one result. One that the reduction refuses is computed again.
func (d *driver) fold(e *entry) {
	r := d.run
	err := d.reduction.Fold(d.next, e.result)
	defer d.sendable.raise()
	d.mu.Lock()
	defer d.mu.Unlock()
	if err != nil {
		d.blame(r, d.next, "as its result was folded", err)
		r.ledger.reject()
		return
	}
	r.ledger.pass()
	d.next++
	d.unsaved = true
	d.tasks++
	d.seconds += e.seconds
	if r.job.run == r { // else the job has ended, or a later run speaks for it
		r.Job.Run.Tasks, r.Job.Run.TaskSeconds = d.tasks, d.seconds
	}
	d.counters.Folded++
	d.counters.TaskSeconds += e.seconds
}

// stock makes one attempt to put the bundle in the object store.
func (d *driver) stock() {
	r := d.run
	d.mu.Lock()
	s, restocks := d.shelves, r.restocks
	// Many workers may report one loss, and overwriting cuts off those that are reading.
	overwrite := r.overwrite && time.Since(d.overwritten) > stuckAfter
	r.overwrite = false
	d.mu.Unlock()
	if s == nil || !d.nc.IsConnected() {
		wire.Sleep(r.ctx, wire.Pulse/10)
		return
	}
	if overwrite {
		d.overwritten = time.Now()
	}
	var err error
	if r.small == nil {
		err = r.bundle.Put(r.ctx, s.objects, d.content, overwrite, askFor<<min(d.failures, 5))
	}
	if err != nil {
		if d.failures++; d.failures >= 2*mostFailures && outOfRoom(err) {
			r.stop(fmt.Errorf("the broker will not store the study's %d bytes: %w; check its disk and its limits", r.bundle.Size, err))
		} else if wire.Sleep(r.ctx, wire.Pulse/2) {
			d.log.Warn("cannot store the study in the broker; trying again", "job", r.id, "error", err)
			d.doubt.raise()
		}
		return
	}
	d.failures = 0
	d.mu.Lock()
	r.stocked = r.restocks == restocks
	d.mu.Unlock()
	d.sendable.raise()
}

// checkpoint saves the reduction. If it fails, the last checkpoint is still whole.
func (d *driver) checkpoint() error {
	r, began := d.run, time.Now()
	state, err := d.reduction.Checkpoint()
	if err != nil {
		return err
	}
	d.mu.Lock()
	saved := jobstore.Checkpoint{BundleHash: r.BundleHash, Stage: r.number, Next: d.next, Run: r.Job.Run, State: state}
	d.mu.Unlock()
	saved.Run.Tasks, saved.Run.TaskSeconds = d.tasks, d.seconds
	if err := d.store.SaveCheckpoint(r.id, saved); err != nil {
		return err
	}
	d.unsaved, d.due = false, time.Now().Add(d.interval(time.Since(began)))
	d.mu.Lock()
	d.counters.Checkpoints++
	d.mu.Unlock()
	return nil
}

// interval is the time to the next checkpoint, after one that took so long.
func (d *driver) interval(took time.Duration) time.Duration {
	return cmp.Or(d.options.Checkpoint, max(5*time.Second, min(50*took, 5*time.Minute)))
}
