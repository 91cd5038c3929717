package render

import (
	"bytes"
	"encoding/xml"
	"flag"
	"image/color"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/figure"
)

var galleryFolder = flag.String("gallery", "", "write the test figures to this folder")

// gallery has every frame and layer.
func gallery() []figure.Figure {
	random := rand.New(rand.NewPCG(1, 2))
	draws := func(n int, centre, spread float64) (v figure.Values) {
		for range n {
			v = append(v, centre+spread*random.NormFloat64())
		}
		return v
	}
	var x, y figure.Values
	for i := range 50 {
		x, y = append(x, float64(i+1)*1e-12), append(y, math.Exp(-math.Pow(float64(i-20)/6, 2)))
	}
	heat := &figure.Heat{X: figure.Values{500000, 500250, 500500, 501000}, Y: figure.Values{3500000, 3500250, 3500500}, Z: draws(12, 0.05, 0.01)}
	heat.Z[4] = math.NaN()
	names := []string{"alpha11", "alpha12", "a name that is a good deal longer than the others, and then some"}
	return []figure.Figure{
		{Name: "plots", Panels: []figure.Panel{
			{Title: "a title that is too long for the width of its panel", X: figure.Axis{Label: "normal compliance (m/Pa)", Log: true}, Y: figure.Axis{Label: "density"},
				Bands: []figure.Band{{Label: "gas", X: x, High: y}}, Lines: []figure.Line{{Label: "gas", X: x, Y: y}},
				Rules: []figure.Rule{{Label: "truth", At: 2e-11, Dashed: true, Colour: figure.Red}}},
			figure.Agreement("dVs (%)", draws(40, 3, 1), draws(40, 3, 1), draws(40, 0.3, 0.05)),
			{X: figure.Axis{Label: "strike (deg)", Period: 180}, Y: figure.Axis{Label: "count"}, Bars: []figure.Bars{figure.Histogram(draws(500, 0, 25))}},
			figure.Matrix(names, names, [][]float64{{1, -0.5, 0}, {-0.5, 1, 0.2}, {0, 0.2, 1}}, figure.Scale{Label: "correlation", Palette: figure.Diverging}),
		}},
		{Name: "round", Panels: []figure.Panel{
			{Frame: figure.Stereo, X: figure.Axis{Label: "upper hemisphere, equal area"}, Ticks: []figure.Ticks{
				{Label: "observed", X: draws(60, 0, 200), Y: draws(60, 50, 15), Angle: draws(60, 55, 15), Length: draws(60, 3, 1), Unit: "% dVs"}}},
			figure.Rose(draws(100, 55, 15), 180),
		}},
		{Name: "map", Panels: []figure.Panel{{Frame: figure.Map, X: figure.Axis{Label: "x (m)"}, Y: figure.Axis{Label: "y (m)"}, Heat: heat,
			Scale: figure.Scale{Label: "crack density"},
			Ticks: []figure.Ticks{{Label: "strike", X: heat.X[:3], Y: heat.Y, Angle: draws(3, 60, 9), Fan: draws(3, 15, 3), Colour: figure.Black}},
			Texts: []figure.Text{{X: 500250, Y: 3500250, Text: "HETO"}}}}},
	}
}

// labels returns the boxes of all text, in the frame of the drawing.
func labels(g group, offset point) (all []label) {
	offset = point{offset.x + g.offset.x, offset.y + g.offset.y}
	for _, it := range g.scene {
		switch it := it.(type) {
		case group:
			all = append(all, labels(it, offset)...)
		case label:
			it.at = point{it.at.x + offset.x, it.at.y + offset.y}
			all = append(all, it)
		}
	}
	return all
}

// texts returns the character data of an SVG, which must be well formed.
func texts(t *testing.T, svg []byte) (all []string) {
	t.Helper()
	for d := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := d.Token()
		if err == io.EOF {
			return all
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok {
			all = append(all, string(text))
		}
	}
}

func TestNoLabelIsCutOffOrCoversAnother(t *testing.T) {
	for _, f := range gallery() {
		d := Draw(f)
		all, page := labels(d.content, point{}), box{0, 0, d.size.x, d.size.y}
		for i, l := range all {
			if page.union(l.bounds()) != page {
				t.Errorf("%s: %q is cut off", f.Name, l.text)
			}
			for _, o := range all[:i] {
				if l.turn != 45 && o.turn != 45 && l.bounds().overlaps(o.bounds()) {
					t.Errorf("%s: %q covers %q", f.Name, l.text, o.text)
				}
			}
		}
		if *galleryFolder != "" {
			for ending, content := range map[string][]byte{".svg": d.SVG(), ".png": d.PNG()} {
				if err := os.WriteFile(filepath.Join(*galleryFolder, f.Name+ending), content, 0o666); err != nil {
					t.Fatal(err)
				}
			}
		}
	}
}

func TestTextStaysTextInSVG(t *testing.T) {
	const text = `<script>&"x"`
	svg := Draw(figure.Figure{Title: text, Panels: []figure.Panel{{X: figure.Axis{Label: text + "\x00\xff"}}}}).SVG()
	if got := texts(t, svg); !slices.Contains(got, text) || !slices.Contains(got, text+" ?") {
		t.Errorf("got %q", got)
	}
}

func TestCellsLieWhereTheirCoordinatesSay(t *testing.T) {
	// The cell at the lesser X and the greater Y is the top left one.
	d := Draw(figure.Figure{Panels: []figure.Panel{{X: figure.Axis{Bare: true}, Y: figure.Axis{Bare: true},
		Heat: &figure.Heat{X: figure.Values{0, 1}, Y: figure.Values{0, 1}, Z: figure.Values{0, 1, math.NaN(), 0}}}}})
	img, err := png.Decode(bytes.NewReader(d.PNG()))
	if err != nil {
		t.Fatal(err)
	}
	size := img.Bounds().Size()
	for quarter, want := range map[[2]int]color.NRGBA{{1, 1}: hex(0xfde725), {1, 3}: hex(0x440154), {3, 1}: hex(0x440154), {3, 3}: paper} {
		if got := color.NRGBAModel.Convert(img.At(size.X*quarter[0]/4, size.Y*quarter[1]/4)); got != want {
			t.Errorf("quarter %v is %v, want %v", quarter, got, want)
		}
	}
}

func TestStereoplotKeepsAreasWithNorthUp(t *testing.T) {
	p := newPanel(figure.Panel{Frame: figure.Stereo}, point{200, 200})
	// The cap within 60 degrees of the pole is half of a hemisphere.
	for at, want := range map[[2]float64]point{{0, 90}: {100, 0}, {90, 90}: {200, 100}, {180, 60}: {100, 100 + 100/math.Sqrt2}} {
		if got := p.place(at[0], at[1]); math.Hypot(got.x-want.x, got.y-want.y) > 1e-9 {
			t.Errorf("%v lies at %v, want %v", at, got, want)
		}
	}
}

func TestTicks(t *testing.T) {
	for want, a := range map[string]figure.Axis{
		"150 165 0 15 30":          {Min: -30, Max: 30, Period: 180},
		"−0.10 −0.05 0 0.05 0.10":  {Min: -0.1, Max: 0.1},
		"1e-12 1e-11 1e-10 1e-9":   {Min: 1e-12, Max: 1e-9, Log: true},
		"3500000 3501000 3502000":  {Min: 3500000, Max: 3502900},
		"0 5e-12 1.0e-11 1.5e-11":  {Max: 1.6e-11},
		"0 45 90 135 180":          {Max: 180, Period: 180},
		"0.02 0.04 0.06 0.08 0.10": {Min: 0.02, Max: 0.1, Log: true},
	} {
		var got []string
		for _, tick := range newAxis(a, newExtent(a.Log), 0).ticks(120, false, 0) {
			got = append(got, tick.text)
		}
		if strings.ReplaceAll(strings.Join(got, " "), "e−", "e-") != want {
			t.Errorf("%+v gives %q, want %q", a, got, want)
		}
	}
}

func TestANarrowAxisHasAtLeastTwoLabels(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 2000 {
		span := math.Pow(10, 6*random.Float64()-3)
		a := figure.Axis{Min: span * float64(random.IntN(20)-5) / 3}
		a.Max = a.Min + span
		ticks := newAxis(a, newExtent(false), 0).ticks(68, true, 3)
		if shown := slices.DeleteFunc(ticks, func(t tick) bool { return t.text == "" }); len(shown) < 2 || crowded(shown, 68) {
			t.Fatalf("%+v gives %v", a, shown)
		}
	}
}

func TestLightnessRunsEvenlyAlongTheOrderedPalettes(t *testing.T) {
	lightness := func(c color.NRGBA) float64 { // CIE L*, with sRGB's curve as a power
		linear := func(v uint8) float64 { return math.Pow((float64(v)/255+0.055)/1.055, 2.4) }
		return 116*math.Cbrt(0.2126*linear(c.R)+0.7152*linear(c.G)+0.0722*linear(c.B)) - 16
	}
	for _, name := range []figure.Palette{figure.Sequential, figure.Density} {
		p := paletteOf(name)
		first, last := lightness(p[0]), lightness(p[lastShade])
		for i := range lastShade {
			if off := lightness(p[i]) - first - (last-first)*float64(i)/lastShade; math.Abs(off) > 3 {
				t.Fatalf("palette %q is %.1f off a straight line at %d", name, off, i)
			}
		}
	}
}

// Stored figures may be edited or damaged, and methods may hand over anything.
func TestAnyValuesCanBeDrawn(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	pool := []float64{0, 0, 1, 1, -1, 2.5, 90, 1e-300, 1e308, -1e308, 1e12, math.NaN(), math.Inf(1), math.Inf(-1)}
	one := func() float64 { return pool[random.IntN(len(pool))] }
	v := func() (values figure.Values) {
		for range random.IntN(4) {
			values = append(values, one())
		}
		return values
	}
	axis := func() figure.Axis {
		return figure.Axis{Min: one(), Max: one(), Log: random.IntN(4) == 0, Reverse: random.IntN(2) == 0}
	}
	frames := []figure.Frame{figure.Plot, figure.Map, figure.Stereo, figure.Polar, figure.Blank}
	for i := range 1500 {
		f := figure.Figure{Shared: i%2 == 0, Columns: random.IntN(4) - 1}
		for range random.IntN(3) {
			f.Panels = append(f.Panels, figure.Panel{
				Frame: frames[random.IntN(len(frames))], X: axis(), Y: axis(), Scale: figure.Scale{Label: "z", Min: one(), Max: one()},
				Heat: &figure.Heat{X: v(), Y: v(), Z: v(), Numbers: true}, Bands: []figure.Band{{X: v(), Low: v(), High: v()}},
				Bars: []figure.Bars{{X: v(), Y: v(), Width: one()}}, Rules: []figure.Rule{{At: one(), Horizontal: i%3 == 0}},
				Lines: []figure.Line{{X: v(), Y: v(), Dashed: true}}, Points: []figure.Points{{X: v(), Y: v(), Error: v(), Value: v()}},
				Ticks: []figure.Ticks{{X: v(), Y: v(), Angle: v(), Length: v(), Fan: v(), Unit: "u"}}, Texts: []figure.Text{{X: one(), Y: one(), Text: "t"}},
			})
		}
		d := Draw(f)
		if b := d.content.bounds(); !(d.size.x < 3000 && d.size.y < 3000) || math.IsNaN(b.width()+b.height()) {
			t.Fatalf("figure %d has the size %v: %+v", i, d.size, f)
		}
		if i%100 == 0 {
			texts(t, d.SVG())
			d.PNG()
		}
	}
}

func BenchmarkGallery(b *testing.B) {
	figures := gallery()
	for b.Loop() {
		for _, f := range figures {
			d := Draw(f)
			d.SVG()
			d.PNG()
		}
	}
}
