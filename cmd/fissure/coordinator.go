package main

import (
	"cmp"
	"context"
	"io"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/fissure/fissure/internal/coordinator"
	"github.com/fissure/fissure/internal/dashboard"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs"
	"github.com/fissure/fissure/internal/settings"
)

func init() { register(newCoordinatorCommand) }

type coordinatorOptions struct {
	coordinator.Options
	page       dashboard.Options
	connection settings.Connection
	log        settings.Log
}

func newCoordinatorCommand() *cobra.Command {
	var o coordinatorOptions
	cmd := &cobra.Command{
		Use:     "coordinator",
		GroupID: groupRoles,
		Short:   "Keep a cluster's jobs, and serve its live page",
		Long: `Coordinator takes studies, shares the workers among them, and keeps their checkpoints
and results in its folder. A cluster has one. Started again, it goes on where it stopped.

It also serves a read-only live page, with metrics and health checks.`,
		Example: "  fissure coordinator --server nats://broker:4222 --data jobs",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return o.run(cmd.Context(), cmd.ErrOrStderr()) },
	}
	flags := cmd.Flags()
	flags.StringVar(&o.Dir, "data", "", "`folder` for jobs and results (required)")
	flags.DurationVar(&o.Checkpoint, "checkpoint", 0, "time between a job's checkpoints (default 5s, or more for large ones)")
	flags.DurationVar(&o.Retain, "retain", 0, "remove jobs this long after they end, as in 720h; 0 keeps them")
	flags.StringVar(&o.page.Listen, "http", "", "`HOST:PORT` of the live page, or off (default "+dashboard.DefaultListen+")")
	flags.StringVar(&o.page.Token, "http-token", "", "`secret` of the live page, in place of the cluster's token")
	flags.StringVar(&o.page.Cert, "http-cert", "", "certificate `file`, which turns on TLS for the live page")
	flags.StringVar(&o.page.Key, "http-key", "", "key `file` of that certificate")
	settings.Mark(flags, "data", "checkpoint", "retain", "http", "http-token", "http-cert", "http-key")
	o.connection.AddFlags(flags)
	o.log.AddFlags(flags, "info")
	return cmd
}

func (o *coordinatorOptions) run(ctx context.Context, stderr io.Writer) error {
	switch {
	case o.Dir == "":
		return diag.Errorf("the coordinator needs a folder for its jobs; give --data DIR")
	case o.Checkpoint < 0 || o.Retain < 0:
		return diag.Errorf("--checkpoint and --retain cannot be negative")
	}
	engine, err := jobs.Engine()
	if err != nil {
		return err
	}
	if o.Endpoint, err = o.connection.Endpoint(); err != nil {
		return err
	}
	o.Log = o.log.Logger("coordinator", stderr)
	// The lock comes before the port, so that a second coordinator is refused for the true reason.
	c, err := coordinator.New(engine, o.Options)
	if err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return c.Run(ctx) })
	if o.page.Listen != "off" {
		o.page.Token, o.page.Log = cmp.Or(o.page.Token, o.Endpoint.Token), o.Log
		group.Go(func() error {
			page, err := dashboard.Listen(o.page)
			if err != nil {
				return err
			}
			return page.Serve(ctx, c)
		})
	}
	return group.Wait()
}
