package result

import (
	"math"
	"strconv"
	"strings"

	"github.com/fissure/fissure/internal/figure"
)

// Number writes v for people: four significant digits, but every digit of a whole part.
// A number that is not finite gives "".
func Number(v float64) string {
	switch a := math.Abs(v); {
	case !figure.Finite(v):
		return ""
	case a == 0:
		return "0"
	case 1000 <= a && a < 1e9:
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'g', 4, 64)
}

// Count writes n with commas between the thousands.
func Count[T int | int64](n T) string {
	s := strconv.FormatInt(int64(n), 10)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Percent writes a confidence or a share, such as 0.9, as "90%".
func Percent(share float64) string { return Number(100*share) + "%" }

// Format writes a value of the parameter to the digits that its spread supports: those that
// show the first two of the standard deviation. An angle that rounds up to its period is
// written as 0, unless it ends an interval that does not cross north.
func (p Parameter) Format(v float64) string {
	text := p.rounded(v)
	if ends := v == p.Interval[1] && p.Interval[0] < v; p.Period > 0 && !ends && text == p.rounded(p.Period) {
		return p.rounded(0)
	}
	return text
}

func (p Parameter) rounded(v float64) string {
	spread := max(p.Std, math.Abs(v)*1e-5)
	if !(p.Std > 0) || !figure.Finite(spread) {
		return Number(v)
	}
	place := int(math.Floor(math.Log10(spread))) - 1
	if size := max(math.Abs(v), spread); size < 1e-5 || size >= 1e6 {
		digits := int(math.Floor(math.Log10(size))) - place
		return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(v, 'e', digits, 64))
	}
	s := strconv.FormatFloat(v, 'f', max(-place, 0), 64)
	if strings.Trim(s, "-0.") == "" {
		return strings.TrimPrefix(s, "-")
	}
	return s
}

// WithUnit joins a number and its unit, as "55°", "4%" or "4200 m/s".
func WithUnit(number, unit string) string {
	switch unit {
	case "":
		return number
	case "degrees", "deg", "°":
		return number + "°"
	case "percent", "%":
		return number + "%"
	}
	return number + " " + unit
}

// Condition names what a probability is of: its formula if that is known, and otherwise its name.
func Condition(formulas Named[string], name string) string {
	if formula, ok := formulas.Get(name); ok {
		return formula
	}
	return "“" + name + "”"
}
