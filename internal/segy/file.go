// Package segy reads SEG-Y files of revisions 0 to 2, one trace at a time, and writes plain ones.
//
// Byte positions count from 1, as in the standard. Where the headers of a file contradict each
// other, the reading that fits the file is taken and noted; where none does, the file is refused.
package segy

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"golang.org/x/text/encoding/charmap"

	"github.com/fissure/fissure/internal/diag"
)

const (
	textSize   = 3200 // of a textual header or trailer
	fileHeader = 3600 // the first textual header and the binary one
	headerSize = 240  // of a trace header, and of each of its extensions
	maxSamples = 1 << 24
)

// Positions in the binary header.
const (
	binInterval     = 3217 // microseconds
	binSamples      = 3221
	binFormat       = 3225
	binMeasurement  = 3255
	binWideSamples  = 3269
	binWideInterval = 3273
	binByteOrder    = 3297
	binRevision     = 3501
	binFixedLength  = 3503
	binTexts        = 3505
	binExtensions   = 3507
	binTraces       = 3513
	binFirstTrace   = 3521
	binTrailers     = 3529
)

// Foot is the international foot, in metres.
const Foot = 0.3048

// A File is an open SEG-Y file. Its fields say how it was understood.
type File struct {
	Name         string
	Size         int64
	Revision     int
	LittleEndian bool
	Format       Format
	Samples      int     // in a trace that does not give its own number
	Interval     float64 // in s, likewise; 0 if the binary header has none
	Metres       float64 // in the unit of length: 1, Foot, or 0 if the file does not say
	Text         string  // the first textual header, in lines
	Texts        int     // extended textual headers
	Notes        []string

	r           io.ReaderAt
	start, end  int64 // of the traces
	extensions  int   // most additional headers that a trace has
	fixed       bool  // every trace has Samples samples, whatever its header says
	traces      int64 // promised by the header; 0 if unknown
	openTrailer bool  // an unknown number of textual records follows the traces
}

// Open reads the file headers. A format other than zero overrides that of the header.
// A file that is not sound SEG-Y gives an error that matches diag.ErrInput.
func Open(name string, r io.ReaderAt, size int64, format Format) (*File, error) {
	f := &File{Name: name, Size: size, r: r, start: fileHeader, end: size}
	if size < fileHeader {
		return nil, f.errorf("the file has %d bytes, fewer than the %d of SEG-Y's file headers; it is cut short, or is not SEG-Y", size, fileHeader)
	}
	head := make([]byte, fileHeader)
	if err := f.read(head, 0); err != nil {
		return nil, err
	}
	f.Text = lines(decodeText(head[:textSize]))
	if err := f.readFormat(head, format); err != nil {
		return nil, err
	}
	h := block{head, f.LittleEndian}
	f.Revision = revision(h)
	f.Samples, f.Interval = int(h.u16(binSamples)), float64(h.u16(binInterval))/1e6
	f.Metres = map[uint16]float64{1: 1, 2: Foot}[h.u16(binMeasurement)]
	// Before revision 2 the wide count was unassigned, but long traces have nowhere else to go.
	if n := h.u32(binWideSamples); n != 0 && (f.Revision == 2 || f.Samples == 0 && n <= maxSamples) {
		f.Samples = int(min(n, maxSamples+1))
	}
	if err := f.findTraces(h); err != nil {
		return nil, err
	}
	if err := f.chooseLength(h.u16(binFixedLength) == 1); err != nil {
		return nil, err
	}
	if format == 0 {
		return f, f.checkFloats()
	}
	return f, nil
}

func (f *File) errorf(format string, args ...any) error {
	return diag.Place{File: f.Name}.Errorf(format, args...)
}

func (f *File) note(format string, args ...any) {
	f.Notes = append(f.Notes, fmt.Sprintf(format, args...))
}

// read fills p, which the caller knows to lie inside the file.
func (f *File) read(p []byte, at int64) error {
	if n, err := f.r.ReadAt(p, at); n < len(p) {
		return fmt.Errorf("%s: reading at byte %d: %w", f.Name, at+int64(n), err)
	}
	return nil
}

// readFormat finds the byte order, in which alone the format code is a small number.
func (f *File) readFormat(head []byte, override Format) error {
	big, little := block{head, false}, block{head, true}
	switch big.u32(binByteOrder) {
	case 0x01020304:
	case 0x04030201:
		f.LittleEndian = true
	case 0x02010403:
		return f.errorf("the bytes are swapped in pairs; export the file again as big-endian SEG-Y")
	default:
		code := little.u16(binFormat)
		f.LittleEndian = code >= 1 && code <= 16
	}
	h := block{head, f.LittleEndian}
	code := Format(h.u16(binFormat))
	f.Format = cmp.Or(override, code)
	switch {
	case f.Format == fixedPoint:
		return f.errorf("the samples are fixed-point with gain (format 4), which is obsolete; export them as IEEE floats")
	case f.Format.size() == 0:
		return f.errorf("bytes 3225-3226 hold %d, which is no sample format; if this is SEG-Y with its %d bytes of file headers, give --format", code, fileHeader)
	case f.Format != code:
		f.note("samples read as %s on request; the header gives format %d", f.Format, code)
	}
	return nil
}

// revision reads a field that writers fill in many ways: as two bytes, as a 16-bit number in either
// order, or in decimal. Only revision 2 changes how a file is read.
func revision(h block) int {
	switch v := h.u16(binRevision); {
	case h.u32(binByteOrder) == 0x01020304, v == 0x0200, v == 0x0201, v == 0x0002, v == 0x0102 && h.little:
		return 2
	case v == 0x0100, v == 1, v == 10, v == 100:
		return 1
	}
	return 0
}

// findTraces sets where the traces start and end.
func (f *File) findTraces(h block) error {
	if err := f.skipTexts(int(int16(h.u16(binTexts)))); err != nil {
		return err
	}
	if f.Revision < 2 {
		return nil
	}
	if v := math.Float64frombits(h.u64(binWideInterval)); v != 0 {
		if !(v > 1e-6 && v < 1e12) {
			return f.errorf("bytes 3273-3280 give a sample interval of %g microseconds", v)
		}
		f.Interval = v / 1e6
	}
	// Revision 2.0 counts the extensions in four bytes. Revision 2.1 takes the last two for the survey's type.
	f.extensions = int(h.u16(binExtensions))
	if minor := h.bytes[binRevision]; !h.little && minor != 1 {
		f.extensions = int(min(h.u32(binExtensions), math.MaxUint16))
	}
	f.traces = int64(min(h.u64(binTraces), math.MaxInt64))
	if at := h.u64(binFirstTrace); at != 0 {
		if at < fileHeader || at > uint64(f.Size) {
			return f.errorf("bytes 3521-3528 put the first trace at byte %d, outside the file's %d; it may be cut short", at, f.Size)
		}
		f.start = int64(at)
	}
	trailers := int64(int32(h.u32(binTrailers)))
	f.openTrailer = trailers < 0
	f.end -= textSize * max(trailers, 0)
	if f.end < f.start {
		return f.errorf("the file is cut short: it has no room for the %d trailers that its header gives", trailers)
	}
	return nil
}

// skipTexts passes over the extended textual headers: count of them, or if that is -1, up to the end mark.
func (f *File) skipTexts(count int) error {
	record := make([]byte, textSize)
	if count != 0 && f.Revision < 2 && f.Size >= fileHeader+headerSize {
		// Revision 0 left the count unassigned, and some files hold rubbish there.
		if err := f.read(record[:headerSize], fileHeader); err != nil {
			return err
		}
		if !isText(record[:headerSize]) {
			f.note("the header counts %d extended textual headers, but a trace follows it: the count is ignored", count)
			return nil
		}
	}
	for ; f.Texts < count || count < 0; f.start += textSize {
		if f.start+textSize > f.Size {
			return f.errorf("the file is cut short: it ends among its extended textual headers, after %d of them", f.Texts)
		}
		f.Texts++
		if count < 0 {
			if err := f.read(record, f.start); err != nil {
				return err
			}
			if isEndText(record) {
				count = f.Texts
			}
		}
	}
	return nil
}

// isText tells the start of a textual record from a trace header, in which zeros lie among the other bytes.
func isText(b []byte) bool {
	return bytes.Count(bytes.TrimRight(b, "\x00"), []byte{0}) < 4
}

func isEndText(record []byte) bool {
	text := bytes.Join(bytes.Fields(bytes.ToLower(decodeText(record[:80]))), nil)
	return bytes.HasPrefix(text, []byte("((seg:endtext))")) || bytes.HasPrefix(text, []byte("((endtext))"))
}

// decodeText turns ASCII or EBCDIC, whichever gives more letters, digits and spaces, into printable ASCII.
func decodeText(b []byte) []byte {
	ascii, ebcdic := slices.Clone(b), make([]byte, len(b))
	for i, c := range b {
		ebcdic[i] = byte(min(charmap.CodePage037.DecodeByte(c), 0xff))
	}
	plain := func(text []byte) (n int) {
		for i, c := range text {
			switch {
			case c == ' ', c >= '0' && c <= '9', c|0x20 >= 'a' && c|0x20 <= 'z':
				n++
			case c < ' ' || c > '~':
				text[i] = ' '
			}
		}
		return n
	}
	if plain(ebcdic) > plain(ascii) {
		return ebcdic
	}
	return ascii
}

// lines cuts a textual header into its lines of 80 characters.
func lines(text []byte) string {
	var out []byte
	for line := range slices.Chunk(text, 80) {
		out = append(append(out, bytes.TrimRight(line, " ")...), '\n')
	}
	return string(bytes.TrimRight(out, "\n"))
}

// chooseLength decides whether the binary header or each trace's own gives the number of samples.
// Cropped files often keep the old number in one of them.
func (f *File) chooseLength(declaredFixed bool) error {
	if f.start == f.end {
		return f.errorf("the file has its headers but no traces")
	}
	first, ok, err := f.headerAt(f.start)
	if !ok {
		return cmp.Or(err, f.errorf("the file is cut short: it ends in the header of its first trace"))
	}
	own := int(first.u16(trcSamples))
	// Too many samples for 16 bits leave anything in the trace headers.
	if own == 0 || own == f.Samples || f.Samples > math.MaxUint16 {
		f.fixed = f.Samples > 0 && (declaredFixed || f.Samples > math.MaxUint16 && f.extensions == 0)
		return nil
	}
	// A length fits if, after a first trace of that length, the file ends or a header like the first begins.
	fits := func(samples int) bool {
		at := f.start + int64(headerSize*(1+f.extensions)+samples*f.Format.size())
		next, ok, _ := f.headerAt(at) // the scan meets any error again, and reports it
		return samples > 0 && (at == f.end || ok && next.u32(trcSamples) == first.u32(trcSamples))
	}
	f.fixed = fits(f.Samples) || declaredFixed && f.Samples > 0 && !fits(own)
	if f.fixed {
		f.note("traces have the %d samples that the binary header gives, not the %d of their own headers", f.Samples, own)
	} else if f.Samples > 0 {
		f.note("traces have the samples that their own headers give (%d in the first), not the %d of the binary header", own, f.Samples)
	}
	return nil
}

// headerAt reads a trace header, and reports whether the file has room for one there.
func (f *File) headerAt(at int64) (block, bool, error) {
	if at+headerSize > f.end {
		return block{}, false, nil
	}
	h := block{make([]byte, headerSize), f.LittleEndian}
	err := f.read(h.bytes, at)
	return h, err == nil, err
}

// checkFloats refuses IEEE floats that are labelled IBM, and the reverse, which would otherwise read as
// plausible but distorted amplitudes. The leading hexadecimal digit of an IBM fraction is never zero,
// while the same four bits of an IEEE float are zero about once in twelve.
func (f *File) checkFloats() error {
	if f.Format != IBM && f.Format != IEEE {
		return nil
	}
	const enough, mostBytes, mostValues = 2000, 4 << 20, 20000
	// Synthetic traces repeat a few values, so only those that differ count.
	seen := map[uint32]bool{}
	var digits [16]int
	s := f.Scan()
	for values := 0; len(seen) < enough && values < mostValues && s.offset < f.start+mostBytes && s.Next(); {
		for at := 1; at < len(s.trace.data.bytes) && len(seen) < enough; at += 4 {
			bits := s.trace.data.u32(at)
			if bits<<8 == 0 {
				continue
			}
			if values++; !seen[bits] {
				seen[bits] = true
				digits[bits>>20&15]++
			}
		}
	}
	switch varied := len(seen) >= 500 && !slices.Contains(digits[1:], 0); {
	case varied && f.Format == IBM && digits[0]*50 > len(seen):
		return f.errorf("the header says IBM floats, but %d of the first %d values are not normalised, as happens when they are IEEE; give --format ieee, or --format ibm if the header is right", digits[0], len(seen))
	case varied && f.Format == IEEE && digits[0] == 0:
		return f.errorf("the header says IEEE floats, but the first %d values all have the bit pattern of IBM ones; give --format ibm, or --format ieee if the header is right", len(seen))
	}
	return s.Err()
}
