package problem

import "slices"

// Only returns the problem with one of its tables. It fails if that alone is too little data.
func (p *Problem) Only(table int) (*Problem, error) {
	q := p.with(p.Tables[table : table+1])
	q.clean, q.scatter = p.clean[table:table+1], p.scatter[table:table+1]
	q.Warnings = slices.Concat(p.Rock.Warnings, p.Tables[table].Data().Warnings)
	return q, q.enough()
}
