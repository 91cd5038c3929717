package dashboard

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"net/http"
	"path"
	"time"

	"github.com/fissure/fissure/internal/wire"
)

// ReadyPath answers 200, with no token, while the coordinator can take and hand out work.
const ReadyPath = "/readyz"

const (
	pagePolicy = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'"
	// A job's files hold users' text, so they may run nothing and do not share the page's origin.
	filePolicy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; sandbox allow-downloads"
)

// contentTypes does not depend on the machine's own table, which a bare image lacks.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8", ".svg": "image/svg+xml", ".png": "image/png", ".json": "application/json",
	".geojson": "application/geo+json", ".csv": "text/csv; charset=utf-8", ".yaml": "text/plain; charset=utf-8",
}

// backlog is the work left, for an autoscaler. Both figures are at least 1 while any job is running.
type backlog struct {
	Tasks   int64   `json:"remaining_tasks"`
	Seconds float64 `json:"remaining_seconds"` // of one CPU
}

func backlogOf(s wire.Status) backlog {
	return backlog{s.RemainingTasks, max(s.RemainingSeconds, float64(min(s.RemainingTasks, 1)))}
}

func routes(source Source, o Options) http.Handler {
	private := http.NewServeMux()
	private.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) { writePage(w, "page", source, o.Log) })
	private.HandleFunc("GET /live", func(w http.ResponseWriter, _ *http.Request) { writePage(w, "live", source, o.Log) })
	private.Handle("GET /assets/{name}", http.FileServerFS(assets))
	private.Handle("GET /metrics", metricsHandler(source))
	private.HandleFunc("GET /api/status", func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, source.Status()) })
	private.HandleFunc("GET /api/backlog", func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, backlogOf(source.Status())) })
	private.HandleFunc("GET /jobs/{job}/{name...}", func(w http.ResponseWriter, r *http.Request) {
		job, name := r.PathValue("job"), cmp.Or(r.PathValue("name"), "report.html")
		content, err := source.File(job, name)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			http.Error(w, "No finished job has this file.", http.StatusNotFound)
		case err != nil:
			o.Log.Error("cannot read a result", "job", job, "error", err)
			http.Error(w, "The file cannot be read; see the coordinator's log.", http.StatusInternalServerError)
		default:
			w.Header().Set("Content-Security-Policy", filePolicy)
			w.Header().Set("Content-Type", cmp.Or(contentTypes[path.Ext(name)], "application/octet-stream"))
			http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
		}
	})

	public := http.NewServeMux()
	public.Handle("/", guard(o.Token, private))
	public.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { io.WriteString(w, "alive\n") })
	public.HandleFunc("GET "+ReadyPath, func(w http.ResponseWriter, _ *http.Request) {
		if source.Health() != nil { // the cause names addresses, so it stays on the guarded page
			http.Error(w, "not ready", http.StatusServiceUnavailable)
			return
		}
		io.WriteString(w, "ready\n")
	})
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", pagePolicy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		public.ServeHTTP(w, r)
	})
}

func writeJSON(w http.ResponseWriter, v any) {
	body, err := json.Marshal(v)
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.Write(append(body, '\n'))
}
