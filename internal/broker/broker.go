// Package broker embeds a NATS server with JetStream. Nothing that it stores is precious:
// the coordinator puts back whatever is lost.
package broker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats-server/v2/server"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/wire"
)

// DefaultListen is the usual address of a broker.
const DefaultListen = "127.0.0.1:4222"

// Options configure a broker.
type Options struct {
	Listen    string       // HOST:PORT; empty means DefaultListen, and port 0 any free port
	InProcess bool         // open no port, and serve only this process
	Dir       string       // for JetStream's files; required
	Token     string       // what clients must present; Listen beyond loopback needs this or CA
	Cert, Key string       // paths of a certificate and its key, which turn TLS on
	CA        string       // path of an authority; clients must then present a certificate from it
	Log       hclog.Logger // nil discards
}

// A Broker is a running server.
type Broker struct {
	server   *server.Server
	endpoint wire.Endpoint
}

// Run serves until ctx ends, and then returns nil.
func Run(ctx context.Context, o Options) error {
	b, err := Start(o)
	if err != nil {
		return err
	}
	<-ctx.Done()
	b.Close()
	return nil
}

// Start returns a broker that is ready for connections.
func Start(o Options) (*Broker, error) {
	if o.Log == nil {
		o.Log = hclog.NewNullLogger()
	}
	options, err := o.server()
	if err != nil {
		return nil, err
	}
	s, err := server.NewServer(options)
	if err != nil {
		return nil, fmt.Errorf("starting the broker: %w", err)
	}
	log := &logger{Logger: o.Log}
	s.SetLogger(log, false, false)
	s.Start()
	// Given a long wait, the server would look only every 25 ms, and miss its own fatal errors.
	for deadline := time.Now().Add(2 * time.Minute); log.failure() != nil || !s.ReadyForConnections(time.Millisecond); {
		if err := log.failure(); err != nil || time.Now().After(deadline) {
			s.Shutdown()
			return nil, errors.Join(errors.New("the broker did not start"), err)
		}
		time.Sleep(time.Millisecond)
	}
	b := &Broker{s, wire.Endpoint{Token: o.Token}}
	if o.InProcess {
		b.endpoint.InProcess = s
	} else {
		b.endpoint.URL = s.ClientURL()
		o.Log.Info("broker listening", "url", b.endpoint.URL, "token", o.Token != "", "tls", o.Cert != "")
	}
	return b, nil
}

// Endpoint says how to reach the broker. With TLS, the caller adds its own certificates.
func (b *Broker) Endpoint() wire.Endpoint { return b.endpoint }

// Close drops all connections and waits for the server to stop.
func (b *Broker) Close() {
	b.server.Shutdown()
	b.server.WaitForShutdown()
}

func (o Options) server() (*server.Options, error) {
	if o.Dir == "" {
		return nil, diag.Errorf("the broker needs a folder for its data")
	}
	s := &server.Options{JetStream: true, StoreDir: o.Dir, NoSigs: true, Authorization: o.Token, AuthTimeout: 10, Host: "127.0.0.1"}
	if o.InProcess {
		s.DontListen, s.PingInterval, s.WriteDeadline, s.AuthTimeout = true, time.Hour, time.Hour, 60
		return s, nil
	}
	s.PingInterval = 20 * time.Second
	s.MaxPending = 512 << 20 // thousands of workers may all send the coordinator a result at once
	var err error
	if s.Host, s.Port, err = wire.CheckListen(cmp.Or(o.Listen, DefaultListen), DefaultListen, o.Token != "" || o.CA != ""); err != nil {
		return nil, err
	}
	if s.Port == 0 {
		s.Port = server.RANDOM_PORT
	}
	if o.Cert == "" && o.Key == "" && o.CA == "" {
		return s, nil
	}
	if o.Cert == "" || o.Key == "" {
		return nil, diag.Errorf("TLS needs both the broker's certificate and its key")
	}
	s.TLS, s.TLSVerify, s.TLSTimeout = true, o.CA != "", 10
	s.TLSConfig, err = server.GenTLSConfig(&server.TLSConfigOpts{CertFile: o.Cert, KeyFile: o.Key, CaFile: o.CA, Verify: s.TLSVerify})
	if err != nil {
		return nil, diag.Errorf("%w", err)
	}
	return s, nil
}

// logger passes the server's log on. Traces hold what clients send, and are dropped.
type logger struct {
	hclog.Logger
	mu    sync.Mutex
	fatal error
}

func (l *logger) Noticef(f string, v ...any) { l.Debug("nats", "message", fmt.Sprintf(f, v...)) }
func (l *logger) Warnf(f string, v ...any)   { l.Warn("nats", "message", fmt.Sprintf(f, v...)) }
func (l *logger) Errorf(f string, v ...any)  { l.Error("nats", "message", fmt.Sprintf(f, v...)) }
func (l *logger) Debugf(string, ...any)      {}
func (l *logger) Tracef(string, ...any)      {}

// Fatalf is how the server reports that it cannot start.
func (l *logger) Fatalf(f string, v ...any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.fatal = errors.Join(l.fatal, fmt.Errorf(f, v...))
}

func (l *logger) failure() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.fatal
}
