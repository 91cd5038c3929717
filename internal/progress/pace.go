package progress

import (
	"fmt"
	"time"
)

// memory is how far back the rate looks, so that it follows workers that come and go.
const memory = 20 * time.Second

func (s State) fraction() float64 {
	if s.Total <= 0 {
		return 0
	}
	return min(max(float64(s.Done)/float64(s.Total), 0), 1)
}

type mark struct {
	at   time.Time
	done int64
}

// A pace turns readings into a rate. Work done before the first reading, as in a resumed run, does not count.
type pace struct {
	last         State
	from, middle mark // the rate is taken since from, which moves up to middle as that grows old
	now          time.Time
}

func (p *pace) add(now time.Time, s State) {
	here := mark{now, s.Done}
	switch {
	case p.now.IsZero() || s.Label != p.last.Label || s.Done < p.last.Done || p.last.Total == 0:
		p.from, p.middle = here, here
	case now.Sub(p.middle.at) >= memory:
		p.from, p.middle = p.middle, here
	}
	p.last, p.now = s, now
}

// String gives, as far as they are known, the share done, the count, the rate and the time left.
func (p *pace) String() string {
	s := p.last
	if s.Total <= 0 {
		return ""
	}
	text := fmt.Sprintf("%d%% of %s %s", int(100*s.fraction()+1e-9), short(float64(s.Total)), s.Unit)
	seconds := p.now.Sub(p.from.at).Seconds()
	if seconds <= 0 || s.Done <= p.from.done {
		return text
	}
	rate := float64(s.Done-p.from.done) / seconds
	text += fmt.Sprintf(", %s/s", short(rate))
	if s.Done < s.Total {
		text += ", " + Duration(float64(s.Total-s.Done)/rate) + " left"
	}
	return text
}

// short writes a count to three figures: 0.25, 1234, 12.3k, 4.56M.
func short(x float64) string {
	if x >= 100 && x < 1e4 {
		return fmt.Sprintf("%.0f", x)
	}
	suffix := 0
	for ; x >= 999.5 && suffix < 4; suffix++ {
		x /= 1000
	}
	return fmt.Sprintf("%.3g%s", x, []string{"", "k", "M", "G", "T"}[suffix])
}

// Duration writes a time in seconds as roughly as people say it: 42s, 3m05s, 2h10m, 12 days.
func Duration(seconds float64) string {
	s := int64(min(max(seconds, 0), 1e15) + 0.5)
	switch {
	case s < 60:
		return fmt.Sprintf("%ds", s)
	case s < 3600:
		return fmt.Sprintf("%dm%02ds", s/60, s%60)
	case s < 72*3600:
		return fmt.Sprintf("%dh%02dm", s/3600, s/60%60)
	}
	return fmt.Sprintf("%d days", s/86400)
}
