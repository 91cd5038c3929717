package summary

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/result"
)

// mostStated bounds the quantities in the answer. The table below it has all.
const mostStated = 6

// set returns the fracture set that a parameter belongs to, or "".
func (m *marginal) set() string {
	owner, _, dotted := strings.Cut(m.Name, ".")
	if m.Derived || !dotted || owner == "host" || owner == "overburden" {
		return ""
	}
	return owner
}

// headline returns what the answer speaks of: the fractures, strike first, and the quantities that
// the user derived; or else the host.
func headline(marginals []*marginal) []*marginal {
	var strikes, others, derived []*marginal
	for _, m := range marginals {
		switch {
		case m.set() != "" && m.Period > 0:
			strikes = append(strikes, m)
		case m.set() != "":
			others = append(others, m)
		case m.Derived && !strings.Contains(m.Name, "."):
			derived = append(derived, m)
		}
	}
	if len(strikes)+len(others) == 0 {
		return marginals
	}
	return slices.Concat(strikes, others, derived)
}

// answer states the result. Without data, it is the spread of the derived quantities.
func answer(marginals []*marginal, s *result.Summary, withData bool, sets int) string {
	chosen := headline(marginals)
	if derived := slices.DeleteFunc(slices.Clone(marginals), func(m *marginal) bool { return !m.Derived }); len(s.Data) == 0 && len(derived) > 0 {
		chosen = derived
	}
	var clauses, loose, sentences []string
	interval := result.Percent(s.Confidence) + " interval "
	for _, m := range chosen {
		name := m.spoken(sets)
		if m.stats.Has(result.Unconstrained) {
			loose = append(loose, name)
		} else if len(clauses) < mostStated {
			clauses = append(clauses, name+" is "+m.estimate(&interval))
		}
	}
	if clauses != nil {
		text := List(clauses, "and") + "."
		if rest, ok := strings.CutPrefix(text, "the "); ok {
			text = "The " + rest
		} else if withData {
			text = "From these data, " + text
		} else {
			text = "On average, " + text
		}
		sentences = append(sentences, text)
	}
	if loose != nil {
		sentences = append(sentences, "The data do not constrain "+List(loose, "or")+".")
	}
	for _, p := range s.Probabilities[:min(len(s.Probabilities), 3)] {
		sentences = append(sentences, fmt.Sprintf("The probability of %s is %s.", result.Condition(s.Conditions, p.Name), chance(p.Value)))
	}
	if sentences == nil {
		return "The study has no free parameter, so the result is the fit of one model."
	}
	return strings.Join(sentences, " ")
}

// chance writes a probability without rounding it to a certainty.
func chance(p float64) string {
	switch {
	case p < 0.001:
		return "below 0.001"
	case p > 0.999:
		return "above 0.999"
	case p < 0.01 || p > 0.99:
		return fmt.Sprintf("%.3f", p)
	}
	return fmt.Sprintf("%.2f", p)
}

// spoken returns the name of a parameter as it is said, which needs no set if there is only one.
func (m *marginal) spoken(sets int) string {
	words := map[string]string{"strike": "fracture strike", "dip": "fracture dip", "density": "crack density",
		"fluid": "fluid factor", "zn_zt": "ratio ZN/ZT", "aspect": "aspect ratio"}
	key := strings.TrimPrefix(m.Name, m.set()+".")
	word, known := words[key]
	switch {
	case m.set() == "" || !known:
		return m.Name
	case sets > 1:
		return "the " + strings.TrimPrefix(word, "fracture ") + " of " + m.set()
	}
	return "the " + word
}

// estimate gives a value with its uncertainty. The first interval is introduced in full, which clears the prefix.
func (m *marginal) estimate(prefix *string) string {
	p := m.stats
	show := func(v float64) string { return result.WithUnit(p.Format(v), m.Unit) }
	if m.peaks != nil {
		return "near " + m.listPeaks("or")
	}
	if p.Std == 0 && !p.Has(result.RivalPeaks) {
		return show(p.Mean)
	}
	caution := ""
	switch {
	case p.Has(result.RivalPeaks):
		caution = ", with a rival solution elsewhere"
	case p.Has(result.LowerBound):
		caution = m.beyond(result.LowerBound, "lower")
	case p.Has(result.UpperBound):
		caution = m.beyond(result.UpperBound, "higher")
	case p.Has(result.Coarse):
		caution = ", as far as the grid can tell"
	}
	low := show(p.Interval[0])
	if strings.Contains(low, " ") { // a unit in words is said once
		low = p.Format(p.Interval[0])
	}
	text := fmt.Sprintf("%s (%s%s to %s%s)", show(p.Mean), *prefix, low, show(p.Interval[1]), caution)
	*prefix = ""
	return text
}

// beyond says what pressing on a bound means.
func (m *marginal) beyond(f result.Flag, direction string) string {
	end := result.WithUnit(result.Number(m.bound(f)), m.Unit)
	if m.limit(m.bound(f)) {
		return ", and it may be " + end
	}
	return ", or " + direction + ", since the range ends at " + end
}
