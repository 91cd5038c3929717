//go:build unix

package clustertest

import (
	"bufio"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/fissure/fissure/internal/broker"
	"github.com/fissure/fissure/internal/coordinator"
	"github.com/fissure/fissure/internal/local"
	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/wire"
	"github.com/fissure/fissure/internal/worker"
)

// partVariable turns the test binary into one role of a cluster.
const partVariable = "FISSURE_TEST_PART"

// A part tells a child process what to be.
type part struct {
	Role       string // broker, node, coordinator, worker or local
	URL, Dir   string
	Config     string // of a node, which is a stock nats-server
	Ration     string // path of a file with the number of the first task that must wait
	Checkpoint time.Duration
	Toy        Toy // for local
}

func TestMain(m *testing.M) {
	if text := os.Getenv(partVariable); text != "" {
		var p part
		err := json.Unmarshal([]byte(text), &p)
		if err == nil {
			err = p.play()
		}
		fmt.Fprintln(os.Stderr, p.Role, "ended:", err)
		os.Exit(1)
	}
	_ = flag.Set("test.parallel", "6") // these tests mostly wait; -parallel overrides it
	os.Exit(m.Run())
}

// play prints the addresses that it listens on, if any. It answers each line of input with
// the CPU time that it has used, and dies with the test at the end of the input.
func (p part) play() error {
	go func() {
		for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
			fmt.Println(cpuTime())
		}
		os.Exit(1)
	}()
	ctx, endpoint := context.Background(), wire.Endpoint{URL: p.URL}
	log := hclog.New(&hclog.LoggerOptions{Name: fmt.Sprint(p.Role, os.Getpid()), Level: hclog.Info})
	switch p.Role {
	case "broker":
		b, err := broker.Start(broker.Options{Listen: "127.0.0.1:0", Dir: p.Dir, Log: log})
		if err != nil {
			return err
		}
		fmt.Println(strings.TrimPrefix(b.Endpoint().URL, "nats://"))
		select {}
	case "node":
		s, err := stockServer(p.Config)
		if err != nil {
			return err
		}
		fmt.Println(s.Addr(), s.ClusterAddr())
		select {}
	case "coordinator":
		c, err := coordinator.New(Engine(nil), coordinator.Options{Endpoint: endpoint, Dir: p.Dir, Checkpoint: p.Checkpoint, Log: log})
		if err != nil {
			return err
		}
		return c.Run(ctx)
	case "local":
		return local.Run(ctx, Engine(p.hook), p.Toy.Bundle(), local.Options{Dir: p.Dir, Checkpoint: p.Checkpoint, Log: log,
			Deliver: func(task.Files, wire.RunInfo) error { return nil }})
	}
	return worker.Run(ctx, Engine(p.hook), worker.Options{Endpoint: endpoint, Slots: 2, Log: log})
}

// hook keeps to the ration, and makes tasks end out of order. The task of a toy called "poison" kills its worker.
func (p part) hook(ctx context.Context, c Call) error {
	if c.Method != "Evaluate" {
		return nil
	}
	if c.Title == "poison" {
		os.Exit(1)
	}
	for p.Ration != "" {
		text, _ := os.ReadFile(p.Ration)
		if limit, _ := strconv.ParseInt(string(text), 10, 64); c.Index < limit {
			break
		}
		if !wire.Sleep(ctx, 50*time.Millisecond) {
			return ctx.Err()
		}
	}
	time.Sleep(time.Duration(rand.NewPCG(uint64(c.Index), 0).Uint64()%40) * time.Millisecond)
	return nil
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// A process is a child that plays a part.
type process struct {
	*os.Process
	in    io.Writer
	out   *bufio.Reader
	ended chan struct{}
	kill  func() // with SIGKILL, and waits
}

func (c *cluster) spawn(p part) *process {
	c.Helper()
	self, err := os.Executable()
	c.check(err)
	p.URL = c.endpoint.URL
	text, _ := json.Marshal(p)
	cmd := exec.CommandContext(c.ctx, self)
	cmd.Env, cmd.Stderr = append(os.Environ(), partVariable+"="+string(text)), c.log
	in, err := cmd.StdinPipe()
	c.check(err)
	out, err := cmd.StdoutPipe()
	c.check(err)
	c.check(cmd.Start())
	child := &process{Process: cmd.Process, in: in, out: bufio.NewReader(out), ended: make(chan struct{})}
	go func() { _ = cmd.Wait(); close(child.ended) }()
	child.kill = sync.OnceFunc(func() { _ = child.Kill(); <-child.ended })
	c.Cleanup(child.kill)
	return child
}

func (c *cluster) words(p *process) []string {
	c.Helper()
	line, err := p.out.ReadString('\n')
	c.check(err)
	return strings.Fields(line)
}
