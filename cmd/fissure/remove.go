package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fissure/fissure/internal/client"
)

func init() { register(newRemoveCommand) }

func newRemoveCommand() *cobra.Command {
	return onCluster(&cobra.Command{
		Use:   "remove JOB...",
		Short: "Delete jobs that have ended",
		Long:  "Remove deletes jobs from the coordinator, with their results. A running job must be cancelled first.",
		Args:  cobra.MinimumNArgs(1),
	}, eachJob(removeJob))
}

func removeJob(ctx context.Context, c *client.Client, id string) (string, error) {
	// Client.Remove may be repeated, so it cannot tell a mistyped id from a job that is gone.
	if _, err := c.Job(ctx, id); err != nil {
		return "", err
	}
	return "removed", c.Remove(ctx, id)
}
