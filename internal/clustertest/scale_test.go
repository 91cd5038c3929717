//go:build unix

package clustertest

import (
	"context"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"github.com/fissure/fissure/internal/broker"
	"github.com/fissure/fissure/internal/wire"
	"github.com/fissure/fissure/internal/worker"
)

// BenchmarkScale is a simulation: real workers of one slot and one connection each, which sleep in place of computing
// and return 20 kB. The broker and the coordinator are processes of their own, so that the CPU time of each is known.
// All share the machine, so "cores" shows when the simulation itself is the limit. Run it with -benchtime 1x.
func BenchmarkScale(b *testing.B) {
	for _, s := range []struct {
		workers int
		task    time.Duration
	}{{2, 100}, {100, 100}, {250, 100}, {500, 100}, {1000, 100}, {1000, 250}, {1000, 500}, {1500, 500}, {2000, 500}, {2500, 500}, {3000, 500}} {
		b.Run(fmt.Sprintf("workers=%d,task=%dms", s.workers, s.task), func(b *testing.B) { simulate(b, s.workers, s.task*time.Millisecond) })
	}
}

func simulate(b *testing.B, workers int, task time.Duration) {
	c := newCluster(b)
	server := c.spawn(part{Role: "broker", Dir: b.TempDir()})
	c.endpoint.URL = "nats://" + c.words(server)[0]
	leader := c.spawn(part{Role: "coordinator", Dir: c.data})
	var roles []role
	for range workers {
		roles = append(roles, c.worker(Engine(nil), worker.Options{Slots: 1, Grace: -1}))
	}
	defer func() {
		for _, r := range roles {
			r.cancel()
		}
	}()
	cl := c.client()
	began := time.Now()
	c.until("all have joined", func() bool {
		if time.Since(began) > 20*time.Second {
			b.Skip("this machine is too busy to keep so many workers alive")
		}
		time.Sleep(200 * time.Millisecond)
		s, err := cl.Status(c.ctx)
		return err == nil && s.Slots == workers
	})
	id := c.submit(cl, Toy{Stages: 1, Tasks: 1e9, Sleep: task, Result: 20 << 10})
	time.Sleep(3 * time.Second) // past the burst in which all open the study

	// sample gives the tasks folded, the time, and the CPU seconds of the broker, the coordinator and the workers.
	sample := func() (v [5]float64) {
		job, err := cl.Job(c.ctx, id)
		c.check(err)
		v[0], v[1], v[4] = float64(job.Done), float64(time.Now().UnixMicro())/1e6, cpuTime().Seconds()
		for i, p := range []*process{server, leader} {
			fmt.Fprintln(p.in)
			used, err := time.ParseDuration(c.words(p)[0])
			c.check(err)
			v[2+i] = used.Seconds()
		}
		return v
	}
	before := sample()
	time.Sleep(6 * time.Second)
	v := sample()
	for i := range v {
		v[i] -= before[i]
	}
	tasks, seconds := max(v[0], 1), v[1]
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(100*tasks*task.Seconds()/seconds/float64(workers), "%busy")
	b.ReportMetric(tasks/seconds, "tasks/s")
	b.ReportMetric((v[2]+v[3]+v[4])/seconds, "cores")
	for i, name := range []string{"broker", "coordinator", "worker"} {
		b.ReportMetric(1e6*v[2+i]/tasks, name+"-µs/task")
	}
}

// BenchmarkResponse gives the longest of ten waits, behind a huge job of 100 ms tasks: for the first task of
// a small job, for the last task of a cancelled one, and for a new worker's first.
func BenchmarkResponse(b *testing.B) {
	c := newCluster(b)
	c.broker(broker.Options{})
	var last atomic.Int64 // when a task of the rival job last began
	_, cl := c.usual(func(_ context.Context, call Call) error {
		if call.Method == "Evaluate" && call.Title == "rival" {
			last.Store(time.Now().UnixNano())
		}
		return nil
	})
	toy := Toy{Stages: 1, Tasks: 1e9, Sleep: 100 * time.Millisecond}
	c.untilDone(cl, c.submit(cl, toy), 4)
	toy.Title = "rival"
	var start, cancel, join time.Duration
	for range 10 {
		began := time.Now()
		id := c.submit(cl, toy)
		c.until("it starts", func() bool { return last.Load() > began.UnixNano() })
		start, began = max(start, time.Since(began)), time.Now()
		_, err := cl.Cancel(c.ctx, id)
		c.check(err)
		answered := time.Since(began)
		time.Sleep(2 * wire.Pulse)
		cancel = max(cancel, answered, time.Unix(0, last.Load()).Sub(began))

		g := c.gate(evaluating(0))
		began = time.Now()
		w := c.worker(Engine(g.hook), workerOptions)
		c.await("the new worker has a task", g.reached)
		join = max(join, time.Since(began))
		c.check(w.stop())
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(start.Seconds(), "start-s")
	b.ReportMetric(cancel.Seconds(), "cancel-s")
	b.ReportMetric(join.Seconds(), "join-s")
}
