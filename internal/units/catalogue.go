package units

import (
	"math"
	"strings"
)

const (
	foot = 0.3048            // m
	psi  = 6894.757293168361 // Pa
)

// catalogue holds each dimension's base unit first. Further spellings are given as fold leaves them.
var catalogue = []struct {
	Unit
	also string
}{
	{Unit{"degrees", Angle, 0, 0}, "degree deg degs dega ° º ˚ °n degn degreesnorth degreeseast °e"},
	{Unit{"rad", Angle, 0, 180 / math.Pi}, "rads radian radians"},

	{Unit{"m", Length, 0, 0}, "metre metres meter meters"},
	{Unit{"km", Length, 3, 0}, "kilometre kilometres kilometer kilometers"},
	{Unit{"ft", Length, 0, foot}, "f feet foot"},
	{Unit{"cm", Length, -2, 0}, ""},
	{Unit{"mm", Length, -3, 0}, ""},
	{Unit{"um", Length, -6, 0}, "micron microns"},

	{Unit{"s", Time, 0, 0}, "sec secs second seconds"},
	{Unit{"ms", Time, -3, 0}, "msec msecs millisecond milliseconds"},
	{Unit{"us", Time, -6, 0}, "usec microsecond microseconds"},

	{Unit{"m/s", Velocity, 0, 0}, "m/sec ms-1 mps"},
	{Unit{"km/s", Velocity, 3, 0}, "km/sec kms-1 kms kmps m/ms"},
	{Unit{"ft/s", Velocity, 0, foot}, "f/s ft/sec fts-1 fps feet/s"},
	{Unit{"kft/s", Velocity, 3, foot}, "kf/s"},

	{Unit{"s/m", Slowness, 0, 0}, "sec/m"},
	{Unit{"us/ft", Slowness, -6, 1 / foot}, "us/f usec/ft usec/f uspf us/feet us/foot usft-1 microsec/ft"},
	{Unit{"us/m", Slowness, -6, 0}, "usec/m uspm usm-1 microsec/m"},
	{Unit{"s/km", Slowness, -3, 0}, "ms/m"},

	{Unit{"kg/m3", Density, 0, 0}, "k/m3 k/m kgm-3 kgm3"},
	{Unit{"g/cm3", Density, 3, 0}, "g/cc g/c3 gm/cc gr/cc gr/cm3 gm/cm3 gcm-3 gcc gcm3 g/ml t/m3"},

	{Unit{"Pa", Pressure, 0, 0}, "pascal n/m2"},
	{Unit{"GPa", Pressure, 9, 0}, ""},
	{Unit{"MPa", Pressure, 6, 0}, ""},
	{Unit{"kPa", Pressure, 3, 0}, ""},
	{Unit{"bar", Pressure, 5, 0}, ""},
	{Unit{"kbar", Pressure, 8, 0}, ""},
	{Unit{"Mbar", Pressure, 11, 0}, ""},
	{Unit{"psi", Pressure, 0, psi}, ""},

	{Unit{"1/Pa", Compliance, 0, 0}, "/pa pa-1"},
	{Unit{"1/GPa", Compliance, -9, 0}, "/gpa gpa-1"},
	{Unit{"1/MPa", Compliance, -6, 0}, "/mpa mpa-1"},
	{Unit{"1/TPa", Compliance, -12, 0}, "/tpa tpa-1"},

	{Unit{"kg/m2/s", Impedance, 0, 0}, "kg/m2s kgm-2s-1 rayl pas/m m/skg/m3 kg/m3m/s"},
	{Unit{"km/s*g/cm3", Impedance, 6, 0}, "km/sg/cc g/cm3km/s g/cckm/s mrayl"},
	{Unit{"m/s*g/cm3", Impedance, 3, 0}, "m/sg/cc g/cm3m/s g/ccm/s kpas/m"},
	{Unit{"ft/s*g/cm3", Impedance, 3, foot}, "ft/sg/cc g/cm3ft/s g/ccft/s"},

	{Unit{"%", Percent, 0, 0}, "percent pct perc"},
	{Unit{"fraction", Percent, 2, 0}, "frac ratio"},

	{Unit{"fraction", Ratio, 0, 0}, "frac ratio v/v v/v_decimal m3/m3 ft3/ft3 cfcf dec decp decimal unitless dimensionless none - 1"},
	{Unit{"%", Ratio, -2, 0}, "percent pct perc pu"},
}

type spelling struct {
	folded    string
	dimension Dimension
}

var spellings = func() map[spelling]Unit {
	all := map[spelling]Unit{}
	for _, e := range catalogue {
		for _, s := range append(strings.Fields(e.also), fold(e.Name)) {
			all[spelling{s, e.Dimension}] = e.Unit
		}
	}
	return all
}()

var folder = strings.NewReplacer(
	" ", "", "\u00a0", "", "\u202f", "", "^", "", "*", "", "·", "", ".", "", "(", "", ")", "", "[", "", "]", "", "{", "", "}", "",
	"µ", "u", "μ", "u", "¹", "1", "²", "2", "³", "3", "⁻", "-", "−", "-",
)

// fold removes the differences between spellings that carry no meaning.
func fold(name string) string { return folder.Replace(strings.ToLower(strings.TrimSpace(name))) }
