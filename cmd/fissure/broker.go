package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/fissure/fissure/internal/broker"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/settings"
)

func init() { register(newBrokerCommand) }

type brokerOptions struct {
	broker.Options
	secret settings.Secret
	log    settings.Log
}

func newBrokerCommand() *cobra.Command {
	var o brokerOptions
	cmd := &cobra.Command{
		Use:     "broker",
		GroupID: groupRoles,
		Short:   "Carry a cluster's messages",
		Long: `Broker runs a NATS server with JetStream, which clients, the coordinator and workers
all connect to. Nothing in its folder is precious. A stock nats-server will do instead.

It listens beyond loopback only with a token, or with certificates for its clients.`,
		Example: `  fissure broker --data broker
  FISSURE_TOKEN=... fissure broker --listen 0.0.0.0:4222 --data broker`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd.Context(), cmd.ErrOrStderr()) },
	}
	flags := cmd.Flags()
	flags.StringVar(&o.Listen, "listen", broker.DefaultListen, "`HOST:PORT` to listen on")
	flags.StringVar(&o.Dir, "data", "", "`folder` for the queue (required)")
	flags.StringVar(&o.Cert, "listen-cert", "", "certificate `file`, which turns TLS on")
	flags.StringVar(&o.Key, "listen-key", "", "key `file` of that certificate")
	flags.StringVar(&o.CA, "client-ca", "", "`file` of the authority whose certificate every client must show")
	settings.Mark(flags, "listen", "data", "listen-cert", "listen-key", "client-ca")
	o.secret.AddFlags(flags)
	o.log.AddFlags(flags, "info")
	return cmd
}

func (o *brokerOptions) run(ctx context.Context, stderr io.Writer) (err error) {
	if o.Dir == "" {
		return diag.Errorf("the broker needs a folder for its queue; give --data DIR")
	}
	if o.Token, err = o.secret.Token(); err != nil {
		return err
	}
	o.Log = o.log.Logger("broker", stderr)
	return broker.Run(ctx, o.Options)
}
