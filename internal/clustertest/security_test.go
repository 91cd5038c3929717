package clustertest

import (
	"crypto/ed25519"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"math/big"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"

	"github.com/fissure/fissure/internal/broker"
	"github.com/fissure/fissure/internal/client"
	"github.com/fissure/fissure/internal/coordinator"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/wire"
)

// stockServer starts nats-server from a configuration file's text, as its own command does, on a free port of loopback.
func stockServer(config string) (*server.Server, error) {
	var o server.Options
	if err := o.ProcessConfigString(config); err != nil {
		return nil, err
	}
	o.Host, o.Port, o.NoSigs, o.AuthTimeout = "127.0.0.1", server.RANDOM_PORT, true, hang.Seconds()
	s, err := server.NewServer(&o)
	if err != nil {
		return nil, err
	}
	if s.Start(); !s.ReadyForConnections(hang) {
		return nil, errors.New("nats-server did not start")
	}
	return s, nil
}

func (c *cluster) stock(config string) {
	s, err := stockServer(config)
	c.check(err)
	c.Cleanup(func() { s.Shutdown(); s.WaitForShutdown() })
	c.endpoint.URL = s.ClientURL()
}

func (c *cluster) file(content []byte) string {
	path := filepath.Join(c.TempDir(), "file")
	c.check(os.WriteFile(path, content, 0o600))
	return path
}

// works runs a job with the cluster's endpoint.
func (c *cluster) works() {
	c.Helper()
	_, cl := c.usual(nil)
	c.finish(cl, c.submit(cl, small), small)
}

// refuses checks that no role gets in with the endpoint so changed.
func (c *cluster) refuses(change func(*wire.Endpoint), kind error, phrase string) {
	c.Helper()
	stranger := *c
	change(&stranger.endpoint)
	_, dialErr := client.Dial(c.ctx, client.Options{Endpoint: stranger.endpoint, Patience: hang})
	_, co := stranger.coordinator(Engine(nil), coordinator.Options{Dir: c.TempDir()})
	for _, err := range []error{dialErr, co.wait(), stranger.worker(Engine(nil), workerOptions).wait()} {
		wantError(c, err, kind, phrase)
		fmt.Fprintln(c.log, err)
	}
}

func TestToken(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.broker(broker.Options{Token: "s3cret"})
	for _, token := range []string{"", "s3cret2"} {
		c.refuses(func(e *wire.Endpoint) { e.Token = token }, wire.ErrDenied, "FISSURE_TOKEN")
	}
	inURL := func(e *wire.Endpoint, token string) {
		e.URL, e.Token = strings.Replace(e.URL, "//", "//"+token+"@", 1), ""
	}
	c.refuses(func(e *wire.Endpoint) { inURL(e, "me:s3cret3") }, wire.ErrDenied, "FISSURE_TOKEN")
	c.client()
	inURL(&c.endpoint, "s3cret")
	c.works()
	if strings.Contains(c.log.String(), "s3cret") {
		t.Error("a secret is in the log")
	}
}

// certificate makes one for loopback that is its own authority.
func (c *cluster) certificate() (cert, key string) {
	public, private, err := ed25519.GenerateKey(nil)
	c.check(err)
	template := &x509.Certificate{SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(24 * time.Hour), IsCA: true,
		BasicConstraintsValid: true, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	der, err := x509.CreateCertificate(nil, template, template, public, private)
	c.check(err)
	secret, err := x509.MarshalPKCS8PrivateKey(private)
	c.check(err)
	return c.file(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})), c.file(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: secret}))
}

func TestTLS(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	cert, key := c.certificate()
	other, _ := c.certificate()
	c.broker(broker.Options{})
	c.refuses(func(e *wire.Endpoint) { e.CA = cert }, nil, "does not offer it")

	c.broker(broker.Options{Cert: cert, Key: key, CA: cert})
	c.endpoint.CA, c.endpoint.Cert, c.endpoint.Key = cert, cert, key
	c.refuses(func(e *wire.Endpoint) { e.CA = other }, nil, "not trusted")
	c.refuses(func(e *wire.Endpoint) { e.Cert, e.Key = "", "" }, wire.ErrDenied, "client certificate")
	c.refuses(func(e *wire.Endpoint) { e.CA = key }, diag.ErrInput, key)
	c.works()
}

func TestCredentialsOnAStockServer(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	pair := func(create func() (nkeys.KeyPair, error)) (nkeys.KeyPair, string) {
		keys, err := create()
		c.check(err)
		public, err := keys.PublicKey()
		c.check(err)
		return keys, public
	}
	sign := func(claims jwt.Claims, keys nkeys.KeyPair) string {
		token, err := claims.Encode(keys)
		c.check(err)
		return token
	}
	credentials := func(account nkeys.KeyPair) string {
		user, public := pair(nkeys.CreateUser)
		seed, _ := user.Seed()
		text, err := jwt.FormatUserConfig(sign(jwt.NewUserClaims(public), account), seed)
		c.check(err)
		return c.file(text)
	}
	operator, operatorID := pair(nkeys.CreateOperator)
	account, accountID := pair(nkeys.CreateAccount)
	_, systemID := pair(nkeys.CreateAccount)
	claims := jwt.NewAccountClaims(accountID)
	claims.Limits.JetStreamLimits = jwt.JetStreamLimits{DiskStorage: -1, Streams: -1, Consumer: -1} // and no memory, as is common
	c.stock(fmt.Sprintf("jetstream { store_dir: %q }\noperator: %q\nsystem_account: %s\nresolver: MEMORY\nresolver_preload: { %s: %q, %s: %q }",
		t.TempDir(), sign(jwt.NewOperatorClaims(operatorID), operator), systemID,
		accountID, sign(claims, operator), systemID, sign(jwt.NewAccountClaims(systemID), operator)))
	unknown, _ := pair(nkeys.CreateAccount)
	c.refuses(func(*wire.Endpoint) {}, wire.ErrDenied, "credentials")
	c.refuses(func(e *wire.Endpoint) { e.Credentials = credentials(unknown) }, wire.ErrDenied, "credentials")
	c.refuses(func(e *wire.Endpoint) { e.Credentials = c.file([]byte("nonsense")) }, diag.ErrInput, "not a NATS credentials file")
	c.endpoint.Credentials = credentials(account)
	c.works()
}

func TestAStockServerWithoutJetStreamIsNamedAsTheCause(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.stock("jetstream: disabled")
	co, _ := c.coordinator(Engine(nil), coordinator.Options{})
	c.until("the coordinator says so", func() bool { return strings.Contains(co.Health().Error(), "--jetstream") })
}
