package problem

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/expr"
	"github.com/fissure/fissure/internal/jobs/rock"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/random"
	"github.com/fissure/fissure/internal/units"
)

// maxFormulas bounds derive and probabilities, since every pair of derived quantities may be tabulated.
const maxFormulas = 64

// readFormulas parses derive and probabilities. A formula may use those derived above it.
func (p *Problem) readFormulas() error {
	var errors diag.List
	for key, entries := range [...]config.Map[string]{p.Study.Derive, p.Study.Probabilities} {
		if len(entries) > maxFormulas {
			return entries[maxFormulas].At.Errorf("%s has %d entries; the limit is %d", [...]string{"derive", "probabilities"}[key], len(entries), maxFormulas)
		}
	}
	known := p.Rock.Names()
	for _, q := range rock.Quantities {
		known = append(known, q.Name)
	}
	parse := func(e config.Entry[string], condition bool) *expr.Expr {
		formula, err := expr.Parse(e.Value)
		if err != nil {
			errors.Addf(e.At, "%s: %v", diag.Quote(e.Name), err)
			return nil
		}
		if condition && !formula.Condition() {
			errors.Addf(e.At, "%s is a number and not a condition; compare it with something, as in cracks.density > 0.09", diag.Quote(e.Name))
		} else if !condition && formula.Condition() {
			errors.Addf(e.At, "%s is a condition; move it under probabilities", diag.Quote(e.Name))
		}
		for _, name := range formula.Names() {
			if q, ok := rock.FindQuantity(name); ok && q.Reflects && !p.Rock.HasOverburden() && p.derived(name) < 0 {
				errors.Addf(e.At, "%s is a reflection, which needs the rock above; add rock.overburden", name)
			} else if !slices.Contains(known, name) {
				errors.Addf(e.At, "%s uses %s, which is no parameter, quantity or earlier derived name; %s", diag.Quote(e.Name), diag.Quote(name), diag.Suggest(name, known))
				return nil
			}
		}
		if err := formula.CheckAngles(func(name string) float64 { return p.describe(name).Period }); err != nil {
			errors.Addf(e.At, "%s: %v", diag.Quote(e.Name), err)
		}
		return formula
	}
	entries := slices.Clone(p.Study.Derive)
	for _, name := range p.Rock.Logged() {
		entries = append(entries, config.Entry[string]{Name: name, Value: name})
	}
	for i, e := range entries {
		own := i < len(p.Study.Derive)
		if own && (p.Index(e.Name) >= 0 || slices.Contains(p.Rock.Logged(), e.Name)) {
			errors.Addf(e.At, "%s is reported already; give the derived quantity another name", e.Name)
		} else if own && !derivedName.MatchString(e.Name) {
			errors.Addf(e.At, "a derived quantity is called %s; use up to 64 letters, digits, _ and dots, starting with a letter", diag.Quote(e.Name))
		}
		if formula := parse(e, false); formula != nil {
			period := formula.Period(func(name string) float64 { return p.describe(name).Period })
			p.Derived, p.formulas = append(p.Derived, Derived{e.Name, p.unit(formula, period), period}), append(p.formulas, formula)
		}
		known = append(known, e.Name)
	}
	for _, e := range p.Study.Probabilities {
		p.Conditions, p.formulas = append(p.Conditions, e.Name), append(p.formulas, parse(e, true))
	}
	return errors.Err()
}

var derivedName = regexp.MustCompile(`^[\pL_][\pL\pN_.]{0,63}$`)

func (p *Problem) derived(name string) int {
	return slices.IndexFunc(p.Derived, func(d Derived) bool { return d.Name == name })
}

// describe gives the unit and period of a name in a formula.
func (p *Problem) describe(name string) Derived {
	if i := p.derived(name); i >= 0 {
		return p.Derived[i]
	}
	if q, ok := rock.FindQuantity(name); ok {
		return Derived{Unit: q.Dimension.Symbol()}
	}
	if !slices.Contains(p.Rock.Names(), name) {
		return Derived{}
	}
	unit, period := p.Rock.Unit(name)
	return Derived{Unit: unit, Period: period}
}

// unit finds that of a sum or difference of like quantities, or of the greater or the lesser of them:
// a formula that doubles when they do, and grows no faster than they. Any other has none that can be known.
func (p *Problem) unit(formula *expr.Expr, period float64) string {
	names := formula.Names()
	if len(names) == 0 {
		return ""
	}
	unit := p.describe(names[0]).Unit
	at := func(scale float64) float64 {
		v, _ := formula.Trace(func(name string) lanes.V { return lanes.Const(scale * math.Exp(float64(slices.Index(names, name)))) }).Constant()
		return v
	}
	mixed := slices.ContainsFunc(names, func(name string) bool { return p.describe(name).Unit != unit })
	if period > 0 {
		return units.Angle.Symbol()
	}
	if size := math.Abs(at(1)); mixed || !(math.Abs(at(2)-2*at(1)) < 1e-9*size) || size < 0.3 || size > 2*math.Exp(float64(len(names)-1)) {
		return ""
	}
	return unit
}

// Formulas traces the derived quantities and then the conditions. An undefined value is not finite.
func (p *Problem) Formulas(t *rock.Traced) []lanes.V {
	var (
		values    []lanes.V
		signature *rock.Signature
	)
	lookup := func(name string) lanes.V {
		if i := p.derived(name); i >= 0 && i < len(values) {
			return values[i]
		}
		if v, ok := t.Value(name); ok {
			return v
		}
		if signature == nil {
			signature = t.Signature(p.stacks)
		}
		q, _ := rock.FindQuantity(name)
		return signature.Of(q)
	}
	for i, formula := range p.formulas {
		v := formula.Trace(lookup)
		if i < len(p.Derived) && p.Derived[i].Period > 0 {
			v = rock.Wrap(v, 0, p.Derived[i].Period)
		}
		values = append(values, v)
	}
	return values
}

// Derive returns the derived quantities of one model, or false if it is impossible. One with no value is not finite.
func (p *Problem) Derive(values []float64) ([]float64, bool) {
	t := p.Rock.At(values)
	derived := make([]float64, len(p.Derived))
	if t.Valid.IsZero() {
		return derived, false
	}
	for i, v := range p.Formulas(t)[:len(derived)] {
		derived[i], _ = v.Constant()
	}
	return derived, true
}

// probeFormulas tries the formulas on models from all over the prior, and refuses those that lack a value.
func (p *Problem) probeFormulas() error {
	t := p.Rock.Trace()
	outputs := append([]lanes.V{t.Valid}, p.Formulas(t)...)
	program := t.G.Compile(outputs...)
	p.operations = p.Rock.Operations() + program.Len()/2
	if len(p.Study.Derive) == 0 {
		return nil
	}
	in, out := lanes.NewColumns(p.Rock.Inputs()), lanes.NewColumns(len(outputs))
	source, machine := random.New(p.Seed, "probe"), program.NewMachine()
	valid, undefined := 0, make([]int, len(p.Study.Derive))
	for range 16 {
		for i, parameter := range p.Parameters {
			parameter.Prior.Draw(&source, in[i])
			for lane := 0; lane < lanes.Width && p.Study.Method == "grid" && parameter.Axis != nil; lane++ {
				in[i][lane] = parameter.Axis[source.IntN(len(parameter.Axis))]
			}
		}
		p.Rock.Expand(lanes.Width, in)
		machine.Run(lanes.Width, in, out)
		for lane, ok := range out[0] {
			valid += int(ok)
			for i := range undefined {
				if v := out[1+i][lane]; ok != 0 && (math.IsNaN(v) || math.IsInf(v, 0)) {
					undefined[i]++
				}
			}
		}
	}
	var errors diag.List
	for i, e := range p.Study.Derive {
		share := float64(undefined[i]) / float64(max(valid, 1))
		if share == 1 || share > 0 && p.Study.Method != "grid" {
			errors.Addf(e.At, "%s has no value for %.3g%% of the models: it divides by zero, or takes the root or logarithm of a negative number; guard %s with max or abs, or narrow the ranges",
				e.Name, 100*share, diag.Quote(strings.TrimSpace(e.Value)))
		}
	}
	return errors.Err()
}
