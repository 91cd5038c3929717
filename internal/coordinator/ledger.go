package coordinator

import (
	"slices"
	"time"
)

const (
	// lostAfter is how long a task may be out of the queue with no live worker claiming it.
	lostAfter = 2500 * time.Millisecond
	// A task that holds its job up gets a second copy after lateFactor typical tasks, but no sooner than lateAfter.
	lateFactor = 5
	lateAfter  = 500 * time.Millisecond
	// mostCopies bounds the workers that run one task, in case it is the task that is slow.
	mostCopies = 3
	// mostBacklog bounds the bytes of results that a job holds or awaits.
	mostBacklog = 256 << 20
)

// A ledger is the account of one stage's tasks. It knows no network and no clock.
// Results go in in any order and any number of times, and come out in order, once each.
type ledger struct {
	tasks  int64
	folded int64            // the tasks below it are folded
	sent   int64            // the tasks below it have been sent at least once
	open   map[int64]*entry // exactly the tasks from folded up to sent
	again  []int64          // sorted; the open tasks that have no result and a serial of 0
	out    int              // the open tasks that have no result and a serial above 0

	largest int       // bytes of the largest result
	recent  []float64 // seconds that the latest tasks took
	typical float64   // their median, or the stage's estimate until there are any
}

// An entry is a task that has been sent and not yet folded.
type entry struct {
	serial int64     // of its latest sending; 0 while it waits to be sent again
	left   time.Time // when that copy was found to have left the queue; zero until then
	seen   time.Time // the later of left and the last time that a worker held the task

	losses, failures, isolations, hedges int

	arrived bool
	result  []byte
	seconds float64
}

func newLedger(tasks, folded int64, estimate float64) *ledger {
	if !(estimate > 0 && estimate < 1e6) {
		estimate = 0.1
	}
	return &ledger{tasks: tasks, folded: folded, sent: folded, open: map[int64]*entry{}, typical: estimate}
}

// ready reports whether there is a task to send, given how far past the last folded one the job may go.
func (l *ledger) ready(window int) bool {
	if l.largest > 0 {
		window = min(window, max(4, mostBacklog/l.largest))
	}
	return len(l.again) > 0 || l.sent < l.tasks && len(l.open) < window
}

// send takes the most urgent task, once ready has said that there is one.
func (l *ledger) send(serial int64) (index int64, e *entry, repeat bool) {
	if repeat = len(l.again) > 0; repeat {
		index, l.again = l.again[0], l.again[1:]
	} else {
		index = l.sent
		l.sent++
		l.open[index] = &entry{}
	}
	e = l.open[index]
	e.serial, e.left = serial, time.Time{}
	l.out++
	return index, e, repeat
}

// awaited returns the entry of a task that was sent and has no result, or nil.
func (l *ledger) awaited(index int64) *entry {
	if e := l.open[index]; e != nil && !e.arrived {
		return e
	}
	return nil
}

// repeat puts an awaited task in line to be sent again.
func (l *ledger) repeat(index int64) {
	if e := l.awaited(index); e != nil && e.serial > 0 {
		e.serial = 0
		l.out--
		at, _ := slices.BinarySearch(l.again, index)
		l.again = slices.Insert(l.again, at, index)
	}
}

// repeatAll is repeat for each open task that is chosen.
func (l *ledger) repeatAll(chosen func(index int64) bool) {
	for index := l.folded; index < l.sent; index++ {
		if chosen(index) {
			l.repeat(index)
		}
	}
}

// accept reports whether the result is new, so that one delivered twice counts once.
func (l *ledger) accept(index int64, result []byte, seconds float64) bool {
	e := l.awaited(index)
	if e == nil {
		return false
	}
	if at, waiting := slices.BinarySearch(l.again, index); waiting {
		l.again = slices.Delete(l.again, at, at+1)
	} else {
		l.out--
	}
	e.arrived, e.result, e.seconds = true, result, seconds
	l.largest = max(l.largest, len(result))

	const remembered = 9
	l.recent = append(l.recent[max(0, len(l.recent)+1-remembered):], seconds)
	var scratch [remembered]float64
	sorted := append(scratch[:0], l.recent...)
	slices.Sort(sorted)
	l.typical = sorted[(len(sorted)-1)/2]
	return true
}

// next returns the entry to fold, or nil if its result has not arrived.
func (l *ledger) next() *entry {
	if e := l.open[l.folded]; e != nil && e.arrived {
		return e
	}
	return nil
}

// pass records that the result from next was folded.
func (l *ledger) pass() {
	delete(l.open, l.folded)
	l.folded++
}

// reject records that the result from next could not be folded, and puts its task in line again.
func (l *ledger) reject() {
	e := l.open[l.folded]
	e.arrived, e.result, e.serial = false, nil, 0
	l.again = slices.Insert(l.again, 0, l.folded)
}

// An outlook is what the coordinator knows of the cluster when it looks for overdue tasks.
type outlook struct {
	now     time.Time
	taken   int64 // every serial up to this has left the queue, or never reached it
	window  int
	workers int
	holders func(index int64) int // how many live workers claim the task
}

// sweep puts in line again the tasks that are lost, and those that are late while the job has nothing else to send.
// It returns the lost ones.
func (l *ledger) sweep(o outlook) (lost []int64) {
	blocked := !l.ready(o.window)
	late := max(lateAfter, time.Duration(lateFactor*l.typical*float64(time.Second)))
	for index := l.folded; index < l.sent; index++ {
		e := l.awaited(index)
		if e == nil || e.serial == 0 || e.serial > o.taken {
			continue
		}
		holders := o.holders(index)
		if e.left.IsZero() {
			e.left, e.seen = o.now, o.now
		} else if holders > 0 {
			e.seen = o.now
		}
		switch {
		case o.now.Sub(e.seen) > lostAfter:
			e.losses++
			lost = append(lost, index)
			l.repeat(index)
		case blocked && e.isolations == 0 && max(holders, 1) < min(o.workers, mostCopies) && o.now.Sub(e.left) > late*time.Duration(1+e.hedges):
			e.hedges++
			l.repeat(index)
		}
	}
	return lost
}
