package settings

import (
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/wire"
)

// A Secret is the cluster's token, given as it is or in a file.
type Secret struct{ token, file string }

// AddFlags adds --token and --token-file.
func (s *Secret) AddFlags(flags *pflag.FlagSet) {
	flags.StringVar(&s.token, "token", "", "the cluster's `secret`; prefer the variable, since others can see a command line")
	flags.StringVar(&s.file, "token-file", "", "`file` that holds the secret, read in place of --token")
	Mark(flags, "token", "token-file")
}

// Token returns the secret, or "" if there is none.
func (s *Secret) Token() (string, error) {
	if s.file == "" {
		return strings.TrimSpace(s.token), nil
	}
	content, err := os.ReadFile(s.file)
	if err != nil {
		return "", diag.Errorf("cannot read the token: %w", err)
	}
	token := strings.TrimSpace(string(content))
	if token == "" || strings.ContainsAny(token, "\r\n") {
		return "", diag.Place{File: s.file}.Errorf("a token file holds the secret on one line, and nothing else")
	}
	return token, nil
}

// A Connection holds the settings by which a command reaches a cluster.
type Connection struct {
	Server string // URLs of NATS servers, with commas between them; "" if none was given
	Secret
	credentials, ca, cert, key string
}

// AddFlags adds --server and the flags for secrets and TLS.
func (c *Connection) AddFlags(flags *pflag.FlagSet) {
	flags.StringVar(&c.Server, "server", "", "`URL` of the cluster's broker, such as nats://host:4222; several with commas")
	flags.StringVar(&c.credentials, "creds", "", "NATS credentials `file`")
	flags.StringVar(&c.ca, "tls-ca", "", "`file` of certificates to trust for the broker")
	flags.StringVar(&c.cert, "tls-cert", "", "certificate `file` to show the broker")
	flags.StringVar(&c.key, "tls-key", "", "key `file` of that certificate")
	Mark(flags, "server", "creds", "tls-ca", "tls-cert", "tls-key")
	c.Secret.AddFlags(flags)
}

// Endpoint returns the settings as the cluster's packages take them.
func (c *Connection) Endpoint() (wire.Endpoint, error) {
	token, err := c.Token()
	return wire.Endpoint{URL: c.Server, Token: token, Credentials: c.credentials, CA: c.ca, Cert: c.cert, Key: c.key}, err
}
