package binning

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/fissure/fissure/internal/segy"
)

func encoding(f *segy.File) string {
	order := "big-endian"
	if f.LittleEndian {
		order = "little-endian"
	}
	return fmt.Sprintf("revision %d, %s, %s samples", f.Revision, order, f.Format)
}

func unitName(metres float64) string {
	return cmp.Or(map[float64]string{0: "a unit that the file does not state", 1: "metres", segy.Foot: "feet"}[metres], fmt.Sprintf("units of %g m", metres))
}

// A span is the range of the finite values seen.
type span struct {
	low, high float64
	seen      bool
}

func (s *span) add(x float64) {
	switch {
	case math.IsNaN(x) || math.IsInf(x, 0):
	case s.seen:
		s.low, s.high = min(s.low, x), max(s.high, x)
	default:
		*s = span{x, x, true}
	}
}

func (s span) String() string {
	text := func(x float64) string { return strconv.FormatFloat(x+0, 'g', 10, 64) }
	switch {
	case !s.seen:
		return "none"
	case s.low == s.high:
		return text(s.low)
	}
	return text(s.low) + " to " + text(s.high)
}

// Describe reads a whole file and writes how it is understood: what a user needs to choose the options.
func (o *Options) Describe(ctx context.Context, f *segy.File, w io.Writer) error {
	fields := o.Layout.fields()
	ranges := make([]span, len(fields))
	var samples, interval, times, values span
	var traces int64
	var buffer []float64
	scanner := f.Scan()
	for ; ctx.Err() == nil && scanner.Next(); traces++ {
		t := scanner.Trace()
		for i, field := range fields {
			if field.scaled {
				ranges[i].add(t.Value(*field.field, o.factor(t)))
			} else if field.field.Byte != 0 {
				ranges[i].add(t.Value(*field.field, 1))
			}
		}
		samples.add(float64(t.Samples))
		interval.add(1000 * t.Interval())
		times.add(t.Start())
		times.add(t.Start() + float64(t.Samples-1)*t.Interval())
		buffer = append(buffer[:0], make([]float64, t.Samples)...)
		t.Read(buffer, 0)
		for _, v := range buffer {
			values.add(v)
		}
	}
	if err := cmp.Or(ctx.Err(), scanner.Err()); err != nil {
		return err
	}
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(out, "%s: %s\n", f.Name, encoding(f))
	fmt.Fprintf(out, "  traces\t%d\n  samples\t%v\n  interval\t%v ms\n  times\t%v s\n  amplitudes\t%v\n  lengths\t%s\n  extended textual headers\t%d\n",
		traces, samples, interval, times, values, unitName(cmp.Or(o.Metres, f.Metres)), f.Texts)
	for i, field := range fields {
		if field.field.Byte != 0 {
			fmt.Fprintf(out, "  %s, bytes %v\t%v\n", field.name, field.field, ranges[i])
		}
	}
	for _, note := range f.Notes {
		fmt.Fprintf(out, "  note: %s\n", note)
	}
	for line := range strings.Lines(f.Text) {
		fmt.Fprintf(out, "  | %s\n", strings.TrimSuffix(line, "\n"))
	}
	return out.Flush()
}
