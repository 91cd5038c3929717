package clustertest

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/fissure/fissure/internal/broker"
	"github.com/fissure/fissure/internal/client"
	"github.com/fissure/fissure/internal/coordinator"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobstore"
	"github.com/fissure/fissure/internal/wire"
	"github.com/fissure/fissure/internal/worker"
)

// workerOptions are those of a worker that leaves at once.
var workerOptions = worker.Options{Grace: -1}

var small = Toy{Title: "small", Stages: 2, Tasks: 10}

func TestRolesWaitForTheBroker(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	door := c.link()
	c.endpoint.URL = "nats://" + door.addr
	c.worker(Engine(nil), workerOptions)
	co, _ := c.coordinator(Engine(nil), coordinator.Options{})
	c.until("both wait", func() bool { return strings.Count(c.log.String(), "waiting for the broker") == 2 })
	wantError(t, co.Health(), nil, "waiting for the broker")
	_, err := client.Dial(c.ctx, client.Options{Endpoint: c.endpoint, Patience: time.Millisecond})
	wantError(t, err, client.ErrUnreachable, door.addr)

	door.point(strings.TrimPrefix(c.broker(broker.Options{}).Endpoint().URL, "nats://"))
	cl := c.client()
	c.finish(cl, c.submit(cl, small), small)
	c.until("the coordinator is healthy", func() bool { return co.Health() == nil })
}

func TestAClientSaysWhenThereIsNoCoordinator(t *testing.T) {
	c := withBroker(t)
	cl := c.client()
	cl.Patience = time.Millisecond
	_, err := cl.Status(c.ctx)
	wantError(t, err, client.ErrUnreachable, "fissure coordinator")
}

func TestLargeThingsArriveAndNothingIsLeft(t *testing.T) {
	c := withBroker(t)
	co, cl := c.usual(nil)
	toy := Toy{Stages: 2, Tasks: 2, Data: 50 << 20, Input: 5 << 20, Result: 2 << 20, Output: 3 << 20}
	id := c.submit(cl, toy)
	c.finish(cl, id, toy)
	c.untilBrokerIsEmpty()
	if answer, err := co.File(id, "answer.txt"); err != nil || len(answer) != 65 {
		t.Errorf("%q, %v", answer, err)
	}
	if _, err := os.Stat(filepath.Join(c.data, "jobs", id, "bundle")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the bundle is left: %v", err)
	}
}

func TestASmallJobPassesAHugeOneWhichIsThenCancelled(t *testing.T) {
	c := withBroker(t)
	co, cl := c.usual(nil)
	huge := c.submit(cl, Toy{Stages: 2, Tasks: 1e9, Sleep: 20 * time.Millisecond})
	c.untilDone(cl, huge, 1)
	c.finish(cl, c.submit(cl, small), small)
	if s := co.Status(); s.RemainingTasks != 2e9-s.Jobs[0].Done || s.RemainingSeconds < 1e7 {
		t.Errorf("the remaining work is not the true backlog: %+v", s)
	}
	wantError(t, cl.Remove(c.ctx, huge), diag.ErrInput, "cancel it first")
	_, _, err := cl.Fetch(c.ctx, huge)
	wantError(t, err, nil, "still running")

	_, err = cl.Cancel(c.ctx, huge)
	c.check(err)
	_, err = cl.Wait(c.ctx, huge, nil)
	wantError(t, err, client.ErrCancelled)
	c.untilBrokerIsEmpty()
	c.check(cl.Remove(c.ctx, huge))
	_, err = cl.Job(c.ctx, huge)
	wantError(t, err, wire.ErrUnknownJob)
	if s, err := cl.Status(c.ctx); err != nil || len(s.Jobs) != 1 || s.RemainingTasks != 0 {
		t.Errorf("%+v, %v", s, err)
	}
}

func TestCancelStopsTasksThatAreRunning(t *testing.T) {
	c := withBroker(t)
	var running atomic.Int64
	g := c.gate(evaluating(10))
	_, cl := c.usual(func(ctx context.Context, call Call) error {
		running.Add(1)
		defer running.Add(-1)
		return g.hook(ctx, call)
	})
	id := c.submit(cl, small)
	c.await("a task runs", g.reached)
	_, err := cl.Cancel(c.ctx, id)
	c.check(err)
	c.until("no task runs", func() bool { return running.Load() == 0 })

	g.open()
	_, err = cl.Resume(c.ctx, id)
	c.check(err)
	if info := c.finish(cl, id, small); info.Resumed != 10 {
		t.Errorf("resumed %d tasks", info.Resumed)
	}
}

func TestAFailingTaskFailsItsJobWhichCanBeResumed(t *testing.T) {
	c := withBroker(t)
	var mended atomic.Bool
	_, cl := c.usual(func(_ context.Context, call Call) error {
		if call == (Call{"Evaluate", "sick", 13}) && !mended.Load() {
			return errors.New("the cause")
		}
		return nil
	})
	toy := Toy{Title: "sick", Stages: 2, Tasks: 10}
	sick, other := c.submit(cl, toy), c.submit(cl, small)
	_, err := cl.Wait(c.ctx, sick, nil)
	if wantError(t, err, nil, `task 3 of stage "toy 1" failed 5 times`, "the cause"); errors.Is(err, diag.ErrInput) {
		t.Error("the failure counts as bad input")
	}
	c.finish(cl, other, small)
	mended.Store(true)
	_, err = cl.Resume(c.ctx, sick)
	c.check(err)
	if info := c.finish(cl, sick, toy); info.Resumed < 10 {
		t.Errorf("resumed %d tasks", info.Resumed)
	}
}

func TestASlowJobStallsNoOther(t *testing.T) {
	t.Parallel()
	for _, method := range []string{"Open", "Prepare", "Fold", "Advance", "Output"} {
		t.Run(method, func(t *testing.T) {
			c, toy := withBroker(t), Toy{Title: "slow", Stages: 1, Tasks: 100}
			g := c.gate(func(call Call) bool { return call.Method == method && call.Title == "slow" })
			c.coordinator(Engine(g.hook), coordinator.Options{})
			c.worker(Engine(g.hook), workerOptions)
			cl, slow := c.client(), client.Submission{ID: "slow", Bundle: toy.Bundle()}
			go cl.Submit(c.ctx, slow)
			c.await("the slow job is stuck", g.reached)
			c.finish(cl, c.submit(cl, small), small)
			g.open()
			_, err := cl.Submit(c.ctx, slow)
			c.check(err)
			c.finish(cl, slow.ID, toy)
		})
	}
}

func TestAWorkerThatIsStuckOrLeavesHoldsNothingUp(t *testing.T) {
	t.Parallel()
	for name, leaves := range map[string]bool{"stuck": false, "leaves": true} {
		t.Run(name, func(t *testing.T) {
			c := withBroker(t)
			g := c.gate(evaluating(0))
			co, _ := c.coordinator(Engine(nil), coordinator.Options{})
			stuck, cl := c.worker(Engine(g.hook), workerOptions), c.client()
			id := c.submit(cl, small)
			c.await("the worker has a task", g.reached)
			if leaves {
				c.check(stuck.stop())
				c.until("it is off the list", func() bool { return len(co.Status().Workers) == 0 })
			}
			c.worker(Engine(nil), workerOptions)
			c.finish(cl, id, small)
		})
	}
}

func TestALargeResultThatStopsMidwayIsReplaced(t *testing.T) {
	c, toy := withBroker(t), Toy{Stages: 1, Tasks: 1, Result: wire.MaxInline}
	g := c.gate(evaluating(0))
	co, cl := c.usual(g.hook)
	id, nc := c.submit(cl, toy), c.conn()
	c.await("the task runs", g.reached)
	parcel := &wire.Parcel{Subject: "fissure.parcels.frozen", Size: 1 << 20, Hash: wire.Hash(nil)}
	asked, err := nc.SubscribeSync(parcel.Subject) // and never answered
	c.check(err)
	c.check(nc.Publish(wire.SubjectResults, wire.Encode(wire.Result{Version: co.Status().Version, Key: wire.Key{Job: id},
		Worker: "frozen", Outcome: wire.Computed, Parcel: parcel}, nil)))
	_, err = asked.NextMsgWithContext(c.ctx)
	c.check(err)
	g.open()
	c.finish(cl, id, toy)
}

func TestALeavingWorkerFinishesWhatItRuns(t *testing.T) {
	c := withBroker(t)
	g := c.gate(evaluating(0))
	c.coordinator(Engine(nil), coordinator.Options{})
	w, cl, toy := c.worker(Engine(g.hook), worker.Options{Grace: hang}), c.client(), Toy{Stages: 1, Tasks: 1}
	id := c.submit(cl, toy)
	c.await("the worker has the task", g.reached)
	w.cancel()
	g.open()
	c.check(w.wait())
	c.finish(cl, id, toy)
}

func TestAnIdleWorkerLeaves(t *testing.T) {
	c := withBroker(t)
	c.check(c.worker(Engine(nil), worker.Options{Idle: time.Millisecond}).wait())
	if c.ctx.Err() != nil {
		t.Fatal("it stayed")
	}
}

func TestAWorkerOfAnotherVersionTakesNothing(t *testing.T) {
	c := withBroker(t)
	var used atomic.Bool
	other := Engine(func(context.Context, Call) error { used.Store(true); return nil })
	other.Physics = "other"
	co, _ := c.coordinator(Engine(nil), coordinator.Options{})
	c.worker(other, workerOptions)
	cl := c.client()
	id := c.submit(cl, small)
	c.until("both sides say so", func() bool {
		s := co.Status()
		return len(s.Workers) == 1 && strings.Contains(s.Workers[0].Problem, `physics "other"`) && s.Slots == 0 && strings.Contains(c.log.String(), "versions differ")
	})
	c.worker(Engine(nil), workerOptions)
	if c.finish(cl, id, small); used.Load() {
		t.Error("it ran a task")
	}
}

func TestARestartKeepsJobsButMixesNoPhysics(t *testing.T) {
	t.Parallel()
	for physics, resumed := range map[string]int64{"toy": 10, "new": 0} {
		t.Run(physics, func(t *testing.T) {
			c := withBroker(t)
			_, first := c.coordinator(Engine(nil), coordinator.Options{})
			g := c.gate(evaluating(10))
			w, cl, short := c.worker(Engine(g.hook), workerOptions), c.client(), Toy{Stages: 1, Tasks: 1}
			done := c.submit(cl, short)
			c.finish(cl, done, short)
			unfinished := c.submit(cl, small)
			c.await("the second stage runs", g.reached)
			c.check(errors.Join(first.stop(), w.stop()))

			engine := Engine(nil)
			engine.Physics = physics
			c.coordinator(engine, coordinator.Options{})
			c.worker(engine, workerOptions)
			c.finish(cl, done, short)
			info := c.finish(cl, unfinished, small)
			if info.Resumed != resumed || info.Physics != physics || strings.Contains(c.log.String(), "computed with physics") != (resumed == 0) {
				t.Errorf("%+v", info)
			}
		})
	}
}

func TestStreamsThatAreDeletedComeBack(t *testing.T) {
	c, toy := withBroker(t), Toy{Stages: 2, Tasks: 10, Data: 300 << 10}
	c.coordinator(Engine(nil), coordinator.Options{})
	first, cl := c.worker(Engine(c.gate(evaluating(10)).hook), workerOptions), c.client()
	id := c.submit(cl, toy)
	c.untilDone(cl, id, 10)
	js, err := jetstream.New(c.conn())
	c.check(err)
	for _, name := range []string{wire.Stream, wire.ObjectStream} {
		c.until("it is deleted", func() bool { return js.DeleteStream(c.ctx, name) == nil })
	}
	c.check(first.stop())
	c.worker(Engine(nil), workerOptions)
	c.finish(cl, id, toy)
}

func TestAQueueThatDeliversNothingIsMadeAnew(t *testing.T) {
	c := withBroker(t)
	co, cl := c.usual(nil)
	c.await("the queue exists", co.Serving())
	js, err := jetstream.New(c.conn())
	c.check(err)
	c.until("it is paused", func() bool {
		_, err := js.PauseConsumer(c.ctx, wire.Stream, wire.Consumer, time.Now().Add(time.Hour))
		return err == nil
	})
	c.finish(cl, c.submit(cl, small), small)
}

func TestAStudyTooLargeForTheBrokerFailsWithTheCause(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.stock(fmt.Sprintf("jetstream { store_dir: %q, max_file_store: 300KB }", t.TempDir()))
	_, cl := c.usual(nil)
	_, err := cl.Wait(c.ctx, c.submit(cl, Toy{Stages: 1, Tasks: 1, Data: 600 << 10}), nil)
	wantError(t, err, nil, "the broker will not store the study")
	c.untilBrokerIsEmpty()
	c.finish(cl, c.submit(cl, small), small)
}

func TestOldJobsExpire(t *testing.T) {
	c := withBroker(t)
	co, _ := c.coordinator(Engine(nil), coordinator.Options{Retain: time.Nanosecond})
	cl := c.client()
	running := c.submit(cl, small)
	_, err := cl.Cancel(c.ctx, c.submit(cl, small))
	if !errors.Is(err, wire.ErrUnknownJob) { // gone before a repeated request
		c.check(err)
	}
	c.until("one job is left", func() bool { jobs := co.Status().Jobs; return len(jobs) == 1 && jobs[0].ID == running })
}

func TestASecondCoordinatorIsRefused(t *testing.T) {
	c := withBroker(t)
	first, cl := c.usual(nil)
	c.await("the first serves", first.Serving())
	_, err := coordinator.New(Engine(nil), coordinator.Options{Endpoint: c.endpoint, Dir: c.data})
	wantError(t, err, jobstore.ErrLocked)
	_, second := c.coordinator(Engine(nil), coordinator.Options{Dir: t.TempDir()})
	wantError(t, second.wait(), coordinator.ErrRival)
	c.finish(cl, c.submit(cl, small), small)
}

func TestOfCoordinatorsThatStartTogetherOneStays(t *testing.T) {
	c := withBroker(t)
	var refused atomic.Int64
	var roles sync.WaitGroup
	c.Cleanup(roles.Wait)
	for range 3 {
		_, r := c.coordinator(Engine(nil), coordinator.Options{Dir: t.TempDir()})
		roles.Go(func() {
			if errors.Is(r.wait(), coordinator.ErrRival) {
				refused.Add(1)
			}
		})
	}
	c.until("two are refused", func() bool { return refused.Load() == 2 })
	c.worker(Engine(nil), workerOptions)
	cl := c.client()
	c.finish(cl, c.submit(cl, small), small)
}

func TestBadSubmissionsAndMalformedMessages(t *testing.T) {
	c := withBroker(t)
	g := c.gate(evaluating(10))
	co, cl := c.usual(g.hook)
	id := c.submit(cl, small)
	for want, s := range map[string]client.Submission{
		"toy:1: not a toy": {Bundle: []byte("nonsense")},
		"priority is 101":  {Bundle: small.Bundle(), Priority: 101},
		"another study":    {Bundle: Toy{}.Bundle(), ID: id},
		"no such job":      {Bundle: small.Bundle(), ID: "../x"},
	} {
		_, err := cl.Submit(c.ctx, s)
		wantError(t, err, diag.ErrInput, want)
	}
	c.await("the second stage runs", g.reached)

	nc, version := c.conn(), co.Status().Version
	result := func(index int64, v wire.Version, payload []byte) []byte {
		return wire.Encode(wire.Result{Version: v, Key: wire.Key{Job: id, Stage: 1, Index: index}, Worker: "test", Outcome: wire.Computed}, payload)
	}
	messages := [][]byte{nil, []byte("\n"), []byte("{}\n"), []byte("null\n"), []byte("[1]\n\x00"), []byte(`{"index":-1,"slots":-1}` + "\n"),
		result(0, version, []byte("short")), result(1<<62, version, nil), result(1, wire.Version{Protocol: 99}, make([]byte, 32))}
	for _, subject := range []string{wire.SubjectResults, wire.SubjectHeartbeat, wire.SubjectBeacon, wire.SubjectRequests,
		wire.SubjectRollCall, wire.SubjectOutputs + id, wire.SubjectTasks + id} {
		for _, message := range messages {
			_ = nc.Publish(subject, message)
		}
	}
	c.until("they are counted", func() bool { return co.Status().Counters.Malformed > 0 })
	g.open()
	c.finish(cl, id, small)
	if jobs := co.Status().Jobs; len(jobs) != 1 {
		t.Errorf("jobs: %+v", jobs)
	}
}
