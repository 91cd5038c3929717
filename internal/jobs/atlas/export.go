package atlas

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/result"
)

// table returns groups.csv.
func (a *Atlas) table() result.Table {
	t := result.Table{Name: "groups", Columns: slices.Clone(a.Keys)}
	add := func(c result.Column) {
		for t.Column(c.Name) != nil { // the user's name may be one of ours
			c.Name += "_"
		}
		t.Columns = append(t.Columns, c)
	}
	numbers := func(name string, values []float64) {
		if values != nil {
			add(result.Column{Name: name, Numbers: values})
		}
	}
	add(result.Column{Name: "status", Text: a.Status})
	for _, q := range a.Quantities {
		for i, values := range [][]float64{q.Best, q.Mean, q.Std, q.Low, q.High, q.Prior} {
			numbers(q.Name+"."+[]string{"best", "mean", "std", "low", "high", "prior"}[i], values)
		}
	}
	for _, p := range a.Probabilities {
		numbers(p.Name, p.Value)
		numbers(p.Name+".prior", p.Prior)
	}
	for _, l := range a.Layers {
		numbers(l.Name, l.Values)
	}
	if p := a.Places; p.Kind != Abstract && t.Column(p.XName) == nil && t.Column(p.YName) == nil {
		numbers(p.XName, p.X)
		numbers(p.YName, p.Y)
	}
	for _, c := range a.Remarks {
		add(c)
	}
	return t
}

// overview is the report's table of the census.
func (a *Atlas) overview(c Census) result.Table {
	t := result.Table{Title: "Across the groups", Caption: "The range describes how the groups' means vary, not their uncertainty.", Columns: []result.Column{
		{Name: "Quantity"}, {Name: "Median of the means"}, {Name: "Range of " + result.Percent(a.Confidence) + " of the means"}, {Name: "Median std"}}}
	if a.spansAll(c.OK) {
		t.Columns[2].Name = "Range of the means"
	}
	for _, q := range a.Quantities {
		if s, ok := c.Across.Get(q.Name); ok {
			f := func(v float64) string { return s.format(q, v) }
			for i, cell := range []string{figure.Label(q.Name, q.Unit), f(s.Median), f(s.Range[0]) + " to " + f(s.Range[1]), f(s.Std)} {
				t.Columns[i].Text = append(t.Columns[i].Text, cell)
			}
		}
	}
	return t
}

// shown is the report's table of the groups, if they are few enough to read.
func (a *Atlas) shown() result.Table {
	if len(a.Status) > 60 {
		return result.Table{}
	}
	t := result.Table{Title: "Groups", Columns: slices.Clone(a.Keys),
		Caption: "Means, with their " + result.Percent(a.Confidence) + " intervals. All columns are in groups.csv."}
	for _, q := range a.leading()[:min(len(a.Quantities), 3)] {
		c := result.Column{Name: figure.Label(q.Name, q.Unit), Text: make([]string, len(a.Status))}
		for i, mean := range q.Mean {
			if f := (result.Parameter{Std: q.Std[i], Period: q.Period, Interval: [2]float64{q.Low[i], q.High[i]}}).Format; figure.Finite(mean) {
				c.Text[i] = f(mean) + " (" + f(q.Low[i]) + " to " + f(q.High[i]) + ")"
				if q.Doubtful != nil && q.Doubtful[i] {
					c.Text[i] += ", doubtful"
				}
			}
		}
		t.Columns = append(t.Columns, c)
	}
	for _, p := range a.Probabilities[:min(len(a.Probabilities), 2)] {
		t.Columns = append(t.Columns, result.Column{Name: "P(" + p.Name + ")", Numbers: p.Value})
	}
	for _, c := range a.Remarks {
		if c.Text == nil {
			t.Columns = append(t.Columns, c)
		}
	}
	t.Columns = append(t.Columns, result.Column{Name: "status", Text: a.Status})
	return t
}

// arrays returns the columns for groups.npz. Text has a fixed width there, so long remarks stay in the CSV.
func arrays(t result.Table) []result.Array {
	var all []result.Array
	for _, c := range t.Columns {
		array := result.Array{Archive: "groups", Name: c.Name, Data: c.Numbers}
		switch {
		case c.Numbers != nil:
		case c.Name == "status":
			array.Name = "ok"
			for _, s := range c.Text {
				if array.Data = append(array.Data, 0); s == OK {
					array.Data[len(array.Data)-1] = 1
				}
			}
		case c.Name == "warnings" || slices.ContainsFunc(c.Text, func(s string) bool { return len(s) > 64 }):
			continue
		default:
			array.Text = c.Text
		}
		all = append(all, array)
	}
	return all
}

// geoJSON returns a point for each group, with the table's row as its properties.
func (a *Atlas) geoJSON(t result.Table) []byte {
	quoted := map[string][]byte{}
	quote := func(text string) []byte {
		if quoted[text] == nil {
			quoted[text], _ = json.Marshal(text) // a string cannot fail
		}
		return quoted[text]
	}
	names, rowSize := make([]string, len(t.Columns)), 120
	for i, c := range t.Columns {
		names[i] = "," + string(quote(c.Name)) + ":"
		rowSize += len(names[i]) + 10
	}
	names[0] = names[0][1:]

	b := append(make([]byte, 0, 200+rowSize*len(a.Status)), `{"type":"FeatureCollection",`...)
	if code, ok := strings.CutPrefix(strings.ToUpper(a.CRS), "EPSG:"); ok && a.Places.Kind == Projected {
		b = append(b, `"crs":{"type":"name","properties":{"name":`+string(quote("urn:ogc:def:crs:EPSG::"+code))+"}},"...)
	}
	b = append(b, `"features":[`...)
	for g := range a.Status {
		if g > 0 {
			b = append(b, ',')
		}
		b = append(b, "\n"+`{"type":"Feature","geometry":`...)
		if x, y := a.Places.X[g], a.Places.Y[g]; figure.Finite(x + y) {
			if a.Places.Kind == Geographic {
				x = math.Remainder(x, 360)
			}
			b = append(b, `{"type":"Point","coordinates":[`+result.Exact(x)+","+result.Exact(y)+"]}"...)
		} else {
			b = append(b, "null"...)
		}
		b = append(b, `,"properties":{`...)
		for i, c := range t.Columns {
			switch b = append(b, names[i]...); {
			case c.Numbers == nil:
				b = append(b, quote(c.Text[g])...)
			case !figure.Finite(c.Numbers[g]):
				b = append(b, "null"...)
			case i < len(a.Keys):
				b = append(b, result.Exact(c.Numbers[g])...)
			default:
				b = strconv.AppendFloat(b, c.Numbers[g], 'g', 7, 64)
			}
		}
		b = append(b, "}}"...)
	}
	return append(b, "\n]}\n"...)
}
