package groups

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/atlas"
	"github.com/fissure/fissure/internal/jobs/data"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/summary"
	"github.com/fissure/fissure/internal/result"
)

// finish gathers the groups' outcomes into columns, and those into a result.
func (j *job) finish(outcomes []outcome) (*result.Result, error) {
	p := j.problem
	if !slices.ContainsFunc(outcomes, func(o outcome) bool { return o.Failure == "" }) {
		return nil, p.Study.At("per").Errorf("none of the %s groups has a result; for %s: %s",
			result.Count(len(outcomes)), diag.Quote(label(j.groups[0])), outcomes[0].Failure)
	}
	a := Locate(p, j.groups)
	counts, warnings, winners := result.Column{Name: "rows"}, result.Column{Name: "warnings"}, result.Column{Name: "scenario"}
	var probabilities, scores, rms result.Named[[]float64]
	for g, o := range outcomes {
		if a.Status = append(a.Status, o.Failure); o.Failure == "" {
			a.Status[g] = atlas.OK
		}
		for _, e := range o.Estimates {
			q := j.quantity(a, e)
			q.Best[g], q.Mean[g], q.Std[g], q.Low[g], q.High[g] = e.Values[0], e.Values[1], e.Values[2], e.Values[3], e.Values[4]
			q.Doubtful[g] = slices.Contains(e.Flags, result.Unconstrained) || slices.Contains(e.Flags, result.RivalPeaks) || o.ByChance
		}
		j.enter(&probabilities, g, o.Probabilities)
		j.enter(&scores, g, o.Scores)
		j.enter(&rms, g, o.RMS)
		counts.Numbers = append(counts.Numbers, float64(rows(j.groups[g])))
		warnings.Text, winners.Text = append(warnings.Text, strings.Join(o.Warnings, "; ")), append(winners.Text, o.Scenario)
	}
	for _, e := range probabilities {
		a.Probabilities = append(a.Probabilities, atlas.Probability{Name: e.Name, Value: e.Value})
	}
	for _, e := range scores {
		a.Layers = append(a.Layers, atlas.Layer{Name: e.Name, Unit: j.unit(e.Name), Values: e.Value})
	}
	for _, e := range rms {
		a.Layers = append(a.Layers, atlas.Layer{Name: e.Name, Unit: j.unit(e.Name), Values: e.Value})
	}
	if a.Remarks = []result.Column{counts, warnings}; len(p.Study.Scenarios) > 0 {
		a.Remarks = slices.Insert(a.Remarks, 0, winners)
	}

	tables := j.amend(a)
	r, err := a.Result()
	if err != nil {
		return nil, err
	}
	r.Tables = append(r.Tables, tables...)
	s := &r.Summary
	s.Name, s.Data = p.Study.Name, Usage(p)
	for g, o := range outcomes {
		s.Models, s.Rejected = s.Models+o.Models, s.Rejected+o.Rejected
		if o.Full != nil {
			r.Parts = append(r.Parts, result.Part{Folder: "groups", Name: label(j.groups[g]), Result: o.Full})
		}
	}
	if w := outcomes[j.largest].Convention; w != "" {
		s.Warn("In the largest group, %s: %s", atlas.Bracket(label(j.groups[j.largest])), w)
	}
	for _, w := range p.Warnings {
		s.Warn("%s", w)
	}
	j.tallyWarnings(s, outcomes)
	if p.Truth != nil {
		err = s.Add("truth", checks(outcomes))
	}
	return r, err
}

func (j *job) blank() []float64 { return slices.Repeat([]float64{math.NaN()}, len(j.groups)) }

// quantity returns the columns of an estimate, which it adds when it first meets it.
func (j *job) quantity(a *atlas.Atlas, e estimate) *atlas.Quantity {
	i := slices.IndexFunc(a.Quantities, func(q atlas.Quantity) bool { return q.Name == e.Name })
	if i < 0 {
		i, a.Quantities = len(a.Quantities), append(a.Quantities, atlas.Quantity{
			Name: e.Name, Unit: e.Unit, Period: e.Period,
			Derived: slices.ContainsFunc(j.problem.Derived, func(d problem.Derived) bool { return d.Name == e.Name }),
			Best:    j.blank(), Mean: j.blank(), Std: j.blank(), Low: j.blank(), High: j.blank(), Doubtful: make([]bool, len(j.groups)),
		})
	}
	return &a.Quantities[i]
}

// enter puts one group's values into the columns of their names.
func (j *job) enter(columns *result.Named[[]float64], group int, values result.Named[float64]) {
	for _, v := range values {
		column, ok := columns.Get(v.Name)
		if !ok {
			column = j.blank()
			columns.Set(v.Name, column)
		}
		column[group] = v.Value
	}
}

// unit returns that of a column of scores or rms residuals.
func (j *job) unit(column string) string {
	if word, _, _ := strings.Cut(column, "_"); word == "misalignment" {
		return "degrees"
	} else if word == "thickness" {
		return "m"
	}
	for _, t := range j.problem.Tables {
		for _, o := range t.Data().Observables {
			if strings.HasSuffix("."+column, "."+o.Name+".rms") {
				return o.Unit
			}
		}
	}
	return ""
}

// Locate starts the atlas of a problem's groups, with their keys and places. Where the keys are not
// coordinates, a group lies at the median of any coordinates that its rows have.
func Locate(p *problem.Problem, groups []problem.Group) *atlas.Atlas {
	a := &atlas.Atlas{Method: p.Study.Method, Confidence: p.Study.Confidence, CRS: p.Study.CRS, Conditions: summary.Conditions(p)}
	// column gives each group the median of its rows, in the first table that has a value for it.
	column := func(of func(*data.Measurements) []float64) []float64 {
		var medians, values []float64
		for _, g := range groups {
			values = values[:0]
			for t := 0; t < len(g.Rows) && len(values) == 0; t++ {
				all := of(p.Tables[t].Data())
				for _, row := range g.Rows[t] {
					if all != nil && !math.IsNaN(all[row]) {
						values = append(values, all[row])
					}
				}
			}
			if slices.Sort(values); len(values) == 0 {
				values = append(values, math.NaN())
			}
			medians = append(medians, values[len(values)/2])
		}
		return medians
	}
	for k, name := range p.Study.Per {
		c := result.Column{Name: name}
		c.Numbers = column(func(m *data.Measurements) []float64 { return m.Keys[k].Values })
		for i, g := range groups {
			c.Text = append(c.Text, g.Key[k])
			if v, ok := number(g.Key[k]); ok && g.Rows == nil && figure.Finite(v) {
				c.Numbers[i] = v
			}
		}
		if slices.ContainsFunc(c.Numbers, math.IsNaN) {
			c.Numbers = nil
		}
		a.Keys = append(a.Keys, c)
	}
	var others []result.Column
	for _, name := range []string{"x", "y", "longitude", "latitude"} {
		if slices.ContainsFunc(p.Tables, func(t data.Table) bool { return t.Data().Column(name).Values != nil }) {
			others = append(others, result.Column{Name: name, Numbers: column(func(m *data.Measurements) []float64 { return m.Column(name).Values })})
		}
	}
	a.Places = atlas.Locate(a.Keys, others...)
	return a
}

// Usage says how many rows of each of a problem's tables were used.
func Usage(p *problem.Problem) []result.Data {
	var all []result.Data
	for _, t := range p.Tables {
		m := t.Data()
		d := result.Data{Kind: m.Kind, File: m.File, Used: m.Rows(), Skipped: len(m.Skipped), Filtered: m.Filtered}
		for _, skip := range m.Skipped {
			n, _ := d.Reasons.Get(skip.Reason)
			d.Reasons.Set(skip.Reason, n+1)
		}
		all = append(all, d)
	}
	return all
}

// particulars matches what differs between warnings of one kind: numbers, but not the digits in a name
// such as set1; asides; and all that follows a colon after a few words.
var particulars = regexp.MustCompile(`[-+]?\b\d[\d.,e+-]*|\(.*\)|(?: \S+){2}: .*`)

// tallyWarnings gives one warning for each kind that groups have, the commonest first.
func (j *job) tallyWarnings(s *result.Summary, outcomes []outcome) {
	type kind struct {
		example      string
		first, count int
	}
	var kinds []*kind
	byShape, byText := map[string]*kind{}, map[string]*kind{}
	for g, o := range outcomes {
		for _, w := range o.Warnings {
			k := byText[w]
			if k == nil {
				shape := particulars.ReplaceAllString(w, "#")
				if byShape[shape] == nil {
					byShape[shape] = &kind{example: w, first: g}
					kinds = append(kinds, byShape[shape])
				}
				k, byText[w] = byShape[shape], byShape[shape]
			}
			k.count++
		}
	}
	slices.SortStableFunc(kinds, func(a, b *kind) int { return b.count - a.count })
	const most = 15
	for _, k := range kinds[:min(len(kinds), most)] {
		if name := atlas.Bracket(label(j.groups[k.first])); k.count == 1 {
			s.Warn("In group %s: %s.", name, k.example)
		} else {
			s.Warn("In %s of the %s groups, such as %s: %s.", result.Count(k.count), result.Count(len(outcomes)), name, k.example)
		}
	}
	if len(kinds) > most {
		s.Warn("The column warnings of groups.csv has %d rarer kinds of warning.", len(kinds)-most)
	}
}

// checks returns each quantity's truth, with its mean bias and coverage over the groups.
func checks(outcomes []outcome) (all result.Named[*result.Check]) {
	counts := map[string]float64{}
	for _, o := range outcomes {
		for _, e := range o.Estimates {
			if e.Check == nil {
				continue
			}
			if counts[e.Name]++; counts[e.Name] == 1 {
				all.Set(e.Name, &result.Check{Truth: e.Check.Truth})
			}
			sum, _ := all.Get(e.Name)
			sum.Bias, sum.Coverage = sum.Bias+e.Check.Bias, sum.Coverage+e.Check.Coverage
		}
	}
	for _, e := range all {
		e.Value.Bias /= counts[e.Name]
		e.Value.Coverage /= counts[e.Name]
	}
	return all
}
