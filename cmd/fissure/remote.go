package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/fissure/fissure/internal/client"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/settings"
)

// A remote holds what the commands on jobs share.
type remote struct {
	timeout    time.Duration
	connection settings.Connection
	log        settings.Log
}

// A remoteRun is the body of such a command.
type remoteRun func(ctx context.Context, c *client.Client, args []string, stdout, stderr io.Writer) error

// onCluster gives a command the flags that reach a cluster, and has it call run with a connection.
func onCluster(cmd *cobra.Command, run remoteRun) *cobra.Command {
	var r remote
	cmd.GroupID = groupJobs
	cmd.Flags().DurationVar(&r.timeout, "timeout", 15*time.Second, "how long to wait for the cluster to answer")
	settings.Mark(cmd.Flags(), "timeout")
	r.connection.AddFlags(cmd.Flags())
	r.log.AddFlags(cmd.Flags(), "warn")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if r.timeout <= 0 {
			return diag.Errorf("--timeout is %v; give a time such as 30s", r.timeout)
		}
		endpoint, err := r.connection.Endpoint()
		if err != nil {
			return err
		}
		c, err := client.Dial(cmd.Context(), client.Options{Endpoint: endpoint, Patience: r.timeout, Log: r.log.Logger(cmd.Name(), cmd.ErrOrStderr())})
		if err != nil {
			return err
		}
		defer c.Close()
		return run(cmd.Context(), c, args, cmd.OutOrStdout(), cmd.ErrOrStderr())
	}
	return cmd
}

// eachJob makes a command's body of what it does to one job, which returns a word on the outcome.
// A job that is unknown or in the wrong state does not keep the others from their turn.
func eachJob(act func(ctx context.Context, c *client.Client, id string) (string, error)) remoteRun {
	return func(ctx context.Context, c *client.Client, ids []string, stdout, _ io.Writer) error {
		var refusals diag.List
		for _, id := range ids {
			outcome, err := act(ctx, c, id)
			if err == nil {
				_, err = fmt.Fprintln(stdout, id, outcome)
			}
			if err != nil && !errors.Is(err, diag.ErrInput) {
				return err
			}
			refusals.Add(err)
		}
		return refusals.Err()
	}
}
