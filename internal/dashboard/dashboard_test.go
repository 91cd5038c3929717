package dashboard

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/hashicorp/go-hclog"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/wire"
)

// A still is a cluster at one moment.
type still struct {
	status  wire.Status
	trouble error
}

func (s still) Status() wire.Status                 { return s.status }
func (s still) Health() error                       { return s.trouble }
func (s still) File(string, string) ([]byte, error) { return []byte("a result"), nil }

// get asks the routes for a path, with headers given as name and value in turn.
func get(source Source, token, path string, headers ...string) (int, string) {
	r := httptest.NewRequest(http.MethodGet, "http://localhost:4280"+path, nil)
	for i := 0; i < len(headers); i += 2 {
		if r.Header.Set(headers[i], headers[i+1]); headers[i] == "Host" {
			r.Host = headers[i+1]
		}
	}
	w := httptest.NewRecorder()
	routes(source, Options{Token: token, Log: hclog.NewNullLogger()}).ServeHTTP(w, r)
	return w.Code, w.Body.String()
}

func TestEveryRouteButHealthNeedsTheToken(t *testing.T) {
	for _, path := range []string{"/", "/live", "/assets/page.js", "/metrics", "/api/status", "/api/backlog", "/jobs/a/summary.json"} {
		for authorization, want := range map[string]int{
			"": 401, "Bearer": 401, "Bearer wrong": 401, "Basic czNjcmV0Og==": 401, // the token as the user's name
			"Bearer s3cret": 200, "Basic YTpzM2NyZXQ=": 200,
		} {
			if got, body := get(still{}, "s3cret", path, "Authorization", authorization); got != want || strings.Contains(body, "s3cret") {
				t.Errorf("%s with %q: got %d, want %d", path, authorization, got, want)
			}
		}
		for host, want := range map[string]int{"localhost": 200, "127.0.0.1:9": 200, "[::1]:9": 200, "rebound.invalid:4280": 403} {
			if got, _ := get(still{}, "", path, "Host", host); got != want {
				t.Errorf("%s as %s with no token: got %d, want %d", path, host, got, want)
			}
		}
	}
}

func TestHealthIsOpenAndTellsNothing(t *testing.T) {
	down := still{trouble: errors.New("no broker at some address")}
	alive, _ := get(down, "s3cret", "/healthz")
	unready, body := get(down, "s3cret", ReadyPath)
	ready, _ := get(still{}, "s3cret", ReadyPath)
	if alive != 200 || unready != 503 || ready != 200 || strings.Contains(body, "address") {
		t.Errorf("got %d, %d (%q) and %d", alive, unready, body, ready)
	}
	if _, page := get(down, "", "/"); !strings.Contains(page, "no broker at some address") {
		t.Error("the page does not give the cause")
	}
}

func TestListenerBeyondLoopbackNeedsAToken(t *testing.T) {
	for _, address := range []string{":0", "0.0.0.0:0", "[::]:0", "4280"} {
		if _, err := Listen(Options{Listen: address}); !errors.Is(err, diag.ErrInput) {
			t.Errorf("%s: got %v", address, err)
		}
	}
}

func TestBacklogAndMetrics(t *testing.T) {
	busy := still{status: wire.Status{
		Jobs:           []wire.Job{{State: wire.Running}, {State: wire.Done}, {State: wire.Done}},
		Workers:        []wire.Worker{{Slots: 4, Busy: 3}},
		RemainingTasks: 2, Counters: wire.Counters{Folded: 17},
	}}
	// A job that is nearly done must still keep one worker.
	if _, got := get(busy, "", "/api/backlog"); got != `{"remaining_tasks":2,"remaining_seconds":1}`+"\n" {
		t.Errorf("with a job: got %s", got)
	}
	if _, got := get(still{}, "", "/api/backlog"); got != `{"remaining_tasks":0,"remaining_seconds":0}`+"\n" {
		t.Errorf("with none: got %s", got)
	}
	_, metrics := get(busy, "", "/metrics")
	for _, want := range []string{`fissure_jobs{state="done"} 2`, `fissure_jobs{state="failed"} 0`, "fissure_busy_slots 3", "fissure_tasks_folded_total 17", "fissure_ready 1"} {
		if !strings.Contains(metrics, "\n"+want+"\n") {
			t.Errorf("no metric %s", want)
		}
	}
}

func TestNothingCanBeChanged(t *testing.T) {
	server, err := Listen(Options{Listen: "127.0.0.1:0"})
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	served := make(chan error)
	go func() { served <- server.Serve(ctx, still{}) }()
	response, err := http.Post(server.URL+"/api/status", "application/json", strings.NewReader("{}"))
	if err != nil {
		t.Fatal(err)
	}
	io.Copy(io.Discard, response.Body)
	response.Body.Close()
	stop()
	if err := <-served; err != nil || response.StatusCode != http.StatusMethodNotAllowed {
		t.Errorf("got %s, and then %v", response.Status, err)
	}
}
