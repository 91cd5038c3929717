package jobstore

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/wire"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func withJob(t *testing.T) *Store {
	s, err := Open(t.TempDir())
	must(t, err)
	t.Cleanup(s.Close)
	must(t, s.Create(Record{Job: wire.Job{ID: "job1"}}, []byte("bundle")))
	return s
}

func sealed(t testing.TB) []byte {
	var file bytes.Buffer
	must(t, seal(&file, "checkpoint", Checkpoint{Stage: 1, Next: 2, Run: wire.RunInfo{Tasks: 9}}, []byte("the\nstate")))
	return file.Bytes()
}

func FuzzCheckpoint(f *testing.F) {
	file := sealed(f)
	f.Add(file)
	f.Add(file[:len(file)-sha256.Size])
	f.Fuzz(func(t *testing.T, file []byte) {
		sum := sha256.Sum256(file) // with a true checksum, the fuzzer reaches what lies behind it
		for _, file := range [][]byte{file, slices.Concat(file, sum[:])} {
			var c, again Checkpoint
			state, err := unseal(file, "checkpoint", &c)
			if err != nil {
				if !errors.Is(err, ErrDamaged) && !errors.Is(err, ErrNewer) {
					t.Fatal(err)
				}
				continue
			}
			var saved bytes.Buffer
			must(t, seal(&saved, "checkpoint", c, state))
			kept, err := unseal(saved.Bytes(), "checkpoint", &again)
			if err != nil || !bytes.Equal(kept, state) || again.Stage != c.Stage || again.Next != c.Next {
				t.Fatalf("%+v became %+v: %v", c, again, err)
			}
		}
	})
}

func TestEveryFlippedBitAndEveryCutIsFound(t *testing.T) {
	file := sealed(t)
	for i := range file {
		if _, err := unseal(file[:i], "checkpoint", new(Checkpoint)); err == nil {
			t.Fatalf("a cut at byte %d is not found", i)
		}
		for bit := range 8 {
			file[i] ^= 1 << bit
			if _, err := unseal(file, "checkpoint", new(Checkpoint)); err == nil {
				t.Fatalf("a flip of bit %d in byte %d is not found", bit, i)
			}
			file[i] ^= 1 << bit
		}
	}
}

func TestAFailedWriteLeavesTheOldFile(t *testing.T) {
	s := withJob(t)
	must(t, s.SaveCheckpoint("job1", Checkpoint{State: []byte("old")}))
	err := s.put(s.path("job1", "checkpoint"), func(w io.Writer) error {
		_, _ = w.Write([]byte("half"))
		return syscall.ENOSPC
	})
	c, readErr := s.Checkpoint("job1")
	if !errors.Is(err, syscall.ENOSPC) || readErr != nil || string(c.State) != "old" {
		t.Fatalf("%v; then %q, %v", err, c.State, readErr)
	}
}

func TestFoldersThatAreRefused(t *testing.T) {
	newer, foreign := t.TempDir(), t.TempDir()
	must(t, os.WriteFile(filepath.Join(newer, "format"), []byte("fissure data 2\n"), 0o666))
	must(t, os.MkdirAll(filepath.Join(foreign, "jobs", "mine"), 0o777))
	for dir, want := range map[string]error{withJob(t).dir: ErrLocked, newer: ErrNewer, foreign: diag.ErrInput} {
		if _, err := Open(dir); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestAJobWithoutARecordIsSweptAway(t *testing.T) {
	s := withJob(t)
	must(t, os.Mkdir(s.path("half"), 0o777))
	ids, err := s.IDs()
	if _, left := os.Stat(s.path("half")); err != nil || !slices.Equal(ids, []string{"job1"}) || left == nil {
		t.Fatal(ids, err, left)
	}
}

func TestOutputStaysInItsFolder(t *testing.T) {
	s := withJob(t)
	for _, name := range []string{"../x", "/x", `..\x`, "", "."} {
		if _, _, err := s.SaveOutput("job1", task.Files{name: nil}); err == nil {
			t.Errorf("%q is accepted", name)
		}
	}
	_, _, err := s.SaveOutput("job1", task.Files{"a/b.csv": []byte("1")})
	must(t, err)
	if content, err := s.File("job1", "a/b.csv"); err != nil || string(content) != "1" {
		t.Errorf("%q, %v", content, err)
	}
	for _, name := range []string{"a", "../record", "c"} {
		if _, err := s.File("job1", name); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
