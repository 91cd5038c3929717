package data

import (
	"math"
	"slices"

	"github.com/fissure/fissure/physics"
)

// Errors for tables that give none. That of the velocities matters only in proportion, since the noise is then estimated.
const (
	assumedTimeError     = 0.004 // s, a usual sample interval
	assumedVelocityError = 0.01  // of the velocity
)

// A pick is the ellipse of one row.
type pick struct {
	row     int // -1 for a top that the table does not have
	ellipse physics.Ellipse
	time    float64
	// Each independent error, of one standard deviation, moves the ellipse by one of shifts, or the time by timeError.
	shifts    [4]physics.Ellipse
	timeError float64
}

// An interval is the ellipse and two-way time of one mode in the rock itself.
type interval struct {
	mode      int
	top, base pick
	ellipse   physics.Ellipse
	time      float64
	timed     bool // whether the time counts
}

// picks reads rows as picks.
type picks struct {
	*Measurements
	errors        [][]float64 // by observable; nil where there are none
	mode, horizon []string
	semblance     []float64
	threshold     float64
}

func newPicks(m *Measurements, threshold float64) *picks {
	p := &picks{Measurements: m, mode: m.Column("mode").Text, horizon: m.Column("horizon").Text, semblance: m.Column("semblance").Values, threshold: threshold}
	for i := range m.Observables {
		p.errors = append(p.errors, m.deviations(i))
	}
	return p
}

func (p *picks) pick(row int) pick {
	value := func(i int) float64 { return p.Observables[i].Values[row] }
	deviation := func(i int, assumed float64) float64 {
		if p.errors[i] == nil {
			return assumed
		}
		return p.errors[i][row]
	}
	fast, slow, azimuth := value(vFast), value(vSlow), value(fastAzimuth)*degree
	k := pick{row: row, ellipse: physics.NewEllipse(fast, slow, azimuth), time: math.NaN()}
	if len(p.Observables) > zeroOffsetTime {
		k.time, k.timeError = value(zeroOffsetTime), deviation(zeroOffsetTime, assumedTimeError)
	}
	a, b := 2*fast*deviation(vFast, assumedVelocityError*fast), 2*slow*deviation(vSlow, assumedVelocityError*slow)
	// Without an error of its own, the azimuth is as well known as the velocities make it: the ellipse
	// is then equally uncertain whichever way it is stretched.
	across, flattening := math.Hypot(a, b)/2, 0.0
	if p.errors[fastAzimuth] != nil {
		// A turn acts on the difference of the squared axes, which is itself uncertain. That keeps a round
		// ellipse from seeming exact. To second order a turn also makes the ellipse rounder.
		turn, difference := min(p.errors[fastAzimuth][row]*degree, math.Sqrt(0.125)), fast*fast-slow*slow
		across, flattening = turn*math.Sqrt(difference*difference+a*a+b*b), math.Sqrt(3)*turn*turn*difference
	}
	k.shifts = [...]physics.Ellipse{{XX: a}, {YY: b}, {XY: across}, {XX: flattening, YY: -flattening}}
	for i := range k.shifts {
		k.shifts[i] = k.shifts[i].Turn(azimuth)
	}
	return k
}

// intervals turns the rows of one location into intervals, by Dix's equation if they have horizons.
func (p *picks) intervals(rows []int) (intervals []interval, unused []unusedRow, err error) {
	var byMode [3][2][]int // top, then base
	var weak [3]bool
	for _, row := range rows {
		mode, side := slices.Index(modes, p.mode[row]), 1
		if p.horizon != nil && p.horizon[row] == "top" {
			side = 0
		}
		if p.semblance != nil && p.threshold > 0 && !(p.semblance[row] >= p.threshold) {
			unused, weak[mode] = append(unused, unusedRow{row, "semblance is below the threshold"}), true
		} else {
			byMode[mode][side] = append(byMode[mode][side], row)
		}
	}
	repeated := slices.ContainsFunc(byMode[:], func(sides [2][]int) bool { return len(sides[1]) > 1 })
	for mode, sides := range byMode {
		tops, bases := sides[0], sides[1]
		switch {
		case p.horizon == nil:
			// Repeated ellipses may be of layers of any thickness, so their times say nothing.
			for _, row := range bases {
				k := p.pick(row)
				intervals = append(intervals, interval{mode, pick{row: -1}, k, k.ellipse, k.time, !repeated && !math.IsNaN(k.time)})
			}
		case len(tops) > 1 || len(bases) > 1:
			twice := slices.MaxFunc(sides[:], func(a, b []int) int { return len(a) - len(b) })
			return nil, nil, p.Place(twice[1]).Errorf("mode %s has a second %s, after that on line %d; for several locations add per, as in per: [x, y]", modes[mode], p.horizon[twice[1]], p.Lines[twice[0]])
		case len(tops) == 1 && len(bases) == 1:
			v, err := p.dix(mode, p.pick(tops[0]), p.pick(bases[0]))
			if err != nil {
				return nil, nil, err
			}
			intervals = append(intervals, v)
		default:
			for _, row := range slices.Concat(tops, bases) {
				unused = append(unused, unusedRow{row, "the other horizon of its mode is missing or left out"})
			}
		}
	}
	if len(intervals) == 0 && slices.Contains(weak[:], true) {
		return nil, nil, p.Place(rows[0]).Errorf("semblance is below %g for every mode, so no ellipse is left; lower the threshold to use them", p.threshold)
	} else if len(intervals) == 0 {
		return nil, nil, p.Place(rows[0]).Errorf("no mode has both a top and a base, which Dix's equation needs; for ellipses of the rock itself, leave out the column horizon")
	}
	slices.SortFunc(unused, func(a, b unusedRow) int { return a.row - b.row })
	return intervals, unused, nil
}

func (p *picks) dix(mode int, top, base pick) (interval, error) {
	v := interval{mode: mode, top: top, base: base, time: base.time - top.time, timed: true}
	if !(v.time > 0) {
		return v, p.Place(base.row).Errorf("the base of mode %s has t0 %g s, not after its top at %g s; are the horizons swapped?", modes[mode], base.time, top.time)
	}
	var ok bool
	if v.ellipse, ok = physics.Dix(top.ellipse, base.ellipse, top.time, base.time); !ok && v.measured() {
		return v, p.Place(base.row).Errorf("Dix's equation gives mode %s an interval ellipse that is not positive definite; the base is too slow for its top, so check the picks", modes[mode])
	}
	return v, nil
}

// measured is false where the ellipse is yet to be simulated.
func (v *interval) measured() bool { return !math.IsNaN(v.ellipse.XX) }

// combine returns a x + b y.
func combine(a float64, x physics.Ellipse, b float64, y physics.Ellipse) physics.Ellipse {
	return physics.Ellipse{XX: a*x.XX + b*y.XX, XY: a*x.XY + b*y.XY, YY: a*x.YY + b*y.YY}
}

// covariance carries the errors of the picks, to first order, to the interval's XX, XY, YY and time.
func (v *interval) covariance() [][]float64 {
	c := newForm(3)
	add := func(e physics.Ellipse, time float64) {
		shift := [...]float64{e.XX, e.XY, e.YY, time}
		for i, a := range shift {
			for j, b := range shift {
				c[i][j] += a * b
			}
		}
	}
	if v.top.row < 0 {
		for _, shift := range v.base.shifts {
			add(shift, 0)
		}
		add(physics.Ellipse{}, v.base.timeError)
		return c
	}
	for _, k := range []pick{v.top, v.base} {
		for _, shift := range k.shifts {
			add(combine(k.time/v.time, shift, 0, shift), 0)
		}
		add(combine(k.timeError/v.time, k.ellipse, -k.timeError/v.time, v.ellipse), k.timeError)
	}
	return c
}

// equations gives the interval's equations in the features of a rock, and the factor of their covariance.
func (v *interval) equations() (equations, l [][]float64) {
	for i, value := range []float64{v.ellipse.XX, v.ellipse.XY, v.ellipse.YY, v.time} {
		e := make([]float64, nmoFeatures+1)
		if e[nmoFeatures] = value; i < 3 {
			e[3*v.mode+i] = 1
		} else if e[ellipseFeatures+v.mode] = 1; !v.timed {
			break
		}
		equations = append(equations, e)
	}
	c := v.covariance()[:len(equations)]
	for i := range c {
		c[i][i] *= 1 + 1e-12 // keeps it definite when one error is far below the others
	}
	l, _ = cholesky(c)
	return equations, l
}

// azimuthError is the standard deviation, in degrees, of the azimuth of the interval's ellipse.
func (v *interval) azimuthError() float64 {
	fast, slow, azimuth := v.ellipse.Axes()
	sin, cos := math.Sincos(2 * azimuth)
	gradient := [...]float64{-sin / 2, cos, sin / 2}
	var variance float64
	for i, row := range v.covariance()[:3] {
		for j, g := range gradient {
			variance += gradient[i] * row[j] * g
		}
	}
	return math.Sqrt(variance) / (fast*fast - slow*slow) / degree
}
