package coordinator

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobstore"
	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/wire"
)

// holdFor is how long a reply waits for a job to end or a submission to be read, before the client is left to ask again.
const holdFor = 200 * time.Millisecond

func (c *Coordinator) onRequest(m *nats.Msg) {
	request, payload, err := wire.Decode[wire.Request](m.Data)
	if err != nil {
		c.malformed(m, err)
		_ = m.Respond(wire.Encode(wire.Reply{Failure: wire.Fail(err)}, nil))
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.spawn(func() {
		reply, payload, err := c.answer(request, payload)
		if c.ctx.Err() != nil {
			return // the client asks the next coordinator
		} else if err != nil {
			reply = wire.Reply{Failure: wire.Fail(err)}
		}
		_ = m.Respond(wire.Encode(reply, payload)) // the client asks again
	})
}

func (c *Coordinator) answer(request wire.Request, payload []byte) (reply wire.Reply, _ []byte, err error) {
	if request.Protocol != wire.Protocol {
		return reply, nil, fmt.Errorf("this fissure speaks protocol %d and the coordinator %d; install the same version on both", request.Protocol, wire.Protocol)
	}
	switch request.Op {
	case wire.OpStatus:
		return c.packStatus()
	case wire.OpSubmit:
		if reply.Pending, err = c.submit(request, payload); reply.Pending || err != nil {
			return reply, nil, err
		}
	}
	c.mu.Lock()
	j := c.jobs[request.Job]
	var running *run
	if j != nil {
		running = j.run
	}
	c.mu.Unlock()
	if j == nil {
		return reply, nil, diag.Errorf("%w: %s; fissure status lists the jobs", wire.ErrUnknownJob, request.Job)
	}
	switch request.Op {
	case wire.OpSubmit, wire.OpJob, wire.OpFetch:
	case wire.OpWatch:
		if running != nil {
			c.hold(running)
		}
	case wire.OpCancel:
		c.cancel(j)
	case wire.OpResume:
		err = c.resume(j)
	case wire.OpRemove:
		return reply, nil, c.remove(j)
	default:
		err = fmt.Errorf("the coordinator does not know the request %s; install the same version on both", diag.Quote(string(request.Op)))
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	reply.Job = new(j.status())
	if request.Op == wire.OpFetch {
		reply.Parcel = &wire.Parcel{Subject: wire.SubjectOutputs + j.id, Size: j.OutputSize, Hash: j.OutputHash}
		err = whyNoOutput(*reply.Job)
	}
	return reply, nil, err
}

// hold waits a moment for a run to end.
func (c *Coordinator) hold(r *run) {
	select {
	case <-r.ended:
	case <-c.ctx.Done():
	case <-time.After(holdFor):
	}
}

func whyNoOutput(j wire.Job) error {
	switch j.State {
	case wire.Done:
		return nil
	case wire.Failed:
		return fmt.Errorf("job %s failed: %w", j.ID, &wire.Failure{Message: j.Error, BadInput: j.BadInput})
	case wire.Cancelled:
		return fmt.Errorf("job %s was cancelled; fissure resume takes it up again", j.ID)
	}
	return fmt.Errorf("job %s is still running, with %d of about %d tasks done; --wait waits for it", j.ID, j.Done, j.Total)
}

func (c *Coordinator) packStatus() (wire.Reply, []byte, error) {
	content, err := json.Marshal(c.Status())
	if err != nil {
		return wire.Reply{}, nil, err
	}
	payload, parcel, withdraw, err := wire.Pack(c.nc, content)
	if parcel != nil {
		time.AfterFunc(time.Minute, withdraw)
	}
	return wire.Reply{Parcel: parcel}, payload, err
}

// onOutput serves a piece of a finished job's archive, straight from the disk.
func (c *Coordinator) onOutput(m *nats.Msg) {
	id := strings.TrimPrefix(m.Subject, wire.SubjectOutputs)
	if c.done(id) {
		if archive, err := c.store.Output(id); err == nil {
			defer archive.Close()
			wire.ServePiece(m, archive)
			return
		}
	}
	_ = m.Respond(nil)
}

// An admission is a submission that is being read and checked. That may outlast a client's request,
// so the client repeats the request and finds it here.
type admission struct {
	done chan struct{}
	err  error // set before done is closed
}

// submit reports whether the submission is still pending, and otherwise how it went.
func (c *Coordinator) submit(request wire.Request, payload []byte) (pending bool, err error) {
	id, priority := request.Job, cmp.Or(request.Priority, wire.DefaultPriority)
	if priority < wire.MinPriority || priority > wire.MaxPriority {
		return false, diag.Errorf("the priority is %d; use %d to %d", priority, wire.MinPriority, wire.MaxPriority)
	}
	hash := wire.Hash(payload)
	if request.Parcel != nil {
		hash = request.Parcel.Hash
	}
	c.mu.Lock()
	if j := c.jobs[id]; j != nil {
		defer c.mu.Unlock()
		if j.BundleHash != hash {
			return false, diag.Errorf("job %s exists, and is another study", id)
		}
		return false, nil
	}
	a := c.admissions[id]
	if a == nil {
		a = &admission{done: make(chan struct{})}
		c.admissions[id] = a
		c.spawn(func() {
			a.err = c.admit(jobstore.Record{Job: wire.Job{ID: id, State: wire.Running, Priority: priority}, BundleHash: hash}, payload, request.Parcel)
			close(a.done)
			time.AfterFunc(time.Minute, func() { c.forget(id, a) }) // in case the client has gone
		})
	}
	c.mu.Unlock()
	select {
	case <-a.done:
		c.forget(id, a)
		return a.err == nil, a.err // the next request finds the job, and checks that it is this client's
	case <-time.After(holdFor):
		return true, nil
	}
}

func (c *Coordinator) forget(id string, a *admission) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.admissions[id] == a {
		delete(c.admissions, id)
	}
}

// admit fetches a bundle, validates it whatever the client did, stores it and starts the job.
func (c *Coordinator) admit(record jobstore.Record, payload []byte, parcel *wire.Parcel) error {
	select {
	case c.admitting <- struct{}{}:
		defer func() { <-c.admitting }()
	case <-c.ctx.Done():
		return context.Cause(c.ctx)
	}
	bundle, err := wire.Unpack(c.ctx, c.nc, payload, parcel)
	for tries := 1; errors.Is(err, wire.ErrTransfer) && tries < 3; tries++ {
		if !wire.Sleep(c.ctx, stuckAfter/2) {
			break
		}
		bundle, err = wire.Unpack(c.ctx, c.nc, payload, parcel)
	}
	if err != nil {
		return fmt.Errorf("receiving the study: %w", err)
	}
	var opened task.Job
	var name string
	err = await(c.ctx, func() (err error) {
		if opened, err = c.engine.Open(bundle); err == nil {
			name = opened.Name()
		}
		return err
	})
	if err == nil {
		record.Job.Name = wire.Clip(name, 200)
		record.Job.Run = wire.RunInfo{Submitted: time.Now().UTC(), Physics: c.version.Physics}
		err = c.store.Create(record, bundle)
	}
	if err != nil {
		c.log.Info("submission refused", "job", record.Job.ID, "error", wire.Clip(err.Error(), 500))
		return err
	}
	c.log.Info("job accepted", "job", record.Job.ID, "name", record.Job.Name, "priority", record.Job.Priority, "bytes", len(bundle))
	c.mu.Lock()
	defer c.mu.Unlock()
	j := &job{id: record.Job.ID, Record: record}
	c.jobs[j.id] = j
	c.start(j, opened, bundle)
	return nil
}
