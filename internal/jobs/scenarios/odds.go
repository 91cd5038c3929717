package scenarios

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

// weigh gives the odds among scenarios that have data. The summary's estimates become those of the most probable.
func (c comparison) weigh(r *result.Result, results []result.Result, section Section) {
	s, evidence := &r.Summary, make([]result.Evidence, len(results))
	for i := range results {
		if results[i].Summary.Section("evidence", &evidence[i]) != nil {
			c.sideBySide(r, results)
			s.Data, s.Answer = results[0].Summary.Data, "Each scenario was inverted by itself, and they are not ranked."
			s.Warn("The scenarios have no odds, which need the evidence that method: grid or method: sample gives without realizations.")
			return
		}
	}
	order := make([]int, len(results))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(evidence[b].Log, evidence[a].Log) })
	top, probability := order[0], make([]float64, len(results))
	for i, e := range evidence {
		probability[i] = math.Exp(e.Log - evidence[top].Log)
	}
	stats.Normalize(probability)

	table := result.Table{
		Name: "scenarios", Title: "Odds among the scenarios",
		Caption: "All are taken as equally likely before the data. The evidence charges a scenario for each parameter that the data do not need, and the more for a wider range.",
		Columns: []result.Column{{Name: "scenario", Text: c.names}, {Name: "probability", Numbers: probability}, {Name: "log_evidence"}, {Name: "log_evidence_error"}},
	}
	for i := range results {
		section[i].Value.Probability, section[i].Value.Evidence = &probability[i], &evidence[i]
		table.Columns[2].Numbers = append(table.Columns[2].Numbers, evidence[i].Log)
		table.Columns[3].Numbers = append(table.Columns[3].Numbers, evidence[i].Error)
		if slices.ContainsFunc(results[i].Summary.Parameters, func(e result.Entry[result.Parameter]) bool { return e.Value.Has(result.Coarse) }) {
			s.Warn("The grid of scenario %s is too coarse for its evidence, and so for the odds. Use refine, or method: sample.", c.names[i])
		}
	}
	best := &results[top]
	s.Best, s.Parameters, s.Data = best.Summary.Best, best.Summary.Parameters, best.Summary.Data
	for _, e := range best.Summary.Probabilities { // a condition may hold under any scenario
		mean := 0.0
		for i := range results {
			p, _ := results[i].Summary.Probabilities.Get(e.Name)
			mean += probability[i] * p
		}
		s.Probabilities.Set(e.Name, min(mean, 1))
	}
	s.Answer = best.Summary.Answer
	if len(order) > 1 {
		s.Answer = c.ranking(top, order[1], evidence, probability) + " Under " + c.names[top] + ": " + s.Answer
	}
	if c.detail == plan.Full {
		r.Marginals, r.Tables = best.Marginals, append(r.Tables, table)
		for _, t := range best.Tables {
			if strings.HasPrefix(t.Name, "predictions") {
				r.Tables = append(r.Tables, t)
			}
		}
		places := make([]float64, len(results))
		for i := range places {
			places[i] = float64(i)
		}
		r.Figures = append(r.Figures, figure.Figure{Name: "odds", Title: "Probability of each scenario", Panels: []figure.Panel{{
			X: figure.Axis{Names: c.names}, Y: figure.Axis{Label: "probability", Max: 1},
			Bars: []figure.Bars{{X: places, Y: probability, Width: 0.6}},
		}}})
	}
}

// ranking says how the first scenario stands against the second. Odds under 3 to 1, or within
// their Monte Carlo error of even, decide nothing (Kass and Raftery, 1995).
func (c comparison) ranking(first, second int, evidence []result.Evidence, probability []float64) string {
	lead := evidence[first].Log - evidence[second].Log
	if lead < max(math.Log(3), 2*math.Hypot(evidence[first].Error, evidence[second].Error)) {
		return fmt.Sprintf("The data do not decide between %s (probability %.2f) and %s (%.2f).", c.names[first], probability[first], c.names[second], probability[second])
	}
	odds := "more than a million"
	if lead < math.Log(1e6) {
		step := math.Pow(10, max(math.Floor(lead/math.Ln10)-1, 0))
		odds = fmt.Sprintf("%.0f", step*math.Round(math.Exp(lead)/step))
	}
	return fmt.Sprintf("The data favour %s over %s by %s to 1.", c.names[first], c.names[second], odds)
}
