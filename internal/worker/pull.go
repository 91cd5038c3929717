package worker

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fissure/fissure/internal/wire"
)

// pullFor is how long a pull waits in the broker. One that the broker forgot costs a second more.
const pullFor = 2 * time.Second

// A pull is JetStream's request for one message. The library's own Fetch subscribes anew each time, which costs
// the broker more, and loses a task that comes late. So each pull borrows an inbox that stays open.
var (
	pullSubject = "$JS.API.CONSUMER.MSG.NEXT." + wire.Stream + "." + wire.Consumer
	pullRequest = fmt.Appendf(nil, `{"batch":1,"expires":%d}`, pullFor.Nanoseconds())
)

// take keeps one pull open for each free slot, until the worker is to leave. Only while all slots are busy
// does it pull ahead, so that it never waits for the network and yet takes nothing from a worker that is idle.
func (w *worker) take() {
	for w.taking.Err() == nil {
		w.mu.Lock()
		busy := len(w.held) - min(w.stalled, 4*w.Slots+4) // the bound keeps a newcomer from hoarding a job
		room := w.Slots - busy - w.pulling
		if busy >= w.Slots {
			room += wire.Ahead(w.Slots)
		}
		if w.beacon.Version != w.version {
			room = 0
		}
		for range room {
			var inbox *nats.Subscription
			if last := len(w.inboxes) - 1; last >= 0 {
				inbox, w.inboxes = w.inboxes[last], w.inboxes[:last]
			}
			w.pulling++
			w.pulls.Go(func() { w.pull(inbox) })
		}
		w.mu.Unlock()
		select {
		case <-w.changed:
		case <-w.taking.Done():
		}
	}
}

// pull asks for one task, and sees it through if one comes. It opens an inbox if it is given none.
func (w *worker) pull(inbox *nats.Subscription) {
	var h *holding
	var msg *nats.Msg
	var err error
	if inbox == nil {
		inbox, err = w.nc.SubscribeSync(w.nc.NewInbox())
	}
	if err == nil {
		msg, err = w.next(inbox)
	}
	if err != nil {
		wire.Sleep(w.taking, retryAfter)
	} else if msg != nil {
		h = w.hold(msg)
	}
	w.mu.Lock()
	w.pulling--
	if inbox != nil {
		w.inboxes = append(w.inboxes, inbox)
	}
	w.mu.Unlock()
	raise(w.changed)
	if w.taking.Err() != nil && inbox != nil {
		_ = inbox.Unsubscribe() // withdraws the pull, or it would take the tasks that are handed back
	}
	if h != nil {
		w.answer(h)
	}
}

// next returns a task, or nil if the queue had none.
func (w *worker) next(inbox *nats.Subscription) (*nats.Msg, error) {
	if late, _, _ := inbox.Pending(); late == 0 {
		if err := w.nc.PublishRequest(pullSubject, inbox.Subject, pullRequest); err != nil {
			return nil, err
		}
	}
	ctx, cancel := context.WithTimeout(w.taking, pullFor+time.Second)
	defer cancel()
	msg, err := inbox.NextMsgWithContext(ctx)
	if err != nil || msg.Reply != "" {
		return msg, err
	}
	const expired = "408"
	if msg.Header.Get("Status") == expired {
		return nil, nil
	}
	return nil, errors.New("the queue is not there")
}
