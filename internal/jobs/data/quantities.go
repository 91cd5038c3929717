package data

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/rock"
	"github.com/fissure/fissure/internal/jobs/sheet"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/units"
)

// Quantities is a table that measures properties of the rock directly, each row being another
// measurement of the same rock. The kinds stiffness and attributes are both such tables.
type Quantities struct {
	m          *Measurements
	quantities []rock.Quantity // by observable
	stacks     rock.Stacks
	// Correlation is that of the errors within a row, by observable. It is nil if they are independent.
	Correlation [][]float64

	terms []Term
	forms []form // one for each observable, or one for them all
}

// readQuantities reads the columns that describe returns for the quantities of the table's kind.
func readQuantities(s Source, describe func(rock.Quantity) sheet.Column) (*Quantities, error) {
	var (
		all     []rock.Quantity
		columns []sheet.Column
		names   []string
	)
	for _, q := range rock.Quantities {
		if q.Kind == s.Config.Kind {
			c := describe(q)
			c.Name, c.Dimension, c.Observable = q.Name, q.Dimension, true
			all, columns, names = append(all, q), append(columns, c), append(names, q.Name)
		}
	}
	from, err := s.openQuantities(columns, names)
	if err != nil {
		return nil, err
	}
	wanted := func(name string) bool { return from.Has(name) || s.Simulated && from.Errors(name) != nil }
	if !slices.ContainsFunc(names, wanted) {
		if !s.Simulated {
			return nil, from.Lacks(names...)
		}
		wanted = func(name string) bool {
			q, _ := rock.FindQuantity(name)
			return !q.Reflects || s.Rock.HasOverburden()
		}
	}
	if !s.Simulated && len(s.Per) == 0 { // on a map, a location with no data gets its own status
		from.DropUnmeasured()
	}
	m, err := s.measurements(from, false)
	if err != nil {
		return nil, err
	}
	t := &Quantities{m: m, stacks: s.Stacks}
	for i, q := range all {
		if !wanted(q.Name) {
			continue
		}
		if q.Name == "near_minus_far" && wanted("near") && wanted("far") && s.Inverted {
			m.Notes = append(m.Notes, "near_minus_far is left out, since it would count near and far twice")
			continue
		}
		if q.Reflects && !s.Rock.HasOverburden() {
			return nil, s.Config.Place.Errorf("%s is a reflection, which needs the rock above; add rock.overburden", q.Name)
		}
		t.quantities = append(t.quantities, q)
		m.observe(from, columns[i], 0)
	}
	if err := s.checkStacks(t.m, from, t.names()); err != nil {
		return nil, err
	}
	return t, s.settleNoise(m, t.names()...)
}

// openQuantities opens the file, or makes one row of the study's own values.
func (s Source) openQuantities(columns []sheet.Column, names []string) (*sheet.Sheet, error) {
	c := s.Config
	if c.File.Name != "" && c.Has("values") {
		return nil, c.At("values").Errorf("the table has both file and values; remove one")
	}
	if c.File.Name != "" || !c.Has("values") && !s.Simulated {
		return s.open(columns)
	}
	var errors diag.List
	given, values := []string{"row"}, [][]float64{{1}}
	for _, e := range c.Values {
		i := slices.Index(names, e.Name)
		if i < 0 {
			errors.Addf(e.At, "%s is not measured by kind: %s; %s", diag.Quote(e.Name), c.Kind, diag.Suggest(e.Name, names))
			continue
		}
		v, err := e.Value.Float(columns[i].Dimension)
		if errors.Add(err); err == nil && (v < columns[i].Min || v > columns[i].Max) {
			errors.Addf(e.At, "%s is %g, outside the possible %g to %g %s; write its unit after the number", e.Name, v, columns[i].Min, columns[i].Max, columns[i].Dimension.Symbol())
		}
		given, values = append(given, e.Name), append(values, []float64{v})
	}
	if err := errors.Err(); err != nil {
		return nil, err
	}
	return sheet.FromColumns(c, given, values, columns, s.Per)
}

func (t *Quantities) names() (names []string) {
	for _, q := range t.quantities {
		names = append(names, q.Name)
	}
	return names
}

// Data implements Table.
func (t *Quantities) Data() *Measurements { return t.m }

// Terms implements Table.
func (t *Quantities) Terms() []Term { return t.terms }

// Deviations returns the standard deviation of each value, by observable and row. Where there are
// no errors they are only in proportion: 1 for a ratio, and otherwise the largest value in the same unit.
func (t *Quantities) Deviations() [][]float64 {
	d := make([][]float64, len(t.quantities))
	for i, q := range t.quantities {
		if d[i] = t.m.deviations(i); d[i] != nil {
			continue
		}
		size := 1.0
		for j, other := range t.quantities {
			if _, high := figure.Values(t.m.Observables[j].Values).Range(); other.Dimension == q.Dimension && q.Dimension != units.Ratio {
				size = max(size, high)
			}
		}
		d[i] = slices.Repeat([]float64{size}, t.m.Rows())
	}
	return d
}

// With implements Table.
func (t *Quantities) With(m *Measurements) (Table, error) {
	u := &Quantities{m: m, quantities: t.quantities, stacks: t.stacks, Correlation: t.Correlation}
	deviations, n := u.Deviations(), len(t.quantities)
	// A few rows cannot tell a noise level for each observable, so they share one.
	if t.Correlation == nil && (!m.Estimated || m.Rows() >= 5) {
		for i, o := range m.Observables {
			f, term := newForm(1), Term{Name: o.Name, Size: 2, Estimated: m.Estimated}
			equation, l := [][]float64{{0, 0}}, [][]float64{{0}}
			for row, v := range o.Values {
				if !math.IsNaN(v) {
					equation[0][0], equation[0][1], l[0][0] = 1, v, deviations[i][row]
					f.addCorrelated(equation, l, &term)
				}
			}
			u.forms, u.terms = append(u.forms, f), append(u.terms, term)
		}
		return u, nil
	}
	f, term := newForm(n), Term{Name: m.Kind, Size: n + 1, Estimated: m.Estimated}
	var (
		present, last []int
		unit, l       [][]float64 // factors of the correlation of those present, and of their covariance
	)
	equations := newForm(n)
	for row := range m.Rows() {
		present = present[:0]
		for i, o := range m.Observables {
			if !math.IsNaN(o.Values[row]) {
				present = append(present, i)
			}
		}
		if !slices.Equal(present, last) {
			unit, l, last = u.factor(present), u.factor(present), slices.Clone(present)
		}
		for a, i := range present {
			clear(equations[a])
			equations[a][i], equations[a][n] = 1, m.Observables[i].Values[row]
			for b := range l[a] {
				l[a][b] = unit[a][b] * deviations[i][row]
			}
		}
		f.addCorrelated(equations[:len(present)], l, &term)
	}
	u.forms, u.terms = []form{f}, []Term{term}
	return u, nil
}

// factor is the Cholesky factor of the correlation of some observables.
func (t *Quantities) factor(observables []int) [][]float64 {
	c := make([][]float64, len(observables))
	for a, i := range observables {
		c[a] = make([]float64, len(observables))
		c[a][a] = 1
		for b := 0; b < a && t.Correlation != nil; b++ {
			c[a][b] = t.Correlation[i][observables[b]]
		}
	}
	l, _ := cholesky(c) // the whole was checked when it was read
	return l
}

// Correlate implements Correlated.
func (t *Quantities) Correlate(draws []float64) {
	if t.Correlation == nil {
		return
	}
	l, _ := cholesky(t.Correlation)
	for i := len(draws) - 1; i >= 0; i-- {
		draws[i] *= l[i][i]
		for j := range i {
			draws[i] += l[i][j] * draws[j]
		}
	}
}

// Features traces the value of each observable.
func (t *Quantities) Features(r *rock.Traced) []lanes.V {
	signature := r.Signature(t.stacks)
	features := make([]lanes.V, len(t.quantities))
	for i, q := range t.quantities {
		features[i] = signature.Of(q)
	}
	return features
}

// Trace implements Table.
func (t *Quantities) Trace(r *rock.Traced) (m Misfit) {
	features := t.Features(r)
	for _, f := range t.forms {
		m.Residuals, features = append(m.Residuals, f.residuals(features[:len(f)-1])), features[len(f)-1:]
	}
	return m
}

// Seconds implements Table.
func (t *Quantities) Seconds() float64 { return OperationSeconds * float64(100+25*len(t.quantities)) }

// Predict implements Table.
func (t *Quantities) Predict(r *rock.Rock, predicted [][]float64) {
	for i, v := range t.Features(r.Traced()) {
		lanes.Fill(predicted[i], number(v))
	}
}

// Describe implements Table.
func (t *Quantities) Describe(_ *rock.Rock, predicted [][]float64) ([]figure.Figure, []string) {
	f := figure.Figure{Name: t.m.Kind, Title: "Measured and predicted " + t.m.Kind}
	rows, deviations := thin(t.m.Rows()), t.Deviations()
	panels := map[units.Dimension]int{}
	scaled := figure.Panel{Y: figure.Axis{Label: "residual over error"}, Points: []figure.Points{{}}, Rules: []figure.Rule{
		{Horizontal: true, Colour: figure.Grey}, {At: 2, Horizontal: true, Colour: figure.Grey, Dashed: true}, {At: -2, Horizontal: true, Colour: figure.Grey, Dashed: true},
	}}
	for i, o := range t.m.Observables {
		dimension, unit, scale := t.quantities[i].Dimension, o.Unit, 1.0
		if dimension == units.Pressure {
			unit, scale = "GPa", 1e-9
		}
		if _, ok := panels[dimension]; !ok {
			panels[dimension] = len(f.Panels)
			f.Panels = append(f.Panels, figure.Panel{Y: figure.Axis{Label: figure.Label("value", unit)}, Points: []figure.Points{
				{Label: "measured"}, {Label: "best model", Colour: figure.Orange, Marker: figure.Cross},
			}})
		}
		panel := &f.Panels[panels[dimension]]
		x := float64(len(panel.X.Names))
		panel.X.Names = append(panel.X.Names, o.Name)
		measured, best := &panel.Points[0], &panel.Points[1]
		best.X, best.Y = append(best.X, x), append(best.Y, scale*predicted[i][0])
		errors := o.FilledErrors()
		for _, row := range rows {
			measured.X, measured.Y, measured.Error = append(measured.X, x), append(measured.Y, scale*o.Values[row]), append(measured.Error, scale*errors[row])
			if p := &scaled.Points[0]; o.Errors != nil {
				p.X, p.Y = append(p.X, float64(i)), append(p.Y, o.Residual(row, predicted[i][row])/deviations[i][row])
			}
		}
		scaled.X.Names = append(scaled.X.Names, o.Name)
	}
	f.Caption = "Bars are one standard error."
	if len(scaled.Points[0].X) > 0 {
		f.Panels = append(f.Panels, scaled)
		f.Caption += " With a good fit, 95% of the residuals lie between the dashed lines."
	}
	f.Columns = min(len(f.Panels), 2)
	if len(t.quantities) > 8 {
		f.Columns = 1
	}
	return []figure.Figure{f}, nil
}
