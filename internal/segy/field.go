package segy

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/fissure/fissure/internal/diag"
)

// A Field is a number in the trace header. The zero Field is none.
type Field struct {
	Byte   int
	Format Format
	wide   int // its position in the first extension, where it is a float64 that needs no scalar; or 0
}

// The standard's fields for geometry. X is east and Y north.
var (
	Offset    = Field{37, Int32, 129}
	Scalar    = Field{71, Int16, 0}
	SourceX   = Field{73, Int32, 97}
	SourceY   = Field{77, Int32, 105}
	ReceiverX = Field{81, Int32, 113}
	ReceiverY = Field{85, Int32, 121}
	MidpointX = Field{181, Int32, 161}
	MidpointY = Field{185, Int32, 169}
)

// ParseField reads a position such as "181" or "181:ieee". Without a format, it takes the usual one.
func ParseField(text string, usual Format) (Field, error) {
	position, name, given := strings.Cut(text, ":")
	f := Field{Format: usual}
	var err error
	if given {
		if f.Format, err = ParseFormat(name); err != nil {
			return Field{}, err
		}
	}
	last := headerSize + 1 - f.Format.size()
	if f.Byte, err = strconv.Atoi(position); err != nil || f.Byte < 1 || f.Byte > last {
		return Field{}, fmt.Errorf("%s is no position in a trace header; give the first byte, from 1 to %d", diag.Quote(position), last)
	}
	return f, nil
}

// String gives the bytes that the field takes up, such as "73-76".
func (f Field) String() string { return fmt.Sprintf("%d-%d", f.Byte, f.Byte+f.Format.size()-1) }

// Value returns a field of the header, multiplied by a factor such as that of a scalar.
// A standard field that the first extension also holds comes from there, and takes no factor.
func (t *Trace) Value(f Field, factor float64) float64 {
	if t.wide.bytes != nil && f.wide != 0 {
		if v := t.wide.number(f.wide, IEEE64); v != 0 {
			return v
		}
	}
	if f.Format == Int32 {
		return factor * float64(int32(t.head.u32(f.Byte)))
	}
	return factor * t.head.number(f.Byte, f.Format)
}
