package folder

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/task"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func content(dir, name string) string {
	text, _ := os.ReadFile(filepath.Join(dir, name))
	return string(text)
}

func TestOutputIsReplacedAndTheUsersFilesStay(t *testing.T) {
	f := Folder{Dir: filepath.Join(t.TempDir(), "new", "out"), Owner: "a"}
	must(t, f.Write(task.Files{"summary.json": []byte("1"), "stale/old.csv": []byte("1")}))
	must(t, Update(f.Dir, task.Files{"redrawn.svg": []byte("1")}))
	must(t, os.WriteFile(filepath.Join(f.Dir, "notes.txt"), []byte("mine"), 0o666))
	must(t, f.Write(task.Files{"summary.json": []byte("2")}))
	if entries, _ := os.ReadDir(f.Dir); len(entries) != 3 || content(f.Dir, "summary.json") != "2" || content(f.Dir, "notes.txt") != "mine" {
		t.Errorf("the folder holds %v", entries)
	}
	if err := f.Write(task.Files{"notes.txt": nil}); !errors.Is(err, diag.ErrInput) || content(f.Dir, "summary.json") != "2" {
		t.Errorf("writing over the user's file gave %v", err)
	}
	if err := f.Write(task.Files{"../x": nil}); err == nil {
		t.Error("wrote outside the folder")
	}
}

func TestAFolderThatHoldsSomethingElseIsRefused(t *testing.T) {
	mine := t.TempDir()
	must(t, os.WriteFile(filepath.Join(mine, "thesis.tex"), nil, 0o666))
	if err := (Folder{Dir: mine, Overwrite: true}).Claim(); !errors.Is(err, diag.ErrInput) {
		t.Errorf("the user's folder gave %v", err)
	}
	dir := t.TempDir()
	must(t, Folder{Dir: dir, Owner: "a"}.Write(task.Files{"x": nil}))
	if err := (Folder{Dir: dir, Owner: "b"}).Claim(); !errors.Is(err, diag.ErrInput) {
		t.Errorf("another study's folder gave %v", err)
	}
	must(t, Folder{Dir: dir, Owner: "b", Overwrite: true}.Write(task.Files{"y": nil}))
}
