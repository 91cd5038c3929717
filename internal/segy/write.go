package segy

import (
	"bytes"
	"encoding/binary"
	"math"

	"golang.org/x/text/encoding/charmap"
)

// A Builder makes a revision 1 file in memory: big-endian, IEEE floats, coordinates in metres.
type Builder struct {
	file     *bytes.Buffer
	samples  int
	interval uint16
	delay    int16
	traces   uint32
}

// NewBuilder starts a file whose traces have this many samples, at start, start+interval and so on,
// in s. The text is up to 40 lines of 80 characters.
func NewBuilder(text []string, samples int, start, interval float64) *Builder {
	head := make([]byte, fileHeader)
	b := &Builder{
		file:     bytes.NewBuffer(head),
		samples:  samples,
		interval: uint16(math.Round(interval * 1e6)),
		delay:    int16(math.Round(start * 1e3)),
	}
	page := bytes.Repeat([]byte{' '}, textSize)
	for i, line := range text {
		copy(page[80*i:80*(i+1)], line)
	}
	for i, c := range page {
		head[i], _ = charmap.CodePage037.EncodeRune(rune(c))
	}
	for at, v := range map[int]uint16{
		binInterval: b.interval, binSamples: uint16(samples), binFormat: uint16(IEEE),
		binMeasurement: 1, binRevision: 0x0100, binFixedLength: 1,
	} {
		binary.BigEndian.PutUint16(head[at-1:], v)
	}
	return b
}

// Add appends a trace. Positions are east and north, and are kept to a centimetre.
func (b *Builder) Add(source, receiver [2]float64, samples []float64) {
	var h [headerSize]byte
	put16 := func(at int, v int) { binary.BigEndian.PutUint16(h[at-1:], uint16(v)) }
	put32 := func(at int, v float64) { binary.BigEndian.PutUint32(h[at-1:], uint32(int32(math.Round(v)))) }
	b.traces++
	put32(trcSequence, float64(b.traces))
	put16(trcKind, 1)
	put32(Offset.Byte, math.Hypot(receiver[0]-source[0], receiver[1]-source[1]))
	put16(Scalar.Byte, -100)
	for i := range 2 {
		put32(SourceX.Byte+4*i, 100*source[i])
		put32(ReceiverX.Byte+4*i, 100*receiver[i])
		put32(MidpointX.Byte+4*i, 50*(source[i]+receiver[i]))
	}
	put16(trcUnits, 1)
	put16(trcDelay, int(b.delay))
	put16(trcSamples, b.samples)
	put16(trcInterval, int(b.interval))
	trace := append(b.file.AvailableBuffer(), h[:]...)
	for _, v := range samples[:b.samples] {
		trace = binary.BigEndian.AppendUint32(trace, math.Float32bits(float32(v)))
	}
	b.file.Write(trace)
}

// Bytes returns the file so far.
func (b *Builder) Bytes() []byte { return b.file.Bytes() }
