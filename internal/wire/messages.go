package wire

import (
	"errors"
	"time"

	"github.com/fissure/fissure/internal/diag"
)

// A Key names a task. Whoever computes it, and whenever, its result is the same.
type Key struct {
	Job   string `json:"job"`
	Stage int    `json:"stage"`
	Index int64  `json:"index"`
}

func (k Key) valid() bool { return ValidID(k.Job) && k.Stage >= 0 && k.Index >= 0 }

// A Ticket tells one sending of a task from another.
type Ticket struct {
	Coordinator string `json:"coordinator"` // the id of the process
	Serial      int64  `json:"serial"`      // counts up from 1, in the order of the queue
}

// A Task asks a worker for one result. Its payload is the stage's input, unless that is the parcel Input.
type Task struct {
	Version Version `json:"version"`
	Key
	Ticket
	Bundle Object  `json:"bundle"`
	Input  *Parcel `json:"input,omitempty"`
	Small  *Parcel `json:"small,omitempty"`  // the bundle, if it is too small to be worth the object store
	Losses int     `json:"losses,omitempty"` // how often it has vanished with its worker
}

func (t Task) valid() bool {
	return t.Key.valid() && t.Bundle.valid() && (t.Input == nil || t.Input.valid()) &&
		(t.Small == nil || t.Small.valid()) && t.Losses >= 0
}

// An Outcome is what a Result reports.
type Outcome string

// The outcomes.
const (
	Computed Outcome = "computed" // the payload or the Parcel is the result
	Errored  Outcome = "errored"  // see Failure
	Missing  Outcome = "missing"  // the bundle is not in the store
	Returned Outcome = "returned" // the worker could not see it through, for no fault of the task
	Isolated Outcome = "isolated" // the worker is about to run the task alone, as it may be what kills workers
)

// A Result is a worker's word on a task. One with a Parcel is a request, answered once that is pulled.
type Result struct {
	Version Version `json:"version"`
	Key
	Ticket
	Worker  string   `json:"worker"`
	Outcome Outcome  `json:"outcome"`
	Seconds float64  `json:"seconds,omitempty"`
	Parcel  *Parcel  `json:"parcel,omitempty"`
	Failure *Failure `json:"failure,omitempty"`
}

func (r Result) valid() bool {
	const year = 3e7
	if !r.Key.valid() || !ValidID(r.Worker) || r.Seconds < 0 || r.Seconds > year || r.Parcel != nil && !r.Parcel.valid() {
		return false
	}
	switch r.Outcome {
	case Computed, Missing, Returned, Isolated:
		return true
	case Errored:
		return r.Failure != nil
	}
	return false
}

// A Heartbeat says that a worker is alive. Its form is the same in every protocol version.
type Heartbeat struct {
	Version Version `json:"version"`
	Worker  string  `json:"worker"`
	Name    string  `json:"name"`
	Kernel  string  `json:"kernel"`
	Slots   int     `json:"slots"`
	Busy    int     `json:"busy"`
	Holds   []Key   `json:"holds,omitempty"` // running, or next in line
	// Stalled counts, for each job, the held tasks that have long been waiting for its study to open. They take no slot.
	Stalled map[string]int `json:"stalled,omitempty"`
	Leaving bool           `json:"leaving,omitempty"`
}

func (h Heartbeat) valid() bool {
	return ValidID(h.Worker) && h.Slots >= 1 && h.Slots <= MaxSlots && h.Busy >= 0 && h.Busy <= h.Slots
}

// Ahead is how many tasks a worker whose slots are all busy holds ready, so that none waits for the network.
func Ahead(slots int) int { return (slots + 7) / 8 }

// A Beacon says that a coordinator is alive, and what it wants done. Its form is the same in every protocol version.
type Beacon struct {
	Version Version        `json:"version"`
	Ticket                 // of the last task sent
	Since   time.Time      `json:"since"`            // of two coordinators, the later one gives way
	Stages  map[string]int `json:"stages,omitempty"` // the current stage of each running job
}

func (b Beacon) valid() bool { return ValidID(b.Coordinator) && !b.Since.IsZero() }

// Wants reports whether a task is still of use, as far as this beacon can tell.
func (b Beacon) Wants(t Task) bool {
	if t.Coordinator == b.Coordinator && t.Serial > b.Serial {
		return true // sent after the beacon
	}
	stage, running := b.Stages[t.Job]
	return running && t.Stage >= stage
}

// An Op is what a Request asks for. Every one may be repeated without harm.
type Op string

// The operations. All but OpStatus name a job, and all but OpStatus and OpRemove return its Job.
const (
	OpSubmit Op = "submit" // the payload or the Parcel is the bundle
	OpStatus Op = "status" // the reply's payload or Parcel is a Status in JSON
	OpJob    Op = "job"
	OpWatch  Op = "watch" // as OpJob, but the reply waits a moment for the job to end
	OpCancel Op = "cancel"
	OpResume Op = "resume"
	OpRemove Op = "remove"
	OpFetch  Op = "fetch" // the reply's Parcel is the output, as a zip archive
)

// A Request is a client's call on the coordinator.
type Request struct {
	Protocol int     `json:"protocol"`
	Op       Op      `json:"op"`
	Job      string  `json:"job,omitempty"`
	Priority int     `json:"priority,omitempty"`
	Parcel   *Parcel `json:"parcel,omitempty"`
}

func (r Request) valid() bool {
	return r.Protocol > 0 && (r.Op == OpStatus || ValidID(r.Job)) && (r.Parcel == nil || r.Parcel.valid())
}

// A Reply answers a Request.
type Reply struct {
	Pending bool     `json:"pending,omitempty"` // work on it goes on; ask again
	Failure *Failure `json:"failure,omitempty"`
	Job     *Job     `json:"job,omitempty"`
	Parcel  *Parcel  `json:"parcel,omitempty"`
}

func (r Reply) valid() bool { return r.Parcel == nil || r.Parcel.valid() }

// ErrUnknownJob marks a request for a job that the coordinator does not have.
var ErrUnknownJob = errors.New("no such job")

// A Failure is an error in transit. It still matches diag.ErrInput and ErrUnknownJob where its cause did.
type Failure struct {
	Message    string `json:"message"`
	BadInput   bool   `json:"bad_input,omitempty"`
	UnknownJob bool   `json:"unknown_job,omitempty"`
}

// Fail prepares err for sending.
func Fail(err error) *Failure {
	return &Failure{Clip(err.Error(), 16<<10), errors.Is(err, diag.ErrInput), errors.Is(err, ErrUnknownJob)}
}

// Error implements error.
func (f *Failure) Error() string { return f.Message }

// Is serves errors.Is.
func (f *Failure) Is(target error) bool {
	return f.BadInput && target == diag.ErrInput || f.UnknownJob && target == ErrUnknownJob
}
