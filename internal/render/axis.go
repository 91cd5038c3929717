package render

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fissure/fissure/internal/figure"
)

// An extent is the range of what lies along an axis.
type extent struct {
	log       bool
	low, high float64 // of everything
	// looseLow and looseHigh are those of the things that need room around them, such as markers.
	looseLow, looseHigh float64
}

func newExtent(log bool) extent {
	return extent{log, math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)}
}

// flush takes in values that may touch the frame.
func (e *extent) flush(values ...float64) {
	for _, v := range values {
		if v = e.linear(v); drawable(v) {
			e.low, e.high = min(e.low, v), max(e.high, v)
		}
	}
}

// loose takes in values that should stand clear of the frame.
func (e *extent) loose(values ...float64) {
	e.flush(values...)
	for _, v := range values {
		if v = e.linear(v); drawable(v) {
			e.looseLow, e.looseHigh = min(e.looseLow, v), max(e.looseHigh, v)
		}
	}
}

func (e *extent) linear(v float64) float64 {
	if e.log {
		return math.Log10(v)
	}
	return v
}

// drawable reports whether v is finite, and small enough that differences are too.
func drawable(v float64) bool { return math.Abs(v) < 1e300 }

// An axis has its range settled. On a logarithmic one, low and high are logarithms.
type axis struct {
	figure.Axis
	low, high float64
	room      float64 // the least width to leave for the labels of an upright axis's ticks
}

// newAxis fits the range to the extent unless it is given, with a share of room around loose things.
func newAxis(spec figure.Axis, e extent, room float64) axis {
	a := axis{Axis: spec, low: e.linear(min(spec.Min, spec.Max)), high: e.linear(max(spec.Min, spec.Max))}
	if !(a.low < a.high && drawable(a.low) && drawable(a.high)) {
		room *= e.high - e.low
		a.low, a.high = min(e.low, e.looseLow-room), max(e.high, e.looseHigh+room)
		if len(spec.Names) > 0 {
			a.low, a.high = -0.5, float64(len(spec.Names))-0.5
		}
	}
	if !(a.low <= a.high) {
		a.low, a.high = 0, 1
	}
	if size := max(math.Abs(a.low), math.Abs(a.high)); a.high-a.low <= max(size*1e-10, 1e-290) {
		half := size * 0.05
		if size < 1e-280 {
			half = 1
		}
		a.low, a.high = a.low-half, a.high+half
	}
	return a
}

// fraction returns how far along the axis a value lies, from 0 to 1 within its range.
func (a axis) fraction(v float64) float64 {
	if a.Log {
		v = math.Log10(v)
	}
	t := (v - a.low) / (a.high - a.low)
	if a.Reverse {
		return 1 - t
	}
	return t
}

// A tick is a labelled place on an axis.
type tick struct {
	fraction float64
	text     string
}

// ticks returns round values whose labels stand clear of each other along an axis of some length.
// On a horizontal one, a label that would pass an end by more than overhang is left empty.
func (a axis) ticks(length float64, horizontal bool, overhang float64) []tick {
	if a.Bare {
		return nil
	}
	if len(a.Names) > 0 {
		var ticks []tick
		every := int(float64(len(a.Names))*smallType*1.1/length) + 1
		for i := 0; i < len(a.Names); i += every {
			ticks = append(ticks, tick{a.fraction(float64(i)), shorten(a.Names[i], smallType, 130)})
		}
		return ticks
	}
	// labelled returns about so many ticks, and those among them whose labels fit.
	labelled := func(count float64) (all, shown []tick) {
		all = a.spaced((a.high - a.low) / count)
		for i, t := range all {
			if horizontal && min(t.fraction, 1-t.fraction)*length+overhang < textWidth(t.text, smallType)/2 {
				all[i].text = ""
			} else {
				shown = append(shown, t)
			}
		}
		return all, shown
	}
	spacing := 24.0
	if horizontal {
		spacing = 30
	}
	for count := max(length/spacing, 4); count > 1; count *= 0.8 {
		if all, shown := labelled(count); len(shown) >= 2 && !(horizontal && crowded(shown, length)) {
			return all
		}
	}
	// One label gives no scale. So take finer steps, and if need be label only the outermost.
	for count := 4.0; count < 30; count *= 1.25 {
		all, shown := labelled(count)
		if n := len(shown); n >= 2 && n <= 5 && !(horizontal && crowded(shown, length)) {
			return all
		} else if n >= 2 && !(horizontal && crowded([]tick{shown[0], shown[n-1]}, length)) {
			for i, t := range all {
				if t != shown[0] && t != shown[n-1] {
					all[i].text = ""
				}
			}
			return all
		}
	}
	all, _ := labelled(1.5)
	return all
}

func crowded(ticks []tick, length float64) bool {
	for i := 1; i < len(ticks); i++ {
		a, b := ticks[i-1], ticks[i]
		if math.Abs(b.fraction-a.fraction)*length < (textWidth(a.text, smallType)+textWidth(b.text, smallType))/2+6 {
			return true
		}
	}
	return false
}

// spaced returns ticks at round values at least a step apart.
func (a axis) spaced(step float64) []tick {
	if a.Log && a.high-a.low >= 1 {
		return a.decades(step)
	}
	low, high := a.low, a.high
	if a.Log {
		low, high = math.Pow(10, low), math.Pow(10, high)
		step *= (high - low) / (a.high - a.low)
	}
	if degrees := a.Period > 0 || strings.Contains(a.Label, "(deg"); degrees && step > 10 && step <= 180 {
		steps := []float64{15, 30, 45, 60, 90, 180}
		i, _ := slices.BinarySearch(steps, step)
		step = steps[i]
	} else {
		step = roundUp(step)
	}
	var ticks []tick
	for i := math.Ceil(low/step - 1e-6); i*step <= high+step*1e-6 && len(ticks) < 100; i++ {
		v := i * step
		// North reads as the period only at the end of an axis that does not cross it.
		if a.Period > 0 && (v < 0 || high > a.Period+step*1e-6) {
			v -= a.Period * math.Floor(v/a.Period+1e-12)
		}
		ticks = append(ticks, tick{a.fraction(i * step), tickText(v, step, max(-low, high))})
	}
	return ticks
}

func (a axis) decades(step float64) []tick {
	multiples, every := []float64{1}, math.Ceil(step)
	if step < 0.35 {
		multiples = []float64{1, 2, 5}
	}
	var ticks []tick
	for power := every * math.Floor(a.low/every); power <= a.high+1e-9; power += every {
		for _, m := range multiples {
			v := m * math.Pow(10, power)
			if t := a.fraction(v); t > -1e-9 && t < 1+1e-9 {
				ticks = append(ticks, tick{t, tickText(v, v, v)})
			}
		}
	}
	return ticks
}

// roundUp returns the least of 1, 2 and 5 times a power of ten that is at least v.
func roundUp(v float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(v)))
	for _, m := range []float64{1, 2, 5} {
		if m*power >= v*(1-1e-9) {
			return m * power
		}
	}
	return 10 * power
}

// tickText writes a value with the digits that the step needs, on an axis whose values reach size.
func tickText(v, step, size float64) string {
	if math.Abs(v) < step*1e-6 {
		return "0"
	}
	place := func(v float64) int { return int(math.Floor(math.Log10(math.Abs(v)) + 1e-9)) }
	text := strconv.FormatFloat(v, 'f', max(-place(step), 0), 64)
	if size < 1e-4 || size >= 1e7 {
		text = strconv.FormatFloat(v, 'e', max(place(v)-place(step), 0), 64)
		text = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(text)
	}
	return strings.ReplaceAll(text, "-", "−")
}
