package main

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/fissure/fissure/internal/dashboard"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/settings"
	"github.com/fissure/fissure/internal/wire"
)

func init() { register(newHealthCommand) }

type healthOptions struct {
	timeout    time.Duration
	connection settings.Connection
}

func newHealthCommand() *cobra.Command {
	var o healthOptions
	cmd := &cobra.Command{
		Use:     "health [PAGE]",
		GroupID: groupRoles,
		Short:   "Check that a broker or a coordinator is ready",
		Long: `Health waits for the broker to admit a connection or, given the URL of a live page,
for that coordinator to be ready for work. It is the probe for an image with no shell.`,
		Example: `  fissure health --server nats://127.0.0.1:4222
  fissure health http://` + dashboard.DefaultListen,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return o.run(cmd.Context(), args, cmd.OutOrStdout()) },
	}
	cmd.Flags().DurationVar(&o.timeout, "timeout", 3*time.Second, "how long to wait")
	settings.Mark(cmd.Flags(), "timeout")
	o.connection.AddFlags(cmd.Flags())
	return cmd
}

func (o *healthOptions) run(ctx context.Context, args []string, stdout io.Writer) (err error) {
	ctx, cancel := context.WithTimeoutCause(ctx, o.timeout, fmt.Errorf("not ready within %v", o.timeout))
	defer cancel()
	if len(args) == 1 {
		err = awaitCoordinator(ctx, args[0])
	} else {
		err = o.awaitBroker(ctx)
	}
	if err == nil {
		_, err = fmt.Fprintln(stdout, "ready")
	}
	return err
}

func (o *healthOptions) awaitBroker(ctx context.Context) error {
	endpoint, err := o.connection.Endpoint()
	if err != nil {
		return err
	}
	nc, err := wire.Connect(ctx, endpoint, "health", hclog.NewNullLogger(), nil)
	if err == nil {
		nc.Close()
	}
	return err
}

func awaitCoordinator(ctx context.Context, page string) error {
	u, err := url.Parse(page)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" {
		return diag.Errorf("give the live page as in http://%s, or a broker with --server", dashboard.DefaultListen)
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, u.JoinPath(dashboard.ReadyPath).String(), nil)
	if err != nil {
		return err
	}
	for trouble := "no answer"; ; {
		response, err := http.DefaultClient.Do(request)
		if err == nil {
			response.Body.Close()
			if trouble = response.Status; response.StatusCode == http.StatusOK {
				return nil
			}
		} else if ctx.Err() == nil {
			trouble = err.Error()
		}
		if !wire.Sleep(ctx, 250*time.Millisecond) {
			return fmt.Errorf("the coordinator at %s (%s): %w", u.Host, trouble, context.Cause(ctx))
		}
	}
}
