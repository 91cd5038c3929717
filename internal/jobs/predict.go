package jobs

import (
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/jobs/data"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/random"
	"github.com/fissure/fissure/internal/result"
)

// Predict returns the tables of a study with the values that its fixed rock, or its truth, gives.
// With noise, they scatter by the tables' errors.
func Predict(p *problem.Problem, noise bool) ([]result.Table, error) {
	if len(p.Tables) == 0 {
		return nil, p.Study.Place.Errorf("there is nothing to predict; add a table under data, which needs only the geometry")
	}
	if p.Truth == nil && len(p.Parameters) > 0 {
		var names []string
		for _, parameter := range p.Parameters {
			names = append(names, parameter.Name)
		}
		return nil, p.Parameters[0].At.Errorf("predict needs one rock, and %s can vary; fix them, or give their values under truth", strings.Join(names, ", "))
	}
	p, err := p.Simulate(p.Truth)
	if err != nil {
		return nil, err
	}
	if noise {
		if !p.Noisy() {
			return nil, p.Study.At("data").Errorf("--noise needs errors; give the table columns such as fast_error, or a key such as errors: {fast: 5, dvs: 0.3}")
		}
		source := random.New(p.Seed, "truth") // the data that a run with this truth inverts
		if p, err = p.Perturb(&source); err != nil {
			return nil, err
		}
	}
	var tables []result.Table
	for _, table := range p.Tables {
		t := result.Table{Name: table.Data().Kind}
		for _, c := range printed(table) {
			switch {
			case t.Column(c.Name) != nil:
			case c.Text != nil:
				t.Columns = append(t.Columns, result.Column{Name: c.Name, Text: c.Text})
			case slices.ContainsFunc(c.Values, func(v float64) bool { return !math.IsNaN(v) }):
				t.Columns = append(t.Columns, result.Column{Name: c.Name, Numbers: c.Values})
			}
		}
		tables = append(tables, t)
	}
	return tables, nil
}

// printed gives the columns of a file that reads back as the table.
func printed(table data.Table) []data.Column {
	if own, ok := table.(interface{ Printed() []data.Column }); ok {
		return own.Printed()
	}
	m := table.Data()
	columns := slices.Concat(m.Keys, m.Geometry)
	for _, o := range m.Observables {
		columns = append(columns, data.Column{Name: o.Name, Values: o.Values}, data.Column{Name: o.Name + "_error", Values: o.Errors})
	}
	return append(columns, m.Extra...)
}
