// Package progress shows how far a long piece of work has come: a bar with rate and time left on a
// terminal, and a plain line now and then anywhere else.
package progress

import (
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"
)

// A State is a reading of the work.
type State struct {
	Label       string // such as a stage's name; the rate starts afresh when it changes
	Done, Total int64  // Total is 0 while it is unknown, and may change
	Unit        string // what they count, in the plural: "tasks"
}

const (
	firstLine = time.Second     // work that is quicker prints only its last line
	lineEvery = 5 * time.Second // and then doubling, up to lineAtMost
	// lineAtMost keeps the log of a day's run short.
	lineAtMost = time.Minute
	barSteps   = 1000
	// longestLabel leaves room for the figures on a line of 80.
	longestLabel = 26
)

// A Meter draws readings. It is safe for concurrent use.
type Meter struct {
	now func() time.Time

	mu       sync.Mutex
	out      io.Writer
	pace     pace
	shown    State // the last reading that was drawn or printed
	nextLine time.Time
	pause    time.Duration

	bars *mpb.Progress // nil off a terminal, and after Close
	bar  *mpb.Bar      // nil before the first reading
	text atomic.Pointer[[2]string]
}

// New returns a meter that draws on w, usually standard error. Close it before printing results.
func New(w io.Writer) *Meter {
	f, ok := w.(*os.File)
	return newMeter(w, ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb", time.Now)
}

func newMeter(w io.Writer, terminal bool, now func() time.Time) *Meter {
	m := &Meter{now: now, out: w, nextLine: now().Add(firstLine), pause: lineEvery}
	if terminal {
		m.bars = mpb.New(mpb.WithOutput(w), mpb.WithAutoRefresh())
	}
	return m
}

// Update takes a reading. It is cheap, and may be called as often as there is news.
func (m *Meter) Update(s State) {
	m.mu.Lock()
	defer m.mu.Unlock()
	now := m.now()
	m.pace.add(now, s)
	if m.bars != nil {
		m.draw(s)
		return
	}
	if !now.Before(m.nextLine) {
		m.printLine()
		m.nextLine, m.pause = now.Add(m.pause), min(2*m.pause, lineAtMost)
	}
}

func (m *Meter) draw(s State) {
	label := []rune(s.Label)
	if len(label) > longestLabel {
		label = append(label[:longestLabel-1], '…')
	}
	m.shown = s
	m.text.Store(&[2]string{string(label), m.pace.String()})
	if m.bar == nil {
		text := func(i int) decor.Decorator {
			return decor.Any(func(decor.Statistics) string { return m.text.Load()[i] })
		}
		// A bar made with no total never completes by itself, so it can start again with each stage.
		m.bar = m.bars.AddBar(0, mpb.BarWidth(26), mpb.PrependDecorators(text(0)), mpb.AppendDecorators(text(1)))
		m.bar.SetTotal(barSteps, false)
	}
	m.bar.SetCurrent(int64(barSteps * s.fraction()))
}

func (m *Meter) printLine() {
	line := m.pace.last.Label
	if figures := m.pace.String(); figures != "" {
		line += ": " + figures
	}
	fmt.Fprintln(m.out, line)
	m.shown = m.pace.last
}

// Write prints above the bar. Send logs through it.
func (m *Meter) Write(p []byte) (int, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.bar != nil {
		return m.bars.Write(p)
	}
	return m.out.Write(p)
}

// Close leaves the last reading on view. It may be called twice.
func (m *Meter) Close() {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.bar != nil {
		m.bar.Abort(false)
	}
	if m.bars != nil {
		m.bars.Wait()
	}
	m.bars, m.bar = nil, nil
	if m.pace.last != m.shown {
		m.printLine()
	}
}
