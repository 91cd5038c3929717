package rock

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/prior"
)

// A number is one value of the rock. Once ties are followed it is times*from + plus, or plus alone.
type number struct {
	config.Number
	name   string
	kind   *kind
	period float64 // of a strike

	from        *number // the free number or log curve that it follows, which may be itself; nil if fixed
	times, plus float64

	// The rest belongs to a number that others may follow.
	input     int     // its column among the inputs of a traced rock
	parameter int     // -1 for a log curve
	low, high float64 // the ends of its values
	ceiling   float64 // a bound that cuts its prior off, or 0
}

// number adds a value of the rock, which is 0 if the study does not give it.
func (r *reader) number(name string, c config.Number, k *kind) *number {
	n := &number{Number: c, name: name, kind: k, plus: c.Value, parameter: -1}
	if c.Free() {
		n.from, n.times, n.plus = n, 1, 0
	}
	if c.Set() && c.Form != config.Tied {
		r.checkUnits(n)
	}
	r.numbers = append(r.numbers, n)
	return n
}

// is reports whether the number is fixed at v.
func (n *number) is(v float64) bool { return n.from == nil && n.plus == v }

// ends gives the least and greatest value.
func (n *number) ends() (low, high float64) {
	if n.from == nil {
		return n.plus, n.plus
	}
	a, b := n.times*n.from.low+n.plus, n.times*n.from.high+n.plus
	return min(a, b), max(a, b)
}

// at gives the value for these parameters. A log curve, which has none, gives its greatest.
func (n *number) at(values []float64) float64 {
	if n.from == nil || n.from.parameter < 0 {
		_, high := n.ends()
		return high
	}
	return n.times*values[n.from.parameter] + n.plus
}

// tie follows each same_as to the fixed or free number at the end of its chain.
func (r *reader) tie() {
	for _, n := range r.numbers {
		if n.Form != config.Tied {
			continue
		}
		times, plus, end := 1.0, 0.0, n
		for steps := 0; end != nil && end.Form == config.Tied; steps++ {
			next := r.find(end.SameAs)
			switch {
			case next == nil:
				r.errors.Addf(end.At, "%s is the same as %s, which the rock does not have; %s", end.name, diag.Quote(end.SameAs), diag.Suggest(end.SameAs, r.Names()))
			case steps > len(r.numbers):
				r.errors.Addf(n.At, "%s follows a circle of same_as; give one of them a value or a range", n.name)
				next = nil
			case next.kind.dimension != end.kind.dimension && end.Times == 1:
				r.errors.Addf(end.At, "%s cannot be the same as %s, which has another unit; tie it to a number of its own sort", end.name, next.name)
			}
			times, plus, end = times*end.Times, plus+times*end.Plus, next
		}
		switch {
		case end == nil:
		case end.from == nil || times == 0:
			n.plus = times*end.plus + plus
			r.checkValue(n, n.plus)
		default:
			n.from, n.times, n.plus = end, times, plus
		}
	}
}

// free makes a parameter of each free number, in the order of the rock.
func (r *reader) free() {
	for _, s := range r.sets {
		s.findPeriod()
	}
	for _, n := range r.numbers {
		switch {
		case n.Free():
			n.parameter, n.input = len(r.Parameters), len(r.Parameters)
			r.Parameters = append(r.Parameters, r.parameter(n))
		case n.ceiling > 0 && n.from == nil && n.plus > n.ceiling:
			r.warn(n.At, "%s is %g, above the %.3g that Sava (2004) finds at that depth", n.name, n.plus, n.ceiling)
		}
	}
	for _, l := range r.logs {
		l.parameter = len(r.Parameters)
		r.Parameters = append(r.Parameters, l.row)
	}
	for i, l := range r.logs {
		for j, curve := range l.numbers {
			curve.input = len(r.Parameters) + len(l.numbers)*i + j
		}
	}
	if len(r.Parameters) > MaxParameters {
		r.errors.Addf(r.Parameters[MaxParameters].At, "the rock has %d free parameters; the limit is %d, so fix or tie some", len(r.Parameters), MaxParameters)
	}
}

// sharedPeriod is the step in a free number that leaves the whole rock as it was, or 0.
func (r *reader) sharedPeriod(free *number) float64 {
	period := free.period
	for _, n := range r.numbers {
		if n.from == free {
			if n.period == 0 || period == 0 || n.times != math.Round(n.times) {
				return 0
			}
			period = max(period, n.period)
		}
	}
	return period
}

func (r *reader) parameter(n *number) Parameter {
	p := Parameter{Name: n.name, Unit: n.kind.dimension.Symbol(), At: n.At, Period: r.sharedPeriod(n)}
	n.period = p.Period
	c := n.Number
	flat := c.Form == config.Range || c.Form == config.Uniform
	if c.Form == config.Uniform && c.Count > 1 {
		c.Form, c.Step = config.Range, (c.High-c.Low)/float64(c.Count-1)
	}
	if flat && p.Period > 0 && c.High-c.Low+c.Step >= p.Period*(1-1e-9) {
		if c.High-c.Low > p.Period*(1+1e-9) {
			r.warn(n.At, "%s repeats every %g degrees, so only %g to %g is searched", n.name, p.Period, c.Low, c.Low+p.Period)
		}
		p.Wraps, c.High = true, c.Low+p.Period
	}
	low, high := n.kind.low, n.kind.high
	if n.ceiling > 0 {
		high = n.ceiling
	}
	var err error
	if p.Prior, err = distribution(c); err == nil {
		if a, b := prior.Span(p.Prior); p.Period > 0 && b-a > p.Period && !flat {
			centre := p.Prior.Quantile(0.5)
			low, high = centre-p.Period/2, centre+p.Period/2
		} else if n.ceiling > 0 && a >= n.ceiling {
			r.errors.Addf(n.At, "%s starts at %g, but at that depth Sava's bound is %.3g; lower the range or remove depth", n.name, a, n.ceiling)
			return p
		}
		if !p.Wraps {
			p.Prior, err = prior.Truncate(p.Prior, low, high)
		}
	}
	if err != nil {
		r.errors.Addf(n.At, "%s: %v", n.name, err)
		return p
	}
	p.Low, p.High = prior.Span(p.Prior)
	n.low, n.high = p.Low, p.High

	switch {
	case c.Count == 0:
		return p
	case c.Form == config.Range:
		p.Axis = slices.DeleteFunc(c.Values(), func(v float64) bool { return v > p.High+1e-6*c.Step })
		p.Mass = slices.Repeat([]float64{1}, len(p.Axis))
	default:
		p.Axis, p.Mass = prior.Grid(p.Prior, c.Count)
	}
	if last := len(p.Axis) - 1; p.Period > 0 && p.Axis[last]-p.Axis[0] >= p.Period*(1-1e-9) {
		p.Axis, p.Mass = p.Axis[:last], p.Mass[:last] // the same direction as the first
	}
	var total float64
	for _, m := range p.Mass {
		total += m
	}
	for i := range p.Mass {
		p.Mass[i] /= total
	}
	return p
}

func distribution(c config.Number) (p prior.Prior, err error) {
	switch c.Form {
	case config.LogUniform:
		return prior.LogUniform(c.Low, c.High)
	case config.MaxEnt:
		return prior.MaxEnt(c.Low, c.High, c.Mean)
	case config.Normal:
		p, err = prior.Normal(c.Mean, c.SD)
	case config.LogNormal:
		p, err = prior.LogNormal(c.Mean, c.SD)
	default:
		return prior.Uniform(c.Low, c.High)
	}
	if err != nil {
		return nil, err
	}
	return prior.Truncate(p, c.Low, c.High)
}
