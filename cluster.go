package fissure

import (
	"context"

	"github.com/fissure/fissure/internal/client"
	"github.com/fissure/fissure/internal/launch"
	"github.com/fissure/fissure/internal/wire"
)

// A Cluster says how to reach a coordinator. Fields may be added, so set them by name.
type Cluster struct {
	Server      string // the URLs of its NATS servers, with commas between them
	Token       string
	Credentials string // the path of a NATS credentials file
	CA          string // the path of the certificates that the server's must chain to; "" means the system's
	Cert, Key   string // the paths of this side's certificate and key, for servers that ask for them
}

func (c Cluster) dial(ctx context.Context) (*client.Client, error) {
	return client.Dial(ctx, client.Options{Endpoint: wire.Endpoint{
		URL: c.Server, Token: c.Token, Credentials: c.Credentials, CA: c.CA, Cert: c.Cert, Key: c.Key,
	}})
}

// Submit hands a study to the cluster, and returns the job's id once the coordinator has stored it.
func (c Cluster) Submit(ctx context.Context, s *Study) (id string, err error) {
	conn, err := c.dial(ctx)
	if err != nil {
		return "", err
	}
	defer conn.Close()
	job, err := conn.Submit(ctx, client.Submission{Bundle: s.study.Bundle})
	return job.ID, err
}

// Fetch waits for a job to end, through any restart of the cluster, and writes its results to the
// folder dir. If ctx ends first, the job goes on.
func (c Cluster) Fetch(ctx context.Context, id, dir string, o Options) (*Result, error) {
	conn, err := c.dial(ctx)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	job, err := conn.Job(ctx, id)
	if err != nil {
		return nil, err
	}
	out := launch.Folder(dir, job.Name, o.Overwrite)
	if err := launch.Collect(ctx, conn, id, out, o.progress); err != nil {
		return nil, err
	}
	return ReadResult(dir)
}

// Cancel stops a job. One that has ended is left as it is.
func (c Cluster) Cancel(ctx context.Context, id string) error {
	conn, err := c.dial(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	_, err = conn.Cancel(ctx, id)
	return err
}
