package fissure

import (
	"fmt"
	"os"

	"github.com/fissure/fissure/internal/result"
)

// A Result is the gist of a folder of results. Values are in degrees and SI units, and maps are keyed
// by the names in the study, such as "cracks.strike".
type Result struct {
	Name     string
	Method   string
	Answer   string // in a sentence or two
	Warnings []string

	Models, Rejected int64
	Confidence       float64 // of the intervals

	Best          map[string]float64
	Parameters    map[string]Parameter // derived names too
	Probabilities map[string]float64
}

// A Parameter is what a result knows of one parameter or derived quantity.
type Parameter struct {
	Mean, Std, Median float64
	// Interval is low and high. For a strike it runs clockwise, so that one across north is {172, 9}.
	Interval [2]float64
	// Values and their Probabilities, which sum to 1, are the marginal distribution. Some methods give none.
	Values, Probabilities []float64
}

// ReadResult reads the folder that this or any earlier release of fissure wrote.
func ReadResult(dir string) (*Result, error) {
	stored, err := result.Open(os.DirFS(dir))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", dir, err)
	}
	s := stored.Summary
	r := &Result{
		Name: s.Name, Method: s.Method, Answer: s.Answer, Warnings: s.Warnings, Models: s.Models, Rejected: s.Rejected, Confidence: s.Confidence,
		Best: byName(s.Best), Parameters: map[string]Parameter{}, Probabilities: byName(s.Probabilities),
	}
	for _, e := range s.Parameters {
		p := Parameter{Mean: e.Value.Mean, Std: e.Value.Std, Median: e.Value.Median, Interval: e.Value.Interval}
		if m := stored.Marginal(e.Name); m != nil {
			p.Values, p.Probabilities = m.Values, m.Probability
		}
		r.Parameters[e.Name] = p
	}
	return r, nil
}

func byName(values result.Named[float64]) map[string]float64 {
	m := make(map[string]float64, len(values))
	for _, e := range values {
		m[e.Name] = e.Value
	}
	return m
}
