// Package atlas turns estimates at many locations into a result: groups.csv, groups.npz,
// groups.geojson, maps and rose diagrams. Every method that makes a map ends here.
package atlas

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

// OK is the status of a group that has a result.
const OK = "ok"

// An Atlas holds one entry for each group in every slice. Numbers are NaN where a group has none.
type Atlas struct {
	Method     string
	Confidence float64
	// Keys are the per columns. One may have both Text, as in the file, and Numbers.
	Keys []result.Column
	// Places are where the groups lie. If zero, they are taken from Keys.
	Places Places
	// CRS names the system of projected coordinates, such as "EPSG:32613", or is empty.
	CRS string
	// Status is OK, or the reason why the group has no result.
	Status        []string
	Quantities    []Quantity
	Probabilities []Probability
	// Conditions holds the formula of each probability.
	Conditions result.Named[string]
	// Layers are further numbers, which get a column and a map.
	Layers []Layer
	// Remarks are further columns, which get no map.
	Remarks []result.Column
	// Lines, such as fault traces, are drawn on every map. They are in the coordinates of Places.
	Lines []figure.Line
}

// A Quantity is a parameter or derived value. Best and Prior, the prior's mean, may be nil.
type Quantity struct {
	Name, Unit                        string
	Period                            float64
	Derived                           bool
	Best, Mean, Std, Low, High, Prior []float64
	// Ambiguous marks a strike that could as well be 90 degrees away.
	Ambiguous bool
	// Doubtful, unless nil, marks the groups whose mean is not to be taken at its word.
	Doubtful []bool
}

// A Probability is that of a condition, after the data and, unless Prior is nil, before them.
type Probability struct {
	Name         string
	Value, Prior []float64
}

// A Layer is any other number.
type Layer struct {
	Name, Unit string
	Values     []float64
}

// A Census is the section "groups" of the summary.
type Census struct {
	Per    []string `json:"per"`
	Count  int      `json:"count"`
	OK     int      `json:"ok"`
	Failed int      `json:"failed"`
	// Across describes how each quantity's mean varies among the groups.
	Across result.Named[Spread] `json:"across"`
}

// A Spread describes the means of the groups, not their uncertainty.
type Spread struct {
	Median float64 `json:"median"`
	// Range holds the means of the study's share, its confidence, of the groups.
	Range [2]float64 `json:"range"`
	// Std is the median of the groups' own standard deviations.
	Std float64 `json:"median_std"`
}

// Result returns the tables, maps and answer. The caller adds Models, Data and its own warnings.
func (a *Atlas) Result() (*result.Result, error) {
	if a.Places.X == nil {
		a.Places = Locate(a.Keys)
	}
	census := Census{Count: len(a.Status)}
	for _, k := range a.Keys {
		census.Per = append(census.Per, k.Name)
	}
	for _, s := range a.Status {
		if s == OK {
			census.OK++
		}
	}
	census.Failed = census.Count - census.OK
	for _, q := range a.Quantities {
		if means := finite(q.Mean); len(means) > 0 {
			s := stats.OfDraws(means, nil, stats.Period(q.Period), a.Confidence)
			census.Across.Set(q.Name, Spread{s.Median, s.Interval, quantile(finite(q.Std), 0.5)})
		}
	}

	r := &result.Result{Summary: result.Summary{Method: a.Method, Confidence: a.Confidence, Conditions: a.Conditions, Answer: a.answer(census)}}
	a.warnOfFailures(&r.Summary, census)
	table := a.table()
	r.Tables = []result.Table{table, a.overview(census), a.shown()}
	r.Arrays = arrays(table)
	if a.Places.Kind != Abstract {
		r.Extra = map[string][]byte{"groups.geojson": a.geoJSON(table)}
	}
	if census.OK > 0 {
		r.Figures = a.figures()
	}
	return r, r.Summary.Add("groups", census)
}

// Label names a group by its keys, as "HETO" or "500125, 3500125".
func Label(keys []result.Column, group int) string {
	words := make([]string, len(keys))
	for i, k := range keys {
		if k.Text != nil {
			words[i] = k.Text[group]
		} else {
			words[i] = result.Exact(k.Numbers[group])
		}
	}
	return strings.Join(words, ", ")
}

// Bracket keeps a label of several keys together within a sentence.
func Bracket(label string) string {
	if strings.Contains(label, ", ") {
		return "[" + label + "]"
	}
	return label
}

func finite(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !figure.Finite(v) })
}

// quantile sorts the values. It is 0 if there are none.
func quantile(values []float64, share float64) float64 {
	if slices.Sort(values); len(values) == 0 {
		return 0
	}
	return values[int(math.Round(share*float64(len(values)-1)))]
}

func (a *Atlas) warnOfFailures(s *result.Summary, c Census) {
	if c.Failed == 0 {
		return
	}
	var examples []string
	for i := 0; i < c.Count && len(examples) < 3; i++ {
		if a.Status[i] != OK {
			examples = append(examples, fmt.Sprintf("%s (%s)", Bracket(Label(a.Keys, i)), a.Status[i]))
		}
	}
	if c.Failed > len(examples) {
		examples = append(examples, "and others")
	}
	s.Warn("There is no result for %s of the %s groups: %s. The column status of groups.csv gives each reason.",
		result.Count(c.Failed), result.Count(c.Count), strings.Join(examples, "; "))
}

// spansAll reports whether groups are so few that the range of their means is that of the extremes.
func (a *Atlas) spansAll(groups int) bool { return float64(groups)*(1-a.Confidence)/2 < 1-1e-9 }

func (s Spread) format(q Quantity, v float64) string {
	return result.Parameter{Std: s.Std, Period: q.Period, Interval: s.Range}.Format(v)
}

func (a *Atlas) answer(c Census) string {
	text := fmt.Sprintf("Of %s groups by %s, %s have a result.", result.Count(c.Count), strings.Join(c.Per, " and "), result.Count(c.OK))
	if c.Failed == 0 {
		text = fmt.Sprintf("All %s groups by %s have a result.", result.Count(c.Count), strings.Join(c.Per, " and "))
	}
	var clauses []string
	for _, q := range a.leading() {
		if s, ok := c.Across.Get(q.Name); ok && len(clauses) < 2 {
			show := func(v float64) string { return result.WithUnit(s.format(q, v), q.Unit) }
			which := result.Percent(a.Confidence) + " of the groups"
			if a.spansAll(len(finite(q.Mean))) {
				which = "the groups"
			}
			clauses = append(clauses, fmt.Sprintf("%s has a median of %s, with %s from %s to %s and a typical error of %s",
				q.Name, show(s.Median), which, show(s.Range[0]), show(s.Range[1]), show(s.Std)))
		}
	}
	if clauses != nil {
		text += " Among them, " + strings.Join(clauses, "; ") + "."
	}
	if slices.ContainsFunc(a.Quantities, func(q Quantity) bool { return q.Ambiguous }) {
		text += " Each strike could as well be 90° away."
	}
	for _, p := range a.Probabilities[:min(len(a.Probabilities), 3)] {
		likely := 0
		for _, v := range p.Value {
			if v > 0.5 {
				likely++
			}
		}
		text += fmt.Sprintf(" The probability of %s passes a half in %s of them.", result.Condition(a.Conditions, p.Name), result.Count(likely))
	}
	return text
}

// leading returns the quantities with strikes first, and the host's and derived ones last.
func (a *Atlas) leading() []Quantity {
	rank := func(q Quantity) int {
		switch {
		case q.Derived:
			return 3
		case q.Period > 0:
			return 0
		case strings.HasPrefix(q.Name, "host.") || strings.HasPrefix(q.Name, "overburden."):
			return 2
		}
		return 1
	}
	sorted := slices.Clone(a.Quantities)
	slices.SortStableFunc(sorted, func(p, q Quantity) int { return rank(p) - rank(q) })
	return sorted
}
