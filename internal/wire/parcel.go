package wire

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
)

// MaxParcel is the most bytes in a bundle, a stage's input, a task's result or a job's output.
const MaxParcel = 4 << 30

// A Parcel stands for content too large for one message. The receiver pulls it from the sender
// piece by piece, so it sets the pace, and nothing is left in the broker if either dies.
type Parcel struct {
	Subject string `json:"subject"`
	Size    int64  `json:"size"`
	Hash    string `json:"hash"`
}

func (p Parcel) valid() bool {
	id, ok := strings.CutPrefix(p.Subject, subjectParcels)
	if !ok {
		id, ok = strings.CutPrefix(p.Subject, SubjectOutputs)
	}
	return ok && ValidID(id) && p.Size >= 0 && p.Size <= MaxParcel && validHash(p.Hash)
}

// A piece asks for the next MaxInline bytes of a parcel. The answer is the bare bytes.
type piece struct {
	Offset int64 `json:"offset"`
}

func (p piece) valid() bool { return p.Offset >= 0 && p.Offset < MaxParcel }

// Pack readies content for sending: as a payload if it is small, and otherwise as a parcel
// that is on offer until withdraw is called.
func Pack(nc *nats.Conn, content []byte) (payload []byte, p *Parcel, withdraw func(), err error) {
	if len(content) <= MaxInline {
		return content, nil, func() {}, nil
	}
	p, withdraw, err = Offer(nc, content)
	return nil, p, withdraw, err
}

// Offer makes a parcel of content, which any number of receivers may pull until withdraw is called.
func Offer(nc *nats.Conn, content []byte) (p *Parcel, withdraw func(), err error) {
	if int64(len(content)) > MaxParcel {
		return nil, nil, fmt.Errorf("%d bytes are more than the limit of 4 GiB", len(content))
	}
	p = &Parcel{subjectParcels + NewID(), int64(len(content)), Hash(content)}
	sub, err := nc.Subscribe(p.Subject, func(m *nats.Msg) {
		var data []byte
		if p, _, err := Decode[piece](m.Data); err == nil {
			data = content[min(p.Offset, int64(len(content))):]
		}
		_ = m.Respond(data[:min(len(data), MaxInline)]) // the receiver asks again
	})
	if err != nil {
		return nil, nil, err
	}
	return p, func() { _ = sub.Unsubscribe() }, nil
}

// ServePiece answers one request of Unpack from a file. What it cannot read it answers with no bytes.
func ServePiece(m *nats.Msg, content io.ReaderAt) {
	var data []byte
	if p, _, err := Decode[piece](m.Data); err == nil {
		data = make([]byte, MaxInline)
		n, _ := content.ReadAt(data, p.Offset)
		data = data[:n]
	}
	_ = m.Respond(data) // the receiver asks again
}

// ErrTransfer marks a parcel whose sender stopped answering. Another attempt may succeed.
var ErrTransfer = errors.New("the transfer was cut off")

// Unpack returns what Pack was given: the payload, or the parcel's content after checking its hash.
func Unpack(ctx context.Context, nc *nats.Conn, payload []byte, p *Parcel) ([]byte, error) {
	if p == nil {
		return payload, nil
	}
	var content []byte
	for int64(len(content)) < p.Size {
		data, err := pullPiece(ctx, nc, p.Subject, int64(len(content)))
		if err != nil {
			return nil, fmt.Errorf("%w after %d of %d bytes: %w", ErrTransfer, len(content), p.Size, err)
		}
		if len(data) == 0 {
			break
		}
		if cap(content)-len(content) < len(data) {
			// Memory follows the bytes that arrive, not the size that was claimed.
			content = slices.Grow(content, int(min(p.Size-int64(len(content)), 7*int64(len(content)+MaxInline))))
		}
		content = append(content, data...)
	}
	if Hash(content) != p.Hash {
		return nil, errors.New("the bytes received do not match their checksum")
	}
	return content, nil
}

// pullPiece allows each try longer than the last, which suits both a lost message and a slow link.
func pullPiece(ctx context.Context, nc *nats.Conn, subject string, offset int64) ([]byte, error) {
	for wait := 2 * time.Second; ; wait *= 2 {
		try, cancel := context.WithTimeout(ctx, wait)
		m, err := nc.RequestWithContext(try, subject, Encode(piece{offset}, nil))
		cancel()
		if err == nil {
			return m.Data, nil
		}
		if wait > 10*time.Second || !Sleep(ctx, wait/40) {
			return nil, err
		}
	}
}
