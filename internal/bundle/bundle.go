// Package bundle packs a study and the files that it names into the one piece that travels to a cluster.
//
// The format is a line that names its version, then names and contents in turn, each after its length as
// a varint: first the study, then its files in order of name. The same input always gives the same bytes.
package bundle

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/table"
)

const (
	magic   = "fissure bundle "
	version = "1\n"
)

// A Bundle is a study with everything that it reads.
type Bundle struct {
	Name  string // of the study's file, without its folder
	Study []byte
	Files map[string][]byte // by the names that the study gives them
}

// Read gathers the study at a path. Its errors match diag.ErrInput.
func Read(path string) (*Bundle, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, "study.yaml")
	}
	b := &Bundle{Name: filepath.Base(path), Files: map[string][]byte{}}
	file, err := os.Open(path)
	if err == nil {
		defer file.Close()
		b.Study, err = io.ReadAll(io.LimitReader(file, config.MaxSize+1))
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil, diag.Place{File: path}.Errorf("there is no such study; %s", nearby(path, "`fissure init splitting` writes one to start from"))
	} else if err != nil {
		return nil, diag.Errorf("cannot read the study: %w", err)
	}
	study, err := config.Parse(path, b.Study)
	if err != nil {
		return nil, err
	}
	var errs diag.List
	for _, f := range study.Files {
		full := filepath.FromSlash(f.Name)
		if !filepath.IsAbs(full) {
			full = filepath.Join(filepath.Dir(path), full)
		}
		if _, err := os.Stat(full); errors.Is(err, fs.ErrNotExist) {
			errs.Addf(f.At, "there is no file %q; %s", full, nearby(full, "paths are relative to the study"))
			continue
		}
		if b.Files[f.Name], err = table.ReadFile(full, f.Name); errors.Is(err, diag.ErrInput) {
			errs.Add(err)
		} else if err != nil {
			errs.Addf(f.At, "cannot read %q: %w", f.Name, err)
		}
	}
	return b, errs.Err()
}

// nearby suggests a file whose name is like that of the missing one, or else gives the advice.
func nearby(path, advice string) string {
	entries, _ := os.ReadDir(filepath.Dir(path)) // a folder that cannot be read has nothing to suggest
	var names []string
	for _, e := range entries {
		names = append(names, e.Name())
	}
	if fix := diag.Suggest(filepath.Base(path), names); strings.HasSuffix(fix, "?") {
		return fix
	}
	return advice
}

// Encode returns the bytes of the bundle.
func (b *Bundle) Encode() []byte {
	parts := [][]byte{[]byte(b.Name), b.Study}
	for _, name := range slices.Sorted(maps.Keys(b.Files)) {
		parts = append(parts, []byte(name), b.Files[name])
	}
	joined := [][]byte{[]byte(magic + version)}
	for _, part := range parts {
		joined = append(joined, binary.AppendUvarint(nil, uint64(len(part))), part)
	}
	return slices.Concat(joined...)
}

// Decode reads a bundle, which shares the memory of data. Its errors match diag.ErrInput.
func Decode(data []byte) (*Bundle, error) {
	damaged := diag.Errorf("the submission is not a whole study; submit it with fissure run")
	data, ok := bytes.CutPrefix(data, []byte(magic))
	if !ok {
		return nil, damaged
	}
	if data, ok = bytes.CutPrefix(data, []byte(version)); !ok {
		return nil, diag.Errorf("a newer fissure packed this study; upgrade the coordinator and the workers")
	}
	next := func() []byte {
		size, n := binary.Uvarint(data)
		if ok = ok && n > 0 && size <= uint64(len(data)-n); !ok {
			return nil
		}
		end := n + int(size)
		part := data[n:end:end]
		data = data[end:]
		return part
	}
	b := &Bundle{Name: string(next()), Study: next(), Files: map[string][]byte{}}
	for ok && len(data) > 0 {
		name := string(next())
		b.Files[name] = next()
	}
	if !ok {
		return nil, damaged
	}
	return b, nil
}

// Parse reads the study, and checks that the bundle has every file that it names.
func (b *Bundle) Parse() (*config.Study, error) {
	study, err := config.Parse(b.Name, b.Study)
	if err != nil {
		return nil, err
	}
	var errs diag.List
	for _, f := range study.Files {
		if _, ok := b.Files[f.Name]; !ok {
			errs.Addf(f.At, "the submission lacks the file %q; submit the study with fissure run, which sends its files along", f.Name)
		}
	}
	return study, errs.Err()
}
