package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/fissure/fissure/internal/wire"
)

// A role is a command that runs in the background of a test, and its log.
type role struct {
	stop func() int // asks it to end, and returns its exit code
	done chan struct{}

	mu  sync.Mutex
	log bytes.Buffer
}

func (r *role) Write(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.log.Write(p)
}

func (r *role) String() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.log.String()
}

func startRole(t *testing.T, args ...string) *role {
	ctx, cancel := context.WithCancel(context.Background())
	r, code := &role{done: make(chan struct{})}, 0
	go func() {
		defer close(r.done)
		code = execute(ctx, args, io.Discard, r)
	}()
	r.stop = func() int { cancel(); <-r.done; return code }
	t.Cleanup(func() { r.stop() })
	return r
}

// url waits for a role to log where it listens.
func (r *role) url(t *testing.T, scheme string) string {
	t.Helper()
	pattern := regexp.MustCompile(`listening.*(` + scheme + `://127\.0\.0\.1:\d+)`)
	for {
		if match := pattern.FindStringSubmatch(r.String()); match != nil {
			return match[1]
		}
		select {
		case <-r.done:
			t.Fatalf("it ended: %s", r)
		case <-time.After(10 * time.Millisecond):
		}
	}
}

// command runs a command line, requires its exit code and a phrase, and returns its standard output.
func command(t *testing.T, code int, phrase string, args ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	defer cancel()
	var stdout, stderr role
	if got := execute(ctx, args, &stdout, &stderr); got != code || !strings.Contains(stdout.String()+stderr.String(), phrase) {
		t.Fatalf("fissure %s: exit code %d, want %d and %q\n%s%s", strings.Join(args, " "), got, code, phrase, &stdout, &stderr)
	}
	return stdout.String()
}

// forgetSettings keeps a developer's own cluster out of a test.
func forgetSettings(t *testing.T) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "FISSURE_") {
			t.Setenv(name, "")
		}
	}
}

const smallStudy = `version: 1
name: "<b>small\tstudy</b>"
rock:
  host: {vp: 4500, vs: 2600, rho: 2500}
  fractures:
    cracks: {model: penny, strike: 90, density: {from: 0, to: 0.1, count: 21}}
data: [{kind: stiffness, file: speeds.csv}]
method: grid
`

func TestAJobsLifeOnACluster(t *testing.T) {
	const token = "a-token-for-no-log"
	forgetSettings(t)
	dir := t.TempDir()
	in := func(name ...string) string { return filepath.Join(dir, filepath.Join(name...)) }
	study := in("small.yaml")
	if err := errors.Join(os.WriteFile(study, []byte(smallStudy), 0o644), os.WriteFile(in("speeds.csv"), []byte("vs2,vs2_error\n2480,30\n"), 0o644)); err != nil {
		t.Fatal(err)
	}
	command(t, 0, "", "run", study, "-o", in("alone"))

	t.Setenv("FISSURE_TOKEN", token)
	t.Setenv("FISSURE_TIMEOUT", "4m")
	t.Setenv("FISSURE_LOG_FORMAT", "json")
	broker := startRole(t, "broker", "--listen", "127.0.0.1:0", "--data", in("queue"), "--log-level", "trace")
	t.Setenv("FISSURE_SERVER", broker.url(t, "nats"))
	coordinator := startRole(t, "coordinator", "--http", "127.0.0.1:0", "--data", in("jobs"), "--log-level", "trace")
	page := coordinator.url(t, "http")
	command(t, 0, "ready", "health")
	command(t, 0, "ready", "health", page)
	command(t, 1, "access denied", "status", "--token", "wrong")
	command(t, 1, "in use by another", "coordinator", "--data", in("jobs"))
	command(t, 0, "No jobs", "status")

	// With no worker yet, the job waits.
	id := strings.TrimSpace(command(t, 0, "", "run", study, "--detach"))
	command(t, 0, "<b>small study</b>", "status")
	command(t, 1, "add --wait", "fetch", id, "-o", in("fetched"))
	command(t, 2, "cancel", "remove", id)
	command(t, 2, id+" cancelled", "cancel", "mistyped", id)
	command(t, 1, "cancelled", "fetch", id, "--wait", "-o", in("fetched"))
	command(t, 0, id+" running", "resume", id)

	worker := startRole(t, "worker", "--slots", "2", "--log-level", "trace")
	command(t, 0, "Report:", "fetch", id, "--wait", "-o", in("fetched"))
	want, err := os.ReadFile(in("alone", "summary.json"))
	if got, _ := os.ReadFile(in("fetched", "summary.json")); err != nil || !bytes.Equal(got, want) {
		t.Errorf("the cluster's summary differs from that of a run alone (%v)", err)
	}
	response, err := http.Get(strings.Replace(page, "://", "://:"+token+"@", 1) + "/jobs/" + id + "/summary.json")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if got, _ := io.ReadAll(response.Body); !bytes.Equal(got, want) {
		t.Errorf("the live page serves another summary: %s", response.Status)
	}
	var job wire.Job
	if err := json.Unmarshal([]byte(command(t, 0, "", "status", id, "--json")), &job); err != nil || job.State != wire.Done {
		t.Errorf("got %+v, %v", job, err)
	}
	command(t, 0, "already ended", "cancel", id)
	command(t, 0, id+" removed", "remove", id)
	command(t, 2, id, "status", id)

	for _, r := range []*role{worker, coordinator, broker} {
		if code := r.stop(); code != 0 || strings.Contains(r.String(), token) {
			t.Errorf("exit code %d, with the log\n%s", code, r)
		}
		for line := range strings.Lines(r.String()) {
			if !json.Valid([]byte(line)) {
				t.Errorf("not JSON: %s", line)
			}
		}
	}
}
