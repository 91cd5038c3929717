package groups

import (
	"strconv"
	"strings"

	"github.com/fissure/fissure/internal/jobs/problem"
)

// Lost returns the groups that are not among those given because every one of their rows was skipped, with the status of each.
func Lost(p *problem.Problem, groups []problem.Group) (lost []problem.Group, statuses []string) {
	var known map[string]bool
	for _, t := range p.Tables {
		for _, skip := range t.Data().Skipped {
			if skip.Key == nil {
				continue
			}
			if known == nil {
				known = make(map[string]bool, len(groups))
				for _, g := range groups {
					known[identity(g.Key)] = true
				}
			}
			if id := identity(skip.Key); !known[id] {
				known[id] = true
				lost = append(lost, problem.Group{Key: skip.Key})
				statuses = append(statuses, "all its rows were skipped, as on line "+strconv.Itoa(skip.Line)+": "+skip.Reason)
			}
		}
	}
	return lost, statuses
}

// number reads a cell of a per column, with either decimal mark.
func number(cell string) (float64, bool) {
	v, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(cell), ",", ".", 1), 64)
	return v, err == nil
}

// identity is the same for keys that name one group. Numbers count by value.
func identity(key []string) string {
	var id []byte
	for _, cell := range key {
		if v, ok := number(cell); ok {
			id = append(strconv.AppendFloat(id, v+0, 'g', -1, 64), ',')
		} else {
			id = strconv.AppendQuote(id, strings.TrimSpace(cell))
		}
	}
	return string(id)
}
