package coordinator

import (
	"cmp"
	"fmt"
	"io/fs"
	"slices"
	"time"

	"github.com/fissure/fissure/internal/wire"
)

// Status describes all jobs and workers. It works before Run, and without a broker.
func (c *Coordinator) Status() wire.Status {
	c.mu.Lock()
	s := wire.Status{Version: c.version, Jobs: []wire.Job{}, Workers: []wire.Worker{}, Slots: c.roster.slots, Counters: c.counters}
	for _, j := range c.sortedJobs() {
		status := j.status()
		s.Jobs = append(s.Jobs, status)
		if status.State == wire.Running {
			s.RemainingTasks += max(1, status.Total-status.Done)
			s.RemainingSeconds += status.RemainingSeconds
		}
	}
	for _, m := range c.roster.members {
		s.Workers = append(s.Workers, m.Worker)
	}
	c.mu.Unlock()
	slices.SortFunc(s.Workers, func(a, b wire.Worker) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID)) })
	return s
}

// Health is nil while the broker is connected and set up, and otherwise says what is wrong.
func (c *Coordinator) Health() error {
	c.mu.Lock()
	nc, trouble := c.nc, c.trouble
	c.mu.Unlock()
	if trouble == nil && !nc.IsConnected() {
		return fmt.Errorf("the broker at %s is out of reach", c.options.Endpoint)
	}
	return trouble
}

// File returns one output file, such as "report.html", of a job that is done.
// An unknown job or name gives an error that matches fs.ErrNotExist.
func (c *Coordinator) File(id, name string) ([]byte, error) {
	if !c.done(id) {
		return nil, fs.ErrNotExist
	}
	return c.store.File(id, name)
}

func (c *Coordinator) done(id string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	j := c.jobs[id]
	return j != nil && j.Job.State == wire.Done
}

// status adds the progress of a running job to its record. The caller holds the lock.
func (j *job) status() wire.Job {
	s, r := j.Job, j.run
	if r == nil {
		return s
	}
	s.Stage, s.Done = wire.Clip(r.stage.Name, 200), s.Run.Tasks
	left := max(0, r.stage.Later)
	if r.ledger != nil {
		left += r.ledger.tasks - r.ledger.folded
		s.RemainingSeconds = float64(left) * r.ledger.typical
	}
	s.Total = s.Done + left
	if s.Rate = r.pace.rate(); s.Rate > 0 {
		s.SecondsLeft = float64(left) / s.Rate
	}
	return s
}

// A pace remembers how many tasks were done at moments of the last ten seconds.
type pace struct{ marks []paceMark }

type paceMark struct {
	at   time.Time
	done int64
}

func (p *pace) mark(now time.Time, done int64) {
	if len(p.marks) == 1 && p.marks[0].done == done {
		p.marks = nil // the wait for the first result is not part of the pace
	}
	p.marks = append(p.marks, paceMark{now, done})
	for now.Sub(p.marks[0].at) > 10*time.Second {
		p.marks = p.marks[1:]
	}
}

// rate is in tasks a second, and 0 while unknown.
func (p *pace) rate() float64 {
	if len(p.marks) < 2 {
		return 0
	}
	first, last := p.marks[0], p.marks[len(p.marks)-1]
	return float64(last.done-first.done) / max(last.at.Sub(first.at).Seconds(), 1e-3)
}
