package binning

import (
	"math"

	"github.com/fissure/fissure/internal/segy"
)

// Amplitudes between samples come from a windowed sinc. A straight line between two samples would lose
// up to a tenth of the peak of a 30 Hz Ricker wavelet at 4 ms, and print the horizon's contours on the map.
const (
	taps   = 8
	phases = 256
)

// sinc holds the weights of the samples from -3 to 4, for each fraction of the way from sample 0 to sample 1.
var sinc = func() (table [phases][taps]float64) {
	for phase := 1; phase < phases; phase++ {
		sum := 0.0
		for i := range taps {
			x := math.Pi * (float64(i-taps/2+1) - float64(phase)/phases)
			table[phase][i] = math.Sin(x) / x * (0.5 + 0.5*math.Cos(x/(taps/2+0.5)))
			sum += table[phase][i]
		}
		for i := range taps {
			table[phase][i] /= sum
		}
	}
	return table
}()

// amplitude returns the value of a trace at a time.
func amplitude(t *segy.Trace, time float64) (float64, reason) {
	interval := t.Interval()
	if interval == 0 {
		return 0, noInterval
	}
	position := (time-t.Start())/interval*phases + 0.5
	if !(position >= 0 && position < float64((t.Samples-1)*phases+1)) {
		return 0, outsideTrace
	}
	index, phase := int(position)/phases, int(position)%phases
	var buffer [taps]float64
	first, end := max(index-taps/2+1, 0), min(index+taps/2+1, t.Samples)
	near := buffer[:end-first]
	t.Read(near, first)
	i := index - first
	before, after := near[i], near[min(i+1, len(near)-1)]
	// A mute leaves exact zeros, which would drag a stack down. One zero alone is a crossing.
	if before == 0 && after == 0 && (phase != 0 || near[max(i-1, 0)] == 0) {
		return 0, muted
	}
	var value float64
	switch {
	case phase == 0:
		value = before
	case len(near) < taps:
		value = before + (after-before)*float64(phase)/phases
	default:
		for i, w := range &sinc[phase] {
			value += w * buffer[i]
		}
	}
	// Some systems mark missing samples with 1e30 or more.
	if !(math.Abs(value) < 1e25) {
		return 0, notFinite
	}
	return value, used
}
