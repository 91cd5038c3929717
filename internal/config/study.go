// Package config reads study files.
//
// The structs of this package are the whole grammar: the reader and the JSON Schema both
// follow their field tags.
//
//	yaml      the key
//	doc       one sentence for editors
//	default   the value, as it would be typed, when the key is absent
//	required  "true", or the selector values for which the key must be given
//	enum      the valid words, in lower case
//	min, max  inclusive bounds of a plain number
//	unit      the units.Dimension of the numbers below; unit-WORD holds when the selector is WORD
//	selects   "true" on the one key of a struct, such as model or kind, that decides which others apply
//	for       the selector values that the key applies to; with any other it is an error
//	short     "true" on the key that a bare value in place of the whole mapping stands for
//
// A field may be a string, bool, int, int64, float64, Number, Scalar, Path, Map, struct, or a pointer,
// array or slice of those. One value may stand for a list of one. Embedded structs add their keys.
package config

import "github.com/fissure/fissure/internal/diag"

// Version is the newest study format that this program reads.
const Version = 1

// A Study says what the rock may be, which data were measured and which method to use.
type Study struct {
	Source
	Version    int     `yaml:"version" default:"1" min:"1" doc:"Version of the study format."`
	Name       string  `yaml:"name" doc:"Title of the report."`
	Seed       int64   `yaml:"seed" default:"1" min:"0" doc:"Seed of all random numbers."`
	Confidence float64 `yaml:"confidence" default:"0.9" unit:"ratio" min:"0.01" max:"0.9999" doc:"Probability held by intervals and contours, as a fraction."`
	Rock       Rock    `yaml:"rock" required:"grid,sample,fit,linear" doc:"The rock, with its fixed and free parameters."`
	Data       []Table `yaml:"data" doc:"Tables of measurements. Several are inverted jointly."`
	Method     string  `yaml:"method" default:"grid" selects:"true" enum:"grid,sample,fit,linear,azimuthal" doc:"How to explore the parameters."`
	Contours   string  `yaml:"contours" default:"posterior" enum:"posterior,f-test" doc:"Highest-density regions, or the F-test of Verdon and others (2009)."`
	Refine     int     `yaml:"refine" for:"grid" min:"0" max:"20" doc:"How many times the grid zooms in on its posterior."`
	SampleKeys
	FitKeys
	MapKeys
	BayesKeys
	Truth         Map[Scalar] `yaml:"truth" doc:"Parameter values from which the data are simulated."`
	Derive        Map[string] `yaml:"derive" doc:"Name to arithmetic on parameters and quantities."`
	Probabilities Map[string] `yaml:"probabilities" doc:"Name to condition, such as cracks.density > 0.09."`
	Scenarios     Map[Rock]   `yaml:"scenarios" overrides:"rock" doc:"Name to overrides of rock: facies, or rival hypotheses. Null removes a key."`

	// Files lists the files that the study names, each once.
	Files []Path `yaml:"-"`
	// Warnings are about what was accepted but may not be meant.
	Warnings []string `yaml:"-"`

	resolved *node
}

// Source tells where a mapping and its keys were written.
type Source struct {
	Place diag.Place
	lines map[string]int
}

func (s *Source) source() *Source { return s }

// Has reports whether the user wrote the key.
func (s Source) Has(key string) bool { return s.lines[key] > 0 }

// At returns the place of the key, or of the mapping if the key is absent.
func (s Source) At(key string) diag.Place {
	if s.Has(key) {
		return diag.Place{File: s.Place.File, Line: s.lines[key]}
	}
	return s.Place
}

// A Map is a mapping whose keys the user chooses, in the order written.
type Map[T any] []Entry[T]

// An Entry is one key of a Map.
type Entry[T any] struct {
	Name  string
	At    diag.Place
	Value T
}

// Get returns the value of a key.
func (m Map[T]) Get(name string) (value T, ok bool) {
	for _, e := range m {
		if e.Name == name {
			return e.Value, true
		}
	}
	return value, false
}

// Names lists the keys.
func (m Map[T]) Names() []string {
	names := make([]string, len(m))
	for i, e := range m {
		names[i] = e.Name
	}
	return names
}

func (Map[T]) isMap() {}

// A Path names a file, relative to the study. Name has forward slashes, and is the file's key in a bundle.
type Path struct {
	Name string
	At   diag.Place
}
