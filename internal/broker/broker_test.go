package broker

import (
	"errors"
	"net"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/diag"
)

func TestOnlyLoopbackIsServedWithoutASecret(t *testing.T) {
	for listen, open := range map[string]bool{
		"": false, "127.0.0.1:1": false, "[::1]:1": false, "localhost:1": false,
		":1": true, "0.0.0.0:1": true, "[::]:1": true, "192.0.2.1:1": true, "broker.example:1": true,
	} {
		if _, err := (Options{Listen: listen, Dir: "data"}).server(); errors.Is(err, diag.ErrInput) != open {
			t.Errorf("%q without a token: %v", listen, err)
		}
		if _, err := (Options{Listen: listen, Dir: "data", Token: "secret"}).server(); err != nil {
			t.Errorf("%q with a token: %v", listen, err)
		}
	}
}

func TestInProcessOpensNoPort(t *testing.T) {
	b, err := Start(Options{InProcess: true, Dir: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	defer b.Close()
	if b.server.Addr() != nil {
		t.Fatalf("listening on %v", b.server.Addr())
	}
}

func TestAPortInUseIsAnError(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	if _, err := Start(Options{Listen: taken.Addr().String(), Dir: t.TempDir()}); err == nil || !strings.Contains(err.Error(), taken.Addr().String()) {
		t.Fatalf("got %v", err)
	}
}
