package wire

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// ObjectStream is the stream behind the Bucket.
const ObjectStream = "OBJ_" + Bucket

// partSize cuts objects into parts. The object store neither slows a fast writer nor notices a dead
// transfer, so each part gets its own acknowledgement and its own deadline.
const partSize = 4 << 20

// An Object is content in the object store, such as a job's bundle.
type Object struct {
	Owner string `json:"owner"` // keeps equal content of two jobs apart, so that each can delete its own
	Hash  string `json:"hash"`
	Size  int64  `json:"size"`
}

func (o Object) valid() bool {
	return ValidID(o.Owner) && validHash(o.Hash) && o.Size >= 0 && o.Size <= MaxParcel
}

func (o Object) part(offset int64) string {
	return fmt.Sprintf("%s/%s/%d", o.Hash, o.Owner, offset/partSize)
}

// Put stores the parts that are not there, or with overwrite all of them. Each may take as long as patience.
func (o Object) Put(ctx context.Context, store jetstream.ObjectStore, content []byte, overwrite bool, patience time.Duration) error {
	put := func(offset int64) error {
		ctx, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		if !overwrite {
			if _, err := store.GetInfo(ctx, o.part(offset)); !errors.Is(err, jetstream.ErrObjectNotFound) {
				return err
			}
		}
		_, err := store.PutBytes(ctx, o.part(offset), content[offset:min(offset+partSize, o.Size)])
		return err
	}
	for offset := int64(0); offset < o.Size; offset += partSize {
		if err := put(offset); err != nil {
			return err
		}
	}
	return nil
}

// Get returns the content, after checking its hash. A part that is slow is tried again with twice the time.
func (o Object) Get(ctx context.Context, store jetstream.ObjectStore) ([]byte, error) {
	var parts [][]byte
	for offset, patience := int64(0), 3*time.Second; offset < o.Size; {
		try, cancel := context.WithTimeout(ctx, patience)
		part, err := getPart(try, store, o.part(offset), min(partSize, o.Size-offset))
		slow := try.Err() != nil && ctx.Err() == nil
		cancel()
		switch {
		case err == nil:
			parts = append(parts, part)
			offset += partSize
		case slow && patience < time.Minute:
			patience *= 2
		default:
			return nil, err
		}
	}
	var content []byte
	if len(parts) == 1 {
		content = parts[0]
	} else {
		content = slices.Concat(parts...)
	}
	if Hash(content) != o.Hash {
		return nil, errors.New("the object does not match its checksum")
	}
	return content, nil
}

func getPart(ctx context.Context, store jetstream.ObjectStore, name string, size int64) ([]byte, error) {
	r, err := store.Get(ctx, name)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	part := make([]byte, size)
	_, err = io.ReadFull(r, part)
	return part, err
}

// Delete removes the object from the ObjectStream, along with the marks that the store leaves of what it deleted.
func (o Object) Delete(ctx context.Context, store jetstream.ObjectStore, stream jetstream.Stream) error {
	for offset := int64(0); offset < o.Size; offset += partSize {
		name := o.part(offset)
		if err := store.Delete(ctx, name); err != nil && !errors.Is(err, jetstream.ErrObjectNotFound) {
			return err
		}
		mark := "$O." + Bucket + ".M." + base64.URLEncoding.EncodeToString([]byte(name))
		if err := stream.Purge(ctx, jetstream.WithPurgeSubject(mark)); err != nil {
			return err
		}
	}
	return nil
}
