// Package coordinator keeps the jobs of a cluster: it admits them, shares the workers among them,
// folds their results in order and writes their checkpoints.
//
// Each running job has a goroutine of its own for all that may be slow (run.go), so that no job holds up another.
// One goroutine sends tasks (dispatch.go), one keeps the broker set up (keeper.go), and results and
// requests arrive on their subscriptions (results.go, requests.go). They share one lock, which is never
// held across the network, the disk or the engine.
package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fissure/fissure/internal/jobstore"
	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/wire"
)

// ErrRival marks a cluster that already has a coordinator.
var ErrRival = errors.New("another coordinator is running")

// Options configure a coordinator.
type Options struct {
	Endpoint wire.Endpoint
	Dir      string // the data folder; required
	// Checkpoint is the time between a job's checkpoints. 0 means 5 s, or longer
	// where writing them would otherwise take more than a fiftieth of the time.
	Checkpoint time.Duration
	Retain     time.Duration // jobs are removed this long after their end; 0 keeps them
	Log        hclog.Logger  // nil discards
}

// A Coordinator is safe for concurrent use.
type Coordinator struct {
	options Options
	log     hclog.Logger
	engine  task.Engine
	version wire.Version
	store   *jobstore.Store
	id      string

	// Set by Run, before it starts any goroutine.
	ctx   context.Context
	nc    *nats.Conn
	js    jetstream.JetStream
	since time.Time

	goroutines sync.WaitGroup
	serving    chan struct{} // closed once requests are answered
	sendable   signal        // there may be a task to send
	doubt      signal        // the broker may have lost something
	admitting  chan struct{} // bounds the submissions that are read at once

	mu         sync.Mutex
	stopped    bool // no goroutine may start
	jobs       map[string]*job
	runs       []*run // of the running jobs, oldest first
	admissions map[string]*admission
	pulling    map[transfer]bool // large results on their way in
	roster     roster
	shelves    *shelves  // nil while the broker is not set up
	trouble    error     // why it is not
	serial     int64     // of the last task sent
	taken      int64     // see outlook
	fairTime   float64   // the service of the job that was last sent a task
	moved      time.Time // when workers last showed that tasks reach them, or had none coming
	counters   wire.Counters
}

// A signal wakes one goroutine. Signals that it has not yet seen count as one.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// New locks the data folder and reads its jobs. The caller must go on to Run, which releases it.
// A folder that is in use gives jobstore.ErrLocked.
func New(engine task.Engine, o Options) (*Coordinator, error) {
	if o.Log == nil {
		o.Log = hclog.NewNullLogger()
	}
	store, err := jobstore.Open(o.Dir)
	if err != nil {
		return nil, err
	}
	version := wire.Version{Protocol: wire.Protocol, Physics: engine.Physics}
	c := &Coordinator{
		options: o, log: o.Log, engine: engine, version: version, store: store, id: wire.NewID(),
		serving: make(chan struct{}), sendable: newSignal(), doubt: newSignal(), admitting: make(chan struct{}, 8),
		jobs: map[string]*job{}, admissions: map[string]*admission{}, pulling: map[transfer]bool{},
		roster:  roster{version: version, members: map[string]*member{}},
		trouble: fmt.Errorf("waiting for the broker at %s", o.Endpoint),
	}
	if err := c.load(); err != nil {
		store.Close()
		return nil, err
	}
	return c, nil
}

// Serving is closed once the coordinator has set the broker up and answers requests.
func (c *Coordinator) Serving() <-chan struct{} { return c.serving }

// Run waits for the broker and serves until ctx ends. It then writes checkpoints and returns nil.
// It returns ErrRival if the cluster has a coordinator that came first.
func (c *Coordinator) Run(outer context.Context) error {
	defer c.store.Close()
	ctx, stop := context.WithCancelCause(outer)
	defer stop(nil)
	nc, err := wire.Connect(ctx, c.options.Endpoint, "coordinator", c.log, c.doubt.raise)
	if err != nil {
		if outer.Err() != nil {
			return nil
		}
		return err
	}
	defer nc.Close()
	js, err := jetstream.New(nc)
	if err != nil {
		return err
	}
	c.mu.Lock()
	c.ctx, c.nc, c.js, c.since = ctx, nc, js, time.Now().UTC()
	c.mu.Unlock()

	if err := c.serve(stop); err != nil {
		stop(err)
	}
	<-ctx.Done()
	c.mu.Lock()
	c.stopped, c.trouble = true, errors.New("the coordinator has stopped")
	c.mu.Unlock()
	c.goroutines.Wait()
	if outer.Err() != nil {
		return nil
	}
	return context.Cause(ctx)
}

// serve starts everything. Until it is sure to be alone, it changes nothing in the broker.
func (c *Coordinator) serve(stop context.CancelCauseFunc) error {
	if err := c.claimCluster(stop); err != nil {
		return err
	}
	if !c.restore(true) {
		return nil
	}
	c.mu.Lock()
	for _, j := range c.sortedJobs() {
		if j.Job.State == wire.Running {
			c.start(j, nil, nil)
		}
	}
	c.spawn(c.dispatch)
	c.spawn(c.keep)
	c.spawn(func() { c.watch(stop) })
	c.mu.Unlock()
	err := errors.Join(
		c.subscribe(wire.SubjectResults, c.onResult), c.subscribe(wire.SubjectHeartbeat, c.onHeartbeat),
		c.subscribe(wire.SubjectOutputs+"*", c.onOutput), c.subscribe(wire.SubjectRequests, c.onRequest))
	if err != nil {
		return err
	}
	c.announce()
	_ = c.nc.FlushTimeout(5 * time.Second) // if the broker is gone again, the subscriptions return with it
	c.log.Info("coordinator ready", "server", c.options.Endpoint.String(), "data", c.options.Dir, "physics", c.version.Physics)
	close(c.serving)
	return nil
}

// claimCluster refuses to join a coordinator that answers the roll call. One that was out of
// reach, or that starts at the same moment, is found by its beacon, and the later of the two stops.
func (c *Coordinator) claimCluster(stop context.CancelCauseFunc) error {
	call := func(subject string) error {
		ctx, cancel := context.WithTimeout(c.ctx, askFor)
		defer cancel()
		if m, err := c.nc.RequestWithContext(ctx, subject, nil); err == nil {
			if b, _, err := wire.Decode[wire.Beacon](m.Data); err == nil {
				return fmt.Errorf("%w on the broker at %s, since %s; stop that one first", ErrRival, c.options.Endpoint, b.Since.Format(time.RFC3339))
			}
		}
		return nil
	}
	if err := call(wire.SubjectRollCall); err != nil {
		return err
	}
	answer := func(m *nats.Msg) { _ = m.Respond(c.beacon()) }
	return errors.Join(c.subscribe(wire.SubjectRollCall, answer), c.subscribe(wire.SubjectRollCall+"."+c.id, answer),
		c.subscribe(wire.SubjectBeacon, func(m *nats.Msg) {
			b, _, err := wire.Decode[wire.Beacon](m.Data)
			if err != nil {
				c.malformed(m, err)
			} else if cmp.Or(b.Since.Compare(c.since), cmp.Compare(b.Coordinator, c.id)) < 0 {
				// The beacon may be the last word of a forerunner that has died.
				if err := call(wire.SubjectRollCall + "." + b.Coordinator); err != nil {
					stop(err)
				}
			}
		}))
}

func (c *Coordinator) subscribe(subject string, handle nats.MsgHandler) error {
	sub, err := c.nc.Subscribe(subject, func(m *nats.Msg) {
		if c.ctx.Err() == nil {
			handle(m)
		}
	})
	if err != nil {
		return err
	}
	return sub.SetPendingLimits(nats.DefaultSubPendingMsgsLimit, 2*mostBacklog)
}

// spawn starts a goroutine that Run waits for, unless Run is ending. The caller holds the lock.
func (c *Coordinator) spawn(f func()) bool {
	if !c.stopped {
		c.goroutines.Go(f)
	}
	return !c.stopped
}

func (c *Coordinator) beacon() []byte {
	c.mu.Lock()
	defer c.mu.Unlock()
	b := wire.Beacon{Version: c.version, Ticket: wire.Ticket{Coordinator: c.id, Serial: c.serial}, Since: c.since, Stages: map[string]int{}}
	for _, r := range c.runs {
		b.Stages[r.id] = r.number
	}
	return wire.Encode(b, nil)
}

// announce sends the beacon. One that is lost is made up for by the next.
func (c *Coordinator) announce() { _ = c.nc.Publish(wire.SubjectBeacon, c.beacon()) }

// malformed counts a message that was dropped, and logs the 1st, 2nd, 4th and so on, so that a flood cannot fill the log.
func (c *Coordinator) malformed(m *nats.Msg, err error) {
	c.mu.Lock()
	c.counters.Malformed++
	n := c.counters.Malformed
	c.mu.Unlock()
	if n&(n-1) == 0 {
		c.log.Warn("message dropped", "subject", m.Sub.Subject, "error", err, "count", n)
	}
}
