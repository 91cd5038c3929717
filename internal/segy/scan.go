package segy

import (
	"bytes"
	"math"
)

// Positions in a trace header, and in the first of its extensions.
const (
	trcSequence   = 1
	trcKind       = 29
	trcUnits      = 89
	trcDelay      = 109 // milliseconds
	trcSamples    = 115
	trcInterval   = 117 // microseconds
	trcWeight     = 169
	trcTimeScalar = 215

	extSamples    = 137
	extInterval   = 145
	extExtensions = 157
	extName       = 233
)

// readAhead is small enough that a block is still in the processor's cache when its traces are used.
const readAhead = 128 << 10

// A Scanner reads the traces of a file in order, in constant memory.
type Scanner struct {
	f       *File
	store   []byte
	pending []byte // read from the file at offset, and not yet handed out
	offset  int64
	count   int64
	trace   Trace
	err     error
}

// Scan returns a scanner that stands before the first trace.
func (f *File) Scan() *Scanner {
	s := &Scanner{f: f, offset: f.start, store: make([]byte, min(readAhead, f.end-f.start))}
	s.trace = Trace{file: f}
	s.trace.head.little, s.trace.wide.little, s.trace.data.little = f.LittleEndian, f.LittleEndian, f.LittleEndian
	return s
}

// Trace returns the current trace, which the next call to Next replaces.
func (s *Scanner) Trace() *Trace { return &s.trace }

// Offset is the number of bytes of the file that lie behind the scanner.
func (s *Scanner) Offset() int64 { return s.offset }

// Err returns what stopped the scan, or nil at the proper end of the file.
func (s *Scanner) Err() error { return s.err }

// Next moves to the next trace, and reports whether there is one.
func (s *Scanner) Next() bool {
	f, t := s.f, &s.trace
	if s.err != nil || s.atEnd() {
		return false
	}
	headers := headerSize
	if f.extensions > 0 {
		headers *= 2
	}
	if len(s.pending) < headers && !s.fill(headers) {
		return false
	}
	t.head.bytes = s.pending[:headerSize]
	t.Samples = int(t.head.u16(trcSamples))
	wide := f.extensions > 0 && s.isExtension()
	if f.extensions > 0 {
		headers = headerSize * (1 + f.extensions)
	}
	if wide {
		if n := int(t.wide.u16(extExtensions)); n != 0 {
			headers = headerSize * (1 + n)
		}
		if n := t.wide.u32(extSamples); n != 0 {
			t.Samples = int(min(n, maxSamples+1))
		}
	}
	if f.fixed || t.Samples == 0 {
		t.Samples = f.Samples
	}
	if t.Samples == 0 || t.Samples > maxSamples {
		s.err = f.errorf("no header gives trace %d a number of samples from 1 to %d", s.count+1, maxSamples)
		return false
	}
	size := headers + t.Samples*f.Format.size()
	if len(s.pending) < size && !s.fill(size) {
		return false
	}
	t.head.bytes, t.wide.bytes, t.data.bytes = s.pending[:headerSize], nil, s.pending[headers:size]
	if wide {
		t.wide.bytes = s.pending[headerSize : 2*headerSize]
	}
	s.pending = s.pending[size:]
	s.offset += int64(size)
	s.count++
	t.Number = s.count
	return true
}

// isExtension reports whether the standard's first extension follows the pending header.
func (s *Scanner) isExtension() bool {
	s.trace.wide.bytes = s.pending[headerSize : 2*headerSize]
	name := s.trace.wide.bytes[extName-1:]
	return string(name) == "SEG00001" || string(name) == "\xe2\xc5\xc7\xf0\xf0\xf0\xf0\xf1"
}

// atEnd reports whether the traces are over, and checks their number.
func (s *Scanner) atEnd() bool {
	f, left := s.f, s.f.end-s.offset
	if f.openTrailer && left > 0 && left%textSize == 0 {
		if !s.fill(headerSize) {
			return true
		}
		if s.count == f.traces && s.count > 0 || bytes.HasPrefix(decodeText(s.pending[:8]), []byte("((")) && isText(s.pending[:headerSize]) {
			left = 0
		}
	}
	if left == 0 && s.count < f.traces {
		s.err = f.errorf("the file is cut short: it has %d of the %d traces that its header gives", s.count, f.traces)
	}
	return left == 0
}

// fill makes at least n bytes pending.
func (s *Scanner) fill(n int) bool {
	left := s.f.end - s.offset
	if int64(n) > left {
		s.err = s.f.errorf("the file is cut short: trace %d, at byte %d, has %d of its %d bytes; copy the file again",
			s.count+1, s.offset+1, left, n)
		return false
	}
	if n > len(s.store) {
		s.store = make([]byte, n)
	}
	kept := copy(s.store, s.pending)
	s.pending = s.store[:min(int64(len(s.store)), left)]
	s.err = s.f.read(s.pending[kept:], s.offset+int64(kept))
	return s.err == nil
}

// A Trace is a view of one trace. It decodes only what is asked for.
type Trace struct {
	Number  int64 // in the file, from 1
	Samples int

	file             *File
	head, wide, data block // wide is the first extension, or empty
}

// Kind is the identification code: 1 for seismic data, 2 for a dead trace, 0 if not given.
func (t *Trace) Kind() int { return int(int16(t.head.u16(trcKind))) }

// Geographic reports whether the coordinates are longitude and latitude.
func (t *Trace) Geographic() bool {
	units := t.head.u16(trcUnits)
	return units >= 2 && units <= 4
}

// Interval is the time between samples in s, or 0 if no header gives it.
func (t *Trace) Interval() float64 {
	if t.wide.bytes != nil {
		if v := t.wide.number(extInterval, IEEE64); v > 1e-6 && v < 1e12 {
			return v / 1e6
		}
	}
	own := float64(t.head.u16(trcInterval)) * 1e-6
	// The trace's field is whole microseconds, so the file's is the finer where they agree.
	if common := t.file.Interval; common > 0 && (own == 0 || t.file.fixed || math.Abs(own-common) < 0.999e-6) {
		return common
	}
	return own
}

// Start is the time of the first sample, in s.
func (t *Trace) Start() float64 {
	delay := int16(t.head.u16(trcDelay))
	if delay == 0 {
		return 0
	}
	// Revision 0 left the scalar's bytes to its users, so only the standard's values count.
	switch scalar := float64(int16(t.head.u16(trcTimeScalar))); math.Abs(scalar) {
	case 10, 100, 1000, 10000:
		return Scale(float64(delay), scalar) / 1000
	}
	return float64(delay) / 1000
}

// Scale applies a scalar of the standard: a factor if positive, a divisor if negative, and nothing if zero.
func Scale(x, scalar float64) float64 {
	switch {
	case scalar < 0:
		return x / -scalar
	case scalar > 0:
		return x * scalar
	}
	return x
}

// Read decodes len(dst) samples, from the one at index first. Integers are multiplied by the trace's
// weight, 2^-N, which is how a file gives each trace its own gain.
func (t *Trace) Read(dst []float64, first int) {
	format := t.file.Format
	t.data.numbers(dst, 1+first*format.size(), format)
	if format == IBM || format == IEEE || format == IEEE64 {
		return
	}
	if n := int(int16(t.head.u16(trcWeight))); n != 0 && n > -64 && n < 64 {
		for i := range dst {
			dst[i] = math.Ldexp(dst[i], -n)
		}
	}
}
