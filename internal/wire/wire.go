// Package wire is the protocol among clients, the coordinator and workers: how they connect,
// the subjects and streams that they use, and the messages that they exchange.
//
// Tasks wait in a JetStream work queue, and bundles lie in an object store.
// The coordinator alone writes to both and can rebuild them at any time. All else is core NATS.
package wire

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"
)

// Protocol changes whenever roles of the old and the new version could misread one another.
const Protocol = 1

// Subjects. Only ids that pass ValidID are ever appended, never a user's text.
const (
	SubjectTasks     = "fissure.tasks."   // + job id; Task
	SubjectResults   = "fissure.results"  // Result
	SubjectHeartbeat = "fissure.workers"  // Heartbeat
	SubjectBeacon    = "fissure.beacon"   // Beacon
	SubjectRollCall  = "fissure.rollcall" // answered with a Beacon by any coordinator, or with "." and an id by that one
	SubjectRequests  = "fissure.requests" // Request, answered by Reply
	SubjectOutputs   = "fissure.outputs." // + job id; serves a Parcel
	subjectParcels   = "fissure.parcels." // + random id; serves a Parcel
)

// Names in JetStream.
const (
	Stream   = "FISSURE_TASKS"
	Consumer = "workers"
	Bucket   = "FISSURE_OBJECTS"
)

const (
	// Pulse is the time between two heartbeats of a worker, and between two beacons.
	Pulse = time.Second
	// MaxInline is the largest payload of one message. More travels as a Parcel.
	MaxInline = 256 << 10
	// MaxSlots is the most tasks that one worker may run at once.
	MaxSlots = 4096
)

// ErrMalformed marks a message that cannot be read, or that makes no sense.
var ErrMalformed = errors.New("malformed message")

// A Version says who can work with whom.
type Version struct {
	Protocol int    `json:"protocol"`
	Physics  string `json:"physics"`
}

// String is for logs and errors.
func (v Version) String() string {
	return fmt.Sprintf("protocol %d, physics %q", v.Protocol, Clip(v.Physics, 64))
}

// A Header is the structured part of a message.
type Header interface {
	// valid reports whether the receiver may act on the fields without further checks of their range.
	valid() bool
}

// Encode returns a message: the header as one line of JSON, and then the payload as it is.
func Encode(h Header, payload []byte) []byte {
	line, err := json.Marshal(h)
	if err != nil {
		panic(fmt.Sprintf("wire: encoding %T: %v", h, err))
	}
	return bytes.Join([][]byte{line, payload}, []byte{'\n'})
}

// Decode reads a message. The payload shares its memory. Errors match ErrMalformed.
func Decode[H Header](message []byte) (h H, payload []byte, err error) {
	line, payload, ok := bytes.Cut(message, []byte{'\n'})
	if !ok || json.Unmarshal(line, &h) != nil || !h.valid() {
		var none H
		return none, nil, fmt.Errorf("%w: not a %T", ErrMalformed, none)
	}
	return h, payload, nil
}

// NewID returns a random name for a job or a process.
func NewID() string { return strings.ToLower(rand.Text()[:10]) }

// ValidID reports whether id is safe as part of a subject and as a file name.
func ValidID(id string) bool {
	return len(id) >= 4 && len(id) <= 64 && strings.Trim(id, "abcdefghijklmnopqrstuvwxyz0123456789") == ""
}

// Hash names content.
func Hash(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}

func validHash(hash string) bool { return len(hash) == 2*sha256.Size && ValidID(hash) }

// Clip cuts text to about n bytes, so that it fits a message.
func Clip(text string, n int) string {
	if len(text) <= n {
		return text
	}
	return strings.ToValidUTF8(text[:n], "") + "..."
}
