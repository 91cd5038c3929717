package summary

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

// FTest is the section "f_test" of the summary.
type FTest struct {
	Threshold float64 `json:"threshold"`
	// Ranges are the outermost nodes of each parameter within the confidence region.
	Ranges result.Named[[2]float64] `json:"ranges"`
}

// illustrate adds the arrays, contours and figures of the marginals. All is by axis, with nil for one not shown.
func illustrate(r *result.Result, post Posterior, all, shown []*marginal) error {
	if len(shown) == 0 {
		return nil
	}
	add := func(name string, values []float64, shape ...int) {
		if values != nil {
			r.Arrays = append(r.Arrays, result.Array{Name: name, Data: values, Shape: shape})
		}
	}
	p := plot{Summary: &r.Summary, marginals: shown, windows: map[*marginal]window{}, fTest: post.Threshold > 0}
	test := FTest{Threshold: post.Threshold}
	for _, m := range shown {
		add("axis-"+m.Name, m.Values)
		add("marginal-"+m.Name, m.Probability)
		add("least-"+m.Name, m.Least)
		best, truth := p.marks(m)
		p.windows[m] = m.window(post.Threshold, slices.DeleteFunc([]float64{best, truth}, math.IsNaN)...)
		if p.fTest && m.Least != nil {
			test.Ranges.Set(m.Name, m.below(post.Threshold))
		}
	}
	for _, pair := range post.Pairs {
		a, b := all[pair.A], all[pair.B]
		if a == nil || b == nil {
			continue
		}
		name, nx := a.Name+"-"+b.Name, len(a.Values)
		if pair.X != nil {
			nx = len(pair.X)
		}
		ny := len(pair.Probability) / nx
		pair.Probability = slices.Clone(pair.Probability)
		total := stats.Normalize(pair.Probability)
		add("marginal-"+name, pair.Probability, nx, ny)
		add("least-"+name, pair.Least, nx, ny)
		add("x-"+name, pair.X)
		add("y-"+name, pair.Y)
		if total > 0 && min(nx, ny, len(a.Values), len(b.Values)) > 1 {
			p.joints = append(p.joints, newJoint(pair, a, b, p.windows[a], p.windows[b], p.Confidence, post.Threshold))
		}
	}
	if corner := p.corner(); len(corner.Panels) > 0 {
		r.Figures = append(r.Figures, corner)
	}
	r.Figures = append(r.Figures, p.overview())
	r.Tables = append(r.Tables, contours(p.joints))
	if p.fTest && !math.IsInf(post.Threshold, 0) {
		return r.Summary.Add("f_test", test)
	}
	return nil
}

// below returns the outermost values whose least misfit is within a threshold.
func (m *marginal) below(threshold float64) (ends [2]float64) {
	from, to := m.span(func(i int) bool { return m.Least[i] <= threshold }, 0)
	for k, i := range []int{from, to} {
		index, _, _ := m.node(i)
		ends[k] = stats.Period(m.Period).Wrap(m.Values[index])
	}
	return ends
}

// contours returns contours.csv.
func contours(joints []joint) result.Table {
	t := result.Table{Name: "contours", Columns: []result.Column{
		{Name: "x_name"}, {Name: "y_name"}, {Name: "confidence"}, {Name: "line"}, {Name: "x"}, {Name: "y"}}}
	c, number := t.Columns, 0.0
	for _, j := range joints {
		for _, r := range j.regions {
			for _, l := range r.lines {
				number++
				for i := range l.X {
					c[0].Text, c[1].Text = append(c[0].Text, j.a.Name), append(c[1].Text, j.b.Name)
					for k, v := range []float64{r.confidence, number, l.X[i], l.Y[i]} {
						c[2+k].Numbers = append(c[2+k].Numbers, v)
					}
				}
			}
		}
	}
	return t
}

// Predictions returns predictions.csv, with a row for each measured value. They are by table, observable and row.
func Predictions(p *problem.Problem, predicted [][][]float64) result.Table {
	t := result.Table{Name: "predictions"}
	n := 0 // rows so far
	column := func(name string) *result.Column {
		if t.Column(name) == nil {
			t.Columns = append(t.Columns, result.Column{Name: name})
		}
		return t.Column(name)
	}
	numbers := func(name string, values []float64) {
		c := column(name)
		c.Numbers = append(append(c.Numbers, slices.Repeat([]float64{math.NaN()}, n-len(c.Numbers))...), values...)
	}
	texts := func(name string, values []string) {
		c := column(name)
		c.Text = append(append(c.Text, make([]string, n-len(c.Text))...), values...)
	}
	for i, table := range p.Tables {
		m := table.Data()
		for j, o := range m.Observables {
			var rows []int
			for row, v := range o.Values {
				if !math.IsNaN(v) {
					rows = append(rows, row)
				}
			}
			each := func(value func(row int) float64) []float64 {
				values := make([]float64, len(rows))
				for k, row := range rows {
					values[k] = value(row)
				}
				return values
			}
			numbers("table", each(func(int) float64 { return float64(i + 1) }))
			numbers("line", each(func(row int) float64 { return float64(m.Lines[row]) }))
			texts("observable", slices.Repeat([]string{o.Name}, len(rows)))
			numbers("observed", picked(o.Values, rows))
			numbers("predicted", each(func(row int) float64 {
				v := predicted[i][j][row]
				if o.Period > 0 { // on the branch nearest to what was observed
					v += o.Period * math.Round((o.Values[row]-o.Residual(row, v)-v)/o.Period)
				}
				return v
			}))
			numbers("residual", each(func(row int) float64 { return o.Residual(row, predicted[i][j][row]) }))
			if column("error"); o.Errors != nil {
				numbers("error", picked(o.Errors, rows))
			}
			for _, g := range m.Geometry {
				if g.Text != nil {
					texts(g.Name, picked(g.Text, rows))
				} else if g.Values != nil {
					numbers(g.Name, picked(g.Values, rows))
				}
			}
			n += len(rows)
		}
	}
	return t
}
