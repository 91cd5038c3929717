package jobstore

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
)

// Format is the version of the data folder and of the files in it.
const Format = 1

var (
	// ErrDamaged marks a file that is not as it was written.
	ErrDamaged = errors.New("damaged")
	// ErrNewer marks a file or folder that a later version wrote.
	ErrNewer = errors.New("written by a newer fissure")
)

// label is the first line of a file of this kind.
func label(kind string) string { return fmt.Sprintf("fissure %s %d\n", kind, Format) }

// cutLabel checks the first line and returns what follows it.
func cutLabel(kind string, file []byte) ([]byte, error) {
	line, rest, _ := bytes.Cut(file, []byte{'\n'})
	number, ok := strings.CutPrefix(string(line[:min(len(line), 64)]), "fissure "+kind+" ")
	version, err := strconv.Atoi(number)
	if !ok || err != nil || version < 1 {
		return nil, fmt.Errorf("%w: it does not begin as a fissure %s file", ErrDamaged, kind)
	}
	if version > Format {
		return nil, fmt.Errorf("%w (format %d; this one reads up to %d); upgrade fissure", ErrNewer, version, Format)
	}
	return rest, nil
}

// seal writes the label, the header as a line of JSON, the payload, and the SHA-256 of all three.
func seal(w io.Writer, kind string, header any, payload []byte) error {
	line, err := json.Marshal(header)
	if err != nil {
		return err
	}
	sum := sha256.New()
	for _, part := range [][]byte{[]byte(label(kind) + string(line) + "\n"), payload} {
		if _, err := io.MultiWriter(w, sum).Write(part); err != nil {
			return err
		}
	}
	_, err = w.Write(sum.Sum(nil))
	return err
}

// unseal is the reverse of seal.
func unseal(file []byte, kind string, header any) (payload []byte, err error) {
	rest, err := cutLabel(kind, file)
	if err != nil {
		return nil, err
	}
	if len(rest) < sha256.Size {
		return nil, fmt.Errorf("%w: it is cut short", ErrDamaged)
	}
	end := len(file) - sha256.Size
	if sha256.Sum256(file[:end]) != [sha256.Size]byte(file[end:]) {
		return nil, fmt.Errorf("%w: it does not match its checksum", ErrDamaged)
	}
	line, payload, ok := bytes.Cut(rest[:len(rest)-sha256.Size], []byte{'\n'})
	if !ok || json.Unmarshal(line, header) != nil {
		return nil, fmt.Errorf("%w: its header cannot be read", ErrDamaged)
	}
	return payload, nil
}

// replace gives path new content, or leaves it as it was: whether the disk fills, the process dies or the power fails.
func replace(path string, write func(io.Writer) error) error {
	draft := path + ".new"
	f, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return err
	}
	if err = write(f); err == nil {
		err = f.Sync()
	}
	if err = errors.Join(err, f.Close()); err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft) // gives the space back
		return err
	}
	syncDir(filepath.Dir(path))
	return nil
}

// syncDir makes a change of names durable, on the file systems that can.
func syncDir(dir string) {
	if runtime.GOOS == "windows" {
		return
	}
	if f, err := os.Open(dir); err == nil {
		_ = f.Sync()
		_ = f.Close()
	}
}
