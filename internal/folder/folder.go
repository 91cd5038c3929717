// Package folder writes a command's output into a folder without harming anything else there.
//
// A folder that fissure has written holds a manifest of its owner and its files. Only those files
// are ever replaced or removed.
package folder

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/task"
)

const (
	manifestName    = ".fissure.json"
	manifestVersion = 1
	// lastWritten is the file whose presence shows that the output is whole.
	lastWritten = "summary.json"
)

type manifest struct {
	Version int      `json:"version"`
	Owner   string   `json:"owner"`
	Files   []string `json:"files"`
}

// harmless are the files that file managers leave in a folder that is otherwise empty.
var harmless = []string{".DS_Store", "Thumbs.db", "desktop.ini", "lost+found", manifestName + ".tmp"}

// A Folder is a place for output.
type Folder struct {
	Dir string
	// Owner says whose output it is, such as `the study "Rutford"`.
	Owner string
	// Overwrite allows the output of another owner to be replaced.
	Overwrite bool
}

// Claim creates the folder, or checks that it may be written. Call it before long work.
func (f Folder) Claim() error {
	_, err := f.claim()
	return err
}

func (f Folder) claim() (manifest, error) {
	at := diag.Place{File: f.Dir}
	if err := os.MkdirAll(f.Dir, 0o777); err != nil {
		return manifest{}, at.Errorf("cannot create the output folder (%w); choose another with -o", err)
	}
	m, err := readManifest(f.Dir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		entries, err := os.ReadDir(f.Dir)
		if err != nil {
			return m, err
		}
		for _, e := range entries {
			if !slices.Contains(harmless, e.Name()) {
				return m, at.Errorf("the folder holds %s, which is not fissure's output; choose a new or empty folder with -o", diag.Quote(e.Name()))
			}
		}
		m.Owner = f.Owner
		return m, m.write(f.Dir)
	case err != nil:
		return m, err
	case m.Owner != f.Owner && len(m.Files) > 0 && !f.Overwrite:
		return m, at.Errorf("the folder holds the output of %s; choose another with -o, or pass --overwrite to replace it", m.Owner)
	}
	return m, nil
}

// Release removes a folder that was claimed but holds nothing else.
func (f Folder) Release() {
	if entries, _ := os.ReadDir(f.Dir); len(entries) == 1 && entries[0].Name() == manifestName {
		// An empty folder that stays behind does no harm.
		_ = os.Remove(filepath.Join(f.Dir, manifestName))
		_ = os.Remove(f.Dir)
	}
}

// Write replaces the folder's earlier output with files. Whatever the user has added stays.
// If it is cut short the folder lacks summary.json, and the next Write mends it.
func (f Folder) Write(files task.Files) error {
	old, err := f.claim()
	if err != nil {
		return err
	}
	root, err := os.OpenRoot(f.Dir)
	if err != nil {
		return err
	}
	defer root.Close()
	names := slices.Sorted(maps.Keys(files))
	slices.Sort(old.Files)
	for _, name := range names {
		if !filepath.IsLocal(filepath.FromSlash(name)) || name == manifestName {
			return fmt.Errorf("refusing to write %q, which is not a plain path within the folder", name)
		}
		if _, ours := slices.BinarySearch(old.Files, name); !ours {
			if _, err := root.Lstat(name); err == nil {
				return diag.Place{File: filepath.Join(f.Dir, name)}.Errorf("this file is not fissure's, and the output would replace it; move it, or choose another folder with -o")
			}
		}
	}
	for _, name := range slices.Backward(summaryLast(old.Files)) {
		if err := root.Remove(name); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		for dir := path.Dir(name); dir != "." && root.Remove(dir) == nil; dir = path.Dir(dir) { // while they are empty
		}
	}
	if err := (manifest{Owner: f.Owner, Files: names}).write(f.Dir); err != nil {
		return err
	}
	return writeFiles(root, files)
}

func writeFiles(root *os.Root, files task.Files) error {
	for _, name := range summaryLast(slices.Sorted(maps.Keys(files))) {
		if err := errors.Join(root.MkdirAll(path.Dir(name), 0o777), root.WriteFile(name, files[name], 0o666)); err != nil {
			return fmt.Errorf("writing to %s: %w", root.Name(), err)
		}
	}
	return nil
}

// Update rewrites some files of a folder's output and keeps the rest.
func Update(dir string, files task.Files) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	if m, err := readManifest(dir); err == nil {
		m.Files = slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(m.Files, maps.Keys(files)))))
		if err := m.write(dir); err != nil {
			return err
		}
	}
	return writeFiles(root, files)
}

func summaryLast(names []string) []string {
	if i := slices.Index(names, lastWritten); i >= 0 {
		return slices.Concat(names[:i], names[i+1:], []string{lastWritten})
	}
	return names
}

func readManifest(dir string) (m manifest, err error) {
	at := diag.Place{File: filepath.Join(dir, manifestName)}
	text, err := os.ReadFile(at.File)
	if err != nil {
		return m, err
	}
	if err := json.Unmarshal(text, &m); err != nil {
		return m, at.Errorf("the list of this folder's output is damaged (%v); choose another folder with -o", err)
	}
	if m.Version > manifestVersion {
		return m, at.Errorf("a newer fissure wrote this folder; upgrade, or choose another folder with -o")
	}
	return m, nil
}

func (m manifest) write(dir string) error {
	m.Version = manifestVersion
	text, err := json.MarshalIndent(m, "", " ")
	if err != nil {
		return err
	}
	name := filepath.Join(dir, manifestName)
	if err := os.WriteFile(name+".tmp", append(text, '\n'), 0o666); err != nil {
		return err
	}
	return os.Rename(name+".tmp", name)
}
