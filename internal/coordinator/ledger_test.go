package coordinator

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

func TestLedgerFoldsEachTaskOnceAndInOrder(t *testing.T) {
	const tasks, window = 60, 8
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		l, want := newLedger(tasks, 5, 0.1), int64(5)
		for serial := int64(1); l.folded < tasks; serial++ {
			any := l.folded - 2 + random.Int64N(window+4) // also tasks that are folded, or not yet sent
			switch e := l.next(); random.IntN(5) {
			case 0:
				if l.ready(window) {
					l.send(serial)
				}
			case 1, 2:
				l.accept(any, []byte{byte(any)}, 0.1)
			case 3:
				l.repeat(any)
			case 4:
				if e != nil && random.IntN(4) == 0 {
					l.reject()
				} else if e != nil {
					if int64(e.result[0]) != want {
						t.Fatalf("seed %d: folded %d in place of %d", seed, e.result[0], want)
					}
					want++
					l.pass()
				}
			}
			out, again := 0, []int64{}
			for i := l.folded; i < l.sent; i++ {
				if e := l.awaited(i); e != nil && e.serial > 0 {
					out++
				} else if e != nil {
					again = append(again, i)
				}
			}
			if out != l.out || !slices.Equal(again, l.again) || len(l.open) > window || int64(len(l.open)) != l.sent-l.folded {
				t.Fatalf("seed %d: the account is wrong: %+v", seed, l)
			}
		}
	}
}

func TestSweep(t *testing.T) {
	for _, c := range []struct {
		name             string
		tasks, taken     int64
		workers, holders int
		after            time.Duration
		repeated, lost   bool
	}{
		{"still queued", 1, 0, 2, 0, time.Hour, false, false},
		{"claimed by nobody", 1, 1, 1, 0, 3 * time.Second, true, true},
		{"not claimed yet", 1, 1, 1, 0, time.Second, false, false},
		{"late", 1, 1, 2, 1, time.Second, true, false},
		{"on time", 1, 1, 2, 1, 300 * time.Millisecond, false, false},
		{"late, but there is other work", 9, 1, 2, 1, time.Hour, false, false},
		{"late, but there is no other worker", 1, 1, 1, 1, time.Hour, false, false},
		{"late on three workers", 1, 1, 9, 3, time.Hour, false, false},
	} {
		l := newLedger(c.tasks, 0, 0.1)
		l.send(1)
		o := outlook{time.Unix(0, 0), c.taken, 8, c.workers, func(int64) int { return c.holders }}
		l.sweep(o)
		o.now = o.now.Add(c.after)
		if lost := l.sweep(o); (len(lost) > 0) != c.lost || (len(l.again) > 0) != c.repeated {
			t.Errorf("%s: lost %v, repeated %v", c.name, lost, l.again)
		}
	}
}

func TestLargeResultsNarrowTheWindow(t *testing.T) {
	l := newLedger(100, 0, 0.1)
	l.largest = mostBacklog / 10
	for serial := int64(1); l.ready(64); serial++ {
		l.send(serial)
	}
	if l.sent != 10 {
		t.Fatalf("%d tasks are out", l.sent)
	}
}
