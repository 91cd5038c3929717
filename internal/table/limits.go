package table

import (
	"bytes"
	"errors"
	"io"
	"os"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/text"
)

const (
	// MaxRows is the most rows that a table may have.
	MaxRows = 20_000_000
	// MaxWorkbook is the most bytes that a workbook may unpack to.
	MaxWorkbook = 1 << 30

	// headroom is the lines allowed beyond MaxRows when counting line ends: for the header and titles.
	headroom = sampleLines
)

// ReadFile is os.ReadFile for a table or a log, except that it refuses text past the limits
// on rows and lines before holding it in memory. Errors call the file by name.
func ReadFile(path, name string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, diag.Place{File: name}.Errorf("this is a folder or a device, not a file")
	}
	if err := checkLimits(name, f, int(info.Size())); err != nil {
		return nil, err
	}
	data := make([]byte, info.Size())
	if n, err := f.ReadAt(data, 0); n < len(data) {
		return nil, err
	}
	return data, nil
}

// CheckLimits refuses text that is past the limits on rows and lines.
func CheckLimits(file string, data []byte) error {
	return checkLimits(file, bytes.NewReader(data), len(data))
}

func tooManyRows(file string) error {
	return diag.Place{File: file}.Errorf("the table has more than the limit of 20 million rows; split it, or stack or thin its rows")
}

// checkLimits counts line ends as the bytes go by, without decoding them.
func checkLimits(file string, r io.Reader, size int) error {
	if size <= text.MaxLine {
		return nil
	}
	block := make([]byte, 1<<18)
	longest := text.MaxLine
	var feeds, returns, open int // open is the length of the line so far
	for first := true; ; first = false {
		n, err := io.ReadFull(r, block)
		b := block[:n]
		if first && bytes.HasPrefix(b, []byte("PK\x03\x04")) {
			return nil
		}
		if first && text.Wide(b) {
			longest *= 4 // text.Decode applies the exact limit
		}
		blockFeeds, blockReturns := bytes.Count(b, []byte{'\n'}), bytes.Count(b, []byte{'\r'})
		head, tail := n, open+n
		if blockFeeds+blockReturns > 0 {
			head, tail = bytes.IndexAny(b, "\r\n"), n-1-bytes.LastIndexAny(b, "\r\n")
		}
		lines := feeds
		if lines == 0 {
			lines = returns
		}
		if open+head > longest {
			return diag.Place{File: file, Line: lines + 1}.Errorf("%w", text.ErrLongLine)
		}
		if lines > MaxRows+headroom {
			return tooManyRows(file)
		}
		feeds, returns, open = feeds+blockFeeds, returns+blockReturns, tail
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil && !errors.Is(err, io.ErrUnexpectedEOF) {
			return err
		}
	}
}
