package coordinator

import (
	"math"
	"testing"
	"time"

	"github.com/fissure/fissure/internal/wire"
)

// paper returns a coordinator with one worker of 8 slots and no network.
func paper(t *testing.T) *Coordinator {
	c := &Coordinator{ctx: t.Context(), shelves: &shelves{}, jobs: map[string]*job{}, roster: roster{members: map[string]*member{}}}
	c.roster.hear(wire.Heartbeat{Worker: "work", Slots: 8}, time.Time{})
	return c
}

func (c *Coordinator) pretend(id string, priority int, seconds float64) {
	j := &job{id: id}
	j.Job.Priority = priority
	j.run = &run{job: j, stocked: true, ledger: newLedger(1e9, 0, seconds), service: c.fairTime}
	c.jobs[id], c.runs = j, append(c.runs, j.run)
}

// play sends and folds n tasks, and returns the seconds of work that each job got.
func (c *Coordinator) play(n int) map[string]float64 {
	seconds := map[string]float64{}
	for range n {
		t, _, _ := c.pick()
		l := c.jobs[t.Job].run.ledger
		seconds[t.Job] += l.typical
		l.accept(t.Index, nil, l.typical)
		l.pass()
	}
	return seconds
}

func TestSharesOfTimeFollowPriority(t *testing.T) {
	c := paper(t)
	c.pretend("short", 10, 0.05)
	c.pretend("long", 10, 0.5)
	c.pretend("urgent", 30, 0.1)
	got := c.play(5000)
	// Each share is out by at most one task, in some 100 s.
	if !(math.Abs(got["long"]/got["short"]-1) < 0.02 && math.Abs(got["urgent"]/got["short"]-3) < 0.06) {
		t.Fatalf("seconds of work: %v", got)
	}
}

func TestANewJobIsNextButOwesAndIsOwedNothing(t *testing.T) {
	c := paper(t)
	c.pretend("huge", wire.MaxPriority, 0.1)
	c.play(1000)
	c.pretend("small", wire.MinPriority, 0.1)
	if got := c.play(1); got["small"] == 0 {
		t.Fatal("the new job had to wait")
	}
	if got := c.play(50); got["small"] > 0 {
		t.Fatalf("the new job took more than its share: %v", got)
	}
}

func TestTheQueueIsShallow(t *testing.T) {
	c := paper(t)
	c.pretend("huge", 10, 0.1)
	sent := 0
	for _, _, ok := c.pick(); ok; _, _, ok = c.pick() {
		sent++
	}
	if sent <= 8 || sent >= 16 {
		t.Fatalf("%d tasks are out for 8 slots", sent)
	}
}
