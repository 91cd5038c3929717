package segy

import (
	"encoding/binary"
	"errors"
	"math"
	"strings"

	"github.com/fissure/fissure/internal/diag"
)

// A Format is a way to store a number. Its value is the code of the standard.
type Format uint16

// The formats.
const (
	IBM        Format = 1
	Int32      Format = 2
	Int16      Format = 3
	fixedPoint Format = 4
	IEEE       Format = 5
	IEEE64     Format = 6
	Int24      Format = 7
	Int8       Format = 8
	Int64      Format = 9
	Uint32     Format = 10
	Uint16     Format = 11
	Uint64     Format = 12
	Uint24     Format = 15
	Uint8      Format = 16
)

var formats = [...]struct {
	name string
	size int
}{
	IBM: {"ibm", 4}, IEEE: {"ieee", 4}, IEEE64: {"ieee64", 8},
	Int8: {"int8", 1}, Int16: {"int16", 2}, Int24: {"int24", 3}, Int32: {"int32", 4}, Int64: {"int64", 8},
	Uint8: {"uint8", 1}, Uint16: {"uint16", 2}, Uint24: {"uint24", 3}, Uint32: {"uint32", 4}, Uint64: {"uint64", 8},
}

// size is the number of bytes in one value, or 0 for a code that cannot be read.
func (f Format) size() int {
	if int(f) >= len(formats) {
		return 0
	}
	return formats[f].size
}

// String gives the name that ParseFormat takes.
func (f Format) String() string {
	if f.size() == 0 {
		return "unknown"
	}
	return formats[f].name
}

// ParseFormat returns the format with a name such as "ibm", "ieee" or "int16".
func ParseFormat(name string) (Format, error) {
	var names []string
	for code, f := range formats {
		if f.size > 0 {
			if strings.EqualFold(name, f.name) {
				return Format(code), nil
			}
			names = append(names, f.name)
		}
	}
	return 0, errors.New("unknown format " + diag.Quote(name) + "; " + diag.Suggest(name, names))
}

// A block is a stretch of a file with its byte order. Its methods count positions from 1.
type block struct {
	bytes  []byte
	little bool
}

func (b *block) u16(at int) uint16 {
	if b.little {
		return binary.LittleEndian.Uint16(b.bytes[at-1:])
	}
	return binary.BigEndian.Uint16(b.bytes[at-1:])
}

func (b *block) u32(at int) uint32 {
	if b.little {
		return binary.LittleEndian.Uint32(b.bytes[at-1:])
	}
	return binary.BigEndian.Uint32(b.bytes[at-1:])
}

func (b *block) u64(at int) uint64 {
	if b.little {
		return binary.LittleEndian.Uint64(b.bytes[at-1:])
	}
	return binary.BigEndian.Uint64(b.bytes[at-1:])
}

func (b *block) u24(at int) uint32 {
	if b.little {
		return uint32(b.u16(at)) | uint32(b.bytes[at+1])<<16
	}
	return uint32(b.u16(at))<<8 | uint32(b.bytes[at+1])
}

// number decodes one value.
func (b *block) number(at int, f Format) float64 {
	switch f {
	case IBM:
		return fromIBM(b.u32(at))
	case IEEE:
		return float64(math.Float32frombits(b.u32(at)))
	case IEEE64:
		return math.Float64frombits(b.u64(at))
	case Int8:
		return float64(int8(b.bytes[at-1]))
	case Int16:
		return float64(int16(b.u16(at)))
	case Int24:
		return float64(int32(b.u24(at)<<8) >> 8)
	case Int32:
		return float64(int32(b.u32(at)))
	case Int64:
		return float64(int64(b.u64(at)))
	case Uint8:
		return float64(b.bytes[at-1])
	case Uint16:
		return float64(b.u16(at))
	case Uint24:
		return float64(b.u24(at))
	case Uint32:
		return float64(b.u32(at))
	case Uint64:
		return float64(b.u64(at))
	}
	panic("segy: unchecked format")
}

// numbers decodes consecutive values, with loops of their own for the two formats of nearly all files.
func (b *block) numbers(dst []float64, at int, f Format) {
	switch f {
	case IBM:
		for i := range dst {
			dst[i] = fromIBM(b.u32(at + 4*i))
		}
	case IEEE:
		for i := range dst {
			dst[i] = float64(math.Float32frombits(b.u32(at + 4*i)))
		}
	default:
		for i := range dst {
			dst[i] = b.number(at+f.size()*i, f)
		}
	}
}

// fromIBM decodes an IBM System/360 float, ±fraction/2²⁴ × 16^(exponent-64), which a float64 holds exactly.
func fromIBM(bits uint32) float64 {
	exponent := uint64(bits>>24&0x7f)*4 + 1023 - 4*64 - 24
	return float64(bits&0xffffff) * math.Float64frombits(uint64(bits>>31)<<63|exponent<<52)
}
