package data

import (
	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/jobs/rock"
)

// A Source is all that a kind needs to read one entry of a study's data.
type Source struct {
	Config config.Table
	Bytes  []byte            // of its file
	Files  map[string][]byte // every file of the study
	Per    []string          // columns for Measurements.Keys
	Extra  []string          // further numeric columns for Measurements.Extra
	Rock   *rock.Model       // nil for a reflectivity table that is only read
	Stacks rock.Stacks
	// Stacked says whether the study gives the angles of the near and of the far stack, or leaves them to the defaults.
	Stacked [2]bool
	// Simulated says that the values will come from a rock, so that observables may be absent. They are then NaN.
	Simulated bool
	// Inverted says that the data will decide between rocks: there are free parameters, or scenarios.
	Inverted bool
}

// kinds holds the reader of each kind, which its file adds.
var kinds = map[string]func(Source) (Table, error){}

// Read reads a table of any kind.
func Read(s Source) (Table, error) {
	read, ok := kinds[s.Config.Kind]
	if !ok {
		return nil, s.Config.At("kind").Errorf("data of kind %q cannot be read", s.Config.Kind)
	}
	t, err := read(s)
	if err != nil || len(s.Per) == 0 {
		return t, err
	}
	if m, changed := t.Data().withAllErrors(); changed {
		return t.With(m)
	}
	return t, nil
}
