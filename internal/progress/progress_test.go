package progress

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestPlainLinesOfAResumedRun(t *testing.T) {
	var out strings.Builder
	now := time.Unix(0, 0)
	m := newMeter(&out, false, func() time.Time { return now })
	for done := int64(500); done <= 580; done += 10 {
		m.Update(State{"grid", done, 2000, "tasks"})
		now = now.Add(time.Second)
	}
	m.Close()
	m.Close()
	want := `grid: 25% of 2000 tasks, 10/s, 2m29s left
grid: 28% of 2000 tasks, 10/s, 2m24s left
grid: 29% of 2000 tasks, 10/s, 2m22s left
`
	if out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}

func TestRateFollowsAChange(t *testing.T) {
	var p pace
	done := int64(0)
	for second := range int64(200) {
		if done++; second >= 100 {
			done += 3
		}
		p.add(time.Unix(second, 0), State{"grid", done, 100000, "tasks"})
	}
	if got, want := p.String(), "0% of 100k tasks, 4/s, 6h54m left"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestBarOutlivesAStageAndKeepsTheLog(t *testing.T) {
	var out strings.Builder
	m := newMeter(&out, true, time.Now)
	m.Update(State{"grid", 4, 4, "tasks"})
	fmt.Fprintln(m, "a warning")
	m.Update(State{"refining", 1, 2, "tasks"})
	m.Close()
	for _, want := range []string{"a warning", "refining [=", "50% of 2 tasks"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in %q", want, &out)
		}
	}
}
