package clustertest

import (
	"bytes"
	"context"
	"errors"
	"sync"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fissure/fissure/internal/broker"
	"github.com/fissure/fissure/internal/client"
	"github.com/fissure/fissure/internal/coordinator"
	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/wire"
	"github.com/fissure/fissure/internal/worker"
)

// hang is how long a test waits for what should take moments. It only catches hangs.
const hang = 4 * time.Minute

// A logBook collects the logs of all roles.
type logBook struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (l *logBook) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *logBook) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

func (l *logBook) logger(name string) hclog.Logger {
	return hclog.New(&hclog.LoggerOptions{Name: name, Output: l, Level: hclog.Trace})
}

// A cluster is a test's roles, which run in its process and talk over loopback. They stop with the test.
type cluster struct {
	testing.TB
	ctx      context.Context
	endpoint wire.Endpoint
	data     string
	log      *logBook
}

// newCluster starts nothing.
func newCluster(t testing.TB) *cluster {
	ctx, cancel := context.WithTimeout(context.Background(), hang)
	c := &cluster{TB: t, ctx: ctx, data: t.TempDir(), log: new(logBook)}
	t.Cleanup(func() {
		if cancel(); t.Failed() {
			t.Log(c.log)
		}
	})
	return c
}

// withBroker returns a parallel test's cluster, with its broker running.
func withBroker(t *testing.T) *cluster {
	t.Parallel()
	c := newCluster(t)
	c.broker(broker.Options{Token: wire.NewID()})
	return c
}

func (c *cluster) check(err error) {
	c.Helper()
	if err != nil {
		c.Fatal(err)
	}
}

func (c *cluster) broker(o broker.Options) *broker.Broker {
	c.Helper()
	if o.Listen == "" {
		o.Listen = "127.0.0.1:0"
	}
	o.Dir, o.Log = c.TempDir(), c.log.logger("broker")
	b, err := broker.Start(o)
	c.check(err)
	c.Cleanup(b.Close)
	c.endpoint = b.Endpoint()
	return b
}

// A role is a coordinator or worker that is running.
type role struct {
	cancel context.CancelFunc
	wait   func() error
}

// stop is SIGTERM.
func (r role) stop() error {
	r.cancel()
	return r.wait()
}

func (c *cluster) role(run func(context.Context) error) role {
	ctx, cancel := context.WithCancel(c.ctx)
	done := make(chan error, 1)
	go func() { done <- run(ctx) }()
	r := role{cancel, sync.OnceValue(func() error { return <-done })}
	c.Cleanup(func() { _ = r.stop() })
	return r
}

func (c *cluster) coordinator(engine task.Engine, o coordinator.Options) (*coordinator.Coordinator, role) {
	c.Helper()
	if o.Dir == "" {
		o.Dir = c.data
	}
	o.Endpoint, o.Log = c.endpoint, c.log.logger("coordinator")
	co, err := coordinator.New(engine, o)
	c.check(err)
	return co, c.role(co.Run)
}

func (c *cluster) worker(engine task.Engine, o worker.Options) role {
	if o.Slots == 0 {
		o.Slots = 2
	}
	o.Endpoint, o.Log = c.endpoint, c.log.logger("worker")
	return c.role(func(ctx context.Context) error { return worker.Run(ctx, engine, o) })
}

// usual starts a coordinator and a worker, and returns a client.
func (c *cluster) usual(hook Hook) (*coordinator.Coordinator, *client.Client) {
	co, _ := c.coordinator(Engine(hook), coordinator.Options{})
	c.worker(Engine(hook), worker.Options{Grace: -1})
	return co, c.client()
}

func (c *cluster) client() *client.Client {
	c.Helper()
	cl, err := client.Dial(c.ctx, client.Options{Endpoint: c.endpoint, Patience: hang, Log: c.log.logger("client")})
	c.check(err)
	c.Cleanup(cl.Close)
	return cl
}

// conn is a bare connection, for looking into the broker.
func (c *cluster) conn() *nats.Conn {
	c.Helper()
	nc, err := wire.Connect(c.ctx, c.endpoint, "test", hclog.NewNullLogger(), nil)
	c.check(err)
	c.Cleanup(nc.Close)
	return nc
}

func (c *cluster) submit(cl *client.Client, toy Toy) string {
	c.Helper()
	job, err := cl.Submit(c.ctx, client.Submission{Bundle: toy.Bundle()})
	c.check(err)
	return job.ID
}

// finish waits for a job, and checks its output.
func (c *cluster) finish(cl *client.Client, id string, toy Toy) wire.RunInfo {
	c.Helper()
	_, err := cl.Wait(c.ctx, id, nil)
	c.check(err)
	files, info, err := cl.Fetch(c.ctx, id)
	c.check(err)
	sameFiles(c, files, toy)
	return info
}

func (c *cluster) until(what string, holds func() bool) {
	c.Helper()
	for !holds() {
		if !wire.Sleep(c.ctx, 10*time.Millisecond) {
			c.Fatalf("waited in vain until %s", what)
		}
	}
}

func (c *cluster) untilDone(cl *client.Client, id string, tasks int64) {
	c.Helper()
	c.until("tasks are done", func() bool {
		job, err := cl.Job(c.ctx, id)
		return err == nil && job.Done >= tasks
	})
}

func (c *cluster) untilStream(name, what string, holds func(*jetstream.StreamInfo) bool) {
	c.Helper()
	js, err := jetstream.New(c.conn())
	c.check(err)
	c.until(name+" "+what, func() bool {
		ctx, cancel := context.WithTimeout(c.ctx, 3*time.Second) // a node that is gone gives no answer
		defer cancel()
		s, err := js.Stream(ctx, name)
		return err == nil && holds(s.CachedInfo())
	})
}

func (c *cluster) untilBrokerIsEmpty() {
	c.Helper()
	for _, name := range []string{wire.Stream, wire.ObjectStream} {
		c.untilStream(name, "is empty", func(info *jetstream.StreamInfo) bool { return info.State.Msgs == 0 })
	}
}

// A gate holds calls on the engine until it is opened.
type gate struct {
	match           func(Call) bool
	reached, opened chan struct{}
	reach, open     func()
}

func (c *cluster) gate(match func(Call) bool) *gate {
	g := &gate{match: match, reached: make(chan struct{}), opened: make(chan struct{})}
	g.reach, g.open = sync.OnceFunc(func() { close(g.reached) }), sync.OnceFunc(func() { close(g.opened) })
	context.AfterFunc(c.ctx, g.open)
	return g
}

func (g *gate) hook(ctx context.Context, call Call) error {
	if !g.match(call) {
		return nil
	}
	g.reach()
	select {
	case <-g.opened:
		return nil
	case <-ctx.Done():
		return errors.New("stopped at the gate")
	}
}

func (c *cluster) await(what string, event <-chan struct{}) {
	c.Helper()
	select {
	case <-event:
	case <-c.ctx.Done():
		c.Fatalf("waited in vain until %s", what)
	}
}

// evaluating matches the tasks from first on. That must begin a stage, or tasks that wait could take the slots of those that may run.
func evaluating(first int64) func(Call) bool {
	return func(c Call) bool { return c.Method == "Evaluate" && c.Index >= first }
}
