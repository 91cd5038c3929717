package coordinator

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/fissure/fissure/internal/wire"
)

const (
	// askFor is the time allowed for one call on JetStream.
	askFor = 2 * time.Second
	// stuckAfter is how long streams may be of no use before they are deleted and made anew.
	// A cluster of brokers needs up to 9 s to elect a new leader.
	stuckAfter = 10 * time.Second
)

// shelves are the coordinator's handles on what it keeps in JetStream.
type shelves struct {
	tasks   jetstream.Stream
	queue   jetstream.Consumer
	objects jetstream.ObjectStore
	bucket  jetstream.Stream // behind objects
}

// keep checks the broker every pulse, and sets it up again when it has lost something.
func (c *Coordinator) keep() {
	tick := time.NewTicker(wire.Pulse)
	defer tick.Stop()
	for {
		select {
		case <-c.ctx.Done():
			return
		case <-c.doubt:
		case <-tick.C:
			err := c.check()
			if err == nil || c.ctx.Err() != nil {
				continue
			}
			c.log.Warn("task queue unavailable", "error", err)
		}
		if !c.restore(false) {
			return
		}
	}
}

// check looks at the queue. If that is empty, whatever was sent before has left it.
func (c *Coordinator) check() error {
	c.mu.Lock()
	s, serial, stuck := c.shelves, c.serial, time.Since(c.moved) > stuckAfter
	c.mu.Unlock()
	if !c.nc.IsConnected() {
		return nil // reconnecting raises doubt
	}
	if stuck {
		c.discard(wire.Stream)
		return errors.New("tasks do not reach the workers")
	}
	ctx, cancel := context.WithTimeout(c.ctx, askFor)
	defer cancel()
	info, err := s.queue.Info(ctx)
	if err == nil && info.NumPending == 0 {
		c.mu.Lock()
		c.taken = max(c.taken, serial)
		c.mu.Unlock()
	}
	return err
}

// restore sets the broker up, however long that takes, and has every job put back its bundle and tasks.
// It reports false if the coordinator stops first. At the first start it clears out what a forerunner left.
func (c *Coordinator) restore(first bool) bool {
	var logged string
	for failing, patience := time.Now(), askFor; ; {
		s, err := c.setUp(patience, first)
		c.mu.Lock()
		c.shelves, c.trouble = s, err
		if err == nil {
			c.counters.Restores++
			c.moved, c.taken = time.Now(), c.serial
			holders := c.roster.holders()
			for _, r := range c.runs {
				r.restock(false)
				if r.ledger != nil {
					r.ledger.repeatAll(func(index int64) bool { return holders[r.key(index)] == 0 })
				}
			}
		}
		c.mu.Unlock()
		if err == nil {
			return true
		}
		if !wire.Sleep(c.ctx, 200*time.Millisecond) {
			return false
		}
		if !c.nc.IsConnected() {
			failing = time.Now()
			continue
		}
		if err.Error() != logged {
			logged = err.Error()
			c.log.Warn("waiting for JetStream", "error", err)
		}
		if time.Since(failing) > stuckAfter {
			c.discard(wire.Stream)
			c.discard(wire.ObjectStream)
			failing, patience = time.Now(), min(patience+askFor/2, stuckAfter)
		}
	}
}

// discard deletes a stream that is of no use. One whose node is gone goes without a reply.
func (c *Coordinator) discard(name string) {
	ctx, cancel := context.WithTimeout(c.ctx, askFor/8)
	defer cancel()
	_ = c.js.DeleteStream(ctx, name)
}

func (c *Coordinator) setUp(patience time.Duration, purge bool) (*shelves, error) {
	ctx, cancel := context.WithTimeout(c.ctx, patience)
	defer cancel()
	var s shelves
	var both errgroup.Group
	both.Go(func() (err error) {
		s.tasks, err = c.stream(ctx, wire.Stream, jetstream.MemoryStorage, func(storage jetstream.StorageType) error {
			_, err := c.js.CreateStream(ctx, jetstream.StreamConfig{Name: wire.Stream, Subjects: []string{wire.SubjectTasks + "*"},
				Retention: jetstream.WorkQueuePolicy, Storage: storage})
			return err
		})
		if err != nil {
			return err
		}
		if s.queue, err = s.tasks.Consumer(ctx, wire.Consumer); errors.Is(err, jetstream.ErrConsumerNotFound) {
			// MaxDeliver stays unlimited, as it would strand a task in silence: the ledger counts losses instead.
			s.queue, err = s.tasks.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{Durable: wire.Consumer,
				AckPolicy: jetstream.AckExplicitPolicy, AckWait: 5 * wire.Pulse, MaxAckPending: -1, MaxWaiting: 1 << 20})
		}
		return err
	})
	both.Go(func() (err error) {
		storage := jetstream.FileStorage
		if c.options.Endpoint.InProcess != nil {
			storage = jetstream.MemoryStorage
		}
		s.bucket, err = c.stream(ctx, wire.ObjectStream, storage, func(storage jetstream.StorageType) error {
			_, err := c.js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: wire.Bucket, Storage: storage})
			return err
		})
		if err == nil {
			s.objects, err = c.js.ObjectStore(ctx, wire.Bucket)
		}
		return err
	})
	err := both.Wait()
	if err == nil && purge {
		err = errors.Join(s.tasks.Purge(ctx), s.bucket.Purge(ctx))
	}
	if errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled) {
		return nil, fmt.Errorf("JetStream does not answer at %s; a stock nats-server needs --jetstream", c.options.Endpoint)
	} else if err != nil {
		return nil, fmt.Errorf("setting up JetStream at %s: %w", c.options.Endpoint, err)
	}
	return &s, nil
}

// stream finds a stream, or creates it in the best storage that the broker grants.
//
// It has one replica even on a cluster of brokers. Making it anew on another node is quicker than
// the elections that replicas would hold, and no task pays for being copied.
func (c *Coordinator) stream(ctx context.Context, name string, best jetstream.StorageType, create func(jetstream.StorageType) error) (jetstream.Stream, error) {
	const offline = 10118 // nats-server's code for a stream whose node said that it was leaving
	s, err := c.js.Stream(ctx, name)
	refusal, refused := errors.AsType[*jetstream.APIError](err)
	silent := errors.Is(err, context.DeadlineExceeded) && c.nc.ConnectedClusterName() != ""
	if silent || refused && refusal.ErrorCode == offline {
		c.discard(name)
	}
	if !errors.Is(err, jetstream.ErrStreamNotFound) {
		return s, err
	}
	err = create(best)
	if _, refused := errors.AsType[*jetstream.APIError](err); refused {
		err = create(jetstream.FileStorage + jetstream.MemoryStorage - best)
	}
	if err != nil {
		return nil, err
	}
	return c.js.Stream(ctx, name)
}

// outOfRoom reports whether JetStream refused a write for its size, which unlike an election does not pass by itself.
func outOfRoom(err error) bool {
	const account, server, memory, disk, message, store = 10002, 10023, 10028, 10047, 10054, 10077 // nats-server's codes
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	return ok && slices.Contains([]jetstream.ErrorCode{account, server, memory, disk, message, store}, refusal.ErrorCode)
}

// tidy deletes from the broker what a run has left.
// It returns at once and keeps trying; the next coordinator clears what this one leaves.
func (c *Coordinator) tidy(id string, bundle wire.Object) {
	try := func(s *shelves) error {
		ctx, cancel := context.WithTimeout(c.ctx, stuckAfter)
		defer cancel()
		return errors.Join(bundle.Delete(ctx, s.objects, s.bucket),
			c.purge(ctx, wire.Stream, wire.SubjectTasks+id, func() bool { return c.jobs[id] == nil || c.jobs[id].run == nil }),
			c.purge(ctx, wire.ObjectStream, ">", func() bool { return len(c.runs) == 0 })) // pieces of writes that were cut off
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.spawn(func() {
		for {
			c.mu.Lock()
			s := c.shelves
			c.mu.Unlock()
			if s != nil && try(s) == nil || !wire.Sleep(c.ctx, wire.Pulse) {
				return
			}
		}
	})
}

// purge deletes a subject's messages if unwanted holds under the lock. It spares those of a job that starts meanwhile.
func (c *Coordinator) purge(ctx context.Context, name, subject string, unwanted func() bool) error {
	stream, err := c.js.Stream(ctx, name)
	if err != nil {
		return err
	}
	state := stream.CachedInfo().State
	c.mu.Lock()
	due := state.Msgs > 0 && unwanted()
	c.mu.Unlock()
	if !due {
		return nil
	}
	return stream.Purge(ctx, jetstream.WithPurgeSubject(subject), jetstream.WithPurgeSequence(state.LastSeq+1))
}
