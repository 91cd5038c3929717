package result

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
)

// Version is that of summary.json and report.json. Files of a later version are refused.
const Version = 1

// A Summary is the content of summary.json. Its numbers must be finite.
type Summary struct {
	Version int    `json:"version"` // set when written
	Name    string `json:"name"`    // of the study
	Method  string `json:"method"`
	// Answer is the result in a sentence or two.
	Answer        string           `json:"answer"`
	Confidence    float64          `json:"confidence,omitempty"` // of the intervals
	Models        int64            `json:"models"`
	Rejected      int64            `json:"rejected"`
	Best          Named[float64]   `json:"best"`
	Parameters    Named[Parameter] `json:"parameters"`
	Probabilities Named[float64]   `json:"probabilities"`
	Conditions    Named[string]    `json:"conditions,omitempty"` // what each probability is of
	Data          []Data           `json:"data"`
	Warnings      []string         `json:"warnings"`
	// ByChance says that some data are fitted no better than chance. Files have it only as a warning.
	ByChance bool `json:"-"`
	// Sections are a method's own top-level keys. See Add and Section.
	Sections Named[json.RawMessage] `json:"-"`
}

// A Parameter is what is known of a parameter or a derived quantity.
type Parameter struct {
	Mean   float64 `json:"mean"`
	Std    float64 `json:"std"`
	Median float64 `json:"median"`
	// Interval is [low, high]. For an angle it runs clockwise, so that one across north reads [172, 9].
	Interval [2]float64 `json:"interval"`
	Unit     string     `json:"unit,omitempty"`
	Period   float64    `json:"period,omitempty"` // 180 or 360 for an angle that wraps
	// Flags say why the interval is not to be taken at its word.
	Flags []Flag `json:"flags,omitempty"`
	// Check is set if the study has a truth.
	*Check
}

// A Check compares an estimate with the truth.
type Check struct {
	Truth float64 `json:"truth"`
	Bias  float64 `json:"bias"`
	// Coverage is the share of intervals that hold the truth: 0 or 1 for a single survey.
	Coverage float64 `json:"coverage"`
}

// A Flag is a warning about one parameter, in a form for programs.
type Flag string

// The flags.
const (
	LowerBound    Flag = "lower-bound"   // the posterior presses on the low end of its range
	UpperBound    Flag = "upper-bound"   // or on the high end
	Coarse        Flag = "coarse"        // the grid does not resolve it
	Unconstrained Flag = "unconstrained" // the data add little to the prior
	RivalPeaks    Flag = "rival-peaks"
)

// Has reports whether the parameter carries a flag.
func (p Parameter) Has(f Flag) bool { return slices.Contains(p.Flags, f) }

// Holds reports whether v lies in the interval.
func (p Parameter) Holds(v float64) bool {
	low, high := p.Interval[0], p.Interval[1]
	if p.Period == 0 {
		return low <= v && v <= high
	}
	return high-low >= p.Period || wrap(v-low, p.Period) <= wrap(high-low, p.Period)
}

// Compare sets Check from the true value.
func (p *Parameter) Compare(truth float64) {
	p.Check = &Check{Truth: truth, Bias: p.Mean - truth}
	if p.Period > 0 {
		p.Bias = wrap(p.Bias+p.Period/2, p.Period) - p.Period/2
	}
	if p.Holds(truth) {
		p.Coverage = 1
	}
}

// Data says how one table was used, and how well the best model fits it.
type Data struct {
	Kind    string `json:"kind"`
	File    string `json:"file"`
	Used    int    `json:"used"`
	Skipped int    `json:"skipped"`
	// Filtered counts the rows that `where` left out.
	Filtered int            `json:"filtered,omitempty"`
	RMS      Named[float64] `json:"rms"`             // by observable
	Units    Named[string]  `json:"units,omitempty"` // by observable
	// Share is this table's part of the misfit, from 0 to 1, when there are several.
	Share float64 `json:"share,omitempty"`
	// Scale is the factor on predicted amplitudes, where it is estimated.
	Scale float64 `json:"scale,omitempty"`
	// Reasons counts the skipped rows by their cause.
	Reasons Named[int] `json:"reasons,omitempty"`
}

// Warn adds a warning, unless it is there already.
func (s *Summary) Warn(format string, args ...any) {
	if w := fmt.Sprintf(format, args...); !slices.Contains(s.Warnings, w) {
		s.Warnings = append(s.Warnings, w)
	}
}

// commonKeys are the keys of summary.json that are not sections.
var commonKeys = []string{"version", "name", "method", "answer", "confidence", "models", "rejected",
	"best", "parameters", "probabilities", "conditions", "data", "warnings"}

// Add stores v as JSON under a top-level key of summary.json. It fails if v holds a NaN or an infinity.
func (s *Summary) Add(key string, v any) error {
	if slices.Contains(commonKeys, key) {
		return fmt.Errorf("the summary's key %q cannot be a section", key)
	}
	b, err := marshal(v)
	if err != nil {
		return fmt.Errorf("the summary's section %q: %w", key, err)
	}
	s.Sections.Set(key, b)
	return nil
}

// Section reads what Add stored into v.
func (s *Summary) Section(key string, v any) error {
	b, ok := s.Sections.Get(key)
	if !ok {
		return fmt.Errorf("the summary has no section %q", key)
	}
	return json.Unmarshal(b, v)
}

// common is a Summary without its methods.
type common Summary

// MarshalJSON implements json.Marshaler.
func (s Summary) MarshalJSON() ([]byte, error) {
	s.Version = Version
	s.Data = append([]Data{}, s.Data...) // empty lists, not null
	s.Warnings = append([]string{}, s.Warnings...)
	b, err := marshal(common(s))
	if err != nil || len(s.Sections) == 0 {
		return b, err
	}
	sections, err := marshal(s.Sections)
	if err != nil {
		return nil, err
	}
	return slices.Concat(b[:len(b)-1], []byte(","), sections[1:]), nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (s *Summary) UnmarshalJSON(b []byte) error {
	if err := json.Unmarshal(b, (*common)(s)); err != nil {
		return err
	}
	if err := json.Unmarshal(b, &s.Sections); err != nil {
		return err
	}
	s.Sections = slices.DeleteFunc(s.Sections, func(e Entry[json.RawMessage]) bool {
		return slices.Contains(commonKeys, e.Name)
	})
	return nil
}

// marshal is json.Marshal that leaves <, > and & readable.
func marshal(v any) ([]byte, error) {
	var b bytes.Buffer
	e := json.NewEncoder(&b)
	e.SetEscapeHTML(false)
	err := e.Encode(v)
	return bytes.TrimSuffix(b.Bytes(), []byte("\n")), err
}
