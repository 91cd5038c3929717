package scenarios

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/series"
	"github.com/fissure/fissure/internal/result"
)

// Alone is the gist of the inversion of one table, in the summary's section "separately".
type Alone struct {
	// Answer says why there are no estimates, if there are none.
	Answer     string                         `json:"answer"`
	Best       result.Named[float64]          `json:"best,omitempty"`
	Parameters result.Named[result.Parameter] `json:"parameters,omitempty"`
}

// Separately plans the inner method for all the tables together, and then for each by itself.
// The result is the joint one, with the others drawn over it to show what each table brings.
func Separately(p *problem.Problem, inner plan.Builder, detail plan.Detail) (plan.Method, error) {
	if len(p.Study.Data) < 2 {
		return nil, p.Study.At("separately").Errorf("separately compares the tables of a joint inversion, and the study has %d; add another, or remove the key", len(p.Study.Data))
	}
	joint, err := inner(p, detail)
	if err != nil || detail == plan.Brief || len(p.Tables) < 2 { // a group may lack a table
		return joint, err
	}
	return series.Series[result.Result]{
		Name: "inversion", Count: int64(len(p.Tables) + 1), Each: joint.Size(),
		Method: func(i int64) (plan.Method, error) {
			if i == 0 {
				return joint, nil
			}
			alone, err := p.Only(int(i - 1))
			if err != nil {
				return nil, err
			}
			return inner(alone, detail)
		},
		Keep: func(i int64, r *result.Result, err error) (result.Result, error) {
			switch {
			case err == nil:
				return *r, nil
			case i > 0 && errors.Is(err, diag.ErrInput):
				return result.Result{Summary: result.Summary{Answer: "It cannot be inverted alone: " + err.Error()}}, nil
			}
			return result.Result{}, err
		},
		Finish: func(results []result.Result) (*result.Result, error) { return together(p, results[0], results[1:]) },
	}, nil
}

// together adds the results of the single tables to the joint one.
func together(p *problem.Problem, joint result.Result, alone []result.Result) (*result.Result, error) {
	var section result.Named[Alone]
	names, drawn := []string{"all the data"}, []result.Result{joint}
	// A strike is drawn about its mean. Moving that keeps a rival at right angles off the ends of the axis.
	centres := slices.Clone(joint.Summary.Parameters)
	for i := range centres {
		centres[i].Value.Mean += centres[i].Value.Period / 4
	}
	drawn[0].Summary.Parameters = centres
	note := result.Note{Title: "What each table says alone"}
	for i := range alone {
		name, s := tableName(p, i), &alone[i].Summary
		section.Set(name, Alone{Answer: s.Answer, Best: s.Best, Parameters: s.Parameters})
		note.Paragraphs = append(note.Paragraphs, fmt.Sprintf("From %s: %s", name, s.Answer))
		if len(s.Parameters) > 0 {
			names, drawn = append(names, name+" alone"), append(drawn, alone[i])
			s.Name = fmt.Sprintf("%s: %s alone", s.Name, name)
			joint.Parts = append(joint.Parts, result.Part{Folder: "separately", Name: name, Result: &alone[i]})
		}
	}
	figures := overlay(names, drawn, func(string) bool { return true })
	for i := range figures {
		figures[i].Name, figures[i].Title = "separately", "The tables together and alone"
		figures[i].Caption = "The posterior from all the data, and from each table by itself. Where the tables disagree, the rock or the errors are wrong."
		for _, panel := range figures[i].Panels {
			// The joint curve is often nearly that of one table. Dashed and on top, it hides none and none hides it.
			if lines := panel.Lines; len(lines) > 0 && lines[0].Label == names[0] {
				all := lines[0]
				all.Colour, all.Dashed = figure.Black, true
				copy(lines, lines[1:])
				lines[len(lines)-1] = all
			}
		}
	}
	joint.Figures, joint.Notes = slices.Concat(figures, joint.Figures), slices.Insert(joint.Notes, 0, note)
	return &joint, joint.Summary.Add("separately", section)
}

// tableName is the kind of a table, with its number if there are several of the kind.
func tableName(p *problem.Problem, table int) string {
	kind := p.Tables[table].Data().Kind
	for i, other := range p.Tables {
		if i != table && other.Data().Kind == kind {
			return fmt.Sprintf("%s %d", kind, table+1)
		}
	}
	return kind
}
