package coordinator

import (
	"time"

	"github.com/fissure/fissure/internal/wire"
)

// silentFor is how long a worker may miss its heartbeats before it is given up.
const silentFor = 7 * wire.Pulse / 2

// A roster is the list of live workers. It knows no network and no clock.
type roster struct {
	version wire.Version
	members map[string]*member

	// Sums over the members that have no Problem.
	workers, slots, ahead int
}

type member struct {
	wire.Worker
	heard   time.Time
	holds   []wire.Key
	stalled map[string]int
}

// hear records a heartbeat, and returns the worker's status if it is new.
func (r *roster) hear(h wire.Heartbeat, now time.Time) (joined *wire.Worker) {
	m := r.members[h.Worker]
	if m == nil {
		m = &member{Worker: wire.Worker{ID: h.Worker, Name: wire.Clip(h.Name, 100), Kernel: wire.Clip(h.Kernel, 20), Slots: h.Slots, Joined: now.UTC()}}
		if h.Version != r.version {
			m.Problem = "it has " + h.Version.String() + ", and the coordinator " + r.version.String()
		}
		r.members[h.Worker] = m
		r.count(m, 1)
		joined = &m.Worker
	}
	m.Busy, m.holds, m.stalled, m.heard = h.Busy, h.Holds, h.Stalled, now
	return joined
}

// drop reports whether the worker was on the list.
func (r *roster) drop(id string) bool {
	m := r.members[id]
	if m != nil {
		delete(r.members, id)
		r.count(m, -1)
	}
	return m != nil
}

func (r *roster) count(m *member, sign int) {
	if m.Problem == "" {
		r.workers += sign
		r.slots += sign * m.Slots
		r.ahead += sign * wire.Ahead(m.Slots)
	}
}

// expire drops the workers that have fallen silent, and returns them.
func (r *roster) expire(now time.Time) (gone []wire.Worker) {
	for id, m := range r.members {
		if now.Sub(m.heard) > silentFor {
			r.drop(id)
			gone = append(gone, m.Worker)
		}
	}
	return gone
}

// holders counts the workers that claim each task.
func (r *roster) holders() map[wire.Key]int {
	count := make(map[wire.Key]int, r.slots+r.ahead)
	for _, m := range r.members {
		for _, key := range m.holds {
			count[key]++
		}
	}
	return count
}

// stalled counts, for each job, the tasks that wait for a worker to open its study.
func (r *roster) stalled() map[string]int {
	count := map[string]int{}
	for _, m := range r.members {
		for id, n := range m.stalled {
			count[id] += min(max(n, 0), len(m.holds))
		}
	}
	return count
}

// capacity is how many tasks should be out at once: what the workers hold, and a queue
// deep enough to cover a round trip, yet so shallow that a new job waits for less than one task.
func (r *roster) capacity() int {
	if r.slots == 0 {
		return 0
	}
	return r.slots + r.ahead + 1 + r.slots/2
}

// window is how far past its last folded task a job may go: some seconds of work, which outlasts a straggler.
func (r *roster) window() int { return 32 + 32*r.slots }
