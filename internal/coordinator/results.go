package coordinator

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/wire"
)

// mostFailures is how often a task may end in an error before its job fails.
const mostFailures = 5

// A transfer is a large result from one worker. Another's copy may overtake it, as the first may freeze midway.
type transfer struct {
	task   wire.Key
	worker string
}

func (c *Coordinator) onHeartbeat(m *nats.Msg) {
	h, _, err := wire.Decode[wire.Heartbeat](m.Data)
	if err != nil {
		c.malformed(m, err)
		return
	}
	var left bool
	var joined wire.Worker
	c.mu.Lock()
	if h.Leaving {
		left = c.roster.drop(h.Worker)
	} else if w := c.roster.hear(h, time.Now()); w != nil {
		joined = *w
	}
	c.mu.Unlock()
	switch {
	case left:
		c.log.Info("worker left", "worker", h.Worker)
	case joined.Problem != "":
		c.log.Warn("worker cannot take part", "worker", joined.ID, "name", joined.Name, "reason", joined.Problem)
	case joined.ID != "":
		c.log.Info("worker joined", "worker", joined.ID, "name", joined.Name, "slots", joined.Slots, "kernel", joined.Kernel)
		c.sendable.raise()
	}
}

func (c *Coordinator) onResult(m *nats.Msg) {
	result, payload, err := wire.Decode[wire.Result](m.Data)
	if err == nil && result.Version != c.version {
		err = fmt.Errorf("a result has %v", result.Version)
	}
	if err != nil {
		c.malformed(m, err)
		return
	}
	if result.Parcel == nil {
		c.record(result, payload)
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.pulling[transfer{result.Key, result.Worker}] {
		return // the worker asks again
	}
	r, e := c.awaited(result.Key)
	wanted := e != nil
	if wanted {
		c.pulling[transfer{result.Key, result.Worker}] = true
	} else {
		c.counters.Duplicates++
	}
	c.spawn(func() {
		if wanted {
			c.pull(r, result)
		}
		_ = m.Respond(nil) // lets the worker drop the parcel; otherwise it asks again
	})
}

// pull fetches a large result. If that fails, the sweep finds the task lost.
func (c *Coordinator) pull(r *run, result wire.Result) {
	if payload, err := wire.Unpack(r.ctx, c.nc, nil, result.Parcel); err == nil {
		c.record(result, payload)
	} else if r.ctx.Err() == nil {
		c.log.Warn("result did not arrive", "job", r.id, "task", result.Index, "worker", result.Worker, "error", err)
	}
	c.mu.Lock()
	delete(c.pulling, transfer{result.Key, result.Worker})
	c.mu.Unlock()
}

// awaited finds a task that has been sent and has no result. The caller holds the lock.
func (c *Coordinator) awaited(key wire.Key) (*run, *entry) {
	j := c.jobs[key.Job]
	if j == nil || j.run == nil || j.run.ledger == nil || j.run.number != key.Stage {
		return nil, nil
	}
	return j.run, j.run.ledger.awaited(key.Index)
}

// record enters a worker's word on a task in the ledger. Any copy's result will do, even one that a forerunner sent out.
func (c *Coordinator) record(result wire.Result, payload []byte) {
	defer c.sendable.raise()
	c.mu.Lock()
	defer c.mu.Unlock()
	c.moved = time.Now()
	if result.Coordinator == c.id {
		c.taken = max(c.taken, min(result.Serial, c.serial))
	}
	r, e := c.awaited(result.Key)
	if e == nil {
		if result.Outcome == wire.Computed {
			c.counters.Duplicates++
		}
		return
	}
	name := result.Worker
	worker := c.roster.members[result.Worker]
	if worker != nil {
		name = worker.Name
	}
	if result.Outcome != wire.Isolated {
		e.isolations = max(0, e.isolations-1) // its worker lived to tell
	}
	switch result.Outcome {
	case wire.Computed:
		r.ledger.accept(result.Index, payload, result.Seconds)
		if result.Index == r.ledger.folded {
			r.wake.raise()
		}
		if worker != nil {
			worker.Tasks++
			// Snapshots share the old list, so it is never changed in place.
			if kernels := &r.Job.Run.Kernels; worker.Kernel != "" && !slices.Contains(*kernels, worker.Kernel) {
				*kernels = slices.Sorted(slices.Values(append(slices.Clone(*kernels), worker.Kernel)))
			}
		}
	case wire.Errored:
		c.blame(r, result.Index, "on worker "+name, result.Failure)
		r.ledger.repeat(result.Index)
	case wire.Missing:
		r.restock(true)
		r.ledger.repeat(result.Index)
	case wire.Returned:
		r.ledger.repeat(result.Index)
	case wire.Isolated:
		e.isolations++
	}
}

// blame counts a failure against a task, and stops the job once trying again is of no use.
// Skipping the task instead would bias the answer. The caller holds the lock.
func (c *Coordinator) blame(r *run, index int64, where string, cause error) {
	e := r.ledger.open[index]
	e.failures++
	c.counters.Failures++
	if errors.Is(cause, diag.ErrInput) {
		r.stop(cause)
	} else if e.failures >= mostFailures {
		r.stop(fmt.Errorf("%s failed %d times, last %s: %w", r.describe(index), e.failures, where, cause))
	}
}
