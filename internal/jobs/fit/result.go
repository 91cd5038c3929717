package fit

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/jobs/laplace"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/summary"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/lsq"
	"github.com/fissure/fissure/internal/random"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

// Section is the summary's section "fit".
type Section struct {
	Starts int64 `json:"starts"`
	// Minima are the distinct solutions that fit nearly as well as the best, which comes first.
	Minima []Minimum `json:"minima"`
	// Combinations are those that the data do not resolve, at the best solution.
	Combinations []Combination `json:"combinations"`
	// Resolved and Unresolved divide the parameters and derived quantities between them.
	Resolved   []string `json:"resolved"`
	Unresolved []string `json:"unresolved"`
}

// A Minimum is one solution.
type Minimum struct {
	Model result.Named[float64] `json:"model"`
	// Misfit is -ln of the posterior density, less that of the best.
	Misfit      float64 `json:"misfit"`
	Probability float64 `json:"probability"`
	Starts      int     `json:"starts"` // that ended there
}

// A Combination is a change of the parameters that leaves the fit as it is.
type Combination struct {
	// Change holds the rise of each parameter that takes part, for a rise of 1 in the first.
	Change result.Named[float64] `json:"change"`
	Text   string                `json:"text"`
}

// leastShare is the probability below which a minimum is listed, but left out of the statistics.
const leastShare = 0.01

// A verdict is a result in the making.
type verdict struct {
	*reduction
	scales  []scale
	e       *problem.Evaluator
	section Section
	all     *laplace.Mixture // of the minima that count
	lead    *laplace.Mixture // of the best alone
	spreads []float64        // of each quantity's position under the prior, if anything is unresolved
}

func (r *reduction) Result() (*result.Result, error) {
	v := &verdict{reduction: r, scales: r.scales(), e: r.p.NewEvaluator()}
	derived := v.mix()
	v.resolve()
	best := r.Findings.Minima[0]
	out, err := v.all.Summarise(r.p, v.e, summary.Posterior{
		Method: "fit", Models: r.Haul.Models + r.Findings.Models, Rejected: r.Haul.Rejected + r.Findings.Rejected,
		Best: values(v.scales, best.Best.At),
	}, r.detail)
	if err != nil {
		return nil, err
	}
	if !derived {
		out.Summary.Warn("The derived quantities are left out, since the solution lies on the edge of the possible rocks, or one of them has no value there.")
	}
	v.explain(&out.Summary)
	if r.detail == plan.Full {
		v.present(out)
	}
	return out, out.Summary.Add("fit", v.section)
}

// mix weighs the minima by the probability about each, and reports whether their derived quantities are known.
func (v *verdict) mix() bool {
	minima, top := v.Findings.Minima, math.Inf(-1)
	for _, m := range minima {
		for _, p := range m.points() {
			top = max(top, p.LogMass)
		}
	}
	shares := make([]float64, len(minima))
	for k, m := range minima {
		for _, p := range m.points() {
			shares[k] += math.Exp(p.LogMass - top)
		}
	}
	stats.Normalize(shares)

	v.section.Starts = v.starts
	v.all = &laplace.Mixture{Quantities: slices.Clone(v.parameters)}
	for k, m := range minima {
		listed := Minimum{Misfit: max(m.Best.Cost-minima[0].Best.Cost, 0), Probability: shares[k], Starts: m.Starts}
		for i, s := range v.scales {
			listed.Model.Set(s.Name, s.Period.Wrap(s.value(m.Best.At[i])))
		}
		v.section.Minima = append(v.section.Minima, listed)
		if k > 0 && shares[k] < leastShare {
			continue
		}
		for _, p := range m.points() {
			peak := laplace.Peak{Weight: max(math.Exp(p.LogMass-top), 1e-300), Root: lsq.Matrix(len(p.At), len(p.At))}
			for i, s := range v.scales {
				peak.Centre = append(peak.Centre, s.position(p.At[i]))
				lanes.AddScaled(peak.Root[i], p.Root[i], s.width)
			}
			v.all.Peaks = append(v.all.Peaks, peak)
		}
	}
	derived := v.all.Derive(v.p, v.e)
	v.lead = &laplace.Mixture{Quantities: v.all.Quantities, Peaks: slices.Clone(v.all.Peaks[:len(minima[0].points())])}
	v.all.Normalize()
	v.lead.Normalize()
	return derived
}

// resolve says which quantities the data resolve at the best solution. One is not resolved if its error is
// over half the spread of its prior, or if the unresolved combinations move it by over a tenth of that spread
// and by more than the noise would hide.
func (v *verdict) resolve() {
	v.section.Resolved, v.section.Unresolved, v.section.Combinations = []string{}, []string{}, []Combination{}
	families := v.Findings.Minima[0].Families
	if len(families) > 0 {
		v.spreads = v.priorSpreads()
	}
	for i, q := range v.all.Quantities {
		if v.spreads != nil && v.spreads[i] > 0 {
			pivot := slices.ContainsFunc(families, func(f family) bool { return f.Pivot == i })
			if within, among := v.lead.Spread(i); pivot || math.Hypot(within, among) > v.spreads[i]/2 || among > max(v.spreads[i]/10, within/2) {
				v.all.Quantities[i].Flags = []result.Flag{result.Unconstrained}
				v.section.Unresolved = append(v.section.Unresolved, q.Name)
				continue
			}
		}
		v.section.Resolved = append(v.section.Resolved, q.Name)
	}
	for _, f := range families {
		v.section.Combinations = append(v.section.Combinations, v.combination(f))
	}
}

// priorSpreads returns the standard deviation of each quantity's position before the data.
// Those of derived quantities come from the middle two thirds of draws, as a ratio may have wild tails.
func (v *verdict) priorSpreads() []float64 {
	spreads := make([]float64, len(v.all.Quantities))
	source := random.New(v.p.Seed, "spreads")
	for i, s := range v.scales {
		spreads[i] = s.spread * s.width
		v.p.Parameters[i].Prior.Draw(&source, v.e.In[i][:lanes.Width])
	}
	if len(spreads) == len(v.scales) {
		return spreads
	}
	v.e.Evaluate(lanes.Width)
	for d, column := range v.e.Derived {
		var draws []float64
		for lane, misfit := range v.e.Misfit[:lanes.Width] {
			if !math.IsInf(misfit, 1) && !math.IsNaN(column[lane]) {
				draws = append(draws, column[lane])
			}
		}
		if period := stats.Period(v.p.Derived[d].Period); len(draws) > 1 {
			spreads[len(v.scales)+d] = period.Width(stats.OfDraws(draws, nil, period, 0.6827).Interval) / 2
		}
	}
	return spreads
}

// combination puts an unresolved direction in words. It names the parameters that move by a twentieth
// as much as the pivot or more, each against its prior.
func (v *verdict) combination(f family) (c Combination) {
	const step = 1e-6
	at, pivot := v.Findings.Minima[0].Best.At, v.scales[f.Pivot]
	rise := func(i int) float64 { return v.scales[i].value(at[i]+step*f.Direction[i]) - v.scales[i].value(at[i]) }
	c.Change.Set(pivot.Name, 1)
	amount := math.Pow(10, math.Floor(math.Log10(rise(f.Pivot)/step*pivot.spread)))
	var others []string
	for i, s := range v.scales {
		if i == f.Pivot || math.Abs(f.Direction[i])/s.spread < 0.05/pivot.spread {
			continue
		}
		ratio, verb := rise(i)/rise(f.Pivot), "rises"
		if c.Change.Set(s.Name, ratio); ratio < 0 {
			verb = "falls"
		}
		others = append(others, fmt.Sprintf("%s %s by %s", s.Name, verb, rounded(math.Abs(ratio)*amount, s.Unit)))
	}
	c.Text = fmt.Sprintf("the fit hardly depends on %s", pivot.Name)
	if others != nil {
		c.Text = fmt.Sprintf("the fit hardly changes if %s rises by %s while %s", pivot.Name, rounded(amount, pivot.Unit), summary.List(others, "and"))
	}
	return c
}

// rounded writes a number to two digits.
func rounded(x float64, unit string) string {
	last := math.Pow(10, math.Floor(math.Log10(x))-1)
	return result.WithUnit(result.Number(math.Round(x/last)*last), unit)
}

// explain adds to the answer and the warnings.
func (v *verdict) explain(s *result.Summary) {
	best, section := v.Findings.Minima[0], v.section
	if n := len(section.Combinations); n > 0 {
		var texts []string
		for _, c := range section.Combinations {
			texts = append(texts, c.Text)
		}
		count, remedy := "one combination of the parameters", "Fix one of the unresolved parameters"
		if n > 1 {
			count, remedy = fmt.Sprintf("%d combinations of the parameters", n), fmt.Sprintf("Fix %d of the unresolved parameters", n)
		}
		verdict := "Not resolved: " + summary.List(section.Unresolved, "and") + "."
		if len(section.Resolved) > 0 {
			verdict += " Resolved: " + summary.List(section.Resolved, "and") + "."
		}
		s.Answer = "The solution is not unique: a family of models fits the data about equally well. " + s.Answer
		s.Warn("The data do not resolve %s: %s. %s The best model is only one of many, and the spread of the unresolved quantities reflects the ranges in the study. "+
			"%s from other knowledge, such as cores or logs, or add better or other data.", count, strings.Join(texts, "; and "), verdict, remedy)
	}

	var rivals []string
	for _, m := range section.Minima[1:] {
		if m.Probability >= leastShare {
			rivals = append(rivals, fmt.Sprintf("%s (probability %.2f)", v.differences(m), m.Probability))
		}
	}
	if rivals != nil {
		s.Warn("The best solution (probability %.2f) has a rival that fits nearly as well, with %s. Means and intervals mix them.",
			section.Minima[0].Probability, strings.Join(rivals, "; and another with "))
		if len(section.Combinations) == 0 {
			s.Answer = "More than one solution fits the data. " + s.Answer
		}
	}

	if !best.Converged {
		s.Warn("The search for the best model did not converge, so a better one may lie nearby. Narrow the ranges, or use method: sample.")
	}
	if best.Starts == 1 && v.starts > 1 {
		s.Warn("Only one of the %d starts reached the best solution, so a better one may have been missed. Raise starts.", v.starts)
	}
	var shallow []string
	for _, i := range best.Shallow {
		shallow = append(shallow, v.scales[i].Name)
	}
	if shallow != nil {
		s.Warn("The misfit is far from a parabola in %s, so the linearised errors are too small. Use method: sample or grid for intervals.", summary.List(shallow, "and"))
	}
	if best.Freedom > 0 && best.Freedom < 8 {
		s.Warn("The noise is estimated with only %.0f degrees of freedom. The intervals allow for that by Student's t, but are rough; if you know the errors, use noise: stated.", best.Freedom)
	}
}

// differences names the parameters, up to three, in which a rival lies farthest from the best solution.
func (v *verdict) differences(rival Minimum) string {
	best := v.section.Minima[0].Model
	distances := make([]float64, len(v.scales))
	for i, s := range v.scales {
		distances[i] = math.Abs(s.Period.Diff(s.Position(rival.Model[i].Value), s.Position(best[i].Value))) / (s.width * s.spread)
	}
	var named []string
	for farthest := slices.Max(distances); len(named) < 3; {
		i := lsq.Greatest(distances)
		if !(distances[i] > farthest/5) {
			break
		}
		s := v.scales[i]
		named = append(named, fmt.Sprintf("%s %s in place of %s", s.Name, result.WithUnit(result.Number(rival.Model[i].Value), s.Unit), result.WithUnit(result.Number(best[i].Value), s.Unit)))
		distances[i] = 0
	}
	return summary.List(named, "and")
}
