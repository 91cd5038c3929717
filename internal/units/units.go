// Package units reads numbers and their units as people write them, and converts them to the
// units of files and results: degrees for angles, and SI for everything else.
package units

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fissure/fissure/internal/diag"
)

// A Dimension is a kind of quantity.
type Dimension string

// The dimensions, each with the unit that values are converted to.
const (
	None       Dimension = ""           // a bare number, which takes no unit
	Ratio      Dimension = "ratio"      // a fraction: "5%" is 0.05
	Percent    Dimension = "percent"    // %
	Angle      Dimension = "angle"      // degrees
	Length     Dimension = "length"     // m
	Time       Dimension = "time"       // s
	Velocity   Dimension = "velocity"   // m/s
	Slowness   Dimension = "slowness"   // s/m
	Density    Dimension = "density"    // kg/m3
	Pressure   Dimension = "pressure"   // Pa, also for moduli and stiffnesses
	Compliance Dimension = "compliance" // 1/Pa
	Impedance  Dimension = "impedance"  // kg/m2/s
)

// A Unit is one of the units of a dimension. The zero Unit leaves numbers as they are.
type Unit struct {
	Name      string // the usual spelling
	Dimension Dimension
	power     int     // of ten, kept apart so that 4.2 km/s is exactly 4200 m/s
	factor    float64 // what remains of the conversion; 0 stands for 1
}

// Base returns the unit that values of the dimension are converted to.
func (d Dimension) Base() Unit {
	if all := d.Units(); len(all) > 0 {
		return all[0]
	}
	return Unit{}
}

// Symbol labels values of the dimension, such as "m/s". It is empty for ratios and bare numbers.
func (d Dimension) Symbol() string {
	if d == Ratio {
		return ""
	}
	return d.Base().Name
}

// Units lists the units of the dimension: the base unit, then the others from the most common.
func (d Dimension) Units() []Unit {
	var all []Unit
	for _, e := range catalogue {
		if e.Dimension == d {
			all = append(all, e.Unit)
		}
	}
	return all
}

// Convert turns a value in this unit into the base unit.
func (u Unit) Convert(x float64) float64 {
	if u.power < 0 {
		return u.rest(x / math.Pow10(-u.power))
	}
	return u.rest(x * math.Pow10(u.power))
}

// Express turns a value in the base unit into this unit.
func (u Unit) Express(x float64) float64 { return x / u.Convert(1) }

func (u Unit) rest(x float64) float64 {
	if u.factor == 0 {
		return x
	}
	return x * u.factor
}

// Number reads a number written in this unit, as the function Number does, and converts it.
func (u Unit) Number(text string) (float64, bool) {
	x, ok := Number(text)
	if !ok {
		return 0, false
	}
	if u.power != 0 && !strings.ContainsAny(text, "eEdD") {
		var buffer [48]byte
		shifted := strconv.AppendInt(append(append(buffer[:0], text...), 'e'), int64(u.power), 10)
		if y, err := strconv.ParseFloat(string(shifted), 64); err == nil {
			y = u.rest(y)
			return y, !math.IsInf(y, 0)
		}
	}
	x = u.Convert(x)
	return x, !math.IsInf(x, 0)
}

// Find returns the unit of the dimension that is spelt so. Case, spaces and enclosing brackets
// do not matter, except that the m of milli is never read as mega.
func Find(name string, d Dimension) (Unit, bool) {
	if strings.TrimSpace(name) == "mPa" {
		return Unit{}, false
	}
	u, ok := spellings[spelling{fold(name), d}]
	return u, ok
}

// Identify returns a unit of any dimension that is spelt so.
func Identify(name string) (Unit, bool) {
	folded := fold(name)
	for _, e := range catalogue {
		if u, ok := spellings[spelling{folded, e.Dimension}]; ok {
			return u, true
		}
	}
	return Unit{}, false
}

// Lookup is Find with an error that lists the units to choose from.
func Lookup(name string, d Dimension) (Unit, error) {
	if u, ok := Find(name, d); ok {
		return u, nil
	}
	if d == None {
		return Unit{}, fmt.Errorf("this number takes no unit; remove %s", diag.Quote(name))
	}
	var names []string
	for _, u := range d.Units() {
		names = append(names, u.Name)
	}
	choices := strings.Join(names, ", ")
	if other, ok := Identify(name); ok && other.Dimension != d {
		return Unit{}, fmt.Errorf("%s is a unit of %s, not of %s; use one of %s", diag.Quote(name), other.Dimension, d, choices)
	}
	return Unit{}, fmt.Errorf("%s is not a known unit of %s; use one of %s", diag.Quote(name), d, choices)
}

// Parse reads a number with or without a unit, such as "4.2 km/s" or "4200", into the base unit
// of the dimension. Its errors give the value and the fix; the caller adds the place.
func Parse(text string, d Dimension) (float64, error) {
	number, name := Split(text)
	if number == "" {
		return 0, fmt.Errorf("%s is not a number", diag.Quote(text))
	}
	var u Unit
	if name != "" {
		var err error
		if u, err = Lookup(name, d); err != nil {
			if strings.Trim(name[:1], ",._'0123456789") == "" && !strings.Contains(name, "/P") {
				return 0, fmt.Errorf("%s is not a number; write a decimal point and no thousands separator, as in 4200.5", diag.Quote(text))
			}
			return 0, fmt.Errorf("in %s, %w", diag.Quote(text), err)
		}
	}
	x, ok := u.Number(number)
	if !ok {
		return 0, fmt.Errorf("%s is too large a number", diag.Quote(text))
	}
	return x, nil
}

// Likely returns the units other than the base unit in which x would lie between low and high
// (themselves in the base unit), the most common first. It names the fix for a value out of range.
func Likely(x float64, d Dimension, low, high float64) []Unit {
	return slices.DeleteFunc(d.Units(), func(u Unit) bool {
		y := u.Convert(x)
		return u == d.Base() || !(low <= y && y <= high)
	})
}
