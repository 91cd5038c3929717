package main

import (
	"context"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs"
	"github.com/fissure/fissure/internal/settings"
	"github.com/fissure/fissure/internal/wire"
	"github.com/fissure/fissure/internal/worker"
)

func init() { register(newWorkerCommand) }

type workerOptions struct {
	worker.Options
	connection settings.Connection
	log        settings.Log
}

func newWorkerCommand() *cobra.Command {
	var o workerOptions
	cmd := &cobra.Command{
		Use:     "worker",
		GroupID: groupRoles,
		Short:   "Lend this machine's CPUs to a cluster",
		Long: `Worker computes tasks for a cluster. It needs no disk, and may come and go at any time:
on SIGTERM or Ctrl-C it finishes its tasks or hands them back.`,
		Example: "  fissure worker --server nats://broker:4222 --idle 10m",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return o.run(cmd.Context(), cmd.ErrOrStderr()) },
	}
	flags := cmd.Flags()
	flags.IntVar(&o.Slots, "slots", 0, "tasks at once; 0 is one for each CPU")
	flags.DurationVar(&o.Idle, "idle", 0, "exit after this long without a task; 0 is never")
	flags.DurationVar(&o.Grace, "grace", 5*time.Second, "how long running tasks may go on after SIGTERM")
	flags.StringVar(&o.Name, "name", "", "`name` to show in status (default the host's)")
	settings.Mark(flags, "slots", "idle", "grace", "name")
	o.connection.AddFlags(flags)
	o.log.AddFlags(flags, "info")
	return cmd
}

func (o *workerOptions) run(ctx context.Context, stderr io.Writer) error {
	switch {
	case o.Slots < 0 || o.Slots > wire.MaxSlots:
		return diag.Errorf("--slots is %d; give a number from 1 to %d, or 0 for one on each CPU", o.Slots, wire.MaxSlots)
	case o.Idle < 0 || o.Grace < 0:
		return diag.Errorf("--idle and --grace cannot be negative")
	case o.Grace == 0:
		o.Grace = -1 // the worker's word for none
	}
	engine, err := jobs.Engine()
	if err != nil {
		return err
	}
	if o.Endpoint, err = o.connection.Endpoint(); err != nil {
		return err
	}
	o.Log = o.log.Logger("worker", stderr)
	return worker.Run(ctx, engine, o.Options)
}
