package segy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/testenv"
)

// A draft is a file that tests put together byte by byte, from the tables of the standard.
type draft struct {
	b     []byte
	order binary.ByteOrder
	trace int // where the last trace header starts
}

func newDraft(order binary.ByteOrder, format Format, samples uint16) *draft {
	d := &draft{b: make([]byte, 3600), order: order}
	return d.set(3217, uint16(2000)).set(3221, samples).set(3225, format)
}

func (d *draft) set(at int, v any) *draft {
	if _, err := binary.Encode(d.b[at-1:], d.order, v); err != nil {
		panic(err)
	}
	return d
}

func (d *draft) add(v any) *draft {
	var err error
	if d.b, err = binary.Append(d.b, d.order, v); err != nil {
		panic(err)
	}
	return d
}

// header starts a trace whose source is at x = 1234.5.
func (d *draft) header(samples uint16) *draft {
	d.trace = len(d.b)
	return d.add([240]byte{}).in(29, int16(1)).in(71, int16(-10)).in(73, int32(12345)).in(115, samples).in(117, uint16(2000))
}

func (d *draft) in(at int, v any) *draft { return d.set(d.trace+at, v) }

func (d *draft) text(s string) *draft { return d.add([]byte(s + strings.Repeat(" ", 3200-len(s)))) }

func (d *draft) two(samples uint16) *draft {
	return d.header(samples).add([]float32{1, 2, 3}).header(samples).add([]float32{4, 5, 6})
}

type readTrace struct {
	samples            []float64
	x, start, interval float64
}

func readAll(b []byte, format Format) (*File, []readTrace, error) {
	f, err := Open("a.sgy", bytes.NewReader(b), int64(len(b)), format)
	if err != nil {
		return nil, nil, err
	}
	var traces []readTrace
	s := f.Scan()
	for s.Next() {
		t := s.Trace()
		samples := make([]float64, t.Samples)
		t.Read(samples, 0)
		traces = append(traces, readTrace{samples, t.Value(SourceX, Scale(1, t.Value(Scalar, 1))), t.Start(), t.Interval()})
	}
	return f, traces, s.Err()
}

var orders = []binary.ByteOrder{binary.BigEndian, binary.LittleEndian}

func TestEveryFormatInEitherOrder(t *testing.T) {
	for _, order := range orders {
		three := []byte{0xff, 0xff, 0xfe, 0, 1, 2}
		if order == binary.LittleEndian {
			three = []byte{0xfe, 0xff, 0xff, 2, 1, 0}
		}
		for format, c := range map[Format]struct {
			stored any
			want   []float64
		}{
			// 0xC276A000 is -0x76.A, and 0x3F100000 is 1/16 of 1/16.
			IBM:    {[]uint32{0xC276A000, 0x3F100000}, []float64{-118.625, 1.0 / 256}},
			IEEE:   {[]float32{-2, 0.5}, []float64{-2, 0.5}},
			IEEE64: {[]float64{-2, 0.1}, []float64{-2, 0.1}},
			Int8:   {[]int8{-2, 100}, []float64{-2, 100}},
			Int16:  {[]int16{-2, 300}, []float64{-2, 300}},
			Int24:  {three, []float64{-2, 258}},
			Int32:  {[]int32{-2, 70000}, []float64{-2, 70000}},
			Int64:  {[]int64{-2, 1 << 40}, []float64{-2, 1 << 40}},
			Uint8:  {[]uint8{254, 1}, []float64{254, 1}},
			Uint16: {[]uint16{65534, 1}, []float64{65534, 1}},
			Uint24: {three, []float64{1<<24 - 2, 258}},
			Uint32: {[]uint32{1 << 31, 1}, []float64{1 << 31, 1}},
			Uint64: {[]uint64{1 << 63, 1}, []float64{1 << 63, 1}},
		} {
			_, traces, err := readAll(newDraft(order, format, 2).header(2).add(c.stored).b, 0)
			if err != nil || len(traces) != 1 || !slices.Equal(traces[0].samples, c.want) || traces[0].x != 1234.5 {
				t.Errorf("%v %v: got %v, %v; want %v", order, format, traces, err, c.want)
			}
		}
	}
}

// variants are ways to store the same two traces.
func variants(order binary.ByteOrder) map[string]*draft {
	plain := func() *draft { return newDraft(order, IEEE, 3) }
	second := func() *draft { return plain().set(3501, [2]byte{2, 0}).set(3297, uint32(0x01020304)) }
	extended := func(d *draft, blocks uint16) *draft {
		for _, data := range [][]float32{{1, 2, 3}, {4, 5, 6}} {
			d.header(0).in(73, int32(1)).add([240]byte{}).in(240+97, 1234.5).in(240+137, uint32(3)).
				in(240+157, blocks).in(240+233, []byte("SEG00001"))
			d.add(make([]byte, 240*(max(blocks, 1)-1))).add(data)
		}
		return d
	}
	return map[string]*draft{
		"plain":                        plain().two(3),
		"no count in the traces":       plain().two(0),
		"no count in the file":         newDraft(order, IEEE, 0).two(3),
		"no interval in the file":      plain().set(3217, uint16(0)).two(3),
		"stale count in the traces":    plain().two(500),
		"stale count in the file":      newDraft(order, IEEE, 500).set(3503, uint16(1)).two(3),
		"revision in decimal":          plain().set(3501, uint16(100)).two(3),
		"revision as text":             plain().set(3501, []byte("1 ")).two(3),
		"rubbish in unassigned bytes":  plain().set(3261, bytes.Repeat([]byte{0x40}, 340)).two(3),
		"counted texts":                plain().set(3505, int16(2)).text("((a))").text("b").two(3),
		"blank text":                   plain().set(3505, int16(1)).add([3200]byte{}).two(3),
		"texts up to an end mark":      plain().set(3505, int16(-1)).text("((a))").text("((SEG: EndText))").two(3),
		"revision 2":                   second().set(3513, uint64(2)).two(3),
		"wide count and interval":      second().set(3221, uint16(0)).set(3217, uint16(0)).set(3269, uint32(3)).set(3273, 2000.0).two(0),
		"offset of the first trace":    second().set(3521, uint64(3700)).add([100]byte{}).two(3),
		"trailers":                     second().set(3529, int32(2)).two(3).text("((a))").text("b"),
		"uncounted trailers":           second().set(3529, int32(-1)).two(3).text("((a))").text("b"),
		"one extension":                extended(second().set(3507, uint32(1)), 0),
		"fewer extensions than stated": extended(second().set(3507, uint32(5)), 2),
		"revision 2.1":                 extended(second().set(3502, uint8(1)).set(3507, [2]uint16{1, 9}), 0),
	}
}

func TestVariantsReadAlike(t *testing.T) {
	for _, order := range orders {
		for name, d := range variants(order) {
			_, traces, err := readAll(d.b, 0)
			if err != nil || len(traces) != 2 {
				t.Errorf("%v, %s: %d traces, %v", order, name, len(traces), err)
				continue
			}
			if last := traces[1]; !slices.Equal(last.samples, []float64{4, 5, 6}) || last.x != 1234.5 || math.Abs(last.interval-0.002) > 1e-15 {
				t.Errorf("%v, %s: got %v", order, name, last)
			}
		}
	}
}

func TestEveryCutInsideATraceOrHeaderIsAnError(t *testing.T) {
	for _, name := range []string{"plain", "counted texts", "texts up to an end mark", "revision 2", "one extension"} {
		whole := variants(binary.BigEndian)[name]
		for size := 3590; size < len(whole.b); size += 1 + max(0, whole.trace-300-size)/10 {
			// Only revision 2 can count its traces.
			if size == whole.trace && name != "revision 2" {
				continue
			}
			if _, _, err := readAll(whole.b[:size], 0); !errors.Is(err, diag.ErrInput) {
				t.Fatalf("%s cut to %d of %d bytes: got %v", name, size, len(whole.b), err)
			}
		}
	}
}

func TestLongAndUnequalTraces(t *testing.T) {
	long := newDraft(binary.BigEndian, Int8, 40000).header(40000).add(make([]byte, 40000))
	longer := newDraft(binary.BigEndian, Int8, 0).set(3501, [2]byte{2, 0}).set(3269, uint32(200000)).
		header(200000 & 0xffff).add(make([]byte, 200000)).header(200000 & 0xffff).add(make([]byte, 200000))
	unequal := newDraft(binary.BigEndian, Int8, 5).header(5).add([5]byte{}).header(7).add([7]byte{})
	for want, d := range map[int]*draft{40000: long, 200000: longer, 7: unequal} {
		if _, traces, err := readAll(d.b, 0); err != nil || len(traces[len(traces)-1].samples) != want {
			t.Errorf("%d samples: %v", want, err)
		}
	}
}

func TestWeightScalesIntegers(t *testing.T) {
	_, traces, err := readAll(newDraft(binary.BigEndian, Int16, 1).header(1).in(169, int16(3)).add(int16(20)).b, 0)
	if err != nil || traces[0].samples[0] != 2.5 {
		t.Errorf("got %v, %v; want 20/2³", traces, err)
	}
}

func TestMislabelledFloatsAreRefused(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	ieee, ibm := make([]float32, 2000), make([]uint32, 2000)
	for i := range ieee {
		ieee[i] = float32(rng.NormFloat64())
		ibm[i] = 0x41<<24 | (1<<20 + rng.Uint32N(15<<20))
	}
	for actual, data := range map[Format]any{IEEE: ieee, IBM: ibm} {
		if _, _, err := readAll(newDraft(binary.BigEndian, actual, 2000).header(2000).add(data).b, 0); err != nil {
			t.Errorf("%v with its own label: %v", actual, err)
		}
		wrong := newDraft(binary.BigEndian, IEEE+IBM-actual, 2000).header(2000).add(data).b
		if _, _, err := readAll(wrong, 0); err == nil || !strings.Contains(err.Error(), "give --format "+actual.String()) {
			t.Errorf("%v with the other's label: %v", actual, err)
		}
		if f, _, err := readAll(wrong, actual); err != nil || f.Format != actual {
			t.Errorf("%v on request: %v", actual, err)
		}
	}
}

func TestBuilderReadsBack(t *testing.T) {
	b := NewBuilder([]string{"C 1 SYNTHETIC"}, 2, 0.9, 0.004)
	b.Add([2]float64{500000.25, 3500000}, [2]float64{500300, 3500400}, []float64{0.5, -1})
	f, traces, err := readAll(b.Bytes(), 0)
	if err != nil {
		t.Fatal(err)
	}
	got := traces[0]
	if f.Text != "C 1 SYNTHETIC" || f.Metres != 1 || got.x != 500000.25 || got.start != 0.9 || got.interval != 0.004 || got.samples[1] != -1 {
		t.Errorf("got %+v with text %q", got, f.Text)
	}
}

// The expected values are those of segyio 1.8.3, with the scalars applied. It misreads the file
// whose textual headers are not counted; those values were decoded with Python's struct module.
func TestPublicFiles(t *testing.T) {
	for name, want := range map[string]struct {
		traces, samples      int
		x, start, interval   float64
		lastSample, sumOfAll float64
	}{
		"f3.sgy":                    {414, 75, 620606.7, 0.004, 0.004, -121, 780251},
		"Format1msb.sgy":            {414, 75, 620606.7, 0.004, 0.004, -121, 780251},
		"Format5lsb.sgy":            {414, 75, 620606.7, 0.004, 0.004, -121, 780251},
		"delay-scalar.sgy":          {1, 251, 0, 1, 0.004, 250, 31375},
		"multi-text.sgy":            {1, 1, 0, 0, 0.004, 0, 0},
		"obspy-1.sgy":               {1, 8000, 0, -0.1, 0.00025, -28, -26121},
		"real_gather.sgy":           {96, 1000, 2380000, 0, 0.00025, -201, -31863834},
		"small-ps.sgy":              {24, 10, 0, 0, 0.004, 204.03009033203125, 36604.81019592285},
		"stanzas-unknown-count.sgy": {6, 4, 0, 0, 0.001, 3.2100296020507812, 52.9203519821167},
	} {
		b, err := os.ReadFile(testenv.Data(t, "segy", name))
		if err != nil {
			t.Fatal(err)
		}
		_, traces, err := readAll(b, 0)
		if err != nil || len(traces) != want.traces {
			t.Errorf("%s: %d traces, %v", name, len(traces), err)
			continue
		}
		sum := 0.0
		for _, trace := range traces {
			for _, v := range trace.samples {
				sum += v
			}
		}
		last := traces[len(traces)-1]
		got := []float64{float64(len(last.samples)), last.x, last.start, last.interval, last.samples[len(last.samples)-1], sum}
		near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-7*math.Abs(b) } // segyio decodes to float32
		if !slices.EqualFunc(got, []float64{float64(want.samples), want.x, want.start, want.interval, want.lastSample, want.sumOfAll}, near) {
			t.Errorf("%s: got %v, want %+v", name, got, want)
		}
		if _, _, err := readAll(b[:len(b)-1], 0); err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Errorf("%s less a byte: %v", name, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, order := range orders {
		for _, d := range variants(order) {
			f.Add(d.b[3200:])
		}
	}
	// The first textual header has no bearing on the rest, so the fuzzer is spared it.
	f.Fuzz(func(t *testing.T, b []byte) {
		_, traces, err := readAll(append(make([]byte, 3200), b...), 0)
		if err != nil && !errors.Is(err, diag.ErrInput) {
			t.Fatalf("not marked as bad input: %v", err)
		}
		if len(traces)*headerSize > len(b) {
			t.Fatalf("%d traces from %d bytes", len(traces), len(b))
		}
	})
}
