package worker

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/wire"
)

const (
	// retryAfter is the pause after a failure that is not the worker's own.
	retryAfter = 200 * time.Millisecond
	// suspectAfter is how often a task may vanish with its worker before it runs alone,
	// which shows whether it is the cause, and spares the tasks of other jobs if so.
	suspectAfter = 2
	// stallAfter is how long a task may wait for its study to open before its place goes to other jobs.
	stallAfter = 500 * time.Millisecond
)

var errUnwanted = errors.New("the task is no longer wanted")

// A holding is a task that the worker has taken and not yet answered.
type holding struct {
	wire.Task
	input   []byte
	msg     *nats.Msg
	since   time.Time
	stalled bool // guarded by the worker's lock
	ctx     context.Context
	drop    context.CancelCauseFunc
	// unlock gives up its place in the worker's company. That waits until its outcome is
	// published, so that a task which kills the worker next does not take the outcome along.
	unlock func()
}

// hold takes a task on, or disposes of it and returns nil.
func (w *worker) hold(msg *nats.Msg) *holding {
	t, input, err := wire.Decode[wire.Task](msg.Data)
	if err != nil {
		// If it was a real task, the coordinator finds it lost.
		w.Log.Warn("task dropped", "error", err)
		_ = msg.Ack()
		return nil
	}
	if t.Version != w.version {
		w.Log.Warn("task of another version left to others", "job", t.Job, "task", t.Version.String(), "worker", w.version.String())
		_ = msg.NakWithDelay(wire.Pulse)
		return nil
	}
	w.mu.Lock()
	if twin, wanted := w.held[t.Key], w.beacon.Wants(t); twin != nil || !wanted {
		w.mu.Unlock()
		if wanted && twin.ctx.Err() != nil && wire.Sleep(w.taking, retryAfter/4) { // the twin will give no result
			_ = w.nc.Publish(wire.SubjectResults, wire.Encode(w.resultOf(t, wire.Returned), nil))
		}
		_ = msg.Ack()
		return nil
	}
	defer w.mu.Unlock()
	h := &holding{Task: t, input: input, msg: msg, since: time.Now(), unlock: func() {}}
	h.ctx, h.drop = context.WithCancelCause(w.working)
	w.held[t.Key] = h
	return h
}

func (w *worker) release(h *holding) {
	h.drop(nil)
	w.mu.Lock()
	delete(w.held, h.Key)
	w.active = time.Now()
	w.mu.Unlock()
	raise(w.changed)
}

// answer runs a task, publishes the outcome and only then acknowledges the task.
// If the outcome is lost on its way, the coordinator sends the task again.
func (w *worker) answer(h *holding) {
	result := w.resultOf(h.Task, wire.Computed)
	payload, seconds, err := w.run(h)
	defer h.unlock()
	result.Seconds = seconds
	withdraw := func() {}
	if err == nil {
		payload, result.Parcel, withdraw, err = wire.Pack(w.nc, payload)
	}
	if result.Parcel != nil {
		err = w.handOver(h, result)
		withdraw()
		if result.Parcel = nil; err == nil {
			w.release(h)
			_ = h.msg.Ack()
			return
		}
		err = errReturned
	}
	var missing missingError
	switch {
	case err == nil:
	case errors.Is(context.Cause(h.ctx), errUnwanted):
		result.Outcome = ""
	case h.ctx.Err() != nil || errors.Is(err, errReturned):
		result.Outcome = wire.Returned
	case errors.As(err, &missing):
		w.Log.Debug("bundle unavailable", "job", h.Job, "error", err)
		result.Outcome = wire.Missing
		wire.Sleep(w.taking, retryAfter)
	default:
		w.Log.Warn("task failed", "job", h.Job, "stage", h.Stage, "task", h.Index, "error", err)
		result.Outcome, result.Failure = wire.Errored, wire.Fail(err)
		wire.Sleep(w.taking, retryAfter/4) // so that a sick worker does not use up all of a task's tries
	}
	if err != nil {
		payload = nil
	}
	w.release(h) // first, or a copy sent in reply would be taken for a duplicate
	if result.Outcome == "" || w.nc.Publish(wire.SubjectResults, wire.Encode(result, payload)) == nil {
		_ = h.msg.Ack()
	}
}

// handOver keeps a task held until the coordinator has pulled its large result. It asks again
// every pulse, since the coordinator that heard the last request may have died.
func (w *worker) handOver(h *holding, result wire.Result) error {
	for {
		ctx, cancel := context.WithTimeout(h.ctx, wire.Pulse)
		_, err := w.nc.RequestWithContext(ctx, wire.SubjectResults, wire.Encode(result, nil))
		cancel()
		if !errors.Is(err, context.DeadlineExceeded) {
			return err
		}
	}
}

var errReturned = errors.New("the task is handed back")

func (w *worker) resultOf(t wire.Task, outcome wire.Outcome) wire.Result {
	return wire.Result{Version: w.version, Key: t.Key, Ticket: t.Ticket, Worker: w.id, Outcome: outcome}
}

// run readies the task, waits for a slot and computes it.
func (w *worker) run(h *holding) (payload []byte, seconds float64, err error) {
	losses := h.Losses
	if delivery, err := h.msg.Metadata(); err == nil {
		losses += int(delivery.NumDelivered) - 1
	}
	var evaluate task.Evaluator
	if losses < suspectAfter {
		if evaluate, err = w.ready(h); err != nil {
			return nil, 0, err
		}
	}
	select {
	case w.slots <- struct{}{}:
		defer func() { <-w.slots }()
	case <-w.taking.Done():
	case <-h.ctx.Done():
	}
	if w.taking.Err() != nil || h.ctx.Err() != nil {
		return nil, 0, errReturned
	}
	if losses < suspectAfter {
		w.company.RLock()
		h.unlock = w.company.RUnlock
	} else {
		w.company.Lock()
		h.unlock = w.company.Unlock
		w.Log.Warn("running a task alone, as it was lost before", "job", h.Job, "stage", h.Stage, "task", h.Index, "losses", losses)
		_ = w.nc.Publish(wire.SubjectResults, wire.Encode(w.resultOf(h.Task, wire.Isolated), nil))
		_ = w.nc.FlushTimeout(pullFor)
		if evaluate, err = w.cache.promise(h.Task, h.input).await(h.ctx); err != nil { // opening the study may be what kills
			return nil, 0, err
		}
	}
	began := time.Now()
	err = task.Safely(func() (err error) { payload, err = evaluate(h.ctx, h.Index); return err })
	if err == nil && h.ctx.Err() != nil {
		err = errReturned // an evaluator that was cut short may have left work out
	}
	return payload, time.Since(began).Seconds(), err
}

// ready returns the task's evaluator. While that is slow to come, the task counts as stalled.
func (w *worker) ready(h *holding) (task.Evaluator, error) {
	mark := func(stalled bool, change int) {
		w.mu.Lock()
		h.stalled, w.stalled = stalled, w.stalled+change
		w.mu.Unlock()
		raise(w.changed)
		raise(w.news)
	}
	coming := w.cache.promise(h.Task, h.input)
	select {
	case <-coming.done:
		return coming.value, coming.err
	case <-h.ctx.Done():
	case <-time.After(stallAfter):
		mark(true, 1)
		defer mark(false, -1)
	}
	return coming.await(h.ctx)
}

// A missingError is a failure to read a bundle, which the coordinator can mend.
type missingError struct{ error }

func (w *worker) input(ctx context.Context, p *wire.Parcel) ([]byte, error) {
	content, err := wire.Unpack(ctx, w.nc, nil, p)
	if errors.Is(err, wire.ErrTransfer) { // the stage is over, or the coordinator is away
		return nil, errReturned
	}
	return content, err
}

func (w *worker) bundle(ctx context.Context, o wire.Object) ([]byte, error) {
	ask, cancel := context.WithTimeout(ctx, pullFor)
	store, err := w.js.ObjectStore(ask, wire.Bucket)
	cancel()
	var content []byte
	if err == nil {
		content, err = o.Get(ctx, store)
	}
	if err != nil {
		return nil, missingError{fmt.Errorf("reading %d bytes from the object store: %w", o.Size, err)}
	}
	return content, nil
}
