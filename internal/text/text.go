// Package text turns the bytes of a file into UTF-8 lines, however an editor saved them.
package text

import (
	"bytes"
	"errors"
	"iter"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/fissure/fissure/internal/diag"
)

// MaxLine is the length of the longest line that is read, in bytes.
const MaxLine = 1 << 20

// Legacy is the encoding assumed for a file that is not Unicode. Digits and unaccented letters
// are the same in every code page, so the guess can only alter other characters.
const Legacy = "Windows-1252"

// Decode returns the text of a file, with "\n" for every kind of line end and without byte-order
// marks or a closing Ctrl-Z, and the name of its encoding: UTF-8, UTF-16 or UTF-32 in either byte
// order, or else Legacy. It refuses a file that is not text, and one with a line past MaxLine.
// The file's name is for errors.
func Decode(file string, data []byte) (text, encodingName string, err error) {
	if what := recognise(data); what != "" {
		return "", "", diag.Place{File: file}.Errorf("this is %s, not a text file; save it as plain text", what)
	}
	if name, wide := wideEncoding(data); wide != nil {
		encodingName = name
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return "", "", diag.Place{File: file}.Errorf("damaged %s text (%v); save it again as UTF-8", name, err)
		}
	} else if encodingName = "UTF-8"; !utf8.Valid(data) {
		encodingName, data = Legacy, fromLegacy(data)
	}
	text = string(bytes.TrimRight(data, "\x00\x1a"))
	if end := strings.TrimRight(text, "\r\n"); strings.HasSuffix(end, "\x1a") {
		text = strings.TrimRight(end, "\x1a")
	}
	text = strings.ReplaceAll(text, "\ufeff", "") // files joined end to end have one each
	if strings.Contains(text, "\r") {
		text = lineEnds.Replace(text)
	}
	if i := strings.IndexByte(text, 0); i >= 0 {
		at := diag.Place{File: file, Line: 1 + strings.Count(text[:i], "\n")}
		return "", "", at.Errorf("a zero byte: this is not a text file, or it is damaged; save it as plain text")
	}
	for start := 0; len(text)-start > MaxLine; {
		last := strings.LastIndexByte(text[start:start+MaxLine+1], '\n')
		if last < 0 {
			return "", "", diag.Place{File: file, Line: 1 + strings.Count(text[:start], "\n")}.Errorf("%w", ErrLongLine)
		}
		start += last + 1
	}
	return text, encodingName, nil
}

// ErrLongLine is the cause when a line passes MaxLine.
var ErrLongLine = errors.New("this line is longer than the limit of 1 MiB; check that the file is text with a line end after each row")

// lineEnds also mends CR CR LF, which Python's csv module writes on Windows.
var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Lines yields the lines of decoded text with their numbers, from 1, and without their ends.
func Lines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for n, rest := 1, text; rest != ""; n++ {
			var line string
			line, rest, _ = strings.Cut(rest, "\n")
			if !yield(n, line) {
				return
			}
		}
	}
}

// fromLegacy decodes the bytes that are not UTF-8 and keeps those that are, since a file that
// was edited in two programs can hold both.
func fromLegacy(data []byte) []byte {
	out := make([]byte, 0, len(data)+len(data)/16)
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		out, data = utf8.AppendRune(out, r), data[size:]
	}
	return out
}

// Wide reports whether data that starts so is in an encoding of several bytes to every character.
func Wide(start []byte) bool {
	_, e := wideEncoding(start)
	return e != nil
}

// wideEncoding recognises UTF-16 and UTF-32 by their byte-order mark, or by the zero bytes of ASCII text.
func wideEncoding(data []byte) (string, encoding.Encoding) {
	var zeros [4]int
	sample := data[:min(len(data), 1024)&^3]
	for i, b := range sample {
		if b == 0 {
			zeros[i%4]++
		}
	}
	often := func(i int) bool { return zeros[i] > len(sample)/8 }
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"), !often(0) && often(1) && often(2) && often(3):
		return "UTF-32LE", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"), often(0) && often(1) && often(2) && !often(3):
		return "UTF-32BE", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), !often(0) && often(1) && !often(2) && often(3):
		return "UTF-16LE", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), often(0) && !often(1) && often(2) && !often(3):
		return "UTF-16BE", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return "", nil
}

// recognise names the kinds of file that people give in place of text.
func recognise(data []byte) string {
	for _, kind := range [][2]string{
		{"\xd0\xcf\x11\xe0", "an Office 97-2003 file (.xls, .doc) or one with a password"},
		{"PK\x03\x04", "a zip archive or an Office document"},
		{"\x1f\x8b", "a gzip archive"},
		{"%PDF-", "a PDF document"},
		{"{\\rtf", "a rich text document"},
		{"\x93NUMPY", "a NumPy array"},
		{"MATLAB 5.0 MAT", "a MATLAB workspace"},
		{"MATLAB 7.3 MAT", "a MATLAB workspace"},
		{"\x89HDF", "an HDF5 file"},
		{"PAR1\x15", "a Parquet file"},
	} {
		if bytes.HasPrefix(data, []byte(kind[0])) {
			return kind[1]
		}
	}
	return ""
}
