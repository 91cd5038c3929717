// Package deploy holds the container image, and what runs it under Compose, Kubernetes and Slurm.
// Its only Go code is their tests.
package deploy

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fissure/fissure/internal/wire"
)

var composeFlag = flag.Bool("compose", false, "run the Compose cluster, which needs Docker")

// patience only catches hangs.
const patience = 10 * time.Minute

// A cluster is a Compose project, driven by the commands that the docs give.
type cluster struct {
	*testing.T
	root    string // a checkout with a .env of its own
	env     []string
	compose []string
	project string
	jobs    []string
}

// try runs a command in the checkout and returns its standard output.
func (c *cluster) try(args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Dir, cmd.Env, cmd.Stderr, cmd.WaitDelay = c.root, c.env, &stderr, time.Minute
	out, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s%s", strings.Join(args, " "), err, out, &stderr)
	}
	return strings.TrimSpace(string(out)), err
}

func (c *cluster) run(args ...string) string {
	c.Helper()
	out, err := c.try(args...)
	c.check(err)
	return out
}

func (c *cluster) check(err error) {
	c.Helper()
	if err != nil {
		c.Fatal(err)
	}
}

func (c *cluster) dc(args ...string) []string { return slices.Concat(c.compose, args) }

func newCluster(t *testing.T) *cluster {
	c := &cluster{T: t, root: t.TempDir(), project: "fissuretest" + strings.ToLower(rand.Text()[:10])}
	for _, variable := range os.Environ() {
		if !strings.HasPrefix(variable, "FISSURE_") && !strings.HasPrefix(variable, "COMPOSE_") {
			c.env = append(c.env, variable)
		}
	}
	// Port 0 has Docker choose a free one.
	c.env = append(c.env, "COMPOSE_PROJECT_NAME="+c.project, "COMPOSE_HTTP_TIMEOUT=300", "FISSURE_IMAGE="+c.project,
		"FISSURE_NATS_PORT=0", "FISSURE_PAGE_PORT=0", "FISSURE_SLOTS=1")
	entries, err := os.ReadDir("..")
	c.check(err)
	for _, e := range entries {
		from, to := filepath.Join("..", e.Name()), filepath.Join(c.root, e.Name())
		switch {
		case strings.HasPrefix(e.Name(), "."), slices.Contains([]string{"fissure", "dist", "results"}, e.Name()):
		case e.IsDir():
			c.check(os.CopyFS(to, os.DirFS(from)))
		default:
			content, err := os.ReadFile(from)
			c.check(err)
			c.check(os.WriteFile(to, content, 0o644))
		}
	}
	c.compose = []string{"docker", "compose"}
	if _, err := c.try(c.dc("version")...); err != nil {
		c.compose = []string{"docker-compose"}
	}
	t.Cleanup(func() {
		if t.Failed() {
			logs, _ := c.try(c.dc("logs", "--no-color", "--tail", "60")...)
			t.Log(logs)
		}
		for _, command := range [][]string{c.dc("down", "--volumes", "--timeout", "5"), {"docker", "rmi", c.project}} {
			if _, err := c.try(command...); err != nil {
				t.Log("cleaning up:", err)
			}
		}
	})
	return c
}

// await polls the cluster's status until it meets a condition. Whenever the study has run out meanwhile,
// it is submitted again, so that no step depends on the speed of the machine.
func (c *cluster) await(what string, condition func(s wire.Status, job wire.Job) bool) wire.Job {
	c.Helper()
	for start := time.Now(); ; time.Sleep(200 * time.Millisecond) {
		var s wire.Status
		c.check(json.Unmarshal([]byte(c.run("./fissure", "status", "--json", "--timeout", "5m")), &s))
		i := slices.IndexFunc(s.Jobs, func(j wire.Job) bool { return j.State == wire.Running })
		switch {
		case time.Since(start) > patience:
			c.Fatalf("never saw %s: %+v", what, s)
		case i < 0:
			c.jobs = append(c.jobs, c.run("./fissure", "run", "deploy/testdata/long.yaml", "--detach"))
		case condition(s, s.Jobs[i]):
			c.Logf("%s, after %.0f s, at task %d of %d of job %d", what, time.Since(start).Seconds(), s.Jobs[i].Done, s.Jobs[i].Total, len(c.jobs))
			return s.Jobs[i]
		}
	}
}

// working waits until exactly that many workers are in the cluster, and each has then returned a result.
func (c *cluster) working(workers int) {
	c.Helper()
	before := map[string]int64{}
	c.await(fmt.Sprintf("%d at work", workers), func(s wire.Status, _ wire.Job) bool {
		moved := 0
		for _, w := range s.Workers {
			if n, seen := before[w.ID]; !seen || w.Tasks < n {
				before[w.ID] = w.Tasks
			} else if w.Tasks > n {
				moved++
			}
		}
		return len(s.Workers) == workers && moved == workers
	})
}

// midway waits for a job that has begun and still has most of its work ahead.
func (c *cluster) midway() {
	c.Helper()
	c.await("a job under way", func(_ wire.Status, job wire.Job) bool { return job.Done > 0 && 3*job.Done < 2*job.Total })
}

// results reads a folder, but for the one file that may differ between runs.
func (c *cluster) results(dir string) map[string]string {
	files := map[string]string{}
	folder := os.DirFS(filepath.Join(c.root, dir))
	c.check(fs.WalkDir(folder, ".", func(name string, e fs.DirEntry, err error) error {
		if err != nil || e.IsDir() || name == "run.json" {
			return err
		}
		content, err := fs.ReadFile(folder, name)
		files[name] = string(content)
		return err
	}))
	return files
}

func (c *cluster) get(url, token string) int {
	request, err := http.NewRequest(http.MethodGet, url, nil)
	c.check(err)
	request.SetBasicAuth("anyone", token)
	response, err := (&http.Client{Timeout: patience}).Do(request)
	c.check(err)
	response.Body.Close()
	return response.StatusCode
}

func TestComposeGivesTheSameBytesThroughFaults(t *testing.T) {
	if !*composeFlag {
		t.Skip("give -compose to run the cluster in Docker")
	}
	c := newCluster(t)
	c.run("deploy/build.sh", "fissure")
	c.run("./fissure", "run", "deploy/testdata/long.yaml", "-o", "alone")
	want := c.results("alone")

	advice := c.run("deploy/up.sh")
	server := regexp.MustCompile(`nats://127\.0\.0\.1:\d+`).FindString(advice)
	token := c.run("sh", "-c", ". ./.env && printenv FISSURE_TOKEN")
	if server == "" || len(token) < 32 || want["summary.json"] == "" {
		t.Fatalf("up.sh made a token of %d characters, and said:\n%s", len(token), advice)
	}
	c.env = append(c.env, "FISSURE_SERVER="+server)
	if _, err := c.try("./fissure", "status", "--timeout", "5m"); err == nil || !strings.Contains(err.Error(), "access denied") {
		t.Errorf("status with no token: %v", err)
	}
	c.env = append(c.env, "FISSURE_TOKEN="+token)
	c.working(1)

	c.run(c.dc("up", "--detach", "--scale", "worker=4")...)
	c.working(4)

	network, worker := c.project+"_default", strings.Fields(c.run(c.dc("ps", "-q", "worker")...))[0]
	c.midway()
	c.run("docker", "network", "disconnect", network, worker)
	c.working(3)
	c.run("docker", "network", "connect", network, worker)
	c.working(4)

	c.midway()
	c.run(c.dc("restart", "coordinator")...)
	c.working(4)

	c.midway()
	c.run(c.dc("up", "--detach", "--scale", "worker=1")...)
	c.working(1)

	for _, job := range c.jobs {
		c.run("./fissure", "fetch", job, "--wait", "--timeout", "5m", "-o", job)
		got := c.results(job)
		for _, name := range slices.Sorted(maps.Keys(want)) {
			if got[name] != want[name] {
				t.Errorf("job %s: %s differs from that of a run on the host alone", job, name)
			}
		}
		if len(got) != len(want) {
			t.Errorf("job %s has %d files, want %d", job, len(got), len(want))
		}
	}
	t.Logf("compared %d files of each of %d jobs", len(want), len(c.jobs))

	report := "http://" + c.run(c.dc("port", "coordinator", "4280")...) + "/jobs/" + c.jobs[0] + "/report.html"
	if with, without := c.get(report, token), c.get(report, ""); with != http.StatusOK || without != http.StatusUnauthorized {
		t.Errorf("the report gives %d with the token and %d without", with, without)
	}
	if strings.Contains(c.run(c.dc("logs", "--no-color")...), token) {
		t.Error("the token is in a log")
	}
	inspect := slices.Concat([]string{"docker", "inspect", "--format", "{{.Config.User}} {{.State.Health.Status}}"}, strings.Fields(c.run(c.dc("ps", "-q")...)))
	for start := time.Now(); ; time.Sleep(time.Second) {
		if states := c.run(inspect...); strings.Count(states, "65532:65532 healthy") == 3 {
			break
		} else if time.Since(start) > patience {
			t.Fatalf("want three healthy containers that are not root, got:\n%s", states)
		}
	}
}
