package coordinator

import (
	"context"
	"fmt"
	"time"

	"github.com/fissure/fissure/internal/wire"
)

// mostIsolations is how often a task may vanish with a worker that ran nothing else, before its job fails.
const mostIsolations = 3

// dispatch keeps the queue filled. It awaits no acknowledgement: the sweep finds what did not arrive.
func (c *Coordinator) dispatch() {
	for {
		select {
		case <-c.ctx.Done():
			return
		case <-c.sendable:
		}
		for {
			t, input, ok := c.pick()
			if !ok || c.nc.Publish(wire.SubjectTasks+t.Job, wire.Encode(t, input)) != nil {
				break
			}
		}
	}
}

// pick takes a task of the job that has had the least service for its priority, if the workers have room for one.
func (c *Coordinator) pick() (t wire.Task, input []byte, ok bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	var best *run
	out := 0
	for _, r := range c.runs {
		if r.ledger == nil {
			continue
		}
		out += max(0, r.ledger.out-r.stalled)
		if r.stocked && r.stalled < c.roster.slots && r.ledger.ready(c.roster.window()) && (best == nil || r.service < best.service) {
			best = r
		}
	}
	if best == nil || c.shelves == nil || out >= c.roster.capacity() || c.ctx.Err() != nil {
		return t, nil, false
	}
	c.serial++
	index, e, repeat := best.ledger.send(c.serial)
	// A job that had nothing to send keeps a little credit, which evens out its waits between stages.
	const credit = 0.5 / wire.DefaultPriority
	c.fairTime = max(c.fairTime, best.service)
	best.service = max(best.service, c.fairTime-credit) + max(best.ledger.typical, 1e-3)/float64(best.Job.Priority)

	info := &best.Job.Run
	info.Workers = max(info.Workers, c.roster.slots)
	if info.Started.IsZero() {
		info.Started = time.Now().UTC()
	}
	c.counters.Dispatched++
	if repeat {
		info.Repeats++
		c.counters.Repeated++
	}
	if best.input == nil {
		input = best.stage.Input
	}
	return wire.Task{
		Version: c.version, Key: best.key(index),
		Ticket: wire.Ticket{Coordinator: c.id, Serial: c.serial}, Bundle: best.bundle, Small: best.small, Input: best.input, Losses: e.losses,
	}, input, true
}

// watch does what falls due with time.
func (c *Coordinator) watch(stop context.CancelCauseFunc) {
	const sweepsPerPulse = 4
	tick := time.NewTicker(wire.Pulse / sweepsPerPulse)
	defer tick.Stop()
	for n := 1; ; n++ {
		select {
		case <-c.ctx.Done():
			return
		case <-tick.C:
		}
		if c.nc.IsConnected() {
			c.sweep(time.Now())
		} else if err := wire.Closed(c.nc); err != nil {
			stop(err)
		}
		if n%sweepsPerPulse == 0 {
			c.announce()
			c.expire(time.Now())
		}
	}
}

// sweep gives up silent workers, sends overdue tasks again and measures each job's pace.
func (c *Coordinator) sweep(now time.Time) {
	c.mu.Lock()
	gone := c.roster.expire(now)
	holders, stalled := c.roster.holders(), c.roster.stalled()
	out, lost := 0, map[string]int{}
	for _, r := range c.runs {
		r.stalled = stalled[r.id]
		r.pace.mark(now, r.Job.Run.Tasks)
		if r.ledger == nil {
			continue
		}
		out += r.ledger.out
		view := outlook{now, c.taken, c.roster.window(), c.roster.workers, func(index int64) int { return holders[r.key(index)] }}
		for _, index := range r.ledger.sweep(view) {
			lost[r.id]++
			if e := r.ledger.open[index]; e.isolations >= mostIsolations {
				r.stop(fmt.Errorf("%s was lost with its worker %d times, %d of them while it ran alone; the workers may be running out of memory",
					r.describe(index), max(e.losses, e.isolations), e.isolations))
			}
		}
	}
	if out == 0 || c.roster.slots == 0 || len(holders) > 0 {
		c.moved = now
	}
	c.mu.Unlock()
	c.sendable.raise()
	for _, w := range gone {
		c.log.Warn("worker fell silent", "worker", w.ID, "name", w.Name)
	}
	for id, n := range lost {
		c.log.Info("lost tasks sent again", "job", id, "tasks", n)
	}
}
