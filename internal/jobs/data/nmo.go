package data

import (
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/rock"
	"github.com/fissure/fissure/internal/jobs/sheet"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/traced"
	"github.com/fissure/fissure/internal/units"
	"github.com/fissure/fissure/physics"
)

func init() { kinds["nmo"] = readNMO }

// modes are the pure waves, S1 being the shear wave with the higher vertical speed.
var modes = []string{"p", "s1", "s2"}

// The observables of an nmo table. The last is there only if the table has times.
const (
	vFast = iota
	vSlow
	fastAzimuth
	zeroOffsetTime
)

// The features of a rock are three elements of W⁻¹ for each mode, and then each mode's two-way time through a metre.
const (
	ellipseFeatures = 9
	nmoFeatures     = 12
)

// nmo holds moveout ellipses: of the rock itself, or of the horizons above and below it.
//
// The misfit compares the matrices W⁻¹ of the intervals, and their times, under the covariance that
// the errors of the picks give them. The thickness of the rock is fitted, so only ratios of times count.
type nmo struct {
	m         *Measurements
	semblance float64

	locations [][]interval // one, unless the table is yet to be split by per
	term      Term
	form      form
}

var nmoColumns = []sheet.Column{
	vFast:          {Name: "v_fast", Aliases: []string{"vnmo_fast", "v_max", "fast_velocity"}, Dimension: units.Velocity, Observable: true, Min: 50, Max: 20000},
	vSlow:          {Name: "v_slow", Aliases: []string{"vnmo_slow", "v_min", "slow_velocity"}, Dimension: units.Velocity, Observable: true, Min: 50, Max: 20000},
	fastAzimuth:    {Name: "azimuth", Aliases: []string{"az", "azi", "fast_azimuth", "azimuth_fast", "phi"}, Dimension: units.Angle, Observable: true, Min: -360, Max: 360},
	zeroOffsetTime: {Name: "t0", Aliases: []string{"time", "twt"}, Dimension: units.Time, Observable: true, Min: 1e-6, Max: 30},
	{Name: "mode", Aliases: []string{"wave"}, Text: true, Required: true},
	{Name: "horizon", Text: true},
	{Name: "semblance", Dimension: units.Ratio, Max: 1},
}

func readNMO(s Source) (Table, error) {
	c := s.Config
	columns := slices.Clone(nmoColumns)
	for i := range zeroOffsetTime {
		columns[i].Required = !s.Simulated
	}
	from, err := s.open(columns)
	if err != nil {
		return nil, err
	}
	switch {
	case from.Has("horizon") && !from.Has("t0"):
		return nil, from.Lacks("t0")
	case c.Has("semblance") && !from.Has("semblance"):
		return nil, from.Lacks("semblance")
	}
	if fast, slow := from.Floats("v_fast"), from.Floats("v_slow"); fast != nil && slow != nil {
		// Noise can reverse the axes of a round ellipse, but not of them all.
		reversed := 0
		for row := range fast {
			if fast[row] < slow[row] {
				reversed++
			}
		}
		if 2*reversed > len(fast)+1 && !s.Simulated {
			return nil, c.Place.Errorf("v_fast is below v_slow in %d of the %d rows of %s; are the two columns swapped?", reversed, len(fast), from.File)
		}
	}
	m, err := s.measurements(from, false)
	if err != nil {
		return nil, err
	}
	if err := readLabels(m, from); err != nil {
		return nil, err
	}
	for i, column := range columns[:zeroOffsetTime+1] {
		if i == fastAzimuth {
			m.observe(from, column, 180)
		} else if i != zeroOffsetTime || from.Has("t0") {
			m.observe(from, column, 0)
		}
	}
	if from.Has("semblance") {
		m.Extra = append(m.Extra, Column{Name: "semblance", Values: from.Floats("semblance")})
	}
	if c.Has("spread") {
		if err := pickingErrors(m, c.Spread); err != nil {
			return nil, err
		}
	}
	if err := s.settleNoise(m, "v_fast", "v_slow"); err != nil {
		return nil, err
	}
	if !m.Estimated && from.Has("t0") && m.Observables[zeroOffsetTime].Errors == nil {
		m.warn("t0 has no error, so %g ms is assumed; give one under errors", 1000*assumedTimeError)
	}
	return (&nmo{semblance: c.Semblance}).With(m)
}

// readLabels reads the mode and horizon of each row, in their standard spelling.
func readLabels(m *Measurements, from *sheet.Sheet) error {
	var errors diag.List
	for _, c := range []struct {
		name, valid string
		words       map[string]string
	}{
		{"mode", "p, s1 or s2 (s1 is the shear wave that is faster vertically; converted waves are not modelled)",
			map[string]string{"p": "p", "pp": "p", "s1": "s1", "s1s1": "s1", "s2": "s2", "s2s2": "s2"}},
		{"horizon", "top or base", map[string]string{"top": "top", "base": "base", "bottom": "base"}},
	} {
		if !from.Has(c.name) {
			continue
		}
		column := Column{Name: c.name, Text: make([]string, m.Rows())}
		for row, cell := range from.Texts(c.name) {
			if column.Text[row] = c.words[strings.ToLower(strings.TrimSpace(cell))]; column.Text[row] == "" {
				errors.Addf(m.Place(row), "%s is %s; write %s", c.name, diag.Quote(cell), c.valid)
			}
		}
		m.Geometry = append(m.Geometry, column)
	}
	return errors.Err()
}

// pickingErrors gives each velocity the error that it has when it comes from two picks, at zero offset
// and at the end of the spread x, each with the error of t0. From t² = t0² + x²/v², it is v³ √(t² + t0²) σ / x².
func pickingErrors(m *Measurements, spread float64) error {
	if len(m.Observables) <= zeroOffsetTime || m.Observables[zeroOffsetTime].Errors == nil || m.Observables[vFast].Errors != nil || m.Observables[vSlow].Errors != nil {
		return m.At.Errorf("spread turns the error of t0 into those of the velocities; give an error for t0, and none for v_fast or v_slow")
	}
	times := &m.Observables[zeroOffsetTime]
	picking := times.FilledErrors()
	for _, o := range []*Observable{&m.Observables[vFast], &m.Observables[vSlow]} {
		o.Errors = make([]float64, m.Rows())
		for row, v := range o.Values {
			t0 := times.Values[row]
			o.Errors[row] = v * v * v * math.Sqrt(2*t0*t0+spread*spread/(v*v)) * picking[row] / (spread * spread)
		}
		if median := o.medianError(); !(median > 0 && median < 1e4) {
			return m.At.Errorf("a spread of %g m gives no usable error for %s; check its unit, and that the table has velocities", spread, o.Name)
		}
	}
	return nil
}

func (t *nmo) Data() *Measurements { return t.m }

func (t *nmo) Terms() []Term { return []Term{t.term} }

func (t *nmo) With(m *Measurements) (Table, error) {
	u := &nmo{m: m, semblance: t.semblance, form: newForm(nmoFeatures), term: Term{Name: "ellipses", Size: nmoFeatures + 1, Estimated: m.Estimated}}
	groups, p := m.Groups(), newPicks(m, t.semblance)
	if len(m.Keys) > 0 && (t.m == nil || len(groups) > 1) {
		// This is the whole of a map. A location that fails does so when it is selected.
		for _, rows := range groups {
			if intervals, _, err := p.intervals(rows); err == nil {
				u.locations = append(u.locations, intervals)
				u.term.Count += 3 * len(intervals)
			}
		}
		return u, nil
	}
	intervals, unused, err := p.intervals(groups[0])
	if err != nil {
		return nil, err
	}
	if len(unused) > 0 && t.m == nil {
		return u.With(without(m, unused))
	}
	if len(unused) > 0 && len(m.Keys) > 0 {
		told := *m
		told.warn("%d rows were left out: %s", len(unused), sheet.Summarise(skips(m, unused)))
		u.m = &told
	}
	u.locations = [][]interval{intervals}
	timed := false
	for _, v := range intervals {
		if !v.measured() {
			continue
		}
		equations, l := v.equations()
		u.form.addCorrelated(equations, l, &u.term)
		timed = timed || v.timed
	}
	if timed {
		u.term.Count-- // the thickness
	}
	return u, nil
}

// An unusedRow is one that belongs to no interval.
type unusedRow struct {
	row    int
	reason string
}

func skips(m *Measurements, unused []unusedRow) (s []Skip) {
	for _, u := range unused {
		s = append(s, Skip{Line: m.Lines[u.row], Reason: u.reason})
	}
	return s
}

// without counts the unused rows among those that were skipped.
func without(m *Measurements, unused []unusedRow) *Measurements {
	dropped := make([]bool, m.Rows())
	for _, u := range unused {
		dropped[u.row] = true
	}
	var rows []int
	for row := range m.Rows() {
		if !dropped[row] {
			rows = append(rows, row)
		}
	}
	s := m.Select(rows)
	s.Skipped, s.Filtered, s.Notes, s.Warnings = slices.Concat(m.Skipped, skips(m, unused)), m.Filtered, m.Notes, m.Warnings
	s.warn("%d rows were left out: %s", len(unused), sheet.Summarise(skips(m, unused)))
	return s
}

// moveouts gives the ellipse, in the geographic frame, and the vertical speed of each mode.
func moveouts(r *rock.Traced) (all [3]traced.Moveout) {
	all[0], all[1], all[2] = r.Moveout()
	for i := range all {
		all[i].Ellipse = all[i].Ellipse.Turn(r.Turn)
	}
	return all
}

func (t *nmo) Trace(r *rock.Traced) Misfit {
	residuals, _ := t.residuals(t.form, r)
	return Misfit{Residuals: [][]lanes.V{residuals}}
}

func (t *nmo) residuals(f form, r *rock.Traced) (residuals []lanes.V, thickness lanes.V) {
	fixed, scaled := make([]lanes.V, ellipseFeatures), make([]lanes.V, nmoFeatures)
	for mode, m := range moveouts(r) {
		copy(fixed[3*mode:], []lanes.V{m.Ellipse.XX, m.Ellipse.XY, m.Ellipse.YY})
		scaled[ellipseFeatures+mode] = lanes.Const(2).Div(m.Vertical.Speed)
	}
	return f.fitted(fixed, scaled)
}

func (t *nmo) Seconds() float64 { return 400*OperationSeconds + t.form.seconds() }

func plainMoveouts(m physics.Medium) (all [3]physics.Moveout) {
	all[0], all[1], all[2] = m.Moveout()
	return all
}

// Predict takes each top as it was picked, and lays the rock below it.
func (t *nmo) Predict(r *rock.Rock, predicted [][]float64) {
	thickness := math.NaN()
	if len(t.locations) == 1 && t.term.Total > 0 {
		_, fitted := t.residuals(t.form, r.Traced())
		thickness = number(fitted)
	}
	t.lay(r, thickness, predicted)
}

// Simulate keeps the time of each location's first mode, which sets the thickness.
func (t *nmo) Simulate(r *rock.Rock, values [][]float64) { t.lay(r, math.NaN(), values) }

func (t *nmo) lay(r *rock.Rock, fitted float64, predicted [][]float64) {
	for _, column := range predicted {
		lanes.Fill(column, math.NaN())
	}
	put := func(row int, e physics.Ellipse, time float64) {
		fast, slow, azimuth := e.Axes()
		predicted[vFast][row], predicted[vSlow][row], predicted[fastAzimuth][row] = fast, slow, azimuth/degree
		if len(predicted) > zeroOffsetTime {
			predicted[zeroOffsetTime][row] = time
		}
	}
	// The own frame tells S1 from S2 even where their speeds are equal, as the misfit does.
	layer, above := plainMoveouts(physics.Medium{C: r.Own, Rho: r.Rho}), plainMoveouts(r.Host)
	if r.Overburden.Rho > 0 {
		above = plainMoveouts(r.Overburden)
	}
	for _, intervals := range t.locations {
		thickness := fitted
		if first := intervals[0]; math.IsNaN(thickness) {
			thickness = first.time * layer[first.mode].Vertical.Speed / 2
		}
		for _, v := range intervals {
			e, time := layer[v.mode].Ellipse.Turn(r.Turn), v.time
			if v.timed {
				time = 2 * thickness / layer[v.mode].Vertical.Speed
			}
			if v.top.row < 0 {
				put(v.base.row, e, time)
				continue
			}
			top, t0 := v.top.ellipse, v.top.time
			if math.IsNaN(top.XX) {
				top = above[v.mode].Ellipse
				put(v.top.row, top, t0)
			} else {
				for i, o := range t.m.Observables {
					predicted[i][v.top.row] = o.Values[v.top.row]
				}
			}
			put(v.base.row, combine(t0/(t0+time), top, time/(t0+time), e), t0+time)
		}
	}
}
