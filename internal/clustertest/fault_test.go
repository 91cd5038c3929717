//go:build unix

package clustertest

import (
	"cmp"
	"flag"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fissure/fissure/internal/client"
	"github.com/fissure/fissure/internal/coordinator"
	"github.com/fissure/fissure/internal/local"
	"github.com/fissure/fissure/internal/wire"
)

var schedules = flag.Int("schedules", 0, "run this many random fault schedules, and hold each recovery to 15 s")

// A fault does its harm, and may return what undoes it once work has moved again.
// So a frozen worker and a lost node stay out while the recovery is timed.
type fault struct {
	name string
	harm func(*ordeal) (mend func())
}

var (
	anywhere = []fault{
		{"one worker killed", func(o *ordeal) func() { o.replaceWorker(o.random.IntN(len(o.workers))); return nil }},
		{"all workers killed", func(o *ordeal) func() { o.replaceWorker(0); o.replaceWorker(1); return nil }},
		{"worker frozen", (*ordeal).freeze},
		{"coordinator killed", func(o *ordeal) func() { o.coordinator.kill(); o.pause(); o.startCoordinator(); return nil }},
		{"coordinator killed in a checkpoint", (*ordeal).killInCheckpoint},
		{"results duplicated and reordered", (*ordeal).echoResults},
	}
	brokerLost = fault{"broker killed and its store deleted", func(o *ordeal) func() { o.killBroker(0); o.pause(); o.startBroker(0); return nil }}
	nodeLost   = fault{"one node of three lost", func(o *ordeal) func() {
		i := o.nodeOf([]string{wire.Stream, wire.Stream, wire.ObjectStream}[o.random.IntN(3)])
		o.killBroker(i)
		return func() { o.startBroker(i) }
	}}
)

// An ordeal is a cluster of real processes that works on one job. Tasks are rationed, so that the job outlasts every fault.
type ordeal struct {
	*cluster
	random         *rand.Rand
	client         *client.Client
	job            string
	rationFile     string
	ration         int64
	coordinator    *process
	workers        [2]*process
	brokers        []*process
	stores         []string
	doors, bridges []*link // to each broker, for clients and for other nodes
}

// portion is the number of tasks that are let through at a time. It is a whole stage, or tasks that wait could take the slots of those that may run.
const portion = 25

// endure runs a job through the faults and checks its output. It returns how long after each fault's
// end the job had made good all that it lost and folded a task that it could not start before.
func endure(t *testing.T, random *rand.Rand, nodes int, faults []fault) []time.Duration {
	o := &ordeal{cluster: newCluster(t), random: random, rationFile: filepath.Join(t.TempDir(), "ration"),
		brokers: make([]*process, nodes), stores: make([]string, nodes)}
	var urls []string
	for i := range nodes {
		o.doors, o.bridges = append(o.doors, o.link()), append(o.bridges, o.link())
		urls = append(urls, "nats://"+o.doors[i].addr)
	}
	o.endpoint.URL = strings.Join(urls, ",")
	starts := []func(){o.startCoordinator, func() { o.replaceWorker(0) }, func() { o.replaceWorker(1) }}
	for i := range nodes {
		starts = append(starts, func() { o.startBroker(i) })
	}
	for _, i := range random.Perm(len(starts)) {
		starts[i]()
	}
	// Small and large inputs and results take different paths.
	toy := Toy{Stages: 3*len(faults) + 2, Tasks: portion, State: 256 << 10, Data: 300 << 10, Input: random.IntN(2) * (200 << 10), Result: 20 << 10}
	if *schedules > 0 && random.IntN(5) == 0 {
		toy.Result = wire.MaxInline
	}
	o.client = o.cluster.client()
	o.job = o.submit(o.client, toy)
	o.untilDone(o.client, o.job, o.allow(portion))

	var recoveries []time.Duration
	for _, f := range faults {
		o.allow(portion)
		o.pause()
		o.log.logger("test").Info("fault", "name", f.name)
		mend := f.harm(o)
		ended := time.Now()
		o.untilDone(o.client, o.job, o.allow(portion)-portion+1)
		recoveries = append(recoveries, time.Since(ended))
		o.log.logger("test").Info("work moves again")
		if mend != nil {
			mend()
		}
	}
	o.allow(1 << 30)
	o.finish(o.client, o.job, toy)
	o.untilBrokerIsEmpty()
	if slowest := slices.Max(recoveries); *schedules > 0 && slowest > 15*time.Second {
		t.Errorf("the output is right, but work stood still for %v after: %s", slowest, faults[slices.Index(recoveries, slowest)].name)
	}
	return recoveries
}

func (o *ordeal) allow(tasks int64) int64 {
	o.ration += tasks
	o.check(os.WriteFile(o.rationFile, fmt.Append(nil, o.ration), 0o666))
	return o.ration
}

// pause varies the moment of what comes next.
func (o *ordeal) pause() { time.Sleep(time.Duration(o.random.IntN(200)) * time.Millisecond) }

func (o *ordeal) startCoordinator() {
	o.coordinator = o.spawn(part{Role: "coordinator", Dir: o.data, Checkpoint: 200 * time.Millisecond})
}

func (o *ordeal) replaceWorker(i int) {
	if o.workers[i] != nil {
		o.workers[i].kill()
	}
	o.workers[i] = o.spawn(part{Role: "worker", Ration: o.rationFile})
}

func (o *ordeal) startBroker(i int) {
	o.stores[i] = cmp.Or(o.stores[i], o.TempDir())
	p := part{Role: "broker", Dir: o.stores[i]}
	if len(o.brokers) > 1 {
		p = part{Role: "node", Config: fmt.Sprintf(`
			server_name: n%d
			client_advertise: %q
			jetstream { store_dir: %q }
			cluster { name: three, listen: "127.0.0.1:-1", advertise: %q, routes: ["nats://%s", "nats://%s"] }`,
			i, o.doors[i].addr, o.stores[i], o.bridges[i].addr, o.bridges[(i+1)%3].addr, o.bridges[(i+2)%3].addr)}
	}
	o.brokers[i] = o.spawn(p)
	addrs := o.words(o.brokers[i])
	o.doors[i].point(addrs[0])
	if len(addrs) > 1 {
		o.bridges[i].point(addrs[1])
	}
}

func (o *ordeal) killBroker(i int) {
	o.check(o.brokers[i].Signal(syscall.SIGSTOP)) // it keeps its ports until nothing leads to them
	o.doors[i].point("")
	o.bridges[i].point("")
	o.brokers[i].kill()
	if len(o.brokers) == 1 {
		o.check(os.RemoveAll(o.stores[i]))
	}
}

// nodeOf finds the node that holds a stream, since the loss of another would hardly be felt.
func (o *ordeal) nodeOf(stream string) int {
	var node int
	o.untilStream(stream, "has a node", func(info *jetstream.StreamInfo) bool {
		_, err := fmt.Sscanf(info.Cluster.Leader, "n%d", &node)
		return err == nil
	})
	return node
}

func (o *ordeal) freeze() func() {
	w := o.workers[o.random.IntN(len(o.workers))]
	o.check(w.Signal(syscall.SIGSTOP))
	return func() { o.check(w.Signal(syscall.SIGCONT)) }
}

// killInCheckpoint makes the next checkpoint's draft a pipe, which holds the coordinator in mid-write, and leaves the half that it wrote.
func (o *ordeal) killInCheckpoint() func() {
	draft := filepath.Join(o.data, "jobs", o.job, "checkpoint.new")
	o.until("no checkpoint is being written", func() bool { return syscall.Mkfifo(draft, 0o666) == nil })
	o.allow(portion)
	pipe, err := os.OpenFile(draft, os.O_RDWR, 0)
	o.check(err)
	defer pipe.Close()
	half, read := make([]byte, 64<<10), make(chan struct{})
	go func() { _, _ = io.ReadFull(pipe, half); close(read) }()
	o.await("a checkpoint is half written", read)
	o.coordinator.kill()
	o.check(os.Remove(draft))
	o.check(os.WriteFile(draft, half, 0o666))
	o.startCoordinator()
	return nil
}

// echoResults repeats every result twice, each time after a delay of its own, until the ordeal's end.
func (o *ordeal) echoResults() func() {
	nc, random := o.conn(), rand.New(rand.NewPCG(o.random.Uint64(), 0))
	_, err := nc.Subscribe(wire.SubjectResults, func(m *nats.Msg) {
		for i := 0; i < 2 && m.Header == nil; i++ {
			time.AfterFunc(time.Duration(random.IntN(300))*time.Millisecond, func() {
				_ = nc.PublishMsg(&nats.Msg{Subject: m.Subject, Data: m.Data, Header: nats.Header{"Echo": {"yes"}}})
			})
		}
	})
	o.check(err)
	return nil
}

func TestEveryFaultOnOneBroker(t *testing.T) {
	t.Parallel()
	random, faults := rand.New(rand.NewPCG(1, 1)), append(slices.Clone(anywhere), brokerLost)
	random.Shuffle(len(faults), func(i, j int) { faults[i], faults[j] = faults[j], faults[i] })
	endure(t, random, 1, faults)
}

func TestLossOfOneNodeOfThree(t *testing.T) {
	t.Parallel()
	endure(t, rand.New(rand.NewPCG(1, 3)), 3, []fault{nodeLost})
}

// TestRandomSchedules runs schedules of three faults. Every fourth is on three nodes, and loses one of them.
func TestRandomSchedules(t *testing.T) {
	if *schedules == 0 {
		t.Skip("needs -schedules N")
	}
	var mu sync.Mutex
	recoveries, sound := map[string][]time.Duration{}, 0
	t.Cleanup(func() {
		t.Logf("%d of %d schedules gave the bytes of an undisturbed run", sound, *schedules)
		for _, name := range slices.Sorted(maps.Keys(recoveries)) {
			times := slices.Sorted(slices.Values(recoveries[name]))
			t.Logf("%-36s %3d times; work moved again after %.1f s (median), %.1f s (longest)", name, len(times), times[len(times)/2].Seconds(), slices.Max(times).Seconds())
		}
	})
	for seed := range *schedules {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			t.Parallel()
			random, nodes, menu := rand.New(rand.NewPCG(uint64(seed), 0)), 1, append(slices.Clone(anywhere), brokerLost, brokerLost)
			if seed%4 == 3 {
				nodes, menu = 3, anywhere
			}
			faults := make([]fault, 3)
			for i := range faults {
				faults[i] = menu[random.IntN(len(menu))]
			}
			if nodes == 3 {
				faults[random.IntN(len(faults))] = nodeLost
			}
			times := endure(t, random, nodes, faults)
			mu.Lock()
			defer mu.Unlock()
			sound++
			for i, f := range faults {
				recoveries[f.name] = append(recoveries[f.name], times[i])
			}
		})
	}
}

func TestATaskThatKillsWorkersFailsOnlyItsOwnJob(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.endpoint.URL = "nats://" + c.words(c.spawn(part{Role: "broker", Dir: t.TempDir()}))[0]
	co, _ := c.coordinator(Engine(nil), coordinator.Options{})
	cl, toy := c.client(), Toy{Stages: 1, Tasks: 20}
	poison, innocent := c.submit(cl, Toy{Title: "poison", Stages: 1, Tasks: 1}), c.submit(cl, toy)
	w := c.spawn(part{Role: "worker"})
	c.until("both jobs have ended", func() bool {
		select {
		case <-w.ended:
			w = c.spawn(part{Role: "worker"})
		default:
		}
		return co.Status().RemainingTasks == 0
	})
	_, err := cl.Wait(c.ctx, poison, nil)
	wantError(t, err, nil, "task 0", "lost with its worker")
	c.finish(cl, innocent, toy)
}

func TestAKilledLocalRunResumes(t *testing.T) {
	t.Parallel()
	c, toy, ration := newCluster(t), Toy{Stages: 3, Tasks: 10}, filepath.Join(t.TempDir(), "ration")
	c.check(os.WriteFile(ration, []byte("20"), 0o666))
	run := c.spawn(part{Role: "local", Dir: c.data, Toy: toy, Ration: ration, Checkpoint: time.Millisecond})
	c.until("20 tasks are in the checkpoint", func() bool {
		paths, _ := filepath.Glob(filepath.Join(c.data, "jobs", "*", "checkpoint"))
		text, _ := os.ReadFile(strings.Join(paths, ""))
		return strings.Contains(string(text), `"tasks":20,`)
	})
	run.kill()
	files, info, err := runLocal(c.ctx, Engine(nil), toy.Bundle(), local.Options{Dir: c.data})
	c.check(err)
	if sameFiles(t, files, toy); info.Resumed != 20 {
		t.Fatalf("resumed %d tasks", info.Resumed)
	}
}

func TestAFullDiskLeavesTheLastCheckpointWhole(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip("needs /dev/full")
	}
	c, toy := withBroker(t), Toy{Stages: 2, Tasks: 20}
	g := c.gate(evaluating(20))
	_, first := c.coordinator(Engine(nil), coordinator.Options{})
	c.worker(Engine(g.hook), workerOptions)
	cl := c.client()
	id := c.submit(cl, toy)
	c.await("the second stage runs", g.reached)
	c.check(first.stop())

	c.check(os.Symlink("/dev/full", filepath.Join(c.data, "jobs", id, "checkpoint.new")))
	g.open()
	c.coordinator(Engine(nil), coordinator.Options{Checkpoint: 1})
	_, err := cl.Wait(c.ctx, id, nil)
	wantError(t, err, nil, "cannot save the checkpoint", "no space left on device", c.data)

	_, err = cl.Resume(c.ctx, id) // the failed write took the draft away, so the disk has room again
	c.check(err)
	if info := c.finish(cl, id, toy); info.Resumed != 20 {
		t.Fatalf("resumed %d tasks", info.Resumed)
	}
}
