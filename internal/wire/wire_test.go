package wire

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/fissure/fissure/internal/diag"
)

var (
	someKey    = Key{"job1", 2, 3}
	someObject = Object{"job1", Hash(nil), 5}
	someParcel = &Parcel{subjectParcels + "abcd", 5, Hash(nil)}
)

// stable checks that a message is refused as malformed, or else means the same once encoded again.
func stable[H Header](t *testing.T, message []byte) {
	h, payload, err := Decode[H](message)
	if err != nil {
		if !errors.Is(err, ErrMalformed) {
			t.Fatal(err)
		}
		return
	}
	first := Encode(h, payload)
	again, kept, err := Decode[H](first)
	if err != nil || !bytes.Equal(kept, payload) || !bytes.Equal(Encode(again, kept), first) {
		t.Fatalf("%q changed on its second trip: %+v, %v", message, again, err)
	}
}

func FuzzMessages(f *testing.F) {
	for _, h := range []Header{
		Task{Version{1, "p"}, someKey, Ticket{"coord", 4}, someObject, someParcel, someParcel, 1},
		Result{Key: someKey, Worker: "work", Outcome: Computed, Seconds: 0.1, Parcel: someParcel},
		Result{Key: someKey, Worker: "work", Outcome: Errored, Failure: &Failure{Message: "no"}},
		Heartbeat{Worker: "work", Slots: 2, Busy: 1, Holds: []Key{someKey}},
		Beacon{Ticket: Ticket{"coord", 4}, Since: time.Unix(1e9, 0).UTC(), Stages: map[string]int{"job1": 2}},
		Request{Protocol: 1, Op: OpSubmit, Job: "job1", Parcel: someParcel},
		Reply{Job: &Job{ID: "job1", State: Done, Run: RunInfo{Submitted: time.Unix(1e9, 0).UTC()}}},
		piece{7},
	} {
		f.Add(Encode(h, []byte("pay\nload")))
	}
	f.Fuzz(func(t *testing.T, message []byte) {
		for _, check := range []func(*testing.T, []byte){
			stable[Task], stable[Result], stable[Heartbeat], stable[Beacon], stable[Request], stable[Reply], stable[piece],
		} {
			check(t, message)
		}
	})
}

func TestMessagesKeepHeaderAndPayload(t *testing.T) {
	want := Task{Version{1, "a\nb"}, someKey, Ticket{"coord", 4}, someObject, nil, nil, 1}
	got, payload, err := Decode[Task](Encode(want, []byte("\n\x00\n")))
	if err != nil || !reflect.DeepEqual(got, want) || string(payload) != "\n\x00\n" {
		t.Fatalf("got %+v, %q, %v", got, payload, err)
	}
}

func TestTextCannotBecomeASubjectOrAPath(t *testing.T) {
	for _, id := range []string{"", "a.>", "ab.cd", "abcd.*", "../abcd", "ab cd", "abcd\r\n", "<script>", "ABCD", strings.Repeat("a", 65)} {
		if _, _, err := Decode[Request](Encode(Request{Protocol: 1, Op: OpRemove, Job: id}, nil)); err == nil {
			t.Errorf("job id %q is accepted", id)
		}
	}
	elsewhere := &Parcel{"$JS.API.STREAM.DELETE." + Stream, 1, Hash(nil)}
	if _, _, err := Decode[Request](Encode(Request{Protocol: 1, Op: OpSubmit, Job: NewID(), Parcel: elsewhere}, nil)); err == nil {
		t.Error("a parcel may name any subject")
	}
}

func TestBeaconWants(t *testing.T) {
	b := Beacon{Ticket: Ticket{"coord", 10}, Stages: map[string]int{"job1": 2}}
	for _, c := range []struct {
		name string
		task Task
		want bool
	}{
		{"current stage", Task{Key: Key{"job1", 2, 0}, Ticket: Ticket{"coord", 9}}, true},
		{"earlier stage", Task{Key: Key{"job1", 1, 0}, Ticket: Ticket{"coord", 9}}, false},
		{"ended job", Task{Key: Key{"job2", 0, 0}, Ticket: Ticket{"coord", 10}}, false},
		{"overtook the beacon", Task{Key: Key{"job2", 0, 0}, Ticket: Ticket{"coord", 11}}, true},
		{"forerunner's, still of use", Task{Key: Key{"job1", 2, 0}, Ticket: Ticket{"older", 99}}, true},
		{"forerunner's, of no use", Task{Key: Key{"job2", 0, 0}, Ticket: Ticket{"older", 99}}, false},
	} {
		if b.Wants(c.task) != c.want {
			t.Errorf("%s: want %v", c.name, c.want)
		}
	}
}

func TestFailureKeepsItsKind(t *testing.T) {
	reply, _, _ := Decode[Reply](Encode(Reply{Failure: Fail(diag.Errorf("%w", ErrUnknownJob))}, nil))
	if !errors.Is(reply.Failure, diag.ErrInput) || !errors.Is(reply.Failure, ErrUnknownJob) || errors.Is(Fail(errors.New("other")), diag.ErrInput) {
		t.Fatalf("got %+v", reply.Failure)
	}
}

func TestEndpointShowsNoSecret(t *testing.T) {
	for _, url := range []string{"nats://host:1", "nats://s3cret@host:1", "nats://me:s3cret@a:1, tls://me:s3cret@b:1",
		"nats://me:s3cret%zz@host", "nats://me:s3cret,x@host", "nats://s3cret/x@host"} {
		e := Endpoint{URL: url, Token: "s3cret"}
		if text := fmt.Sprintf("%v %+v %#v %v", e, e, e, e.checkURL()); strings.Contains(text, "s3cret") {
			t.Errorf("%s shows as %s", url, text)
		}
	}
}
