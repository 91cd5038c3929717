package config

import (
	"math"
	"reflect"
	"slices"
	"strconv"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/units"
)

// MaxAxis is the most values that one parameter may take on a grid.
const MaxAxis = 1_000_000

// A Scalar is text whose meaning only the study as a whole tells, such as a number in an unknown dimension.
type Scalar struct {
	Text string
	At   diag.Place
}

// Float reads the text as a number, with or without a unit, and returns it in file units.
func (s Scalar) Float(dim units.Dimension) (float64, error) {
	v, err := units.Parse(s.Text, dim)
	if err != nil {
		return 0, s.At.Errorf("%v", err)
	}
	return v, nil
}

// A Form is one of the ways to write a Number. Its value is the key that introduces it.
type Form string

// The forms, and the fields of Number that each one sets.
const (
	Unset      Form = ""           // Value is 0
	Fixed      Form = "fixed"      // Value
	Range      Form = "from"       // Low, High; Count and Step unless only the ends are given
	Uniform    Form = "uniform"    // Low, High
	LogUniform Form = "loguniform" // Low, High
	Normal     Form = "normal"     // Mean, SD; Low and High truncate it, and are infinite by default
	LogNormal  Form = "lognormal"  // as Normal: Mean and SD are those of the value, not of its logarithm
	MaxEnt     Form = "maxent"     // Low, High, Mean
	Tied       Form = "same_as"    // Times*SameAs + Plus
)

// A Number is a value of the rock: fixed, free or tied to another. It is in file units.
type Number struct {
	At          diag.Place
	Form        Form
	Value       float64
	Low, High   float64
	Mean, SD    float64
	Count       int // values on a grid; 0 if not given
	Step        float64
	SameAs      string
	Times, Plus float64
}

// Set reports whether the study gives the number.
func (n Number) Set() bool { return n.Form != Unset }

// Free reports whether the number is a parameter to be found or drawn.
func (n Number) Free() bool { return n.Form != Unset && n.Form != Fixed && n.Form != Tied }

// Values lists the grid of a Range.
func (n Number) Values() []float64 {
	values := make([]float64, n.Count)
	for i := range values {
		values[i] = Tidy(n.Low+float64(float64(i)*n.Step), n.Step)
	}
	return values
}

// Tidy rounds away the error of stepping along an axis, so that 9 steps of 0.005 give 0.045.
func Tidy(v, step float64) float64 {
	digits := max(0, 10-int(math.Floor(math.Log10(step))))
	tidy, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'f', digits, 64), 64) // a formatted number parses
	if tidy == 0 {
		return 0 // not -0
	}
	return tidy
}

// numberKeys are the keys of a Number that is written as a mapping.
type numberKeys struct {
	Source
	From       float64     `yaml:"from" doc:"First value of a range."`
	To         float64     `yaml:"to" doc:"Last value of a range."`
	Step       float64     `yaml:"step" doc:"Spacing of a range on a grid."`
	Count      int         `yaml:"count" min:"1" doc:"Number of values on a grid."`
	Uniform    [2]float64  `yaml:"uniform" doc:"Least and greatest value."`
	LogUniform [2]float64  `yaml:"loguniform" doc:"Least and greatest value."`
	Normal     [2]float64  `yaml:"normal" doc:"Mean and standard deviation."`
	LogNormal  [2]float64  `yaml:"lognormal" doc:"Mean and standard deviation of the value, not of its logarithm."`
	MaxEnt     *maxEntKeys `yaml:"maxent" doc:"The maximum-entropy distribution with these bounds and mean."`
	Min        float64     `yaml:"min" doc:"Truncates a normal or lognormal distribution from below."`
	Max        float64     `yaml:"max" doc:"Truncates a normal or lognormal distribution from above."`
	SameAs     string      `yaml:"same_as" doc:"The parameter that this one follows, such as set1.strike."`
	Times      float64     `yaml:"times" unit:"ratio" doc:"Factor on same_as."`
	Plus       float64     `yaml:"plus" doc:"Offset from same_as."`
}

type maxEntKeys struct {
	Source
	Min  float64 `yaml:"min" required:"true" doc:"Least value."`
	Max  float64 `yaml:"max" required:"true" doc:"Greatest value."`
	Mean float64 `yaml:"mean" required:"true" doc:"Mean, between the two."`
}

// forms gives the keys that may accompany each form.
var forms = []struct {
	Form
	with []string
}{
	{Range, []string{"to", "step", "count"}},
	{Uniform, []string{"count"}},
	{LogUniform, []string{"count"}},
	{Normal, []string{"count", "min", "max"}},
	{LogNormal, []string{"count", "min", "max"}},
	{MaxEnt, []string{"count"}},
	{Tied, []string{"times", "plus"}},
}

func (d *decoder) number(n *node, at field) Number {
	place := d.at(n)
	switch n.kind {
	case scalar:
		return Number{At: place, Form: Fixed, Value: d.float(n, at)}
	case list:
		d.fail(n, "%s is a list; write one number, a range such as {from: 0, to: 1, step: 0.1}, or a distribution such as {uniform: [0, 1]}", at.name)
		return Number{}
	}
	var keys numberKeys
	before := d.failures
	d.structure(n, reflect.ValueOf(&keys).Elem(), at)
	if d.failures > before {
		return Number{}
	}
	number := Number{At: place, Form: d.form(n, keys, at), Count: keys.Count}
	switch number.Form {
	case Range:
		d.stepped(n, &number, keys, at)
	case Uniform:
		number.Low, number.High = keys.Uniform[0], keys.Uniform[1]
	case LogUniform:
		number.Low, number.High = keys.LogUniform[0], keys.LogUniform[1]
		if number.Low <= 0 {
			d.fail(n, "%s is loguniform from %g; give the ends themselves, above zero, not their logarithms", at.name, number.Low)
		}
	case Normal, LogNormal:
		d.bell(n, &number, keys, at)
	case MaxEnt:
		number.Low, number.High, number.Mean = keys.MaxEnt.Min, keys.MaxEnt.Max, keys.MaxEnt.Mean
		if !(number.Low < number.Mean && number.Mean < number.High) {
			d.fail(n, "%s has the mean %g; it must lie between min (%g) and max (%g)", at.name, number.Mean, number.Low, number.High)
		}
	case Tied:
		number.SameAs, number.Times, number.Plus = keys.SameAs, 1, keys.Plus
		if keys.Has("times") {
			number.Times = keys.Times
		}
	}
	switch {
	case d.failures > before:
	case number.Free() && !(number.Low < number.High):
		d.fail(n, "%s runs from %g to %g; put the lower end first%s", at.name, number.Low, number.High, acrossNorth(at))
	case number.Count > MaxAxis:
		d.fail(n, "%s has count %d; the limit is %d values for one parameter", at.name, number.Count, MaxAxis)
	case number.Free() && number.Count == 1:
		d.fail(n, "%s has a grid of one value; write a plain number to fix it, or give it more values", at.name)
	}
	if d.failures > before {
		return Number{}
	}
	return number
}

func acrossNorth(at field) string {
	if at.unit != "angle" {
		return ""
	}
	return " (a range across north is written like -20 to 20)"
}

// form finds which form the keys spell, and refuses keys of any other.
func (d *decoder) form(n *node, keys numberKeys, at field) Form {
	for _, f := range forms {
		if !keys.Has(string(f.Form)) {
			continue
		}
		for _, key := range n.keys {
			if word := fold(key.text); word != string(f.Form) && !slices.Contains(f.with, word) {
				d.fail(key, "%s has both %q and %q; remove one", at.name, f.Form, word)
				return Unset
			}
		}
		return f.Form
	}
	d.fail(n, "%s needs from and to, a distribution (uniform, loguniform, normal, lognormal, maxent) or same_as", at.name)
	return Unset
}

func (d *decoder) stepped(n *node, r *Number, keys numberKeys, at field) {
	r.Low, r.High = keys.From, keys.To
	width := r.High - r.Low
	switch {
	case !keys.Has("to"):
		d.fail(n, "%s has from but no to; add the last value", at.name)
	case keys.Has("step") && keys.Has("count"):
		d.fail(n, "%s has both step and count; remove one", at.name)
	case keys.Has("step") && !(keys.Step > 0):
		d.fail(n, "%s has step %g; it must be above zero", at.name, keys.Step)
	case width == 0 && keys.Count <= 1:
		*r = Number{At: r.At, Form: Fixed, Value: r.Low}
	case width <= 0:
	case math.IsInf(width, 0):
		d.fail(n, "%s runs from %g to %g, which is too wide to compute with; narrow it", at.name, r.Low, r.High)
	case keys.Has("step"):
		steps := math.Floor(width/keys.Step + 1e-6)
		if steps >= MaxAxis {
			d.fail(n, "%s has %.3g values; the limit is %d for one parameter, so use a larger step", at.name, steps+1, MaxAxis)
			return
		}
		r.Step, r.Count = keys.Step, int(steps)+1
		if last := r.Low + steps*r.Step; steps > 0 && r.High-last > 1e-6*r.Step {
			d.warnings = append(d.warnings, r.At.Sprintf("steps of %g do not reach %g, so the grid of %s ends at %g", r.Step, r.High, at.name, Tidy(last, r.Step)))
		}
	case keys.Count > 1:
		r.Step = width / float64(keys.Count-1)
	}
}

func (d *decoder) bell(n *node, b *Number, keys numberKeys, at field) {
	moments := keys.Normal
	if b.Form == LogNormal {
		moments = keys.LogNormal
	}
	b.Mean, b.SD, b.Low, b.High = moments[0], moments[1], math.Inf(-1), math.Inf(1)
	if keys.Has("min") {
		b.Low = keys.Min
	}
	if keys.Has("max") {
		b.High = keys.Max
	}
	if !(b.SD > 0) {
		d.fail(n, "%s has the standard deviation %g; it must be above zero, or write a plain number to fix the value", at.name, b.SD)
	}
	if b.Form == LogNormal && !(b.Mean > 0) {
		d.fail(n, "%s is lognormal with mean %g; give the mean and standard deviation of the value itself, not of its logarithm", at.name, b.Mean)
	}
}
