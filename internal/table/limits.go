package table

import (
	"bytes"
	"cmp"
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

// checkLimits counts line ends as the bytes go by, without decoding them. Every line from the first row on counts as one.
func checkLimits(file string, r io.Reader, size int) error {
	if size <= text.MaxLine {
		return nil
	}
	block := make([]byte, 1<<18)
	var start []byte
	var feeds, returns, open int // open is the length of the line so far
	charSize := 1                // at most; text.Decode applies the exact limit to wide text
	for {
		n, err := io.ReadFull(r, block)
		if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
			return err
		}
		b := block[:n]
		if start == nil {
			if start = bytes.Clone(b); bytes.HasPrefix(b, []byte("PK\x03\x04")) {
				return nil
			} else if text.Wide(b) {
				charSize = 4
			}
		}
		blockFeeds, blockReturns := bytes.Count(b, []byte{'\n'}), bytes.Count(b, []byte{'\r'})
		head, tail := n, open+n
		if blockFeeds+blockReturns > 0 {
			head, tail = bytes.IndexAny(b, "\r\n"), n-1-bytes.LastIndexAny(b, "\r\n")
		}
		if open+head > charSize*text.MaxLine {
			return diag.Place{File: file, Line: cmp.Or(feeds, returns) + 1}.Errorf("%w", text.ErrLongLine)
		}
		feeds, returns, open = feeds+blockFeeds, returns+blockReturns, tail
		lines := cmp.Or(feeds, returns)
		if err != nil && open >= charSize {
			lines++
		}
		if lines > MaxRows && lines-linesAboveRows(start) > MaxRows {
			return diag.Place{File: file}.Errorf("the table has more than the limit of 20 million rows; split it, or stack or thin its rows")
		}
		if err != nil {
			return nil
		}
	}
}

// linesAboveRows counts the titles and the header in the start of a file.
func linesAboveRows(start []byte) int {
	content, _, _ := text.Decode("", start)
	if l, err := findLayout("", content, Options{}); err == nil && l.first < len(l.sample) {
		return l.sample[l.first].line - 1
	}
	return 0
}
