package dashboard

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/fissure/fissure/internal/broker"
	"github.com/fissure/fissure/internal/client"
	"github.com/fissure/fissure/internal/clustertest"
	"github.com/fissure/fissure/internal/coordinator"
	"github.com/fissure/fissure/internal/wire"
	"github.com/fissure/fissure/internal/worker"
)

var screenshot = flag.String("screenshot", "", "write a picture of the live page to this file")

// markup is a user's text that would retitle the page if it were ever taken for HTML.
const markup = `<script>document.title='run'</script><img src=x onerror="document.title='run'">=1+1 ../x a.>`

// withReport gives every finished toy a report that tries to run a script.
type withReport struct{ *coordinator.Coordinator }

func (withReport) File(_, name string) ([]byte, error) {
	return []byte("<title>" + name + "</title><p>the answer</p>" + markup), nil
}

func must[T any](v T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

// openBrowser starts headless Chromium, which can reach nothing but loopback.
func openBrowser(ctx context.Context, t *testing.T) context.Context {
	var path string
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, _ = exec.LookPath(name); path != "" {
			break
		}
	}
	if path == "" {
		t.Skip("install Chromium to test the live page in a browser")
	}
	ctx, quit := chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.NoSandbox, chromedp.DisableGPU, chromedp.WindowSize(1100, 700), chromedp.WSURLReadTimeout(3*time.Minute),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("no-proxy-server", true))...)
	t.Cleanup(quit)
	ctx, closeTab := chromedp.NewContext(ctx, chromedp.WithErrorf(func(string, ...any) {}))
	t.Cleanup(closeTab)
	return ctx
}

func TestLivePageFollowsAJobInABrowser(t *testing.T) {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(cancel)
	tab := openBrowser(ctx, t)
	// await waits until an expression is true in the page. Between two pages it may fail, and is tried again.
	await := func(format string, args ...any) {
		t.Helper()
		for expression := fmt.Sprintf(format, args...); ; {
			ok, err := chromedp.Run(tab, chromedp.Evaluate[bool](expression))
			if err == nil && ok {
				return
			}
			if !wire.Sleep(tab, 100*time.Millisecond) {
				t.Fatalf("never true: %s (%v)", expression, err)
			}
		}
	}
	// Chromium drops a request when any network interface of the machine changes.
	visit := func(url string) {
		t.Helper()
		for err := chromedp.Do(tab, chromedp.Navigate(url)); err != nil; err = chromedp.Do(tab, chromedp.Navigate(url)) {
			if !strings.Contains(err.Error(), "ERR_NETWORK_CHANGED") {
				t.Fatal(err)
			}
		}
	}
	shows := func(section, text string) {
		t.Helper()
		await("document.getElementById(%q).textContent.includes(%q)", section, text)
	}

	// The toy stops at its third task until the test lets it go.
	release := make(chan struct{})
	engine := clustertest.Engine(func(ctx context.Context, call clustertest.Call) error {
		if call.Method == "Evaluate" && call.Index >= 2 {
			select {
			case <-release:
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		return nil
	})
	b := must(broker.Start(broker.Options{InProcess: true, Dir: t.TempDir()}))(t)
	defer b.Close()
	c := must(coordinator.New(engine, coordinator.Options{Endpoint: b.Endpoint(), Dir: t.TempDir()}))(t)
	server := must(Listen(Options{Listen: "127.0.0.1:0", Token: "s3cret"}))(t)
	var roles sync.WaitGroup
	defer roles.Wait()
	running, stop := context.WithCancel(ctx)
	defer stop()
	roles.Go(func() { c.Run(running) })
	roles.Go(func() { server.Serve(running, withReport{c}) })

	visit(strings.Replace(server.URL, "://", "://anyone:s3cret@", 1))
	shows("running", "No job is running")

	// From here on the page is never loaded again.
	user := must(client.Dial(ctx, client.Options{Endpoint: b.Endpoint(), Patience: 3 * time.Minute}))(t)
	defer user.Close()
	must(user.Submit(ctx, client.Submission{Bundle: clustertest.Toy{Title: markup, Stages: 1, Tasks: 4}.Bundle()}))(t)
	shows("overview", "waiting for a worker")
	roles.Go(func() {
		worker.Run(running, engine, worker.Options{Endpoint: b.Endpoint(), Name: "<b>node</b>", Slots: 4, Grace: -1})
	})
	shows("running", markup)
	shows("running", "2 of 4")
	shows("workers", "<b>node</b>")
	await("document.querySelector('progress').value === 50")
	if *screenshot != "" {
		if err := os.WriteFile(*screenshot, must(chromedp.Run(tab, chromedp.FullScreenshot(100)))(t), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	close(release)
	shows("ended", markup)
	await("document.title === 'fissure cluster' && !document.querySelector('main script, main img, main b')")

	report := must(chromedp.Run(tab, chromedp.Evaluate[string]("document.querySelector('#ended a').href")))(t)
	visit(report)
	await("document.title === 'report.html' && document.body.textContent.includes('the answer')")

	visit(server.URL)
	await("document.getElementById('stale').hidden")
	stop()
	await("!document.getElementById('stale').hidden")
}
