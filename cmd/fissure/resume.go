package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fissure/fissure/internal/client"
)

func init() { register(newResumeCommand) }

func newResumeCommand() *cobra.Command {
	return onCluster(&cobra.Command{
		Use:   "resume JOB...",
		Short: "Take failed or cancelled jobs up again",
		Long:  "Resume takes jobs up again from their last checkpoints. Any that is running or done is left as it is.",
		Args:  cobra.MinimumNArgs(1),
	}, eachJob(resumeJob))
}

func resumeJob(ctx context.Context, c *client.Client, id string) (string, error) {
	job, err := c.Resume(ctx, id)
	return string(job.State), err
}
