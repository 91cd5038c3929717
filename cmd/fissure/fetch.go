package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/fissure/fissure/internal/client"
	"github.com/fissure/fissure/internal/launch"
	"github.com/fissure/fissure/internal/progress"
	"github.com/fissure/fissure/internal/wire"
)

func init() { register(newFetchCommand) }

type fetchOptions struct {
	output          string
	overwrite, wait bool
}

func newFetchCommand() *cobra.Command {
	var o fetchOptions
	cmd := &cobra.Command{
		Use:   "fetch JOB",
		Short: "Write a job's results to a folder",
		Long:  "Fetch writes the results and the report of a finished job, as run would have.",
		Example: `  job=$(fissure run study.yaml --server nats://cluster:4222 --detach)
  fissure fetch $job --server nats://cluster:4222 --wait -o results`,
		Args: cobra.ExactArgs(1),
	}
	cmd.Flags().StringVarP(&o.output, "output", "o", "", "`folder` for the results (default results/JOB)")
	cmd.Flags().BoolVar(&o.overwrite, "overwrite", false, "replace the results of another study in that folder")
	cmd.Flags().BoolVar(&o.wait, "wait", false, "wait for a job that is still running")
	return onCluster(cmd, o.run)
}

func (o *fetchOptions) run(ctx context.Context, c *client.Client, args []string, stdout, stderr io.Writer) error {
	id := args[0]
	job, err := c.Job(ctx, id)
	if err != nil {
		return err
	}
	if job.State == wire.Running && !o.wait {
		return fmt.Errorf("job %s is still running, at %d of %d tasks; add --wait to wait for it", id, job.Done, job.Total)
	}
	out := launch.Folder(cmp.Or(o.output, filepath.Join("results", id)), job.Name, o.overwrite)
	if err := out.Claim(); err != nil {
		return err
	}
	defer out.Release()
	meter := progress.New(stderr)
	var show func(wire.Job)
	if job.State == wire.Running {
		show = showProgress(meter)
	}
	err = launch.Collect(ctx, c, id, out, show)
	meter.Close()
	if err != nil {
		return err
	}
	return printResult(stdout, out.Dir)
}
