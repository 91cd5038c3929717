package wire

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"

	"github.com/fissure/fissure/internal/diag"
)

// An Endpoint says where the broker is and how to prove oneself to it. Printing one shows no secret.
type Endpoint struct {
	URL         string // one or more, with commas between; empty means nats://127.0.0.1:4222
	Token       string
	Credentials string // path of a NATS credentials file
	CA          string // path of the certificates to trust in place of the system's; demands TLS
	Cert, Key   string // paths of a client certificate and its key

	// InProcess, if set, is a broker in this process, and no socket is opened.
	InProcess nats.InProcessConnProvider
}

// String gives the URLs without any user, password or token.
func (e Endpoint) String() string {
	if e.InProcess != nil {
		return "this process"
	}
	if e.URL == "" {
		return nats.DefaultURL
	}
	if strings.Contains(e.URL, "@") && e.checkURL() != nil {
		return "an unreadable URL"
	}
	var shown []string
	for server := range strings.SplitSeq(e.URL, ",") {
		shown = append(shown, server[strings.LastIndex(server, "@")+1:])
	}
	return strings.Join(shown, ",")
}

// GoString keeps secrets from %#v too.
func (e Endpoint) GoString() string { return e.String() }

// checkURL stands in for the errors of package url, which quote the password.
func (e Endpoint) checkURL() error {
	for server := range strings.SplitSeq(e.URL, ",") {
		if server = strings.TrimSpace(server); !strings.Contains(server, "://") {
			server = "nats://" + server
		}
		u, err := url.Parse(server)
		if err != nil || u.Hostname() == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") ||
			!strings.Contains(" nats tls ws wss ", " "+u.Scheme+" ") {
			return diag.Errorf("the server's URL cannot be read; write it as nats://HOST:PORT or tls://HOST:PORT")
		}
	}
	return nil
}

// ErrDenied marks a broker's refusal of a secret, or of the lack of one.
var ErrDenied = errors.New("access denied")

// Connect waits for the broker until ctx ends. It gives up at once on what waiting will not mend:
// a refused secret, a bad certificate or a bad setting. Once made, the connection is restored for ever,
// and then calls reconnected if that is not nil. While it is down, sending fails and nothing is buffered.
func Connect(ctx context.Context, e Endpoint, role string, log hclog.Logger, reconnected func()) (*nats.Conn, error) {
	options, err := e.options()
	if err != nil {
		return nil, err
	}
	options = append(options,
		nats.Name("fissure "+role),
		nats.MaxReconnects(-1), nats.ReconnectWait(250*time.Millisecond), nats.ReconnectBufSize(-1),
		nats.ReconnectJitter(250*time.Millisecond, time.Second), nats.IgnoreAuthErrorAbort(),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { log.Warn("broker lost", "server", e.String(), "error", err) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log.Warn("broker complained", "error", err) }),
		nats.ReconnectHandler(func(*nats.Conn) {
			log.Info("broker regained", "server", e.String())
			if reconnected != nil {
				reconnected()
			}
		}))
	for first := true; ; first = false {
		nc, err := nats.Connect(e.URL, options...)
		if err == nil {
			return nc, nil
		}
		if err := e.hopeless(err); err != nil {
			return nil, err
		}
		if first {
			log.Info("waiting for the broker", "server", e.String(), "error", err)
		}
		if !Sleep(ctx, 250*time.Millisecond) {
			return nil, fmt.Errorf("cannot reach the broker at %s (%v): %w", e, err, context.Cause(ctx))
		}
	}
}

func (e Endpoint) options() ([]nats.Option, error) {
	if e.InProcess != nil {
		// A laptop may sleep for hours, and no network can have failed meanwhile.
		return []nats.Option{nats.InProcessServer(e.InProcess), nats.Token(e.Token), nats.Timeout(time.Minute), nats.PingInterval(time.Hour)}, nil
	}
	if e.URL != "" {
		if err := e.checkURL(); err != nil {
			return nil, err
		}
	}
	if (e.Cert == "") != (e.Key == "") {
		return nil, diag.Errorf("a client certificate and its key go together; give both")
	}
	for _, path := range []string{e.Credentials, e.CA, e.Cert, e.Key} {
		if _, err := os.ReadFile(path); path != "" && err != nil {
			return nil, diag.Errorf("%w", err)
		}
	}
	// A link that dies in silence is noticed within 8 s.
	options := []nats.Option{nats.Timeout(4 * time.Second), nats.PingInterval(2 * time.Second), nats.MaxPingsOutstanding(3),
		nats.FlusherTimeout(10 * time.Second)}
	if e.Token != "" && !strings.Contains(e.URL, "@") {
		options = append(options, nats.Token(e.Token))
	}
	if e.Credentials != "" {
		options = append(options, nats.UserCredentials(e.Credentials))
	}
	if e.CA != "" {
		options = append(options, nats.RootCAs(e.CA))
	}
	if e.Cert != "" {
		options = append(options, nats.ClientCert(e.Cert, e.Key))
	}
	var trial nats.Options
	for _, option := range options {
		if err := option(&trial); err != nil {
			return nil, diag.Errorf("%w", err)
		}
	}
	return options, nil
}

// hopeless explains a failure to connect that another try would only repeat, and is nil for any other.
func (e Endpoint) hopeless(err error) error {
	var untrusted *tls.CertificateVerificationError
	var alert *net.OpError
	text := strings.ToLower(err.Error())
	switch {
	case errors.Is(err, nats.ErrAuthorization), errors.Is(err, nats.ErrAuthExpired), errors.Is(err, nats.ErrAuthRevoked),
		strings.Contains(text, nats.AUTHORIZATION_ERR):
		return fmt.Errorf("%w by the broker at %s; set FISSURE_TOKEN to its token, or give a credentials file that it accepts", ErrDenied, e)
	case errors.As(err, &untrusted):
		return fmt.Errorf("the broker at %s is not trusted: %w; give the certificate of its authority", e, untrusted)
	case errors.As(err, &alert) && alert.Op == "remote error":
		return fmt.Errorf("%w by the broker at %s: %w; give a client certificate that it accepts", ErrDenied, e, err)
	case errors.Is(err, nats.ErrSecureConnWanted):
		return fmt.Errorf("TLS was asked for, but the broker at %s does not offer it", e)
	case e.Credentials != "" && (strings.Contains(text, "nkey") || strings.Contains(text, "jwt")):
		return diag.Errorf("%s is not a NATS credentials file: %w", e.Credentials, err)
	}
	return nil
}

// Closed explains a connection that will not be restored, as after an error of protocol, and is nil for any other.
func Closed(nc *nats.Conn) error {
	if !nc.IsClosed() {
		return nil
	}
	return errors.Join(errors.New("the broker closed the connection for good"), nc.LastError())
}

// Sleep waits for d, and reports false if ctx ended first.
func Sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return ctx.Err() == nil
	}
}
