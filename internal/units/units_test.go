package units

import (
	"math"
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	for _, c := range []struct {
		text string
		d    Dimension
		want float64
	}{
		{"4200", Velocity, 4200},
		{"4.2 km/s", Velocity, 4200},
		{"4.015KM/S", Velocity, 4015}, // 4.015 * 1000 is not 4015 in binary
		{"2.65 g/cm³", Density, 2650},
		{"045", Angle, 45},
		{"45°", Angle, 45},
		{"45deg", Angle, 45},
		{"−12.5", Angle, -12.5},
		{"1e-3", None, 0.001},
		{"1.5D+2 ms", Time, 0.15},
		{"5%", Ratio, 0.05},
		{"5 %", Percent, 5},
		{"2.25 GPa", Pressure, 2.25e9},
		{"3 1/GPa", Compliance, 3e-9},
		{"1000 ft", Length, 304.8},
		{"3.141592653589793 rad", Angle, 180},
	} {
		if got, err := Parse(c.text, c.d); err != nil || got != c.want {
			t.Errorf("%s: got %v, %v; want %v", c.text, got, err, c.want)
		}
	}
}

func TestParseNamesTheFix(t *testing.T) {
	for text, want := range map[string]string{
		"4,2":       "decimal point",
		"4 200":     "thousands separator",
		"1_000":     "thousands separator",
		"0x10":      "not a known unit",
		"4.2 kg/m3": "a unit of density, not of velocity",
		"4 mph":     "use one of m/s, km/s",
		"NaN":       "not a number",
		".inf":      "not a number",
		"":          "not a number",
		"1e999":     "too large",
	} {
		if _, err := Parse(text, Velocity); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestSlownessInMicrosecondsPerFoot(t *testing.T) {
	u, ok := Find("[µs/ft]", Slowness)
	if got := 1 / u.Convert(100); !ok || !(math.Abs(got-3048) < 1e-9) {
		t.Errorf("100 us/ft is %v m/s, want 3048", got)
	}
}

func TestLikely(t *testing.T) {
	if got := Likely(4.2, Velocity, 300, 12000); len(got) == 0 || got[0].Name != "km/s" {
		t.Errorf("got %v, want km/s first", got)
	}
}
