// Package jobstore is the coordinator's data folder, the one durable truth of a cluster.
//
//	format              the folder's version
//	lock                held by the one process that may use the folder
//	jobs/ID/record      the job's status; a job exists once this does
//	jobs/ID/bundle      the study with its data, until the job is done
//	jobs/ID/checkpoint  all that has been folded, until the job is done
//	jobs/ID/output.zip  the result files
//
// Every file is replaced whole or not at all, and has a checksum in itself or in the record.
package jobstore

import (
	"archive/zip"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofrs/flock"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/wire"
)

// ErrLocked marks a folder that another process is using.
var ErrLocked = errors.New("in use by another fissure process")

// A Record is what is kept of a job besides its content.
type Record struct {
	Job        wire.Job `json:"job"`
	BundleHash string   `json:"bundle_hash"`
	OutputHash string   `json:"output_hash,omitempty"`
	OutputSize int64    `json:"output_size,omitempty"`
}

// A Checkpoint is a reduction's state and its place in the job.
type Checkpoint struct {
	BundleHash string       `json:"bundle_hash"`
	Stage      int          `json:"stage"`
	Next       int64        `json:"next"` // the first task of Stage that is not folded
	Run        wire.RunInfo `json:"run"`  // with the physics version, and the tasks folded in all stages
	State      []byte       `json:"-"`
}

// A Store is an open data folder. Calls on different jobs, or on different files of one, may be concurrent.
type Store struct {
	dir  string
	lock *flock.Flock
}

// Open creates the folder if need be, and locks it.
func Open(dir string) (*Store, error) {
	if dir == "" {
		return nil, diag.Errorf("the coordinator needs a folder for its data")
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	s := &Store{dir, flock.New(filepath.Join(dir, "lock"))}
	if locked, err := s.lock.TryLock(); err != nil {
		return nil, fmt.Errorf("locking %s: %w", dir, err)
	} else if !locked {
		return nil, fmt.Errorf("%s is %w; stop that one, or use another folder", dir, ErrLocked)
	}
	if err := s.claim(); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// claim checks the folder's format, or marks a new folder with it.
func (s *Store) claim() error {
	path := filepath.Join(s.dir, "format")
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		if _, err := os.Stat(s.path()); err == nil {
			return diag.Errorf("%s holds a folder named jobs that is not fissure's; use an empty folder", s.dir)
		}
		content = []byte(label("data"))
		err = s.put(path, func(w io.Writer) error { _, err := w.Write(content); return err })
	}
	if err != nil {
		return err
	}
	if _, err := cutLabel("data", content); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return os.MkdirAll(s.path(), 0o777)
}

// Close releases the folder.
func (s *Store) Close() { _ = s.lock.Close() }

// Destroy closes the store and deletes all that it made. The folder stays if it holds anything else.
func (s *Store) Destroy() error {
	err := errors.Join(os.RemoveAll(s.path()), os.Remove(filepath.Join(s.dir, "format")))
	s.Close()
	_ = os.Remove(s.lock.Path())
	_ = os.Remove(s.dir)
	return err
}

func (s *Store) path(elem ...string) string {
	return filepath.Join(append([]string{s.dir, "jobs"}, elem...)...)
}

// put is replace with an error that a user can act on.
func (s *Store) put(path string, write func(io.Writer) error) error {
	if err := replace(path, write); err != nil {
		return fmt.Errorf("cannot save the %s: %w; check that %s is writable and its disk has room", filepath.Base(path), err, s.dir)
	}
	return nil
}

// IDs lists the jobs, and deletes what a crash left of any that were being created or removed.
func (s *Store) IDs() ([]string, error) {
	entries, err := os.ReadDir(s.path())
	var ids []string
	for _, e := range entries {
		if !e.IsDir() || !wire.ValidID(e.Name()) {
			continue
		}
		if _, err := os.Stat(s.path(e.Name(), "record")); errors.Is(err, fs.ErrNotExist) {
			_ = os.RemoveAll(s.path(e.Name()))
			continue
		}
		ids = append(ids, e.Name())
	}
	return ids, err
}

// Create stores a new job, or nothing.
func (s *Store) Create(r Record, bundle []byte) error {
	id := r.Job.ID
	err := os.MkdirAll(s.path(id), 0o777)
	if err == nil {
		err = s.put(s.path(id, "bundle"), func(w io.Writer) error { _, err := w.Write(bundle); return err })
	}
	if err == nil {
		err = s.SaveRecord(r)
	}
	if err != nil {
		_ = os.RemoveAll(s.path(id))
		return err
	}
	syncDir(s.path())
	return nil
}

// Remove deletes a job. It is gone with its record, even if the rest is cut short.
func (s *Store) Remove(id string) error {
	if err := os.Remove(s.path(id, "record")); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return os.RemoveAll(s.path(id))
}

// SaveRecord replaces a job's record. For a job that is done it then deletes what only a running job needs.
func (s *Store) SaveRecord(r Record) error {
	err := s.put(s.path(r.Job.ID, "record"), func(w io.Writer) error { return seal(w, "record", r, nil) })
	if err == nil && r.Job.State == wire.Done {
		for _, name := range []string{"bundle", "checkpoint", "checkpoint.new"} {
			_ = os.Remove(s.path(r.Job.ID, name))
		}
	}
	return err
}

// Record reads a job's record. Here and below, errors may match ErrDamaged, ErrNewer or fs.ErrNotExist.
func (s *Store) Record(id string) (Record, error) {
	var r Record
	_, err := s.read(id, "record", &r)
	r.Job.ID = id // so that a job's folder may be renamed or copied
	return r, err
}

// Bundle reads a job's bundle.
func (s *Store) Bundle(id, hash string) ([]byte, error) {
	bundle, err := os.ReadFile(s.path(id, "bundle"))
	if err == nil && wire.Hash(bundle) != hash {
		return nil, fmt.Errorf("%s: %w; submit the study again", s.path(id, "bundle"), ErrDamaged)
	}
	return bundle, err
}

// SaveCheckpoint replaces a job's checkpoint.
func (s *Store) SaveCheckpoint(id string, c Checkpoint) error {
	return s.put(s.path(id, "checkpoint"), func(w io.Writer) error { return seal(w, "checkpoint", c, c.State) })
}

// Checkpoint reads a job's checkpoint. Its State is not nil.
func (s *Store) Checkpoint(id string) (c Checkpoint, err error) {
	if c.State, err = s.read(id, "checkpoint", &c); err != nil {
		return Checkpoint{}, err
	}
	if c.Stage < 0 || c.Next < 0 || c.Run.Tasks < c.Next {
		return Checkpoint{}, fmt.Errorf("%s: %w: its place in the job is impossible", s.path(id, "checkpoint"), ErrDamaged)
	}
	return c, nil
}

func (s *Store) read(id, kind string, header any) ([]byte, error) {
	file, err := os.ReadFile(s.path(id, kind))
	if err != nil {
		return nil, err
	}
	payload, err := unseal(file, kind, header)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.path(id, kind), err)
	}
	return payload, nil
}

// SaveOutput stores a job's result files, and returns the archive's hash and size for the record.
func (s *Store) SaveOutput(id string, files task.Files) (hash string, size int64, err error) {
	names := slices.Sorted(maps.Keys(files))
	for _, name := range names {
		if !fs.ValidPath(name) || name == "." || strings.Contains(name, `\`) {
			return "", 0, fmt.Errorf("the output file %s is not a path inside the results folder", diag.Quote(name))
		}
		size += int64(len(files[name]) + 2*len(name) + 256)
	}
	if size > wire.MaxParcel {
		return "", 0, diag.Errorf("the results hold %d bytes, past the limit of 4 GiB", size)
	}
	sum := sha256.New()
	err = s.put(s.path(id, "output.zip"), func(w io.Writer) error {
		archive := zip.NewWriter(io.MultiWriter(w, sum))
		for _, name := range names {
			f, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store})
			if err != nil {
				return err
			}
			if _, err := f.Write(files[name]); err != nil {
				return err
			}
		}
		return archive.Close()
	})
	if err != nil {
		return "", 0, err
	}
	info, err := os.Stat(s.path(id, "output.zip"))
	if err != nil {
		return "", 0, err
	}
	return hex.EncodeToString(sum.Sum(nil)), info.Size(), nil
}

// Output opens a job's archive.
func (s *Store) Output(id string) (*os.File, error) { return os.Open(s.path(id, "output.zip")) }

// File reads one file from a job's archive.
func (s *Store) File(id, name string) ([]byte, error) {
	archive, err := zip.OpenReader(s.path(id, "output.zip"))
	if err != nil {
		return nil, err
	}
	defer archive.Close()
	if !slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == name }) {
		return nil, fmt.Errorf("%s: %w", diag.Quote(name), fs.ErrNotExist)
	}
	return fs.ReadFile(archive, name)
}
