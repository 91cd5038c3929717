// Package client submits jobs to a cluster, follows them and fetches their output.
//
// Every call is repeated until the coordinator answers, and may be repeated without harm,
// so a restart of the broker or the coordinator only delays it.
package client

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/wire"
)

// ErrUnreachable marks a broker or coordinator that gave no answer within Options.Patience.
var ErrUnreachable = errors.New("no answer")

// ErrCancelled is what Wait returns for a job that was cancelled.
var ErrCancelled = errors.New("cancelled")

// Options configure a client.
type Options struct {
	Endpoint wire.Endpoint
	// Patience is how long a call goes on without any answer; 0 means 15 s.
	// Wait, once it has had one answer, goes on for ever.
	Patience time.Duration
	Log      hclog.Logger // nil discards
}

// A Client is a connection to a cluster. It is safe for concurrent use.
type Client struct {
	Options
	nc *nats.Conn
}

// Dial connects to the broker. A refused secret gives wire.ErrDenied.
func Dial(ctx context.Context, o Options) (*Client, error) {
	o.Patience = cmp.Or(o.Patience, 15*time.Second)
	if o.Log == nil {
		o.Log = hclog.NewNullLogger()
	}
	ctx, cancel := context.WithTimeoutCause(ctx, o.Patience, fmt.Errorf("%w within %v", ErrUnreachable, o.Patience))
	defer cancel()
	nc, err := wire.Connect(ctx, o.Endpoint, "client", o.Log, nil)
	if err != nil {
		return nil, err
	}
	return &Client{o, nc}, nil
}

// Close ends the connection. Jobs go on.
func (c *Client) Close() { c.nc.Close() }

// A Submission is a job to be.
type Submission struct {
	Bundle   []byte
	Priority int    // wire.MinPriority to wire.MaxPriority; 0 means wire.DefaultPriority
	ID       string // empty means a new one; with the id of a job of the same bundle, that job is returned
}

// Submit returns once the coordinator has validated the bundle and stored it durably.
// A bundle that it refuses gives an error that matches diag.ErrInput.
func (c *Client) Submit(ctx context.Context, s Submission) (wire.Job, error) {
	if int64(len(s.Bundle)) > wire.MaxParcel {
		return wire.Job{}, diag.Errorf("the study and its data hold %d bytes, past the limit of 4 GiB", len(s.Bundle))
	}
	payload, parcel, withdraw, err := wire.Pack(c.nc, s.Bundle)
	if err != nil {
		return wire.Job{}, err
	}
	defer withdraw()
	request := wire.Request{Op: wire.OpSubmit, Job: cmp.Or(s.ID, wire.NewID()), Priority: s.Priority, Parcel: parcel}
	return jobOf(c.call(ctx, request, payload))
}

// Status describes all jobs and workers.
func (c *Client) Status(ctx context.Context) (wire.Status, error) {
	var status wire.Status
	_, content, err := c.download(ctx, wire.Request{Op: wire.OpStatus})
	if err == nil {
		err = json.Unmarshal(content, &status)
	}
	return status, err
}

// Job describes one job. Here and below, an unknown id matches wire.ErrUnknownJob and diag.ErrInput.
func (c *Client) Job(ctx context.Context, id string) (wire.Job, error) {
	return jobOf(c.call(ctx, wire.Request{Op: wire.OpJob, Job: id}, nil))
}

// Cancel stops a job and keeps its checkpoint. A job that has ended is left as it is: see the State returned.
func (c *Client) Cancel(ctx context.Context, id string) (wire.Job, error) {
	return jobOf(c.call(ctx, wire.Request{Op: wire.OpCancel, Job: id}, nil))
}

// Resume takes a failed or cancelled job up again from its checkpoint. Any other is left as it is.
func (c *Client) Resume(ctx context.Context, id string) (wire.Job, error) {
	return jobOf(c.call(ctx, wire.Request{Op: wire.OpResume, Job: id}, nil))
}

// Remove deletes a job that has ended, with its output. A running job is refused.
func (c *Client) Remove(ctx context.Context, id string) error {
	if _, err := c.Job(ctx, id); err != nil {
		return err
	}
	_, _, err := c.call(ctx, wire.Request{Op: wire.OpRemove, Job: id}, nil)
	if errors.Is(err, wire.ErrUnknownJob) {
		return nil // an earlier try removed it, and the reply was lost
	}
	return err
}

// Wait follows a job to its end, and calls progress, unless that is nil, about five times a second and at the end.
// The error is nil only for a job that is done. For one that failed it is the cause, which may match diag.ErrInput.
func (c *Client) Wait(ctx context.Context, id string, progress func(wire.Job)) (wire.Job, error) {
	var last wire.Job
	for {
		job, err := jobOf(c.call(ctx, wire.Request{Op: wire.OpWatch, Job: id}, nil))
		if errors.Is(err, ErrUnreachable) && last.ID != "" {
			continue
		} else if err != nil {
			return last, err
		}
		if last = job; progress != nil {
			progress(job)
		}
		switch job.State {
		case wire.Done:
			return job, nil
		case wire.Failed:
			return job, &wire.Failure{Message: job.Error, BadInput: job.BadInput}
		case wire.Cancelled:
			return job, fmt.Errorf("job %s was %w", id, ErrCancelled)
		}
	}
}

// Fetch returns the output of a job that is done. Its paths are all relative, and stay inside their folder.
func (c *Client) Fetch(ctx context.Context, id string) (task.Files, wire.RunInfo, error) {
	reply, archive, err := c.download(ctx, wire.Request{Op: wire.OpFetch, Job: id})
	job, err := jobOf(reply, nil, err)
	if err != nil {
		return nil, wire.RunInfo{}, err
	}
	files, err := unzip(archive)
	if err != nil {
		return nil, wire.RunInfo{}, fmt.Errorf("the output of job %s is damaged: %w", id, err)
	}
	return files, job.Run, nil
}

func jobOf(reply wire.Reply, _ []byte, err error) (wire.Job, error) {
	if err != nil {
		return wire.Job{}, err
	}
	if reply.Job == nil {
		return wire.Job{}, fmt.Errorf("%w: the reply describes no job", wire.ErrMalformed)
	}
	return *reply.Job, nil
}

// download is call for a reply that may come as a parcel.
func (c *Client) download(ctx context.Context, request wire.Request) (wire.Reply, []byte, error) {
	for tries := 1; ; tries++ {
		reply, payload, err := c.call(ctx, request, nil)
		if err == nil {
			payload, err = wire.Unpack(ctx, c.nc, payload, reply.Parcel)
		}
		if !errors.Is(err, wire.ErrTransfer) || tries == 5 {
			return reply, payload, err
		}
	}
}

func (c *Client) call(ctx context.Context, request wire.Request, payload []byte) (wire.Reply, []byte, error) {
	if request.Op != wire.OpStatus && !wire.ValidID(request.Job) {
		return wire.Reply{}, nil, diag.Errorf("%w: %s; fissure status lists the jobs", wire.ErrUnknownJob, diag.Quote(request.Job))
	}
	request.Protocol = wire.Protocol
	message := wire.Encode(request, payload)
	for heard, warned := time.Now(), false; ; {
		try, cancel := context.WithTimeout(ctx, 5*time.Second)
		m, err := c.nc.RequestWithContext(try, wire.SubjectRequests, message)
		cancel()
		if err == nil {
			reply, payload, err := wire.Decode[wire.Reply](m.Data)
			if reply.Failure != nil {
				err = reply.Failure
			}
			if !reply.Pending {
				return reply, payload, err
			}
			heard = time.Now()
			continue
		}
		switch silence := time.Since(heard); {
		case c.nc.IsClosed() || errors.Is(err, nats.ErrMaxPayload):
			return wire.Reply{}, nil, err
		case !wire.Sleep(ctx, 100*time.Millisecond):
			return wire.Reply{}, nil, context.Cause(ctx)
		case silence > c.Patience:
			return wire.Reply{}, nil, fmt.Errorf("%w from a coordinator at %s within %v; is fissure coordinator running there?", ErrUnreachable, c.Endpoint, c.Patience)
		case silence > time.Second && !warned:
			c.Log.Info("waiting for the coordinator", "server", c.Endpoint.String())
			warned = true
		}
	}
}

func unzip(archive []byte) (task.Files, error) {
	r, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		return nil, err
	}
	files, left := task.Files{}, uint64(len(archive)) // files are stored, not compressed
	for _, f := range r.File {
		if !filepath.IsLocal(f.Name) || f.UncompressedSize64 > left {
			return nil, fmt.Errorf("it holds an impossible file, %s", diag.Quote(f.Name))
		}
		left -= f.UncompressedSize64
		content, err := f.Open()
		if err != nil {
			return nil, err
		}
		files[f.Name] = make([]byte, f.UncompressedSize64)
		if _, err := io.ReadFull(content, files[f.Name]); err != nil {
			return nil, err
		}
	}
	return files, nil
}
