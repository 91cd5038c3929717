// Package worker pulls tasks, evaluates them and publishes their results.
// It uses no disk, and keeps nothing but a cache of the studies that it has opened.
package worker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/wire"
)

// Options configure a worker.
type Options struct {
	Endpoint wire.Endpoint
	Name     string        // shown in status; empty means the host's name
	Slots    int           // tasks at once; 0 means one for each CPU
	Idle     time.Duration // leave after this long without a task; 0 means never
	Grace    time.Duration // how long running tasks may go on once ctx ends; 0 means 5 s, and less than 0 none
	Cache    int64         // bytes of bundles and stage inputs to keep open; 0 means 512 MiB
	Log      hclog.Logger  // nil discards
}

type worker struct {
	Options
	id      string
	engine  task.Engine
	version wire.Version
	nc      *nats.Conn
	js      jetstream.JetStream
	cache   *cache

	taking  context.Context // ends when the worker is to start no more tasks
	working context.Context // ends when it is to stop those that run
	changed chan struct{}   // there may be room for another task
	news    chan struct{}   // the next heartbeat should not wait
	slots   chan struct{}   // holds a token for each running task
	company sync.RWMutex    // locked for writing by a task that must run alone
	pulls   sync.WaitGroup  // each pull, and the task that it brings

	mu      sync.Mutex
	beacon  wire.Beacon // the latest; zero until one is heard
	held    map[wire.Key]*holding
	stalled int // of the held tasks
	pulling int
	inboxes []*nats.Subscription // that no pull is using
	active  time.Time            // when it last held a task
}

// Run waits for the broker and works until ctx ends or Options.Idle passes, and then returns nil.
// Tasks that it does not finish are handed back. A worker that idles out without ever having
// been able to work, for want of a broker or of the same version, returns that as an error.
func Run(ctx context.Context, engine task.Engine, o Options) error {
	o.Slots = cmp.Or(o.Slots, min(runtime.GOMAXPROCS(0), wire.MaxSlots))
	if o.Slots < 1 || o.Slots > wire.MaxSlots {
		return diag.Errorf("%d tasks at once are not possible; use 1 to %d, or 0 for one on each CPU", o.Slots, wire.MaxSlots)
	}
	if o.Name == "" {
		o.Name, _ = os.Hostname()
	}
	if o.Log == nil {
		o.Log = hclog.NewNullLogger()
	}
	w := &worker{
		Options: o, id: wire.NewID(), engine: engine, version: wire.Version{Protocol: wire.Protocol, Physics: engine.Physics},
		changed: make(chan struct{}, 1), news: make(chan struct{}, 1), slots: make(chan struct{}, o.Slots), held: map[wire.Key]*holding{},
	}
	if err := w.connect(ctx); err != nil {
		if ctx.Err() != nil {
			return nil
		}
		return err
	}
	defer w.nc.Close()
	return w.work(ctx)
}

func (w *worker) connect(ctx context.Context) (err error) {
	if w.Idle > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, max(w.Idle, 5*time.Second), errors.New("idle for too long"))
		defer cancel()
	}
	if w.nc, err = wire.Connect(ctx, w.Endpoint, "worker", w.Log, nil); err != nil {
		return err
	}
	if w.js, err = jetstream.New(w.nc); err != nil {
		w.nc.Close()
	}
	return err
}

func (w *worker) work(ctx context.Context) error {
	var stopTaking, stopWorking context.CancelFunc
	w.taking, stopTaking = context.WithCancel(ctx)
	w.working, stopWorking = context.WithCancel(context.WithoutCancel(ctx))
	defer stopTaking()
	defer stopWorking()
	w.cache = newCache(w.working, cmp.Or(w.Cache, 512<<20), w.engine, w)
	w.active = time.Now()

	// The answer to the roll call spares the wait for the next beacon.
	inbox := w.nc.NewInbox()
	for _, subject := range []string{wire.SubjectBeacon, inbox} {
		if _, err := w.nc.Subscribe(subject, w.onBeacon); err != nil {
			return err
		}
	}
	_ = w.nc.PublishRequest(wire.SubjectRollCall, inbox, nil)
	w.Log.Info("worker ready", "worker", w.id, "server", w.Endpoint.String(), "slots", w.Slots, "kernel", w.engine.Kernel)

	var pulse sync.WaitGroup
	var trouble error
	pulse.Go(func() {
		for w.working.Err() == nil {
			select {
			case <-time.After(wire.Pulse):
			case <-w.news:
			case <-w.working.Done():
				return
			}
			w.heartbeat(false)
			if leave, err := w.spent(); leave && w.taking.Err() == nil {
				trouble = err
				stopTaking()
			}
		}
	})
	w.take()
	defer time.AfterFunc(cmp.Or(w.Grace, 5*time.Second), stopWorking).Stop()
	w.pulls.Wait()
	stopWorking()
	pulse.Wait()
	w.heartbeat(true)
	_ = w.nc.FlushTimeout(2 * time.Second) // whatever is not heard, the coordinator finds lost
	return trouble
}

// spent reports whether it is time to leave, and any reason why the worker cannot work.
func (w *worker) spent() (bool, error) {
	if err := wire.Closed(w.nc); err != nil {
		return true, err
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.Idle <= 0 || len(w.held) > 0 || time.Since(w.active) < w.Idle {
		return false, nil
	}
	if w.beacon.Coordinator != "" && w.beacon.Version != w.version {
		return true, fmt.Errorf("this worker has %v, and the coordinator %v; install the same version on both", w.version, w.beacon.Version)
	}
	w.Log.Info("leaving for want of work", "idle", w.Idle)
	return true, nil
}

// onBeacon drops the work that is no longer wanted.
func (w *worker) onBeacon(m *nats.Msg) {
	b, _, err := wire.Decode[wire.Beacon](m.Data)
	if err != nil {
		return
	}
	w.mu.Lock()
	stranger := b.Coordinator != w.beacon.Coordinator
	w.beacon = b
	for _, h := range w.held {
		if !b.Wants(h.Task) {
			h.drop(errUnwanted)
		}
	}
	w.mu.Unlock()
	w.cache.prune(b)
	if !stranger {
		return
	}
	if b.Version != w.version {
		w.Log.Error("versions differ; taking no tasks until they agree", "worker", w.version.String(), "coordinator", b.Version.String())
	}
	raise(w.news)
	raise(w.changed)
}

// heartbeat tells the coordinator what the worker holds, and the broker that long tasks are still in progress.
func (w *worker) heartbeat(leaving bool) {
	h := wire.Heartbeat{Version: w.version, Worker: w.id, Name: w.Name, Kernel: w.engine.Kernel, Slots: w.Slots, Busy: len(w.slots),
		Stalled: map[string]int{}, Leaving: leaving}
	var long []*nats.Msg
	w.mu.Lock()
	for key, held := range w.held {
		h.Holds = append(h.Holds, key)
		if held.stalled {
			h.Stalled[key.Job]++
		}
		if time.Since(held.since) > wire.Pulse {
			long = append(long, held.msg)
		}
	}
	w.mu.Unlock()
	// Failures mean that the broker is away, and the next pulse makes up for them.
	_ = w.nc.Publish(wire.SubjectHeartbeat, wire.Encode(h, nil))
	for _, msg := range long {
		_ = msg.InProgress()
	}
}

// raise wakes the goroutine that waits on signal. Signals that it has not yet seen count as one.
func raise(signal chan struct{}) {
	select {
	case signal <- struct{}{}:
	default:
	}
}
