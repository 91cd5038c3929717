package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/fissure/fissure/internal/client"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/settings"
)

// A remote holds the settings of a command that is a cluster's client.
type remote struct {
	timeout    time.Duration
	connection settings.Connection
	log        settings.Log
}

func (r *remote) addFlags(flags *pflag.FlagSet) {
	flags.DurationVar(&r.timeout, "timeout", 15*time.Second, "how long to wait for the cluster to answer")
	settings.Mark(flags, "timeout")
	r.connection.AddFlags(flags)
	r.log.AddFlags(flags, "warn")
}

// dial connects to the cluster, with a log that goes to w.
func (r *remote) dial(ctx context.Context, w io.Writer) (*client.Client, error) {
	if r.timeout <= 0 {
		return nil, diag.Errorf("--timeout is %v; give a time such as 30s", r.timeout)
	}
	endpoint, err := r.connection.Endpoint()
	if err != nil {
		return nil, err
	}
	return client.Dial(ctx, client.Options{Endpoint: endpoint, Patience: r.timeout, Log: r.log.Logger("client", w)})
}

// A remoteRun is the body of a command on jobs.
type remoteRun func(ctx context.Context, c *client.Client, args []string, stdout, stderr io.Writer) error

// onCluster gives a command the flags that reach a cluster, and has it call run with a connection.
func onCluster(cmd *cobra.Command, run remoteRun) *cobra.Command {
	var r remote
	r.addFlags(cmd.Flags())
	cmd.GroupID = groupJobs
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		c, err := r.dial(cmd.Context(), cmd.ErrOrStderr())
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
