package binning

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/segy"
)

const (
	degree      = math.Pi / 180
	testSamples = 32
	traceSize   = 240 + 4*testSamples
)

// A survey is a file whose traces run from 0.94 s in steps of 4 ms.
type survey struct{ *segy.Builder }

func newSurvey() survey { return survey{segy.NewBuilder(nil, testSamples, 0.94, 0.004)} }

func ricker(lag float64) float64 {
	phase := math.Pi * 30 * lag
	return (1 - 2*phase*phase) * math.Exp(-phase*phase)
}

// shoot adds a trace with a 30 Hz wavelet of that amplitude at that time.
func (s survey) shoot(x, y, offset, azimuth, time, amplitude float64) survey {
	east, north := offset/2*math.Sin(azimuth*degree), offset/2*math.Cos(azimuth*degree)
	trace := make([]float64, testSamples)
	for i := range trace {
		trace[i] = amplitude * ricker(0.94+0.004*float64(i)-time)
	}
	s.Add([2]float64{x - east, y - north}, [2]float64{x + east, y + north}, trace)
	return s
}

// header returns the header of the last trace.
func (s survey) header() []byte { return s.Bytes()[len(s.Bytes())-traceSize:] }

func flat() Options {
	o := Defaults()
	o.Time, o.Depth = 1, 2000
	return o
}

func bin(o Options, files ...[]byte) (*result.Result, error) {
	s, err := New(o)
	if err != nil {
		return nil, err
	}
	s.room = 1 << 20
	for _, b := range files {
		f, err := segy.Open("a.sgy", bytes.NewReader(b), int64(len(b)), 0)
		if err != nil {
			return nil, err
		}
		if err := s.Add(context.Background(), f, func(int64) {}); err != nil {
			return nil, err
		}
	}
	return s.Result()
}

func mustBin(t *testing.T, o Options, files ...[]byte) (*result.Result, func(string) []float64) {
	t.Helper()
	r, err := bin(o, files...)
	if err != nil {
		t.Fatal(err)
	}
	return r, func(name string) []float64 { return r.Table(TableName).Column(name).Numbers }
}

func within(tolerance float64) func(a, b float64) bool {
	return func(a, b float64) bool { return math.Abs(a-b) <= tolerance }
}

func TestStacksByHand(t *testing.T) {
	// Opposite directions share a stack, over two files, and so do those on both sides of north.
	one := newSurvey().shoot(1010, 2010, 4100, 30, 1, 0.1).shoot(-10, -10, 4100, 2, 1, 0.5)
	two := newSurvey().shoot(1240, 2240, 4100, 210, 1, 0.3).shoot(-10, -10, 4100, 176, 1, 0.7)
	o := flat()
	o.Scale = -1
	_, column := mustBin(t, o, one.Bytes(), two.Bytes())
	incidence := math.Atan(2050.0/2000) / degree
	for name, want := range map[string][]float64{
		"x": {-125, 1125}, "y": {-125, 2125}, "azimuth": {179, 30}, "incidence": {incidence, incidence},
		"amplitude": {-0.6, -0.2}, "fold": {2, 2}, "offset": {4100, 4100},
	} {
		if got := column(name); !slices.EqualFunc(got, want, within(1e-3)) { // coordinates are whole centimetres
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestSectorsAgreeWithTheArctangent(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, sectors := range []int{3, 9, 12, 180} {
		c := newCompass(sectors)
		for i := range 2000 {
			east, north := rng.NormFloat64(), rng.NormFloat64()
			if i < 4 {
				east, north = math.Copysign(0, float64(i%2)-0.5), float64(i/2)-0.5
			}
			azimuth := math.Atan2(east, north)/degree + 360
			if got, want := c.sector(east, north), int(math.Round(azimuth*float64(sectors)/180))%sectors; got != want {
				t.Fatalf("azimuth %g in %d sectors: got %d, want %d", azimuth, sectors, got, want)
			}
		}
	}
}

// Snell's law through a slow layer over a fast one gives the offset and the exact angle.
func TestIntervalVelocityBendsTheRay(t *testing.T) {
	const slow, fast, thickness, angle = 3000.0, 4000.0, 1000.0, 20 * degree
	offset := 2 * thickness * (math.Tan(angle) + math.Tan(math.Asin(math.Sin(angle)*slow/fast)))
	time := 2 * thickness * (1/slow + 1/fast)
	r := reflector{time: time, velocity: math.Sqrt(2 * thickness * (slow + fast) / time), interval: fast}
	// Moveout is not quite hyperbolic. A straight ray would be off by 2.6 degrees.
	if got := math.Asin(math.Sqrt(r.sinSquared(offset))); math.Abs(got-angle) > 0.1*degree {
		t.Errorf("got %g degrees, want 20", got/degree)
	}
}

func TestPeaksBetweenSamplesKeepTheirHeight(t *testing.T) {
	for step := range 17 {
		o := flat()
		o.Time = 1 + 0.004*float64(step)/16
		_, column := mustBin(t, o, newSurvey().shoot(5000, 5000, 1000, 0, o.Time, 1).Bytes())
		if got := column("amplitude")[0]; math.Abs(got-1) > 0.005 {
			t.Errorf("%d/16 of a sample: a peak of 1 reads as %g", step, got)
		}
	}
}

func TestErrorsMatchTheNoise(t *testing.T) {
	rng, s := rand.New(rand.NewPCG(3, 4)), newSurvey()
	for range 8000 {
		s.shoot(5000+500*rng.Float64(), 5000+500*rng.Float64(), 3000*rng.Float64()+1, 360*rng.Float64(), 1, 0.1+0.01*rng.NormFloat64())
	}
	_, column := mustBin(t, flat(), s.Bytes())
	squares := 0.0
	for i, a := range column("amplitude") {
		squares += math.Pow((a-0.1)/column("amplitude_error")[i], 2)
	}
	// With some 580 stacks, the mean of χ² has a spread of 0.06.
	if mean := squares / float64(len(column("fold"))); math.Abs(mean-1) > 0.2 {
		t.Errorf("mean squared residual over its error is %g, want 1", mean)
	}
}

func TestEveryTraceIsUsedOrCounted(t *testing.T) {
	s := newSurvey()
	shoot := func(amplitude float64) []byte { return s.shoot(5000, 5000, 1000, 0, 1, amplitude).header() }
	shoot(0.25)
	shoot(0)
	shoot(math.NaN())
	binary.BigEndian.PutUint16(shoot(9)[28:], 2)
	binary.BigEndian.PutUint16(shoot(9)[28:], 14)
	binary.BigEndian.PutUint16(shoot(9)[108:], 0)
	clear(shoot(9)[80:88])
	s.shoot(5000, 5000, 0, 0, 1, 9).shoot(5000, 5000, 60e3, 0, 1, 9).shoot(5000, 5000, 3000, 0, 1, 9)
	o := flat()
	o.MaxOffset = 2000
	r, column := mustBin(t, o, s.Bytes())
	if got := column("amplitude"); !slices.Equal(got, []float64{0.25}) {
		t.Errorf("got amplitudes %v, want the first trace's alone", got)
	}
	for i, why := range []reason{muted, notFinite, dead, auxiliary, outsideTrace, noCoordinates, noOffset, absurd, unwantedOffset} {
		want := fmt.Sprintf("1 of 10 traces left out (the first is trace %d of a.sgy): %s", i+2, reasonText[why].what)
		if !strings.Contains(strings.Join(r.Summary.Warnings, "\n"), want) {
			t.Errorf("no warning %q", want)
		}
	}
}

func TestOneTraceInOtherHeaders(t *testing.T) {
	put := binary.BigEndian.PutUint32
	for name, c := range map[string]struct {
		change func(file, header []byte, o *Options)
		want   string // in the error, or in a warning
	}{
		"feet": {change: func(file, h []byte, o *Options) {
			file[3255] = 2
			for _, at := range []int{36, 72, 76, 80, 84} {
				put(h[at:], uint32(math.Round(float64(binary.BigEndian.Uint32(h[at:]))/0.3048)))
			}
		}},
		"a unit on request":   {change: func(file, h []byte, o *Options) { file[3255], o.Metres = 0, 1 }},
		"a scalar on request": {change: func(_, h []byte, o *Options) { h[70], h[71], o.Scalar = 0, 0, -100 }},
		"floats elsewhere": {change: func(_, h []byte, o *Options) {
			put(h[200:], math.Float32bits(float32(binary.BigEndian.Uint32(h[72:]))))
			put(h[72:], 7)
			o.Layout.Move("source-x", "201:ieee")
		}},
		"migrated": {change: func(_, h []byte, o *Options) {
			clear(h[72:88])
			put(h[232:], 240)
			o.Layout.Move("azimuth", "233")
		}},
		"no unit":        {func(file, _ []byte, _ *Options) { file[3255] = 0 }, "give --length-unit"},
		"longitude":      {func(_, h []byte, _ *Options) { h[89] = 3 }, "longitude and latitude"},
		"a wrong scalar": {func(_, h []byte, _ *Options) { h[71] = 0xf6 }, "such as 1100 m against 11000 m"},
	} {
		s, o := newSurvey().shoot(5100, 7100, 1100, 60, 1, 0.25), flat()
		c.change(s.Bytes(), s.header(), &o)
		r, err := bin(o, s.Bytes())
		switch {
		case c.want != "":
			if err == nil {
				err = errors.New(strings.Join(r.Summary.Warnings, "\n"))
			}
			if !strings.Contains(err.Error(), c.want) {
				t.Errorf("%s: got %q, want %q", name, err, c.want)
			}
		case err != nil:
			t.Errorf("%s: %v", name, err)
		default:
			var got []float64
			for _, column := range r.Table(TableName).Columns {
				got = append(got, column.Numbers...)
			}
			if want := []float64{5125, 7125, math.Atan(550.0/2000) / degree, 60, 0.25, 1, 1100}; !slices.EqualFunc(got, want, within(1e-3)) {
				t.Errorf("%s: got %v, want %v", name, got, want)
			}
		}
	}
}

func TestOptionsInTheWrongUnitAreAllNamed(t *testing.T) {
	o := Defaults()
	o.Time, o.Velocity, o.Sectors = 1300, 4.2, 2
	_, err := New(o)
	for _, want := range []string{"write 1300ms", "--velocity is 4.2 m/s", "--sectors is 2"} {
		if !errors.Is(err, diag.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("no %q in %v", want, err)
		}
	}
}

func TestFoldMapsCountEveryTraceAndSurviveAStray(t *testing.T) {
	s := newSurvey().shoot(10, 10, 500, 0, 1, 1).shoot(20, 20, 900, 90, 1, 1).shoot(300, 70, 500, 0, 1, 1)
	r, _ := mustBin(t, flat(), s.Bytes())
	small, large := r.Figures[0].Panels[0].Heat, r.Figures[0].Panels[1].Heat
	if len(small.Z) != 32 || small.Z[0] != 2 || small.Z[4*4+1] != 1 || !slices.Equal(large.Z, figure.Values{2, 1}) || large.X[1] != 0.375 {
		t.Errorf("got small bins %v and superbins %+v", small.Z, large)
	}
	r, _ = mustBin(t, flat(), s.shoot(2e7, 2e7, 500, 0, 1, 1).Bytes())
	if n := len(r.Figures[0].Panels[0].Heat.Z); n > mostPixels*mostPixels {
		t.Errorf("a stray trace gives a map of %d pixels", n)
	}
}

func FuzzBin(f *testing.F) {
	f.Add(newSurvey().shoot(1010, 2010, 4100, 30, 1, 0.1).shoot(1020, 2010, 4100, 31, 1, 0.2).Bytes()[3200:], 1.001, false)
	f.Add(newSurvey().shoot(10, 10, 100, 0, 1, 0.1).Bytes()[3200:], 0.94, true)
	f.Fuzz(func(t *testing.T, b []byte, time float64, migrated bool) {
		o := flat()
		o.Time = time
		if migrated {
			o.Layout.Move("azimuth", "233:ieee")
		}
		r, err := bin(o, append(make([]byte, 3200), b...))
		if err != nil {
			if !errors.Is(err, diag.ErrInput) {
				t.Fatalf("not marked as bad input: %v", err)
			}
			return
		}
		for _, c := range r.Table(TableName).Columns {
			if slices.ContainsFunc(c.Numbers, func(v float64) bool { return !figure.Finite(v) }) {
				t.Fatalf("%s holds %v", c.Name, c.Numbers)
			}
		}
	})
}
