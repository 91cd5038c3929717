package rock

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/random"
)

// A swap is two sets that can trade places and leave the same rock. Of a model and its twin, the one
// kept has the stronger set first (e1 ≥ e2), so that one rock is not found twice. A model whose twin
// lies outside the ranges is always kept, so that no rock is lost.
type swap struct {
	a, b  *set
	rank  string // the key that orders them
	moves []move
}

// A move gives a parameter of the twin: the value that another number has now.
type move struct {
	parameter int
	from      *number
}

func (r *reader) findSwaps() {
	if len(r.Parameters) == 0 {
		return
	}
	for i, a := range r.sets {
		for _, b := range r.sets[i+1:] {
			if s, ok := r.swap(a, b); ok {
				r.swaps = append(r.swaps, s)
				r.warnOfSeam(s)
			}
		}
	}
}

// warnOfSeam explains sets that only their strikes put in order. Their posterior is cut where the two change places.
func (r *reader) warnOfSeam(s swap) {
	wide := func(m move) bool {
		p := r.Parameters[m.parameter]
		return p.Period > 0 && p.High-p.Low > 90
	}
	if s.rank == "strike" && slices.ContainsFunc(s.moves, wide) {
		r.warn(s.a.At("strike"), "%s and %s differ only in strike, so with data %[1]s is the one whose strike is less. A strike near north then shows as two peaks that are one rock, at 0 and 90 for orthogonal sets, and their mean is meaningless; if so, search only 90 degrees about it, such as -45 to 45", s.a.name, s.b.name)
	}
}

func (r *reader) swap(a, b *set) (swap, bool) {
	s := swap{a: a, b: b}
	if a.Model != b.Model || a.Model == "tensor" || !slices.Equal(a.keys, b.keys) || a.Fill != nil && a.Fill.Mix != b.Fill.Mix {
		return s, false
	}
	counterpart := map[*number]*number{}
	for _, key := range a.keys {
		x, y := a.numbers[key], b.numbers[key]
		counterpart[x], counterpart[y] = y, x
		if x.Free() && y.Free() && !alike(x.Number, y.Number) {
			return s, false // the priors tell the sets apart
		}
		for _, n := range []*number{x, y} {
			if n.Free() {
				if !flat(n.Number) && !counterpart[n].Free() && (counterpart[n].from != n || counterpart[n].plus != 0) {
					return s, false
				}
				s.moves = append(s.moves, move{n.parameter, counterpart[n]})
			}
		}
	}
	// Ties and fixed values must survive the exchange, which a model with unrelated values shows.
	source := random.New(0, "swap")
	values := make([]float64, len(r.Parameters))
	for i, p := range r.Parameters {
		values[i] = p.Prior.Quantile(source.Float64())
	}
	twin := slices.Clone(values)
	for _, m := range s.moves {
		twin[m.parameter] = m.from.at(values)
	}
	for _, n := range r.numbers {
		was := n
		if other, ok := counterpart[n]; ok {
			was = other
		}
		if !same(n.at(twin), was.at(values), n.period) {
			return s, false
		}
	}
	for _, key := range append([]string{"density", "tangential", "open", "normal"}, a.keys...) {
		if x, y := a.numbers[key], b.numbers[key]; x != nil && !same(x.at(values), y.at(values), x.period) {
			s.rank = key
			return s, len(s.moves) > 0
		}
	}
	return s, false
}

func flat(n config.Number) bool { return n.Form == config.Range || n.Form == config.Uniform }

// alike reports whether two priors have the same shape wherever both allow a value.
func alike(a, b config.Number) bool {
	return flat(a) && flat(b) || a.Form == b.Form && a.Mean == b.Mean && a.SD == b.SD
}

func same(a, b, period float64) bool {
	if period > 0 {
		return math.Abs(math.Remainder(a-b, period)) < 1e-9
	}
	return math.Abs(a-b) <= 1e-12*math.Abs(a)
}

// twin returns the parameters that the swap changes, whether they are the ones to keep,
// and whether the sets are so equal that both models are kept.
func (s swap) twin(t *Traced) (values []lanes.V, preferred, tied lanes.V) {
	a, b := t.value(s.a.numbers[s.rank]), t.value(s.b.numbers[s.rank])
	rounding, allowed := b.Abs().Scale(1e-12), lanes.Const(1)
	preferred, tied = a.Less(b.Sub(rounding)), a.Sub(b).Abs().LessEqual(rounding)
	if period := s.a.numbers[s.rank].period; period > 0 {
		preferred, tied = Wrap(b, 0, period).Less(Wrap(a, 0, period)), lanes.V{}
	}
	for _, m := range s.moves {
		p, v := t.model.Parameters[m.parameter], t.value(m.from)
		slack := 1e-9 * (p.High - p.Low)
		if p.Period > 0 {
			v = Wrap(v, p.Low-slack, p.Period)
		}
		if !p.Wraps {
			allowed = allowed.And(v.GreaterEqual(lanes.Const(p.Low - slack))).And(v.LessEqual(lanes.Const(p.High + slack)))
		}
		values = append(values, v.Max(lanes.Const(p.Low)).Min(lanes.Const(p.High)))
	}
	return values, preferred.And(allowed), tied.And(allowed)
}

// Wrap brings v into the period that starts at low.
func Wrap(v lanes.V, low, period float64) lanes.V {
	return v.Sub(v.Shift(-low).Div(lanes.Const(period)).Floor().Scale(period))
}

// Mirrored is true for a model that is only another with two sets exchanged.
func (t *Traced) Mirrored() (mirrored lanes.V) {
	for _, s := range t.model.swaps {
		_, preferred, _ := s.twin(t)
		mirrored = mirrored.Or(preferred)
	}
	return mirrored
}

// Tied is true for a model with two interchangeable sets of equal strength, which is kept along with its twin.
func (t *Traced) Tied() (tied lanes.V) {
	for _, s := range t.model.swaps {
		_, _, equal := s.twin(t)
		tied = tied.Or(equal)
	}
	return tied
}

// Ordered reports whether any sets are interchangeable.
func (m *Model) Ordered() bool { return len(m.swaps) > 0 }

// Canonical rewrites values as the same rock with its interchangeable sets in order, the stronger
// first, and with each strike that has no edge inside its range.
func (m *Model) Canonical(values []float64) {
	for range len(m.swaps) {
		for _, s := range m.swaps {
			twin, preferred, _ := s.twin(m.constants(values))
			if yes, _ := preferred.Constant(); yes != 0 {
				for i, move := range s.moves {
					values[move.parameter], _ = twin[i].Constant()
				}
			}
		}
	}
	for i, p := range m.Parameters {
		if p.Wraps {
			values[i] -= p.Period * math.Floor((values[i]-p.Low)/p.Period)
		}
	}
}
