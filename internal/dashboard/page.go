package dashboard

import (
	"bytes"
	"embed"
	"html/template"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/fissure/fissure/internal/progress"
	"github.com/fissure/fissure/internal/version"
	"github.com/fissure/fissure/internal/wire"
)

//go:embed assets
var assets embed.FS

//go:embed page.html
var pageText string

// mostRows keeps a page that is fetched every second small. The API gives every row.
const mostRows = 200

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"duration": progress.Duration,
		"since":    func(t time.Time) string { return progress.Duration(time.Since(t).Seconds()) },
		"took":     func(r wire.RunInfo) string { return progress.Duration(r.Finished.Sub(r.Submitted).Seconds()) },
		"percent":  func(j wire.Job) int64 { return 100 * j.Done / max(j.Total, 1) },
	}).Parse(pageText))
})

// A view is what the page shows.
type view struct {
	wire.Status
	Release               string
	Trouble               error
	Running, Ended        []wire.Job // the latter with the newest first
	Shown                 []wire.Worker
	Busy                  int
	MoreJobs, MoreWorkers int
}

func newView(source Source) view {
	v := view{Status: source.Status(), Release: version.String(), Trouble: source.Health()}
	for _, job := range v.Jobs {
		if job.State == wire.Running {
			v.Running = append(v.Running, job)
		} else {
			v.Ended = append(v.Ended, job)
		}
	}
	slices.SortStableFunc(v.Ended, func(a, b wire.Job) int { return b.Run.Finished.Compare(a.Run.Finished) })
	for _, w := range v.Workers {
		v.Busy += w.Busy
	}
	v.Ended, v.Shown = v.Ended[:min(len(v.Ended), mostRows)], v.Workers[:min(len(v.Workers), mostRows)]
	v.MoreJobs, v.MoreWorkers = len(v.Jobs)-len(v.Running)-len(v.Ended), len(v.Workers)-len(v.Shown)
	return v
}

// writePage sends the whole page, or the part of it that is refreshed.
func writePage(w http.ResponseWriter, part string, source Source, log hclog.Logger) {
	var b bytes.Buffer
	if err := pageTemplate().ExecuteTemplate(&b, part, newView(source)); err != nil {
		log.Error("cannot draw the live page", "error", err)
		http.Error(w, "The page cannot be drawn; see the coordinator's log.", http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Write(b.Bytes())
}
