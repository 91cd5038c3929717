package expr

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/units"
)

// A Filter is a condition on the cells of a row, such as `stat == HETO` or `snr > 3 and grade in [A, B]`.
// It holds if all the Tests of any one of its alternatives do.
type Filter [][]Test

// A Test compares one column with constants.
type Test struct {
	Column string
	Op     string // <, <=, >, >=, == or !=; the last two may have several Values, for "in" and "not in"
	Values []Value
}

// A Value is a cell or a constant.
type Value struct {
	Text   string  // without quotes or outer spaces; empty for a missing cell
	Number float64 // NaN if the text is not a number
}

// Holds reports whether a cell passes. Two numbers compare as numbers, and anything else as text, which
// puts ISO dates in order. A missing cell, or text set against a number, passes only !=.
func (t Test) Holds(cell Value) bool {
	switch t.Op {
	case "==":
		return slices.ContainsFunc(t.Values, cell.equals)
	case "!=":
		return !slices.ContainsFunc(t.Values, cell.equals)
	}
	bound := t.Values[0]
	order := cmp.Compare(cell.Number, bound.Number)
	switch text := math.IsNaN(cell.Number); {
	case text != math.IsNaN(bound.Number), text && cell.Text == "":
		return false
	case text:
		order = strings.Compare(cell.Text, bound.Text)
	}
	return strings.Contains(t.Op, [...]string{"<", "=", ">"}[order+1])
}

func (v Value) equals(w Value) bool { return v.Number == w.Number || v.Text == w.Text && v.Text != "" }

// Holds reports whether a row passes, given its cells by column name.
func (f Filter) Holds(cell func(column string) Value) bool {
	return slices.ContainsFunc(f, func(all []Test) bool {
		return !slices.ContainsFunc(all, func(t Test) bool { return !t.Holds(cell(t.Column)) })
	})
}

// Names lists the columns that the filter reads, each once.
func (f Filter) Names() []string {
	var names []string
	for _, t := range slices.Concat(f...) {
		if !slices.Contains(names, t.Column) {
			names = append(names, t.Column)
		}
	}
	return names
}

const quoted = "\"[^\"]*\"|'[^']*'|`[^`]*`"

var (
	// separators finds the words and signs that structure a filter, and the quoted text in which they do not.
	separators = regexp.MustCompile(quoted + `|&&|\|\||[<>=!~]=|<>|[<>=≤≥≠]|(?i:\s(?:and|or|not\s+in|in)\b)`)
	listItem   = regexp.MustCompile(`(?:` + quoted + `|[^,])+`)
	mirrored   = strings.NewReplacer("<", ">", ">", "<")
)

// ParseFilter reads a filter: comparisons of a column with a constant, ranges such as 10 < dist < 50, and
// lists after in or not in, joined by and and or. Names and constants need quotes only if they hold such a
// word or sign. Its errors name no place.
func ParseFilter(text string) (Filter, error) {
	if len(text) > maxLength {
		return nil, fmt.Errorf("the filter is longer than the limit of %d characters", maxLength)
	}
	filter := Filter{nil}
	var parts []string // of one comparison: operands, with their operators between
	start := 0
	for _, span := range append(separators.FindAllStringIndex(text, -1), []int{len(text), len(text)}) {
		op := standard(strings.Join(strings.Fields(strings.ToLower(text[span[0]:span[1]])), " "))
		if _, inQuotes := unquote(op); inQuotes {
			continue
		}
		parts = append(parts, strings.TrimSpace(text[start:span[0]]))
		start = span[1]
		if op != "and" && op != "or" && op != "" {
			parts = append(parts, op)
			continue
		}
		tests, err := comparison(parts)
		if err != nil {
			return nil, fmt.Errorf("in %s: %w", diag.Quote(text), err)
		}
		filter[len(filter)-1], parts = append(filter[len(filter)-1], tests...), nil
		if op == "or" {
			filter = append(filter, nil)
		}
	}
	return filter, nil
}

func comparison(parts []string) ([]Test, error) {
	ordering := func(op string) bool { return slices.Contains(relations[:4], op) }
	switch {
	case slices.Contains(parts, ""):
	case strings.HasPrefix(parts[0], "("):
		return nil, fmt.Errorf("a filter has no brackets; and binds tighter than or, and every filter in the list must hold")
	case len(parts) == 5 && ordering(parts[1]) && ordering(parts[3]):
		low, err := test(parts[2], mirrored.Replace(parts[1]), parts[0])
		high, err2 := test(parts[2], parts[3], parts[4])
		return []Test{low, high}, cmp.Or(err, err2)
	case len(parts) == 3:
		t, err := test(parts[0], parts[1], parts[2])
		return []Test{t}, err
	}
	return nil, fmt.Errorf("write a column, a comparison and a value, such as snr > 3, stat == HETO or grade in [A, B]")
}

func test(column, op, constant string) (Test, error) {
	t := Test{Op: op}
	t.Column, _ = unquote(column)
	items := []string{constant}
	if listed, ok := map[string]string{"in": "==", "not in": "!="}[op]; ok {
		t.Op, items = listed, listItem.FindAllString(strings.Trim(constant, "[](){}"), -1)
		if len(items) == 0 {
			return t, fmt.Errorf("the list after %s is empty; write it like [A, B]", op)
		}
	}
	for _, item := range items {
		text, inQuotes := unquote(strings.TrimSpace(item))
		v := Value{text, math.NaN()}
		if x, ok := units.Number(text); ok && !inQuotes {
			v.Number = x
		}
		// Compared as text, "3 km" or "0,5" would select rows by their spelling.
		if digits, rest := units.Split(text); t.Op != "==" && t.Op != "!=" && !inQuotes && math.IsNaN(v.Number) && (digits == "" || !strings.HasPrefix(rest, "-")) {
			return t, fmt.Errorf("%s is not a number; write a plain one in the column's own unit, or quote it to compare text", diag.Quote(text))
		}
		t.Values = append(t.Values, v)
	}
	return t, nil
}

func unquote(s string) (text string, was bool) {
	if len(s) >= 2 && s[0] == s[len(s)-1] && strings.ContainsRune("\"'`", rune(s[0])) {
		return s[1 : len(s)-1], true
	}
	return s, false
}
