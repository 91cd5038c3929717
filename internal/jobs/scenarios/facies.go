package scenarios

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/sample"
	"github.com/fissure/fissure/internal/jobs/tally"
	"github.com/fissure/fissure/internal/random"
	"github.com/fissure/fissure/internal/result"
)

const (
	// comparedDraws of each scenario measure a confusion to about 0.3 points.
	comparedDraws = 20_000
	// mostPaired attributes are tried in pairs; any more, only alone.
	mostPaired = 12
)

// An attribute is a quantity that every scenario has.
type attribute struct {
	tally.Quantity
	draws  [][]float64 // by scenario
	grains []int       // likewise
}

// draws returns rocks of one scenario, the same each time.
func (c comparison) draws(scenario int) [][]float64 {
	p := c.problems[scenario]
	return sample.Draws(p, random.New(p.Seed, "confusion", int64(scenario)), comparedDraws)
}

// attributes draws the study's derived quantities or, if it has none, whatever the scenarios share.
func (c comparison) attributes() (shared []attribute) {
	for _, q := range sample.Quantities(c.problems[0]) {
		if c.compared(q.Name) {
			q.Prior = nil // differs between scenarios
			shared = append(shared, attribute{Quantity: q})
		}
	}
	for s, p := range c.problems {
		draws := c.draws(s)
		for i, q := range sample.Quantities(p) {
			if k := slices.IndexFunc(shared, func(a attribute) bool { return a.Name == q.Name }); k >= 0 && len(draws[i]) >= 100 {
				shared[k].draws, shared[k].grains = append(shared[k].draws, draws[i]), append(shared[k].grains, q.Grain)
			}
		}
	}
	return slices.DeleteFunc(shared, func(a attribute) bool { return len(a.draws) < len(c.problems) })
}

// tellApart tries each attribute and each pair of them as a way to tell the scenarios apart.
func (c comparison) tellApart(r *result.Result) error {
	attributes := c.attributes()
	if len(attributes) == 0 || len(c.names) < 2 {
		r.Summary.Answer = "There is nothing to compare. Give two scenarios or more, and name the attributes under derive."
		return nil
	}
	var all []Confusion
	for i, a := range attributes {
		alone := confuse(a.draws)
		alone.Attributes = []string{a.Name}
		all = append(all, alone)
		for j := 0; j < i && i < mostPaired; j++ {
			both := confuse(attributes[j].draws, a.draws)
			both.Attributes = []string{attributes[j].Name, a.Name}
			all = append(all, both)
		}
	}
	slices.SortStableFunc(all, func(a, b Confusion) int {
		return cmp.Or(cmp.Compare(a.Error, b.Error), len(a.Attributes)-len(b.Attributes))
	})
	r.Summary.Answer = c.verdict(all[0])
	if c.detail == plan.Full {
		r.Tables = append(r.Tables, c.confusionTables(all)...)
		r.Figures = slices.Concat(c.joints(attributes, r.Summary.Confidence), r.Figures, []figure.Figure{c.confusionFigure(all)})
	}
	return r.Summary.Add("confusion", all)
}

func (c comparison) verdict(best Confusion) string {
	text := fmt.Sprintf("The %d scenarios are told apart best by %s, with %.1f%% of the rocks put in the wrong one.",
		len(c.names), strings.Join(best.Attributes, " and "), 100*best.Error)
	a, b := 0, 1
	for i, row := range best.Pairwise {
		for j := i + 1; j < len(row); j++ {
			if row[j] > best.Pairwise[a][b] {
				a, b = i, j
			}
		}
	}
	if len(c.names) > 2 && best.Pairwise[a][b] > 0.0005 {
		text += fmt.Sprintf(" The most alike are %s and %s, which are confused %.1f%% of the time; a toss of a coin gives 50%%.", c.names[a], c.names[b], 100*best.Pairwise[a][b])
	}
	return text
}

// confusionTables gives confusion.csv, and the report's table of the best attributes.
func (c comparison) confusionTables(all []Confusion) []result.Table {
	const shown = 15
	long := []result.Column{{Name: "attribute"}, {Name: "with"}, {Name: "scenario"}, {Name: "other"}, {Name: "taken_for_other"}, {Name: "pairwise_error"}}
	short := []result.Column{{Name: "attributes"}, {Name: "wrong (%)"}}
	for rank, f := range all {
		for i, row := range f.Matrix {
			for j, share := range row {
				if i == j {
					continue
				}
				for k, text := range []string{f.Attributes[0], strings.Join(f.Attributes[1:], ""), c.names[i], c.names[j]} {
					long[k].Text = append(long[k].Text, text)
				}
				long[4].Numbers, long[5].Numbers = append(long[4].Numbers, share), append(long[5].Numbers, f.Pairwise[i][j])
			}
		}
		if rank < shown {
			short[0].Text, short[1].Numbers = append(short[0].Text, strings.Join(f.Attributes, ", ")), append(short[1].Numbers, percent(f.Error))
		}
	}
	return []result.Table{{Name: "confusion", Columns: long}, {
		Title: "Attributes that tell the scenarios apart", Columns: short,
		Caption: "The share of rocks put in the wrong scenario, if all are equally likely and the attributes are measured without error. Real measurements will do worse.",
	}}
}

func percent(share float64) float64 { return float64(int(1000*share+0.5)) / 10 }

func (c comparison) confusionFigure(all []Confusion) figure.Figure {
	f := figure.Figure{
		Name: "confusion", Title: "What each scenario is taken for",
		Caption: "For the best attributes: the percentage of the rocks of each row's scenario that is put in each column's.",
	}
	for _, best := range all[:min(2, len(all))] {
		cells := make([][]float64, len(best.Matrix))
		for i, row := range best.Matrix {
			for _, share := range row {
				cells[i] = append(cells[i], percent(share))
			}
		}
		panel := figure.Matrix(c.names, c.names, cells, figure.Scale{Label: "% of rocks", Max: 100, Palette: figure.Density})
		panel.Title = strings.Join(best.Attributes, ", ")
		f.Panels = append(f.Panels, panel)
	}
	return f
}
