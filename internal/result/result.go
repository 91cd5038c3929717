// Package result holds the answer to a study, and turns it into files and back.
//
// A method fills in a Result. Whatever is its own goes in a section of the summary (Summary.Add),
// in Tables, Arrays, Figures and Notes. Every type here can pass through package codec.
package result

import "github.com/fissure/fissure/internal/figure"

// A Result is everything that a study gives.
type Result struct {
	Summary   Summary    // summary.json
	Marginals []Marginal // marginals/NAME.csv
	Arrays    []Array    // posterior.npz, and other archives
	Tables    []Table    // NAME.csv, and tables in the report
	Figures   []figure.Figure
	Notes     []Note
	// Parts are whole results within this one, each in a folder with a report of its own.
	Parts []Part
	// Extra holds any other files, by slash-separated path. Pass users' text through a Namer first.
	Extra map[string][]byte
}

// A Marginal is the distribution of one parameter. Its probabilities sum to 1.
type Marginal struct {
	Name        string
	Values      []float64
	Probability []float64
}

// An Array is one entry of a NumPy archive. It has either Data or Text.
type Array struct {
	Archive string // without ".npz"; empty means "posterior"
	Name    string
	Shape   []int // nil means one dimension; the last index runs fastest
	Data    []float64
	Text    []string
}

// A Table is written as CSV if it has a Name, and is shown in the report if it has a Title.
type Table struct {
	Name    string // of the file, without ".csv"
	Title   string
	Caption string
	Columns []Column
}

// A Column has either Numbers or Text. NaN, and a column that ends early, give empty cells.
type Column struct {
	Name    string
	Numbers []float64
	Text    []string
}

// A Note is a section of the report, in paragraphs of plain text.
type Note struct {
	Title      string   `json:"title"`
	Paragraphs []string `json:"paragraphs"`
}

// A Part is a result within a result, such as that of one group or scenario.
type Part struct {
	Folder string // the program's own word, such as "groups"
	Name   string // the user's text; made safe and unique when written
	Result *Result
}

// Marginal returns the distribution of a parameter, or nil.
func (r *Result) Marginal(name string) *Marginal {
	for i := range r.Marginals {
		if r.Marginals[i].Name == name {
			return &r.Marginals[i]
		}
	}
	return nil
}

// Table returns the table with this Name, or nil.
func (r *Result) Table(name string) *Table {
	for i := range r.Tables {
		if r.Tables[i].Name == name {
			return &r.Tables[i]
		}
	}
	return nil
}

// Column returns the column with this name, or nil.
func (t *Table) Column(name string) *Column {
	for i := range t.Columns {
		if t.Columns[i].Name == name {
			return &t.Columns[i]
		}
	}
	return nil
}

// Rows is the length of the longest column.
func (t *Table) Rows() int {
	n := 0
	for _, c := range t.Columns {
		n = max(n, len(c.Numbers), len(c.Text))
	}
	return n
}
