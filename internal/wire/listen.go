package wire

import (
	"net"
	"strconv"

	"github.com/fissure/fissure/internal/diag"
)

// IsLoopback reports whether a host's name or address can only mean this machine.
func IsLoopback(host string) bool { return host == "localhost" || net.ParseIP(host).IsLoopback() }

// CheckListen splits the HOST:PORT of a listener, and refuses one beyond loopback unless a secret guards it.
// Its errors offer the usual address.
func CheckListen(address, usual string, guarded bool) (host string, port int, err error) {
	host, digits, err := net.SplitHostPort(address)
	number, badPort := strconv.ParseUint(digits, 10, 16)
	if err != nil || badPort != nil {
		return "", 0, diag.Errorf("cannot listen on %s; write HOST:PORT, such as %s", diag.Quote(address), usual)
	}
	if !guarded && !IsLoopback(host) {
		return "", 0, diag.Errorf("listening on %s would let anyone on the network in; set FISSURE_TOKEN, or listen on %s", address, usual)
	}
	return host, int(number), nil
}
