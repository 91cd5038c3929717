package problem

import (
	"github.com/fissure/fissure/internal/jobs/data"
)

// A Group is the rows that share their values in the study's per columns.
type Group struct {
	Key  []string // the cells of those columns
	Rows [][]int  // by table
}

// Groups lists the groups in the order in which they first appear.
func (p *Problem) Groups() []Group {
	var groups []Group
	index := map[string]int{}
	for t, table := range p.Tables {
		m := table.Data()
		for _, rows := range m.Groups() {
			id := m.GroupID(rows[0])
			i, seen := index[id]
			if !seen {
				i, index[id] = len(groups), len(groups)
				groups = append(groups, Group{Key: m.Key(rows[0]), Rows: make([][]int, len(p.Tables))})
			}
			groups[i].Rows[t] = rows
		}
	}
	return groups
}

// Select returns the problem of one group. Its error says why that group's data cannot be used,
// and its Warnings are about the group alone.
func (p *Problem) Select(g Group) (*Problem, error) {
	var (
		tables, clean     []data.Table
		scatter, warnings []string
	)
	for t, rows := range g.Rows {
		if len(rows) == 0 {
			warnings = append(warnings, p.Tables[t].Data().Label()+" has no rows in this group")
			continue
		}
		table, err := p.Tables[t].With(p.Tables[t].Data().Select(rows))
		if err != nil {
			return nil, err
		}
		base := table
		if p.clean[t].Data() != p.Tables[t].Data() {
			if base, err = p.clean[t].With(p.clean[t].Data().Select(rows)); err != nil {
				return nil, err
			}
		}
		tables, clean, scatter = append(tables, table), append(clean, base), append(scatter, p.scatter[t])
		warnings = append(warnings, table.Data().Warnings...)
	}
	q := p.with(tables)
	q.clean, q.scatter, q.Warnings = clean, scatter, warnings
	if err := q.enough(); err != nil {
		return nil, err
	}
	return q, nil
}
