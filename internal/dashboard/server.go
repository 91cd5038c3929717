// Package dashboard is the coordinator's read-only face on HTTP: a live page, finished reports,
// Prometheus metrics, health checks and the remaining work for autoscalers.
package dashboard

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/wire"
)

// DefaultListen is the usual address of the page.
const DefaultListen = "127.0.0.1:4280"

// A Source is what the dashboard shows: a coordinator.
type Source interface {
	Status() wire.Status
	Health() error
	// File returns an output file of a finished job, or an error that matches fs.ErrNotExist.
	File(job, name string) ([]byte, error)
}

// Options configure a dashboard.
type Options struct {
	// Listen is HOST:PORT. Empty means DefaultListen or, if that is taken, any free port beside it.
	Listen string
	// Token guards every route but the health checks. Listen beyond loopback needs one.
	Token     string
	Cert, Key string       // paths of a certificate and its key, which turn TLS on
	Log       hclog.Logger // nil discards
}

// A Server has its port, and is ready to serve.
type Server struct {
	URL      string
	options  Options
	listener net.Listener
}

// Listen checks the options and takes the port. The caller must go on to Serve, which gives it back.
func Listen(o Options) (*Server, error) {
	if o.Log == nil {
		o.Log = hclog.NewNullLogger()
	}
	address := o.Listen
	if address == "" {
		address = DefaultListen
	}
	if _, _, err := wire.CheckListen(address, DefaultListen, o.Token != ""); err != nil {
		return nil, err
	}
	var secure *tls.Config
	if o.Cert != "" || o.Key != "" {
		pair, err := tls.LoadX509KeyPair(o.Cert, o.Key)
		if err != nil {
			return nil, diag.Errorf("the live page needs both a certificate and its key: %w", err)
		}
		secure = &tls.Config{Certificates: []tls.Certificate{pair}}
	}
	listener, err := net.Listen("tcp", address)
	if err != nil && o.Listen == "" {
		o.Log.Warn("the live page's usual port is taken", "address", address)
		listener, err = net.Listen("tcp", "127.0.0.1:0")
	}
	if err != nil {
		return nil, fmt.Errorf("the live page: %w", err)
	}
	if secure != nil {
		return &Server{"https://" + listener.Addr().String(), o, tls.NewListener(listener, secure)}, nil
	}
	return &Server{"http://" + listener.Addr().String(), o, listener}, nil
}

// Serve answers requests until ctx ends, and then returns nil.
func (s *Server) Serve(ctx context.Context, source Source) error {
	server := &http.Server{
		Handler:           routes(source, s.options),
		ReadHeaderTimeout: 10 * time.Second,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          s.options.Log.StandardLogger(&hclog.StandardLoggerOptions{ForceLevel: hclog.Debug}),
	}
	defer context.AfterFunc(ctx, func() { server.Close() })()
	s.options.Log.Info("live page listening", "url", s.URL, "token", s.options.Token != "")
	if err := server.Serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
		return fmt.Errorf("the live page: %w", err)
	}
	return nil
}

// guard admits requests that carry the token, as a bearer's or as the password that a browser asks for.
// With no token, it admits those addressed to this machine by name: a page from elsewhere can point its
// own name at 127.0.0.1, and would then read the results through its visitor's browser.
func guard(token string, next http.Handler) http.Handler {
	want := sha256.Sum256([]byte(token))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if token == "" {
			host, _, err := net.SplitHostPort(r.Host)
			if err != nil {
				host = strings.Trim(r.Host, "[]")
			}
			if !wire.IsLoopback(host) {
				http.Error(w, "Without a token, this page answers only as localhost.", http.StatusForbidden)
				return
			}
			next.ServeHTTP(w, r)
			return
		}
		_, given, basic := r.BasicAuth()
		if scheme, rest, _ := strings.Cut(r.Header.Get("Authorization"), " "); !basic && strings.EqualFold(scheme, "Bearer") {
			given = rest
		}
		if got := sha256.Sum256([]byte(given)); subtle.ConstantTimeCompare(got[:], want[:]) != 1 {
			w.Header().Set("WWW-Authenticate", `Basic realm="fissure", charset="UTF-8"`)
			http.Error(w, "Give the token as the password, with any user name, or as a bearer token.", http.StatusUnauthorized)
			return
		}
		next.ServeHTTP(w, r)
	})
}
