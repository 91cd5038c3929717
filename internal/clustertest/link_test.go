package clustertest

import (
	"io"
	"net"
	"sync"
)

// A link is an address that the test owns throughout, in front of a server that comes and goes on any free port.
type link struct {
	addr string

	mu     sync.Mutex
	target string // empty while there is none
	conns  []net.Conn
}

func (c *cluster) link() *link {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	c.check(err)
	l := &link{addr: listener.Addr().String()}
	c.Cleanup(func() { listener.Close(); l.point("") })
	go func() {
		for in, err := listener.Accept(); err == nil; in, err = listener.Accept() {
			l.forward(in)
		}
	}()
	return l
}

func (l *link) forward(in net.Conn) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.target == "" {
		in.Close()
		return
	}
	out, err := net.Dial("tcp", l.target)
	if err != nil {
		in.Close()
		return
	}
	l.conns = append(l.conns, in, out)
	for _, ends := range [][2]net.Conn{{in, out}, {out, in}} {
		go func() {
			_, _ = io.Copy(ends[0], ends[1])
			ends[0].Close()
		}()
	}
}

// point cuts all connections, and sends new ones to target.
func (l *link) point(target string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, conn := range l.conns {
		conn.Close()
	}
	l.target, l.conns = target, nil
}
