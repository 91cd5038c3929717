package data

import (
	"math"
	"slices"
	"strconv"
)

// Key returns a row's cells in the per columns.
func (m *Measurements) Key(row int) []string {
	key := make([]string, len(m.Keys))
	for i, c := range m.Keys {
		if c.Text != nil {
			key[i] = c.Text[row]
		} else {
			key[i] = strconv.FormatFloat(c.Values[row], 'f', -1, 64)
		}
	}
	return key
}

// GroupID is the same for rows of one group, in any table. Numbers count by value, so that 100 is 100.0.
func (m *Measurements) GroupID(row int) string { return string(m.appendID(nil, row)) }

func (m *Measurements) appendID(id []byte, row int) []byte {
	for _, c := range m.Keys {
		if c.Values != nil && !math.IsNaN(c.Values[row]) {
			id = strconv.AppendFloat(id, c.Values[row]+0, 'b', -1, 64)
		} else if c.Text != nil {
			id = append(strconv.AppendInt(append(id, '"'), int64(len(c.Text[row])), 10), ':')
			id = append(id, c.Text[row]...)
		}
		id = append(id, ',')
	}
	return id
}

// Groups lists the rows of each group, in the order in which the groups first appear.
// Without per columns there is one.
func (m *Measurements) Groups() (groups [][]int) {
	index := map[string]int{}
	var id []byte
	for row := range m.Rows() {
		id = m.appendID(id[:0], row)
		i, seen := index[string(id)]
		if !seen {
			i, index[string(id)] = len(groups), len(groups)
			groups = append(groups, nil)
		}
		groups[i] = append(groups[i], row)
	}
	return groups
}

// withAllErrors gives every row that lacks an error the median of the whole table's, since its own group may have none.
func (m *Measurements) withAllErrors() (filled *Measurements, changed bool) {
	c := *m
	c.Observables = slices.Clone(m.Observables)
	lacking := func(e float64) bool { return math.IsNaN(e) || e == 0 && !m.Estimated }
	for i, o := range m.Observables {
		known := slices.DeleteFunc(slices.Clone(o.Errors), lacking)
		if len(known) == 0 || len(known) == len(o.Errors) {
			continue
		}
		slices.Sort(known)
		errors := slices.Clone(o.Errors)
		for row, e := range errors {
			if lacking(e) {
				errors[row] = known[len(known)/2]
			}
		}
		c.Observables[i].Errors, changed = errors, true
	}
	return &c, changed
}
