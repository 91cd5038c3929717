package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fissure/fissure/internal/client"
	"github.com/fissure/fissure/internal/wire"
)

func init() { register(newCancelCommand) }

func newCancelCommand() *cobra.Command {
	return onCluster(&cobra.Command{
		Use:   "cancel JOB...",
		Short: "Stop jobs",
		Long:  "Cancel stops jobs and keeps their checkpoints, so that they can be resumed.",
		Args:  cobra.MinimumNArgs(1),
	}, eachJob(cancelJob))
}

func cancelJob(ctx context.Context, c *client.Client, id string) (string, error) {
	job, err := c.Cancel(ctx, id)
	if job.State != wire.Cancelled {
		return "had already ended: " + string(job.State), err
	}
	return "cancelled", err
}
